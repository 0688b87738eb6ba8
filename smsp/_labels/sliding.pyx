"""Successors where waiting can pay and the clock is too fine to list the starts.

A label then stands for a range of ends, over which its last block of jobs slides and its cost falls in a straight line.
The cost of an order is convex in its end, so a few such labels hold all of it that is not beaten by an earlier end.
"""

cimport cython
from libc.stdint cimport int64_t

from smsp._labels.expansion cimport COVERED, NO_JOB, Brood, Expansion, Label, cost_by
from smsp._labels.rivals cimport holds
from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.infinity cimport INFINITY

cdef enum:
    CAPACITY = 512


# The starts of one job that the guide does not rule out, and a bound for all of them.
cdef struct Opening:
    int64_t first
    int64_t last
    double promise


@cython.final
cdef class SlidingExpansion(Expansion):
    """Needs a guide from prices, and the traits of `rules.SLIDING`."""

    def __init__(self, problem):
        if len(problem) > CAPACITY:
            raise MemoryError
        super().__init__(problem)

    cdef void expand(self, Brood* brood) noexcept nogil:
        cdef Opening openings[CAPACITY]
        cdef int job
        for job in range(self.jobs.count):
            openings[job].promise = INFINITY
        self.find_openings(brood, openings)
        for job in range(self.jobs.count):
            if openings[job].promise < INFINITY:
                self.slide(brood, job, &openings[job])

    cdef void find_openings(self, const Brood* brood, Opening* openings) noexcept nogil:
        cdef const Label* label = brood.parent
        cdef int64_t cell, first, last
        cdef double base, debt, promise
        cdef int head, job
        for cell in range(self.cell_of(label.end), self.onward.shape[0]):
            first, last = max(cell * self.tick, label.end), (cell + 1) * self.tick - 1
            base, debt = self.least_within(label, first, last, cell), self.debt_of(brood.done, NO_JOB, cell)
            if first >= label.end + label.span and base + debt + self.onward[cell] > brood.cutoff:
                return
            for head in range(self.first[cell], self.first[cell + 1]):
                job, promise = self.job_of[head], base + max(self.indebted[head] + debt, self.plain[head])
                if promise <= brood.cutoff and not holds(brood.done, job):
                    if openings[job].promise == INFINITY:
                        openings[job].first = first
                    openings[job].last, openings[job].promise = last, min(openings[job].promise, promise)

    cdef inline double least_within(self, const Label* label, int64_t first, int64_t last, int64_t cell) noexcept nogil:
        """Of cost - owed + potential, over some times of one cell. Once the cost is flat, that only rises."""
        cdef double least = <double>cost_by(label, first) + self.potential_at(first, cell)
        last = min(last, label.end + label.span)
        if last > first:
            least = min(least, <double>cost_by(label, last) + self.potential_at(last, cell))
        return least - label.owed

    cdef void slide(self, Brood* brood, int number, const Opening* opening) noexcept nogil:
        """Adds a successor for each straight stretch of starts on which the cost falls, or else for the first start."""
        cdef const Job* job = &self.jobs.job[number]
        cdef const Label* label = brood.parent
        cdef int64_t start = max(opening.first, job.release), last = min(opening.last, job.latest)
        cdef int64_t rest = label.end + label.span, slope, until
        if start > last or self.rivals.hold_back(brood.done, self.rivals.released_by(start), number, start):
            return
        cdef int previous = self.job_before(label, number, start)
        while True:
            slope = (label.slope if start < rest else 0) + (-job.early_rate if start < job.due else job.late_rate)
            until = min(last, rest if start < rest else last, job.due if start < job.due else last)
            if slope >= 0 or until == start:
                if previous != COVERED:
                    self.add(brood, number, start, 0, 0, previous, opening.promise)
                return
            self.add(brood, number, start, until - start, slope, previous, opening.promise)
            start, previous = until, COVERED

    cdef int job_before(self, const Label* label, int number, int64_t start) noexcept nogil:
        """The `previous` of a successor that starts then."""
        cdef Label moved = label[0]
        if label.job == NO_JOB or start > label.end + label.span:
            return NO_JOB
        if start == label.end and label.previous == COVERED:
            return COVERED
        moved.end = <int>start
        if self.ends_dominated_pair(&moved, number):
            return COVERED
        if start == label.end and label.previous != NO_JOB and self.ends_dominated_triple(label, number):
            return COVERED
        return label.job

    cdef void add(
        self, Brood* brood, int number, int64_t start, int64_t span, int64_t slope, int previous, double promise
    ) noexcept nogil:
        cdef const Job* job = &self.jobs.job[number]
        cdef const Label* label = brood.parent
        cdef Label* child = &brood.label[brood.count]
        cdef int64_t cell, slid = min(start - label.end, label.span), end = start + job.duration
        cdef double least = INFINITY
        if brood.count == brood.room:
            return
        child.end, child.span, child.slope = <int>end, <int>span, slope
        child.cost, child.owed = cost_by(label, start) + cost_at(job, start), label.owed - self.multipliers[number]
        for cell in range(self.cell_of(end), self.cell_of(end + span) + 1):
            least = min(
                least,
                self.least_within(child, max(cell * self.tick, end), (cell + 1) * self.tick - 1, cell)
                + self.onward[cell] + self.debt_of(brood.done, number, cell),
            )
        child.promise = max(least, promise, label.promise)
        if child.promise <= brood.cutoff:
            child.moment = label.moment + slid * label.sliding_work + job.duration * end
            child.sliding_work = <int>(job.duration + (label.sliding_work if slid < label.span else 0))
            child.key, child.parent = label.key ^ self.key_of[number], brood.place
            child.job, child.previous = <short>number, <short>previous
            brood.count += 1
