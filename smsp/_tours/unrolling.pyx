"""Builds the `TourGraph` with a node for each job, level and slot that a path can reach."""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint8_t, uint64_t

from smsp._labels.label cimport add_to, words_for
from smsp._runtime.budget cimport Budget
from smsp._tours.graph cimport TourGraph, add_arc, close_node

import numpy as np

from smsp._tours.memories import Memories

_BYTES_PER_NODE = 80


def unroll(problem, levels, Budget budget):
    """An arc is left out if some third job can neither come before it nor after it."""
    windows, slots = levels.windows, levels.slots()
    nodes = float(((windows.latest - windows.release + 1.0).clip(min=0) * slots).sum())
    if nodes >= INT32_MAX:
        raise MemoryError
    with budget.holding(nodes * (_BYTES_PER_NODE + len(problem) / 4)):
        return Unroller(problem, levels, slots, budget).build()


@cython.final
cdef class Unroller:
    """A *cell* is a job at a level, and a *place* a slot of a cell. Both are numbered job by job."""

    cdef TourGraph graph
    cdef int depot, words, sink
    cdef bint waits
    cdef const int64_t[::1] first, last, opening, closing, slots, first_cell, first_place
    cdef const int64_t[:, ::1] lag, least_lag
    cdef const uint8_t[:, ::1] allowed, before
    cdef const double[:, ::1] cost, delay
    cdef const int64_t[::1] first_follower, follower
    # By place, its node; and by node, its job, level and slot.
    cdef const int64_t[::1] node_of, job_of, level_of, slot_of
    cdef uint8_t[::1] is_reached
    # By cell, with one more for the depot: the jobs that cannot come before it, and those that cannot come after it.
    cdef uint64_t[:, ::1] still_to_come, passed

    def __init__(self, problem, levels, slots, Budget budget):
        windows, self.graph = levels.windows, TourGraph(problem, Memories(levels.before), budget)
        self.depot, self.words, self.waits = <int>len(problem), words_for(len(problem)), levels.waits
        self.first, self.last = windows.release, windows.latest
        self.lag, self.least_lag = windows.lag, windows.least_lag
        self.opening, self.closing, self.slots = levels.opening, levels.closing, slots
        self.allowed, self.before, self.cost, self.delay = levels.allowed, levels.before, levels.cost, levels.delay
        tails, heads = np.nonzero(levels.allowed[:, :self.depot])
        self.first_follower, self.follower = np.searchsorted(tails, np.arange(self.depot + 2)), heads.copy()
        cells = (windows.latest - windows.release + 1).clip(min=0)
        self.first_cell, self.first_place = np.append(0, np.cumsum(cells)), np.append(0, np.cumsum(cells * slots))
        job = np.repeat(np.arange(self.depot), cells * slots)
        level, slot = np.divmod(np.arange(len(job)) - np.asarray(self.first_place)[job], slots[job])
        level += windows.release[job]
        by_node = np.lexsort((slot, level))
        self.node_of, self.sink = np.argsort(by_node) + 1, <int>(len(job) + 1)
        self.job_of, self.level_of, self.slot_of = job[by_node], level[by_node], slot[by_node]
        self.is_reached = np.zeros(self.sink + 1, dtype=np.uint8)
        self.still_to_come, self.passed = np.zeros((2, cells.sum() + 1, self.words), dtype=np.uint64)
        budget.count(200 * len(job))

    def build(self):
        cdef int node
        with nogil:
            self.list_other_jobs()
            self.add_source()
            for node in range(1, self.sink):
                self.add_node(node)
            self.graph.make_room(0)
            close_node(self.graph, self.depot)
        return self.graph

    cdef int list_other_jobs(self) except -1 nogil:
        cdef int64_t level, cell
        cdef int job, other
        for other in range(self.depot):
            add_to(&self.still_to_come[self.first_cell[self.depot], 0], other)
            add_to(&self.passed[self.first_cell[self.depot], 0], other)
        for job in range(self.depot):
            for level in range(self.first[job], self.last[job] + 1):
                cell = self.cell_of(job, level)
                for other in range(self.depot):
                    if other == job:
                        continue
                    if self.before[job, other] or self.first[other] + self.least_lag[other, job] > level:
                        add_to(&self.still_to_come[cell, 0], other)
                    if self.before[other, job] or level + self.least_lag[job, other] > self.last[other]:
                        add_to(&self.passed[cell, 0], other)
                self.graph.budget.spend(3 * self.depot)
        return 0

    cdef inline int64_t cell_of(self, int job, int64_t level) noexcept nogil:
        return self.first_cell[job] + level - self.first[job]

    cdef inline bint skips_a_job(self, int64_t tail, int64_t head) noexcept nogil:
        cdef int word
        for word in range(self.words):
            if self.still_to_come[tail, word] & self.passed[head, word]:
                return True
        return False

    cdef int add_source(self) except -1 nogil:
        cdef int64_t index
        cdef int job
        self.graph.make_room(self.depot)
        for index in range(self.first_follower[self.depot], self.first_follower[self.depot + 1]):
            job = <int>self.follower[index]
            self.connect(self.first_cell[self.depot], job, self.opening[job], -1, 0, self.cost[self.depot, job])
        close_node(self.graph, self.depot)
        return 0

    cdef int add_node(self, int node) except -1 nogil:
        cdef int job = <int>self.job_of[node - 1], head
        cdef int64_t level = self.level_of[node - 1], cell = self.cell_of(job, level), index
        cdef int64_t begin = self.first_follower[job], end = self.first_follower[job + 1]
        self.graph.make_room(end - begin + 1)
        if self.is_reached[node]:
            for index in range(begin, end):
                head = <int>self.follower[index]
                self.connect(
                    cell, head, level + self.lag[job, head], level, self.slot_of[node - 1] + 1,
                    self.cost[job, head] + <double>(self.closing[job] - level) * self.delay[job, head],
                )
            if self.allowed[job, self.depot] and level >= self.closing[job]:
                if not self.skips_a_job(cell, self.first_cell[self.depot]):
                    add_arc(self.graph, self.sink, 0)
            self.graph.budget.spend(15 * (end - begin))
        close_node(self.graph, job)
        return 0

    cdef inline void connect(
        self, int64_t tail, int job, int64_t level, int64_t tail_level, int64_t next_slot, double cost
    ) noexcept nogil:
        level = max(level, self.first[job]) if self.waits else level
        cdef int64_t slot = next_slot if level == tail_level else 0
        if not self.first[job] <= level <= self.last[job] or slot >= self.slots[job]:
            return
        if not self.skips_a_job(tail, self.cell_of(job, level)):
            node = self.node_of[self.first_place[job] + (level - self.first[job]) * self.slots[job] + slot]
            self.is_reached[node] = True
            add_arc(self.graph, <int>node, cost)
