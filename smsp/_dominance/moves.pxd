# Rules that discard schedules. Each names a change that keeps a schedule feasible and makes it better in one total
# order: by cost, and then job by job from the last one back, by an earlier end or else a later rank. The best schedule
# in that order therefore passes all of them at once. See `rules.LOCAL_MOVES`.

from libc.stdint cimport int64_t, uint8_t

from smsp._problem.breaks cimport lag_end
from smsp._problem.jobs cimport Job, Jobs, cost_at, may_start


# `order.py` makes the arrays. `precedes` is NULL if there are no precedences.
cdef struct Ordering:
    const Job* jobs
    const int* rank
    const uint8_t* precedes
    int count
    # As in `Jobs`.
    const int64_t* first_lag
    const int64_t* lag_follower
    const int64_t* lag_time


cdef inline Ordering ordering_of(Jobs jobs, const int[::1] rank, const uint8_t[:, ::1] precedes):
    cdef const uint8_t* table = <const uint8_t*>NULL if precedes is None else &precedes[0, 0]
    return Ordering(jobs.job, &rank[0], table, jobs.count, jobs.first_lag, jobs.lag_follower, jobs.lag_time)


cdef inline int precedence(const Ordering* ordering, int earlier, int later) noexcept nogil:
    return ordering.precedes[<int64_t>earlier * ordering.count + later]


cdef inline bint may_follow_idle(const Job* job, int64_t start) noexcept nogil:
    """Not if the job could start a unit earlier at no more cost. For regular costs that leaves only its release."""
    return job.follows_lag or not may_start(job, start - 1) or cost_at(job, start - 1) > cost_at(job, start)


cdef inline bint may_precede_idle(const Job* job, int64_t start) noexcept nogil:
    """Not if the job could start a unit later at less cost."""
    return job.leads_lag or not may_start(job, start + 1) or cost_at(job, start + 1) >= cost_at(job, start)


cdef inline bint reordering_wins(
    const Job* jobs, int first, const int* middle, int count, int last, int64_t start, int64_t cost
) noexcept nogil:
    """Whether `first`, `middle` and `last` (either may be -1), run from `start`, fit and cost less than `cost`."""
    cdef const Job* job
    cdef int index
    for index in range(-(first >= 0), count + (last >= 0)):
        job = &jobs[first if index < 0 else middle[index] if index < count else last]
        if not may_start(job, start):
            return False
        cost -= cost_at(job, start)
        start += job.duration
    return cost > 0


cdef inline bint breaks_lag(
    const Ordering* ordering, int first, int last, int64_t start, int64_t last_start
) noexcept nogil:
    cdef int64_t lag
    if ordering.jobs[first].leads_lag and ordering.jobs[last].follows_lag:
        for lag in range(ordering.first_lag[first], ordering.first_lag[first + 1]):
            if ordering.lag_follower[lag] == last:
                return last_start < lag_end(&ordering.jobs[first], start, ordering.lag_time[lag])
    return False


cdef inline bint swapped_costs_less(
    const Job* leader, const Job* follower, int64_t start, int64_t setup, int64_t cost
) noexcept nogil:
    cdef int64_t late = start + follower.duration + setup
    if not (may_start(follower, start) and may_start(leader, late)):
        return False
    return cost_at(follower, start) + cost_at(leader, late) < cost


cdef inline bint pair_is_dominated(
    const Ordering* ordering, int first, int last, int64_t start, int64_t cost
) noexcept nogil:
    """Whether two back-to-back jobs of this cost do better swapped. A tie goes to the later rank in the last place.

    A pair that breaks a precedence or a lag counts as dominated. No job is moved against either.
    """
    cdef const Job* jobs = ordering.jobs
    if ordering.precedes != NULL:
        if precedence(ordering, last, first) or precedence(ordering, first, last) == 2:
            return True
        if precedence(ordering, first, last) or jobs[first].leads_lag | jobs[last].follows_lag:
            return breaks_lag(ordering, first, last, start, start + jobs[first].duration)
    return swapped_costs_less(&jobs[first], &jobs[last], start, 0, cost + (ordering.rank[first] > ordering.rank[last]))


cdef inline bint run_is_dominated(
    const Ordering* ordering, const int* run, int count, int64_t start, int64_t cost
) noexcept nogil:
    """As `pair_is_dominated`, for three jobs or more: an end job moves to the other end, or both swap."""
    cdef const Job* jobs = ordering.jobs
    cdef const int* rank = ordering.rank
    cdef int index, first = run[0], last = run[count - 1]
    cdef int64_t last_start = start
    cdef bint is_tied = False
    if ordering.precedes != NULL:
        for index in range(1, count):
            if precedence(ordering, run[index], first) or precedence(ordering, last, run[index - 1]):
                return True
            is_tied |= precedence(ordering, first, run[index]) or precedence(ordering, run[index - 1], last)
            is_tied |= jobs[run[index]].follows_lag | jobs[run[index - 1]].leads_lag
            last_start += jobs[run[index - 1]].duration
        if is_tied:
            return breaks_lag(ordering, first, last, start, last_start)
    cdef bint first_wins_ties = rank[first] > rank[last]
    return (
        reordering_wins(jobs, last, run + 1, count - 2, first, start, cost + first_wins_ties)
        or reordering_wins(jobs, last, run, count - 1, -1, start, cost + (rank[run[count - 2]] > rank[last]))
        or reordering_wins(jobs, -1, run + 1, count - 1, first, start, cost + first_wins_ties)
    )


cdef inline bint swap_wins(
    const Job* leader, const Job* follower, int64_t start, int64_t setup, int64_t longest_setup, bint wins_ties
) noexcept nogil:
    """For two jobs of one family, with this setup between them. A swap changes no setup."""
    if leader.leads_lag or follower.follows_lag:
        return False
    if follower.setup_release > max(leader.setup_release, start - longest_setup):
        return False
    cdef int64_t cost = cost_at(leader, start) + cost_at(follower, start + leader.duration + setup)
    return swapped_costs_less(leader, follower, start, setup, cost + wins_ties)
