"""Builds the explicit graph on the nodes that survive fixing, with an arc for each pair that may be neighbours."""

cimport cython
from libc.stdint cimport int64_t

from smsp._dominance.moves cimport may_follow_idle, may_precede_idle, pair_is_dominated
from smsp._lagrangian.curves cimport charged_cost
from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._sublimation.graph cimport Graph, close_node, connect, start_of

import numpy as np


def link(
    problem,
    Budget budget,
    const int64_t[::1] jobs,
    const int64_t[::1] ends,
    const double[::1] after,
    const double[::1] after_idle,
    const double[::1] multipliers,
    double limit,
    precedence_prices,
):
    """Leaves out whatever is on no path within `limit`.

    The nodes come by end; among equals, jobs of no duration come last and by rank. `after` bounds the rest of a path
    from each node, and `after_idle` from idle time that ends at each time. Those bounds include any prices of
    precedences.
    """
    cdef Graph graph = Graph(problem, budget)
    graph.price[:graph.idle] = multipliers
    graph.adopt_prices(precedence_prices)
    cdef Linker linker = Linker(graph, len(after_idle), limit)
    cdef int64_t index = 0, earliest_end = problem.earliest_end
    cdef int time
    with nogil:
        graph.make_room(1, 0)
        close_node(graph, graph.idle, 0, 0, 0)
        for time in range(after_idle.shape[0]):
            if time:
                linker.first_ending[time] = graph.node_count
                linker.add_idle(time, after_idle[time])
            while index < jobs.shape[0] and ends[index] == time:
                linker.add_job(<int>jobs[index], time, after[index])
                index += 1
        linker.add_sink(earliest_end)
    return graph


@cython.final
cdef class Linker:
    cdef Graph graph
    cdef int[::1] first_ending
    cdef double limit

    def __init__(self, Graph graph, int times, double limit):
        self.graph, self.limit = graph, limit
        self.first_ending = np.zeros(times, dtype=np.intc)

    cdef inline bint may_idle_after(self, int node) noexcept nogil:
        cdef int job = self.graph.node[node].job
        return job == self.graph.idle or may_precede_idle(&self.graph.jobs.job[job], start_of(self.graph, node))

    cdef int add_idle(self, int end, double after) except -1 nogil:
        cdef double shortest = INFINITY
        cdef int tail
        self.graph.make_room(1, self.graph.idle + 1)
        for tail in range(self.first_ending[end - 1], self.first_ending[end]):
            if self.graph.forward[tail] + after <= self.limit and self.may_idle_after(tail):
                shortest = connect(self.graph, tail, shortest)
        if shortest < INFINITY:
            close_node(self.graph, self.graph.idle, end, 0, shortest)
        return self.graph.budget.spend(1)

    cdef int add_job(self, int job, int end, double after) except -1 nogil:
        cdef const Job* jobs = self.graph.jobs.job
        cdef int start = end - <int>jobs[job].duration, tail
        cdef int tails_end = self.first_ending[start + 1] if start < end else self.graph.node_count
        cdef int64_t cost = cost_at(&jobs[job], start), tail_start
        cdef double charged = charged_cost(&self.graph.curves, &jobs[job], job, start)
        cdef double length = charged + self.graph.price[job], shortest = INFINITY
        cdef int leader
        self.graph.make_room(1, self.graph.idle + 1)
        for tail in range(self.first_ending[start], tails_end):
            leader = self.graph.node[tail].job
            if self.graph.forward[tail] + length + after > self.limit or leader == job:
                continue
            if leader == self.graph.idle:
                if not may_follow_idle(&jobs[job], start):
                    continue
            else:
                tail_start = start - jobs[leader].duration
                if pair_is_dominated(
                    &self.graph.ordering, leader, job, tail_start, cost_at(&jobs[leader], tail_start) + cost
                ):
                    continue
            shortest = connect(self.graph, tail, shortest)
        if shortest < INFINITY:
            close_node(self.graph, job, end, charged, shortest + length)
        return self.graph.budget.spend(4 * (tails_end - self.first_ending[start]))

    cdef int add_sink(self, int64_t earliest_end) except -1 nogil:
        cdef double shortest = INFINITY
        cdef int tail, count = self.graph.node_count
        for tail in range(count):
            if (
                self.graph.end[tail] >= earliest_end
                and self.graph.forward[tail] <= self.limit
                and self.graph.node[tail].job != self.graph.idle
                and self.may_idle_after(tail)
            ):
                self.graph.make_room(0, 1)
                shortest = connect(self.graph, tail, shortest)
        self.graph.make_room(1, 0)
        close_node(self.graph, self.graph.idle, self.graph.end[count - 1], 0, shortest)
        return 0
