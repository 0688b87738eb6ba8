# The local search of the classic preset.

from smsp._heuristics.descent cimport consider, least_gain
from smsp._heuristics.order cimport Order, forget_places, note_places
from smsp._heuristics.trades cimport Trade, apply
from smsp._runtime.budget cimport Budget


cdef inline int descend_from_the_front(Order* order, Budget budget) except -1 nogil:
    """Gomes (2008): makes the best move at the first place that has one that gains, and starts over."""
    cdef Trade best
    cdef int at = 1
    note_places(order, 1, order.count + 1)
    while at < order.count:
        best = best_move_at(order, at)
        if best.a:
            apply(order, best.a, best.b, best.c, best.d)
        at = <int>(1 if best.a else at + 1)
        budget.spend(order.work + order.count)
        order.work = 0
    forget_places(order)
    return 0


cdef inline Trade best_move_at(Order* order, int at) noexcept nogil:
    """The moves of Gupta and Smith (2006): this job goes behind a later one, they swap, or that one comes here."""
    cdef Trade best = Trade(0, 0, 0, 0, -least_gain(order))
    cdef int later
    for later in range(at + 1, order.count + 1):
        consider(order, at, at + 1, at + 1, later + 1, &best)
        consider(order, at, at + 1, later, later + 1, &best)
        consider(order, at, later, later, later + 1, &best)
    return best
