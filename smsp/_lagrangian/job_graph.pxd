from libc.stdint cimport int64_t

from smsp._lagrangian.curves cimport Curves
from smsp._problem.jobs cimport Jobs
from smsp._runtime.budget cimport Budget

cdef enum:
    # Any more of a path are left out. That only spoils a step's direction, or costs the run a schedule with ties.
    MOST_RUNS = 2048


cdef class JobGraph:
    cdef readonly object problem, counts, starts, precedence_prices
    cdef Budget budget
    # `jobs` may list a job once for each of its rows, and `priced_jobs` does not.
    cdef Jobs jobs, priced_jobs
    cdef Curves curves
    cdef double[::1] price
    cdef int64_t[::1] count_of, start_of
    cdef int64_t run[MOST_RUNS][2]
    cdef int run_count

    cdef int adopt_prices(self, prices) except -1
    cdef void forget_path(self) noexcept nogil
    cdef void visit(self, int job, int64_t start) noexcept nogil
