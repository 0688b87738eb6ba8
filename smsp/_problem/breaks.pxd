# Fitting jobs and lags between breaks, and the straight pieces of a cost between them.

from libc.stdint cimport int64_t

from smsp._problem.jobs cimport Calendar, Job, breaks_by, lateness_at, next_break, priced_unit, spans_break


cdef inline int64_t first_start(const Job* job, int64_t free) noexcept nogil:
    """The job's first start once the machine is free. It may be past `latest`."""
    cdef int64_t start = max(free, job.release)
    while spans_break(job, start):
        start = next_break(job.breaks, start)
    return start


cdef inline int64_t start_after(const Job* job, int64_t free, int64_t setup) noexcept nogil:
    """As `first_start`, if this setup must come between."""
    return first_start(job, max(free, job.setup_release) + setup)


cdef inline int64_t lag_end(const Job* leader, int64_t start, int64_t lag) noexcept nogil:
    """The first start of a follower."""
    cdef const Calendar* breaks = leader.breaks
    if breaks == NULL:
        return start + leader.duration + lag
    cdef int64_t passed = breaks_by(breaks, start + max(leader.duration - 1, 0))
    cdef int64_t real = start + leader.duration + breaks.closed[passed] + lag
    while breaks.at[passed] <= real - breaks.closed[passed]:
        passed += 1
    return max(real - breaks.closed[passed], breaks.at[passed - 1] if passed else 0)


cdef inline int64_t straight_until(const Job* job, int64_t start) noexcept nogil:
    """From this start, which is allowed, all are so up to the one returned, and their cost is linear."""
    if job.table != NULL:
        return start
    cdef int64_t until = min(job.latest, job.on_time) if start <= job.on_time else job.latest
    cdef int64_t early = -lateness_at(job, start) - job.due_span if job.due_span else 0
    if early > 0:
        until = min(until, start + early)
    if job.breaks != NULL:
        until = min(until, next_break(job.breaks, start + priced_unit(job)) - priced_unit(job) - 1)
    if job.whole:
        until = min(until, next_break(job.breaks, start) - job.duration)
    return until
