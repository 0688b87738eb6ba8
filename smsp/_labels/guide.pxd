from libc.stdint cimport int64_t, uint64_t

from smsp._labels.label cimport Label
from smsp._labels.pruning cimport Pruning
from smsp._problem.jobs cimport Job, Jobs


# A job that may come next at the starts from `first` to `last`, and a bound for all of them.
cdef struct Candidate:
    int64_t first
    int64_t last
    double bound
    int job


# The label in hand, and what its thread knows of it.
cdef struct Parent:
    const Label* label
    const uint64_t* done
    # For `last_ready`: the `Pruning`, and its answer, or -1 until that is needed.
    void* pruning
    int64_t last_ready
    # By job, or NULL: when its lags end, after the leaders that are done.
    int64_t* lag_ends
    # No successor with a higher bound is wanted.
    double cutoff
    # There is `room` for at least every job. Candidates beyond it are only counted.
    Candidate* candidates
    int64_t count
    int64_t room
    # For the guide's own use: two values for each job, and a penalty with its period, which is -1 at first.
    int64_t* scratch
    int64_t period
    double penalty


cdef inline int64_t last_ready(Parent* parent) noexcept nogil:
    """The next job, or its setup, begins by this time."""
    if parent.last_ready < 0:
        parent.last_ready = (<Pruning>parent.pruning).last_ready(parent.label, parent.done)
    return parent.last_ready


cdef inline int64_t ready_at(const Parent* parent, const Job* job, int number, int64_t setup) noexcept nogil:
    """The job's first start after this setup, as far as the label goes."""
    cdef int64_t ready = max(parent.label.end, job.setup_release) + setup
    return max(ready, parent.lag_ends[number]) if job.follows_lag else ready


cdef inline void propose(Parent* parent, int job, int64_t first, int64_t last, double bound) noexcept nogil:
    if parent.count < parent.room:
        parent.candidates[parent.count] = Candidate(first, last, bound, job)
    parent.count += 1


cdef class Guide:
    cdef readonly bint proves
    cdef readonly double magnitude
    # The work of listing one label's candidates, and of bounding one successor.
    cdef readonly int64_t listing_work, bounding_work
    cdef Jobs jobs
    cdef int words
    # Where it tells ends apart, labels whose ends agree but for so many bits are those most likely to compete.
    cdef int end_shift
    cdef bint waiting_pays
    cdef readonly const double[::1] multipliers

    cdef void prefetch_for(self, const Label* label) noexcept nogil
    cdef void list_candidates(self, Parent* parent) noexcept nogil
    cdef void bound(self, Label* child, Parent* parent) noexcept nogil
