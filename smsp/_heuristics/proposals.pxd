# Draws the blocks that annealing tries to move.
#
# A *gap* has the number of the place behind it. A move joins one end of a block to a gap, and the block reaches from
# there to the gap, among the next few, at which the cut adds the least setup time.

from libc.stdint cimport int64_t, uint64_t

from smsp._heuristics.exchanges cimport Block
from smsp._heuristics.order cimport Order, added_setup


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    """The top 32 bits of a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return state[0] >> 32


cdef inline int below(uint64_t* state, int limit) noexcept nogil:
    return <int>(random_bits(state) * <uint64_t>limit >> 32)


cdef inline int random_sign(uint64_t* state) noexcept nogil:
    return 2 * below(state, 2) - 1


cdef inline int power_of_two(uint64_t* state, int bits) noexcept nogil:
    return 1 << below(state, bits)


# The choices that several moves in a row have in common, so that the processor can foresee their branches.
cdef struct Style:
    # 1 if the block begins with the job drawn and goes behind its partner, and -1 if it ends with it and goes before.
    int direction
    bint swaps
    # Whether the block, and the gap at the partner, first move out to the edge of their batch.
    bint from_edge
    bint to_edge
    # The most jobs in the block, and in the one that it displaces.
    int reach
    int other_reach
    # The partner is up to `distance` jobs away: among all, or if `kinds` is not 0, in one of so many near families.
    int kinds
    int distance


cdef inline Style draw_style(uint64_t* state, int distance_bits, int kind_bits) noexcept nogil:
    """`kind_bits` is 0 with no setups."""
    cdef Style style
    style.direction, style.swaps = random_sign(state), below(state, 3) == 0
    style.from_edge, style.to_edge = kind_bits and below(state, 5) < 3, kind_bits and below(state, 5) < 3
    style.reach = <int>(2 << below(state, 4) if below(state, 3) else 1)
    style.other_reach = power_of_two(state, 4)
    if kind_bits and below(state, 2):
        style.kinds, style.distance = power_of_two(state, kind_bits), power_of_two(state, 5)
    else:
        style.kinds, style.distance = 0, <int>(2 * power_of_two(state, distance_bits))
    return style


cdef inline int edge_of_batch(const Order* order, int gap, int direction) noexcept nogil:
    while 1 < gap <= order.count and order.place[gap - 1].family == order.place[gap].family:
        gap += direction
    return gap


cdef inline int far_end(
    const Order* order, int gap, int direction, int reach, int leaving, int coming, int64_t length
) noexcept nogil:
    """Of a block that begins at `gap`. The job before the cut will lead to `coming`, and `leaving` to the one behind.

    Among cuts that tie, the block lasts about `length`.
    """
    cdef int64_t added, miss, least_added = 1LL << 62, least_miss = 0, origin = order.place[gap - 1].end
    cdef int cut = gap, best = gap, _
    cdef bint is_better
    for _ in range(reach):
        cut += direction
        added = added_setup(order, cut, coming, leaving)
        miss = direction * (order.place[cut - 1].end - origin) - length
        miss = max(miss, -miss)
        is_better = (added < least_added) | ((added == least_added) & (miss < least_miss))
        best, least_miss = (cut, miss) if is_better else (best, least_miss)
        least_added = min(added, least_added)
    return best


cdef inline int nearest_gap(const Order* order, int gap, int family) noexcept nogil:
    """From this one back, among a few, at which a job of the family adds the least setup time."""
    cdef int64_t added, least = 1LL << 62
    cdef int at, best = gap
    for at in range(gap, max(gap - (8 if order.setup != NULL else 0), 0), -1):
        if (added := added_setup(order, at, family, family)) < least:
            best, least = at, added
    return best


cdef inline int room_beyond(const Order* order, int gap, int direction) noexcept nogil:
    return <int>(order.count + 1 - gap if direction > 0 else gap - 1)


cdef inline Block block_between(Order* order, int gap, int other_gap) noexcept nogil:
    return Block(order, min(gap, other_gap), max(gap, other_gap))


cdef inline void draw_blocks(uint64_t* state, const Style* style, Block* block, Block* target) noexcept nogil:
    """Each comes in as the one job drawn. `target` goes out empty, unless the two swap. They may overlap."""
    cdef Order* home = block.order
    cdef Order* away = target.order
    cdef int direction = style.direction, reach, far, other_far
    cdef int near = block.begin if direction > 0 else block.end, gap = target.end if direction > 0 else target.begin
    cdef int64_t length
    if style.from_edge:
        near = edge_of_batch(home, near, -direction)
    if style.to_edge:
        gap = edge_of_batch(away, gap, direction)
    reach, other_far = min(style.reach, room_beyond(home, near, direction)), gap
    if home == away and direction * (gap - near) > 1:
        reach = min(reach, direction * (gap - near) - (not style.swaps))
    far = near + direction * (1 + below(state, reach))
    if style.swaps:
        far = edge_of_batch(home, far, direction) if style.from_edge else far
        length = direction * (home.place[far - 1].end - home.place[near - 1].end)
        reach = min(style.other_reach, room_beyond(away, gap, direction))
        other_far = far_end(away, gap, direction, reach, home.place[far - 1].family, home.place[far].family, length)
    elif home.setup != NULL and reach > 1:
        length = direction * (home.place[far - 1].end - home.place[near - 1].end)
        if direction > 0:
            far = far_end(home, near, 1, reach, home.place[near - 1].family, away.place[gap].family, length)
        else:
            far = far_end(home, near, -1, reach, away.place[gap - 1].family, home.place[near].family, length)
    block[0], target[0] = block_between(home, near, far), block_between(away, gap, other_far)
