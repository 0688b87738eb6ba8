"""A Problem as the kernels read it: one C struct a job."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint8_t
from libc.stdlib cimport calloc, free

import numpy as np

# So many spans make it rare that one holds a break, and the table stays small.
_SPANS_PER_BREAK, _MOST_SPANS = 64, 1 << 18

cdef int64_t NEVER = INT64_MAX
cdef int64_t[2] NONE_PASSED = [0, 0]


@cython.final
cdef class Jobs:
    def __cinit__(self, problem):
        cdef const int64_t[:] duration = problem.duration, release = problem.release, latest = problem.latest
        cdef const int64_t[:] due = problem.due, late_fee = problem.late_fee, on_time = problem.last_starts()
        cdef const int64_t[:] late_rate = problem.late_rate, early_rate = problem.early_rate
        cdef const int64_t* column
        cdef int64_t width
        cdef int j
        self.count, self.arrays = <int>len(problem), []
        self.job = <Job*>calloc(self.count, sizeof(Job))
        if self.job == NULL:
            raise MemoryError
        for j in range(self.count):
            self.job[j] = Job(
                duration[j], release[j], latest[j], due[j], late_rate[j], early_rate[j], late_fee[j], on_time[j],
                0, 0, NULL, NULL, 0, False, False, False,
            )
        if problem.due_span is not None:
            column = self.hold(problem.due_span)
            for j in range(self.count):
                self.job[j].due_span = column[j]
        if problem.table is not None:
            column, width = self.hold(problem.table), problem.table.shape[1]
            for j in range(self.count):
                self.job[j].table = column + j * width
        self.calendar = Calendar(&NEVER, &NONE_PASSED[0], &NONE_PASSED[0], 0, 1, 0, False)
        if problem.breaks is not None:
            self.add_breaks(problem)
        if problem.setups is not None:
            self.add_setups(problem)
        if problem.lags is not None:
            self.add_lags(problem.lags)
        if problem.skip_cost is not None:
            self.skip_cost = self.hold(problem.skip_cost)
        if problem.surcharge is not None:
            self.flow_rate, self.planned = self.hold(problem.surcharge.rate), self.hold(problem.surcharge.planned)
            self.move_fee = self.hold(problem.surcharge.fee)

    def __dealloc__(self):
        free(self.job)

    cdef const int64_t* hold(self, array) except NULL:
        cdef const int64_t[::1] cells = np.ascontiguousarray(array if array.size else [0], dtype=np.int64).ravel()
        self.arrays.append(cells)
        return &cells[0]

    cdef int add_breaks(self, problem) except -1:
        breaks, last = problem.breaks, int(problem.breaks.at.max(initial=0))
        shift = (last // min(_SPANS_PER_BREAK * len(breaks.at) + 1, _MOST_SPANS)).bit_length()
        passed = np.append(0, np.searchsorted(breaks.at, np.arange(1, (last >> shift) + 2) << shift))
        cdef const int64_t* whole = self.hold(breaks.whole)
        cdef int j
        self.calendar = Calendar(
            self.hold(np.append(breaks.at, INT64_MAX)), self.hold(breaks.closed), self.hold(passed),
            len(breaks.at), len(passed) - 1, shift, breaks.prices_starts,
        )
        for j in range(self.count):
            self.job[j].breaks, self.job[j].whole = &self.calendar, <uint8_t>whole[j]
        return 0

    cdef int add_setups(self, problem) except -1:
        setups = problem.setups
        cdef const int64_t* family = self.hold(setups.family)
        cdef const int64_t* release = self.hold(problem.setup_release)
        cdef int j
        self.setup, self.families, self.setup_rate = self.hold(setups.time), setups.time.shape[1], setups.rate
        for j in range(self.count):
            self.job[j].family, self.job[j].setup_release = <int>family[j], release[j]
        return 0

    cdef int add_lags(self, lags) except -1:
        cdef int job
        self.first_lag = self.hold(np.searchsorted(lags.leader, np.arange(self.count + 1)))
        self.lag_follower, self.lag_time = self.hold(lags.follower), self.hold(lags.time)
        for job in lags.leader.tolist():
            self.job[job].leads_lag = True
        for job in lags.follower.tolist():
            self.job[job].follows_lag = True
        return 0
