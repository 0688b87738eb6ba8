# `PrecedencePrices` as the kernels read them.

from libc.stdint cimport int64_t


# With no prices, `leading` is NULL. The pointers last as long as the prices do.
cdef struct Curves:
    const double* leading
    const double* following
    int64_t jobs
    int shift
    double margin


cdef inline Curves curves_of(prices):
    if prices is None:
        return Curves(NULL, NULL, 0, 0, 0)
    cdef const double[:, :, ::1] leading = prices.leading, following = prices.following
    return Curves(&leading[0, 0, 0], &following[0, 0, 0], leading.shape[1], prices.shift, prices.margin)


cdef inline double along(const Curves* curves, const double* lines, int job, int64_t time) noexcept nogil:
    cdef const double* line = lines + 2 * ((time >> curves.shift) * curves.jobs + job)
    return line[0] + line[1] * <double>(time & ((<int64_t>1 << curves.shift) - 1))


cdef inline double precedence_price(const Curves* curves, int job, int64_t start, int64_t end) noexcept nogil:
    if curves.leading == NULL:
        return 0
    return along(curves, curves.leading, job, end) - along(curves, curves.following, job, start) - curves.margin
