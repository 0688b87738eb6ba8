"""A minimum cut in whole numbers, by blocking flows (Dinitz, 1970)."""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

# The flow must stay below half of this.
UNCUTTABLE = 2**62

cdef enum:
    SOURCE = 0
    SINK = 1


def source_side(int nodes, const int64_t[::1] tails, const int64_t[::1] heads, capacities):
    """The fewest nodes that a minimum cut leaves with node 0, away from node 1; and the work that this took."""
    cdef Network network = Network(nodes, tails, heads, capacities)
    with nogil:
        while network.find_levels():
            network.block()
    return np.asarray(network.level) >= 0, network.work


@cython.final
cdef class Network:
    """Arcs come in pairs, each with the way back."""

    cdef int[::1] first_arc, untried, next_arc, head, level, stack
    cdef int64_t[::1] left
    cdef int64_t work

    def __init__(self, int nodes, const int64_t[::1] tails, const int64_t[::1] heads, capacities):
        cdef int arc, tail
        self.first_arc, self.untried, self.level, self.stack = np.full((4, nodes), -1, dtype=np.intc)
        self.next_arc, self.head = np.empty((2, 2 * len(tails)), dtype=np.intc)
        self.left = np.column_stack([capacities, np.zeros_like(capacities)]).ravel()
        for arc in range(2 * len(tails)):
            tail = <int>(heads[arc >> 1] if arc & 1 else tails[arc >> 1])
            self.head[arc] = <int>(tails[arc >> 1] if arc & 1 else heads[arc >> 1])
            self.next_arc[arc], self.first_arc[tail] = self.first_arc[tail], arc

    cdef bint find_levels(self) noexcept nogil:
        """Breadth first. Tells whether the sink can be reached."""
        cdef int arc, node, done = 0, count = 1
        self.level[:] = -1
        self.stack[0], self.level[SOURCE] = SOURCE, 0
        while done < count:
            node = self.stack[done]
            arc = self.untried[node] = self.first_arc[node]
            done += 1
            while arc >= 0:
                if self.left[arc] and self.level[self.head[arc]] < 0:
                    self.level[self.head[arc]], self.stack[count] = <int>(self.level[node] + 1), self.head[arc]
                    count += 1
                arc = self.next_arc[arc]
        self.work += 5 * self.left.shape[0]
        return self.level[SINK] >= 0

    cdef void block(self) noexcept nogil:
        """Fills paths whose levels rise, until none is left. The stack holds the arcs of the path in hand."""
        cdef int arc, node = SOURCE, depth = 0
        while True:
            arc = self.untried[node]
            if node == SINK:
                self.fill(depth)
                node, depth = SOURCE, 0
            elif arc < 0 and depth == 0:
                return
            elif arc < 0:
                depth -= 1
                self.level[node], node = -1, self.head[self.stack[depth] ^ 1]
            elif self.left[arc] and self.level[self.head[arc]] == self.level[node] + 1:
                self.stack[depth], node = arc, self.head[arc]
                depth += 1
            else:
                self.untried[node] = self.next_arc[arc]

    cdef void fill(self, int depth) noexcept nogil:
        cdef int64_t amount = self.left[self.stack[0]]
        cdef int step
        for step in range(depth):
            amount = min(amount, self.left[self.stack[step]])
        for step in range(depth):
            self.left[self.stack[step]] -= amount
            self.left[self.stack[step] ^ 1] += amount
        self.work += 10 * depth
