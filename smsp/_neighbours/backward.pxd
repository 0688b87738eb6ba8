# One time of the backward pass, for one set of multipliers or for several at once in the lanes of a vector.

from smsp._neighbours.graph cimport IDLE, NeighbourGraph, Node
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport wide_void

cdef enum:
    LANES = 8


cdef struct Lanes:
    double lane[LANES]


ctypedef fused Length:
    double
    Lanes


cdef inline Length least(Length one, Length other) noexcept nogil:
    cdef int lane
    if Length is double:
        return min(one, other)
    else:
        for lane in range(LANES):
            one.lane[lane] = min(one.lane[lane], other.lane[lane])
        return one


cdef inline Length length_through(double cost, Length price, Length after) noexcept nogil:
    cdef int lane
    if Length is double:
        return (cost + price) + after
    else:
        for lane in range(LANES):
            after.lane[lane] += cost + price.lane[lane]
        return after


cdef inline void set_to(Length* length, double value) noexcept nogil:
    cdef int lane
    if Length is double:
        length[0] = value
    else:
        for lane in range(LANES):
            length.lane[lane] = value


cdef inline wide_void step_back(
    NeighbourGraph graph, int time, const Length* price, Length* backward, int mask, Length* scratch, Length* after_idle
) noexcept nogil:
    """Settles the slots that end now, and takes `after_idle` a unit back. Slot s is at `backward[s & mask]`.

    `scratch` has two cells for each row, and two more.
    """
    cdef int index, offset, begin = graph.first_ending[time], count = graph.first_ending[time + 1] - begin
    cdef const Node* node
    cdef const Node* nodes = graph.node
    cdef const int* extra = graph.extra
    cdef const unsigned char* may_idle = graph.may_idle + begin
    # By offset among the tails: the heads that may follow all before that one, and those that may follow it alone.
    cdef Length* running = scratch
    cdef Length* direct = scratch + count + 1 - IDLE
    cdef Length through, resting, best
    set_to(&best, INFINITY)
    for offset in range(2 * count + 2):
        scratch[offset] = best
    set_to(&resting, 0.0 if time >= graph.earliest_end else INFINITY)
    set_to(&through, 0)
    resting = length_through(-graph.refund[time], through, least(resting, after_idle[0]))
    # Downwards like the times, so that the processor can read ahead.
    for index in range(graph.first_starting[time + 1] - 1, graph.first_starting[time] - 1, -1):
        node = &nodes[index]
        through = length_through(node.cost, price[node.job], backward[node.slot & mask])
        running[node.better] = least(running[node.better], through)
        for offset in range(node[1].first_extra - 1, node.first_extra - 1, -1):
            direct[extra[offset]] = least(direct[extra[offset]], through)
    after_idle[0] = least(after_idle[0], direct[IDLE])
    best = resting if graph.is_regular else best
    for offset in range(0 if graph.is_regular else count):
        direct[offset] = least(direct[offset], resting) if may_idle[offset] else direct[offset]
    for offset in range(count - 1, -1, -1):
        best = least(best, running[offset + 1])
        backward[(begin + offset) & mask] = least(best, direct[offset])


cdef inline long long work_at(NeighbourGraph graph, int time) noexcept nogil:
    """Of one pass. Where urgency orders no jobs, most tails lie outside their heads' first stretches."""
    cdef int first = graph.first_starting[time], end = graph.first_starting[time + 1]
    return 4 * <long long>(end - first) + (graph.node[end].first_extra - graph.node[first].first_extra) + 10
