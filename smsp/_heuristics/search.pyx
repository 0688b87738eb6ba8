"""Local search over job orders: moves and swaps with incremental costs, path repair and seeded kicks.

An order is timed by starting each job as early as its floor allows. The floor is the release date, or a later time
where waiting pays. Costs are floats, so that a missed deadline is infinite; callers score the outcome exactly.
An order that is loaded must keep the precedences, and then every move does.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport Job, Jobs, cost_at
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

from smsp._model.precedence import successor_lists

cdef enum:
    NO_JOB = -1
    # How many neighbours on each side of a change are looked at again.
    WAKE = 2

# Gains below this share of the total may be rounding.
cdef double NOISE = 1e-14


# One place in the order. `slope` is what one more unit of delay would cost.
cdef struct Place:
    int job
    int64_t start
    int64_t end
    double cost
    double slope


cdef enum Kind:
    MOVE_LATER
    MOVE_EARLIER
    SWAP


cdef struct Move:
    Kind kind
    int left
    int right
    double change


cdef inline double price(const Job* job, int64_t start) noexcept nogil:
    return <double>cost_at(job, start) if start <= job.latest else INFINITY


@cython.final
cdef class LocalSearch:
    cdef readonly double total
    cdef Jobs jobs
    cdef Job* job
    cdef Budget budget
    cdef int count, reach
    cdef bint convex
    # Jobs timed since work was last counted.
    cdef int64_t timed
    cdef uint64_t random_state
    cdef object storage
    cdef Place* place
    cdef Place* accepted
    cdef Place* best
    cdef uint8_t[::1] awake
    # With precedences: each job's place, and its successors and predecessors as from `successor_lists`.
    cdef bint has_precedences
    cdef int[::1] place_of
    cdef const int64_t[::1] first_later, later, first_earlier, earlier

    def __init__(self, problem, Budget budget, uint64_t seed=0, int reach=1 << 20):
        """No move spans more than `reach` places."""
        self.jobs = Jobs(problem)
        self.job, self.count = self.jobs.job, self.jobs.count
        self.budget, self.random_state, self.reach = budget, seed, reach
        self.convex = problem.table is None and not problem.late_fee.any() and problem.breaks is None
        cdef int64_t[::1] storage = np.zeros(3 * self.count * sizeof(Place) // 8 + 1, dtype=np.int64)
        self.storage, self.place = storage, <Place*>&storage[0]
        self.accepted, self.best = self.place + self.count, self.place + 2 * self.count
        self.awake = np.zeros(self.count, dtype=np.uint8)
        self.has_precedences = problem.precedences is not None
        if self.has_precedences:
            self.place_of = np.zeros(self.count, dtype=np.intc)
            self.first_later, self.later = successor_lists(problem.precedences, self.count)
            self.first_earlier, self.earlier = successor_lists(problem.precedences[:, ::-1], self.count)

    def load(self, const int64_t[::1] order, const int64_t[::1] floors):
        cdef int k
        for k in range(self.count):
            self.job[k].release = floors[k]
            self.place[k].job = <int>order[k]
        self.start_over()

    def order(self):
        cdef int64_t[::1] order = np.empty(self.count, dtype=np.int64)
        cdef int k
        for k in range(self.count):
            order[k] = self.place[k].job
        return np.asarray(order)

    def repair(self, const int64_t[::1] counts, const int64_t[::1] starts):
        """Turns a relaxed path into an order, after Avella, Boccia and D'Auria (2005).

        A repeated job keeps its first start. A missing job is inserted at its time in the loaded schedule.
        """
        cdef Place moving
        cdef int k, at
        with nogil:
            for k in range(self.count):
                moving, at = self.place[k], k
                if counts[moving.job]:
                    moving.start = starts[moving.job]
                while at and self.place[at - 1].start > moving.start:
                    self.place[at] = self.place[at - 1]
                    at -= 1
                self.place[at] = moving
            self.start_over()

    def descend(self):
        """Moves and swaps jobs until none near a change can improve."""
        with nogil:
            self.settle()

    def descend_as_printed(self):
        """Gomes (2008): takes the first improving move of a job to a later place, and starts over."""
        cdef Move move
        cdef int at = 0
        with nogil:
            while at < self.count - 1:
                move.change = -NOISE * self.total
                move.left = NO_JOB
                self.try_later(at, &move, True)
                self.budget.spend(self.count - at)
                at += 1
                if move.left != NO_JOB:
                    self.apply(&move)
                    at = 0

    def iterate(self, int64_t kicks, double temperature):
        """Kicks and descends, now and then accepting a loss near `temperature`. Ends on the best order seen."""
        cdef size_t size = self.count * sizeof(Place)
        cdef double accepted_total, best_total, heat
        cdef int64_t kick
        if self.count < 2 or self.total == INFINITY:
            return
        self.descend()
        accepted_total = best_total = self.total
        memcpy(self.accepted, self.place, size)
        memcpy(self.best, self.place, size)
        try:
            with nogil:
                for kick in range(kicks):
                    self.kick()
                    self.settle()
                    if self.total < best_total:
                        best_total = self.total
                        memcpy(self.best, self.place, size)
                    heat = temperature * <double>(kicks - kick) / <double>kicks
                    if self.total <= accepted_total - heat * log(self.uniform()):
                        accepted_total = self.total
                        memcpy(self.accepted, self.place, size)
                    else:
                        self.total = accepted_total
                        memcpy(self.place, self.accepted, size)
                        self.note_places(0, self.count - 1)
                    self.budget.spend(self.count)
        finally:
            self.total = best_total
            memcpy(self.place, self.best, size)
            self.note_places(0, self.count - 1)

    cdef inline void note_places(self, int left, int right) noexcept nogil:
        cdef int k
        if self.has_precedences:
            for k in range(left, right + 1):
                self.place_of[self.place[k].job] = k

    cdef inline int first_successor(self, int at) noexcept nogil:
        """The place that the job at `at` must stay before."""
        cdef int job = self.place[at].job, limit = self.count
        cdef int64_t arc
        if self.has_precedences:
            for arc in range(self.first_later[job], self.first_later[job + 1]):
                limit = min(limit, self.place_of[self.later[arc]])
        return limit

    cdef inline int last_predecessor(self, int at) noexcept nogil:
        """The place that the job at `at` must stay after."""
        cdef int job = self.place[at].job, limit = -1
        cdef int64_t arc
        if self.has_precedences:
            for arc in range(self.first_earlier[job], self.first_earlier[job + 1]):
                limit = max(limit, self.place_of[self.earlier[arc]])
        return limit

    cdef inline int64_t free_before(self, int at) noexcept nogil:
        return self.place[at - 1].end if at else 0

    cdef void start_over(self) noexcept nogil:
        self.retime(0, self.count - 1)
        self.total = self.sum_costs()
        self.awake[:] = 1

    cdef double sum_costs(self) noexcept nogil:
        cdef double total = 0
        cdef int k
        for k in range(self.count):
            total += self.place[k].cost
        return total

    cdef void retime(self, int left, int right) noexcept nogil:
        """Times the places left..right afresh, and later ones for as long as they shift."""
        cdef int64_t start, now = self.free_before(left)
        cdef const Job* job
        cdef Place* place
        cdef int k
        self.note_places(left, right)
        for k in range(left, self.count):
            place = &self.place[k]
            job = &self.job[place.job]
            start = first_start(job, now)
            if k > right and start == place.start:
                break
            # Reaching or leaving its floor changes which moves a job has.
            if (start == job.release) != (place.start == job.release):
                self.awake[place.job] = 1
            now = start + job.duration
            place.start, place.end, place.cost = start, now, price(job, start)
            place.slope = price(job, start + 1) - place.cost if start < job.latest else 0
            if job.breaks != NULL and job.table == NULL:
                # The jump at a break is paid once, and not for each unit of delay.
                place.slope = min(place.slope, <double>job.late_rate)

    cdef int settle(self) except -1 nogil:
        cdef Move move
        cdef int at
        cdef bint improved = self.total < INFINITY
        while improved:
            improved = False
            for at in range(self.count):
                if not self.awake[self.place[at].job]:
                    continue
                self.awake[self.place[at].job] = 0
                move.change = -NOISE * self.total
                move.left = NO_JOB
                self.try_later(at, &move, False)
                self.try_earlier(at, &move)
                self.try_swaps_with_later(at, &move)
                if move.left != NO_JOB:
                    self.apply(&move)
                    improved = True
                self.budget.spend(4 * self.timed + 4 * min(self.count, self.reach))
                self.timed = 0
        return 0

    cdef inline double run(self, int job, int64_t* now) noexcept nogil:
        cdef int64_t start = first_start(&self.job[job], now[0])
        now[0], self.timed = start + self.job[job].duration, self.timed + 1
        return price(&self.job[job], start)

    cdef inline double shift(self, int begin, int end, int64_t* now, double enough) noexcept nogil:
        """What places begin..end-1 cost more when the machine is free at `now`. Gives up on delays past `enough`."""
        cdef double change = 0
        cdef int k
        for k in range(begin, end):
            change += self.run(self.place[k].job, now) - self.place[k].cost
            if now[0] == self.place[k].end:
                now[0] = self.place[end - 1].end
                break
            if change >= enough and now[0] > self.place[k].end:
                return INFINITY
        return change

    cdef inline void consider(
        self, Move* best, Kind kind, int left, int right, double change, int64_t now
    ) noexcept nogil:
        """Adds the effect on the places after `right`, which can begin at `now`, and keeps the better move."""
        if now != self.place[right].end and (change < best.change or now < self.place[right].end):
            change += self.shift(right + 1, self.count, &now, best.change - change)
        if change < best.change:
            best[0] = Move(kind, left, right, change)

    cdef void try_later(self, int at, Move* best, bint take_first) noexcept nogil:
        """O(1) for each later place, as the jobs passed over are timed once."""
        cdef int64_t end, now = self.free_before(at)
        cdef double change, passed = -self.place[at].cost
        cdef int k
        for k in range(at + 1, min(self.first_successor(at), at + 1 + self.reach)):
            passed += self.run(self.place[k].job, &now) - self.place[k].cost
            end = now
            change = passed + self.run(self.place[at].job, &end)
            self.consider(best, MOVE_LATER, at, k, change, end)
            if take_first and best.left != NO_JOB:
                return

    cdef void try_earlier(self, int at, Move* best) noexcept nogil:
        """Moves the job at `at` to earlier places, or swaps it with the jobs there."""
        cdef const Job* job = &self.job[self.place[at].job]
        cdef double change, slopes = 0
        cdef bint has_idle = False
        cdef int64_t now
        cdef int k
        for k in range(at - 1, max(self.last_predecessor(at), at - 1 - self.reach), -1):
            if job.release >= self.place[k].end + (job.duration == 0):
                break
            has_idle |= self.place[k].end < self.place[k + 1].start
            if self.first_successor(k) > at:
                self.try_swap(k, at, slopes, has_idle, best)
            slopes += self.place[k].slope
            now = self.free_before(k)
            has_idle |= now < self.place[k].start
            change = self.run(self.place[at].job, &now) - self.place[at].cost
            if has_idle or change + slopes * <double>(now - self.place[k].start) < best.change:
                change += self.shift(k, at, &now, INFINITY if has_idle else best.change - change)
                if change < INFINITY:
                    self.consider(best, MOVE_EARLIER, k, at, change, now)

    cdef void try_swaps_with_later(self, int at, Move* best) noexcept nogil:
        cdef double slopes = 0
        cdef bint has_idle = self.free_before(at) < self.place[at].start
        cdef int k
        for k in range(at + 1, min(self.first_successor(at), at + 1 + self.reach)):
            has_idle |= self.place[k - 1].end < self.place[k].start
            if self.job[self.place[k].job].release < self.place[at].end and self.last_predecessor(k) < at:
                self.try_swap(at, k, slopes, has_idle, best)
            slopes += self.place[k].slope

    cdef inline void try_swap(self, int left, int right, double slopes, bint has_idle, Move* best) noexcept nogil:
        """With convex costs and no idle time, `slopes` of the jobs between gives an O(1) bound that rejects most."""
        cdef const Job* leaving = &self.job[self.place[left].job]
        cdef int64_t now = self.free_before(left), delay
        cdef double change = self.run(self.place[right].job, &now) - self.place[right].cost - self.place[left].cost
        cdef double moved
        delay = now - self.place[left].end
        if not has_idle and (self.convex or delay >= 0):
            moved = price(leaving, self.place[right].end - leaving.duration)
            if change + slopes * <double>delay + moved >= best.change:
                return
        change += self.shift(left + 1, right, &now, INFINITY)
        change += self.run(self.place[left].job, &now)
        if change < INFINITY:
            self.consider(best, SWAP, left, right, change, now)

    cdef void apply(self, const Move* move) noexcept nogil:
        cdef Place first = self.place[move.left], last = self.place[move.right]
        cdef int k
        if move.kind == MOVE_LATER:
            for k in range(move.left, move.right):
                self.place[k] = self.place[k + 1]
        elif move.kind == MOVE_EARLIER:
            for k in range(move.right, move.left, -1):
                self.place[k] = self.place[k - 1]
        if move.kind != MOVE_EARLIER:
            self.place[move.right] = first
        if move.kind != MOVE_LATER:
            self.place[move.left] = last
        self.retime(move.left, move.right)
        self.total = self.sum_costs()
        for k in range(-WAKE, WAKE + 1):
            self.awake[self.place[min(max(move.left + k, 0), self.count - 1)].job] = 1
            self.awake[self.place[min(max(move.right + k, 0), self.count - 1)].job] = 1

    cdef void kick(self) noexcept nogil:
        """A few random changes near one place. Low places come up more often, as idle time there shifts the rest."""
        cdef double draw = self.uniform()
        cdef int centre = <int>(self.count * (draw * draw if self.below(2) else draw)), _
        cdef Move move
        for _ in range(2 + self.below(3)):
            move.left = <int>min(max(centre - 3 + self.below(6), 0), self.count - 2)
            move.right = move.left + 1 + self.below(<int>min(self.count - 1 - move.left, 6 if self.below(3) else 40))
            move.kind = <Kind>self.below(3)
            if self.job[self.place[move.right].job].release >= self.place[move.left].end:
                move.kind = MOVE_LATER
            if move.kind == MOVE_EARLIER:
                self.pull_earlier(move.right, move.left)
            elif move.kind == SWAP and self.may_swap(move.left, move.right):
                self.apply(&move)
            else:
                self.push_later(move.left, move.right)

    cdef inline bint may_swap(self, int left, int right) noexcept nogil:
        return self.first_successor(left) > right and self.last_predecessor(right) < left

    cdef int push_later(self, int at, int target) noexcept nogil:
        """Moves a job towards `target`, with the successors in its way ahead of it. Returns its new place."""
        cdef Move move
        while self.first_successor(at) <= target:
            target = self.push_later(self.first_successor(at), target) - 1
        move = Move(MOVE_LATER, at, target, 0)
        self.apply(&move)
        return target

    cdef int pull_earlier(self, int at, int target) noexcept nogil:
        cdef Move move
        while self.last_predecessor(at) >= target:
            target = self.pull_earlier(self.last_predecessor(at), target) + 1
        move = Move(MOVE_EARLIER, target, at, 0)
        self.apply(&move)
        return target

    cdef inline double uniform(self) noexcept nogil:
        """In (0, 1), by SplitMix64 (Steele, Lea and Flood, 2014)."""
        self.random_state += 0x9E3779B97F4A7C15ULL
        cdef uint64_t bits = self.random_state
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
        return (<double>((bits ^ (bits >> 31)) >> 12) + 0.5) / 4503599627370496.0

    cdef inline int below(self, int limit) noexcept nogil:
        return <int>(self.uniform() * limit)
