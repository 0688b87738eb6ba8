"""What bounds the labels. `Guide` is the interface, and `PreemptiveGuide` the one that needs no preparation."""

cimport cython
from libc.math cimport floor
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from smsp._labels.label cimport add_to, holds, least_cost, words_for
from smsp._problem.jobs cimport Job, closed_by, cost_at, is_optional, lateness_at, planned_start, surcharge_at
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport lowest_bit

import sys

import numpy as np

from smsp._problem.problem import wspt_order
from smsp._problem.timing import NO_WAITING


cdef class Guide:
    """Proposes the jobs that may follow a label, and bounds each successor. Several threads use one guide at once.

    If it `proves`, its bounds are true but for rounding, on numbers of about `magnitude`. If not, they are estimates
    that only rank the labels of a beam. This base class proposes every job and bounds nothing.
    """

    def __init__(self, problem, multipliers=None):
        self.jobs, self.words, self.proves = Jobs(problem), words_for(len(problem)), True
        self.waiting_pays, self.end_shift = not NO_WAITING.applies(problem), 63
        self.multipliers = np.zeros(len(problem)) if multipliers is None else multipliers
        self.magnitude, self.listing_work = np.abs(self.multipliers).sum(), 2 * len(problem)

    def margin(self, ceiling):
        """The most that rounding can add to a bound within the ceiling. See `Dual.margin`."""
        return (4 * self.jobs.count + 32) * sys.float_info.epsilon * (2 * self.magnitude + abs(ceiling))

    cdef void prefetch_for(self, const Label* label) noexcept nogil:
        """Some time before `list_candidates`, which would otherwise wait for its tables."""

    cdef void list_candidates(self, Parent* parent) noexcept nogil:
        """Calls `propose` for at least each job and start that is on some schedule within the parent's cutoff."""
        cdef int job
        for job in range(self.jobs.count):
            if not holds(parent.done, job):
                propose(parent, job, 0, INT64_MAX, parent.label.bound)

    cdef void bound(self, Label* child, Parent* parent) noexcept nogil:
        """Raises the child's bound from its candidate's."""


