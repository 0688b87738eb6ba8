cimport cython
from libc.stdint cimport int64_t, uint64_t

from smsp._problem.jobs cimport Job

cdef enum:
    # Of a label's backlog, only so many jobs count one by one. More hardly ever decide.
    MOST_WAITING = 24


# From its `arrival` on, a delay by any other job can cost it something. From `late` on, any advance saves its weight.
cdef struct Waiting:
    double weight
    double duration
    double ratio
    int64_t arrival
    int64_t late
    int job
    # The least level that is no lower than its ratio.
    int level


# For one level, and the jobs up to some arrival: their summed excess, and the soonest that any later excess is done.
# `next` leads along the upper hull of these points.
cdef struct Point:
    double excess_before
    double excess
    double end
    int next


# One thread's lists, by falling ratio: the jobs that wait for any of its labels, and for the one in hand.
cdef struct Backlog:
    const Waiting** shared
    int shared_count
    const Waiting* own[MOST_WAITING]
    int own_count


@cython.final
cdef class Overtaking:
    cdef Waiting* waiting
    cdef Point* points
    cdef const double[::1] levels
    cdef const int64_t[::1] arrivals, arrived
    cdef int count, shift
    cdef int64_t longest
    cdef double total_weight, horizon
    cdef object memory

    cdef void find_hull(self, int level, const int64_t* by_arrival) noexcept nogil
    cdef void list_shared(self, Backlog* backlog, const uint64_t* done_by_all, int64_t last_end) noexcept nogil
    cdef void list_own(self, Backlog* backlog, const uint64_t* done, int64_t end) noexcept nogil
    cdef bint is_overtaken(self, const Backlog* backlog, const Job* job, int number, int64_t start) noexcept nogil
    cdef inline double most_to_come(self, int level, int first, int64_t time, double rate) noexcept nogil
