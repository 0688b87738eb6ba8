cimport cython
from libc.stdint cimport int64_t

from smsp._exact._graph cimport Graph
from smsp._exact._jobset cimport JobSet


@cython.final
cdef class Exchanges:
    cdef Graph graph
    cdef bint applies
    cdef const int64_t[::1] jobs
    cdef int[::1] first, following

    cdef JobSet before_job(self, int job, int end) noexcept nogil
    cdef JobSet before_pair(self, int leader, int follower, int end) noexcept nogil
    cdef JobSet before_block(self, int leader, int64_t duration, int64_t weight, int end) noexcept nogil
