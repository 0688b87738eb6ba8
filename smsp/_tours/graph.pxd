cimport cython
from libc.stdint cimport int64_t

from smsp._runtime.budget cimport Block, Budget


# Its arcs are those from `first_arc` up to the next node's. The job of the source and of the sink is the depot.
cdef struct Node:
    int job
    int first_arc


@cython.final
cdef class TourGraph:
    cdef readonly object problem, counts
    cdef readonly int node_count, arc_count
    cdef Budget budget
    cdef int depot
    cdef list path
    cdef double[::1] price
    cdef Block node_block, length_block, head_block, cost_block
    cdef Node* node
    cdef int* head
    cdef double* cost
    # By node: the shortest path from it on, with its own price.
    cdef double* onward

    cdef int make_room(self, int64_t arcs) except -1 nogil
    cdef int sweep_backward(self) except -1 nogil
    cdef int trace_path(self) except -1
    cdef int keep_within(self, double limit, double* forward, int* name) except -1 nogil


cdef inline void add_arc(TourGraph graph, int head, double cost) noexcept nogil:
    """From the next node. `make_room` comes first."""
    graph.head[graph.arc_count], graph.cost[graph.arc_count] = head, cost
    graph.arc_count += 1


cdef inline void close_node(TourGraph graph, int job) noexcept nogil:
    """Appends a node whose arcs are those added since the last one."""
    graph.node[graph.node_count].job = job
    graph.node_count += 1
    graph.node[graph.node_count].first_arc = graph.arc_count
