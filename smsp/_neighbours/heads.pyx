"""Lists the nodes of a graph of neighbours by start, for a guide."""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._neighbours.backward cimport length_through
from smsp._neighbours.graph cimport IDLE, NeighbourGraph, Node
from smsp._runtime.threads cimport MOST_PIECES, run_pieces

import numpy as np


def heads_of(NeighbourGraph graph, int period):
    """After `fix`: each node's job, and the shortest path on from it, itself included.

    Also where each time's nodes begin; which may follow idle time; and by period and job, the shortest path through
    any. On cells, the nodes' jobs are rows.
    """
    cdef Heads heads = Heads(graph, period)
    run_pieces(graph.budget, list_piece, <void*>heads, MOST_PIECES)
    first = np.array(<int[:graph.horizon + 2]>graph.first_starting)
    after_idle = np.flatnonzero(np.asarray(heads.follows_idle).view(bool))
    return np.asarray(heads.job), np.asarray(heads.onward), first, after_idle, np.asarray(heads.least)


cdef int list_piece(void* heads, int piece) except -1 nogil:
    (<Heads>heads).list_periods((<Heads>heads).graph, piece)
    return 0


@cython.final
cdef class Heads:
    cdef NeighbourGraph graph
    cdef int period
    cdef int[::1] job
    cdef double[::1] onward
    cdef uint8_t[::1] follows_idle
    cdef double[:, ::1] least

    def __init__(self, NeighbourGraph graph, int period):
        self.graph, self.period = graph, period
        self.job, self.onward = np.empty(graph.size, dtype=np.intc), np.empty(graph.size)
        self.follows_idle = np.empty(graph.size, dtype=np.uint8)
        self.least = np.full((graph.horizon // period + 1, graph.jobs.count), np.inf)

    cdef void list_periods(self, NeighbourGraph graph, int piece) noexcept nogil:
        cdef int64_t since = self.least.shape[0] * piece // MOST_PIECES * self.period
        cdef int64_t before = self.least.shape[0] * (piece + 1) // MOST_PIECES * self.period
        cdef const Node* node
        cdef double* row
        cdef bint follows_idle
        cdef int time, index, job, cells
        for time in range(<int>min(since, graph.horizon + 1), <int>min(before, graph.horizon + 1)):
            row = &self.least[time // self.period, 0]
            for index in range(graph.first_starting[time], graph.first_starting[time + 1]):
                node = &graph.node[index]
                job = node.job
                if graph.cells.shift:
                    cells = <int>(graph.jobs.job[job].duration >> graph.cells.shift)
                    job = 2 * job + graph.end_of(node, time) - time - cells
                self.job[index] = job
                self.onward[index] = length_through(node.cost, graph.price[node.job], graph.backward[node.slot])
                follows_idle = node.first_extra < node[1].first_extra and graph.extra[node.first_extra] == IDLE
                self.follows_idle[index] = <uint8_t>follows_idle
                row[node.job] = min(row[node.job], graph.forward[node.slot] + graph.backward[node.slot])
