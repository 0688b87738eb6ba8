cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from smsp._dominance.moves cimport Ordering
from smsp._labels.rivals cimport Rivals
from smsp._lagrangian.precedence_prices cimport Tolls
from smsp._problem.jobs cimport Jobs

cdef enum:
    NO_JOB = -1
    # As `previous`: the label's first end needs no search, as it is dominated or another label has it.
    COVERED = -2


# A schedule of some jobs. `key` is a hash of them, `moment` the sum of duration x end, `owed` the sum of the other
# jobs' multipliers and `promise` a bound on any completion. `job` is its last, and `previous` ends as that starts.
# Its last `sliding_work` can also end up to `span` later, and each unit adds `slope`, below 0, to the cost.
cdef struct Label:
    int64_t cost
    int64_t moment
    int64_t slope
    double owed
    double promise
    uint32_t key
    int end
    int span
    int sliding_work
    int parent
    short job
    short previous


cdef inline int64_t cost_by(const Label* label, int64_t time) noexcept nogil:
    """The least with which the label ends by this time, which is not before its `end`."""
    return label.cost + label.slope * min(time - label.end, label.span)


# Collects the successors whose promise is within `cutoff`. If it fills up, some may be missing.
cdef struct Brood:
    Label* label
    int64_t count
    int64_t room
    double cutoff
    # The label in hand: itself, its jobs and its place in its layer.
    const Label* parent
    const uint64_t* done
    int place


cdef class Expansion:
    cdef Jobs jobs
    cdef Ordering ordering
    cdef Rivals rivals
    cdef Tolls tolls
    cdef int words, period
    cdef int64_t tick
    cdef bint is_ranked, fills_waits
    cdef const int[::1] rank, first, job_of, first_waiter
    cdef const int64_t[::1] waiter, waiter_start
    cdef const uint8_t[:, ::1] precedes
    cdef const uint32_t[::1] key_of
    cdef const uint64_t[:, ::1] in_debt
    cdef const double[::1] multipliers, potential, onward, plain, indebted, waiting_floor
    cdef const double[:, ::1] debts

    cdef Label root(self)
    cdef void expand(self, Brood* brood) noexcept nogil

    @cython.final
    cdef void fetch_heads(self, const Label* label) noexcept nogil

    @cython.final
    cdef void expand_after_waiting(self, Brood* brood, double base) noexcept nogil

    @cython.final
    cdef void extend(self, Brood* brood, int number, int64_t start, double promise) noexcept nogil

    @cython.final
    cdef inline int64_t cell_of(self, int64_t time) noexcept nogil

    @cython.final
    cdef inline double potential_at(self, int64_t time, int64_t cell) noexcept nogil

    @cython.final
    cdef inline double refund(self, const uint64_t* done, int also_done, int64_t time) noexcept nogil

    @cython.final
    cdef inline double debt_of(self, const uint64_t* done, int also_done, int64_t cell) noexcept nogil

    @cython.final
    cdef inline bint ends_dominated_pair(self, const Label* label, int number) noexcept nogil

    @cython.final
    cdef inline bint ends_dominated_triple(self, const Label* label, int number) noexcept nogil
