# When the lags that one refinement tracks end, at the earliest, on the paths to a node.

from libc.stdint cimport int64_t, uint64_t

from smsp._problem.breaks cimport lag_end
from smsp._problem.jobs cimport Job

cdef enum:
    LAGS = 8


# `first` and `last` are the follower's starts in the graph.
cdef struct TrackedLag:
    int64_t leader
    int64_t follower
    int64_t time
    int64_t first
    int64_t last


# 0 for a lag that no longer matters, so that paths soon agree again.
cdef struct Waits:
    int end[LAGS]


cdef inline bint pass_node(
    Waits* waits, const TrackedLag* lags, int count, const Job* jobs, int job, int64_t start, int64_t free
) noexcept nogil:
    """Tells whether the job, if it is one, may start. The next can start from `free` on."""
    cdef int64_t end
    cdef int index
    for index in range(count):
        end = waits.end[index]
        if job == lags[index].follower and start < end:
            return False
        if job == lags[index].leader:
            end = min(lag_end(&jobs[job], start, lags[index].time), lags[index].last + 1)
        waits.end[index] = <int>end if max(free, lags[index].first) < end else 0
    return True


cdef inline void merge_waits(Waits* waits, const Waits* other) noexcept nogil:
    cdef int index
    for index in range(LAGS):
        waits.end[index] = min(waits.end[index], other.end[index])


cdef inline uint64_t hash_of_waits(const Waits* waits) noexcept nogil:
    cdef uint64_t bits = 0
    cdef int index
    for index in range(LAGS):
        bits = (bits + waits.end[index]) * 0x9E3779B97F4A7C15ULL
    return bits
