"""A job need not start now if a waiting one would do better in its place, whatever runs between the two.

The waiting job x goes ahead of job a, or trades places with it if it is longer. Either only delays the jobs between,
and gains if their weight / duration, with a's, is below a *rate*: w_x / p_x, or (w_x - w_a) / (p_x - p_a). The jobs
between are not known yet. But for any *level*, they weigh at most that level times their duration, plus the *excess*
w - level x p of each job above the level that could be among them. That bounds them all at once.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from smsp._labels.label cimport holds
from smsp._runtime.infinity cimport INFINITY

import numpy as np

cdef enum:
    MOST_LEVELS = 48

# Far above what rounding adds to a sum of weights, as a share of the largest.
cdef double MARGIN = 1e-11
cdef double NEVER = 1e30


@cython.final
cdef class Overtaking:
    """The tables for one problem, which several threads use at once."""

    def __init__(self, problem):
        cdef const int64_t[::1] order = problem.wspt_order
        cdef int count = <int>len(problem), place, job, level = 0
        self.count, self.longest, self.horizon = count, problem.duration.max(), problem.horizon
        cdef const double[::1] weight = problem.late_rate.astype(float), duration = problem.duration.astype(float)
        cdef const int64_t[::1] late = np.maximum(problem.release, problem.due)
        cdef const int64_t[::1] arrival = np.maximum(problem.release, problem.due - self.longest + 1)
        ratios = np.divide(weight, duration)
        self.levels = np.append(np.sort(ratios)[::-(count // MOST_LEVELS + 1)], 0)
        cdef const int64_t[::1] by_arrival = np.argsort(np.take(arrival, order), kind="stable")
        self.arrivals = np.append(np.sort(arrival), problem.horizon + 1)
        self.shift = (problem.horizon // (4 * count)).bit_length()
        self.arrived = np.searchsorted(self.arrivals, np.arange((problem.horizon >> self.shift) + 1) << self.shift)
        cdef char[::1] memory = np.empty(count * sizeof(Waiting) + len(self.levels) * (count + 1) * sizeof(Point), "b")
        self.memory, self.waiting = memory, <Waiting*>&memory[0]
        self.points = <Point*>(self.waiting + count)
        for place in range(count):
            job = <int>order[place]
            while level + 1 < len(self.levels) and self.levels[level + 1] >= weight[job] / duration[job]:
                level += 1
            self.waiting[place] = Waiting(
                weight[job], duration[job], weight[job] / duration[job], arrival[job], late[job], job, level
            )
            self.total_weight += weight[job]
        for level in range(<int>len(self.levels)):
            self.find_hull(level, &by_arrival[0])

    cdef void find_hull(self, int level, const int64_t* by_arrival) noexcept nogil:
        cdef Point* points = self.points + <int64_t>level * (self.count + 1)
        cdef Point* point
        cdef const Waiting* job
        cdef double excess, total = 0
        cdef int index
        for index in range(self.count):
            job = &self.waiting[by_arrival[index]]
            excess = max(job.weight - self.levels[level] * job.duration, 0.0)
            points[index] = Point(total, total + excess, <double>job.arrival + job.duration if excess else NEVER, 0)
            total += excess
        points[self.count] = Point(total, total, NEVER, self.count)
        for index in range(self.count - 1, -1, -1):
            point = &points[index]
            point.end = min(point.end, point[1].end)
            point.next = index + 1
            while point.next < self.count and is_below(&points[point.next], point, &points[points[point.next].next]):
                point.next = points[point.next].next

    cdef void list_shared(self, Backlog* backlog, const uint64_t* done_by_all, int64_t last_end) noexcept nogil:
        cdef const Waiting* job
        cdef int place, count = 0
        for place in range(self.count):
            job = backlog.shared[count] = &self.waiting[place]
            count += (job.arrival <= last_end + self.longest) & (holds(done_by_all, job.job) ^ 1)
        backlog.shared_count = count

    cdef void list_own(self, Backlog* backlog, const uint64_t* done, int64_t end) noexcept nogil:
        """For the jobs that start at `end`, which is at most the `last_end` of `list_shared`."""
        cdef const Waiting** shared = backlog.shared
        cdef const Waiting* job
        cdef int64_t reach = end + self.longest
        cdef int place, count = 0
        for place in range(backlog.shared_count):
            job = backlog.own[count] = shared[place]
            count += (job.arrival <= reach) & (holds(done, job.job) ^ 1)
            if count == MOST_WAITING:
                break
        backlog.own_count = count

    cdef bint is_overtaken(self, const Backlog* backlog, const Job* job, int number, int64_t start) noexcept nogil:
        cdef double weight = <double>job.late_rate, duration = <double>job.duration, gained = weight, span = duration
        cdef const Waiting* other
        cdef int place, best = -1
        cdef double more_weight, more_time
        for place in range(backlog.own_count):
            other = backlog.own[place]
            if other.weight * duration <= weight * other.duration:
                break
            more_weight = other.weight - (weight if other.duration > duration else 0)
            more_time = other.duration - (duration if other.duration > duration else 0)
            if (other.late <= start) & (more_weight * span > gained * more_time):
                best, gained, span = place, more_weight, more_time
        if best < 0:
            return False
        cdef int64_t end = start + job.duration
        cdef double rate = gained / span, most, last_most = INFINITY
        cdef double credit = rate * duration - weight - MARGIN * (self.total_weight + rate * self.horizon)
        cdef double above_rate = 0, weights = 0, durations = 0
        cdef int level, last_level = -1, first = <int>self.arrived[end >> self.shift]
        while self.arrivals[first] <= end:
            first += 1
        for place in range(backlog.own_count + (backlog.own_count < MOST_WAITING)):
            other = backlog.own[place] if place < backlog.own_count else NULL
            if other != NULL and (other.arrival > end or other.job == number or place == best):
                continue
            level = other.level if other != NULL else <int>(self.levels.shape[0] - 1)
            if level != last_level and self.levels[level] <= rate:
                most = weights - self.levels[level] * durations + self.most_to_come(level, first, end, rate)
                # The bound is convex in the level.
                if most < credit or most > last_most:
                    return most < credit and above_rate < credit
                last_most = most
            last_level = level
            if other != NULL:
                above_rate += max(other.weight - rate * other.duration, 0.0)
                if above_rate >= credit:
                    return False
                weights, durations = weights + other.weight, durations + other.duration
        return False

    cdef inline double most_to_come(self, int level, int first, int64_t time, double rate) noexcept nogil:
        """Of the excess of the arrivals from the `first` on, less what the rate earns above the level until then."""
        cdef const Point* points = self.points + <int64_t>level * (self.count + 1)
        cdef const Point* point = &points[first]
        cdef double slope = rate - self.levels[level], most = -INFINITY, value
        while (value := point.excess - slope * (point.end - <double>time)) > most:
            most, point = value, &points[point.next]
        return most - points[first].excess_before


cdef inline bint is_below(const Point* middle, const Point* left, const Point* right) noexcept nogil:
    """Or on the line between the two."""
    cdef double rise = right.excess - left.excess
    return (middle.excess - left.excess) * (right.end - left.end) <= rise * (middle.end - left.end)
