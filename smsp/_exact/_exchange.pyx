"""Which tracked jobs must come before a block of one or two jobs. For linear costs without deadlines only.

Take a job as long as the block, heavier, and released by the time the block starts. If it came later, the two could
trade places, move nothing else and save cost. Equal weights go by rank, as in every other rule.
"""

cimport cython
from libc.stdint cimport int64_t

from smsp._exact._jobset cimport either, nobody, only
from smsp._jobs cimport Job

import numpy as np


@cython.final
cdef class Exchanges:
    """`first` and `following` link the positions in `jobs` into one list for each duration, best rank first."""

    def __init__(self, Graph graph, const int64_t[::1] jobs):
        cdef int64_t index, duration
        self.graph, self.jobs, self.applies = graph, jobs, graph.problem.is_ranked
        self.first = np.full(2 * graph.problem.duration.max() + 1, -1, dtype=np.intc)
        self.following = np.empty(len(jobs), dtype=np.intc)
        for index in np.argsort(np.asarray(graph.rank)[jobs])[::-1]:
            duration = graph.jobs.job[jobs[index]].duration
            self.following[index], self.first[duration] = self.first[duration], index

    cdef JobSet before_job(self, int job, int end) noexcept nogil:
        if not self.applies or job == self.graph.idle:
            return nobody()
        return self.before_block(job, self.graph.jobs.job[job].duration, self.graph.jobs.job[job].late_rate, end)

    cdef JobSet before_pair(self, int leader, int follower, int end) noexcept nogil:
        cdef const Job* job = self.graph.jobs.job
        if not self.applies or leader == self.graph.idle or follower == self.graph.idle:
            return nobody()
        return self.before_block(
            leader, job[leader].duration + job[follower].duration, job[leader].late_rate + job[follower].late_rate, end
        )

    cdef JobSet before_block(self, int leader, int64_t duration, int64_t weight, int end) noexcept nogil:
        cdef const Job* job = self.graph.jobs.job
        cdef JobSet before = nobody()
        cdef int other, index = self.first[duration]
        while index >= 0:
            other = self.jobs[index]
            if job[other].late_rate + (self.graph.rank[other] < self.graph.rank[leader]) <= weight:
                break
            if job[other].release <= end - duration:
                before = either(before, only(index))
            index = self.following[index]
        return before
