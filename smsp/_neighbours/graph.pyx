"""The relaxation in which no two neighbours are in a dominated order, at little more than O(1) a node.

The nodes that end at one time are sorted so that a job may follow a first stretch of them, and few others. Its best
tail is then mostly a running minimum. `pairing.pyx` builds the graph. Every duration must be positive.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from smsp._lagrangian.curves cimport Curves, charged_cost
from smsp._lagrangian.job_graph cimport JobGraph
from smsp._neighbours.backward cimport length_through, step_back, work_at
from smsp._neighbours.compaction cimport keep_within
from smsp._problem.jobs cimport Jobs
from smsp._runtime.budget cimport STRETCH, Block, Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.threads cimport run_pieces

import numpy as np

from smsp._problem.timing import NO_WAITING

# Of the nodes, so that both passes take as long.
cdef double FORWARD_SHARE = 0.6


@cython.final
cdef class NeighbourGraph(JobGraph):
    def __init__(self, problem, Budget budget, int64_t size, int horizon, int shift=0, cell_prices=None):
        """Room for `size` nodes that end by `horizon`. With a `shift`, times are cells: see `cells.pxd`."""
        if size >= 2**31 - 2:
            raise MemoryError
        super().__init__(problem, budget, Jobs(problem), len(problem))
        self.size, self.horizon, self.earliest_end = size, horizon, problem.earliest_end >> shift
        self.cell_prices, self.refund = cell_prices, cell_prices * (2.0**shift) if shift else np.zeros(horizon + 1)
        cdef const double[::1] prices = cell_prices if shift else self.refund
        self.cells = Cells(shift, &prices[0])
        self.longest, self.rows = (problem.duration.max() >> shift) + (shift > 0), self.jobs.count << (shift > 0)
        self.blocks, self.is_regular = [], NO_WAITING.applies(problem)
        self.node_block, self.extra_block, self.job_block = Block(budget), Block(budget), Block(budget)
        self.idle_block, self.forward_block, self.backward_block = Block(budget), Block(budget), Block(budget)
        self.resize()
        self.first_starting = <int*>self.allocate(horizon, sizeof(int))
        self.first_ending = <int*>self.allocate(horizon, sizeof(int))
        self.idle_until = <double*>self.allocate(horizon, sizeof(double))
        self.after_idle = <double*>self.allocate(horizon, sizeof(double))
        self.traced = <Visit*>self.allocate(horizon, sizeof(Visit))
        # With a cache line between them, as they are for different threads.
        self.forward_scratch = <double*>self.allocate(4 * <size_t>self.rows + 32, sizeof(double))
        self.backward_scratch = self.forward_scratch + 2 * <size_t>self.rows + 16
        self.idle_until[0], self.after_idle[horizon + 1] = 0, INFINITY

    cdef void* allocate(self, size_t count, size_t size) except NULL:
        cdef Block block = Block(self.budget)
        self.blocks.append(block)
        return block.reserve((count + 3) * size)

    cdef int resize(self) except -1:
        cdef size_t count = self.size + 1
        self.node = <Node*>self.node_block.resize(count * sizeof(Node))
        self.job_at = <int*>self.job_block.resize(count * sizeof(int))
        self.may_idle = <uint8_t*>self.idle_block.resize(count)
        self.forward = <double*>self.forward_block.resize(count * sizeof(double))
        self.backward = <double*>self.backward_block.resize(count * sizeof(double))
        return 0

    @property
    def shift(self):
        return self.cells.shift

    def shortest_path(self, const double[::1] multipliers):
        self.price[:], self.middle = multipliers, 0
        while self.middle < self.horizon and self.first_starting[self.middle] < FORWARD_SHARE * <double>self.size:
            self.middle += <int>min(self.horizon // 256 + 1, self.horizon - self.middle)
        run_pieces(self.budget, sweep_to_middle, <void*>self, 2)
        return self.join_halves()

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
        self.budget.count(15 * self.size + 2 * <int64_t>self.node[self.size].first_extra)
        run_pieces(self.budget, sweep_from_middle, <void*>self, 2)
        keep_within(self, limit)
        self.extra = <int*>self.extra_block.resize((self.node[self.size].first_extra + 1) * sizeof(int))
        self.resize()

    cdef int sweep_half(self, bint is_later, bint is_backward) except -1 nogil:
        cdef int since = self.middle * is_later, before = <int>(self.horizon + 1) if is_later else self.middle
        return self.sweep_backward(since, before) if is_backward else self.sweep_forward(since, before)

    cdef int sweep_forward(self, int since, int before) except -1 nogil:
        cdef const double* price = &self.price[0]
        cdef const int* extra = self.extra
        cdef const Node* nodes = self.node
        cdef const Node* node
        cdef double* forward = self.forward
        # By offset among the tails: the shortest path up to any before that one, and up to it.
        cdef double* running = self.forward_scratch
        cdef double* direct = running + self.rows + 1 - IDLE
        cdef double best, resting, shortest = INFINITY
        cdef int time, index, offset, begin, count, end = 0
        cdef int64_t work = 0
        running[0], direct[IDLE] = INFINITY, self.idle_until[since]
        for time in range(since, before):
            begin, best, resting = self.first_ending[time], INFINITY, INFINITY
            count = self.first_ending[time + 1] - begin
            for offset in range(count):
                direct[offset] = forward[begin + offset]
                best = running[offset + 1] = min(best, direct[offset])
            for offset in range(0 if self.is_regular else count):
                resting = min(resting, direct[offset] if self.may_idle[begin + offset] else INFINITY)
            resting = (best if self.is_regular else resting) - self.refund[time]
            for index in range(self.first_starting[time], self.first_starting[time + 1]):
                node = &nodes[index]
                best = running[node.better]
                for offset in range(node.first_extra, node[1].first_extra):
                    best = min(best, direct[extra[offset]])
                forward[node.slot] = best + (node.cost + price[node.job])
            direct[IDLE] = self.idle_until[time + 1] = min(direct[IDLE], resting)
            if time >= self.earliest_end and resting <= shortest:
                shortest, end = resting, time
            if (work := work + work_at(self, time)) > STRETCH:
                work = self.budget.spend(work)
        self.shortest_early, self.early_end = shortest, end
        return self.budget.spend(work)

    cdef int sweep_backward(self, int since, int before) except -1 nogil:
        cdef double after_idle = self.after_idle[before]
        cdef int64_t work = 0
        cdef int time
        for time in range(before - 1, since - 1, -1):
            step_back(self, time, &self.price[0], self.backward, -1, self.backward_scratch, &after_idle)
            self.after_idle[time] = after_idle
            if (work := work + work_at(self, time)) > STRETCH:
                work = self.budget.spend(work)
        return self.budget.spend(work)

    cdef double join_halves(self) except? -1:
        """Traces the shortest path, and returns its length. It ends before the middle, idles there or runs a job."""
        cdef int index, slot, middle = self.middle
        cdef double length, shortest = self.idle_until[middle] + self.after_idle[middle]
        self.crossing, self.first_traced, self.end_traced = IDLE, middle, middle
        for index in range(self.first_starting[max(middle - self.longest, 0)], self.first_starting[middle]):
            slot = self.node[index].slot
            if slot >= self.first_ending[middle] and (length := self.forward[slot] + self.backward[slot]) < shortest:
                shortest, self.crossing = length, slot
        if self.shortest_early < shortest:
            self.trace_back(IDLE, self.early_end, shortest := self.shortest_early)
        elif shortest < INFINITY:
            run_pieces(self.budget, trace_from_middle, <void*>self, 2)
        self.forget_path()
        for index in range(self.end_traced - 1, self.first_traced - 1, -1):
            self.visit(self.traced[index].job, <int64_t>self.traced[index].start << self.cells.shift)
        return shortest

    cdef void trace_half(self, bint is_later) noexcept nogil:
        cdef int time = self.middle
        while self.crossing >= self.first_ending[time + 1]:
            time += 1
        if is_later:
            self.trace_onward(self.crossing, time)
        else:
            self.trace_back(self.crossing, time - (self.crossing == IDLE), self.idle_until[time])

    cdef void trace_onward(self, int slot, int time) noexcept nogil:
        """The jobs behind a slot, or behind idle time, that ends then."""
        cdef const Node* node
        cdef int head, place = self.middle
        while True:
            while slot == IDLE and self.after_idle[time + 1] == self.after_idle[time]:
                time += 1
            head = self.best_head(slot, time, self.after_idle[time] if slot == IDLE else self.backward[slot])
            if head >= 0:
                node = &self.node[head]
                self.traced[place] = Visit(node.job, time)
                slot, time = node.slot, self.end_of(node, time)
                place += 1
            elif self.backward[slot] == self.after_idle[time + 1] - self.refund[time]:
                slot = IDLE
                time += 1
            else:
                break
        self.end_traced = place

    cdef int best_head(self, int slot, int time, double length) noexcept nogil:
        """The node that may follow the slot on a path of this length, or -1."""
        cdef const Node* node
        cdef int index, place, offset = <int>IDLE if slot == IDLE else slot - self.first_ending[time]
        for index in range(self.first_starting[time], self.first_starting[time + 1]):
            node = &self.node[index]
            if length_through(node.cost, self.price[node.job], self.backward[node.slot]) == length:
                if 0 <= offset < node.better:
                    return index
                for place in range(node.first_extra, node[1].first_extra):
                    if self.extra[place] == offset:
                        return index
        return -1

    cdef void trace_back(self, int slot, int time, double shortest) noexcept nogil:
        """From a slot that ends then. With IDLE, from the last that ends by then on a path of this length."""
        cdef const Node* node
        cdef int place = self.middle
        while time >= 0:
            if slot == IDLE:
                slot = self.idling_slot(time, shortest)
                time -= slot == IDLE
                continue
            time -= <int>(self.jobs.job[self.job_at[slot]].duration >> self.cells.shift)
            if (node := self.node_in(slot, time)) == NULL:
                time -= 1
                node = self.node_in(slot, time)
            place -= 1
            self.traced[place] = Visit(node.job, time)
            slot, shortest = self.best_tail(node, time), self.idle_until[time]
            time -= slot == IDLE
        self.first_traced = place

    cdef int idling_slot(self, int time, double shortest) noexcept nogil:
        """One that ends then, and idles on a path of this length. IDLE if there is none."""
        cdef int slot
        for slot in range(self.first_ending[time + 1] - 1, self.first_ending[time] - 1, -1):
            if self.forward[slot] - self.refund[time] == shortest and self.may_idle[slot]:
                return slot
        return IDLE

    cdef const Node* node_in(self, int slot, int start) noexcept nogil:
        """NULL if it does not start then."""
        cdef int index
        for index in range(self.first_starting[start], self.first_starting[start + 1]):
            if self.node[index].slot == slot:
                return &self.node[index]
        return NULL

    cdef int end_of(self, const Node* node, int start) noexcept nogil:
        cdef int end = start + <int>(self.jobs.job[node.job].duration >> self.cells.shift)
        return end + (node.slot >= self.first_ending[end + 1])

    cdef int best_tail(self, const Node* node, int start) noexcept nogil:
        cdef int index, offset, begin = self.first_ending[start], best = IDLE
        cdef double length, least = INFINITY
        for index in range(begin, begin + node.better):
            if self.forward[index] < least:
                best, least = index, self.forward[index]
        for index in range(node.first_extra, node[1].first_extra):
            offset = self.extra[index]
            length = self.idle_until[start] if offset == IDLE else self.forward[begin + offset]
            if length < least:
                best, least = IDLE if offset == IDLE else begin + offset, length
        return best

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


cdef int sweep_to_middle(void* graph, int half) except -1 nogil:
    return (<NeighbourGraph>graph).sweep_half(half, half)


cdef int sweep_from_middle(void* graph, int half) except -1 nogil:
    return (<NeighbourGraph>graph).sweep_half(half, not half)


cdef int trace_from_middle(void* graph, int is_later) except -1 nogil:
    (<NeighbourGraph>graph).trace_half(is_later)
    return 0
