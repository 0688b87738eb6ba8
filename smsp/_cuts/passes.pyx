"""The passes of relax-and-cut over a Network: shortest paths, and the pricing, loads and separation of Cuts."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

cdef enum:
    NODES_BETWEEN_CHECKS = 64


# A network under some lengths. The arcs into a node begin at its `first_into`.
cdef struct Arcs:
    const int64_t* first_into
    const int* tail
    const int* variable
    const double* setup_cost
    const double* lengths


cdef inline double length(Arcs arcs, Py_ssize_t arc) noexcept nogil:
    return arcs.lengths[arcs.variable[arc]] + arcs.setup_cost[arc]


# Some of a job's starts, counted from its first. `end` is one past the last.
cdef struct Span:
    int64_t begin
    int64_t end


cdef inline Span starts_in_cut(
    int64_t first, int64_t last, bint own, int64_t duration, int64_t origin, int64_t width
) noexcept nogil:
    """The cut's own job counts if it touches the units from `first` to `last`, and any other if it covers them."""
    cdef int64_t begin = min(max((first if own else last) - duration + 1 - origin, 0), width)
    return Span(begin, min(max((last if own else first) + 1 - origin, begin), width))


@cython.final
cdef class Passes:
    """Arrays of `lengths` hold one value for each variable, and a last 0 for the arcs with no job."""

    cdef Budget budget
    cdef const int[::1] tail, variable
    cdef const double[::1] setup_cost
    cdef const int64_t[::1] duration, job, start, first_of_job, first_into
    cdef double[::1] forward
    cdef int64_t longest

    def __init__(self, network, const int64_t[::1] duration, Budget budget):
        self.budget, self.duration, self.longest = budget, duration, np.max(duration)
        self.tail, self.setup_cost = network.tail.astype(np.intc), network.setup_cost.astype(float)
        self.variable = np.where(network.variable < 0, len(network.job), network.variable).astype(np.intc)
        self.job, self.start = network.job, network.start
        self.first_of_job = np.searchsorted(network.job, np.arange(len(duration) + 1))
        self.first_into = np.searchsorted(network.head, np.arange(network.nodes + 1))
        self.forward = np.zeros(network.nodes)

    cdef Arcs arcs(self, const double[::1] lengths):
        return Arcs(&self.first_into[0], &self.tail[0], &self.variable[0], &self.setup_cost[0], &lengths[0])

    def shortest_path(self, const double[::1] lengths):
        """Its length, and the variables that it sets, last first."""
        cdef Arcs arcs = self.arcs(lengths)
        cdef double* forward = &self.forward[0]
        cdef Py_ssize_t node, arc, sink = len(self.forward) - 1
        cdef double best
        with nogil:
            for node in range(1, sink + 1):
                best = INFINITY
                for arc in range(arcs.first_into[node], arcs.first_into[node + 1]):
                    best = min(best, forward[arcs.tail[arc]] + length(arcs, arc))
                forward[node] = best
                if node % NODES_BETWEEN_CHECKS == 0:
                    self.budget.spend(arcs.first_into[node] - arcs.first_into[node - NODES_BETWEEN_CHECKS])
        path, node = [], sink if forward[sink] < INFINITY else 0
        while node:
            arc = arcs.first_into[node]
            while forward[arcs.tail[arc]] + length(arcs, arc) != forward[node]:
                arc += 1
            node = arcs.tail[arc]
            if arcs.variable[arc] < len(self.job):
                path.append(arcs.variable[arc])
        return forward[sink], np.array(path, dtype=np.int64)

    def distances(self):
        """From the source to each node, as of the last `shortest_path`."""
        return np.array(self.forward)

    def through_arcs(self, const double[::1] lengths):
        """The shortest path through each arc. `shortest_path` must have just run on the same lengths."""
        cdef Arcs arcs = self.arcs(lengths)
        cdef double[::1] through = np.empty(len(self.tail)), backward = np.full(len(self.forward), INFINITY)
        cdef Py_ssize_t node, arc, sink = len(self.forward) - 1
        cdef double onward
        with nogil:
            backward[sink] = 0
            for node in range(sink, 0, -1):
                for arc in range(arcs.first_into[node], arcs.first_into[node + 1]):
                    onward = length(arcs, arc) + backward[node]
                    backward[arcs.tail[arc]] = min(backward[arcs.tail[arc]], onward)
                    through[arc] = self.forward[arcs.tail[arc]] + onward
                self.budget.spend(arcs.first_into[node + 1] - arcs.first_into[node])
        return np.asarray(through)

    def lengths(self, const double[::1] costs, const double[::1] multipliers, cuts):
        """Each variable's cost with its job's multiplier and those of its cuts, which follow the jobs'."""
        cdef const int64_t[::1] owner = cuts.job, first = cuts.first, last = cuts.last
        cdef const int64_t[::1] start = self.start
        cdef double[::1] lengths = np.empty(len(costs) + 1), by_time = np.empty(self.widest() + 1)
        cdef Py_ssize_t jobs = len(self.duration), job, cut, variable, time
        cdef int64_t origin, width, duration
        cdef double price
        cdef Span span, near
        with nogil:
            lengths[costs.shape[0]] = 0
            for job in range(jobs):
                if not self.width(job):
                    continue
                origin, width, duration = self.origin(job), self.width(job), self.duration[job]
                near, price = self.cuts_near(job, first), 0
                memset(&by_time[0], 0, (width + 1) * sizeof(double))
                for cut in range(near.begin, near.end):
                    span = starts_in_cut(first[cut], last[cut], owner[cut] == job, duration, origin, width)
                    by_time[span.begin] += multipliers[jobs + cut]
                    by_time[span.end] -= multipliers[jobs + cut]
                for time in range(width):
                    price += by_time[time]
                    by_time[time] = price + multipliers[job]
                for variable in range(self.first_of_job[job], self.first_of_job[job + 1]):
                    lengths[variable] = costs[variable] + by_time[start[variable] - origin]
                self.budget.spend(width + near.end - near.begin)
        return np.asarray(lengths)

    def loads(self, const int64_t[::1] variables, const double[::1] values, cuts):
        """How much these values of these variables load each job's "starts once", and then each cut."""
        cdef const int64_t[::1] owner = cuts.job, first = cuts.first, last = cuts.last
        cdef Py_ssize_t jobs = len(self.duration), job, cut, index
        cdef double[::1] loads = np.zeros(jobs + len(owner))
        cdef int64_t start, end
        cdef bint counts
        with nogil:
            for index in range(variables.shape[0]):
                job, start = self.job[variables[index]], self.start[variables[index]]
                end = start + self.duration[job]
                loads[job] += values[index]
                for cut in range(first_from(first, start - self.longest), first_from(first, end)):
                    counts = last[cut] >= start if owner[cut] == job else (first[cut] >= start) & (last[cut] < end)
                    loads[jobs + cut] += counts * values[index]
                self.budget.spend(self.longest)
        return np.asarray(loads)

    cdef inline int64_t origin(self, Py_ssize_t job) noexcept nogil:
        return self.start[self.first_of_job[job]]

    cdef inline int64_t width(self, Py_ssize_t job) noexcept nogil:
        if self.first_of_job[job] == self.first_of_job[job + 1]:
            return 0
        return self.start[self.first_of_job[job + 1] - 1] - self.origin(job) + 1

    cdef int64_t widest(self):
        return max([self.width(job) for job in range(len(self.duration))])

    cdef inline Span cuts_near(self, Py_ssize_t job, const int64_t[::1] first) noexcept nogil:
        """No cut spans more than the longest job."""
        cdef int64_t end = self.origin(job) + self.width(job) + self.duration[job]
        return Span(first_from(first, self.origin(job) - self.longest), first_from(first, end))


