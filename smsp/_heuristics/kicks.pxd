# Random changes that take an order out of a local optimum.

from libc.stdint cimport int64_t, uint64_t

from smsp._heuristics.order cimport Order, any_between, note_places, predecessor_before, retime, successor_after
from smsp._heuristics.relinking cimport gap_before_follower
from smsp._heuristics.trades cimport apply, keeps_precedences

cdef enum:
    # Most changes span a few places, and the others up to this many.
    NEAR = 6
    FAR = 40
    BLOCK_JOBS = 10
    NEAR_FOLLOWERS = 16


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """In (0, 1), from the top bits of a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return (<double>(state[0] >> 32) + 0.5) / 4294967296.0


cdef inline int below(uint64_t* state, long limit) noexcept nogil:
    return <int>(uniform(state) * <double>limit)


cdef inline void kick(Order* order, uint64_t* state) noexcept nogil:
    """For at least two jobs."""
    if order.near.count and below(state, 2):
        relink(order, state)
        relink(order, state)
    elif below(state, 2) or not trade_blocks(order, state):
        shake_jobs(order, state)


cdef inline void relink(Order* order, uint64_t* state) noexcept nogil:
    """Gives two jobs other near followers."""
    cdef int first = 1 + below(state, order.count), second = gap_at_random(order, first, state)
    cdef int third = gap_at_random(order, second, state)
    cdef int begin = min(first, second, third), end = max(first, second, third)
    overtake(order, begin, first + second + third - begin - end, end)


cdef inline int gap_at_random(Order* order, int gap, uint64_t* state) noexcept nogil:
    cdef int other = gap_before_follower(order, gap - 1, below(state, min(order.near.count, NEAR_FOLLOWERS)))
    return other if other > 0 and other != gap else <int>(1 + below(state, order.count + 1))


cdef inline void overtake(Order* order, int begin, int middle, int end) noexcept nogil:
    """The jobs of [middle, end) go before those of [begin, middle), but for those that must follow one of these."""
    cdef int64_t* overtaken = order.near.scratch
    cdef int at, job, count = 0, free = begin
    for at in range(begin, end):
        job = order.place[at].job
        if at < middle or any_between(order, order.predecessors, at, at + 1, begin, at):
            overtaken[count] = job
            count += 1
        else:
            # Until the places are noted again, these lie outside the order but keep their distances.
            order.place[free].job, order.place_of[job] = job, <int>(at - 2 * end)
            free += 1
    for at in range(count):
        order.place[free + at].job = <int>overtaken[at]
    for at in range(begin, end + 1):
        if order.place_of[order.place[at].job] != order.place_of[order.place[at - 1].job] + 1:
            order.awake[order.place[at].job] = 1
    retime(order, begin, end)
    note_places(order, begin, end)


cdef inline bint trade_blocks(Order* order, uint64_t* state) noexcept nogil:
    """Tells whether the two that it drew could trade places."""
    cdef int one = 1 + below(state, min(BLOCK_JOBS, order.count - 1))
    cdef int other = 1 + below(state, min(BLOCK_JOBS, order.count - one))
    cdef int between = below(state, min(FAR - BLOCK_JOBS, order.count - one - other + 1))
    cdef int a = 1 + below(state, order.count - one - other - between + 1), c = a + one + between
    if not keeps_precedences(order, a, a + one, order, c, c + other):
        return False
    apply(order, a, a + one, c, c + other)
    return True


cdef inline void shake_jobs(Order* order, uint64_t* state) noexcept nogil:
    """Moves or swaps a few near one place. Low places come up more often, as idle time there shifts the rest."""
    cdef double draw = uniform(state)
    cdef int centre = <int>(order.count * (draw * draw if below(state, 2) else draw)), left, right, kind, _
    for _ in range(2 + below(state, 3)):
        left = 1 + <int>min(max(centre - NEAR // 2 + below(state, NEAR), 0), order.count - 2)
        right = left + 1 + below(state, min(order.count - left, NEAR if below(state, 3) else FAR))
        kind = below(state, 3) if order.place[right].floor < order.place[left].end else 0
        if kind == 1:
            pull_earlier(order, right, left)
        elif kind == 2 and keeps_precedences(order, left, left + 1, order, right, right + 1):
            apply(order, left, left + 1, right, right + 1)
        else:
            push_later(order, left, right)


cdef inline int push_later(Order* order, int at, int target) noexcept nogil:
    """Moves a job towards `target`, with the successors in its way ahead of it. Returns its new place."""
    while successor_after(order, at, at + 1) <= target:
        target = push_later(order, successor_after(order, at, at + 1), target) - 1
    apply(order, at, at + 1, at + 1, target + 1)
    return target


cdef inline int pull_earlier(Order* order, int at, int target) noexcept nogil:
    while predecessor_before(order, at, at + 1) >= target:
        target = pull_earlier(order, predecessor_before(order, at, at + 1), target) + 1
    apply(order, target, at, at, at + 1)
    return target
