# On a fine clock, the graph's times are cells of 2**`shift` units. A job that starts in one ends in either of two, so
# it has two rows: one for the starts from which it ends in the earlier, and one with a `carry`. No job may be shorter
# than a cell.
#
# A path could then shorten every job by a part of a cell. So a node also pays the price of the time by which it ends
# into its cell, and gets back that by which it starts into its own. Between neighbours, those cancel.

from libc.float cimport DBL_EPSILON
from libc.stdint cimport int64_t

from smsp._problem.jobs cimport Job, cost_at


# `price` is by cell. With a `shift` of 0 it does not count, and each job has one row.
cdef struct Cells:
    int shift
    const double* price


cdef struct Starts:
    int64_t first
    int64_t last


cdef inline Starts starts_in(const Cells* cells, const Job* job, int64_t cell, bint carry) noexcept nogil:
    """Empty if the window has none."""
    cdef int64_t size = <int64_t>1 << cells.shift, first = cell << cells.shift
    cdef int64_t carried = first + size - (job.duration & (size - 1))
    if carry:
        return Starts(max(carried, job.release), min(first + size - 1, job.latest))
    return Starts(max(first, job.release), min(carried - 1, job.latest))


cdef inline double paid_into_cell(const Cells* cells, int64_t time) noexcept nogil:
    return cells.price[time >> cells.shift] * <double>(time & ((<int64_t>1 << cells.shift) - 1))


cdef inline double least_cost_among(const Cells* cells, const Job* job, Starts starts) noexcept nogil:
    """With the price of time. The cost must be convex."""
    if cells.shift == 0:
        return <double>cost_at(job, starts.first)
    cdef double least = min(priced_cost(cells, job, starts.first), priced_cost(cells, job, starts.last))
    if starts.first < job.due < starts.last:
        least = min(least, priced_cost(cells, job, job.due))
    if starts.first < job.due - job.due_span < starts.last:
        least = min(least, priced_cost(cells, job, job.due - job.due_span))
    return least


cdef inline double priced_cost(const Cells* cells, const Job* job, int64_t start) noexcept nogil:
    """Less the most that rounding can add."""
    cdef double paid = <double>cost_at(job, start) + paid_into_cell(cells, start + job.duration)
    return paid * (1 - 4 * DBL_EPSILON) - paid_into_cell(cells, start) * (1 + 4 * DBL_EPSILON)
