"""Which side of a block of one or two jobs a tracked job must be on: by precedence, or by an exchange.

A job as long as the block can trade places with it and move nothing else. If that gains wherever on one side the graph
still lets the job run, it must be on the other. Ties go by rank, as in every rule. See `rules.EXCHANGES`.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t

from smsp._problem.jobs cimport Job, cost_at
from smsp._sublimation.jobset cimport either, put

import numpy as np

from smsp._dominance.rules import EXCHANGES


cdef inline int64_t block_cost(const Job* leader, const Job* follower, int64_t start) noexcept nogil:
    return cost_at(leader, start) + (0 if follower == NULL else cost_at(follower, start + leader.duration))


cdef inline int64_t least_gain(
    const Job* leader, const Job* follower, int64_t start, const Job* other, int64_t first, int64_t last
) noexcept nogil:
    """Of trading places with a job that starts from `first` to `last`: least at an end, or where its cost bends."""
    cdef int64_t places[3]
    cdef int64_t least = INT64_MAX
    cdef int index
    if first > last:
        return least
    if not other.release <= start <= other.latest or first < leader.release or last > leader.latest:
        return -1
    if follower != NULL and (first + leader.duration < follower.release or last + leader.duration > follower.latest):
        return -1
    places[0], places[1], places[2] = first, last, min(max(other.due, first), last)
    for index in range(3):
        least = min(least, cost_at(other, places[index]) - block_cost(leader, follower, places[index]))
    return least + block_cost(leader, follower, start) - cost_at(other, start)


@cython.final
cdef class Exchanges:
    """The tracked jobs of duration d are `tracked[first_tracked[d]:first_tracked[d + 1]]`."""

    def __init__(self, Graph graph, const int64_t[::1] jobs):
        self.graph, self.applies = graph, EXCHANGES.applies(graph.problem)
        if graph.precedes is not None:
            self.list_precedences(jobs)
        if not self.applies:
            return
        cdef int64_t[::1] storage = np.empty(len(jobs) * sizeof(Tracked) // 8 + 1, dtype=np.int64)
        cdef int place, bit
        first_end, last_end, _ = graph.windows()
        durations = graph.problem.duration[jobs]
        self.storage, self.tracked = storage, <Tracked*>&storage[0]
        for place, bit in enumerate(np.argsort(durations)):
            self.tracked[place] = Tracked(
                <int>jobs[bit], bit, first_end[jobs[bit]] - durations[bit], last_end[jobs[bit]] - durations[bit]
            )
        lengths = np.arange(2 * graph.problem.duration.max() + 2)
        self.first_tracked = np.searchsorted(np.sort(durations), lengths).astype(np.intc)

    cdef int list_precedences(self, const int64_t[::1] jobs) except -1:
        cdef int64_t[::1] storage = np.zeros((self.graph.idle + 1) * sizeof(Demands) // 8, dtype=np.int64)
        cdef int job, bit
        self.storage, self.by_precedence = storage, <Demands*>&storage[0]
        for job in range(self.graph.idle):
            for bit in range(len(jobs)):
                put(&self.by_precedence[job].done, bit, self.graph.precedes[jobs[bit], job] > 0)
                put(&self.by_precedence[job].not_done, bit, self.graph.precedes[job, jobs[bit]] > 0)
        return 0

    cdef void add_for_job(self, Demands* demands, int job, int end) noexcept nogil:
        if self.by_precedence != NULL:
            demands.done = either(demands.done, self.by_precedence[job].done)
            demands.not_done = either(demands.not_done, self.by_precedence[job].not_done)
        if self.applies and job != self.graph.idle:
            self.add_for_block(demands, job, self.graph.idle, end)

    cdef void add_for_pair(self, Demands* demands, int leader, int follower, int end) noexcept nogil:
        if self.applies and leader != self.graph.idle and follower != self.graph.idle:
            self.add_for_block(demands, leader, follower, end)

    cdef void add_for_block(self, Demands* demands, int leader, int follower, int end) noexcept nogil:
        """`follower` is idle for a block of one job."""
        cdef const Job* jobs = self.graph.jobs.job
        cdef const Job* second = NULL if follower == self.graph.idle else &jobs[follower]
        cdef int64_t gain, duration = jobs[leader].duration + (0 if second == NULL else second.duration)
        cdef int64_t start = end - duration
        cdef const Tracked* other
        cdef bint ranks_first
        cdef int place
        for place in range(self.first_tracked[duration], self.first_tracked[duration + 1]):
            other = &self.tracked[place]
            if other.job == leader:
                continue
            ranks_first = self.graph.rank[other.job] < self.graph.rank[leader if second == NULL else follower]
            gain = least_gain(&jobs[leader], second, start, &jobs[other.job], max(other.first, end), other.last)
            put(&demands.done, other.bit, gain >= 1 - ranks_first)
            gain = least_gain(
                &jobs[leader], second, start, &jobs[other.job], other.first, min(other.last, start - duration)
            )
            put(&demands.not_done, other.bit, gain >= ranks_first)
