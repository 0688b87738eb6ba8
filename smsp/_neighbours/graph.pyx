"""The relaxation in which no two neighbours are in a dominated order, at little more than O(1) a node.

The nodes that end at one time are sorted so that a job may follow a first stretch of them, and few others. Its best
tail is then mostly a running minimum. `pairing.pyx` builds the graph. Every duration must be positive.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from smsp._lagrangian.curves cimport Curves, charged_cost
from smsp._lagrangian.job_graph cimport JobGraph
from smsp._problem.jobs cimport Jobs
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

from smsp._problem.timing import NO_WAITING


@cython.final
cdef class NeighbourGraph(JobGraph):
    def __init__(self, problem, Budget budget, int64_t size, int horizon):
        """Room for `size` nodes that end by `horizon`."""
        if size >= 2**31 - 2:
            raise MemoryError
        super().__init__(problem, budget, Jobs(problem), len(problem))
        self.size, self.horizon, self.earliest_end = size, horizon, problem.earliest_end
        self.blocks, self.is_regular = [], NO_WAITING.applies(problem)
        self.node, self.extra_block = <Node*>self.allocate(size, sizeof(Node)), Block(budget)
        self.job_at, self.may_idle = <int*>self.allocate(size, sizeof(int)), <uint8_t*>self.allocate(size, 1)
        self.forward = <double*>self.allocate(size, sizeof(double))
        self.backward = <double*>self.allocate(size, sizeof(double))
        self.first_starting = <int*>self.allocate(horizon, sizeof(int))
        self.first_ending = <int*>self.allocate(horizon, sizeof(int))
        self.idle_until = <double*>self.allocate(horizon, sizeof(double))
        self.after_idle = <double*>self.allocate(horizon, sizeof(double))
        self.onward = <double*>self.allocate(horizon, sizeof(double))
        self.running = <double*>self.allocate(len(problem), sizeof(double))
        self.direct = <double*>self.allocate(len(problem), sizeof(double)) - IDLE
        self.after_idle[horizon + 1] = INFINITY

    cdef void* allocate(self, size_t count, size_t size) except NULL:
        cdef Block block = Block(self.budget)
        self.blocks.append(block)
        return block.reserve((count + 3) * size)

    def shortest_path(self, const double[::1] multipliers):
        cdef double shortest
        self.price[:] = multipliers
        with nogil:
            shortest = self.sweep_forward()
            self.trace_path(shortest)
        return shortest

    def charge(self, prices):
        cdef Node* node
        cdef int time, index
        self.adopt_prices(prices)
        cdef Curves curves = self.curves
        self.budget.count(8 * self.size)
        with nogil:
            for time in range(self.horizon + 1):
                for index in range(self.first_starting[time], self.first_starting[time + 1]):
                    node = &self.node[index]
                    if node.cost < INFINITY:
                        node.cost = charged_cost(&curves, &self.jobs.job[node.job], node.job, time)

    def fix(self, double limit):
        """Removes each node on no path within `limit`, under the last multipliers. A Stop removes none."""
        cdef Block scratch = Block(self.budget)
        self.budget.count(15 * self.size + 2 * <int64_t>self.node[self.size].first_extra)
        with nogil:
            self.sweep_backward(0, self.horizon)
            self.keep_within(limit, <int*>scratch.reserve((self.size + 1) * sizeof(int)))

    cdef double sweep_forward(self) except? -1 nogil:
        cdef const double* price = &self.price[0]
        cdef const int* extra = self.extra
        cdef const Node* nodes = self.node
        cdef const Node* node
        cdef double* forward = self.forward
        cdef double* running = self.running
        cdef double* direct = self.direct
        cdef double best, resting, shortest = INFINITY
        cdef int time, index, offset, begin, count
        running[0], direct[IDLE] = INFINITY, 0
        for time in range(self.horizon + 1):
            begin, best, resting = self.first_ending[time], INFINITY, INFINITY
            count, self.idle_until[time] = self.first_ending[time + 1] - begin, direct[IDLE]
            for offset in range(count):
                direct[offset] = forward[begin + offset]
                best = running[offset + 1] = min(best, direct[offset])
            for offset in range(0 if self.is_regular else count):
                resting = min(resting, direct[offset] if self.may_idle[begin + offset] else INFINITY)
            resting = best if self.is_regular else resting
            for index in range(self.first_starting[time], self.first_starting[time + 1]):
                node = &nodes[index]
                best = running[node.better]
                for offset in range(node.first_extra, node[1].first_extra):
                    best = min(best, direct[extra[offset]])
                forward[node.slot] = best + (node.cost + price[node.job])
            direct[IDLE] = min(direct[IDLE], resting)
            if time >= self.earliest_end and resting <= shortest and resting < INFINITY:
                shortest, self.path_end = resting, time
            self.budget.spend(5 * count + extras_at(self, time) + 10)
        return shortest

    cdef int sweep_backward(self, int since, int until) except -1 nogil:
        """Over the times from `until` down to `since`. Later ones keep the values of the last sweep."""
        cdef const double* price = &self.price[0]
        cdef const int* extra = self.extra
        cdef const Node* node
        cdef double* backward = self.backward
        cdef double* running = self.running
        cdef double* direct = self.direct
        cdef double best, through, resting
        cdef int time, index, offset, begin, count
        for time in range(until, since - 1, -1):
            begin, count = self.first_ending[time], self.first_ending[time + 1] - self.first_ending[time]
            for offset in range(count + 1):
                running[offset] = direct[offset + IDLE] = INFINITY
            best = resting = min(self.after_idle[time + 1], 0.0 if time >= self.earliest_end else INFINITY)
            for index in range(self.first_starting[time], self.first_starting[time + 1]):
                node = &self.node[index]
                through = (node.cost + price[node.job]) + backward[node.slot]
                running[node.better], best = min(running[node.better], through), min(best, through)
                for offset in range(node.first_extra, node[1].first_extra):
                    direct[extra[offset]] = min(direct[extra[offset]], through)
            self.after_idle[time], self.onward[time] = min(self.after_idle[time + 1], direct[IDLE]), best
            best = INFINITY
            for offset in range(count - 1, -1, -1):
                best = min(best, running[offset + 1])
                backward[begin + offset] = min(
                    best, direct[offset], resting if self.may_idle[begin + offset] else INFINITY
                )
            self.budget.spend(5 * count + extras_at(self, time) + 10)
        return 0

    cdef void trace_path(self, double shortest) noexcept nogil:
        """Walks back. After idle time, and at the end, `shortest` is the length of the path to look for."""
        cdef int job, time = self.path_end, slot = IDLE
        self.forget_path()
        while shortest < INFINITY:
            if slot == IDLE:
                slot = self.first_ending[time + 1] - 1
                while slot >= 0 and not (self.forward[slot] == shortest and self.may_idle[slot]):
                    slot -= 1
                if slot < 0:
                    return
                while slot < self.first_ending[time]:
                    time -= 1
            job = self.job_at[slot]
            time -= <int>self.jobs.job[job].duration
            self.visit(job, time)
            slot = self.best_tail(slot, time)
            if slot == IDLE:
                shortest = self.idle_until[time]
                time -= 1

    cdef int best_tail(self, int slot, int start) noexcept nogil:
        cdef const Node* node = &self.node[self.first_starting[start]]
        cdef int index, offset, begin = self.first_ending[start], best = IDLE
        cdef double length, least = INFINITY
        while node.slot != slot:
            node += 1
        for index in range(-node.better, node[1].first_extra - node.first_extra):
            offset = index + node.better if index < 0 else self.extra[node.first_extra + index]
            length = self.idle_until[start] if offset == IDLE else self.forward[begin + offset]
            if length < least:
                best, least = IDLE if offset == IDLE else begin + offset, length
        return best

    cdef void keep_within(self, double limit, int* kept_before) noexcept nogil:
        cdef int time, index, slot, begin, offset, tail, count = 0, extras = 0, first = 0
        cdef double through, before
        cdef Node node
        for slot in range(self.size):
            kept_before[slot] = count
            count += self.forward[slot] + self.backward[slot] <= limit
        kept_before[self.size], count = count, 0
        for time in range(self.horizon + 1):
            begin = self.first_ending[time]
            for index in range(first, self.first_starting[time + 1]):
                node = self.node[index]
                if kept_before[node.slot] == kept_before[node.slot + 1]:
                    continue
                through, self.node[count].first_extra = (
                    (node.cost + self.price[node.job]) + self.backward[node.slot], extras
                )
                for offset in range(node.first_extra, self.node[index + 1].first_extra):
                    tail = begin + self.extra[offset]
                    before = self.idle_until[time] if tail < begin else self.forward[tail]
                    self.extra[extras] = IDLE if tail < begin else kept_before[tail] - kept_before[begin]
                    extras += before + through <= limit and (tail < begin or kept_before[tail] < kept_before[tail + 1])
                self.node[count].job, self.node[count].cost = node.job, node.cost
                self.node[count].slot = kept_before[node.slot]
                self.node[count].better = kept_before[begin + node.better] - kept_before[begin]
                count += 1
            first, self.first_starting[time + 1] = self.first_starting[time + 1], count
        self.node[count].first_extra = extras
        for slot in range(self.size):
            index = kept_before[slot]
            self.job_at[index], self.may_idle[index] = self.job_at[slot], self.may_idle[slot]
            self.forward[index], self.backward[index] = self.forward[slot], self.backward[slot]
        for time in range(self.horizon + 2):
            self.first_ending[time] = kept_before[self.first_ending[time]]
        self.size = count

    def within(self, const int64_t[::1] first, const int64_t[::1] last):
        """A copy, in which the next `fix` removes the starts outside these windows."""
        cdef NeighbourGraph copy = NeighbourGraph(self.problem, self.budget, self.size, self.horizon)
        cdef size_t extras = self.node[self.size].first_extra * sizeof(int)
        cdef int time, index
        copy.adopt_prices(self.precedence_prices)
        with nogil:
            copy.extra = <int*>memcpy(copy.extra_block.reserve(extras + sizeof(int)), self.extra, extras)
            memcpy(copy.node, self.node, (self.size + 1) * sizeof(Node))
            memcpy(copy.job_at, self.job_at, self.size * sizeof(int))
            memcpy(copy.may_idle, self.may_idle, self.size)
            memcpy(copy.first_starting, self.first_starting, (self.horizon + 2) * sizeof(int))
            memcpy(copy.first_ending, self.first_ending, (self.horizon + 2) * sizeof(int))
            for time in range(self.horizon + 1):
                for index in range(self.first_starting[time], self.first_starting[time + 1]):
                    if not first[self.node[index].job] <= time <= last[self.node[index].job]:
                        copy.node[index].cost = INFINITY
        return copy

    def windows(self):
        """Each job's first and last start, or an empty range."""
        cdef int64_t[::1] first = np.full(self.jobs.count, self.horizon, dtype=np.int64)
        cdef int64_t[::1] last = np.full(self.jobs.count, -1, dtype=np.int64)
        cdef int time, index, job
        with nogil:
            for time in range(self.horizon + 1):
                for index in range(self.first_starting[time], self.first_starting[time + 1]):
                    job = self.node[index].job
                    first[job], last[job] = min(first[job], time), time
        return np.asarray(first), np.asarray(last)

    def survivors(self, int step=1):
        """A (job, start) matrix, at every `step`-th time, that is true for each variable not yet fixed."""
        cdef uint8_t[:, ::1] alive = np.zeros((self.jobs.count, self.horizon // step + 1), dtype=np.uint8)
        cdef int time, index
        for time in range(0, self.horizon + 1, step):
            for index in range(self.first_starting[time], self.first_starting[time + 1]):
                alive[self.node[index].job, time // step] = 1
        return np.asarray(alive).view(bool)

    def nodes(self):
        """After `fix`: each node's job and end, by end; the shortest path after it; and after idling to each time."""
        jobs = np.array(<int[:self.size + 1]>self.job_at, dtype=np.int64)[:self.size]
        counts = np.diff(np.asarray(<int[:self.horizon + 2]>self.first_ending))
        ends = np.repeat(np.arange(self.horizon + 1, dtype=np.int64), counts)
        after = np.array(<double[:self.size + 1]>self.backward)[:self.size]
        return jobs, ends, after, np.array(<double[:self.horizon + 1]>self.after_idle)

    def heads(self):
        """After `fix`, by start: where each time's nodes begin, their jobs, and whether they may follow idle time."""
        cdef int[::1] job = np.empty(self.size, dtype=np.intc)
        cdef uint8_t[::1] follows_idle = np.empty(self.size, dtype=np.uint8)
        cdef const Node* node
        cdef int index
        for index in range(self.size):
            node = &self.node[index]
            job[index] = node.job
            follows_idle[index] = <uint8_t>(
                node.first_extra < node[1].first_extra and self.extra[node.first_extra] == IDLE
            )
        first = np.array(<int[:self.horizon + 2]>self.first_starting)
        return first, np.asarray(job), np.asarray(follows_idle).view(bool)

    def least_lengths(self, int period):
        """After `fix`, by period of start and by job: the shortest path through such a node."""
        cdef double[:, ::1] least = np.full((self.horizon // period + 1, self.jobs.count), np.inf)
        cdef int time, index, job, slot
        for time in range(self.horizon + 1):
            for index in range(self.first_starting[time], self.first_starting[time + 1]):
                job, slot = self.node[index].job, self.node[index].slot
                least[time // period, job] = min(least[time // period, job], self.forward[slot] + self.backward[slot])
        return np.asarray(least)

    def look_ahead(
        self, const double[::1] multipliers, int since, int before, int until, double[::1] by_head, double[::1] by_time
    ):
        """Notes the shortest path on from each head and time from `since` up to `before`, the head included.

        The multipliers may differ from those of the last sweep only for jobs that cannot start after `until`.
        """
        cdef const Node* node
        cdef int index
        self.price[:], before = multipliers, <int>min(before, self.horizon + 1)
        with nogil:
            self.sweep_backward(since, min(max(until, before), self.horizon))
            for index in range(self.first_starting[since], self.first_starting[before]):
                node = &self.node[index]
                by_head[index] = (node.cost + self.price[node.job]) + self.backward[node.slot]
            for index in range(since, before):
                by_time[index] = self.onward[index]


cdef inline int64_t extras_at(NeighbourGraph graph, int time) noexcept nogil:
    """The tails that lie outside their heads' first stretches. Where urgency orders no jobs, those are most."""
    return graph.node[graph.first_starting[time + 1]].first_extra - graph.node[graph.first_starting[time]].first_extra
