"""Dispatching among breaks, precedences and booked places, in O((n + breaks) log n + precedences)."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t

from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport Job, Jobs, next_break

import numpy as np

from smsp._model.precedence import successor_lists

cdef int64_t NO_JOB = -1, NEVER = INT64_MAX


def dispatch_and_fill(problem, floors, give_up_after, booked, booked_start):
    """The order in which the jobs of `problem`, listed best first, run. It keeps the precedences.

    The best job whose floor has passed runs if it fits before the next booking, and if whole before the next break.
    Otherwise the booked job runs ahead of its time, or the best one that does fit. The `booked` jobs start by their
    `booked_start` if those form a schedule. Their predecessors must be booked before them. A job that cannot start
    by `give_up_after` waits until all have arrived.
    """
    cdef Filler filler = Filler(problem, floors, give_up_after, booked, booked_start)
    with nogil:
        while filler.placed < filler.jobs.count:
            filler.step()
    return np.asarray(filler.order)


@cython.final
cdef class Filler:
    """`shortest` is a tree of the ready jobs' least duration. Job j is leaf j, or leaf count + j once given up."""

    cdef Jobs jobs
    cdef const int64_t[::1] floors, give_up_after, booked, booked_start, arrivals, first, later
    # By job: how many of its arrival and its predecessors it awaits. Negative once it has run.
    cdef int64_t[::1] awaited
    cdef int64_t[::1] shortest, order
    cdef int64_t leaves, now, placed, arrived, booking

    def __init__(self, problem, floors, give_up_after, booked, booked_start):
        count = len(problem)
        pairs = np.empty((0, 2), dtype=np.int64) if problem.precedences is None else problem.precedences
        self.jobs, self.floors, self.booked, self.booked_start = Jobs(problem), floors, booked, booked_start
        self.give_up_after = np.full(count, NEVER) if give_up_after is None else give_up_after
        self.arrivals = np.argsort(floors, kind="stable")
        self.first, self.later = successor_lists(pairs, count)
        self.awaited = np.bincount(pairs[:, 1], minlength=count) + 1
        self.leaves = 1 << (2 * count).bit_length()
        self.shortest, self.order = np.full(2 * self.leaves, NEVER), np.empty(count, dtype=np.int64)

    cdef void step(self) noexcept nogil:
        """Runs a job, or lets time pass until the next arrival, break or booking."""
        cdef int64_t job, booked = NO_JOB, booked_at = NEVER, break_at = NEVER
        cdef const Job* best
        while self.arrived < self.jobs.count and self.floors[self.arrivals[self.arrived]] <= self.now:
            self.count_down(self.arrivals[self.arrived])
            self.arrived += 1
        while self.booking < self.booked.shape[0] and self.awaited[self.booked[self.booking]] < 0:
            self.booking += 1
        if self.booking < self.booked.shape[0]:
            booked, booked_at = self.booked[self.booking], max(self.booked_start[self.booking], self.now)

        job = self.best_within(NEVER - 1)
        if job != NO_JOB:
            best = &self.jobs.job[job]
            if best.whole:
                break_at = next_break(best.breaks, self.now)
            if best.duration > booked_at - self.now and first_start(&self.jobs.job[booked], self.now) == self.now:
                job = booked
            elif best.duration > min(break_at, booked_at) - self.now:
                break_at = next_break(&self.jobs.calendar, self.now)
                job = self.best_within(min(break_at, booked_at) - self.now)
        if job == NO_JOB and booked_at == self.now:
            job = booked
        if job != NO_JOB:
            self.run(job)
        elif self.arrived < self.jobs.count:
            self.now = min(break_at, booked_at, self.floors[self.arrivals[self.arrived]])
        else:
            self.now = min(break_at, booked_at)

    cdef void run(self, int64_t job) noexcept nogil:
        cdef int64_t arc
        self.now = first_start(&self.jobs.job[job], self.now) + self.jobs.job[job].duration
        self.order[self.placed], self.awaited[job] = job, -1
        self.placed += 1
        self.set_leaf(job, NEVER)
        self.set_leaf(self.jobs.count + job, NEVER)
        for arc in range(self.first[job], self.first[job + 1]):
            self.count_down(self.later[arc])

    cdef void count_down(self, int64_t job) noexcept nogil:
        self.awaited[job] -= 1
        if self.awaited[job] == 0:
            self.set_leaf(job, self.jobs.job[job].duration)

    cdef int64_t best_within(self, int64_t room) noexcept nogil:
        cdef int64_t node, job
        while self.shortest[1] <= room:
            node = 1
            while node < self.leaves:
                node = 2 * node + (self.shortest[2 * node] > room)
            job = node - self.leaves
            if job >= self.jobs.count:
                return job - self.jobs.count if self.arrived == self.jobs.count else NO_JOB
            if self.now <= self.give_up_after[job]:
                return job
            self.set_leaf(job, NEVER)
            self.set_leaf(self.jobs.count + job, self.jobs.job[job].duration)
        return NO_JOB

    cdef void set_leaf(self, int64_t leaf, int64_t duration) noexcept nogil:
        cdef int64_t node = self.leaves + leaf
        self.shortest[node] = duration
        while node > 1:
            node >>= 1
            self.shortest[node] = min(self.shortest[2 * node], self.shortest[2 * node + 1])
