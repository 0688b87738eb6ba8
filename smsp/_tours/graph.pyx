"""A relaxation of tours: the shortest path through jobs at rising *levels*, which may skip and repeat jobs.

The graph is explicit, so that fixing removes single arcs. Node 0 is the source and the last one the sink, and every
arc leads to a later node. A path pays the arcs' costs, and each job's multiplier.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t

from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np


@cython.final
cdef class TourGraph:
    def __init__(self, problem, Budget budget):
        self.problem, self.budget, self.depot = problem, budget, <int>len(problem)
        self.price, self.counts = np.zeros(self.depot + 1), np.zeros(self.depot, dtype=np.int64)
        self.node_block, self.length_block = Block(budget), Block(budget)
        self.head_block, self.cost_block = Block(budget), Block(budget)
        self.path = []
        self.make_room(0)
        self.node[0].first_arc = 0

    @property
    def size(self):
        return self.arc_count

    @property
    def starts(self):
        """Of the last shortest path, if that runs each job once."""
        return self.problem.earliest_starts(self.order())

    def order(self):
        return np.array(self.path, dtype=np.int64)

    cdef int make_room(self, int64_t arcs) except -1 nogil:
        """For one more node with so many arcs. Pointers into the graph become invalid."""
        if self.arc_count + arcs >= INT32_MAX:
            with gil:
                raise MemoryError
        self.node = <Node*>self.node_block.reserve((self.node_count + 2) * sizeof(Node))
        self.head = <int*>self.head_block.reserve((self.arc_count + arcs) * sizeof(int))
        self.cost = <double*>self.cost_block.reserve((self.arc_count + arcs) * sizeof(double))
        return 0

    def shortest_path(self, const double[::1] multipliers):
        self.price[:self.depot] = multipliers
        if not self.node_count:
            return INFINITY
        with nogil:
            self.sweep_backward()
        self.trace_path()
        return self.onward[0]

    def fix(self, double limit):
        """Removes each node and arc on no path within `limit`, under the last multipliers."""
        cdef Block forward_block = Block(self.budget), name_block = Block(self.budget)
        if self.node_count:
            with nogil:
                self.keep_within(
                    limit,
                    <double*>forward_block.reserve(self.node_count * sizeof(double)),
                    <int*>name_block.reserve(self.node_count * sizeof(int)),
                )

    def listed(self):
        """After `fix`: each node's job and first arc, and each arc's head and what it adds to the shortest path."""
        cdef int[::1] job = np.empty(self.node_count, dtype=np.intc), first = np.zeros(self.node_count + 1, np.intc)
        cdef int[::1] head = np.empty(self.arc_count, dtype=np.intc)
        cdef double[::1] reduced = np.empty(self.arc_count)
        cdef int node, arc
        for node in range(self.node_count):
            job[node], first[node + 1] = self.node[node].job, self.node[node + 1].first_arc
            for arc in range(first[node], first[node + 1]):
                head[arc] = self.head[arc]
                reduced[arc] = self.cost[arc] + self.onward[head[arc]] + self.price[job[node]] - self.onward[node]
        self.budget.count(8 * <int64_t>self.arc_count)
        return np.asarray(job), np.asarray(first), np.asarray(head), np.asarray(reduced)

    cdef int sweep_backward(self) except -1 nogil:
        self.onward = <double*>self.length_block.reserve(self.node_count * sizeof(double))
        cdef double* onward = self.onward
        cdef const Node* node = self.node
        cdef const int* head = self.head
        cdef const double* cost = self.cost
        cdef int64_t index, arc, last, other, counted = self.arc_count
        cdef double one, two
        onward[self.node_count - 1] = 0
        for index in range(self.node_count - 2, -1, -1):
            one, two, arc, last = INFINITY, INFINITY, node[index].first_arc, node[index + 1].first_arc - 1
            # Two chains of minima run at once.
            while arc <= last:
                other = min(arc + 1, last)
                one, two = min(one, cost[arc] + onward[head[arc]]), min(two, cost[other] + onward[head[other]])
                arc += 2
            onward[index] = min(one, two) + self.price[node[index].job]
            if index & 0xFFF == 0:
                self.budget.spend(6 * min(self.node_count - index, 0x1000) + counted - node[index].first_arc)
                counted = node[index].first_arc
        return 0

    cdef int trace_path(self) except -1:
        cdef int arc, best, node = 0
        self.path = []
        while self.onward[0] < INFINITY:
            best = self.node[node].first_arc
            for arc in range(best + 1, self.node[node + 1].first_arc):
                if self.cost[arc] + self.onward[self.head[arc]] < self.cost[best] + self.onward[self.head[best]]:
                    best = arc
            node = self.head[best]
            if node == self.node_count - 1:
                break
            self.path.append(self.node[node].job)
        self.counts = np.bincount(self.order(), minlength=self.depot)
        return 0

    cdef int keep_within(self, double limit, double* forward, int* name) except -1 nogil:
        """Compacts the graph in place. If a limit interrupts this, the graph is left empty and must not be used."""
        cdef int count = self.node_count, kept = 0, arcs = 0, index, arc, head, first_arc, end = 0
        cdef double length
        self.node_count = self.arc_count = 0
        self.budget.fill(forward, count, INFINITY)
        forward[0] = 0
        for index in range(count):
            first_arc, arc, end = arcs, end, self.node[index + 1].first_arc
            if index & 0xFFF == 0:
                self.budget.spend(10 * min(count - index, 0x1000))
            if forward[index] == INFINITY:
                continue
            forward[index] += self.price[self.node[index].job]
            self.budget.spend(4 * (end - arc))
            for arc in range(arc, end):
                head, length = self.head[arc], forward[index] + self.cost[arc]
                if length + self.onward[head] <= limit and self.onward[head] < INFINITY:
                    self.head[arcs], self.cost[arcs] = head, self.cost[arc]
                    forward[head] = min(forward[head], length)
                    arcs += 1
            name[index], self.node[kept] = kept, Node(self.node[index].job, first_arc)
            self.onward[kept] = self.onward[index]
            kept += 1
        if forward[count - 1] < INFINITY:
            for arc in range(arcs):
                self.head[arc] = name[self.head[arc]]
            self.node_count, self.arc_count = kept, arcs
        self.node[self.node_count].first_arc = self.arc_count
        self.head = <int*>self.head_block.resize(self.arc_count * sizeof(int))
        self.cost = <double*>self.cost_block.resize(self.arc_count * sizeof(double))
        return 0
