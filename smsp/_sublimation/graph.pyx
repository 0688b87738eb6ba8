"""The relaxation as an explicit acyclic graph, whose arcs can be fixed one by one and whose nodes can be split.

Nodes are in order of their end. The first is the source and the last the sink; both count as idle. An empty graph
has no nodes at all. `forward` holds the shortest path up to and including each node and `backward` the shortest
after it, under the multipliers in `price`.
"""

cimport cython
from libc.stdint cimport int64_t

from smsp._dominance.moves cimport ordering_of
from smsp._lagrangian.curves cimport charged_cost
from smsp._lagrangian.job_graph cimport JobGraph
from smsp._problem.jobs cimport Jobs, cost_at
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

from smsp._dominance.order import ranks
from smsp._problem.narrowing import precedence_table
from smsp._runtime.tables import infinities


@cython.final
cdef class Graph(JobGraph):
    def __init__(self, problem, Budget budget, Jobs jobs=None):
        super().__init__(problem, budget, jobs or Jobs(problem), len(problem) + 1)
        self.idle = self.jobs.count
        self.rank, self.precedes = ranks(problem), precedence_table(problem)
        self.ordering = ordering_of(self.jobs, self.rank, self.precedes)
        self.node_block, self.end_block, self.tail_block = Block(budget), Block(budget), Block(budget)
        self.forward_block, self.backward_block = Block(budget), Block(budget)
        self.resize(0, 0)
        self.node[0].first_arc = 0

    @property
    def size(self):
        return self.node_count + <int64_t>self.arc_count

    cdef Graph empty_like(self):
        cdef Graph graph = Graph(self.problem, self.budget, self.jobs)
        graph.price[:] = self.price
        graph.adopt_prices(self.precedence_prices)
        return graph

    cdef int make_room(self, int64_t nodes, int64_t arcs) except -1 nogil:
        """For this many more. Pointers into the graph become invalid."""
        nodes += self.node_count
        arcs += self.arc_count
        if nodes > self.node_room or arcs > self.arc_room:
            self.resize(nodes + nodes // 4 + 1024, arcs + arcs // 4 + 1024)
        return 0

    cdef int resize(self, int64_t nodes, int64_t arcs) except -1 nogil:
        if max(nodes, arcs) >= 2147483647:
            with gil:
                raise MemoryError
        self.node = <Node*>self.node_block.resize((nodes + 1) * sizeof(Node))
        self.end = <int*>self.end_block.resize(nodes * sizeof(int))
        self.forward = <double*>self.forward_block.resize(nodes * sizeof(double))
        self.backward = <double*>self.backward_block.resize(nodes * sizeof(double))
        self.tail = <int*>self.tail_block.resize(arcs * sizeof(int))
        self.node_room, self.arc_room = <int>nodes, <int>arcs
        return 0

    def shortest_path(self, const double[::1] multipliers):
        self.price[:self.idle] = multipliers
        if not self.node_count:
            return INFINITY
        with nogil:
            self.sweep_forward()
            self.trace_path()
        return self.forward[self.node_count - 1]

    def charge(self, prices):
        cdef int node, job
        self.adopt_prices(prices)
        with nogil:
            for node in range(self.node_count):
                job = self.node[node].job
                if job != self.idle:
                    self.node[node].cost = charged_cost(&self.curves, &self.jobs.job[job], job, start_of(self, node))

    def fix(self, double limit):
        """Removes each node and arc on no path within `limit`, under the last multipliers."""
        cdef Block scratch = Block(self.budget)
        if self.node_count:
            with nogil:
                self.sweep_backward()
                self.keep_within(limit, <int*>scratch.reserve(self.node_count * sizeof(int)))

    def exact_bound(self, const int64_t[::1] multipliers):
        """The bound at whole multipliers, without rounding error. Sets `counts` and `starts` as `shortest_path` does.

        Python integers make this slow, so it is only for costs too large for floats to settle.
        """
        cdef int node, job
        shortest, parent = [0], [0]
        for node in range(1, self.node_count):
            tails = [self.tail[arc] for arc in range(self.node[node].first_arc, self.node[node + 1].first_arc)]
            parent.append(min(tails, key=shortest.__getitem__))
            shortest.append(shortest[parent[node]])
            job = self.node[node].job
            if job != self.idle:
                shortest[node] += int(cost_at(&self.jobs.job[job], start_of(self, node))) + int(multipliers[job])
            elif self.node[node].cost:
                # The node holds the cost of a setup, rounded. The setup's length is far too short to have lost a digit.
                shortest[node] += int(self.jobs.setup_rate) * round(self.node[node].cost / <double>self.jobs.setup_rate)
            self.budget.spend(256)
        self.forget_path()
        node = self.node_count - 1
        while node:
            node = parent[node]
            self.visit_node(node)
        return shortest[self.node_count - 1] - sum(np.asarray(multipliers).tolist())

    def windows(self):
        """Each job's first and last end, or an empty range; and the number of nodes that end before each time."""
        cdef int64_t[::1] first = np.full(self.idle + 1, self.problem.horizon + 1, dtype=np.int64)
        cdef int64_t[::1] last = np.full(self.idle + 1, -1, dtype=np.int64)
        cdef int64_t[::1] ending = np.zeros(self.problem.horizon + 2, dtype=np.int64)
        cdef int node, job
        with nogil:
            for node in range(self.node_count):
                job = self.node[node].job
                first[job], last[job] = min(first[job], self.end[node]), self.end[node]
                ending[self.end[node] + 1] += 1
        return np.asarray(first)[:self.idle], np.asarray(last)[:self.idle], np.cumsum(ending)

    def paths(self):
        """After `fix`, by job and end: as `SetupGraph.paths`, for the copy of each node on the shortest path."""
        shape = (self.idle + 1, self.problem.horizon + 1)
        cdef double[:, ::1] forward = infinities(shape, self.budget), backward = infinities(shape, self.budget)
        cdef int node, job, end
        with nogil:
            for node in range(self.node_count):
                job, end = self.node[node].job, self.end[node]
                if self.forward[node] + self.backward[node] < forward[job, end] + backward[job, end]:
                    forward[job, end], backward[job, end] = self.forward[node], self.backward[node]
        return np.asarray(forward)[:self.idle], np.asarray(backward)[:self.idle]

    def lengths_after(self, const double[::1] multipliers):
        """By job and end: the shortest path after any copy of each node. The graph then needs fixing again."""
        cdef double[:, ::1] least = infinities((self.idle + 1, self.problem.horizon + 1), self.budget)
        cdef int node, job
        self.price[:self.idle] = multipliers
        with nogil:
            self.sweep_backward()
            for node in range(self.node_count):
                job = self.node[node].job
                least[job, self.end[node]] = min(least[job, self.end[node]], self.backward[node])
        return np.asarray(least)[:self.idle]

    def listed(self):
        """Each node's job, or -1 if it is idle, and its end; and each arc's tail and head."""
        cdef int64_t[::1] job = np.empty(self.node_count, dtype=np.int64), end = np.empty_like(job)
        cdef int64_t[::1] tail = np.empty(self.arc_count, dtype=np.int64), head = np.empty_like(tail)
        cdef int node, arc
        for node in range(self.node_count):
            job[node], end[node] = -1 if self.node[node].job == self.idle else self.node[node].job, self.end[node]
            for arc in range(self.node[node].first_arc, self.node[node + 1].first_arc):
                tail[arc], head[arc] = self.tail[arc], node
        return np.asarray(job), np.asarray(end), np.asarray(tail), np.asarray(head)

    cdef int end_of_front(self, int begin, int most) noexcept nogil:
        """The first node with a tail from `begin` on, if that is among the next `most`."""
        cdef int node, arc, last_tail = 0, end = begin + min(most, self.node_count - begin)
        for node in range(begin + 1, end):
            for arc in range(self.node[node].first_arc, self.node[node + 1].first_arc):
                last_tail = max(last_tail, self.tail[arc])
            if last_tail >= begin:
                return node
        return end

    cdef int sweep_forward(self) except -1 nogil:
        cdef const Node* node = self.node
        cdef const int* tail = self.tail
        cdef const double* price = &self.price[0]
        cdef double* forward = self.forward
        cdef double best
        cdef int64_t index, arc, last
        forward[0] = 0
        for index in range(1, self.node_count):
            best, arc, last = INFINITY, node[index].first_arc, node[index + 1].first_arc - 1
            # Four at a time, if need be the last one again, as the end of a loop is hard to predict.
            while arc <= last:
                best = min(
                    best,
                    min(forward[tail[arc]], forward[tail[min(arc + 1, last)]]),
                    min(forward[tail[min(arc + 2, last)]], forward[tail[min(arc + 3, last)]]),
                )
                arc += 4
            forward[index] = best + (node[index].cost + price[node[index].job])
            if index & 0xFFF == 0:
                self.budget.spend(0x1000 * 3 + node[index].first_arc - node[index - 0x1000].first_arc)
        return 0

    cdef int sweep_backward(self) except -1 nogil:
        cdef const Node* node = self.node
        cdef const int* tail = self.tail
        cdef double* backward = self.backward
        cdef double through
        cdef int index, arc
        if not self.node_count:
            return 0
        for index in range(self.node_count):
            backward[index] = INFINITY
        backward[self.node_count - 1] = 0
        for index in range(self.node_count - 1, 0, -1):
            through = length(self, index) + backward[index]
            for arc in range(node[index].first_arc, node[index + 1].first_arc):
                backward[tail[arc]] = min(backward[tail[arc]], through)
            if index & 0xFFF == 0:
                self.budget.spend(0x1000 * 3 + node[index].first_arc - node[index - 0x1000].first_arc)
        return 0

    cdef int keep_within(self, double limit, int* renamed) except -1 nogil:
        """Compacts the graph in place. If a limit interrupts this, the graph is left empty and must not be used."""
        cdef int count = self.node_count, kept = 1, arcs = 0, index, arc, first_arc, tail
        cdef double through
        self.node_count = self.arc_count = renamed[0] = 0
        for index in range(1, count):
            first_arc, through = arcs, length(self, index) + self.backward[index]
            if self.forward[index] + self.backward[index] <= limit:
                for arc in range(self.node[index].first_arc, self.node[index + 1].first_arc):
                    tail = self.tail[arcs] = renamed[self.tail[arc]]
                    arcs += tail >= 0 and self.forward[tail] + through <= limit
            renamed[index] = kept if arcs > first_arc else -1
            if arcs > first_arc:
                self.node[kept] = Node(self.node[index].job, first_arc, self.node[index].cost)
                self.end[kept], self.forward[kept] = self.end[index], self.forward[index]
                self.backward[kept] = self.backward[index]
                kept += 1
            if index & 0xFFF == 0:
                self.budget.spend(0x8000)
        if renamed[count - 1] > 0:
            self.node_count, self.arc_count = kept, arcs
        self.node[self.node_count].first_arc = self.arc_count
        return self.resize(self.node_count, self.arc_count)

    cdef void trace_path(self) noexcept nogil:
        cdef int arc, best, node = self.node_count - 1
        self.forget_path()
        while node and self.forward[node] < INFINITY:
            best = self.tail[self.node[node].first_arc]
            for arc in range(self.node[node].first_arc + 1, self.node[node + 1].first_arc):
                if self.forward[self.tail[arc]] < self.forward[best]:
                    best = self.tail[arc]
            node = best
            self.visit_node(node)

    cdef void visit_node(self, int node) noexcept nogil:
        if self.node[node].job != self.idle:
            self.visit(self.node[node].job, start_of(self, node))
