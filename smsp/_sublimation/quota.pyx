"""Spreads a number of states over time, giving them to the shortest paths."""

cimport cython

from smsp._runtime.infinity cimport INFINITY
from smsp._sublimation.graph cimport Graph

import numpy as np


@cython.final
cdef class Quota:
    """A state is within the quota if the shortest path through it is at most `threshold`.

    The threshold comes from a histogram of the states recorded lately, which fades as time moves on.
    """

    def __init__(self, Graph graph, double limit, const double[::1] per_time):
        """`per_time` holds the states allowed for each unit of time."""
        self.shortest = graph.forward[graph.node_count - 1]
        self.bin_width = max(limit - self.shortest, 1e-9) / BINS
        self.memory, self.threshold = graph.problem.duration.mean() + 1, INFINITY
        self.per_time = per_time
        # Ties at the threshold could otherwise overrun the quota without end.
        self.most_per_node = <int>min(BURST * np.max(per_time) + 16, 1e6)

    cdef void record(self, double through) noexcept nogil:
        self.recent[<int>min(max((through - self.shortest) / self.bin_width, 0.0), BINS - 1.0)] += 1

    cdef void advance(self, int time) noexcept nogil:
        if time == self.time:
            return
        cdef double room = self.per_time[time] * self.memory
        cdef double fade = self.memory / (self.memory + time - self.time)
        cdef int index
        self.time, self.threshold = time, INFINITY
        for index in range(BINS):
            if self.recent[index] > room:
                self.threshold = self.shortest + (index + room / self.recent[index]) * self.bin_width
                break
            room -= self.recent[index]
        for index in range(BINS):
            # Flushed to zero, as very small floats are slow.
            self.recent[index] = self.recent[index] * fade if self.recent[index] > 1e-9 else 0.0
