# Two orders that are timed apart exchange a block each. One of the blocks may be empty.

from smsp._heuristics.order cimport Order, note_places, retime
from smsp._heuristics.trades cimport Machine, after, guess, rerun
from smsp._runtime.infinity cimport INFINITY

cdef enum:
    # Slopes say little about a block that goes far, so one of up to this many jobs is timed at once.
    SHORT_BLOCK = 3


cdef struct Block:
    Order* order
    int begin
    int end


cdef inline double guess_exchange(Block one, Block other) noexcept nogil:
    """Seldom more than `cost_of_exchange`, and in O(1)."""
    return guess_in_place_of(one, other) + guess_in_place_of(other, one)


cdef inline double guess_in_place_of(Block leaving, Block coming) noexcept nogil:
    cdef Machine machine = after(leaving.order, leaving.begin - 1)
    cdef double change = 0
    if coming.end - coming.begin > SHORT_BLOCK:
        change = guess(coming.order, coming.begin, coming.end, &machine)
    elif coming.end > coming.begin:
        change = rerun(coming.order, coming.begin, coming.end, &machine, INFINITY)
    return change + guess(leaving.order, leaving.end, leaving.order.count + 2, &machine)


cdef inline double cost_of_exchange(Block one, Block other) noexcept nogil:
    return cost_in_place_of(one, other) + cost_in_place_of(other, one)


cdef inline double cost_in_place_of(Block leaving, Block coming) noexcept nogil:
    cdef Machine machine = after(leaving.order, leaving.begin - 1)
    cdef double change = 0
    if coming.end > coming.begin:
        change = rerun(coming.order, coming.begin, coming.end, &machine, INFINITY)
    return change + rerun(leaving.order, leaving.end, leaving.order.count + 2, &machine, INFINITY)


cdef inline void exchange(Block one, Block other, int* spare) noexcept nogil:
    """Both orders must have room, and `spare` for the jobs of both blocks."""
    cdef int at, ones = one.end - one.begin, others = other.end - other.begin
    for at in range(ones):
        spare[at] = one.order.place[one.begin + at].job
    for at in range(others):
        spare[ones + at] = other.order.place[other.begin + at].job
    replace(one, spare + ones, others)
    replace(other, spare, ones)


cdef inline void replace(Block block, const int* jobs, int count) noexcept nogil:
    cdef Order* order = block.order
    cdef int at, growth = count - (block.end - block.begin)
    if growth > 0:
        for at in range(order.count + 1, block.end - 1, -1):
            order.place[at + growth].job = order.place[at].job
    elif growth < 0:
        for at in range(block.end, order.count + 2):
            order.place[at + growth].job = order.place[at].job
    for at in range(count):
        order.place[block.begin + at].job = jobs[at]
    order.count += growth
    retime(order, block.begin, <int>(order.count + 2 if growth else block.end))
    note_places(order, block.begin, <int>(order.count + 1 if growth else block.end))
