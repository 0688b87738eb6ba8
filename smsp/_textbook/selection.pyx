"""Chooses the jobs of a given order to run on time, by the recursion of Lawler and Moore (1969) on sparse labels."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, int64_t

from smsp._problem.jobs cimport Job, Jobs
from smsp._runtime.budget cimport Block, Budget

import numpy as np

# Undoing a stray choice costs about this share of its fee, divided by the number of jobs.
cdef double PULL = 10


# `turn` is the last of the label's choices that went against the prices, or -1. `bound` lacks the later jobs' share.
cdef struct Label:
    int64_t end
    int64_t fees
    int64_t turn
    double bound


cdef struct Turn:
    int64_t job
    int64_t before


cdef Py_ssize_t thin(Label* labels, Py_ssize_t count, double expected_fees, double pull) noexcept:
    """Keeps the labels that are better than the mean, by their bounds and their distance from the expected fees."""
    cdef Py_ssize_t k, kept = 0
    cdef double mean = 0
    for k in range(count):
        mean += (labels[k].bound + pull * fabs(<double>labels[k].fees - expected_fees)) / <double>count
    for k in range(count):
        if kept < count - 1 and labels[k].bound + pull * fabs(<double>labels[k].fees - expected_fees) <= mean:
            labels[kept], kept = labels[k], kept + 1
    return max(kept, 1)


@cython.final
cdef class Selector:
    """A layer holds labels by rising end and falling fees. Prices of time bound what the later jobs will cost."""

    # Whether the last search dropped no label for want of width.
    cdef readonly bint was_complete
    cdef Jobs jobs
    cdef Budget budget
    cdef Block current, following, trail
    cdef const int64_t[::1] edge
    cdef const double[::1] price, worth_from, least, relaxed_fees
    cdef Py_ssize_t turns

    def __init__(self, problem, edges, prices, least, relaxed_fees, Budget budget):
        """Time costs `prices[k]` from `edges[k]` on, and 0 from the last edge.

        Each job pays at least its `least` in fee or price. A narrow search stays near the `relaxed_fees`.
        """
        self.relaxed_fees = relaxed_fees
        self.jobs, self.budget, self.edge, self.price, self.least = Jobs(problem), budget, edges, prices, least
        self.worth_from = np.cumsum((prices * np.diff(edges, append=edges[len(edges) - 1]))[::-1])[::-1].copy()
        self.current, self.following, self.trail = Block(budget), Block(budget), Block(budget)

    def select(self, const int64_t[::1] order, double limit, Py_ssize_t width):
        """Which jobs to run so that the fees are least, or None if they pass `limit`."""
        cdef const double[::1] rest = np.append(np.cumsum(np.asarray(self.least)[order][::-1])[::-1], 0)
        cdef Py_ssize_t place, count = 1
        cdef double expected = 0
        cdef Label* labels = <Label*>self.current.reserve(sizeof(Label))
        labels[0], self.turns, self.was_complete = Label(0, 0, -1, 0), 0, True
        for place in range(len(order)):
            count = self.extend(labels, count, order[place], limit - rest[place + 1])
            if not count:
                return None
            self.current, self.following = self.following, self.current
            labels = <Label*>self.current.data
            expected += self.relaxed_fees[order[place]]
            while count > width:
                count, self.was_complete = thin(labels, count, expected, PULL / len(order)), False
        return self.trace(labels[count - 1].turn) if labels[count - 1].fees <= limit else None

    cdef inline bint is_worth_running(self, Py_ssize_t job) noexcept:
        return self.least[job] < self.jobs.job[job].late_fee

    cdef Py_ssize_t extend(self, const Label* labels, Py_ssize_t count, Py_ssize_t j, double limit) except -1:
        """Merges the labels that pay for the job with those that run it. Returns how many are left."""
        cdef const Job* job = &self.jobs.job[j]
        cdef Label* merged = <Label*>self.following.reserve(2 * count * sizeof(Label))
        cdef Turn* trail = <Turn*>self.trail.reserve((self.turns + count) * sizeof(Turn))
        cdef Py_ssize_t paying = 0, running = 0, kept = 0, stretch = self.stretch_of(labels[0].end)
        cdef int64_t end, least_fees = INT64_MAX
        cdef Label label
        cdef bint runs
        while True:
            end = INT64_MAX
            if running < count and labels[running].end <= job.due:
                end = max(labels[running].end, job.release) + job.duration
            runs = paying == count or end <= labels[paying].end
            if runs and end == INT64_MAX:
                break
            label = labels[running if runs else paying]
            label.end, label.fees = end if runs else label.end, label.fees + (0 if runs else job.late_fee)
            running, paying = running + runs, paying + (not runs)
            if label.fees >= least_fees:
                continue
            while stretch + 1 < self.edge.shape[0] and self.edge[stretch + 1] <= label.end:
                stretch += 1
            least_fees = label.fees
            label.bound = <double>label.fees - self.worth_from[stretch]
            label.bound += self.price[stretch] * <double>(label.end - self.edge[stretch])
            if label.bound > limit:
                continue
            if runs != self.is_worth_running(j):
                trail[self.turns] = Turn(j, label.turn)
                label.turn, self.turns = self.turns, self.turns + 1
            kept -= kept and merged[kept - 1].end == label.end
            merged[kept], kept = label, kept + 1
        self.budget.spend(8 * count + 20)
        return kept

    cdef Py_ssize_t stretch_of(self, int64_t time) noexcept:
        cdef Py_ssize_t low = 0, high = self.edge.shape[0], middle
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.edge[middle] <= time else (low, middle)
        return low

    cdef trace(self, int64_t turn):
        cdef const Turn* trail = <Turn*>self.trail.data
        runs = np.array([self.is_worth_running(job) for job in range(self.jobs.count)])
        while turn >= 0:
            runs[trail[turn].job], turn = not runs[trail[turn].job], trail[turn].before
        return runs
