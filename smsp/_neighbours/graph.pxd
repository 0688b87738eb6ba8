cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._lagrangian.job_graph cimport JobGraph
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


@cython.final
cdef class NeighbourGraph(JobGraph):
    cdef readonly int64_t size
    cdef readonly int horizon
    cdef list blocks
    # No schedule ends sooner, and the last shortest path ends then.
    cdef int earliest_end, path_end
    # Whether any job may precede idle time.
    cdef bint is_regular
    cdef Node* node
    cdef Block extra_block
    cdef int* extra
    # By slot. `forward` is the shortest path up to and including the node, and `backward` the shortest after it.
    cdef int* job_at
    cdef uint8_t* may_idle
    cdef double* forward
    cdef double* backward
    # By time: where its nodes begin in the two lists; the shortest path that idles up to it, and on from idling there;
    # and the shortest on from it, whatever came before.
    cdef int* first_starting
    cdef int* first_ending
    cdef double* idle_until
    cdef double* after_idle
    cdef double* onward
    # By offset among the tails of the time in hand. `direct` also has the offset IDLE.
    cdef double* running
    cdef double* direct

    cdef void* allocate(self, size_t count, size_t size) except NULL
    cdef double sweep_forward(self) except? -1 nogil
    cdef int sweep_backward(self, int since, int until) except -1 nogil
    cdef void trace_path(self, double shortest) noexcept nogil
    cdef int best_tail(self, int slot, int start) noexcept nogil
    cdef void keep_within(self, double limit, int* kept_before) noexcept nogil