@cython.final
cdef class PreemptiveGuide(Guide):
    """Runs the jobs left, each with its least setup, as if they could interrupt each other. It takes O(n) a label.

    For a sum, each job pays for its earliest start, and those that are then late also for their mean delay under
    preemptive WSPT (Goemans, 1997). For the largest lateness, the jobs run by preemptive EDD. A job that may be
    skipped, or that waits for a lag, pays only what it would with the machine to itself.
    """

    cdef const int64_t[::1] least_setup, by_priority, by_arrival
    cdef const double[::1] ratio, overdue_price
    cdef int64_t horizon, cutoff
    cdef bint is_bottleneck, has_table, is_regular, has_loners

    def __init__(self, problem):
        super().__init__(problem)
        self.least_setup = problem.least_setups
        length = problem.duration + problem.least_setups
        if problem.bottleneck:
            self.by_priority = np.argsort(problem.due + problem.duration, kind="stable")
        else:
            self.by_priority = wspt_order(problem.late_rate, length)
        self.by_arrival = np.argsort((problem.release - problem.least_setups)[self.by_priority], kind="stable")
        self.ratio, self.horizon, self.cutoff = problem.late_rate / np.maximum(length, 1), problem.horizon, INT64_MAX
        self.is_bottleneck, self.has_table = problem.bottleneck, problem.table is not None
        self.has_loners = problem.skip_cost is not None or problem.lags is not None
        self.is_regular, self.bounding_work = problem.is_regular, 7 * len(problem)

    def cut_off(self, int64_t cutoff, const double[::1] overdue_prices):
        """For linear costs: charges the work after `cutoff` as if done then, plus its job's overdue price a unit.

        The prices must rise with weight / duration. A label's cost is rounded down.
        """
        self.cutoff, self.overdue_price = cutoff, overdue_prices

    def root_bound(self):
        cdef int64_t[::1] scratch = np.zeros(2 * self.jobs.count, dtype=np.int64)
        cdef uint64_t[::1] done = np.zeros(self.words, dtype=np.uint64)
        return self.with_rest(0, 0, &done[0], -1, &scratch[0], NULL)

    cdef void bound(self, Label* child, Parent* parent) noexcept nogil:
        cdef int64_t start = child.end - self.jobs.job[child.job].duration
        child.cost += <int64_t>floor(self.beyond_cutoff(child.job, start, child.end))
        child.bound = self.with_rest(
            least_cost(child), child.end, parent.done, child.job, parent.scratch, parent.lag_ends
        )

    cdef double with_rest(
        self, int64_t cost, int64_t free, const uint64_t* done, int also_done, int64_t* to_do, const int64_t* lag_ends
    ) noexcept nogil:
        """`to_do` is by priority, and behind it lies the set of the jobs that wait."""
        cdef uint64_t* waiting = <uint64_t*>(to_do + self.jobs.count)
        cdef int64_t arrival, start, piece, skip_cost, now = free, busy_until = free
        cdef int index, word, place = 0, number = 0, running, queued = 0
        cdef double delay = 0
        cdef bint held
        cdef const Job* job
        for word in range(self.words):
            waiting[word] = 0
        for index in range(self.jobs.count + 1):
            arrival = INT64_MAX
            if index < self.jobs.count:
                place = <int>self.by_arrival[index]
                number = <int>self.by_priority[place]
                if holds(done, number) or number == also_done:
                    continue
                arrival = self.arrival_of(number, free)
                if self.has_loners:
                    job, start = &self.jobs.job[number], arrival + self.least_setup[number]
                    held = lag_ends != NULL and job.follows_lag and lag_ends[number] > start
                    start = lag_ends[number] if held else start
                    if is_optional(self.jobs, number):
                        skip_cost = self.jobs.skip_cost[number]
                        cost += skip_cost if start > job.latest else min(self.alone(number, start), skip_cost)
                        continue
                    if held and start > job.latest:
                        return INFINITY
                    if held and not self.is_bottleneck:
                        cost += self.alone(number, start)
                        continue
                    if held and job.late_rate:
                        cost = max(cost, lateness_at(job, start))
            while queued and now < arrival:
                word = 0
                while not waiting[word]:
                    word += 1
                running = 64 * word + lowest_bit(waiting[word])
                piece = min(to_do[running], arrival - now)
                if self.is_bottleneck:
                    cost = max(cost, self.lateness_by(<int>self.by_priority[running], now + piece))
                else:
                    delay += self.delay_of(<int>self.by_priority[running], free, now, piece, to_do[running])
                now, to_do[running] = now + piece, to_do[running] - piece
                waiting[word] &= waiting[word] - (to_do[running] == 0)
                queued -= to_do[running] == 0
            if index == self.jobs.count:
                break
            job, now, start = &self.jobs.job[number], arrival, arrival + self.least_setup[number]
            if start > job.latest:
                return INFINITY
            to_do[place] = self.least_setup[number] + job.duration
            busy_until = max(busy_until, arrival) + to_do[place]
            if not self.is_bottleneck:
                cost += self.alone(number, start)
            if job.late_rate and to_do[place] and not self.has_table:
                if self.is_bottleneck or start > job.on_time or start >= job.due:
                    add_to(waiting, place)
                    queued += 1
        if busy_until > self.horizon:
            return INFINITY
        if not self.is_bottleneck:
            return <double>cost + delay
        # Many labels have one lateness. Less than a unit off, the bound also ranks them by the time that they need.
        return <double>cost + (0.5 * <double>busy_until / (<double>self.horizon + 1) - 0.5)

    cdef inline int64_t alone(self, int number, int64_t start) noexcept nogil:
        """The least that the job costs from this start on, which is in its window."""
        cdef const Job* job = &self.jobs.job[number]
        cdef int64_t cost = self.jobs.setup_rate * self.least_setup[number]
        cost += cost_at(job, start) if self.is_regular or not self.has_table and start > job.on_time else 0
        return cost + (surcharge_at(self.jobs, number, start) if start > planned_start(self.jobs, number) else 0)

    cdef inline int64_t arrival_of(self, int number, int64_t free) noexcept nogil:
        return max(free, self.jobs.job[number].release - self.least_setup[number])

    cdef inline double delay_of(
        self, int number, int64_t free, int64_t now, int64_t piece, int64_t to_do
    ) noexcept nogil:
        """What a piece of the job's work costs more now than if the job had run from its arrival."""
        cdef int64_t run_before = self.least_setup[number] + self.jobs.job[number].duration - to_do
        cdef int64_t waited = now - self.arrival_of(number, free) - run_before
        return self.ratio[number] * <double>piece * <double>waited + self.beyond_cutoff(number, now, now + piece)

    cdef inline int64_t lateness_by(self, int number, int64_t end) noexcept nogil:
        cdef const Job* job = &self.jobs.job[number]
        return end - job.duration - job.due + (0 if job.breaks == NULL else closed_by(job.breaks, end - 1))

    cdef inline double beyond_cutoff(self, int number, int64_t start, int64_t end) noexcept nogil:
        """What the cutoff adds to the linear cost of the job's work from `start` to `end`."""
        if end <= self.cutoff:
            return 0
        start = max(start, self.cutoff)
        cdef double overdue = 0.5 * <double>(start + end - 2 * self.cutoff)
        return <double>(end - start) * (self.overdue_price[number] - self.ratio[number] * overdue)
