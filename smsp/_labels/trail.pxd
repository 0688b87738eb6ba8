cimport cython
from libc.stdint cimport int64_t

from smsp._runtime.budget cimport Block, Budget


# A label's last job, and its parent's place in the layer before.
cdef struct Step:
    int parent
    int job


@cython.final
cdef class Trail:
    cdef Budget budget
    cdef list blocks
    cdef Block index_block
    cdef Step** layer
    cdef int64_t[::1] count
    cdef int depth
    cdef int64_t held, added

    cdef Step* add_layer(self, int64_t count) except NULL
    cdef int forget_dead_ends(self) except -1
    cdef int compare(self, Step one, Step other, const int* rank) noexcept nogil
    cdef object jobs_of(self, int place)
