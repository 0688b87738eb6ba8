cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._dominance.moves cimport Ordering
from smsp._lagrangian.job_graph cimport JobGraph
from smsp._runtime.budget cimport Block


# A job, or a unit of idle time, that ends at `end`. Its predecessors are `tail[first_arc:next node's first_arc]`.
cdef struct Node:
    int job
    int first_arc
    double cost


@cython.final
cdef class Graph(JobGraph):
    cdef readonly int node_count, arc_count
    cdef int idle
    cdef const int[::1] rank
    cdef const uint8_t[:, ::1] precedes
    cdef Ordering ordering
    cdef Block node_block, end_block, tail_block, forward_block, backward_block
    cdef int node_room, arc_room
    cdef Node* node
    cdef int* end
    cdef int* tail
    cdef double* forward
    cdef double* backward

    cdef Graph empty_like(self)
    cdef int make_room(self, int64_t nodes, int64_t arcs) except -1 nogil
    cdef int resize(self, int64_t nodes, int64_t arcs) except -1 nogil
    cdef int end_of_front(self, int begin, int most) noexcept nogil
    cdef int sweep_forward(self) except -1 nogil
    cdef int sweep_backward(self) except -1 nogil
    cdef int keep_within(self, double limit, int* renamed) except -1 nogil
    cdef void trace_path(self) noexcept nogil
    cdef void visit_node(self, int node) noexcept nogil


cdef inline double length(Graph graph, int node) noexcept nogil:
    return graph.node[node].cost + graph.price[graph.node[node].job]


cdef inline int start_of(Graph graph, int node) noexcept nogil:
    """Of a node that is a job."""
    return graph.end[node] - <int>graph.jobs.job[graph.node[node].job].duration


cdef inline double connect(Graph graph, int tail, double shortest) noexcept nogil:
    """Adds an arc into the next node. Returns the shortest path up to any of its tails so far."""
    graph.tail[graph.arc_count] = tail
    graph.arc_count += 1
    return min(shortest, graph.forward[tail])


cdef inline void close_node(Graph graph, int job, int end, double cost, double forward) noexcept nogil:
    """Appends a node whose arcs are those added since the last one. `make_room` comes first."""
    cdef int node = graph.node_count
    graph.node[node].job, graph.node[node].cost, graph.end[node], graph.forward[node] = job, cost, end, forward
    graph.node_count += 1
    graph.node[node + 1].first_arc = graph.arc_count
