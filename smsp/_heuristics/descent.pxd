# Moves and swaps blocks of jobs while that lowers the cost.
#
# A batch is a longest run of jobs of one family, and with no setups a single job. A block is a few jobs, or it ends
# with one of the first few batches.

from smsp._heuristics.order cimport Order, overrun, predecessor_before, successor_after
from smsp._heuristics.relinking cimport sum_turning, try_relinking, turn
from smsp._heuristics.trades cimport Trade, apply, cost_of_trade, cost_with_lags, guess_trade, keeps_precedences
from smsp._runtime.budget cimport Budget

cdef enum:
    FEW_JOBS = 3
    # Only setups hold long blocks together.
    FEW_BATCHES = 8
    FEW_BATCHES_WITHOUT_SETUPS = 2


cdef inline double least_gain(const Order* order) noexcept nogil:
    """Less may be rounding."""
    return 1e-13 * order.total + 1e-9


cdef inline int descend(Order* order, Budget budget) except -1 nogil:
    """Makes the best trade of a block that begins with a job that is awake, until none is."""
    cdef Trade best
    cdef int at
    cdef bint improved = True, has_changed = True, needs_blocks = True
    while improved:
        improved = False
        for at in range(1, order.count + 1):
            if not order.awake[order.place[at].job]:
                continue
            order.awake[order.place[at].job], best.a, best.change = 0, 0, -least_gain(order)
            if order.near.count:
                if has_changed:
                    sum_turning(order)
                    needs_blocks = not order.near.suffices or not order.near.is_timeless and overrun(order) > 0
                try_relinking(order, at, &best)
            if needs_blocks:
                try_blocks(order, at, &best)
            has_changed = best.a != 0
            if best.a and best.b:
                apply(order, best.a, best.b, best.c, best.d)
            elif best.a:
                turn(order, best.a, best.d)
            improved |= has_changed
            budget.spend(order.work)
            order.work = 0
    return 0


cdef inline bint begins_batch(const Order* order, int at) noexcept nogil:
    return order.setup == NULL or at > order.count or order.place[at - 1].family != order.place[at].family


cdef inline void try_blocks(Order* order, int begin, Trade* best) noexcept nogil:
    cdef int end, batches = 0
    cdef bint ends_batch
    for end in range(begin + 1, order.count + 2):
        ends_batch = begins_batch(order, end)
        batches += ends_batch
        if ends_batch or end - begin <= FEW_JOBS:
            try_moves(order, begin, end, best)
        if end == begin + 1 or ends_batch and batches == 1:
            try_swaps(order, begin, end, best)
        if batches == (FEW_BATCHES_WITHOUT_SETUPS if order.setup == NULL else FEW_BATCHES):
            return


cdef inline int first_place(const Order* order, int begin, int end) noexcept nogil:
    return <int>max(predecessor_before(order, begin, end) + 1, begin - order.reach)


cdef inline int last_place(const Order* order, int begin, int end) noexcept nogil:
    """The block can go before this one."""
    return min(successor_after(order, begin, end), end + order.reach)


cdef inline void try_moves(Order* order, int begin, int end, Trade* best) noexcept nogil:
    cdef int at
    for at in range(end + 1, last_place(order, begin, end) + 1):
        consider(order, begin, end, end, at, best)
    for at in range(begin - 1, first_place(order, begin, end) - 1, -1):
        consider(order, at, begin, begin, end, best)
        if order.place[begin].floor >= order.place[at].end:
            break


cdef inline void try_swaps(Order* order, int begin, int end, Trade* best) noexcept nogil:
    """Of a job with each other job, or of a longer block with each other batch."""
    cdef int edge = first_place(order, begin, end), at
    for at in range(edge + 1, last_place(order, begin, end) + 1):
        if end > begin + 1 and not begins_batch(order, at):
            continue
        if at < begin and order.place[begin].floor < order.place[at].end:
            consider(order, edge, at, begin, end, best)
        elif edge > end and order.place[edge].floor < order.place[end].end:
            consider(order, begin, end, edge, at, best)
        edge = at


cdef inline void consider(Order* order, int a, int b, int c, int d, Trade* best) noexcept nogil:
    if order.lags.time == NULL and guess_trade(order, a, b, c, d) >= best.change:
        order.work += 25
    else:
        try_out(order, a, b, c, d, best)


cdef inline void try_out(Order* order, int a, int b, int c, int d, Trade* best) noexcept nogil:
    cdef double change
    if not keeps_precedences(order, a, b, order, c, d):
        return
    if order.lags.time == NULL:
        change = cost_of_trade(order, a, b, c, d, best.change)
    else:
        change = cost_with_lags(order, a, b, c, d, best.change)
    if change < best.change:
        best[0] = Trade(a, b, c, d, change)