cdef inline Py_ssize_t first_from(const int64_t[::1] rising, int64_t least) noexcept nogil:
    cdef Py_ssize_t low = 0, high = rising.shape[0]
    while low < high:
        if rising[(low + high) >> 1] < least:
            low = ((low + high) >> 1) + 1
        else:
            high = (low + high) >> 1
    return low


def heaviest_cuts(
    const int64_t[::1] job,
    const int64_t[::1] start,
    const int64_t[::1] end,
    const double[::1] value,
    int64_t longest,
    Budget budget,
):
    """For each run, sorted by start: the load and last unit of the heaviest cut that begins at the run's last unit.

    No other first unit matters, as a cut only gains load by shrinking to the runs of its own job that touch it.
    """
    cdef Py_ssize_t count = len(job), run, other, index, holder_count
    cdef double[::1] heaviest = np.zeros(count)
    cdef int64_t[::1] last = np.zeros(count, dtype=np.int64), holders = np.empty(count, dtype=np.int64)
    cdef int64_t first
    cdef double touching, load
    with nogil:
        for run in range(count):
            first, touching, holder_count = end[run] - 1, 0, 0
            other = first_from(start, first - longest + 1)
            while other < count and start[other] < first + longest:
                if job[other] == job[run] and end[other] > first:
                    touching += value[other]
                    if start[other] > first:
                        load = touching
                        for index in range(holder_count):
                            load += value[holders[index]] if end[holders[index]] > start[other] else 0.0
                        if load > heaviest[run]:
                            heaviest[run], last[run] = load, start[other]
                        budget.spend(holder_count)
                elif start[other] <= first < end[other]:
                    holders[holder_count] = other
                    holder_count += 1
                other += 1
            budget.spend(holder_count + 16)
    return np.asarray(heaviest), np.asarray(last)
