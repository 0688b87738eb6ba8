cimport cython
from libc.stdint cimport int64_t

from smsp._bottleneck.schrage cimport Dispatcher, Interval, JobHeap
from smsp._runtime.budget cimport Block, Budget


# Jobs released from `since` on, which cannot all end before `end`. At most one of them, `guest`, is not a member.
cdef struct Chain:
    int64_t since
    int64_t end
    Py_ssize_t guest


cdef struct Node:
    int64_t work
    int64_t longest_guest_work
    Py_ssize_t longest_guest
    Chain members
    Chain with_guest


# The jobs whose windows lie in `reason` keep `job` within `window`.
cdef struct Deduction:
    Py_ssize_t job
    Interval window
    Interval reason


@cython.final
cdef class EdgeFinder:
    cdef Dispatcher jobs
    cdef Budget budget
    cdef JobHeap heap
    cdef Block memory
    cdef Node* tree
    cdef Deduction* deductions
    cdef Py_ssize_t* leaf
    cdef Py_ssize_t leaves
    cdef Py_ssize_t found
    cdef bint mirrored
    cdef Interval overload

    cdef int sweep(self, bint mirrored) except -1 nogil
    cdef int fill(self, bint mirrored) except -1 nogil
    cdef int demote(self, Py_ssize_t job, bint to_guest) except -1 nogil
    cdef Interval seen(self, Interval times) noexcept nogil
