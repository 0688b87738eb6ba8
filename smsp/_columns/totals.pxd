# A job's *total* at a start: its cost, the price of the time that it takes, and what the cuts charge it.

from libc.stdint cimport int64_t

from smsp._problem.breaks cimport first_start, straight_until
from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.infinity cimport INFINITY


# Period k runs from `edge[k]` to `edge[k + 1]`. A start at an edge is in the later period, and an end in the earlier.
cdef struct Tariff:
    const int64_t* edge
    int periods
    # By period: the price of a unit of time, the worth of all time before, and the charges for a start and an end.
    const double* price
    const double* worth
    double* for_start
    double* for_end


cdef inline double worth_until(const Tariff* tariff, int64_t time, int period) noexcept nogil:
    return tariff.worth[period] + tariff.price[period] * <double>(time - tariff.edge[period])


cdef inline int64_t find_totals(
    const Tariff* tariff, const Job* job, double* least, int64_t* best_start, int64_t stride
) noexcept nogil:
    """For each period in which the job can end: its least total, and that start. Returns the work done."""
    cdef const int64_t* edge = tariff.edge
    cdef bint is_regular = job.table == NULL and not job.early_rate
    cdef int64_t start = first_start(job, 0), until, tried, work = tariff.periods
    cdef int head = 0, tail = 0, _
    cdef double total
    for tail in range(tariff.periods):
        least[tail * stride] = INFINITY
    tail = 0
    while start <= job.latest:
        while edge[head + 1] <= start:
            head += 1
        while edge[tail + 1] < start + job.duration:
            tail += 1
        until, tried = min(edge[head + 1] - 1, edge[tail + 1] - job.duration), start
        # Up to `until` the total is linear. Inside one period, no later start of a regular job can beat the first.
        if head != tail or not is_regular:
            until = min(until, straight_until(job, start))
        for _ in range(1 + (head != tail or not is_regular)):
            total = worth_until(tariff, tried + job.duration, tail) - worth_until(tariff, tried, head)
            total += <double>cost_at(job, tried) + tariff.for_start[head] + tariff.for_end[tail]
            if total < least[tail * stride]:
                least[tail * stride], best_start[tail * stride] = total, tried
            tried, work = until, work + 10
        start = first_start(job, until + 1)
    return work
