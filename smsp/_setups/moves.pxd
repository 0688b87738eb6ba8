# Dominance with setups. Each rule names a change that keeps a schedule feasible and makes it better in one total
# order: by cost, and then job by job from the last one back, by an earlier end or else a later rank. The best
# schedule in that order passes all of them at once. They hold for any costs and need no triangle inequality.

from libc.stdint cimport int64_t

from smsp._problem.jobs cimport Job, cost_at, may_start


cdef inline bint may_follow_idle(const Job* job, int64_t start) noexcept nogil:
    """Not if the job could start a unit earlier at no more cost."""
    return not may_start(job, start - 1) or cost_at(job, start - 1) > cost_at(job, start)


cdef inline bint may_precede_idle(const Job* job, int64_t start) noexcept nogil:
    """Not if the job could start a unit later at less cost."""
    return not may_start(job, start + 1) or cost_at(job, start + 1) >= cost_at(job, start)


cdef inline bint swap_wins(
    const Job* leader, const Job* follower, int64_t start, int64_t setup, bint wins_ties
) noexcept nogil:
    """For two jobs of one family, back to back from `start`. A swap changes no setup."""
    cdef int64_t late = start + follower.duration + setup
    if not (may_start(follower, start) and may_start(leader, late)):
        return False
    return (
        cost_at(follower, start) + cost_at(leader, late)
        < cost_at(leader, start) + cost_at(follower, start + leader.duration + setup) + wins_ties
    )
