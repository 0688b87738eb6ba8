"""Splits the nodes of a `TourGraph` by what their paths remember (Baldacci, Mingozzi and Roberti, 2011).

A path remembers a job for as long as all the jobs that follow have it among their neighbours. It may not run that job
again, nor one that must come before it.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t

from smsp._runtime.budget cimport Block
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport lowest_bit
from smsp._tours.graph cimport TourGraph, add_arc, close_node

import numpy as np

MOST_NEIGHBOURS = 32


# The copies of one old node are chained by `next`, which ends with -1.
cdef struct Copy:
    double forward
    uint32_t memory
    int next
    int node


def remember(TourGraph graph, neighbours, before, double limit, double detailed):
    """The graph of the paths within `limit`. One that is longer than `detailed` forgets all that it can.

    `neighbours[j, i]` says that a path at job j goes on remembering job i. `graph` must have just been fixed.
    """
    cdef Splitter splitter = Splitter(graph, neighbours, before, limit, detailed)
    cdef int node, arc
    with nogil:
        for node in range(graph.node_count):
            splitter.split(node)
        for arc in range(splitter.new.arc_count):
            splitter.new.head[arc] = splitter.copy[splitter.new.head[arc]].node
    return splitter.new if splitter.first_copy[graph.node_count - 1] >= 0 else TourGraph(graph.problem, graph.budget)


@cython.final
cdef class Splitter:
    cdef TourGraph old, new
    cdef double limit, detailed
    # By job: the job of each bit of its memory; the bit of each job, or 0; and the bits that bar each job.
    cdef const int64_t[:, ::1] neighbour
    cdef const uint32_t[:, ::1] bit, barring
    cdef Block first_block, copy_block
    cdef int* first_copy
    cdef Copy* copy
    cdef int copies

    def __init__(self, TourGraph graph, neighbours, before, double limit, double detailed):
        cdef int node
        self.old, self.new, self.limit, self.detailed = graph, TourGraph(graph.problem, graph.budget), limit, detailed
        neighbours, bars = np.pad(neighbours, (0, 1)), np.pad(before.T | np.eye(len(before), dtype=bool), (0, 1))
        bit = neighbours << np.maximum(np.cumsum(neighbours, axis=1) - 1, 0)
        self.neighbour = np.argsort(~neighbours, axis=1, kind="stable")
        self.bit, self.barring = bit.astype(np.uint32), (bit.astype(float) @ bars).astype(np.uint32)
        graph.budget.count(50 * bit.size)
        self.first_block, self.copy_block = Block(graph.budget), Block(graph.budget)
        self.first_copy = <int*>self.first_block.reserve(graph.node_count * sizeof(int))
        for node in range(graph.node_count):
            self.first_copy[node] = -1
        self.copy = <Copy*>self.copy_block.reserve(sizeof(Copy))
        self.reach(0, 0, 0)

    cdef int split(self, int node) except -1 nogil:
        cdef int job = self.old.node[node].job, number = self.first_copy[node], arc, head, follower
        cdef int begin = self.old.node[node].first_arc, end = self.old.node[node + 1].first_arc
        cdef double forward, length, through
        cdef uint32_t memory
        while number >= 0:
            self.new.make_room(end - begin)
            self.copy = <Copy*>self.copy_block.reserve((<int64_t>self.copies + end - begin) * sizeof(Copy))
            forward, memory = self.copy[number].forward + self.old.price[job], self.copy[number].memory
            for arc in range(begin, end):
                head, length = self.old.head[arc], forward + self.old.cost[arc]
                through, follower = length + self.old.onward[head], self.old.node[head].job
                if through <= self.limit and not memory & self.barring[job, follower]:
                    head = self.reach(head, self.after(job, memory, follower) if through <= self.detailed else 0, length)
                    add_arc(self.new, head, self.old.cost[arc])
            self.copy[number].node, number = self.new.node_count, self.copy[number].next
            close_node(self.new, job)
            self.old.budget.spend(40 + 25 * (end - begin))
        return 0

    cdef inline uint32_t after(self, int job, uint32_t memory, int follower) noexcept nogil:
        cdef uint32_t kept = self.bit[follower, job]
        while memory:
            kept |= self.bit[follower, self.neighbour[job, lowest_bit(memory)]]
            memory &= memory - 1
        return kept

    cdef inline int reach(self, int node, uint32_t memory, double forward) noexcept nogil:
        """The number of the node's copy with this memory."""
        cdef int number = self.first_copy[node]
        while number >= 0 and self.copy[number].memory != memory:
            number = self.copy[number].next
        if number < 0:
            number, self.copies = self.copies, <int>(self.copies + 1)
            self.copy[number], self.first_copy[node] = Copy(INFINITY, memory, self.first_copy[node], -1), number
        self.copy[number].forward = min(self.copy[number].forward, forward)
        return number
