# The runs of one relaxed path, which may hold a job more than once.

from libc.stdint cimport int64_t

cdef enum:
    # Any more are left out. That only spoils a step's direction, or costs the run a schedule with ties.
    MOST_RUNS = 2048


cdef struct Route:
    int64_t count
    int64_t job[MOST_RUNS]
    int64_t start[MOST_RUNS]


cdef inline void note_run(Route* route, int job, int64_t start) noexcept nogil:
    if route.count < MOST_RUNS:
        route.job[route.count], route.start[route.count] = job, start
        route.count += 1


cdef inline list listed_runs(const Route* route):
    return [(route.job[run], route.start[run]) for run in range(route.count)]


cdef inline list jobs_in_order(const Route* route):
    """Paths are traced backwards."""
    return [route.job[run] for run in range(route.count - 1, -1, -1)]
