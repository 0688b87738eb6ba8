"""Iterated local search with setups: moves and swaps blocks of jobs, among them whole batches of any length.

A batch is a longest run of jobs of one family. A long order is searched a window at a time, and the jobs behind the
window count as one job with their summed slope.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from smsp._heuristics.trades cimport NO_FAMILY, Order, Place, Trade, cost_of_trade, retime, total_cost
from smsp._problem.jobs cimport Job, Jobs
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

from smsp._model.precedence import successor_lists

cdef enum:
    WINDOW = 160
    # A block is a few jobs, or it ends with one of the first few batches.
    FEW_JOBS = 3
    FEW_BATCHES = 8
    KICK_JOBS = 10

# Gains below this share of the total may be rounding.
cdef double NOISE = 1e-13


@cython.final
cdef class BatchSearch:
    """Has the interface of `LocalSearch`. An order that is loaded must keep the precedences, and every move does."""

    cdef readonly double total
    cdef object problem, storage
    cdef Jobs jobs
    cdef Budget budget
    cdef uint64_t random_state
    cdef Order whole, window
    cdef double window_total
    cdef Place* accepted
    cdef Place* best
    # By job. A job is awake if the link to it from the job before is new.
    cdef uint8_t[::1] awake
    cdef int[::1] place_of
    cdef bint has_precedences
    cdef const int64_t[::1] first_successor, successors
    cdef double typical_setup

    def __init__(self, problem, Budget budget, uint64_t seed=0):
        self.problem, self.jobs, self.budget, self.random_state = problem, Jobs(problem), budget, seed
        cdef int count = self.jobs.count, room = min(count, WINDOW) + 3
        cdef size_t size = (count + 3 + 3 * room) * sizeof(Place) + (count + 2) * sizeof(Job)
        cdef int64_t[::1] storage = np.zeros(size // 8 + 1, dtype=np.int64)
        cdef Place* places = <Place*>&storage[0]
        cdef Job* job = <Job*>(places + count + 3 + 3 * room)
        memcpy(job, self.jobs.job, count * sizeof(Job))
        # Job `count` follows the whole order, and the next one follows a window.
        job[count].family, job[count].latest = NO_FAMILY, 1LL << 62
        is_convex = problem.table is None and problem.breaks is None and not problem.late_fee.any()
        self.whole = Order(
            places, count, job, self.jobs.setup, self.jobs.families, <double>self.jobs.setup_rate, _fine(problem),
            0 if is_convex else int(problem.duration.mean()) + 1,
        )
        places[0].family, places[count + 1].job = self.jobs.families, count
        self.storage, self.window = storage, self.whole
        self.window.place = places + count + 3
        self.accepted, self.best = self.window.place + room, self.window.place + 2 * room
        self.awake, self.place_of = np.zeros(count + 2, dtype=np.uint8), np.zeros(count + 2, dtype=np.intc)
        self.has_precedences = problem.precedences is not None
        if self.has_precedences:
            self.first_successor, self.successors = successor_lists(problem.precedences, count)
        self.typical_setup = problem.setups.time[:problem.setups.time.shape[1]].mean()

    def load(self, const int64_t[::1] order, const int64_t[::1] floors):
        cdef int k
        for k in range(self.whole.count):
            self.whole.job[k].release = floors[k]
            self.whole.place[k + 1].job = <int>order[k]
        self.retime_whole()

    def order(self):
        return np.array([self.whole.place[k + 1].job for k in range(self.whole.count)], dtype=np.int64)

    def repair(self, counts, starts):
        """Turns a relaxed path into an order. A missing job is inserted at its time in the loaded schedule."""
        order = self.order()
        times = np.where(counts[order] > 0, starts[order], [self.whole.place[k + 1].start for k in range(len(order))])
        for k, job in enumerate(self.problem.keeping_precedences(order[np.argsort(times, kind="stable")])):
            self.whole.place[k + 1].job = job
        self.retime_whole()

    def descend(self):
        self.iterate(0, 0)

    def iterate(self, int64_t kicks, double temperature):
        """Kicks and descends, now and then accepting a loss near `temperature`. Ends on the best order seen."""
        cdef int first = 1, count = self.whole.count
        cdef int64_t windows = (count - 1) // (WINDOW // 2) if count > WINDOW else 1
        try:
            with nogil:
                while True:
                    self.open_window(first, <int>min(WINDOW, count + 1 - first))
                    try:
                        self.search_window(kicks // windows, 0.3 * (temperature + self.cost_of_a_setup()))
                    finally:
                        memcpy(self.whole.place + first, self.best + 1, self.window.count * sizeof(Place))
                    if first + WINDOW > count:
                        break
                    first += WINDOW // 2
        finally:
            self.retime_whole()

    cdef void retime_whole(self) noexcept nogil:
        retime(&self.whole, 1)
        self.total = total_cost(&self.whole)

    cdef void open_window(self, int first, int count) noexcept nogil:
        """The places before `first` are up to date. Those behind the window have their times from before the sweep."""
        cdef const Place* behind = &self.whole.place[first + count]
        cdef Job* rest = &self.window.job[self.whole.count + 1]
        cdef double slopes
        cdef int at
        rest[0] = self.whole.job[self.whole.count]
        if behind.job < self.whole.count:
            rest.family, rest.release = behind.family, behind.floor
            slopes = self.whole.place[behind.next_wait].advance_slopes - behind.advance_slopes
            rest.due, rest.late_rate = behind.floor, <int64_t>min(max(slopes, 0.0), 2.0**61 / <double>(behind.end + 1))
            rest.latest = max(self.last_start_behind(first + count), behind.start)
        memcpy(self.window.place, self.whole.place + first - 1, (count + 1) * sizeof(Place))
        self.window.place[1].delay_slopes = self.window.place[1].advance_slopes = self.window.place[1].idle = 0
        self.window.count = count
        self.window.place[count + 1].job = self.whole.count + 1
        self.rearranged(1)
        for at in range(1, count + 2):
            self.awake[self.window.place[at].job] = 1
        memcpy(self.best, self.window.place, (count + 3) * sizeof(Place))

    cdef int64_t last_start_behind(self, int begin) noexcept nogil:
        """Of the job at `begin`, if the next few windows are to meet their deadlines."""
        cdef const Place* place = self.whole.place
        cdef int64_t idle, slack = place[begin].end + 1
        cdef int at
        for at in range(begin, min(begin + 8 * WINDOW, self.whole.count + 1)):
            idle = place[at + 1].idle - place[begin + 1].idle
            slack = min(slack, self.whole.job[place[at].job].latest - place[at].start + idle)
        return place[begin].start + slack

    cdef double cost_of_a_setup(self) noexcept nogil:
        """Of one more, at a typical place in the window."""
        cdef const Place* place = self.window.place
        cdef double slopes = 0
        cdef int at
        for at in range(1, self.window.count + 1):
            slopes += place[place[at].next_wait].advance_slopes - place[at].advance_slopes
        return self.typical_setup * (max(slopes, 0.0) / self.window.count + self.window.rate)

    cdef void rearranged(self, int begin) noexcept nogil:
        retime(&self.window, begin)
        self.window_total = total_cost(&self.window)

    cdef int search_window(self, int64_t kicks, double temperature) except -1 nogil:
        """Keeps the best order seen in `best`."""
        cdef size_t size = (self.window.count + 3) * sizeof(Place)
        cdef double heat, accepted_total = INFINITY, best_total = INFINITY
        cdef int64_t kick
        for kick in range(kicks + 1 if self.window.count > 1 else 0):
            if kick:
                self.kick()
            self.settle()
            if self.window_total < best_total:
                best_total = self.window_total
                memcpy(self.best, self.window.place, size)
            if best_total == 0:
                break
            heat = temperature * <double>(kicks - kick) / <double>(kicks + 1)
            if self.window_total <= accepted_total - heat * log(self.uniform()):
                accepted_total = self.window_total
                memcpy(self.accepted, self.window.place, size)
            else:
                self.window_total = accepted_total
                memcpy(self.window.place, self.accepted, size)
        return 0

    cdef int settle(self) except -1 nogil:
        cdef Trade best
        cdef int at, job
        cdef bint improved = True
        while improved:
            improved = False
            for at in range(1, self.window.count + 2):
                job = self.window.place[at].job
                if not self.awake[job]:
                    continue
                self.awake[job], best.a, best.change = 0, 0, -NOISE * self.window_total - 1e-9
                self.try_blocks(at, 1, &best)
                self.try_blocks(at, -1, &best)
                if best.a:
                    self.apply(best.a, best.b, best.c, best.d)
                    improved = True
                self.budget.spend(600 * self.window.count)
        return 0

    cdef inline bint parts_batches(self, int at) noexcept nogil:
        return at == 1 or at > self.window.count or self.window.place[at - 1].family != self.window.place[at].family

    cdef void try_blocks(self, int link, int step, Trade* best) noexcept nogil:
        """Those that begin at the link, or with a `step` of -1 those that end there."""
        cdef int other = link + step, batches = 0
        cdef bint is_boundary
        while 1 <= other <= self.window.count + 1 and batches < FEW_BATCHES:
            is_boundary = self.parts_batches(other)
            batches += is_boundary
            if is_boundary or step * (other - link) <= FEW_JOBS:
                self.try_moves(min(link, other), max(link, other), best)
            if other == link + step or is_boundary and batches == 1:
                self.try_swaps(min(link, other), max(link, other), other != link + step, best)
            other += step

    cdef void try_moves(self, int begin, int end, Trade* best) noexcept nogil:
        cdef int at
        for at in range(end + 1, self.window.count + 2):
            if not self.consider(begin, end, end, at, best):
                break
        for at in range(begin - 1, 0, -1):
            if not self.consider(at, begin, begin, end, best):
                break
            if self.window.place[begin].floor >= self.window.place[at].end:
                break

    cdef void try_swaps(self, int begin, int end, bint with_batches, Trade* best) noexcept nogil:
        """With each other job, or with each other batch."""
        cdef int edge = 1, at
        for at in range(2, self.window.count + 2):
            if with_batches and not self.parts_batches(at):
                continue
            if at < begin and self.window.place[begin].floor < self.window.place[at].end:
                self.consider(edge, at, begin, end, best)
            elif edge > end and self.window.place[edge].floor < self.window.place[end].end:
                self.consider(begin, end, edge, at, best)
            edge = at

    cdef inline bint consider(self, int a, int b, int c, int d, Trade* best) noexcept nogil:
        """Keeps the better trade. Returns false if it finds this one to break a precedence."""
        cdef double change = cost_of_trade(&self.window, a, b, c, d, best.change)
        if change < best.change:
            if not self.keeps_precedences(a, b, c, d):
                return False
            best[0] = Trade(a, b, c, d, change)
        return True

    cdef bint keeps_precedences(self, int a, int b, int c, int d) noexcept nogil:
        cdef int at, job
        cdef int64_t arc
        cdef bint is_kept = True
        if not self.has_precedences:
            return True
        for at in range(b, d):
            self.place_of[self.window.place[at].job] = at
        for at in range(a, c):
            job = self.window.place[at].job
            for arc in range(self.first_successor[job], self.first_successor[job + 1]):
                is_kept &= self.place_of[self.successors[arc]] < (b if at < b else c)
        for at in range(b, d):
            self.place_of[self.window.place[at].job] = 0
        return is_kept

    cdef void apply(self, int a, int b, int c, int d) noexcept nogil:
        cdef Place* place = self.window.place
        self.awake[place[a].job] = self.awake[place[b].job] = self.awake[place[c].job] = self.awake[place[d].job] = 1
        reverse(place, a, b)
        reverse(place, b, c)
        reverse(place, c, d)
        reverse(place, a, d)
        self.rearranged(a)

    cdef void kick(self) noexcept nogil:
        """Trades two random blocks."""
        cdef int count = self.window.count, a, b, c, d, one, other, between, _
        for _ in range(20):
            one = 1 + self.below(<int>min(KICK_JOBS, count - 1))
            other = 1 + self.below(min(KICK_JOBS, count - one))
            between = self.below(<int>min(3 * KICK_JOBS, count - one - other + 1))
            a = 1 + self.below(count - one - other - between + 1)
            b, c, d = a + one, a + one + between, a + one + between + other
            if self.keeps_precedences(a, b, c, d):
                self.apply(a, b, c, d)
                return

    cdef inline double uniform(self) noexcept nogil:
        """In (0, 1), from the top bits of a linear congruential generator."""
        self.random_state = self.random_state * 6364136223846793005ULL + 1442695040888963407ULL
        return (<double>(self.random_state >> 32) + 0.5) / 4294967296.0

    cdef inline int below(self, int limit) noexcept nogil:
        return <int>(self.uniform() * limit)


cdef inline void reverse(Place* place, int begin, int end) noexcept nogil:
    """The jobs alone."""
    cdef int k
    for k in range((end - begin) // 2):
        place[begin + k].job, place[end - 1 - k].job = place[end - 1 - k].job, place[begin + k].job


def _fine(problem):
    """More than the cost of any feasible schedule."""
    if problem.table is not None:
        worst = problem.table.max(axis=1)
    else:
        jobs = np.arange(len(problem))
        worst = np.maximum(problem.costs(jobs, problem.release), problem.costs(jobs, problem.latest))
    return 1.0 + worst.sum(dtype=float) + float(problem.setups.rate * len(problem) * int(problem.setups.time.max()))
