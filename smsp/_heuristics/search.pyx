"""Iterated local search over job orders, for every trait. `descent.pxd` has its moves, and `kicks.pxd` its kicks.
Those of `acceptance.pxd` choose among optional jobs.

A long order is searched a window at a time, and the jobs behind the window count as one job with their summed slope.
"""

cimport cython
from libc.math cimport log, pow, sqrt
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memmove

from smsp._heuristics.acceptance cimport BEFORE, BEHIND, NOWHERE, Pool, kick_selection, reselect
from smsp._heuristics.classic cimport descend_from_the_front
from smsp._heuristics.descent cimport descend
from smsp._heuristics.kicks cimport below, kick, uniform
from smsp._heuristics.order cimport (
    NO_FAMILY, Lags, Lists, Near, Order, Place, forget_places, note_places, overrun, retime
)
from smsp._problem.breaks cimport lag_end
from smsp._problem.jobs cimport Job, Jobs
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

from smsp._engine.params import SearchParams
from smsp._heuristics.scales import changes_decide, nearest_followers, typical_change
from smsp._model.precedence import successor_lists
from smsp._problem.narrowing import precedence_table

cdef enum:
    # Moves seldom gain beyond this many places, and each takes longer in a longer window.
    WINDOW = 160
    # With linear costs, a good order stays near WSPT.
    LINEAR_REACH = 40
    # With lags, a move takes as long to try as it goes far.
    LAGGED_REACH = 24
    # A fine that bends moves by a step after so many kicks.
    KICKS_PER_FINE = 8

cdef double FINE_STEP = 1.5


# A copy of the window.
cdef struct Saved:
    Place* place
    int count
    double total
    double skipped


cdef inline void save(Saved* saved, const Order* order, double total) noexcept nogil:
    saved.count, saved.total, saved.skipped = order.count, total, order.skipped
    memcpy(saved.place, order.place, (order.count + 3) * sizeof(Place))


