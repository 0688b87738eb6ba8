cimport cython
from libc.stdint cimport int64_t


# One job of a Problem, which documents the fields. `table` is the job's row, or NULL.
cdef struct Job:
    int64_t duration
    int64_t release
    int64_t latest
    int64_t due
    int64_t late_rate
    int64_t early_rate
    int64_t late_fee
    const int64_t* table


@cython.final
cdef class Jobs:
    cdef Job* job
    cdef int count
    cdef object table


cdef inline int64_t cost_at(const Job* job, int64_t start) noexcept nogil:
    """The cost of a start inside the job's window."""
    if job.table != NULL:
        return job.table[start]
    cdef int64_t late = start - job.due
    return job.late_rate * late + job.late_fee if late > 0 else job.early_rate * -late
