"""Sublimation (Ibaraki and Nakamura, 1994): splits nodes so that every path runs some chosen jobs exactly once.

A copy of a node knows which of the chosen jobs are done. Outside a job's surviving window that is the same for all
paths, so nodes there do not split, and jobs with windows apart cost no more together than each alone.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from smsp._budget cimport Block
from smsp._exact._graph cimport Graph, close_node, length

import numpy as np

MAX_TRACKED = 64


# What the paths after a node do with the tracked jobs: some path runs those in `may`, all run those in `must`.
cdef struct Future:
    uint64_t may
    uint64_t must


cdef struct Copy:
    uint64_t done
    double shortest
    int arcs
    int cell


cdef struct Arc:
    int tail
    int copy


def track(Graph graph, const int64_t[::1] jobs, double limit, int64_t max_size):
    """The refined graph within `limit`, or None once it passes `max_size`. `graph` must have just been fixed."""
    cdef Splitter splitter = Splitter(graph, jobs, limit)
    cdef int node
    with nogil:
        splitter.find_futures()
        for node in range(1, graph.node_count):
            splitter.split(node)
            if splitter.new.node_count + <int64_t>splitter.new.arc_count > max_size:
                with gil:
                    return None
    if splitter.first_copy[graph.node_count - 1] == splitter.new.node_count:
        return graph.empty_like()
    return splitter.new


@cython.final
cdef class Splitter:
    cdef Graph old, new
    cdef double limit
    cdef uint64_t tracked
    cdef uint64_t[::1] bit
    cdef Block future_block, first_block, done_block, copy_block, arc_block, cell_block
    cdef Future* future
    # The copies of old node v are the new nodes first_copy[v] up to first_copy[v + 1].
    cdef int* first_copy
    cdef uint64_t* done
    # A hash table from `done` to a copy of the node in hand, plus one. Empty between nodes.
    cdef int* cell
    cdef size_t cell_count

    def __init__(self, Graph graph, const int64_t[::1] jobs, double limit):
        cdef int index
        if len(jobs) > MAX_TRACKED:
            raise ValueError("too many jobs to track at once")
        self.old, self.new, self.limit = graph, graph.empty_like(), limit
        self.bit = np.zeros(graph.idle + 1, dtype=np.uint64)
        for index in range(len(jobs)):
            self.bit[jobs[index]] = <uint64_t>1 << index
            self.tracked |= self.bit[jobs[index]]
        self.future_block, self.first_block, self.done_block, self.copy_block, self.arc_block, self.cell_block = [
            Block(graph.budget) for _ in range(6)
        ]
        self.future = <Future*>self.future_block.reserve(graph.node_count * sizeof(Future))
        self.first_copy = <int*>self.first_block.reserve((graph.node_count + 1) * sizeof(int))
        self.done = <uint64_t*>self.done_block.reserve(sizeof(uint64_t))
        self.new.make_room(1, 0)
        close_node(self.new, graph.idle, 0, 0, 0)
        self.first_copy[0], self.first_copy[1], self.done[0] = 0, 1, 0

    cdef int find_futures(self) except -1 nogil:
        cdef Future* future = self.future
        cdef uint64_t bit
        cdef int node, arc, tail
        for node in range(self.old.node_count):
            future[node] = Future(0, self.tracked)
        future[self.old.node_count - 1].must = 0
        for node in range(self.old.node_count - 1, 0, -1):
            bit = self.bit[self.old.node[node].job]
            for arc in range(self.old.node[node].first_arc, self.old.node[node + 1].first_arc):
                tail = self.old.tail[arc]
                future[tail].may |= future[node].may | bit
                future[tail].must &= future[node].must | bit
            self.old.budget.spend(4)
        return 0

    cdef int split(self, int node) except -1 nogil:
        cdef int first_arc = self.old.node[node].first_arc, end_arc = self.old.node[node + 1].first_arc
        cdef int arc, tail, copy, copy_count = 0, arc_count = 0
        cdef size_t most = 0
        for arc in range(first_arc, end_arc):
            most += self.first_copy[self.old.tail[arc] + 1] - self.first_copy[self.old.tail[arc]]
        cdef Copy* copies = <Copy*>self.copy_block.reserve(most * sizeof(Copy))
        cdef Arc* arcs = <Arc*>self.arc_block.reserve(most * sizeof(Arc))
        cdef size_t cell, cell_mask = self.cells_for(most) - 1
        cdef uint64_t done, bit = self.bit[self.old.node[node].job]
        cdef uint64_t barred = self.future[node].must, needed = self.tracked & ~self.future[node].may
        cdef double through = length(self.old, node) + self.old.backward[node]
        for arc in range(first_arc, end_arc):
            for tail in range(self.first_copy[self.old.tail[arc]], self.first_copy[self.old.tail[arc] + 1]):
                done = self.done[tail] | bit
                if self.new.forward[tail] + through > self.limit or self.done[tail] & bit | done & barred | needed & ~done:
                    continue
                cell = (done * 0x9E3779B97F4A7C15ULL >> 32) & cell_mask
                while self.cell[cell] and copies[self.cell[cell] - 1].done != done:
                    cell = (cell + 1) & cell_mask
                if not self.cell[cell]:
                    copies[copy_count] = Copy(done, INFINITY, 0, cell)
                    copy_count += 1
                    self.cell[cell] = copy_count
                copy = self.cell[cell] - 1
                copies[copy].shortest = min(copies[copy].shortest, self.new.forward[tail])
                copies[copy].arcs += 1
                arcs[arc_count] = Arc(tail, copy)
                arc_count += 1
        self.append(node, copies, copy_count, arcs, arc_count)
        return self.old.budget.spend(4 * most + 8)

    cdef size_t cells_for(self, size_t entries) except 0 nogil:
        """A power of two that leaves the table at most half full."""
        cdef size_t count = 2
        while count < 2 * entries:
            count *= 2
        if count > self.cell_count:
            self.cell, self.cell_count = <int*>self.cell_block.reserve(count * sizeof(int)), count
            memset(self.cell, 0, count * sizeof(int))
        return count

    cdef int append(self, int node, Copy* copies, int copy_count, const Arc* arcs, int arc_count) except -1 nogil:
        cdef int index
        cdef Copy* copy
        self.new.make_room(copy_count, arc_count)
        self.done = <uint64_t*>self.done_block.reserve(self.new.node_room * sizeof(uint64_t))
        for index in range(copy_count):
            copy = &copies[index]
            self.cell[copy.cell], self.done[self.new.node_count] = 0, copy.done
            # From here on `arcs` is where the copy's next arc goes.
            copy.arcs, self.new.arc_count = self.new.arc_count, self.new.arc_count + copy.arcs
            close_node(
                self.new, self.old.node[node].job, self.old.end[node], self.old.node[node].cost,
                copy.shortest + length(self.old, node),
            )
        for index in range(arc_count):
            copy = &copies[arcs[index].copy]
            self.new.tail[copy.arcs] = arcs[index].tail
            copy.arcs += 1
        self.first_copy[node + 1] = self.new.node_count
        return 0