@cython.final
cdef class LocalSearch:
    """An order that is loaded must keep the precedences, and then every move does.

    If it `relinks`, jobs with setups of their own also get the moves of `relinking.pxd`.
    """

    cdef Jobs jobs
    cdef Budget budget
    cdef object storage
    cdef uint64_t random_state
    cdef Order whole, window
    cdef Saved accepted, best
    cdef Pool pool
    cdef int window_jobs
    cdef bint bends_deadlines
    cdef double mean_setup, hottest, soft_fine
    cdef const int[:, ::1] followers
    cdef const uint8_t[::1] is_unsettled

    def __init__(self, problem, Budget budget, uint64_t seed=0, bint relinks=True):
        self.jobs, self.budget, self.random_state = Jobs(problem), budget, seed
        cdef int count = self.jobs.count
        followers = nearest_followers(problem) if relinks and problem.lags is None else None
        self.window_jobs = count if followers is not None and problem.costs_only_setups else <int>min(count, WINDOW)
        # Jobs that enter make a window longer.
        cdef int longest = self.window_jobs if problem.skip_cost is None else <int>min(count, 2 * self.window_jobs)
        cdef int room = longest + 3
        cdef size_t by_job = sizeof(Job) + sizeof(int) + sizeof(uint8_t)
        cdef int64_t[::1] storage = np.zeros((count + 3 + 3 * room) * (sizeof(Place) + by_job) // 8 + 1, dtype=np.int64)
        cdef Order* whole = &self.whole
        self.storage, whole.count, whole.place = storage, count, <Place*>&storage[0]
        whole.job = <Job*>(whole.place + count + 3 + 3 * room)
        whole.place_of = <int*>(whole.job + count + 2)
        whole.awake = <uint8_t*>(whole.place_of + count + 2)
        memcpy(whole.job, self.jobs.job, count * sizeof(Job))
        # Job `count` follows the whole order, and the next one follows a window.
        whole.job[count].family, whole.job[count].latest = NO_FAMILY, 1LL << 62
        whole.place[0].family = self.jobs.families
        whole.setup, whole.families, whole.rate = self.jobs.setup, self.jobs.families, <double>self.jobs.setup_rate
        whole.fine, self.soft_fine = fine_for(problem), whole.rate
        whole.reach = LINEAR_REACH if problem.is_linear and problem.setups is None else WINDOW
        whole.stride = stride_for(problem)
        if problem.precedences is not None:
            pairs = problem.precedences if followers is None else np.argwhere(precedence_table(problem) == 1)
            whole.successors, whole.predecessors = self.listed(pairs), self.listed(pairs[:, ::-1])
        if problem.lags is not None:
            self.add_lags(problem.lags)
        if problem.setups is not None:
            times = problem.setups.time[:whole.families]
            self.mean_setup = np.where(times <= problem.horizon, times, 0).mean()
        if problem.skip_cost is not None:
            self.add_pool(longest)
        if followers is not None:
            self.add_followers(problem, followers, longest)
        self.window = self.whole
        # The whole order tries no move, so no start counts as tried in it.
        self.whole.lags.trial = -1
        self.window.place = whole.place + count + 3
        self.accepted.place, self.best.place = self.window.place + room, self.window.place + 2 * room

    cdef int64_t* zeros(self, int64_t count) except NULL:
        return <int64_t*>self.jobs.hold(np.zeros(count, dtype=np.int64))

    cdef int add_pool(self, int room) except -1:
        self.pool.skip_cost, self.pool.room, self.pool.job = self.jobs.skip_cost, room, <int*>self.zeros(2 * room)
        self.pool.side, self.pool.fixed_by = <uint8_t*>self.zeros(self.jobs.count), self.zeros(self.jobs.count)
        return 0

    cdef int add_lags(self, lags) except -1:
        cdef Lags* view = &self.whole.lags
        pairs, count = np.column_stack([lags.follower, lags.leader]), self.jobs.count + 2
        view.leaders, view.followers = self.listed(pairs), self.listed(pairs[:, ::-1])
        view.time = self.jobs.hold(lags.time[np.argsort(lags.follower, kind="stable")])
        view.start, view.tried_start, view.tried_in = self.zeros(count), self.zeros(count), self.zeros(count)
        view.trial, self.whole.reach = 1, LAGGED_REACH
        return 0

    cdef int add_followers(self, problem, followers, int longest) except -1:
        cdef Near* near = &self.whole.near
        self.followers, self.whole.place[0].job = followers, self.jobs.count
        near.follower, near.count, near.jobs = &self.followers[0, 0], <int>self.followers.shape[1], self.jobs.count
        near.least_setup = self.jobs.hold(np.append(problem.least_setups, [0, 0]))
        near.scratch = self.zeros(longest + 2)
        self.mean_setup = typical_change(problem, followers)
        near.slack = 0 if problem.costs_only_setups else <int64_t>self.mean_setup + 1
        near.suffices = changes_decide(problem)
        near.is_timeless = problem.costs_only_setups and not problem.has_deadlines
        self.hottest = SearchParams.hottest
        return 0

    cdef Lists listed(self, pairs):
        first, jobs = successor_lists(pairs, self.jobs.count)
        return Lists(self.jobs.hold(first), self.jobs.hold(jobs))

    @property
    def total(self):
        return self.whole.total

    def load(self, const int64_t[::1] order, const int64_t[::1] floors, unsettled=None):
        """A descent begins with the jobs that are flagged as `unsettled`, or with all."""
        cdef int k
        self.is_unsettled = np.ones(len(floors), dtype=bool) if unsettled is None else unsettled
        for k in range(self.jobs.count):
            self.whole.job[k].release = floors[k]
        for k in range(len(order)):
            self.whole.place[k + 1].job = <int>order[k]
        self.whole.count, self.whole.place[len(order) + 1].job = <int>len(order), self.jobs.count
        self.retime_whole()

    cdef void retime_whole(self) noexcept nogil:
        cdef int at, job
        self.whole.skipped = 0
        if self.pool.skip_cost != NULL:
            for job in range(self.jobs.count):
                self.pool.side[job] = NOWHERE
            for at in range(1, self.whole.count + 1):
                self.pool.side[self.whole.place[at].job] = BEHIND
            for job in range(self.jobs.count):
                self.whole.skipped += <double>self.pool.skip_cost[job] if self.pool.side[job] == NOWHERE else 0
        retime(&self.whole, 1, self.whole.count + 2)

    def order(self):
        cdef int64_t[::1] order = np.empty(self.whole.count, dtype=np.int64)
        cdef int k
        for k in range(self.whole.count):
            order[k] = self.whole.place[k + 1].job
        return np.asarray(order)

    def descend_from_the_front(self):
        with nogil:
            descend_from_the_front(&self.whole, self.budget)

    def iterate(self, int64_t kicks, double heat=0, bint bends_deadlines=False):
        """Descends, and then kicks and descends. Ends on the best order seen.

        A loss is accepted now and then if it is near `heat` plus a share of what a setup costs. A search that
        `bends_deadlines` finds a fine at which it misses them about half of the time.
        """
        self.bends_deadlines = bends_deadlines
        cdef int first = 1, count = self.whole.count, size = self.window_jobs
        cdef bint is_last
        cdef int64_t windows = (count - 1) // (size // 2) if count > size else 1
        try:
            with nogil:
                while True:
                    count = <int>min(size, self.whole.count + 1 - first)
                    is_last = first + count > self.whole.count
                    self.open_window(first, count)
                    try:
                        self.search_window(kicks // windows, heat, 0.3 * self.cost_of_a_setup())
                    finally:
                        self.close_window(first, count)
                    if is_last:
                        break
                    first += <int>max(self.best.count - (size - size // 2), 0)
        finally:
            self.retime_whole()

    cdef void close_window(self, int first, int count) noexcept nogil:
        """Puts the best order in place of the jobs that the window began with."""
        cdef Place* place = self.whole.place + first
        cdef int at
        forget_places(&self.window)
        if self.best.count != count:
            memmove(place + self.best.count, place + count, (self.whole.count + 3 - first - count) * sizeof(Place))
            self.whole.count += self.best.count - count
            for at in range(self.best.count, self.whole.count + 2 - first):
                place[at].next_wait += self.best.count - count
        memcpy(place, self.best.place + 1, self.best.count * sizeof(Place))
        for at in range(0 if self.pool.skip_cost == NULL else self.best.count):
            self.pool.side[place[at].job] = BEFORE
        for at in range(0 if self.whole.lags.time == NULL else self.best.count):
            self.whole.lags.start[place[at].job] = place[at].start
        for at in range(0 if self.whole.lags.time == NULL else self.jobs.count):
            self.whole.job[at].latest = self.jobs.job[at].latest

    cdef void open_window(self, int first, int count) noexcept nogil:
        """The places before `first` are up to date. Those behind the window have their times from before the sweep."""
        cdef const Place* behind = &self.whole.place[first + count]
        cdef Job* rest = &self.window.job[self.jobs.count + 1]
        cdef double slopes
        cdef int at
        rest[0] = self.whole.job[self.jobs.count]
        if behind.job < self.jobs.count:
            rest.family, rest.release, rest.setup_release = behind.family, behind.floor, behind.setup_release
            slopes = self.whole.place[behind.next_wait].advance_slopes - behind.advance_slopes
            rest.due, rest.late_rate = behind.floor, <int64_t>min(max(slopes, 0.0), 2.0**61 / <double>(behind.end + 1))
            rest.latest = max(self.last_start_behind(first + count), behind.start)
        memcpy(self.window.place, self.whole.place + first - 1, (count + 1) * sizeof(Place))
        self.window.place[1].delay_slopes = self.window.place[1].advance_slopes = self.window.place[1].idle = 0
        self.window.place[1].costs = 0
        self.window.count, self.window.fine = count, self.whole.fine
        self.window.place[count + 1].job = self.jobs.count + 1
        if self.pool.skip_cost != NULL:
            self.fill_pool(first + count > self.whole.count)
        retime(&self.window, 1, count + 2)
        note_places(&self.window, 1, count + 1)
        if self.whole.lags.time != NULL and first + count <= self.whole.count:
            self.hold_leaders()
        for at in range(1, count + 1):
            self.window.awake[self.window.place[at].job] = self.is_unsettled[self.window.place[at].job]
        save(&self.best, &self.window, INFINITY)

    cdef void hold_leaders(self) noexcept nogil:
        """None may delay a follower behind the window."""
        cdef const Lags* lags = &self.whole.lags
        cdef Job* job
        cdef int64_t lag, follower, start, spare
        cdef bint is_behind
        cdef int at, number
        for at in range(1, self.window.count + 1):
            number, start = self.window.place[at].job, self.window.place[at].start
            job = &self.whole.job[number]
            for lag in range(self.jobs.first_lag[number], self.jobs.first_lag[number + 1]):
                follower = self.jobs.lag_follower[lag]
                is_behind = self.pool.side == NULL or self.pool.side[follower] == BEHIND
                if is_behind and not self.window.place_of[follower]:
                    spare = lags.start[follower] - lag_end(job, start, self.jobs.lag_time[lag])
                    job.latest = min(job.latest, start + max(spare, 0))

    cdef void fill_pool(self, bint is_last) noexcept nogil:
        """With as many skipped jobs as it has room for, of those that could run in the window; and with its own."""
        cdef const Place* place = self.window.place
        cdef const Job* job
        cdef int turn, number, first = below(&self.random_state, self.jobs.count)
        self.pool.count, self.window.skipped = 0, 0
        for turn in range(self.jobs.count):
            number = (first + turn) % self.jobs.count
            job = &self.whole.job[number]
            if self.pool.side[number] == NOWHERE and max(job.release, place[0].end) <= job.latest:
                if self.pool.count < self.pool.room and (is_last or job.release < place[self.window.count].end):
                    self.pool.job[self.pool.count] = number
                    self.pool.count += 1
                    self.window.skipped += <double>self.pool.skip_cost[number]
        for turn in range(1, self.window.count + 1):
            self.pool.side[place[turn].job], self.pool.job[self.pool.count] = NOWHERE, place[turn].job
            self.pool.count += self.pool.skip_cost[place[turn].job] >= 0
        self.window.work += 3 * self.jobs.count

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
        return self.mean_setup * (max(slopes, 0.0) / max(self.window.count, 1) + self.window.rate)

    cdef int search_window(self, int64_t kicks, double heat, double setup_heat) except -1 nogil:
        """Keeps the best order seen in `best`. The heat falls to nothing.

        A tour has deep valleys, so the heat of its setups begins at some multiple, and loses that early.
        """
        cdef Order* window = &self.window
        cdef double total, allowed_loss
        cdef int64_t kicks_left
        cdef double left, factor = pow(self.hottest, sqrt(uniform(&self.random_state))) if window.near.count else 1
        self.accepted.total = INFINITY
        for kicks_left in range(kicks if window.count > 1 or self.pool.count else -1, -1, -1):
            self.kick_and_descend(kicks_left < kicks)
            total = window.total
            if total < self.best.total and window.fine < self.whole.fine:
                total += (self.whole.fine - window.fine) * overrun(window)
            if total < self.best.total:
                save(&self.best, window, total)
            if self.best.total == 0:
                break
            left = <double>kicks_left / <double>(kicks + 1)
            allowed_loss = heat * left + setup_heat * pow(factor, left) * (min(10 * left, 1.0) if factor > 1 else left)
            allowed_loss *= -log(uniform(&self.random_state))
            if window.total <= self.accepted.total + allowed_loss:
                save(&self.accepted, window, window.total)
            else:
                self.return_to_accepted()
            if self.bends_deadlines and kicks_left % KICKS_PER_FINE == 0:
                self.adapt_fine()
                save(&self.accepted, window, window.total)
        return 0

    cdef int kick_and_descend(self, bint kicks) except -1 nogil:
        self.pool.kick += 1
        if kicks and self.pool.count and (self.window.count < 2 or below(&self.random_state, 3)):
            kick_selection(&self.window, &self.pool, &self.random_state)
        elif kicks:
            kick(&self.window, &self.random_state)
        descend(&self.window, self.budget)
        while self.pool.count and reselect(&self.window, &self.pool, &self.random_state):
            descend(&self.window, self.budget)
        self.budget.spend(self.window.work)
        self.window.work = 0
        return 0

    cdef void return_to_accepted(self) noexcept nogil:
        cdef Order* window = &self.window
        cdef int at
        if self.pool.count:
            forget_places(window)
        window.count, window.total, window.skipped = self.accepted.count, self.accepted.total, self.accepted.skipped
        memcpy(window.place, self.accepted.place, (window.count + 3) * sizeof(Place))
        note_places(window, 1, window.count + 1)
        for at in range(1, 0 if window.lags.time == NULL else window.count + 1):
            window.lags.start[window.place[at].job] = window.place[at].start

    cdef void adapt_fine(self) noexcept nogil:
        self.soft_fine *= FINE_STEP if overrun(&self.window) > 0 else 1 / FINE_STEP
        self.window.fine = self.soft_fine = min(max(self.soft_fine, 1e-3 * self.whole.rate), self.whole.fine)
        retime(&self.window, 1, self.window.count + 2)


def stride_for(problem):
    is_rough = problem.table is not None or (problem.breaks is not None and not problem.is_regular)
    return int(problem.duration.mean()) + 1 if is_rough else 0


def fine_for(problem):
    """More than the cost of any feasible schedule."""
    if problem.table is not None:
        worst = problem.table.max(axis=1)
    else:
        jobs = np.arange(len(problem))
        worst = np.maximum(problem.costs(jobs, problem.release), problem.costs(jobs, problem.latest))
    setups = problem.setups
    dearest_setup = 0 if setups is None else setups.rate * min(int(setups.time.max()), problem.horizon)
    if problem.skip_cost is not None:
        worst = np.maximum(worst, problem.skip_cost)
    return 1.0 + worst.sum(dtype=float) + float(len(problem) * dearest_setup)
