# The lags that a label has begun. Behind its set of jobs lies the start of each leader that it has run.

from libc.stdint cimport int64_t, uint64_t

from smsp._labels.label cimport Label, holds
from smsp._problem.breaks cimport lag_end
from smsp._problem.jobs cimport Jobs


# `index` gives each leader's place in `job`. With no lags, `count` is 0.
cdef struct Leaders:
    const int64_t* job
    const int64_t* index
    int count
    int words


cdef inline int64_t start_of(
    const Leaders* leaders, Jobs jobs, const Label* child, const uint64_t* parent_done, int leader
) noexcept nogil:
    if child.job == leader:
        return child.end - jobs.job[leader].duration
    return <int64_t>parent_done[leaders.words + leaders.index[leader]]


cdef inline void note_start(const Leaders* leaders, Jobs jobs, const Label* label, uint64_t* done) noexcept nogil:
    if jobs.job[label.job].leads_lag:
        done[leaders.words + leaders.index[label.job]] = label.end - jobs.job[label.job].duration


cdef inline void find_lag_ends(const Leaders* leaders, Jobs jobs, const uint64_t* done, int64_t* ends) noexcept nogil:
    """By job: its first start as far as the leaders that are done go."""
    cdef int64_t lag, leader, follower, start
    cdef int index
    for lag in range(jobs.first_lag[jobs.count]):
        ends[jobs.lag_follower[lag]] = 0
    for index in range(leaders.count):
        leader, start = leaders.job[index], <int64_t>done[leaders.words + index]
        for lag in range(jobs.first_lag[leader], jobs.first_lag[leader + 1] if holds(done, <int>leader) else 0):
            follower = jobs.lag_follower[lag]
            if not holds(done, <int>follower):
                ends[follower] = max(ends[follower], lag_end(&jobs.job[leader], start, jobs.lag_time[lag]))


cdef inline uint64_t hash_of_lags(
    const Leaders* leaders, Jobs jobs, const Label* child, const uint64_t* parent_done
) noexcept nogil:
    """Of the ends of those that outlast the label."""
    cdef uint64_t bits = 0
    cdef int64_t lag, start, end
    cdef int index, leader, follower
    for index in range(leaders.count):
        leader = <int>leaders.job[index]
        if leader == child.job or holds(parent_done, leader):
            start = start_of(leaders, jobs, child, parent_done, leader)
            for lag in range(jobs.first_lag[leader], jobs.first_lag[leader + 1]):
                follower = <int>jobs.lag_follower[lag]
                if follower != child.job and not holds(parent_done, follower):
                    end = lag_end(&jobs.job[leader], start, jobs.lag_time[lag])
                    bits = (bits + end) * 0x9E3779B97F4A7C15ULL if end > child.end else bits
    return bits >> 32


cdef inline bint ends_lags_by(
    const Leaders* leaders, Jobs jobs, const Label* one, const uint64_t* one_done, const Label* other,
    const uint64_t* other_done,
) noexcept nogil:
    """For two successors with the same jobs: whether no lag of the first holds a job back more than the other does."""
    cdef int64_t lag, start
    cdef int index, leader, follower
    for index in range(leaders.count):
        leader = <int>leaders.job[index]
        if leader != one.job and not holds(one_done, leader):
            continue
        start = start_of(leaders, jobs, one, one_done, leader)
        if start <= start_of(leaders, jobs, other, other_done, leader):
            continue
        for lag in range(jobs.first_lag[leader], jobs.first_lag[leader + 1]):
            follower = <int>jobs.lag_follower[lag]
            if follower != one.job and not holds(one_done, follower):
                if lag_end(&jobs.job[leader], start, jobs.lag_time[lag]) > other.end:
                    return False
    return True
