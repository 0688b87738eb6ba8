"""Total tardiness without releases or weights, by Lawler's (1977) decomposition with every part remembered.

With the jobs by due date, some optimal order has the longest job after all up to some place and before all others.
Prices of time bound each part, so that most need no solving.
"""

cimport cython
from libc.math cimport ceil
from libc.stdint cimport INT64_MAX, int64_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

from smsp._runtime.budget cimport Block, Budget

import numpy as np

# The search recurses as deep as there are jobs.
MAX_JOBS = 2_000

cdef enum:
    UNSOLVED = 0xFFFF


class TooManyParts(Exception):
    pass


# The jobs from `first` to `last` that are no longer than `longest`, begun at `start`. A free slot has `last` 0.
# At best they cost `cost`, with the longest job after `split`. If that is UNSOLVED, `cost` is a lower bound.
cdef struct Part:
    int64_t start
    int64_t cost
    uint16_t first
    uint16_t last
    uint16_t longest
    uint16_t split


@cython.final
cdef class Decomposition:
    """A search under a `limit` returns the least cost if that is within it, and otherwise a bound above it."""

    cdef const int64_t[::1] duration, due_end
    cdef const double[::1] least, worth
    cdef int64_t tick
    cdef Budget budget
    cdef Block table, lists
    cdef Part* parts
    cdef size_t slots, used
    cdef double most_parts

    def __init__(self, duration, due_end, Budget budget):
        """The jobs come by due date, and ties by duration."""
        self.duration, self.due_end, self.budget, self.lists = duration, due_end, budget, Block(budget)
        self.set_prices(np.zeros(len(duration)), np.zeros(2), duration.sum() + 1)
        self.grow(256)

    def set_prices(self, least, worth, int64_t tick):
        """Each job's least total of cost and price, less any rounding error, and the worth of time up to each tick."""
        self.least, self.worth, self.tick = least, worth, tick

    def solve(self, int64_t limit, double most_parts):
        """The best order and its cost, or None if that passes `limit`. After TooManyParts it can be called again."""
        cdef int job, count = <int>len(self.duration)
        cdef uint16_t* jobs = <uint16_t*>self.lists.reserve((count + 1) * (count + 2) * sizeof(uint16_t))
        cdef int64_t cost, start, total = 0
        cdef Part part
        self.most_parts, order, waiting = most_parts, [], [(list(range(count)), 0)]
        while waiting:
            members, start = waiting.pop()
            count = <int>len(members)
            for job in range(count):
                jobs[job] = members[job]
            with nogil:
                cost = self.best(jobs, count, start, limit, jobs + count)
            if cost > limit:
                return None
            total = max(total, cost)
            if self.by_due_date(jobs, count, start) >= 0:
                order += members
                continue
            part = self.recall(jobs, count, start, limit, jobs + count)[0]
            before = [each for each in members if each <= part.split and each != part.longest]
            end = start + np.asarray(self.duration)[[*before, part.longest]].sum()
            waiting.append((members[len(before) + 1:], end))
            waiting += [([part.longest], end - self.duration[part.longest]), (before, start)]
        return np.array(order, dtype=np.int64), total

    cdef inline int64_t by_due_date(self, const uint16_t* jobs, int count, int64_t now) noexcept nogil:
        """The cost of that order, which is optimal if every job starts by its due date (Emmons, 1969). Or else -1."""
        cdef int64_t cost = 0
        cdef int place
        for place in range(count):
            if now > self.due_end[jobs[place]] and count > 1:
                return -1
            now += self.duration[jobs[place]]
            cost += max(now - self.due_end[jobs[place]], 0)
        return cost

    cdef inline int64_t bound(self, double least, int64_t start, int64_t end) noexcept nogil:
        """For jobs with this sum of least totals that fill this span."""
        cdef double worth = self.worth[(end + self.tick - 1) // self.tick] - self.worth[start // self.tick]
        return <int64_t>ceil(max(least - worth, 0.0))

    cdef inline int64_t best(
        self, const uint16_t* jobs, int count, int64_t start, int64_t limit, uint16_t* spare
    ) except -1 nogil:
        """`spare` has room for the lists of the parts inside this one."""
        cdef int64_t cost = self.by_due_date(jobs, count, start)
        return cost if cost >= 0 else self.recall(jobs, count, start, limit, spare).cost

    cdef Part* recall(
        self, const uint16_t* jobs, int count, int64_t start, int64_t limit, uint16_t* spare
    ) except NULL nogil:
        cdef int place, at = 0
        cdef int64_t longest = 0
        for place in range(count):
            if self.duration[jobs[place]] >= longest:
                at, longest = place, self.duration[jobs[place]]
        cdef Part part = Part(start, INT64_MAX, jobs[0], jobs[count - 1], jobs[at], UNSOLVED)
        cdef Part* known = self.slot(&part)
        self.budget.spend(2 * count + 50)
        if known.last and (known.split != UNSOLVED or known.cost > limit):
            return known
        self.split(&part, jobs, count, at, limit, spare)
        if 3 * self.used > 2 * self.slots or self.used > self.most_parts:
            with gil:
                self.grow(2 * self.slots)
        known = self.slot(&part)
        self.used += not known.last
        known[0] = part
        return known

    cdef int split(
        self, Part* part, const uint16_t* jobs, int count, int at, int64_t limit, uint16_t* spare
    ) except -1 nogil:
        """Tries the longest job, which is `at` this place, here and later."""
        cdef const int64_t* duration = &self.duration[0]
        cdef const int64_t* due_end = &self.due_end[0]
        cdef int64_t own, before, after, end = part.start, last_end = part.start, least_end = 0
        cdef double least_before = -self.least[part.longest], least_of_others = least_before
        cdef int place
        memcpy(spare, jobs, at * sizeof(uint16_t))
        memcpy(spare + at, jobs + at + 1, (count - at - 1) * sizeof(uint16_t))
        for place in range(count):
            last_end, least_of_others = last_end + duration[jobs[place]], least_of_others + self.least[jobs[place]]
        for place in range(count):
            end, least_before = end + duration[jobs[place]], least_before + self.least[jobs[place]]
            if place > at:
                least_end = max(least_end, due_end[jobs[place]] + duration[jobs[place]])
            # It would do as well a place later, or ahead of a job that it has passed (Szwarc, 1993).
            if place < at or (place + 1 < count and end >= due_end[jobs[place + 1]]) or end < least_end:
                continue
            own = max(end - due_end[part.longest], 0)
            before = self.bound(least_before, part.start, end - duration[part.longest])
            after = self.bound(least_of_others - least_before, end, last_end)
            if own + before + after <= limit:
                before = self.best(spare, place, part.start, limit - own - after, spare + count)
            if own + before + after <= limit:
                after = self.best(jobs + place + 1, count - place - 1, end, limit - own - before, spare + count)
            part.cost = min(part.cost, own + before + after)
            if part.cost <= limit:
                part.split, limit = jobs[place], part.cost - 1
        return 0

    cdef inline Part* slot(self, const Part* part) noexcept nogil:
        """The part's own, or the free one that it would take."""
        cdef uint64_t key = (<uint64_t>part.first << 32 | <uint64_t>part.last << 16 | part.longest) << 20
        cdef Part* found
        key = (key + part.start) * 0x9E3779B97F4A7C15ULL
        key = ((key ^ key >> 32) * 0xBF58476D1CE4E5B9ULL) >> 24
        while True:
            found, key = &self.parts[key & (self.slots - 1)], key + 1
            if not found.last or (
                found.start == part.start
                and found.first == part.first
                and found.last == part.last
                and found.longest == part.longest
            ):
                return found

    cdef int grow(self, size_t slots) except -1:
        cdef Block old = self.table, table = Block(self.budget)
        cdef size_t at, old_slots = self.slots
        if self.used > self.most_parts:
            raise TooManyParts
        self.parts = <Part*>memset(table.reserve(slots * sizeof(Part)), 0, slots * sizeof(Part))
        self.table, self.slots = table, slots
        for at in range(old_slots):
            if (<Part*>old.data)[at].last:
                self.slot(<Part*>old.data + at)[0] = (<Part*>old.data)[at]
                self.budget.spend(20)
        return 0
