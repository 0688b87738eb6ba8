cimport cython
from libc.stdint cimport int64_t, uint64_t

from smsp._problem.jobs cimport Jobs


@cython.final
cdef class Rivals:
    cdef Jobs jobs
    cdef int words
    cdef int64_t last_release
    cdef bint has_predecessors
    cdef const int[::1] rank, by_duration
    cdef const int64_t[::1] durations, releases
    cdef const uint64_t[:, ::1] predecessors, twins, shorter, first_released

    cdef const uint64_t* released_by(self, int64_t time) noexcept nogil
    cdef bint hold_back(self, const uint64_t* done, const uint64_t* released, int number, int64_t start) noexcept nogil
    cdef bint hold_back_pair(self, const uint64_t* done, int leader, int follower, int64_t start) noexcept nogil
    cdef int64_t first_end(self, const uint64_t* done, int64_t time) noexcept nogil


cdef inline bint holds(const uint64_t* jobs, unsigned int job) noexcept nogil:
    return jobs[job // 64] >> (job % 64) & 1
