"""How a label is extended: by each job that the guide proposes, unless a constraint or a dominance rule forbids it."""

cimport cython
from libc.math cimport nextafter
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from smsp._labels.guide cimport last_ready, ready_at
from smsp._labels.label cimport NO_JOB, SKIPS, cost_by, last_job
from smsp._labels.lags cimport find_lag_ends
from smsp._labels.overtaking cimport Waiting
from smsp._labels.selection cimport Quota, admits, quota_of
from smsp._problem.breaks cimport first_start, straight_until
from smsp._problem.jobs cimport Job, cost_at, lateness_at, may_start, planned_start, setup_between, surcharge_at
from smsp._runtime.budget cimport STRETCH
from smsp._runtime.infinity cimport INFINITY

cdef enum:
    # On a fine clock, no width could hold every start of a job that leads a lag.
    MOST_STARTS = 1 << 14


@cython.final
cdef class Expansion:
    """Collects the `successors` of some labels. Each thread works on an expansion of its own."""

    def __init__(self, Pruning pruning, Guide guide, Budget budget):
        self.jobs, self.pruning, self.guide, self.budget = pruning.jobs, pruning, guide, budget
        self.is_bottleneck = pruning.problem.bottleneck
        self.candidate_block, self.scratch_block = Block(budget), Block(budget)
        self.successor_block, self.bound_block = Block(budget), Block(budget)
        self.parent.scratch = <int64_t*>self.scratch_block.reserve(2 * self.jobs.count * sizeof(int64_t))
        self.parent.candidates = <Candidate*>self.candidate_block.reserve(self.jobs.count * sizeof(Candidate))
        self.parent.room, self.parent.pruning = self.jobs.count, <void*>pruning
        if pruning.leaders.count:
            self.lag_block = Block(budget)
            self.parent.lag_ends = <int64_t*>self.lag_block.reserve(self.jobs.count * sizeof(int64_t))
        if pruning.overtaking is not None:
            self.overtaking, self.backlog_block = pruning.overtaking, Block(budget)
            self.backlog.shared = <const Waiting**>self.backlog_block.reserve(self.jobs.count * sizeof(Waiting*))

    cdef void survey(self, const Label* labels, const uint64_t* done, int64_t count) noexcept nogil:
        """Notes what the labels that it is about to expand have in common."""
        if self.overtaking is None:
            return
        cdef uint64_t* done_by_all = <uint64_t*>self.parent.scratch
        cdef int64_t index, last_end = 0
        cdef int word, words = self.pruning.words
        for word in range(words):
            done_by_all[word] = ~(<uint64_t>0)
        for index in range(count):
            last_end = max(last_end, labels[index].end)
            for word in range(words):
                done_by_all[word] &= done[index * words + word]
        self.overtaking.list_shared(&self.backlog, done_by_all, last_end)

    cdef void begin(self, double limit, int64_t width) noexcept nogil:
        self.count, self.parent.cutoff, self.dropped = 0, limit, INFINITY
        self.most_starts = min(width, <int64_t>MOST_STARTS)

    cdef int expand(self, const Label* label, const uint64_t* done, int place) except -1 nogil:
        cdef Parent* parent = &self.parent
        cdef int64_t index
        parent.label, parent.done, parent.last_ready, parent.period = label, done, -1, -1
        self.place, parent.count, self.backlog.own_count = place, 0, -1
        if self.jobs.skip_cost != NULL and (index := self.pruning.skipping.next_job(label.end, done)) != NO_JOB:
            return self.skip(<int>index)
        if parent.lag_ends != NULL:
            find_lag_ends(&self.pruning.leaders, self.jobs, done, parent.lag_ends)
            self.work += 5 * self.pruning.leaders.count
        self.guide.list_candidates(parent)
        if parent.count > parent.room:
            parent.room, parent.count = 2 * parent.count, 0
            parent.candidates = <Candidate*>self.candidate_block.reserve(parent.room * sizeof(Candidate))
            self.guide.list_candidates(parent)
        for index in range(parent.count):
            self.extend(&parent.candidates[index])
        self.work += self.guide.listing_work + 25 * parent.count
        return self.report_work() if self.work > STRETCH else 0

    cdef int report_work(self) except -1 nogil:
        self.budget.spend(self.work)
        self.work = 0
        return 0

    cdef int skip(self, int job) except -1 nogil:
        """The label's bound has counted that."""
        cdef const Label* label = self.parent.label
        self.next_successor()[0] = Label(
            label.end, label.span, label.cost + self.jobs.skip_cost[job], label.slope, label.bound,
            label.multipliers_left - self.guide.multipliers[job], label.ranks,
            label.key + self.pruning.key[job], self.place, job, SKIPS - last_job(label),
        )
        self.count += label.bound <= self.parent.cutoff
        self.work += 40
        return 0

    cdef inline int extend(self, const Candidate* candidate) except -1 nogil:
        """Runs the job as early as it can. Where waiting pays, also on each later stretch on which the cost falls."""
        cdef const Label* label = self.parent.label
        cdef const Job* job = &self.jobs.job[candidate.job]
        cdef int64_t setup = setup_between(self.jobs, last_job(label), candidate.job)
        cdef int64_t ready = ready_at(&self.parent, job, candidate.job, setup)
        cdef int64_t start = first_start(job, max(candidate.first, ready))
        cdef int64_t last = min(candidate.last, job.latest, INT64_MAX if self.pruning.waiting_pays else start)
        cdef int64_t settled = label.end + label.span + setup, least = INT64_MAX, until, cost, slope
        if job.follows_lag and not self.may_gain_by_waiting(job, start):
            last = min(last, first_start(job, ready))
        if last > label.end + setup:
            last = min(last, last_ready(&self.parent) + setup)
        if start > last or self.pruning.holds_back(label, self.parent.done, candidate.job, start):
            return 0
        if self.is_bottleneck:
            cost = max(label.cost, lateness_at(job, start)) if job.late_rate else label.cost
            return self.add(candidate, start, cost, 0, 0)
        if start == last and self.jobs.planned == NULL:
            cost = cost_by(label, start - setup) + cost_at(job, start)
            return self.add(candidate, start, cost + self.jobs.setup_rate * setup, 0, 0)
        cdef int64_t planned = planned_start(self.jobs, candidate.job)
        if job.table == NULL:
            # From then on neither the label's cost nor the job's falls.
            last = min(last, first_start(job, max(start, settled, planned, job.on_time + 1 if job.early_rate else 0)))
        while start <= last:
            cost, until, slope = self.cost_of(candidate.job, start, setup), start, 0
            if start < last:
                until = min(straight_until(job, start), settled if start < settled else last, last)
                until = min(until, max(planned - 1, start)) if start <= planned else until
                slope = self.cost_of(candidate.job, start + 1, setup) - cost if until > start else 0
            if slope < 0 and cost + slope * (until - start) < least:
                if job.leads_lag:
                    self.add_one_by_one(candidate, start, cost, until - start, slope)
                else:
                    self.add(candidate, start, cost, until - start, slope)
                least = cost + slope * (until - start)
            elif cost < least:
                self.add(candidate, start, cost, 0, 0)
                least = cost
            start = first_start(job, until + 1) if until < last else INT64_MAX
        return 0

    cdef inline bint may_gain_by_waiting(self, const Job* job, int64_t start) noexcept nogil:
        """Graphs let a follower start at any time, as they do not know when its lags end."""
        if not self.pruning.waiting_pays or self.parent.label.span or job.table != NULL or self.jobs.planned != NULL:
            return self.pruning.waiting_pays
        return job.early_rate and start <= job.on_time + 1 or not may_start(job, start - 1)

    cdef inline int64_t cost_of(self, int number, int64_t start, int64_t setup) noexcept nogil:
        """Of the parent with this job behind it."""
        cdef int64_t own = cost_at(&self.jobs.job[number], start) + surcharge_at(self.jobs, number, start)
        return cost_by(self.parent.label, start - setup) + self.jobs.setup_rate * setup + own

    cdef int add_one_by_one(
        self, const Candidate* candidate, int64_t start, int64_t cost, int64_t span, int64_t slope
    ) except -1 nogil:
        """A lag needs its leader's very start. Of too many it takes some, and counts the others as dropped."""
        cdef int64_t later, step = span // self.most_starts + 1, count = self.count
        self.add(candidate, start, cost, span, slope)
        if self.count == count:
            return 0
        self.count = count
        if step > 1:
            self.dropped = min(self.dropped, self.successors[count].bound)
        for later in range(span // step + 1):
            self.add(candidate, start + later * step, cost + slope * later * step, 0, 0)
        if span % step:
            self.add(candidate, start + span, cost + slope * span, 0, 0)
        return self.report_work()

    cdef inline Label* next_successor(self) except NULL nogil:
        if self.count == self.room:
            self.successors = <Label*>self.successor_block.reserve((self.room + self.room // 2 + 64) * sizeof(Label))
            self.room += self.room // 2 + 64
        return &self.successors[self.count]

    cdef inline int add(
        self, const Candidate* candidate, int64_t start, int64_t cost, int64_t span, int64_t slope
    ) except -1 nogil:
        cdef const Label* label = self.parent.label
        cdef int job = candidate.job
        cdef bint is_adjacent = start <= label.end + label.span
        cdef Label* child = self.next_successor()
        child[0] = Label(
            start + self.jobs.job[job].duration, span, cost, slope, candidate.bound,
            label.multipliers_left - self.guide.multipliers[job],
            0 if self.pruning.substitution is None else label.ranks + self.pruning.substitution.rank[job],
            label.key + self.pruning.key[job], self.place, job, last_job(label) if is_adjacent else NO_JOB,
        )
        self.guide.bound(child, &self.parent)
        self.work += self.guide.bounding_work
        if child.bound > self.parent.cutoff:
            return 0
        if span or not is_adjacent:
            self.count += 1
        elif not self.is_overtaken(job, start):
            self.count += not self.pruning.ends_dominated_run(label, self.parent.done, job, start)
        return 0

    cdef inline bint is_overtaken(self, int job, int64_t start) noexcept nogil:
        if self.overtaking is None or start != self.parent.label.end:
            return False
        if self.backlog.own_count < 0:
            self.overtaking.list_own(&self.backlog, self.parent.done, start)
        return self.overtaking.is_overtaken(&self.backlog, &self.jobs.job[job], job, start)

    cdef int thin(self, int64_t count) except -1 nogil:
        """Keeps so many successors with the least bounds, and from now on takes only better ones than it drops."""
        cdef double* bounds = <double*>self.bound_block.reserve(self.count * sizeof(double))
        cdef int64_t index, kept = 0
        for index in range(self.count):
            bounds[index] = self.successors[index].bound
        cdef Quota quota = quota_of(bounds, self.count, count)
        for index in range(self.count):
            self.successors[kept] = self.successors[index]
            kept += admits(&quota, self.successors[index].bound)
        self.count, self.dropped = kept, min(self.dropped, quota.first_out)
        self.parent.cutoff = nextafter(quota.first_out, -INFINITY)
        return 0
