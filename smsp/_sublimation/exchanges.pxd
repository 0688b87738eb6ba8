# Which side of a block of one or two jobs a tracked job must be on. See `rules.EXCHANGES`.
#
# A job as long as the block can trade places with it and move nothing else. If that gains wherever on one side the
# graph still lets the job run, it must be on the other. Ties go by rank, as in every rule.

from libc.stdint cimport INT64_MAX, int64_t

from smsp._dominance.moves cimport Ordering
from smsp._problem.jobs cimport Job, cost_at
from smsp._sublimation.jobset cimport JobSet, put


# Tracked jobs that a schedule must have run by the end of some job, and ones that it must not have.
cdef struct Demands:
    JobSet done
    JobSet not_done


# A tracked job, with its first and last start in the graph.
cdef struct Tracked:
    int64_t job
    int64_t bit
    int64_t first
    int64_t last


# The tracked jobs of duration d are `tracked[first_tracked[d]:first_tracked[d + 1]]`.
cdef struct Exchanges:
    const Ordering* ordering
    const Tracked* tracked
    const int64_t* first_tracked


cdef inline void add_exchanges(
    Demands* demands, const Exchanges* exchanges, int leader, int follower, int64_t end
) noexcept nogil:
    """For the block that ends then. `follower` is -1 for a block of one job."""
    cdef const Job* jobs = exchanges.ordering.jobs
    cdef const Job* second = <const Job*>NULL if follower < 0 else jobs + follower
    cdef int64_t duration = jobs[leader].duration + (0 if second == NULL else second.duration)
    cdef int64_t place, gain, start = end - duration
    cdef int last_rank = exchanges.ordering.rank[leader if second == NULL else follower]
    cdef const Tracked* other
    cdef bint ranks_first
    for place in range(exchanges.first_tracked[duration], exchanges.first_tracked[duration + 1]):
        other = &exchanges.tracked[place]
        if other.job == leader:
            continue
        ranks_first = exchanges.ordering.rank[other.job] < last_rank
        gain = least_gain(&jobs[leader], second, start, &jobs[other.job], max(other.first, end), other.last)
        put(&demands.done, <int>other.bit, gain >= 1 - ranks_first)
        gain = least_gain(
            &jobs[leader], second, start, &jobs[other.job], other.first, min(other.last, start - duration)
        )
        put(&demands.not_done, <int>other.bit, gain >= ranks_first)


cdef inline int64_t least_gain(
    const Job* leader, const Job* follower, int64_t start, const Job* other, int64_t first, int64_t last
) noexcept nogil:
    """Of trading places with a job that starts from `first` to `last`: least at an end, or where its cost bends."""
    cdef int64_t[3] places = [first, last, min(max(other.due, first), last)]
    cdef int64_t place = other.due - other.due_span, least = INT64_MAX
    if first > last:
        return least
    if not other.release <= start <= other.latest or first < leader.release or last > leader.latest:
        return -1
    if follower != NULL and (first + leader.duration < follower.release or last + leader.duration > follower.latest):
        return -1
    if other.due_span and first < place < last:
        least = cost_at(other, place) - block_cost(leader, follower, place)
    for place in places:
        least = min(least, cost_at(other, place) - block_cost(leader, follower, place))
    return least + block_cost(leader, follower, start) - cost_at(other, start)


cdef inline int64_t block_cost(const Job* leader, const Job* follower, int64_t start) noexcept nogil:
    return cost_at(leader, start) + (0 if follower == NULL else cost_at(follower, start + leader.duration))
