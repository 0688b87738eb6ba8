cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._lagrangian.job_graph cimport JobGraph
from smsp._neighbours.cells cimport Cells
from smsp._runtime.budget cimport Block

cdef enum:
    # In place of a tail: idle time, or the very beginning.
    IDLE = -1


# A (job, start) pair. Nodes are listed by start, and `slot` is the node's place in a second list by end. Its tails
# are among the slots that end where it starts: the first `better`, and those whose offsets are its `extra` entries.
cdef struct Node:
    int job
    int slot
    int better
    int first_extra
    double cost


cdef struct Visit:
    int job
    int start


@cython.final
cdef class NeighbourGraph(JobGraph):
    cdef readonly int64_t size
    cdef readonly int horizon
    cdef list blocks
    cdef Cells cells
    # By time: what a path gets back as it begins to idle, or ends. That is the most that it paid into the cell.
    cdef const double[::1] refund
    cdef readonly object cell_prices
    # No schedule ends sooner. The passes from both ends meet in the `middle`.
    cdef int earliest_end, middle
    # The most times that a node spans, and the most nodes that start or end at one.
    cdef int longest, rows
    # Of the paths that end before the middle.
    cdef double shortest_early
    cdef int early_end
    # Whether any job may precede idle time.
    cdef bint is_regular
    cdef Node* node
    cdef Block node_block, extra_block, job_block, idle_block, forward_block, backward_block
    cdef int* extra
    # By slot. `forward` is the shortest path up to and including the node, and `backward` the shortest after it.
    cdef int* job_at
    cdef uint8_t* may_idle
    cdef double* forward
    cdef double* backward
    # By time: where its nodes begin in the two lists; the shortest path that idles up to it, and on from idling there.
    cdef int* first_starting
    cdef int* first_ending
    cdef double* idle_until
    cdef double* after_idle
    cdef double* forward_scratch
    cdef double* backward_scratch
    # The shortest path, in order. Its halves are traced from place `middle` outwards, and from the `crossing` slot.
    cdef Visit* traced
    cdef int first_traced, end_traced, crossing

    cdef void* allocate(self, size_t count, size_t size) except NULL
    cdef int resize(self) except -1
    cdef int sweep_half(self, bint is_later, bint is_backward) except -1 nogil
    cdef int sweep_forward(self, int since, int before) except -1 nogil
    cdef int sweep_backward(self, int since, int before) except -1 nogil
    cdef double join_halves(self) except? -1
    cdef void trace_half(self, bint is_later) noexcept nogil
    cdef void trace_onward(self, int slot, int time) noexcept nogil
    cdef int best_head(self, int slot, int time, double length) noexcept nogil
    cdef void trace_back(self, int slot, int time, double shortest) noexcept nogil
    cdef int idling_slot(self, int time, double shortest) noexcept nogil
    cdef const Node* node_in(self, int slot, int start) noexcept nogil
    cdef int best_tail(self, const Node* node, int start) noexcept nogil
    cdef int end_of(self, const Node* node, int start) noexcept nogil
