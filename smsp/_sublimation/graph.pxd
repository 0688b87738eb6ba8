cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._dominance.moves cimport Ordering
from smsp._lagrangian.path cimport Route
from smsp._problem.jobs cimport Jobs
from smsp._runtime.budget cimport Block, Budget


# A job, or a unit of idle time, that ends at `end`. Its predecessors are `tail[first_arc:next node's first_arc]`.
cdef struct Node:
    int job
    int first_arc
    double cost


@cython.final
cdef class Graph:
    cdef readonly object problem, counts, starts
    cdef readonly int node_count, arc_count
    cdef readonly object precedence_prices
    cdef Budget budget
    cdef Route route
    cdef Jobs jobs
    cdef int idle
    cdef const int[::1] rank
    cdef const uint8_t[:, ::1] precedes
    cdef Ordering ordering
    cdef double[::1] price
    cdef int64_t[::1] count_of, start_of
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
    cdef int sweep_forward(self) except -1 nogil
    cdef int sweep_backward(self) except -1 nogil
    cdef int keep_within(self, double limit, int* renamed) except -1 nogil
    cdef void trace_path(self) noexcept nogil
    cdef void visit(self, int node) noexcept nogil


cdef inline double length(Graph graph, int node) noexcept nogil:
    return graph.node[node].cost + graph.price[graph.node[node].job]


cdef inline int start_of(Graph graph, int node) noexcept nogil:
    """Of a node that is a job."""
    return graph.end[node] - <int>graph.jobs.job[graph.node[node].job].duration


cdef inline void close_node(Graph graph, int job, int end, double cost, double forward) noexcept nogil:
    """Appends a node whose arcs are those added since the last one. `make_room` comes first."""
    cdef int node = graph.node_count
    graph.node[node].job, graph.node[node].cost, graph.end[node], graph.forward[node] = job, cost, end, forward
    graph.node_count += 1
    graph.node[node + 1].first_arc = graph.arc_count
