cimport cython
from libc.stdint cimport int64_t, uint64_t

from smsp._problem.jobs cimport Jobs


@cython.final
cdef class Skipping:
    cdef Jobs jobs
    cdef int words
    cdef const uint64_t[::1] mandatory
    # Once the machine is busy beyond k of the `expiries`, which rise, the jobs of `expired[k]` can no longer run.
    cdef const int64_t[::1] expiries
    cdef const uint64_t[:, ::1] expired
    # By job, or None: its descendants, and the other jobs that it or they must follow.
    cdef const uint64_t[:, ::1] descendants, entangled
    cdef const int64_t[::1] topological_rank

    cdef int next_job(self, int64_t end, const uint64_t* done) noexcept nogil
    cdef inline int last_to_go(self, int job, const uint64_t* done) noexcept nogil
    cdef int64_t cost_of_rest(self, const uint64_t* done) noexcept nogil
