"""Dominance that needs to know exactly which jobs are left: one of those should go before the job in hand."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from smsp._problem.jobs cimport Job, Jobs
from smsp._runtime.wide cimport lowest_bit

import numpy as np

from smsp._dominance.order import job_sets, precedence_table, ranks
from smsp._dominance.rules import SHORTER_RIVALS, TWINS


cdef inline int count_below(const int64_t* values, int count, int64_t value) noexcept nogil:
    cdef int low = 0, half
    while count > 1:
        half = count // 2
        low, count = low + half if values[low + half - 1] < value else low, count - half
    return low + (values[low] < value)


def _trading_partners(problem):
    """By (job, rival): rivals that can trade places with it while nothing else moves, and if the jobs between can."""
    duration, deadline = problem.duration, problem.latest + problem.duration
    urgent = (problem.late_rate[:, None] <= problem.late_rate) & (deadline[:, None] >= deadline)
    np.fill_diagonal(urgent, False)
    twins = urgent & (duration[:, None] == duration) & (problem.early_rate[:, None] >= problem.early_rate)
    twins &= TWINS.applies(problem)
    if problem.breaks is not None:
        twins &= problem.breaks.whole[:, None] == problem.breaks.whole
    return twins, urgent & (duration[:, None] >= duration) if SHORTER_RIVALS.applies(problem) else twins


@cython.final
cdef class Rivals:
    def __init__(self, problem):
        count, precedes = len(problem), precedence_table(problem)
        self.jobs, self.rank, self.words = Jobs(problem), ranks(problem), (count + 63) // 64
        self.has_predecessors = precedes is not None
        if self.has_predecessors:
            self.predecessors = job_sets(precedes.T, count)
        self.twins, self.shorter = [job_sets(partners, count) for partners in _trading_partners(problem)]
        self.by_duration = np.lexsort((-problem.late_rate, problem.duration)).astype(np.intc)
        self.durations, self.releases = np.sort(problem.duration), np.sort(problem.release)
        self.last_release = problem.release.max()
        self.first_released = job_sets(np.argsort(np.argsort(problem.release)) < np.arange(count + 1)[:, None], count)

    cdef const uint64_t* released_by(self, int64_t time) noexcept nogil:
        return &self.first_released[count_below(&self.releases[0], self.jobs.count, time + 1), 0]

    cdef bint hold_back(self, const uint64_t* done, const uint64_t* released, int number, int64_t start) noexcept nogil:
        """Whether a predecessor is left, or a released rival whose cost climbs as fast from the job's end on."""
        cdef const uint64_t* partners = &self.twins[number, 0]
        cdef const Job* job = &self.jobs.job[number]
        cdef const Job* rival
        cdef int64_t end = start + job.duration
        cdef int word, other
        cdef uint64_t left
        if start >= self.last_release:
            partners = &self.shorter[number, 0]
        for word in range(self.words):
            if self.has_predecessors and self.predecessors[number, word] & ~done[word]:
                return True
            left = partners[word] & released[word] & ~done[word]
            while left:
                other = 64 * word + lowest_bit(left)
                left &= left - 1
                rival = &self.jobs.job[other]
                if self.rank[other] < self.rank[number]:
                    if rival.due + rival.duration <= max(job.due + job.duration, end):
                        return True
                elif rival.late_rate > job.late_rate and rival.due + rival.duration <= end:
                    return True
        return False

    cdef bint hold_back_pair(self, const uint64_t* done, int leader, int follower, int64_t start) noexcept nogil:
        """Under `RANKING`: whether a job is left that is released at `start`, as long as both together, and heavier."""
        cdef const Job* jobs = self.jobs.job
        cdef int64_t duration = jobs[leader].duration + jobs[follower].duration
        cdef int64_t weight = jobs[leader].late_rate + jobs[follower].late_rate
        cdef int rival, place
        if duration > self.durations[self.jobs.count - 1]:
            return False
        for place in range(count_below(&self.durations[0], self.jobs.count, duration), self.jobs.count):
            rival = self.by_duration[place]
            if self.durations[place] > duration or jobs[rival].late_rate < weight:
                break
            if not holds(done, rival) and jobs[rival].release <= start:
                if jobs[rival].late_rate > weight or self.rank[rival] < self.rank[leader]:
                    return True
        return False

    cdef int64_t first_end(self, const uint64_t* done, int64_t time) noexcept nogil:
        """The earliest at which a job that is left could end."""
        cdef int64_t first = INT64_MAX
        cdef int place, job
        for place in range(self.jobs.count):
            if time + self.durations[place] >= first:
                break
            job = self.by_duration[place]
            if not holds(done, job):
                first = min(first, max(time, self.jobs.job[job].release) + self.durations[place])
        return first
