"""Fixing after the last release, for `rules.WSPT`. The jobs then run by rank, so a pass takes them one at a time.

The graph of neighbours would remove the same starts, but only once it has been built. They are most of all.
"""

from libc.stdint cimport int64_t, uint8_t

from smsp._problem.jobs cimport Job, Jobs
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport wide_void

import numpy as np


def fix_tail(problem, uint8_t[:, ::1] alive, paths, const double[::1] multipliers, double limit, Budget budget):
    """Clears starts in the (job, start) matrix. `paths` are H(t) and B(t) of the time graph, for these multipliers."""
    cdef Jobs jobs = Jobs(problem)
    cdef const int64_t[::1] by_rank = problem.by_rank
    cdef const double[::1] forward = paths[0], backward = paths[1]
    cdef int64_t place, since = problem.release.max(), times = len(forward)
    # Over the jobs of later ranks alone, and then of earlier ones.
    cdef double[::1] after = np.where(np.arange(times) < problem.earliest_end, np.inf, 0)
    cdef double[::1] before = np.where(np.arange(times) < since + problem.duration.max(), paths[0], np.inf)
    cdef double[::1] through = np.empty(times)
    cdef const Job* job
    cdef int64_t count, number, start, end
    with nogil:
        for place in range(-jobs.count, jobs.count):
            number = by_rank[-place - 1 if place < 0 else place]
            job = &jobs.job[number]
            start, count = since, times - job.duration - since
            while count > 0 and not alive[number, start + count - 1]:
                count -= 1
            while count > 0 and not alive[number, start]:
                start, count = start + 1, count - 1
            if count <= 0:
                continue
            find_lengths(&through[0], job, multipliers[number], &alive[number, start], start, count)
            end = start + job.duration
            if place < 0:
                extend(&through[0], &after[end], &after[start], &forward[start], count)
            else:
                extend(&through[0], &before[start], &before[end], &backward[end], count)
            keep_within(&alive[number, start], &through[0], limit, count)
            budget.spend(count + times // 4)


cdef wide_void find_lengths(
    double* length, const Job* job, double multiplier, const uint8_t* alive, int64_t start, int64_t count
) noexcept nogil:
    cdef double rate = <double>job.late_rate, late = <double>(start - job.due)
    cdef int index
    for index in range(<int>count):
        length[index] = rate * (late + index) + multiplier if alive[index] else INFINITY


cdef wide_void extend(
    double* length, const double* source, double* target, const double* other_side, int64_t count
) noexcept nogil:
    """Each `length` becomes that of the whole path. `source` and `target` overlap, and no job may run twice."""
    cdef int64_t index
    for index in range(count):
        length[index] += source[index]
    for index in range(count):
        target[index] = min(target[index], length[index])
        length[index] += other_side[index]


cdef wide_void keep_within(uint8_t* alive, const double* length, double limit, int64_t count) noexcept nogil:
    cdef int64_t index
    for index in range(count):
        alive[index] = length[index] <= limit
