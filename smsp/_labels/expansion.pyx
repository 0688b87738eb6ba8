"""The successors of a label: each job that a guide allows next, unless a bound or a dominance rule forbids it."""

cimport cython
from libc.limits cimport SHRT_MAX
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from smsp._dominance.moves cimport Ordering, may_precede_idle, run_is_dominated
from smsp._labels.rivals cimport Rivals, holds
from smsp._lagrangian.precedence_prices cimport least_refund
from smsp._problem.jobs cimport Job, Jobs, cost_at, may_start
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.prefetch cimport prefetch
from smsp._runtime.wide cimport lowest_bit

import numpy as np

from smsp._dominance.order import hash_keys, job_sets, precedence_table, ranks
from smsp._dominance.rules import FILLING_WAITS, RANKING

cdef enum:
    # Heads are first filtered this many at a time, without a branch.
    BATCH = 64
    HEADS_PER_LINE = 8


cdef class Expansion:
    def __init__(self, problem):
        if len(problem) > SHRT_MAX:
            raise MemoryError
        self.jobs, self.rivals, self.words = Jobs(problem), Rivals(problem), <int>((len(problem) + 63) // 64)
        self.rank, self.precedes = ranks(problem), precedence_table(problem)
        self.ordering = Ordering(self.jobs.job, &self.rank[0], NULL, self.jobs.count)
        if self.precedes is not None:
            self.ordering.precedes = &self.precedes[0, 0]
        self.key_of = (hash_keys(len(problem)) >> np.uint64(32)).astype(np.uint32)
        self.is_ranked, self.fills_waits = RANKING.applies(problem), FILLING_WAITS.applies(problem)

    def follow(self, guide):
        self.multipliers, self.debts, self.tick, self.period = guide.multipliers, guide.debts, guide.tick, guide.period
        self.in_debt = job_sets(guide.debts > 0, self.ordering.count)
        self.potential, self.onward, self.first, self.job_of = guide.potential, guide.onward, guide.first, guide.job
        self.plain, self.indebted, self.tolls = guide.plain, guide.indebted, guide.tolls
        self.waiter, self.waiter_start = guide.waiter, guide.waiter_start
        cells = guide.waiter_start // guide.tick
        self.first_waiter = np.searchsorted(cells, np.arange(len(guide.onward))).astype(np.intc)
        floors = guide.plain[guide.waiter] + np.minimum(guide.potential[cells], guide.potential[cells + 1])
        self.waiting_floor = np.minimum.accumulate(np.append(np.inf, floors[::-1]))[::-1].copy()

    cdef Label root(self):
        cdef Label root
        root.key = root.end = root.cost = root.moment = root.parent = root.span = root.slope = root.sliding_work = 0
        root.owed, root.promise = np.sum(self.multipliers), -INFINITY
        root.job = root.previous = <short>NO_JOB
        return root

    cdef void expand(self, Brood* brood) noexcept nogil:
        cdef const Label* label = brood.parent
        cdef const uint64_t* released = self.rivals.released_by(label.end)
        cdef const double* indebted = &self.indebted[0]
        cdef const int* job_of = &self.job_of[0]
        cdef int64_t cell = self.cell_of(label.end)
        cdef double so_far = <double>label.cost - label.owed + self.refund(brood.done, NO_JOB, label.end)
        cdef double base = so_far + self.potential_at(label.end, cell), promise
        cdef double debt = self.debt_of(brood.done, NO_JOB, cell), cutoff = brood.cutoff
        cdef int passed[BATCH]
        cdef int place, count, job, last = label.job, head = self.first[cell], end = self.first[cell + 1]
        while head < end:
            count = 0
            while head < end and count < BATCH:
                passed[count] = head
                count += (base + debt + indebted[head] <= cutoff) & (holds(brood.done, job_of[head]) ^ 1)
                head += 1
            for place in range(count):
                job = job_of[passed[place]]
                if last != NO_JOB and self.ends_dominated_pair(label, job):
                    continue
                promise = base + max(indebted[passed[place]] + debt, self.plain[passed[place]])
                if promise <= cutoff and not self.rivals.hold_back(brood.done, released, job, label.end):
                    self.extend(brood, job, label.end, promise)
        if last == NO_JOB or may_precede_idle(&self.jobs.job[last], label.end - self.jobs.job[last].duration):
            self.expand_after_waiting(brood, so_far)

    @cython.final
    cdef void fetch_heads(self, const Label* label) noexcept nogil:
        """Some time before `expand`, which would otherwise wait for them."""
        cdef int64_t cell = self.cell_of(label.end), head = self.first[cell]
        while head < self.first[cell + 1]:
            prefetch(&self.indebted[head])
            prefetch(&self.job_of[head])
            head += HEADS_PER_LINE

    @cython.final
    cdef void expand_after_waiting(self, Brood* brood, double base) noexcept nogil:
        cdef const Label* label = brood.parent
        cdef int job, place = self.first_waiter[self.cell_of(label.end)] - 1
        cdef int64_t head, start, cell, too_late = -1
        cdef double promise
        while base + self.waiting_floor[place + 1] <= brood.cutoff:
            place += 1
            head, start = self.waiter[place], self.waiter_start[place]
            if too_late < 0:
                too_late = self.rivals.first_end(brood.done, label.end) if self.fills_waits else INT64_MAX
            if start >= too_late:
                return
            job, cell = self.job_of[head], self.cell_of(start)
            promise = base + self.potential_at(start, cell)
            if start <= label.end or promise + self.plain[head] > brood.cutoff or holds(brood.done, job):
                continue
            promise += max(self.indebted[head] + self.debt_of(brood.done, NO_JOB, cell), self.plain[head])
            if promise <= brood.cutoff:
                if not self.rivals.hold_back(brood.done, self.rivals.released_by(start), job, start):
                    self.extend(brood, job, start, promise)

    @cython.final
    cdef void extend(self, Brood* brood, int number, int64_t start, double promise) noexcept nogil:
        cdef const Job* job = &self.jobs.job[number]
        cdef const Label* label = brood.parent
        cdef Label* child = &brood.label[brood.count]
        cdef int last = label.job if start == label.end else NO_JOB
        if not may_start(job, start) or brood.count == brood.room:
            return
        child.end, child.cost = <int>(start + job.duration), label.cost + cost_at(job, start)
        child.owed = label.owed - self.multipliers[number]
        cdef int64_t cell = self.cell_of(child.end)
        cdef double rest = self.onward[cell] + self.debt_of(brood.done, number, cell)
        rest += self.refund(brood.done, number, child.end)
        child.promise = <double>child.cost - child.owed + self.potential_at(child.end, cell) + rest
        child.promise = max(child.promise, promise, label.promise)
        if child.promise > brood.cutoff:
            return
        if last != NO_JOB and self.is_ranked:
            if self.rivals.hold_back_pair(brood.done, last, number, start - self.jobs.job[last].duration):
                return
        elif last != NO_JOB and label.previous != NO_JOB and self.ends_dominated_triple(label, number):
            return
        child.key, child.moment = label.key ^ self.key_of[number], label.moment + job.duration * child.end
        child.parent, child.job, child.previous = brood.place, <short>number, <short>last
        child.span = child.slope = child.sliding_work = 0
        brood.count += 1

    @cython.final
    cdef inline int64_t cell_of(self, int64_t time) noexcept nogil:
        return time if self.tick == 1 else <unsigned int>time // <unsigned int>self.tick

    @cython.final
    cdef inline double potential_at(self, int64_t time, int64_t cell) noexcept nogil:
        if self.tick == 1:
            return self.potential[cell]
        cdef double share = <double>(time - cell * self.tick) / <double>self.tick
        return self.potential[cell] + (self.potential[cell + 1] - self.potential[cell]) * share

    @cython.final
    cdef inline double refund(self, const uint64_t* done, int also_done, int64_t time) noexcept nogil:
        return 0 if self.tolls is None else least_refund(self.tolls, done, also_done, time)

    @cython.final
    cdef inline double debt_of(self, const uint64_t* done, int also_done, int64_t cell) noexcept nogil:
        cdef int word, job, period = <unsigned int>cell // <unsigned int>self.period
        cdef const uint64_t* in_debt = &self.in_debt[period, 0]
        cdef const double* debts = &self.debts[period, 0]
        cdef double total = 0
        cdef uint64_t owed
        for word in range(self.words):
            owed = in_debt[word] & ~done[word]
            while owed:
                job = 64 * word + lowest_bit(owed)
                owed &= owed - 1
                total += debts[job] if job != also_done else 0
        return total

    @cython.final
    cdef inline bint ends_dominated_pair(self, const Label* label, int number) noexcept nogil:
        cdef const Job* jobs = self.jobs.job
        cdef int pair[2]
        pair[0], pair[1] = label.job, number
        cdef int64_t start = label.end - jobs[pair[0]].duration
        if self.is_ranked:
            return (self.ordering.rank[number] < self.ordering.rank[pair[0]]) & (jobs[number].release <= start)
        return run_is_dominated(
            &self.ordering, pair, 2, start, cost_at(&jobs[pair[0]], start) + cost_at(&jobs[number], label.end)
        )

    @cython.final
    cdef inline bint ends_dominated_triple(self, const Label* label, int number) noexcept nogil:
        cdef const Job* jobs = self.jobs.job
        cdef int run[3]
        run[0], run[1], run[2] = label.previous, label.job, number
        cdef int64_t middle = label.end - jobs[run[1]].duration, start = middle - jobs[run[0]].duration
        cdef int64_t cost = cost_at(&jobs[run[0]], start) + cost_at(&jobs[run[1]], middle)
        return run_is_dominated(&self.ordering, run, 3, start, cost + cost_at(&jobs[number], label.end))
