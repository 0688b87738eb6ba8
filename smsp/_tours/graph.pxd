cimport cython
from libc.stdint cimport int64_t, uint32_t

from smsp._runtime.budget cimport Block, Budget


# Its arcs are those from `first_arc` up to the next node's. The job of the source and of the sink is the depot.
cdef struct Node:
    int job
    int first_arc


# A way from a node to the sink, with the node's own price. It goes on as the way `rest` does.
cdef struct Way:
    double length
    uint32_t memory
    int rest


@cython.final
cdef class TourGraph:
    cdef readonly object problem, counts, memories
    cdef int node_count, arc_count
    cdef Budget budget
    cdef int depot
    cdef object path
    cdef double[::1] price
    # By node, once the graph has been fixed: how much longer than the best a way can be and still remember.
    cdef double[::1] detail
    cdef Block node_block, head_block, cost_block, way_block, end_block, onward_block, length_block, listed_block
    cdef Node* node
    cdef int* head
    cdef double* cost
    # The ways of node v, the shortest first, are `way[end_of_ways[v + 1]:end_of_ways[v]]`. `onward` is the least.
    cdef Way* way
    cdef int* end_of_ways
    cdef double* onward
    # As `Memories`.
    cdef const int64_t[:, ::1] neighbour
    cdef const uint32_t[:, ::1] bit, barring, telling
    # By job and follower: infinite unless every way from the follower comes to the job with no memory.
    cdef const double[:, ::1] to_friends
    # For the arcs of one node.
    cdef double* lengths
    cdef int* listed

    cdef int make_room(self, int64_t arcs) except -1 nogil
    cdef TourGraph mirrored(self)
    cdef int sweep(self, const double* room) except -1 nogil
    cdef int find_ways(self, int node, Way* found, double room) except -1 nogil
    cdef inline int shortlist(self, int node, double* room, double* detailed) noexcept nogil
    cdef inline uint32_t carried(self, int job, int follower, uint32_t memory) noexcept nogil
    cdef int trace_path(self) except -1
    cdef int keep_within(self, TourGraph mirror, double limit) except -1 nogil
    cdef bint joins(self, TourGraph mirror, int node, int head, double room) noexcept nogil


cdef inline void add_arc(TourGraph graph, int head, double cost) noexcept nogil:
    """From the next node. `make_room` comes first."""
    graph.head[graph.arc_count], graph.cost[graph.arc_count] = head, cost
    graph.arc_count += 1


cdef inline void close_node(TourGraph graph, int job) noexcept nogil:
    """Appends a node whose arcs are those added since the last one."""
    graph.node[graph.node_count].job = job
    graph.node_count += 1
    graph.node[graph.node_count].first_arc = graph.arc_count
