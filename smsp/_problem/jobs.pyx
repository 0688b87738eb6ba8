"""A Problem as the kernels read it: one C struct a job."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t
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
        cdef const int64_t* table
        cdef int64_t width
        cdef int j
        self.count, self.arrays = <int>len(problem), []
        self.job = <Job*>calloc(self.count, sizeof(Job))
        if self.job == NULL:
            raise MemoryError
        for j in range(self.count):
            self.job[j] = Job(
                duration[j], release[j], latest[j], due[j], late_rate[j], early_rate[j], late_fee[j], on_time[j],
                NULL, NULL, False, 0,
            )
        if problem.table is not None:
            table, width = self.hold(problem.table), problem.table.shape[1]
            for j in range(self.count):
                self.job[j].table = table + j * width
        self.calendar = Calendar(&NEVER, &NONE_PASSED[0], &NONE_PASSED[0], 0, 1, 0, False)
        if problem.breaks is not None:
            self.add_breaks(problem)
        if problem.setups is not None:
            self.add_setups(problem.setups)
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
            self.job[j].breaks, self.job[j].whole = &self.calendar, whole[j] != 0
        return 0

    cdef int add_setups(self, setups) except -1:
        cdef const int64_t* family = self.hold(setups.family)
        cdef int j
        self.setup, self.families, self.setup_rate = self.hold(setups.time), setups.time.shape[1], setups.rate
        for j in range(self.count):
            self.job[j].family = <int>family[j]
        return 0
