"""Carlier's (1982) branch and bound, as a test of whether every job fits its window."""

cimport cython
from libc.stdint cimport int64_t

from smsp._bottleneck.edges cimport Deduction, EdgeFinder
from smsp._bottleneck.schrage cimport Dispatcher, Interval, interval
from smsp._problem.jobs cimport Jobs, next_break, spans_break
from smsp._runtime.budget cimport Block, Budget

import numpy as np

from smsp._model.precedence import successor_lists

cdef long long WORK_PER_STEP = 32
# Edge finding looks at every job, so it waits until the search has earned as many steps as it takes.
cdef long long SWEEP_STEPS_PER_JOB = 8
cdef long long CREDIT_PER_NODE = 128


# One narrowing of a window. The jobs within `reason` justify it, or the choice between it and `other`.
cdef struct Change:
    Py_ssize_t job
    Interval before
    Interval reason
    Interval other
    bint has_other


cdef inline bint within(Interval inner, Interval outer) noexcept nogil:
    return outer.since <= inner.since and inner.until <= outer.until


cdef inline Interval hull(Interval first, Interval second) noexcept nogil:
    return interval(min(first.since, second.since), max(first.until, second.until))


@cython.final
cdef class Search:
    """A depth-first search that can be paused. Its path is `trail`, so its depth costs no C stack.

    While `failed` is set, the jobs whose current windows lie within `blamed` cannot all fit. If `overloaded` is set
    too, that is because their work is longer than the interval.
    """

    cdef Dispatcher jobs
    cdef EdgeFinder finder
    cdef Budget budget
    cdef Block memory
    cdef Change* trail
    cdef Py_ssize_t depth
    cdef bint failed
    cdef bint overloaded
    cdef Interval blamed
    cdef long long credit
    cdef long long work
    # Set only with whole jobs, and only with precedences.
    cdef Jobs whole
    cdef bint has_precedences
    cdef const int64_t[::1] first_earlier, earlier

    def __init__(self, duration, release, deadline, Budget budget, shop=None):
        """Times are at most 2**61, and so is the last release plus all the work. No release is negative.

        `shop` is a Problem whose whole jobs and precedences hold too. Predecessors must have the lower numbers.
        """
        cdef Py_ssize_t job
        self.jobs, self.budget, self.memory = Dispatcher(duration, release, deadline, budget), budget, Block(budget)
        if shop is not None and shop.breaks is not None and shop.breaks.whole.any():
            self.whole = Jobs(shop)
        if shop is not None and shop.precedences is not None:
            self.has_precedences = True
            self.first_earlier, self.earlier = successor_lists(shop.precedences[:, ::-1], len(shop))
        for job in range(self.jobs.jobs):
            if self.slack(job, self.jobs.window(job)) < 0:
                self.fail(self.jobs.window(job))

    @property
    def order(self):
        """An order that meets every deadline, once one is found."""
        return np.asarray(self.jobs.order) if self.succeeded() else None

    @property
    def conflict(self):
        """An interval such that the jobs with windows inside it cannot all fit, once that is proven."""
        return (self.blamed.since, self.blamed.until) if self.refuted() else None

    def advance(self, long long work):
        """Searches for about this much more work. Returns whether there is an answer. Unusable after a Stop."""
        cdef long long pause = self.work + work
        with nogil:
            while self.work < pause and not (self.succeeded() or self.refuted()):
                if self.failed:
                    self.step_back()
                else:
                    self.step_forward()
                self.credit += self.jobs.steps
                self.work += self.jobs.steps * WORK_PER_STEP
                self.budget.spend(self.jobs.steps * WORK_PER_STEP)
                self.jobs.steps = 0
        return self.succeeded() or self.refuted()

    cdef bint succeeded(self) noexcept nogil:
        return not self.failed and self.jobs.placed == self.jobs.jobs

    cdef bint refuted(self) noexcept nogil:
        return self.failed and self.depth == 0

    cdef int64_t slack(self, Py_ssize_t job, Interval window) noexcept nogil:
        return window.until - window.since - self.jobs.duration[job]

    cdef void fail(self, Interval overload) noexcept nogil:
        self.failed, self.overloaded, self.blamed = True, True, overload

    cdef int step_forward(self) except -1 nogil:
        if self.credit >= SWEEP_STEPS_PER_JOB * self.jobs.jobs:
            self.credit = 0
            self.tighten(False)
            return 0 if self.failed else self.tighten(True)
        cdef Py_ssize_t job = self.jobs.place_next()
        cdef int64_t start = self.jobs.start[self.jobs.placed - 1]
        if self.has_precedences and self.keep_precedences(job):
            return 0
        if start + self.jobs.duration[job] > self.jobs.deadline[job]:
            self.credit += CREDIT_PER_NODE
            self.branch()
        elif self.whole is not None and spans_break(&self.whole.job[job], start):
            self.credit += CREDIT_PER_NODE
            self.avoid_break(job, next_break(&self.whole.calendar, start))
        return 0

    cdef int keep_precedences(self, Py_ssize_t job) except -1 nogil:
        """Tells whether the last job placed has passed a predecessor, and if so narrows one of the two.

        The heuristic would have preferred a predecessor that is released and due earlier by the two durations.
        """
        cdef Interval own = self.jobs.window(job), other
        cdef Py_ssize_t before
        cdef int64_t arc
        for arc in range(self.first_earlier[job], self.first_earlier[job + 1]):
            before = self.earlier[arc]
            self.jobs.steps += 1
            if self.jobs.waiting.holds(before) or self.jobs.ready.holds(before):
                other = self.jobs.window(before)
                if own.since < other.since + self.jobs.duration[before]:
                    self.narrow(job, interval(other.since + self.jobs.duration[before], own.until), other)
                else:
                    self.narrow(before, interval(other.since, own.until - self.jobs.duration[job]), own)
                return True
        return False

    cdef int avoid_break(self, Py_ssize_t job, int64_t at) except -1 nogil:
        """A whole job runs after the break, or else before it."""
        cdef Interval window = self.jobs.window(job)
        return self.try_both(job, interval(at, window.until), interval(window.since, at), window)

    cdef int branch(self) except -1 nogil:
        """Deals with the last job placed, which is late.

        It ends an unbroken run of jobs that are due no later. Either they are too much work, or the job before them
        started while none was released. That job is too long to go among them, so it goes before or after them all.
        """
        cdef Py_ssize_t first = self.jobs.placed - 1
        cdef Interval run = self.jobs.window(self.jobs.order[first])
        cdef int64_t work = self.jobs.duration[self.jobs.order[first]]
        cdef Py_ssize_t job
        self.jobs.take_back()
        while run.since + work <= run.until:
            # After idle time the run would start at its own release, and be overloaded. So a job precedes it.
            first -= 1
            job = self.jobs.order[first]
            self.jobs.steps += 1
            if self.jobs.deadline[job] > run.until:
                return self.choose(
                    job,
                    interval(run.since + work, self.jobs.deadline[job]),
                    interval(self.jobs.release[job], run.until - work),
                    run,
                )
            run.since = min(run.since, self.jobs.release[job])
            work += self.jobs.duration[job]
        self.fail(run)
        return 0

    cdef int choose(self, Py_ssize_t job, Interval first, Interval second, Interval reason) except -1 nogil:
        """Tries the roomier window, and keeps the other for later."""
        if self.slack(job, first) < self.slack(job, second):
            first, second = second, first
        return self.try_both(job, first, second, reason)

    cdef int try_both(self, Py_ssize_t job, Interval first, Interval second, Interval reason) except -1 nogil:
        self.narrow(job, first, reason)
        self.trail[self.depth - 1].other = second
        self.trail[self.depth - 1].has_other = self.slack(job, second) >= 0
        return 0

    cdef int narrow(self, Py_ssize_t job, Interval window, Interval reason) except -1 nogil:
        self.trail = <Change*>self.memory.reserve((self.depth + 64) * sizeof(Change))
        cdef Change* change = &self.trail[self.depth]
        change.job, change.before, change.reason, change.has_other = job, self.jobs.window(job), reason, False
        self.depth += 1
        self.jobs.set_window(job, window)
        if self.slack(job, window) < 0:
            self.fail(window)
        return 0

    cdef int tighten(self, bint mirrored) except -1 nogil:
        cdef Deduction deduction
        cdef Py_ssize_t index
        if self.finder is None:
            with gil:
                self.finder = EdgeFinder(self.jobs, self.budget)
        self.work += SWEEP_STEPS_PER_JOB // 2 * WORK_PER_STEP * self.jobs.jobs
        if not self.finder.sweep(mirrored):
            self.fail(self.finder.overload)
            return 0
        for index in range(self.finder.found):
            deduction = self.finder.deductions[index]
            self.narrow(deduction.job, deduction.window, deduction.reason)
            if self.failed:
                break
        return 0

    cdef int step_back(self) except -1 nogil:
        """Undoes the last change. Its other branch is tried only if the change is to blame for the failure."""
        self.depth -= 1
        cdef Change change = self.trail[self.depth]
        cdef bint to_blame = within(self.jobs.window(change.job), self.blamed)
        self.jobs.set_window(change.job, change.before)
        if not to_blame or (self.overloaded and within(change.before, self.blamed)):
            return 0
        self.overloaded = False
        self.blamed = hull(self.blamed, hull(change.before, change.reason))
        if change.has_other:
            self.failed = False
            self.narrow(change.job, change.other, self.blamed)
        return 0
