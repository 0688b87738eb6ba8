"""The changes between families, as a flow: the cheapest way into each, and the sets that too little enters."""

cimport cython
from libc.stdint cimport int64_t

from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

# Less capacity than this is noise.
cdef double LEAST_FLOW = 1e-3


def cheapest_entries(
    const double[:, ::1] time, const double[::1] rate, const double[:, ::1] leaving, sets, Budget budget
):
    """By period and family: the least of time x rate + leaving over the families that it can follow, and that family.

    `time` is by coming and leaving family, and infinite where there is no change. `sets` charges the changes that stay
    inside a set: the first set of each period, and then each set's charge and first member, and all the members.
    """
    cdef const int64_t[::1] first_set = sets[0], first_member = sets[2], member = sets[3]
    cdef const double[::1] charge = sets[1]
    cdef Py_ssize_t periods = len(rate), families = len(time), period, coming, other, chosen, index, one, two
    cdef double[:, ::1] least = np.empty((periods, families)), inside = np.zeros((families, families))
    cdef int64_t[:, ::1] source = np.zeros((periods, families), dtype=np.int64)
    cdef double value, best
    with nogil:
        for period in range(periods):
            for index in range(first_set[period], first_set[period + 1]):
                for one in range(first_member[index], first_member[index + 1]):
                    for two in range(first_member[index], first_member[index + 1]):
                        inside[member[one], member[two]] += charge[index]
            for coming in range(families):
                best, chosen = INFINITY, 0
                for other in range(families):
                    value = time[coming, other] * rate[period] + leaving[period, other] + inside[coming, other]
                    inside[coming, other] = 0
                    if value < best:
                        best, chosen = value, other
                least[period, coming], source[period, coming] = best, chosen
            budget.spend(2 * families * families)
    return np.asarray(least), np.asarray(source)


@cython.final
cdef class Flow:
    """A network on the families, with one more node as its source."""

    cdef Budget budget
    cdef int source
    # Arcs come in pairs, and are kept backwards: from a head to its tail, and then the way back.
    cdef int[::1] first_arc, next_arc, to, came_by, reached
    cdef double[::1] capacity, left

    def __init__(self, int families, const int64_t[::1] tails, const int64_t[::1] heads, flows, Budget budget):
        cdef int arc, node
        self.budget, self.source = budget, families
        self.first_arc, self.came_by, self.reached = np.full((3, families + 1), -1, dtype=np.intc)
        self.next_arc, self.to = np.empty((2, 2 * len(tails)), dtype=np.intc)
        self.capacity, self.left = np.zeros((2, 2 * len(tails)))
        np.asarray(self.capacity)[::2] = flows
        for arc in range(2 * len(tails)):
            node = <int>(tails[arc >> 1] if arc & 1 else heads[arc >> 1])
            self.to[arc] = <int>(heads[arc >> 1] if arc & 1 else tails[arc >> 1])
            self.next_arc[arc], self.first_arc[node] = self.first_arc[node], arc

    def starved_sets(self, const int64_t[::1] families, const double[::1] demands, double least_shortage):
        """For each demand that the flow cannot meet, in turn: its index, the shortage, and the smallest set at fault.

        A family that is in one such set is not tried itself.
        """
        cdef int index, count
        cdef double flow
        found, is_covered = [], set()
        for index in range(len(families)):
            if families[index] in is_covered:
                continue
            self.left[:], flow = self.capacity, 0
            while flow < demands[index] - least_shortage:
                if count := self.search(<int>families[index]):
                    members = sorted(np.asarray(self.reached[:count]).tolist())
                    found.append((index, demands[index] - flow, tuple(members)))
                    is_covered.update(members)
                    break
                flow += self.augment(<int>families[index])
        return found

    cdef int search(self, int sink) except -1:
        """Breadth first. Returns 0 if it finds the source, and otherwise how many nodes it has `reached`."""
        cdef int done = 0, count = 1, arc, work = self.source // 8
        self.came_by[:] = -1
        self.reached[0], self.came_by[sink] = sink, 0
        while done < count and self.came_by[self.source] < 0:
            arc = self.first_arc[self.reached[done]]
            done += 1
            while arc >= 0:
                if self.left[arc] > LEAST_FLOW and self.came_by[self.to[arc]] < 0:
                    self.came_by[self.to[arc]], self.reached[count] = arc, self.to[arc]
                    count += 1
                arc = self.next_arc[arc]
                work += 4
        self.budget.spend(work)
        return 0 if self.came_by[self.source] >= 0 else count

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
