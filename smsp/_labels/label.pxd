# What a label holds, and when one dominates another.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from smsp._problem.jobs cimport Job
from smsp._runtime.infinity cimport INFINITY

cdef enum:
    NO_JOB = -1
    # A label that skips its `job` has this as its `previous`, less the last job that it has run.
    SKIPS = -3


# A schedule of some jobs. The set of those that it has run or skipped is kept beside it. `key` sums a hash over that.
cdef struct Label:
    # It can end at `end` for `cost`. Where waiting pays, it can also end up to `span` later, and each unit of that
    # adds `slope`, below 0, to the cost.
    int64_t end
    int64_t span
    int64_t cost
    int64_t slope
    # No complete schedule that begins so costs less. Infinite once the label has lost.
    double bound
    # The sum of the guide's multipliers over the jobs left.
    double multipliers_left
    # See `substitution.pyx`.
    uint64_t ranks
    uint32_t key
    # Its parent's place in the layer before, its last job, and the job that ends just as that one starts, if any.
    int parent
    int job
    int previous


cdef inline int words_for(int64_t jobs) noexcept nogil:
    return <int>((jobs + 63) // 64)


cdef inline bint holds(const uint64_t* jobs, unsigned int job) noexcept nogil:
    return jobs[job // 64] >> (job % 64) & 1


cdef inline uint64_t jobs_left(const uint64_t* done, int word, int jobs) noexcept nogil:
    """One word of the set of the jobs that are not done."""
    return ~done[word] & (~(<uint64_t>0) >> max(64 * (word + 1) - jobs, 0))


cdef inline uint64_t word_with(const uint64_t* jobs, int word, unsigned int job) noexcept nogil:
    """One word of the set with one more job, which may be NO_JOB."""
    return jobs[word] | <uint64_t>(<int>(job // 64) == word) << (job % 64)


cdef inline void add_to(uint64_t* jobs, unsigned int job) noexcept nogil:
    jobs[job // 64] |= <uint64_t>1 << (job % 64)


cdef inline int64_t cost_by(const Label* label, int64_t time) noexcept nogil:
    """The least with which the label ends by this time, which is not before its `end`."""
    return label.cost + label.slope * min(time - label.end, label.span)


cdef inline int64_t least_cost(const Label* label) noexcept nogil:
    return label.cost + label.slope * label.span


cdef inline bint skips(const Label* label) noexcept nogil:
    return label.previous < NO_JOB


cdef inline int last_job(const Label* label) noexcept nogil:
    """That it has run, or NO_JOB."""
    return SKIPS - label.previous if skips(label) else label.job


cdef inline int state_of(const Label* label, const Job* jobs) noexcept nogil:
    """What the jobs left depend on, besides the set of jobs, the end and the lags. Only labels that agree compete."""
    return -1 if last_job(label) == NO_JOB else jobs[last_job(label)].family


cdef inline void keep_ends(Label* label, int64_t first, int64_t last) noexcept nogil:
    """Narrows the label to some of its ends."""
    if first > label.end:
        label.cost, label.end, label.previous = cost_by(label, first), first, min(label.previous, <int>NO_JOB)
    label.span = last - first


cdef inline bint may_match(const Label* label, const Label* other) noexcept nogil:
    """False if the other ends too late or costs too much for any end of the label."""
    return (other.end <= label.end + label.span) & (least_cost(other) <= label.cost)


cdef inline void trim(Label* label, const Label* other) noexcept nogil:
    """Takes from both ends of the label's range the ends by which the other costs no more.

    As `cost_by` is convex, those are one stretch.
    """
    cdef int64_t first = label.end, last = label.end + label.span
    cdef bint loses_first = is_matched(label, other, first), loses_last = is_matched(label, other, last)
    if loses_first and loses_last:
        label.bound = INFINITY
    elif loses_first:
        keep_ends(label, nearest_unmatched(label, other, first, last), last)
    elif loses_last:
        keep_ends(label, first, nearest_unmatched(label, other, last, first))


cdef inline bint is_matched(const Label* label, const Label* other, int64_t end) noexcept nogil:
    return other.end <= end and cost_by(other, end) <= cost_by(label, end)


cdef inline int64_t nearest_unmatched(
    const Label* label, const Label* other, int64_t matched, int64_t unmatched
) noexcept nogil:
    cdef int64_t middle
    while unmatched - matched > 1 or matched - unmatched > 1:
        middle = matched + (unmatched - matched) // 2
        if is_matched(label, other, middle):
            matched = middle
        else:
            unmatched = middle
    return unmatched


cdef inline bint dominates(const Label* one, const Label* other, const Label* parents, const int* rank) noexcept nogil:
    """For labels of one end each, in the order of `moves.pxd`. Their parents settle any tie, or are the same."""
    if one.end > other.end or one.cost > other.cost:
        return False
    if one.cost < other.cost or one.end < other.end:
        return True
    if last_job(one) == last_job(other):
        # No rule looks further back than the last job of a label that skips.
        if skips(one) or skips(other):
            return skips(one)
        one, other = &parents[one.parent], &parents[other.parent]
    if one.end != other.end:
        return one.end < other.end
    return last_job(one) == NO_JOB or last_job(other) != NO_JOB and rank[last_job(one)] >= rank[last_job(other)]
