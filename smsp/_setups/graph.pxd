cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._lagrangian.job_graph cimport JobGraph
from smsp._runtime.budget cimport Block
from smsp._runtime.threads cimport Task

cdef enum:
    LANES = 8

# As `network.Test`.
cdef enum Test:
    NO_TEST = 0
    SAME_FAMILY = 1
    AFTER_IDLE = 2
    BEFORE_IDLE = 3


# The tail's value at the head's time t is at index `offset` + t.
cdef struct Link:
    int64_t offset
    double setup_cost
    int tail
    int lag
    Test test
    int origin


# One row over LANES times. Its links are `entry[first:end]`; those from `near` on must be taken one time at a time.
# A lane that is out of the graph costs INFINITY. Unless `release` is 0, it rules out the tails before that time.
cdef struct Cell:
    int row
    int release
    int64_t first
    int64_t near
    int64_t end
    double cost[LANES]


cdef struct Span:
    int64_t first
    int64_t end


# The cells of the times from LANES x k on are `cell[span[k].first:span[k].end]`, in the order of the rows.
cdef struct Grid:
    Link* link
    int* entry
    Cell* cell
    Span* span
    int span_count
    int64_t width
    # By row x width + time. `forward` includes the node's own length, and `backward` does not.
    double* forward
    double* backward
    const double* price
    Cell** pending


@cython.final
cdef class SetupGraph(JobGraph):
    # By row, as are `jobs` and `price`. A job has one for each of its slots or memories.
    cdef const int[::1] job_of
    cdef readonly object network
    cdef int64_t origins
    cdef Grid grid
    cdef int source, row_count
    # So many spans in a row depend on none among them. The pieces in hand share those from `since` up to `before`.
    cdef int reach, since, before, pieces
    cdef double limit
    cdef int64_t earliest_end, longest_setup
    cdef const int[::1] rank
    cdef const uint8_t[::1] may_be_last
    cdef Block link_block, entry_block, cell_block, span_block, value_block, pending_block

    cdef int copy_lag_roles(self, const int64_t[::1] job_of) except -1
    cdef int lay_out(self, const uint8_t[:, ::1] has_start, const uint8_t[:, ::1] has_link) except -1
    cdef inline bint has_arc(self, const Link* link, int head, int64_t time) noexcept nogil
    cdef bint ends_paths(self, int row, int64_t time) noexcept nogil
    cdef double trace_path(self) except? -1
    cdef int sweep_backward(self) except -1 nogil
    cdef int share_out(self, Task task, int since, int before, int64_t pieces) except -1
    cdef inline int edge_of(self, int piece) noexcept nogil
    cdef int sweep_forward(self, int since, int before, int piece, int pieces) except -1 nogil
    cdef int fix_nodes(self, int since, int before) except -1 nogil
    cdef int fix_links(self, int since, int before) except -1 nogil
