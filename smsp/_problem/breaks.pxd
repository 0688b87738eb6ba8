# Fitting whole jobs between breaks, and the straight pieces of a cost between them.

from libc.stdint cimport int64_t

from smsp._problem.jobs cimport Job, next_break, priced_unit, spans_break


cdef inline int64_t first_start(const Job* job, int64_t free) noexcept nogil:
    """The job's first start once the machine is free. It may be past `latest`."""
    cdef int64_t start = max(free, job.release)
    while spans_break(job, start):
        start = next_break(job.breaks, start)
    return start


cdef inline int64_t straight_until(const Job* job, int64_t start) noexcept nogil:
    """From this start, which is allowed, all are so up to the one returned, and their cost is linear."""
    if job.table != NULL:
        return start
    cdef int64_t until = min(job.latest, job.on_time) if start <= job.on_time else job.latest
    if job.breaks != NULL:
        until = min(until, next_break(job.breaks, start + priced_unit(job)) - priced_unit(job) - 1)
    if job.whole:
        until = min(until, next_break(job.breaks, start) - job.duration)
    return until
