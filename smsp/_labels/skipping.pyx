"""When a label skips optional jobs: each as soon as it can no longer run, and all the others at the end.

Labels that have run different jobs so come to have the same set, and can dominate each other.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from smsp._labels.label cimport NO_JOB, jobs_left, words_for
from smsp._runtime.wide cimport lowest_bit

import numpy as np

from smsp._dominance.order import job_sets
from smsp._problem.narrowing import precedence_table


@cython.final
cdef class Skipping:
    def __init__(self, problem, Jobs jobs):
        self.jobs, self.words, self.descendants = jobs, words_for(jobs.count), None
        self.mandatory = job_sets(~problem.is_optional[None], jobs.count)[0]
        expiry = np.where(problem.release <= problem.latest, problem.latest - problem.least_setups, -1)
        expiry[~problem.is_optional] = problem.horizon
        self.expiries = expiries = np.sort(expiry)
        self.expired = job_sets(np.append(expiries, problem.horizon)[:, None] > expiry, jobs.count)
        if problem.precedences is not None:
            precedes = precedence_table(problem) > 0
            goes = precedes | np.eye(jobs.count, dtype=bool)
            self.descendants, self.topological_rank = job_sets(precedes, jobs.count), problem.topological_rank
            self.entangled = job_sets((goes.astype(np.float32) @ precedes.T > 0) & ~goes, jobs.count)

    cdef int next_job(self, int64_t end, const uint64_t* done) noexcept nogil:
        """That a label with this end and these jobs must skip before it runs another, or NO_JOB."""
        cdef int64_t low = 0, high = self.jobs.count
        cdef int word, job
        cdef uint64_t left
        while low < high:
            if self.expiries[(low + high) // 2] < end:
                low = (low + high) // 2 + 1
            else:
                high = (low + high) // 2
        for word in range(self.words):
            left = self.expired[low, word] & ~done[word]
            while left:
                job = 64 * word + lowest_bit(left)
                left &= left - 1
                if self.descendants is None or (job := self.last_to_go(job, done)) != NO_JOB:
                    return job
        return NO_JOB

    cdef inline int last_to_go(self, int job, const uint64_t* done) noexcept nogil:
        """A job goes after its descendants, so that none is left behind a skipped one.

        It waits while one has another predecessor left, for which the prices of precedences would refund too much.
        """
        cdef int word, other, last = job
        cdef uint64_t left
        for word in range(self.words):
            if self.entangled[job, word] & ~done[word]:
                return NO_JOB
            left = self.descendants[job, word] & ~done[word]
            while left:
                other = 64 * word + lowest_bit(left)
                left &= left - 1
                last = other if self.topological_rank[other] > self.topological_rank[last] else last
        return last

    cdef int64_t cost_of_rest(self, const uint64_t* done) noexcept nogil:
        """Of skipping all the jobs left. It is negative if one must run."""
        cdef int64_t cost = 0
        cdef uint64_t left
        cdef int word
        for word in range(self.words):
            if self.mandatory[word] & ~done[word]:
                return -1
            left = jobs_left(done, word, self.jobs.count)
            while left:
                cost += self.jobs.skip_cost[64 * word + lowest_bit(left)]
                left &= left - 1
        return cost
