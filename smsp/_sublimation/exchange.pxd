cimport cython
from libc.stdint cimport int64_t

from smsp._sublimation.graph cimport Graph
from smsp._sublimation.jobset cimport JobSet


# Tracked jobs that a schedule must have run before some point, and ones that it must not have.
cdef struct Demands:
    JobSet done
    JobSet not_done


# A tracked job, with its first and last start in the graph.
cdef struct Tracked:
    int job
    int bit
    int first
    int last


@cython.final
cdef class Exchanges:
    cdef Graph graph
    cdef bint applies
    cdef object storage
    cdef Tracked* tracked
    cdef int[::1] first_tracked
    # By job, or NULL if there are no precedences.
    cdef Demands* by_precedence

    cdef int list_precedences(self, const int64_t[::1] jobs) except -1
    cdef void add_for_job(self, Demands* demands, int job, int end) noexcept nogil
    cdef void add_for_pair(self, Demands* demands, int leader, int follower, int end) noexcept nogil
    cdef void add_for_block(self, Demands* demands, int leader, int follower, int end) noexcept nogil
