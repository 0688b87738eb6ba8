cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from smsp._dominance.moves cimport Ordering
from smsp._labels.label cimport Label
from smsp._labels.lags cimport Leaders
from smsp._labels.overtaking cimport Overtaking
from smsp._labels.skipping cimport Skipping
from smsp._labels.substitution cimport Substitution
from smsp._problem.jobs cimport Jobs

cdef enum:
    BUCKETS = 256


@cython.final
cdef class Pruning:
    cdef readonly object problem
    cdef Jobs jobs
    cdef int words
    cdef int64_t last_release, horizon
    cdef bint waiting_pays, has_local_moves, follows_wspt, is_active_only, idles_for_cause
    cdef const int[::1] rank, tie_rank, by_duration
    cdef const int64_t[::1] durations
    # The greatest weight among the jobs of each duration, modulo BUCKETS.
    cdef int64_t heaviest[BUCKETS]
    cdef const uint8_t[:, ::1] precedes
    cdef Ordering ordering
    # By job, a set of jobs each.
    cdef uint64_t[:, ::1] predecessors, equal, shorter
    # For each period of 2**shift units, the jobs that are released before its end.
    cdef uint64_t[:, ::1] released
    cdef int shift
    cdef Leaders leaders
    # None if every job must run.
    cdef Skipping skipping
    # None where their rules do not hold.
    cdef Overtaking overtaking
    cdef Substitution substitution
    # By job: what it adds to a label's key. With `substitution`, that depends only on its duration.
    cdef uint32_t[::1] key

    cdef int index_jobs(self) except -1
    cdef int find_partners(self, bint trades_equal, bint trades_shorter) except -1
    cdef int64_t last_ready(self, const Label* label, const uint64_t* done) noexcept nogil
    cdef bint holds_back(self, const Label* label, const uint64_t* done, int number, int64_t start) noexcept nogil
    cdef inline bint ends_dominated_pair(self, const Label* label, int number, int64_t start) noexcept nogil
    cdef bint ends_dominated_run(
        self, const Label* label, const uint64_t* done, int number, int64_t start
    ) noexcept nogil
    cdef bint yields_to_heavier(self, const uint64_t* done, int leader, int follower, int64_t start) noexcept nogil
