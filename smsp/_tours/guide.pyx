"""Guides labels along the arcs of a relaxation of tours."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t

from smsp._labels.guide cimport Guide, Parent, propose
from smsp._labels.label cimport NO_JOB, Label, holds
from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport setup_between
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport lowest_bit
from smsp._tours.graph cimport TourGraph, Way, add_arc, close_node

import numpy as np

from smsp._dominance.order import job_sets
from smsp._tours.memories import Memories


def graph_of_arcs(run, tour, const double[:, ::1] reduced, double room):
    """One node for each job, and the arcs whose reduced cost is within the room. It has cycles, and so no ways on."""
    cdef TourGraph graph = TourGraph(run.problem, Memories(tour.before), run.budget)
    cdef int node, job, head, depot = graph.depot
    for node in range(depot + 1):
        job = <int>(node - 1) if node else depot
        graph.make_room(depot)
        for head in range(depot):
            if reduced[job, head] <= room:
                add_arc(graph, head + 1, reduced[job, head])
        close_node(graph, job)
    return graph


@cython.final
cdef class TourGuide(Guide):
    """A label stands at the node in its `previous`. Its length so far, from `offset` on, is in `multipliers_left`.

    It goes on by the shortest way that remembers none of its jobs, and dies as soon as some job left cannot be reached
    within its window. The graph must hold a path for every schedule within the ceiling, and not change meanwhile.

    For the largest lateness, lengths are setup times. Idle time counts too, `shift` makes a lateness of the sum, and
    no schedule is wanted whose bound is above `most`.
    """

    cdef TourGraph graph
    cdef double offset, most
    cdef bint has_ways, counts_idle
    cdef const uint64_t[:, ::1] predecessors
    # With windows. `longest_lag` is the most of a job's `least_lag`.
    cdef const int64_t[::1] latest, by_latest, longest_lag
    cdef const int64_t[:, ::1] least_lag

    def __init__(self, problem, tour, TourGraph graph, double offset, double shift, double most, bint has_ways):
        super().__init__(problem)
        self.graph, self.offset, self.has_ways, self.counts_idle = graph, offset + shift, has_ways, problem.bottleneck
        self.magnitude = abs(offset) + abs(shift) + np.abs(graph.price).sum() + problem.horizon * self.counts_idle
        self.most, self.predecessors = most + self.margin(0), job_sets(tour.before.T, len(problem))
        self.listing_work = 100 + 6 * <int64_t>graph.arc_count // graph.node_count
        self.by_latest = np.zeros(0, dtype=np.int64)
        if tour.windows is not None:
            self.latest, self.least_lag = tour.windows.latest, tour.windows.least_lag
            self.by_latest, self.longest_lag = np.argsort(self.latest, kind="stable"), np.max(self.least_lag, axis=1)
            self.listing_work += 2 * len(problem)

    cdef void list_candidates(self, Parent* parent) noexcept nogil:
        """Leaves each candidate's arc in the scratch, and behind those the jobs left by their last start."""
        cdef const Label* label = parent.label
        cdef int node = 0 if label.job == NO_JOB else label.previous, arc, head, job, left = -1
        cdef double bound, so_far = self.length_of(label), cutoff = min(parent.cutoff, self.most)
        cdef int64_t ready, start
        for arc in range(self.graph.node[node].first_arc, self.graph.node[node + 1].first_arc):
            head, bound = self.graph.head[arc], so_far + self.graph.cost[arc]
            if bound + (self.graph.onward[head] if self.has_ways else 0) > cutoff:
                continue
            job = self.graph.node[head].job
            if job == self.jobs.count or holds(parent.done, job) or not self.is_ready(job, parent.done):
                continue
            ready = label.end + setup_between(self.jobs, label.job, job)
            start = first_start(&self.jobs.job[job], ready)
            bound += <double>((start - ready) * self.counts_idle)
            if self.has_ways:
                bound += self.way_on(head, parent.done, cutoff - bound)
            if bound <= cutoff and bound < INFINITY:
                left = self.list_jobs_left(parent) if left < 0 else left
                if not left or self.keeps_windows(job, start, parent.scratch + self.jobs.count, left):
                    parent.scratch[job] = arc
                    propose(parent, job, 0, INT64_MAX, bound)

    cdef void bound(self, Label* child, Parent* parent) noexcept nogil:
        cdef int64_t arc = parent.scratch[child.job], idle = 0
        if self.counts_idle:
            idle = child.end - self.jobs.job[child.job].duration - parent.label.end
            idle -= setup_between(self.jobs, parent.label.job, child.job)
        child.previous = self.graph.head[arc]
        child.multipliers_left = self.length_of(parent.label) + self.graph.cost[arc] + <double>idle
        child.multipliers_left += self.graph.price[child.job]

    cdef inline double length_of(self, const Label* label) noexcept nogil:
        return self.offset if label.job == NO_JOB else label.multipliers_left

    cdef inline double way_on(self, int node, const uint64_t* done, double room) noexcept nogil:
        """The length of the shortest, or anything above the room."""
        cdef const int64_t* neighbour = &self.graph.neighbour[self.graph.node[node].job, 0]
        cdef const Way* way
        cdef uint32_t unknown, known = 0, clashing = 0
        cdef int index
        for index in range(self.graph.end_of_ways[node + 1], self.graph.end_of_ways[node]):
            way = &self.graph.way[index]
            unknown, known = way.memory & ~known, known | way.memory
            while unknown:
                clashing |= <uint32_t>holds(done, <int>neighbour[lowest_bit(unknown)]) << lowest_bit(unknown)
                unknown &= unknown - 1
            if way.length > room or not way.memory & clashing:
                return way.length
        return INFINITY

    cdef inline bint is_ready(self, int job, const uint64_t* done) noexcept nogil:
        cdef int word
        for word in range(self.words):
            if self.predecessors[job, word] & ~done[word]:
                return False
        return True

    cdef inline int list_jobs_left(self, Parent* parent) noexcept nogil:
        cdef int64_t* left = parent.scratch + self.jobs.count
        cdef int index, count = 0
        for index in range(self.by_latest.shape[0]):
            left[count] = self.by_latest[index]
            count += not holds(parent.done, <int>self.by_latest[index])
        return count

    cdef inline bint keeps_windows(self, int job, int64_t start, const int64_t* left, int count) noexcept nogil:
        cdef int index
        if start > self.latest[job]:
            return False
        for index in range(count):
            if self.latest[left[index]] >= start + self.longest_lag[job]:
                break
            if left[index] != job and self.latest[left[index]] < start + self.least_lag[job, left[index]]:
                return False
        return True
