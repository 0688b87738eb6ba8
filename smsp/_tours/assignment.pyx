"""The assignment problem, by shortest augmenting paths (Jonker and Volgenant, 1987)."""

from libc.stdint cimport int64_t

from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np


def assign(const double[:, ::1] cost, Budget budget):
    """The cheapest head for each tail, and the heads' duals. None if every assignment has an infinite cost."""
    cdef int count = <int>len(cost), tail, head
    cdef double[::1] dual = np.min(cost, axis=0), distance = np.empty(count)
    cdef int64_t[::1] head_of = np.full(count, -1), tail_of = np.full(count, -1)
    cdef int[::1] came_from = np.empty(count, dtype=np.intc), heads = np.arange(count, dtype=np.intc)
    cdef int64_t reached
    if np.isinf(dual).any():
        return None
    with nogil:
        for tail in range(count):
            reached = nearest_free_head(cost, tail, dual, tail_of, distance, came_from, heads, budget)
            if reached < 0:
                with gil:
                    return None
            while reached >= 0:
                head = <int>reached
                tail_of[head], reached = came_from[head], head_of[came_from[head]]
                head_of[came_from[head]] = head
    return np.asarray(head_of), np.asarray(dual)


cdef int nearest_free_head(
    const double[:, ::1] cost, int tail, double[::1] dual, const int64_t[::1] tail_of, double[::1] distance,
    int[::1] came_from, int[::1] heads, Budget budget,
) except -2 nogil:
    """Dijkstra's method on reduced costs. It moves the duals so that the path costs nothing, or returns -1."""
    cdef int count = <int>cost.shape[0], left = count, place, nearest, head
    cdef double least, way, so_far = 0
    distance[:] = INFINITY
    while True:
        nearest, least = 0, INFINITY
        for place in range(left):
            head = heads[place]
            way = so_far + cost[tail, head] - dual[head]
            if way < distance[head]:
                distance[head], came_from[head] = way, tail
            if distance[head] < least or (distance[head] == least and tail_of[head] < 0):
                nearest, least = place, distance[head]
        budget.spend(3 * left)
        if least == INFINITY:
            return -1
        left -= 1
        head = heads[nearest]
        heads[nearest], heads[left] = heads[left], head
        if tail_of[head] < 0:
            break
        tail = <int>tail_of[head]
        so_far = least - (cost[tail, head] - dual[head])
    for place in range(left, count):
        dual[heads[place]] += distance[heads[place]] - least
    return head
