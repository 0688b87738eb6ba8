"""The dominance rules of the label search: which job need not come next, and how long the machine may wait for it.

Each holds in the order of `moves.pxd`, for the problems that `rules.py` gives it.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from smsp._dominance.moves cimport may_precede_idle, ordering_of, pair_is_dominated, run_is_dominated
from smsp._labels.label cimport NO_JOB, add_to, holds, last_job, words_for
from smsp._labels.overtaking cimport Overtaking
from smsp._labels.skipping cimport Skipping
from smsp._labels.substitution cimport Substitution
from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.wide cimport lowest_bit

import numpy as np

from smsp._dominance.order import ranks
from smsp._dominance.rules import (
    ACTIVE_SCHEDULES, EQUAL_JOBS, IDLE_TIME, LOCAL_MOVES, OVERTAKING, SHORTER_JOBS, SUBSTITUTION, follows_wspt
)
from smsp._problem.narrowing import precedence_table
from smsp._problem.timing import NO_WAITING


cdef inline bint are_alike(const Job* one, const Job* other) noexcept nogil:
    """Whether the two can trade places while nothing else moves."""
    return one.duration == other.duration and one.family == other.family and one.whole == other.whole


cdef inline bint opens_by(const Job* one, const Job* other, int64_t end) noexcept nogil:
    """Whether, at this end or later, the first is early only while the other is."""
    return one.due - one.due_span + one.duration <= max(other.due - other.due_span + other.duration, end)


cdef inline uint32_t hash_of(uint64_t number) noexcept nogil:
    cdef uint64_t bits = (number + 1) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ULL
    return <uint32_t>((bits ^ bits >> 27) * 0x94D049BB133111EBULL >> 32)


@cython.final
cdef class Pruning:
    def __init__(self, problem, bint reorders_past=True):
        """Without `reorders_past`, no rule moves a job that a label has already run."""
        cdef int count = <int>len(problem)
        self.problem, self.jobs, self.words = problem, Jobs(problem), words_for(count)
        self.last_release, self.horizon = problem.release.max(), problem.horizon
        self.waiting_pays, self.follows_wspt = not NO_WAITING.applies(problem), follows_wspt(problem)
        self.has_local_moves = reorders_past and LOCAL_MOVES.applies(problem)
        self.is_active_only, self.idles_for_cause = ACTIVE_SCHEDULES.applies(problem), IDLE_TIME.applies(problem)
        self.rank = ranks(problem)
        # Ranges of ends keep to no order where they tie, so then a move must gain.
        self.tie_rank = np.zeros(count, dtype=np.intc) if self.waiting_pays else self.rank
        self.by_duration = np.lexsort((-problem.late_rate, problem.duration)).astype(np.intc)
        self.durations = np.sort(problem.duration)
        self.precedes = precedence_table(problem)
        self.ordering = ordering_of(self.jobs, self.tie_rank, self.precedes)
        self.predecessors, self.equal, self.shorter = np.zeros((3, count, self.words), dtype=np.uint64)
        self.shift = (int(self.last_release) // (2 * count)).bit_length()
        self.released = np.zeros(((self.last_release >> self.shift) + 1, self.words), dtype=np.uint64)
        if reorders_past and OVERTAKING.applies(problem):
            self.overtaking = Overtaking(problem)
        if reorders_past and SUBSTITUTION.applies(problem):
            self.substitution = Substitution(self.jobs, self.by_duration)
        self.key = np.empty(count, dtype=np.uint32)
        self.index_jobs()
        if problem.skip_cost is not None:
            self.skipping = Skipping(problem, self.jobs)
        if problem.lags is not None:
            leaders = problem.lags.leaders
            index = np.searchsorted(leaders, np.arange(count))
            self.leaders = Leaders(self.jobs.hold(leaders), self.jobs.hold(index), <int>len(leaders), self.words)
        self.find_partners(EQUAL_JOBS.applies(problem), SHORTER_JOBS.applies(problem))

    cdef int index_jobs(self) except -1:
        cdef const Job* job
        cdef int number
        cdef int64_t period
        for number in range(self.jobs.count):
            job = &self.jobs.job[number]
            self.key[number] = hash_of(number if self.substitution is None else job.duration)
            self.heaviest[job.duration % BUCKETS] = max(self.heaviest[job.duration % BUCKETS], job.late_rate)
            for period in range(job.release >> self.shift, self.released.shape[0]):
                add_to(&self.released[period, 0], number)
        return 0

    cdef int find_partners(self, bint trades_equal, bint trades_shorter) except -1:
        """For each job: its predecessors, and the jobs at least as urgent that could trade places with it."""
        cdef const Job* job
        cdef const Job* other
        cdef int number, partner
        for number in range(self.jobs.count):
            job = &self.jobs.job[number]
            for partner in range(self.jobs.count):
                other = &self.jobs.job[partner]
                if self.precedes is not None and self.precedes[partner, number]:
                    add_to(&self.predecessors[number, 0], partner)
                if partner == number or other.late_rate < job.late_rate or other.early_rate > job.early_rate:
                    continue
                if other.latest + other.duration > job.latest + job.duration:
                    continue
                if trades_equal and are_alike(job, other):
                    add_to(&self.equal[number, 0], partner)
                    add_to(&self.shorter[number, 0], partner)
                elif trades_shorter and other.duration < job.duration:
                    add_to(&self.shorter[number, 0], partner)
        return 0

    cdef int64_t last_ready(self, const Label* label, const uint64_t* done) noexcept nogil:
        """The next job, or its setup, begins by this time."""
        cdef const Job* jobs = self.jobs.job
        cdef int64_t last = label.end + label.span, limit = self.horizon + 1
        cdef int place, job
        if self.idles_for_cause and last_job(label) != NO_JOB:
            if not may_precede_idle(&jobs[last_job(label)], last - jobs[last_job(label)].duration):
                return last
        for place in range(self.jobs.count if self.is_active_only else 0):
            if label.end + self.durations[place] >= limit:
                break
            job = self.by_duration[place]
            limit = min(limit, limit if holds(done, job) else max(label.end, jobs[job].release) + self.durations[place])
        return limit - 1

    cdef bint holds_back(self, const Label* label, const uint64_t* done, int number, int64_t start) noexcept nogil:
        """Whether another job must go first: a predecessor, or a released partner whose cost climbs as fast."""
        if start == label.end and not self.waiting_pays and self.ends_dominated_pair(label, number, start):
            return True
        cdef bint all_released = start >= self.last_release
        cdef const uint64_t* partners = &self.shorter[number, 0] if all_released else &self.equal[number, 0]
        cdef const uint64_t* released = &self.released[min(start, self.last_release) >> self.shift, 0]
        cdef const Job* job = &self.jobs.job[number]
        cdef const Job* other
        cdef int64_t end = start + job.duration
        cdef int word, partner
        cdef uint64_t left
        for word in range(self.words):
            if self.ordering.precedes != NULL and self.predecessors[number, word] & ~done[word]:
                return True
            left = partners[word] & released[word] & ~done[word]
            while left:
                partner = 64 * word + lowest_bit(left)
                left &= left - 1
                other = &self.jobs.job[partner]
                if other.release > start:
                    continue
                if self.rank[partner] < self.rank[number]:
                    if other.due + other.duration <= max(job.due + job.duration, end) and opens_by(other, job, end):
                        return True
                # Against the ranks the trade must gain, which it need not if both jobs take no time.
                elif job.duration and other.late_rate > job.late_rate and other.due + other.duration <= end:
                    return True
        return False

    cdef inline bint ends_dominated_pair(self, const Label* label, int number, int64_t start) noexcept nogil:
        """For a job that starts at one of the label's ends: whether it does better before the label's last."""
        cdef const Job* jobs = self.jobs.job
        if last_job(label) == NO_JOB or not self.has_local_moves:
            return False
        cdef int64_t before = start - jobs[last_job(label)].duration
        if self.follows_wspt:
            return (self.rank[number] < self.rank[last_job(label)]) & (jobs[number].release <= before)
        cdef int64_t cost = cost_at(&jobs[last_job(label)], before) + cost_at(&jobs[number], start)
        return pair_is_dominated(&self.ordering, last_job(label), number, before, cost)

    cdef bint ends_dominated_run(
        self, const Label* label, const uint64_t* done, int number, int64_t start
    ) noexcept nogil:
        """The dearer tests of a job that starts at one of the label's ends: the last jobs might do better otherwise."""
        cdef const Job* jobs = self.jobs.job
        cdef int run[3]
        if last_job(label) == NO_JOB or not self.has_local_moves:
            return False
        cdef int64_t before = start - jobs[last_job(label)].duration, cost
        if self.follows_wspt:
            return self.yields_to_heavier(done, last_job(label), number, before)
        if self.waiting_pays and self.ends_dominated_pair(label, number, start):
            return True
        if label.previous < 0 or start > label.end:
            return False
        run[0], run[1], run[2] = label.previous, last_job(label), number
        cost = cost_at(&jobs[last_job(label)], before) + cost_at(&jobs[number], start)
        before -= jobs[label.previous].duration
        return run_is_dominated(&self.ordering, run, 3, before, cost + cost_at(&jobs[label.previous], before))

    cdef bint yields_to_heavier(self, const uint64_t* done, int leader, int follower, int64_t start) noexcept nogil:
        """Under `WSPT`: whether a job is left that is released at `start`, as long as both together, and heavier."""
        cdef const Job* jobs = self.jobs.job
        cdef int64_t duration = jobs[leader].duration + jobs[follower].duration
        cdef int64_t weight = jobs[leader].late_rate + jobs[follower].late_rate
        cdef int64_t place, first = 0, count = self.jobs.count
        cdef int other
        if weight > self.heaviest[duration % BUCKETS]:
            return False
        while count > 1:
            first += count // 2 * (self.durations[first + count // 2 - 1] < duration)
            count -= count // 2
        for place in range(first, self.jobs.count):
            other = self.by_duration[place]
            if self.durations[place] != duration or jobs[other].late_rate < weight:
                break
            if not holds(done, other) and jobs[other].release <= start:
                if jobs[other].late_rate > weight or self.rank[other] < self.rank[follower]:
                    return True
        return False
