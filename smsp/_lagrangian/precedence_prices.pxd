cimport cython
from libc.stdint cimport int64_t, uint64_t

from smsp._runtime.wide cimport lowest_bit


@cython.final
cdef class Tolls:
    cdef readonly object slopes
    cdef int shift
    cdef double margin
    # By stretch and job: the sum of the curves of the pairs that the job leads, and of those that it follows in.
    # Each is a line: its value where the stretch begins, and its slope.
    cdef const double[:, :, ::1] leading, following
    cdef const uint64_t[::1] tied


cdef inline double along(const double* line, Tolls tolls, int64_t time) noexcept nogil:
    return line[0] + line[1] * <double>(time & ((<int64_t>1 << tolls.shift) - 1))


cdef inline double toll_on(Tolls tolls, int job, int64_t start, int64_t end) noexcept nogil:
    cdef double paid = along(&tolls.leading[end >> tolls.shift, job, 0], tolls, end)
    return paid - along(&tolls.following[start >> tolls.shift, job, 0], tolls, start) - tolls.margin


cdef inline double least_refund(Tolls tolls, const uint64_t* done, int also_done, int64_t time) noexcept nogil:
    """What the jobs left, from this time on, must get back for their predecessors that are done."""
    cdef const double* leading = &tolls.leading[time >> tolls.shift, 0, 0]
    cdef const double* following = &tolls.following[time >> tolls.shift, 0, 0]
    cdef double line[2]
    cdef uint64_t left
    cdef int word, job
    line[0] = line[1] = 0
    for word in range(tolls.tied.shape[0]):
        left = tolls.tied[word] & ~done[word]
        while left:
            job = 64 * word + lowest_bit(left)
            left &= left - 1
            if job != also_done:
                line[0] += following[2 * job] - leading[2 * job]
                line[1] += following[2 * job + 1] - leading[2 * job + 1]
    return along(line, tolls, time)
