"""Places each job alone, where its cost plus the price of its time is least.

The price is linear between edges. A *corner* is a start at which the job's cost bends or either of its ends meets an
edge. From one corner to the next the total is a parabola, so a job takes O(corners) whatever the clock.
"""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int64_t

from smsp._problem.jobs cimport Job, Jobs, cost_at, is_optional, priced_unit
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

# A corner this many temperatures above the best gets no share of its job.
cdef double NEGLIGIBLE = 10


# `dip` is the least total from this corner up to the next.
cdef struct Corner:
    int64_t start
    int stretch
    double total
    double dip
    double share


@cython.final
cdef class Placer:
    """Smoothing spreads a job over its corners, by exp(-total / (temperature x duration)). Skipping gets a share too.

    Load is counted at the edges: a unit of work is shared between the two around it, by nearness.
    """

    cdef Jobs jobs
    cdef Budget budget
    cdef Block memory
    cdef const int64_t[::1] last_on_time, ideal, edge
    cdef const double[::1] price
    cdef double[::1] slope, paid, covered, mean
    cdef Corner* corner
    cdef int corners, stretches
    cdef double temperature
    # Of the job in hand. The cost is infinite if it must run.
    cdef double skip_cost, skipped_share

    def __init__(self, problem, const int64_t[::1] edges, Budget budget):
        """The edges rise from 0 to beyond the horizon."""
        self.jobs, self.last_on_time, self.budget = Jobs(problem), problem.last_starts(), budget
        self.edge, self.stretches, self.memory = edges, <int>(len(edges) - 1), Block(budget)
        self.ideal = problem.ideal_starts()
        self.covered, self.mean = np.zeros(len(edges)), np.zeros(len(edges))
        cdef size_t most = 2 * (len(edges) + self.jobs.calendar.count) + 6
        if problem.table is not None:
            most = problem.horizon + 1
        self.corner = <Corner*>self.memory.reserve(most * sizeof(Corner))

    def set_prices(self, prices, double temperature):
        """One price for each edge, and none negative."""
        lengths = np.diff(self.edge)
        self.price, self.temperature, self.slope = prices, temperature, np.diff(prices) / lengths
        self.paid = np.append(0, np.cumsum((prices[:len(lengths)] + prices[1:]) / 2 * lengths))

    def place(self):
        """Each job's least total; the smoothed sum; the load; and the upper triangle of the load's covariance."""
        cdef double[::1] least = np.empty(self.jobs.count), load = np.zeros(self.stretches + 1)
        cdef double[:, ::1] covariance = np.zeros((self.stretches + 1, self.stretches + 1))
        cdef double smoothed = 0
        cdef int j
        with nogil:
            for j in range(self.jobs.count):
                least[j] = self.find_corners(j)
                smoothed += self.spread(j)
                self.add_load(self.jobs.job[j].duration, &load[0], &covariance[0, 0])
        return np.asarray(least), smoothed, np.asarray(load), np.asarray(covariance)

    def starts(self, const double[::1] quantiles):
        """For each job, the mean start of the part of it that lies between its quantile and half of the job more.

        It is infinite if the share that is skipped passes twice the quantile.
        """
        cdef double[::1] starts = np.zeros(self.jobs.count)
        cdef double below, above
        cdef int j, c
        with nogil:
            for j in range(self.jobs.count):
                self.find_corners(j)
                self.spread(j)
                below = -quantiles[j]
                if self.skipped_share > 2 * quantiles[j] or not self.corners:
                    starts[j] = INFINITY
                    continue
                for c in range(self.corners):
                    above = below + self.corner[c].share / (1 - self.skipped_share)
                    starts[j] += 2 * max(min(above, 0.5) - max(below, 0.0), 0.0) * <double>self.corner[c].start
                    below = above
        return np.asarray(starts)

    def windows(self, double slack):
        """For each job, a first and a last start outside which its total is more than `slack` above its least."""
        cdef int64_t[::1] first = np.empty(self.jobs.count, dtype=np.int64), last = np.empty_like(first)
        cdef double limit
        cdef int j, low, high
        with nogil:
            for j in range(self.jobs.count):
                limit, low = self.find_corners(j) + slack, 0
                high = self.corners - 1
                while low <= high and self.corner[low].dip > limit:
                    low += 1
                if low > high:
                    first[j], last[j] = 1, 0
                    continue
                while self.corner[high].dip > limit:
                    high -= 1
                first[j], last[j] = self.corner[low].start, self.corner[min(high + 1, self.corners - 1)].start
        return np.asarray(first), np.asarray(last)

    cdef inline double paid_until(self, int64_t time, int stretch) noexcept nogil:
        cdef double inside = <double>(time - self.edge[stretch])
        return self.paid[stretch] + inside * (self.price[stretch] + 0.5 * inside * self.slope[stretch])

    cdef inline int64_t next_bend(self, int j, int64_t start, int64_t* breaks_passed) noexcept nogil:
        """The cost is linear from `start` up to the start returned."""
        cdef const Job* job = &self.jobs.job[j]
        cdef int64_t bend = job.latest, jump
        if job.table != NULL:
            return start + 1
        if start <= self.last_on_time[j]:
            bend = min(bend, max(self.last_on_time[j], start + 1))
        if job.due_span and start <= self.ideal[j]:
            bend = min(bend, max(self.ideal[j], start + 1))
        while breaks_passed[0] < self.jobs.calendar.count:
            jump = job.breaks.at[breaks_passed[0]] - priced_unit(job)
            if jump > start:
                return min(bend, max(jump - 1, start + 1))
            breaks_passed[0] += 1
        return bend

    cdef double find_corners(self, int j) except? -1 nogil:
        """Lists the job's corners, and returns its least total."""
        cdef const Job* job = &self.jobs.job[j]
        cdef const int64_t* edge = &self.edge[0]
        cdef int64_t start = job.release, bend = start, breaks_passed = 0
        cdef int head = 0, tail = 0, count = 0
        self.skip_cost = <double>self.jobs.skip_cost[j] if is_optional(self.jobs, j) else INFINITY
        cdef double total, bulge = 0, least = self.skip_cost
        cdef Corner* corner = self.corner
        while job.release <= job.latest or self.skip_cost == INFINITY:
            while edge[head + 1] <= start:
                head += 1
            while edge[tail + 1] <= start + job.duration:
                tail += 1
            total = self.paid_until(start + job.duration, tail) - self.paid_until(start, head)
            total += <double>cost_at(job, start)
            corner[count] = Corner(start, head, total, total, 0)
            if bulge > 0:
                corner[count - 1].dip = lowest_point(&corner[count - 1], bulge)
                least = min(least, corner[count - 1].dip)
            elif count:
                corner[count - 1].dip = min(corner[count - 1].total, total)
            least = min(least, total)
            count += 1
            if start >= job.latest:
                break
            if start == bend:
                bend = self.next_bend(j, start, &breaks_passed)
            start, bulge = min(bend, edge[head + 1], edge[tail + 1] - job.duration), self.slope[tail] - self.slope[head]
        self.corners = count
        self.budget.spend(14 * count)
        return least

    cdef double spread(self, int j) noexcept nogil:
        """Keeps the corners that get a share of the job, and returns its smoothed total."""
        cdef double heat = self.temperature * <double>max(self.jobs.job[j].duration, 1)
        cdef double best = self.skip_cost, shares = 0
        cdef int c, kept = 0
        for c in range(self.corners):
            best = min(best, self.corner[c].total)
        for c in range(self.corners):
            if self.corner[c].total - best <= NEGLIGIBLE * heat:
                self.corner[kept] = self.corner[c]
                self.corner[kept].share = exp((best - self.corner[c].total) / heat) if heat else 1
                shares += self.corner[kept].share
                kept += 1
        self.skipped_share = 0
        if self.skip_cost - best <= NEGLIGIBLE * heat:
            self.skipped_share = exp((best - self.skip_cost) / heat) if heat else 1
        shares += self.skipped_share
        for c in range(kept):
            self.corner[c].share /= shares
        self.corners, self.skipped_share = kept, self.skipped_share / shares
        return best - heat * log(shares)

    cdef int add_load(self, int64_t duration, double* load, double* covariance) except -1 nogil:
        """Needs the job spread. The covariance is divided by the duration, as the temperature is multiplied by it."""
        cdef const Corner* corner
        cdef double* mean = &self.mean[0]
        cdef double* covered = &self.covered[0]
        if duration == 0 or not self.corners:
            return 0
        cdef int c, k, end = 0, first = self.corner[0].stretch
        cdef bint is_spread = (self.corners > 1 or self.skipped_share > 0) and self.temperature > 0
        for c in range(self.corners):
            corner = &self.corner[c]
            end = self.cover(corner, duration)
            for k in range(corner.stretch, end):
                mean[k] += corner.share * covered[k]
            if is_spread:
                self.add_square(covariance, covered, corner.stretch, end, corner.share / duration)
        if is_spread:
            self.add_square(covariance, mean, first, end, -1.0 / duration)
        for k in range(first, end):
            load[k], mean[k] = load[k] + mean[k], 0
        return 0

    cdef inline int cover(self, const Corner* corner, int64_t duration) noexcept nogil:
        """Puts the load of one start into `covered`, from its stretch up to the index returned."""
        cdef int k = corner.stretch
        cdef double begin, end, later
        self.covered[k] = 0
        while self.edge[k] < corner.start + duration:
            begin = <double>(max(corner.start, self.edge[k]) - self.edge[k])
            end = <double>(min(corner.start + duration, self.edge[k + 1]) - self.edge[k])
            later = 0.5 * (end - begin) * (begin + end) / <double>(self.edge[k + 1] - self.edge[k])
            self.covered[k] += end - begin - later
            self.covered[k + 1] = later
            k += 1
        return k + 1

    cdef inline int add_square(
        self, double* matrix, const double* vector, int begin, int end, double factor
    ) except -1 nogil:
        cdef double* cells
        cdef double scaled
        cdef int row, column
        cdef int64_t work = 0
        for row in range(begin, end):
            if vector[row]:
                cells, scaled, work = matrix + row * (self.stretches + 1), factor * vector[row], work + end - row
                for column in range(row, end):
                    cells[column] += scaled * vector[column]
        return self.budget.spend(work // 4) if work > 64 else 0


cdef inline double lowest_point(const Corner* corner, double bulge) noexcept nogil:
    """Of the parabola with this second derivative, from a corner to the next."""
    cdef double length = <double>(corner[1].start - corner.start), rise = corner[1].total - corner.total
    cdef double sag = 0.5 * bulge * length * length
    if rise >= sag or -rise >= sag or length == 1:
        return min(corner.total, corner[1].total)
    return corner.total - (sag - rise) * (sag - rise) / (4 * sag)
