"""The shortest path through each pair of neighbours, from a graph with setups."""

cimport cython
from libc.stdint cimport int64_t

from smsp._problem.jobs cimport Jobs, setup_between
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.threads cimport run_pieces
from smsp._runtime.wide cimport wide_void

import numpy as np

cdef enum:
    LANES = 16


def through_pairs(problem, before, way_on, int64_t period, Budget budget):
    """By the period in which the setup begins, follower and leader.

    `before` is by job and time: the shortest path that ends with the job by then. `way_on` is by job and start.
    """
    cdef Pairs pairs = Pairs(problem, before, way_on, period, budget)
    run_pieces(budget, follow, <void*>pairs, <int>len(problem))
    return np.asarray(pairs.lengths)


cdef int follow(void* pairs, int job) except -1 nogil:
    return (<Pairs>pairs).find_leaders(job)


@cython.final
cdef class Pairs:
    cdef Jobs jobs
    cdef Budget budget
    cdef int64_t period
    cdef const double[:, ::1] before, way_on
    cdef double[:, :, ::1] lengths

    def __init__(self, problem, before, way_on, int64_t period, Budget budget):
        self.jobs, self.budget, self.before, self.way_on = Jobs(problem), budget, before, way_on
        self.period = period
        self.lengths = np.full((before.shape[1] // period + 1, len(problem), len(problem)), np.inf)

    cdef int find_leaders(self, int job) except -1 nogil:
        cdef int64_t setup, begin, end, number, period = self.period, times = self.before.shape[1]
        cdef double* length
        cdef int leader
        for leader in range(self.jobs.count):
            setup = setup_between(self.jobs, leader, job)
            for number in range(self.lengths.shape[0] if leader != job else 0):
                begin, end = number * period, min(number * period + period, times - setup)
                if begin < end:
                    length = &self.lengths[number, job, leader]
                    least_sum(length, &self.before[leader, begin], &self.way_on[job, begin + setup], end - begin)
                    length[0] += <double>self.jobs.setup_rate * <double>setup
            self.budget.spend(times // 2)
        return 0


cdef wide_void least_sum(double* least, const double* one, const double* other, int64_t count) noexcept nogil:
    cdef double best[LANES]
    cdef int64_t index, lane
    for lane in range(LANES):
        best[lane] = INFINITY
    for index in range(count // LANES + 1):
        for lane in range(min(count - LANES * index, LANES)):
            best[lane] = min(best[lane], one[LANES * index + lane] + other[LANES * index + lane])
    for lane in range(1, LANES):
        best[0] = min(best[0], best[lane])
    least[0] = best[0]
