"""Schedules around a common due date as paths, in which a job can be early, late, both or neither.

A path passes the jobs in their early order, then the due date, then the jobs in their late order. A node is the time
reached at one such level (van den Akker, Hoogeveen and van de Velde, 2002).
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._problem.jobs cimport Jobs, cost_at
from smsp._runtime.budget cimport STRETCH, Block, Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

cpdef enum Role:
    EARLY = 1
    ACROSS = 2
    LATE = 4


@cython.final
cdef class VShape:
    """A relaxation for the shared loop. Fixing narrows the `spans` and takes away `roles`, both in place.

    `order` lists the job after each level, with -1 for the due date. Without a role ACROSS no job runs over that.
    """

    cdef readonly object counts, starts, roles, spans
    cdef Jobs jobs
    cdef Budget budget
    cdef Block lengths, rests
    cdef const int64_t[::1] order
    cdef const double[::1] multiplier
    cdef uint8_t[::1] role
    cdef int64_t[:, ::1] span
    cdef int64_t[::1] offset
    cdef bint has_crossing
    cdef double shortest

    def __init__(self, problem, order, spans, roles, bint has_crossing, Budget budget):
        """`spans` has a first and a last time for each level."""
        self.jobs, self.order, self.budget, self.has_crossing = Jobs(problem), order, budget, has_crossing
        self.spans, self.roles = spans.copy(), roles.copy()
        self.span, self.role = self.spans, self.roles
        self.lengths, self.rests, self.shortest = Block(budget), Block(budget), INFINITY
        self.counts, self.starts = np.zeros((2, len(problem)), dtype=np.int64)

    @property
    def size(self):
        return int(self.widths().sum())

    def shortest_path(self, const double[::1] multipliers):
        cdef Py_ssize_t level, job, last = len(self.order)
        cdef double* ahead
        cdef int64_t time, end = 0
        self.multiplier, self.shortest, widths = multipliers, INFINITY, self.widths()
        if not widths.all() or not self.roles.all() or np.count_nonzero(self.roles == ACROSS) > 1:
            return INFINITY
        self.offset = np.cumsum(widths) - widths - self.spans[:, 0]
        self.lengths.reserve(widths.sum() * sizeof(double))
        cdef const int64_t[::1] crossers = self.crossers()
        with nogil:
            self.fill(self.at(0), 0, 0)
            for level in range(last):
                self.fill(self.at(level + 1), level + 1, INFINITY)
                if self.may_pass(level):
                    self.advance(level, -1)
                for job in range(crossers.shape[0] if self.order[level] < 0 else 0):
                    self.advance(level, crossers[job])
                if self.may_run(level):
                    self.advance(level, self.order[level])
            ahead = self.at(last)
            for time in range(self.span[last, 0], self.span[last, 1] + 1):
                if ahead[time] < self.shortest:
                    self.shortest, end = ahead[time], time
        if self.shortest < INFINITY:
            self.trace(end, crossers)
        return self.shortest

    def fix(self, double limit):
        """Keeps what lies on a path within `limit`, at the last multipliers."""
        if not self.shortest <= limit:
            self.spans[:, 1] = self.spans[:, 0] - 1
            return
        cdef Py_ssize_t level, job, last = len(self.order), widest = self.widths().max()
        cdef double* rests = <double*>self.rests.reserve(2 * widest * sizeof(double))
        cdef double* behind = rests + last % 2 * widest - self.span[last, 0]
        cdef double* rest
        cdef const int64_t[::1] crossers = self.crossers()
        cdef uint8_t[::1] left = self.roles.copy()
        with nogil:
            self.fill(behind, last, 0)
            for level in range(last - 1, -1, -1):
                self.narrow(level + 1, behind, limit)
                rest, job = rests + level % 2 * widest - self.span[level, 0], self.order[level]
                self.fill(rest, level, INFINITY)
                if self.may_pass(level) and self.retreat(level, -1, rest, behind) > limit and job >= 0:
                    left[job] &= self.side(level)
                if self.may_run(level) and self.retreat(level, job, rest, behind) > limit:
                    left[job] &= ~self.side(level)
                for job in range(crossers.shape[0] if self.order[level] < 0 else 0):
                    if self.retreat(level, crossers[job], rest, behind) > limit:
                        left[crossers[job]] &= ~ACROSS
                behind = rest
            self.narrow(0, behind, limit)
        self.role[:] = left

    cdef widths(self):
        return np.maximum(self.spans[:, 1] - self.spans[:, 0] + 1, 0)

    cdef crossers(self):
        bound = self.roles == ACROSS
        return np.flatnonzero(bound if bound.any() else self.roles & ACROSS).astype(np.int64)

    cdef inline double* at(self, Py_ssize_t level) noexcept nogil:
        """The lengths of the shortest paths to a level, by time."""
        return <double*>self.lengths.data + self.offset[level]

    cdef inline uint8_t side(self, Py_ssize_t level) noexcept nogil:
        return EARLY if level < self.jobs.count else LATE

    cdef inline bint may_pass(self, Py_ssize_t level) noexcept nogil:
        return not self.has_crossing if self.order[level] < 0 else self.role[self.order[level]] != self.side(level)

    cdef inline bint may_run(self, Py_ssize_t level) noexcept nogil:
        return self.order[level] >= 0 and self.role[self.order[level]] & self.side(level)

    cdef inline int64_t step(self, Py_ssize_t job) noexcept nogil:
        """Here and below, job -1 stands for passing a level."""
        return 0 if job < 0 else self.jobs.job[job].duration

    cdef inline double arc(self, Py_ssize_t job, int64_t start) noexcept nogil:
        return 0 if job < 0 else <double>cost_at(&self.jobs.job[job], start) + self.multiplier[job]

    cdef inline (int64_t, int64_t) arc_starts(self, Py_ssize_t level, Py_ssize_t job) noexcept nogil:
        return (
            max(self.span[level, 0], self.span[level + 1, 0] - self.step(job)),
            min(self.span[level, 1], self.span[level + 1, 1] - self.step(job)) + 1,
        )

    cdef inline int64_t after_stretch(self, int64_t begin, int64_t end) except? -1 nogil:
        self.budget.spend(min(end - begin, <int64_t>STRETCH) + 10)
        return begin + STRETCH

    cdef int fill(self, double* cells, Py_ssize_t level, double value) except -1 nogil:
        return self.budget.fill(cells + self.span[level, 0], self.span[level, 1] + 1 - self.span[level, 0], value)

    cdef inline int advance(self, Py_ssize_t level, Py_ssize_t job) except -1 nogil:
        cdef const double* here = self.at(level)
        cdef double* ahead = self.at(level + 1) + self.step(job)
        cdef int64_t time, begin, end
        begin, end = self.arc_starts(level, job)
        while begin < end:
            for time in range(begin, min(begin + STRETCH, end)):
                ahead[time] = min(ahead[time], here[time] + self.arc(job, time))
            begin = self.after_stretch(begin, end)
        return 0

    cdef inline double retreat(
        self, Py_ssize_t level, Py_ssize_t job, double* rest, const double* behind
    ) except? -1 nogil:
        """Returns the shortest path that has this job's arc at this level."""
        cdef const double* here = self.at(level)
        cdef double onward, shortest = INFINITY
        cdef int64_t time, begin, end, step = self.step(job)
        begin, end = self.arc_starts(level, job)
        while begin < end:
            for time in range(begin, min(begin + STRETCH, end)):
                onward = self.arc(job, time) + behind[time + step]
                rest[time], shortest = min(rest[time], onward), min(shortest, here[time] + onward)
            begin = self.after_stretch(begin, end)
        return shortest

    cdef void narrow(self, Py_ssize_t level, const double* rest, double limit) noexcept nogil:
        cdef const double* here = self.at(level)
        cdef int64_t* span = &self.span[level, 0]
        while span[0] <= span[1] and here[span[0]] + rest[span[0]] > limit:
            span[0] += 1
        while span[0] <= span[1] and here[span[1]] + rest[span[1]] > limit:
            span[1] -= 1

    cdef bint leads_to(self, Py_ssize_t level, Py_ssize_t job, int64_t time) noexcept:
        cdef int64_t start = time - self.step(job)
        if not self.span[level, 0] <= start <= self.span[level, 1]:
            return False
        return self.at(level)[start] + self.arc(job, start) == self.at(level + 1)[time]

    cdef int trace(self, int64_t time, const int64_t[::1] crossers) except -1:
        cdef int64_t[::1] counts = self.counts, starts = self.starts
        cdef Py_ssize_t level, job, crosser
        counts[:] = 0
        for level in range(len(self.order) - 1, -1, -1):
            if self.may_pass(level) and self.leads_to(level, -1, time):
                continue
            job = self.order[level]
            for crosser in range(len(crossers) if job < 0 else 0):
                if self.leads_to(level, crossers[crosser], time):
                    job = crossers[crosser]
            time -= self.step(job)
            counts[job], starts[job] = counts[job] + 1, time
        return 0
