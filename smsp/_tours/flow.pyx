"""The sets of nodes that too little of a flow enters, by augmenting paths (Ford and Fulkerson, 1956)."""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

cdef enum Role:
    OPEN
    SOURCE
    BARRED

# Less capacity than this is noise.
cdef double LEAST_FLOW = 1e-3


@cython.final
cdef class Flow:
    """A network on some nodes and the depot, which comes after them."""

    cdef Budget budget
    cdef int depot, source
    cdef uint8_t[::1] role
    # Arcs come in pairs, and are kept backwards: from a head to its tail, and then the way back.
    cdef int[::1] first_arc, next_arc, to, came_by, reached
    cdef double[::1] capacity, left

    def __init__(self, int nodes, const int64_t[::1] tails, const int64_t[::1] heads, flows, Budget budget):
        cdef int arc, node
        self.budget, self.depot, self.role = budget, nodes, np.zeros(nodes + 1, dtype=np.uint8)
        self.first_arc, self.came_by, self.reached = np.full((3, nodes + 1), -1, dtype=np.intc)
        self.next_arc, self.to = np.empty((2, 2 * len(tails)), dtype=np.intc)
        self.capacity, self.left = np.zeros((2, 2 * len(tails)))
        np.asarray(self.capacity)[::2] = flows
        for arc in range(2 * len(tails)):
            node = <int>(tails[arc >> 1] if arc & 1 else heads[arc >> 1])
            self.to[arc] = <int>(heads[arc >> 1] if arc & 1 else tails[arc >> 1])
            self.next_arc[arc], self.first_arc[node] = self.first_arc[node], arc

    def starved_sets(self, const int64_t[::1] sinks, const double[::1] demands, double least_shortage):
        """For each demand that the depot cannot meet, in turn: its index, the shortage, and the smallest set at fault.

        A node that is in one such set is not tried itself.
        """
        cdef int index, count
        cdef double flow
        found, is_covered = [], set()
        self.role[:], self.role[self.depot] = OPEN, SOURCE
        for index in range(len(sinks)):
            if sinks[index] in is_covered:
                continue
            if count := self.starve(<int>sinks[index], demands[index] - least_shortage, &flow):
                members = sorted(np.asarray(self.reached[:count]).tolist())
                found.append((index, demands[index] - flow, tuple(members)))
                is_covered.update(members)
        return found

    def subtours(self, double demand):
        """Rows of flags for sets of nodes that less than the demand enters. There is one if there are any."""
        cdef int sink, count
        cdef double flow
        found, is_covered = [], np.zeros(self.depot + 1, dtype=bool)
        cdef const uint8_t[::1] covered = is_covered
        self.role[:], self.role[self.depot] = OPEN, SOURCE
        for sink in range(self.depot):
            if covered[sink]:
                continue
            if count := self.starve(sink, demand, &flow):
                found.append(self.flags(count))
                is_covered |= found[len(found) - 1]
            else:
                # No set with this node is starved, so it can feed the others (Hao and Orlin, 1994).
                self.role[sink] = SOURCE
        return found

    def detours(self, const int64_t[:, ::1] pairs, const uint8_t[:, ::1] barred, double demand):
        """For each (source, sink) with less than the demand past its `barred` nodes: its index, and the sink's side."""
        cdef int index, node, count
        cdef double flow
        found = []
        for index in range(len(pairs)):
            for node in range(self.depot + 1):
                self.role[node] = BARRED if barred[index, node] else OPEN
            self.role[pairs[index, 0]] = SOURCE
            if count := self.starve(<int>pairs[index, 1], demand, &flow):
                found.append((index, self.flags(count)))
        return found

    cdef flags(self, int count):
        is_reached = np.zeros(self.depot + 1, dtype=bool)
        is_reached[self.reached[:count]] = True
        return is_reached

    cdef int starve(self, int sink, double demand, double* flow) except -1:
        """Returns 0 if the demand is met, and otherwise how many nodes it has `reached`."""
        cdef int count
        self.left[:], flow[0] = self.capacity, 0
        while flow[0] < demand:
            if count := self.search(sink):
                return count
            flow[0] += self.augment(sink)
        return 0

    cdef int search(self, int sink) except -1:
        """Breadth first. Returns 0 if it finds a `source`, and otherwise how many nodes it has `reached`."""
        cdef int done = 0, count = 1, arc, node, work = self.depot // 2
        self.came_by[:] = -1
        self.reached[0], self.came_by[sink], self.source = sink, 0, -1
        while done < count and self.source < 0:
            arc = self.first_arc[self.reached[done]]
            done += 1
            while arc >= 0:
                node = self.to[arc]
                if self.left[arc] > LEAST_FLOW and self.came_by[node] < 0 and self.role[node] != BARRED:
                    self.came_by[node], self.reached[count] = arc, node
                    self.source = node if self.role[node] == SOURCE else self.source
                    count += 1
                arc = self.next_arc[arc]
                work += 4
        self.budget.spend(work)
        return 0 if self.source >= 0 else count

    cdef double augment(self, int sink) noexcept:
        cdef double amount = INFINITY
        cdef int node = self.source
        while node != sink:
            amount, node = min(amount, self.left[self.came_by[node]]), self.to[self.came_by[node] ^ 1]
        node = self.source
        while node != sink:
            self.left[self.came_by[node]] -= amount
            self.left[self.came_by[node] ^ 1] += amount
            node = self.to[self.came_by[node] ^ 1]
        return amount
