# Removes the nodes and arcs that lie on no path within a limit, in place. Each span of time closes its own gaps first.

from libc.string cimport memmove

from smsp._neighbours.graph cimport IDLE, NeighbourGraph, Node
from smsp._runtime.budget cimport Block
from smsp._runtime.threads cimport MOST_PIECES, run_pieces

cdef enum:
    LEAST_NODES_PER_SPAN = 8000


# A time, with its first node and their first extra tail.
cdef struct Edge:
    int time
    int node
    int extra


cdef struct Compaction:
    void* graph
    double limit
    int* kept_before
    int spans
    # Where each span begins, and where what it keeps ends.
    Edge begin[MOST_PIECES + 1]
    Edge end[MOST_PIECES]


cdef inline int keep_within(NeighbourGraph graph, double limit) except -1:
    """Both passes must be complete."""
    cdef Block scratch = Block(graph.budget)
    cdef Compaction work
    cdef int slot, span, node, time = 0, count = 0
    work.graph, work.limit = <void*>graph, limit
    work.kept_before = <int*>scratch.reserve((graph.size + 1) * sizeof(int))
    work.spans = <int>min(graph.size // LEAST_NODES_PER_SPAN + 1, MOST_PIECES)
    for span in range(work.spans + 1):
        while time <= graph.horizon and graph.first_starting[time] < (graph.size + 1) * span // work.spans:
            time += 1
        node = graph.first_starting[time]
        work.begin[span] = Edge(time, node, graph.node[node].first_extra)
    for slot in range(graph.size):
        work.kept_before[slot] = count
        count += graph.forward[slot] + graph.backward[slot] <= limit
    work.kept_before[graph.size] = count
    run_pieces(graph.budget, compact_span, &work, work.spans)
    run_pieces(graph.budget, close_gaps, &work, 2)
    graph.size = count
    return 0


cdef inline int compact_span(void* work, int span) except -1 nogil:
    keep_nodes(<NeighbourGraph>(<Compaction*>work).graph, <Compaction*>work, span)
    return 0


cdef inline int close_gaps(void* work, int is_by_slot) except -1 nogil:
    if is_by_slot:
        keep_slots(<NeighbourGraph>(<Compaction*>work).graph, (<Compaction*>work).kept_before)
    else:
        join_spans(<NeighbourGraph>(<Compaction*>work).graph, <Compaction*>work)
    return 0


cdef inline void keep_nodes(NeighbourGraph graph, Compaction* work, int span) noexcept nogil:
    cdef const int* kept_before = work.kept_before
    cdef Edge after = work.begin[span + 1]
    cdef int time, index, begin, offset, last_extra, tail, first_extra, extras = work.begin[span].extra
    cdef int first = work.begin[span].node, count = first
    cdef double through, before, limit = work.limit
    cdef Node node
    for time in range(work.begin[span].time, after.time):
        begin = graph.first_ending[time]
        for index in range(first, graph.first_starting[time + 1]):
            node = graph.node[index]
            if kept_before[node.slot] == kept_before[node.slot + 1]:
                continue
            through, first_extra = (node.cost + graph.price[node.job]) + graph.backward[node.slot], extras
            last_extra = graph.node[index + 1].first_extra if index + 1 < after.node else after.extra
            for offset in range(node.first_extra, last_extra):
                tail = begin + graph.extra[offset]
                before = graph.idle_until[time] if tail < begin else graph.forward[tail]
                graph.extra[extras] = IDLE if tail < begin else kept_before[tail] - kept_before[begin]
                extras += before + through <= limit and (tail < begin or kept_before[tail] < kept_before[tail + 1])
            graph.node[count] = Node(
                node.job, kept_before[node.slot], kept_before[begin + node.better] - kept_before[begin], first_extra,
                node.cost,
            )
            count += 1
        first, graph.first_starting[time + 1] = graph.first_starting[time + 1], count
    work.end[span] = Edge(after.time, count, extras)


cdef inline void join_spans(NeighbourGraph graph, const Compaction* work) noexcept nogil:
    cdef int span, time, index, count = 0, extras = 0
    cdef Edge begin, end
    for span in range(work.spans):
        begin, end = work.begin[span], work.end[span]
        for time in range(begin.time, end.time):
            graph.first_starting[time + 1] -= begin.node - count
        for index in range(begin.node, end.node):
            graph.node[count] = graph.node[index]
            graph.node[count].first_extra -= begin.extra - extras
            count += 1
        memmove(graph.extra + extras, graph.extra + begin.extra, (end.extra - begin.extra) * sizeof(int))
        extras += end.extra - begin.extra
    graph.node[count].first_extra = extras


cdef inline void keep_slots(NeighbourGraph graph, const int* kept_before) noexcept nogil:
    cdef int slot, time, index
    for slot in range(graph.size):
        index = kept_before[slot]
        graph.job_at[index], graph.may_idle[index] = graph.job_at[slot], graph.may_idle[slot]
        graph.forward[index], graph.backward[index] = graph.forward[slot], graph.backward[slot]
    for time in range(graph.horizon + 2):
        graph.first_ending[time] = kept_before[graph.first_ending[time]]
