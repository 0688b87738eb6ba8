cimport cython
from libc.stdint cimport int64_t

from smsp._runtime.budget cimport Block


cdef struct Entry:
    int64_t key
    Py_ssize_t job


@cython.final
cdef class JobHeap:
    cdef Block memory
    cdef Entry* entries
    cdef Py_ssize_t* place
    cdef Py_ssize_t size

    cdef bint holds(self, Py_ssize_t job) noexcept nogil
    cdef int64_t least_key(self) noexcept nogil
    cdef void push(self, Py_ssize_t job, int64_t key) noexcept nogil
    cdef Py_ssize_t pop(self) noexcept nogil
    cdef void discard(self, Py_ssize_t job) noexcept nogil
    cdef void settle(self, Py_ssize_t hole, Entry entry) noexcept nogil
