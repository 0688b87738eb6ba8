# `PrecedencePrices` as the kernels read them.

from libc.stdint cimport int64_t

from smsp._problem.breaks cimport lag_end
from smsp._problem.jobs cimport Job, Jobs, cost_at


# With no prices, `leading` is NULL. The pointers last as long as the prices do.
cdef struct Curves:
    const double* leading
    const double* following
    int64_t ports
    int shift
    double margin
    # As in `Jobs`. The port of lag k is `jobs` + k.
    const int64_t* first_lag
    const int64_t* lag_time
    int64_t jobs
    int64_t horizon


cdef inline Curves curves_of(prices, Jobs jobs):
    if prices is None:
        return Curves(NULL, NULL, 0, 0, 0, NULL, NULL, 0, 0)
    cdef const double[:, :, ::1] leading = prices.leading, following = prices.following
    return Curves(
        &leading[0, 0, 0], &following[0, 0, 0], leading.shape[1], prices.shift, prices.margin,
        jobs.first_lag, jobs.lag_time, jobs.count, prices.pairs.problem.horizon,
    )


cdef inline double along(const Curves* curves, const double* lines, int64_t port, int64_t time) noexcept nogil:
    cdef const double* line = lines + 2 * ((time >> curves.shift) * curves.ports + port)
    return line[0] + line[1] * <double>(time & ((<int64_t>1 << curves.shift) - 1))


cdef inline double precedence_price(const Curves* curves, const Job* job, int number, int64_t start) noexcept nogil:
    if curves.leading == NULL:
        return 0
    cdef double paid = along(curves, curves.leading, number, start + job.duration)
    cdef int64_t lag, time
    if curves.first_lag != NULL:
        for lag in range(curves.first_lag[number], curves.first_lag[number + 1]):
            time = min(lag_end(job, start, curves.lag_time[lag]), curves.horizon)
            paid += along(curves, curves.leading, curves.jobs + lag, time)
    return paid - along(curves, curves.following, number, start) - curves.margin


cdef inline double charged_cost(const Curves* curves, const Job* job, int number, int64_t start) noexcept nogil:
    return <double>cost_at(job, start) + precedence_price(curves, job, number, start)


cdef inline double refund_at(const Curves* curves, int job, int64_t time) noexcept nogil:
    """As `PrecedencePrices.refunds`."""
    cdef double refund = along(curves, curves.following, job, time) - along(curves, curves.leading, job, time)
    cdef int64_t lag
    if curves.first_lag != NULL:
        for lag in range(curves.first_lag[job], curves.first_lag[job + 1]):
            refund -= along(curves, curves.leading, curves.jobs + lag, time)
    return refund
