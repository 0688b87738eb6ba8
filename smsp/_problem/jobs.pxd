cimport cython
from libc.stdint cimport int64_t, uint8_t


# As `shop.Breaks`, and `at[count]` is INT64_MAX. `passed[k]` breaks come before the k-th span of 2**`shift` times.
cdef struct Calendar:
    const int64_t* at
    const int64_t* closed
    const int64_t* passed
    int64_t count
    int64_t spans
    int shift
    bint prices_starts


# One job of a Problem, which documents the fields. `table` is the job's row; it and `breaks` may be NULL.
cdef struct Job:
    int64_t duration
    int64_t release
    int64_t latest
    int64_t due
    int64_t late_rate
    int64_t early_rate
    int64_t late_fee
    # The last start that is not late.
    int64_t on_time
    int64_t due_span
    int64_t setup_release
    const int64_t* table
    const Calendar* breaks
    int family
    uint8_t whole
    uint8_t leads_lag
    uint8_t follows_lag


@cython.final
cdef class Jobs:
    cdef Job* job
    cdef int count
    cdef Calendar calendar
    # `Setups.time` row after row, or NULL. Row `families` is for the first job.
    cdef const int64_t* setup
    cdef int families
    cdef int64_t setup_rate
    # As `Surcharge`, or NULL.
    cdef const int64_t* flow_rate
    cdef const int64_t* planned
    cdef const int64_t* move_fee
    # By job, or NULL.
    cdef const int64_t* skip_cost
    # As `Lags`, or NULL. Those that job j leads are from `first_lag[j]` up to `first_lag[j + 1]`.
    cdef const int64_t* first_lag
    cdef const int64_t* lag_follower
    cdef const int64_t* lag_time
    cdef list arrays

    cdef const int64_t* hold(self, array) except NULL
    cdef int add_breaks(self, problem) except -1
    cdef int add_setups(self, problem) except -1
    cdef int add_lags(self, lags) except -1


cdef inline bint is_optional(Jobs jobs, int job) noexcept nogil:
    return jobs.skip_cost != NULL and jobs.skip_cost[job] >= 0


cdef inline int64_t setup_between(Jobs jobs, int last, int job) noexcept nogil:
    """`last` is negative before the first job."""
    if jobs.setup == NULL:
        return 0
    cdef int64_t family = jobs.families if last < 0 else jobs.job[last].family
    return jobs.setup[family * jobs.families + jobs.job[job].family]


cdef inline int64_t breaks_by(const Calendar* breaks, int64_t time) noexcept nogil:
    """How many have passed when this unit of working time begins."""
    cdef int64_t span = min(max(time, 0) >> breaks.shift, breaks.spans - 1)
    cdef int64_t low = breaks.passed[span], high = breaks.passed[span + 1]
    while low < high:
        if breaks.at[(low + high) >> 1] <= time:
            low = ((low + high) >> 1) + 1
        else:
            high = (low + high) >> 1
    return low


cdef inline int64_t closed_by(const Calendar* breaks, int64_t time) noexcept nogil:
    return breaks.closed[breaks_by(breaks, time)]


cdef inline int64_t next_break(const Calendar* breaks, int64_t time) noexcept nogil:
    """The working time of the first break after this one, or INT64_MAX."""
    return breaks.at[breaks_by(breaks, time)]


cdef inline int64_t priced_unit(const Job* job) noexcept nogil:
    """With breaks: which unit of the job's work sets its cost."""
    return 0 if job.breaks.prices_starts or job.duration == 0 else job.duration - 1


cdef inline bint spans_break(const Job* job, int64_t start) noexcept nogil:
    """Whether a job that must stay whole would not."""
    return job.whole and next_break(job.breaks, start) < start + job.duration


cdef inline bint may_start(const Job* job, int64_t start) noexcept nogil:
    return job.release <= start <= job.latest and not spans_break(job, start)


cdef inline int64_t lateness_at(const Job* job, int64_t start) noexcept nogil:
    """In real time."""
    return start - job.due + (0 if job.breaks == NULL else closed_by(job.breaks, start + priced_unit(job)))


cdef inline int64_t cost_at(const Job* job, int64_t start) noexcept nogil:
    """The cost of a start inside the job's window."""
    if job.table != NULL:
        return job.table[start]
    cdef int64_t late = lateness_at(job, start)
    return job.late_rate * late + job.late_fee if late > 0 else job.early_rate * max(-late - job.due_span, 0)


cdef inline int64_t surcharge_at(Jobs jobs, int number, int64_t start) noexcept nogil:
    if jobs.planned == NULL:
        return 0
    cdef int64_t real = start + closed_by(&jobs.calendar, start + max(jobs.job[number].duration - 1, 0))
    return jobs.flow_rate[number] * real + (0 if start == jobs.planned[number] else jobs.move_fee[number])


cdef inline int64_t planned_start(Jobs jobs, int number) noexcept nogil:
    """Negative if there is none."""
    return -1 if jobs.planned == NULL else jobs.planned[number]
