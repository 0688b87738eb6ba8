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


# A job's window runs from its release to the deadline on its end.
cdef struct Interval:
    int64_t since
    int64_t until


cdef inline Interval interval(int64_t since, int64_t until) noexcept nogil:
    cdef Interval made
    made.since, made.until = since, until
    return made


@cython.final
cdef class Dispatcher:
    cdef const int64_t[::1] duration
    cdef int64_t[::1] release
    cdef int64_t[::1] deadline
    cdef int64_t[::1] order
    cdef int64_t[::1] start
    cdef Py_ssize_t jobs
    cdef Py_ssize_t placed
    cdef long long steps
    cdef JobHeap waiting
    cdef JobHeap ready

    cdef Interval window(self, Py_ssize_t job) noexcept nogil
    cdef int64_t end(self, Py_ssize_t position) noexcept nogil
    cdef Py_ssize_t place_next(self) noexcept nogil
    cdef void take_back(self) noexcept nogil
    cdef void set_window(self, Py_ssize_t job, Interval window) noexcept nogil
