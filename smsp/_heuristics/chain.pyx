"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on a chain of short orders with springs between them.

In one long order, a move shifts all the jobs behind it. Some of those are always just in time, so nearly every delay is
refused, however easily they could make room. Here every few dozen jobs an *anchor* keeps a start of its own, and the
order before it pays for running over, as in an augmented Lagrangian (Hestenes, 1969). The price at each joint follows
its overlap. So a move times two short orders at most, however far it goes.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from smsp._heuristics.acceptance cimport NO_JOB, Pool, change, cost_of_change, first_gap, may_leave
from smsp._heuristics.exchanges cimport Block, cost_of_exchange, exchange, guess_exchange
from smsp._heuristics.lagging cimport part_lag
from smsp._heuristics.order cimport NO_FAMILY, Lists, Order, Place, note_places, price, retime, tension
from smsp._heuristics.proposals cimport Style, below, draw_blocks, draw_style, nearest_gap, power_of_two, random_sign
from smsp._heuristics.trades cimport Machine, apply, cost_of_trade, keeps_precedences, rerun
from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport Job, Jobs
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

from smsp._model.precedence import successor_lists

cdef enum:
    MOVES_PER_STYLE = 16
    # Between two steps of the prices.
    MOVES_PER_JOB = 4
    SHIFTS_PER_ANCHOR = 2
    LOSSES = 1024

# Quantiles of the exponential distribution.
cdef double LOSS[LOSSES]
for index in range(LOSSES):
    LOSS[index] = -log((index + 0.5) / LOSSES)


# As `annealing.Stage`.
cdef struct Stage:
    double heat
    double heat_per_price
    double stiffness
    double stiffness_per_price
    double price_step
    double play
    double ramp
    double fine
    bint keeps_whole


cdef struct Segment:
    Order order
    double price
    double heat


@cython.final
cdef class Chain:
    """The places [first, end) of a draft. Chains on places that have a job between them can run at once.

    `near` lists the nearest families: by side (those that lead to it, and those that it leads to), family and rank.
    The joint at the end is a spring, or else a `wall`. One that `selects` must hold the whole draft, and also anneals
    which jobs run.
    """

    cdef Jobs jobs
    cdef Budget budget
    cdef object draft, storage, lists
    cdef Stage stage
    cdef uint64_t random_state
    # It has `size` jobs, of which `count` run.
    cdef int first, size, count, segments, segment_jobs, room_bits, distance_bits, kind_bits
    cdef bint has_wall, has_joints, selects
    cdef Pool pool
    # Rows of a leader, its follower and their lag. By job: its window before those lags.
    cdef const int64_t[:, ::1] lags
    cdef const int64_t[::1] floor, latest
    # What the first segment begins with, and what all have in common.
    cdef Place opening
    cdef Order pattern
    cdef Segment* segment
    cdef const int[:, :, ::1] near
    # Jobs are numbered by their rank in `ids`. By place: job, start and price of time, up to the job behind the chain.
    cdef const int64_t[::1] ids
    cdef int[::1] order
    cdef int64_t[::1] start
    cdef double[::1] price
    # The jobs of family f, in their order, begin at `member[first_member[f]]`. A sweep has passed `seen[f]` of them.
    cdef int[::1] member, first_member, seen, spare

    def __init__(self, annealer, draft, int first, int end, int segment_jobs, uint64_t seed, wall=None, selects=False):
        problem, jobs = annealer.problem, draft.order[first:end]
        self.jobs, self.budget, self.near, self.random_state = annealer.jobs, annealer.budget, annealer.near, seed
        self.draft, self.first, self.count, self.has_wall = draft, first, end - first, wall is not None
        self.ids = ids = np.arange(len(problem)) if selects else np.sort(jobs)
        self.size, self.selects, spare = <int>len(ids), selects, np.zeros(len(ids) - len(jobs), dtype=np.intc)
        self.order = np.append(np.searchsorted(ids, jobs).astype(np.intc), spare)
        self.start = np.append(draft.starts[first:end + 1], spare)
        self.price = np.append(draft.prices[first:end + 1], spare)
        self.segment_jobs, self.distance_bits = min(segment_jobs, self.size), max(int(self.count).bit_length() - 1, 1)
        self.kind_bits = 0 if problem.setups is None else int(self.near.shape[2]).bit_length()
        self.member, self.spare = np.zeros((2, self.size), dtype=np.intc)
        self.first_member, self.seen = np.zeros((2, self.jobs.families + 2), dtype=np.intc)
        self.opening.family = self.jobs.job[draft.order[first - 1]].family if first else self.jobs.families
        self.opening.end = draft.starts[first - 1] + problem.duration[draft.order[first - 1]] if first else 0
        self.floor, self.latest, self.lags = annealer.windows_among(ids, draft, self.has_wall)
        self.allocate()
        if selects:
            self.list_skip_costs()
        self.pattern.setup, self.pattern.families = self.jobs.setup, self.jobs.families
        self.pattern.rate, self.pattern.stride = <double>self.jobs.setup_rate, annealer.stride
        self.list_precedences(annealer.pairs_among(ids))
        cdef Job* last = &self.pattern.job[self.size]
        last.family, last.latest = NO_FAMILY, INT64_MAX
        if end < len(draft.order):
            last.family = self.jobs.job[draft.order[end]].family
            if self.has_wall:
                last.release, self.pattern.joint.slope = draft.starts[end] - wall.advance, wall.slope

    cdef int allocate(self) except -1:
        """Job `size` stands for what follows the chain, and each one after it for an anchor."""
        cdef int job, most = <int>(self.size // max(self.segment_jobs // 2, 1) + 1)
        self.room_bits = int(min(3 * self.segment_jobs, self.size) + 2).bit_length()
        cdef size_t by_segment = sizeof(Segment) + sizeof(Job) + (sizeof(Place) << self.room_bits)
        cdef size_t size = most * by_segment + self.size * (sizeof(Job) + sizeof(int))
        cdef int64_t[::1] storage = np.zeros(size // 8 + 1, dtype=np.int64)
        self.storage, self.segment = storage, <Segment*>&storage[0]
        self.pattern.place = <Place*>(self.segment + most)
        self.pattern.job = <Job*>(self.pattern.place + (most << self.room_bits))
        self.pattern.place_of = <int*>(self.pattern.job + self.size + most)
        for job in range(self.size):
            self.pattern.job[job] = self.jobs.job[self.ids[job]]
            self.pattern.job[job].release, self.pattern.job[job].latest = self.floor[job], self.latest[job]
        return 0

    cdef int list_skip_costs(self) except -1:
        cdef int64_t[::1] zeros = np.zeros(self.size, dtype=np.int64)
        self.storage = self.storage, zeros
        self.pool.skip_cost, self.pool.side, self.pool.fixed_by = self.jobs.skip_cost, <uint8_t*>&zeros[0], &zeros[0]
        self.pool.kick = 1
        return 0

    cdef int list_precedences(self, pairs) except -1:
        cdef const int64_t[::1] first, jobs, first_before, before
        if len(pairs):
            self.lists = (*successor_lists(pairs, self.size), *successor_lists(pairs[:, ::-1], self.size))
            first, jobs, first_before, before = self.lists
            self.pattern.successors = Lists(&first[0], &jobs[0])
            self.pattern.predecessors = Lists(&first_before[0], &before[0])
        return 0

    def anneal(self, stage, int64_t moves):
        """Draws new anchors, and tries about so many moves."""
        cdef int64_t _
        self.stage = stage._asdict()
        with nogil:
            self.cut()
            self.part_lags()
            for _ in range((moves - 1) // (MOVES_PER_JOB * self.count) + 1 if moves else 0):
                self.step_prices()
                self.shift_anchors()
                self.part_lags()
                self.list_families()
                self.sweep()
                self.flatten()
                if self.selects:
                    self.reselect()
                    self.flatten()

    @property
    def cost(self):
        """By the last stage, for a chain of one segment. It is infinite past a wall."""
        cdef const Order* order = &self.segment[0].order
        return INFINITY if self.has_wall and order.place[order.count + 1].start > order.joint.start else order.total

    def store(self):
        places = slice(self.first, self.first + self.count)
        if self.selects:
            self.draft.resize(self.count)
        self.draft.order[places] = np.asarray(self.ids)[self.order[:self.count]]
        self.draft.starts[places], self.draft.prices[places] = self.start[:self.count], self.price[:self.count]

    cdef void cut(self) noexcept nogil:
        cdef int job, begin = 0, end = self.count, half = <int>max(self.segment_jobs // 2, 1)
        self.has_joints = self.segment_jobs < self.count
        for job in range(self.size):
            self.pattern.job[job].whole = self.jobs.job[self.ids[job]].whole if self.stage.keeps_whole else 0
        self.pattern.ramp, self.pattern.fine, self.segments = self.stage.ramp, self.stage.fine, 0
        if self.has_joints:
            end = half + below(&self.random_state, self.segment_jobs)
        while end < self.count - half:
            self.add_segment(begin, end)
            begin = end + 1
            end = begin + self.segment_jobs
        self.add_segment(begin, self.count)
        self.flatten()

    cdef void add_segment(self, int begin, int end) noexcept nogil:
        """Of the places [begin, end). The one before them is its anchor, unless it is the first."""
        cdef Segment* segment = &self.segment[self.segments]
        cdef Order* order = &segment.order
        cdef Job* anchor = &self.pattern.job[self.size]
        cdef int at
        order[0] = self.pattern
        order.count, order.offset = end - begin, self.segments << self.room_bits
        order.place += order.offset
        order.place[0] = self.opening
        if begin:
            order.place[0].job = self.order[begin - 1]
            order.place[0].family = order.job[self.order[begin - 1]].family
            self.start_anchor(order, self.start[begin - 1])
        if end < self.count:
            anchor += self.segments + 1
            anchor.family, anchor.latest, order.joint.slope = order.job[self.order[end]].family, INT64_MAX, 0
        for at in range(begin, end):
            order.place[at - begin + 1].job = self.order[at]
        order.place[order.count + 1].job = <int>(anchor - order.job)
        order.joint.anchor, order.joint.start, segment.price = anchor, self.start[end], self.price[end]
        self.segments += 1
        self.tune(segment, self.price[(begin + end) // 2] if not self.has_joints else segment.price)
        retime(order, 1, order.count + 2)
        note_places(order, begin == 0, order.count + 1)

    cdef inline void start_anchor(self, Order* order, int64_t start) noexcept nogil:
        order.place[0].start, order.place[0].end = start, start + order.job[order.place[0].job].duration

    cdef void tune(self, Segment* segment, double time_price) noexcept nogil:
        """The dearer time is, the more a setup costs, and the more heat it takes to add one."""
        cdef bint is_open = segment.order.joint.anchor.family == NO_FAMILY
        if is_open and segment != self.segment:
            time_price = 0.5 * (segment - 1).price
        segment.heat = self.stage.heat + self.stage.heat_per_price * time_price
        if not is_open:
            segment.order.joint.stiffness = self.stage.stiffness + self.stage.stiffness_per_price * time_price
            segment.order.joint.slack = 0 if self.has_wall else segment.price / segment.order.joint.stiffness

    cdef void step_prices(self) noexcept nogil:
        cdef Segment* segment
        cdef Order* order
        cdef double overlap
        cdef int index
        for index in range(self.segments if self.has_joints else 0):
            segment, order = &self.segment[index], &self.segment[index].order
            overlap = <double>(order.place[order.count + 1].start - order.joint.start)
            segment.price = max(segment.price + self.stage.price_step * order.joint.stiffness * overlap, 0.0)
            self.tune(segment, segment.price)
            retime(order, order.count + 1, order.count + 2)

    cdef void shift_anchors(self) noexcept nogil:
        cdef int turn, most = <int>min(2 * self.stage.play + 2, 1e9)
        cdef int64_t shift
        for turn in range(SHIFTS_PER_ANCHOR * (self.segments - 1)):
            shift = 1 + below(&self.random_state, 1 + below(&self.random_state, most))
            self.try_shift(&self.segment[1 + turn % (self.segments - 1)], shift * random_sign(&self.random_state))

    cdef void try_shift(self, Segment* segment, int64_t shift) noexcept nogil:
        cdef Order* order = &segment.order
        cdef Order* before = &(segment - 1).order
        cdef const Job* job = &order.job[order.place[0].job]
        cdef const Place* joint = &before.place[before.count + 1]
        cdef int64_t start = first_start(job, order.place[0].start + shift)
        cdef Machine machine = Machine(job.family, start + job.duration)
        cdef double loss = price(order, job, start) - price(order, job, order.place[0].start)
        loss += tension(&before.joint, joint.start - (start - order.place[0].start)) - joint.cost
        if loss + rerun(order, 1, order.count + 2, &machine, INFINITY) < self.allowed_loss(segment.heat):
            before.joint.start = start
            self.start_anchor(order, start)
            retime(before, before.count + 1, before.count + 2)
            retime(order, 1, 1)

    cdef inline double allowed_loss(self, double heat) noexcept nogil:
        return heat * LOSS[below(&self.random_state, LOSSES)] + 1e-9

    cdef void part_lags(self) noexcept nogil:
        cdef int64_t row
        cdef double share
        cdef int index
        if not self.lags.shape[0]:
            return
        for index in range(self.size):
            self.pattern.job[index].release, self.pattern.job[index].latest = self.floor[index], self.latest[index]
        for row in range(self.lags.shape[0]):
            share = below(&self.random_state, 1024) / 1024.0
            part_lag(&self.pattern, self.lags[row, 0], self.lags[row, 1], self.lags[row, 2], share)
        for index in range(self.segments):
            retime(&self.segment[index].order, 1, self.segment[index].order.count + 2)

    cdef void reselect(self) noexcept nogil:
        """Tries to drop each optional job that runs, and to bring in each that does not."""
        cdef int job, running = self.count
        for job in range(self.size):
            if not self.pattern.place_of[job]:
                running += self.try_to_admit(job)
            elif running > 2:
                running -= self.try_to_drop(job)

    cdef bint try_to_drop(self, int job) noexcept nogil:
        cdef Block block = self.block_of(job)
        if block.begin == 0 or not may_leave(block.order, &self.pool, job):
            return False
        return self.try_change(block, NO_JOB)

    cdef int try_to_admit(self, int job) noexcept nogil:
        """Near a place about its due date, or in place of the job there. Returns by how many the order has grown."""
        cdef int64_t due = min(self.pattern.job[job].on_time, self.pattern.job[job].latest)
        cdef int distance = power_of_two(&self.random_state, self.distance_bits + 1)
        cdef int place = self.place_at(due) + below(&self.random_state, 2 * distance + 1) - distance
        cdef int partner = self.order[min(max(place, 0), self.count - 1)]
        if not self.pattern.place_of[partner]:
            return 0
        cdef Block block = self.block_of(partner)
        block.begin = block.end = nearest_gap(block.order, block.end, self.pattern.job[job].family)
        if block.begin <= block.order.count and below(&self.random_state, 2):
            block.end += may_leave(block.order, &self.pool, block.order.place[block.begin].job)
        if block.order.offset + block.begin < first_gap(block.order, &self.pool, job):
            return 0
        if block.order.count + 4 > 1 << self.room_bits:
            return 0
        return self.try_change(block, job) and block.begin == block.end

    cdef int place_at(self, int64_t time) noexcept nogil:
        cdef int low = 0, high = self.count, middle
        while low < high:
            middle = (low + high) >> 1
            if self.start[middle] <= time:
                low = middle + 1
            else:
                high = middle
        return low

    cdef inline bint try_change(self, Block block, int job) noexcept nogil:
        cdef double allowed = self.allowed_loss((<Segment*>block.order).heat)
        block.order.work += 60
        if cost_of_change(block.order, &self.pool, block.begin, block.end, job, allowed) >= allowed:
            return False
        change(block.order, &self.pool, block.begin, block.end, job)
        return True

    cdef void list_families(self) noexcept nogil:
        cdef int at, family, families = self.jobs.families
        if self.kind_bits == 0:
            return
        memset(&self.first_member[0], 0, (families + 2) * sizeof(int))
        for at in range(self.count):
            self.first_member[self.pattern.job[self.order[at]].family + 2] += 1
        for family in range(families):
            self.first_member[family + 2] += self.first_member[family + 1]
        for at in range(self.count):
            family = self.pattern.job[self.order[at]].family
            self.member[self.first_member[family + 1]] = self.order[at]
            self.first_member[family + 1] += 1

    cdef int sweep(self) except -1 nogil:
        cdef Style style = draw_style(&self.random_state, self.distance_bits, self.kind_bits)
        cdef int at, partner, index, moves = 0, _
        cdef int64_t work = 0
        for _ in range(MOVES_PER_JOB):
            memset(&self.seen[0], 0, self.jobs.families * sizeof(int))
            for at in range(self.count):
                moves += 1
                if moves % MOVES_PER_STYLE == 0:
                    style = draw_style(&self.random_state, self.distance_bits, self.kind_bits)
                if (partner := self.draw_partner(&style, at)) >= 0:
                    self.try_move(&style, self.order[at], partner)
        for index in range(self.segments):
            work, self.segment[index].order.work = work + self.segment[index].order.work, 0
        return self.budget.spend(work + 60 * moves + self.jobs.families)

    cdef inline int draw_partner(self, const Style* style, int at) noexcept nogil:
        """A job, or -1."""
        cdef int family = self.pattern.job[self.order[at]].family, first, size, distance = style.distance
        self.seen[family] += 1
        if not style.kinds:
            at += below(&self.random_state, 2 * distance + 1) - distance
            return self.order[at] if 0 <= at < self.count else -1
        family = self.near[<int>(style.direction < 0), family, below(&self.random_state, style.kinds)]
        first, size = self.first_member[family], self.first_member[family + 1] - self.first_member[family]
        distance = min(distance, size)
        at = self.seen[family] + below(&self.random_state, 2 * distance) - distance
        return self.member[first + at] if 0 <= at < size else -1

    cdef inline Block block_of(self, int job) noexcept nogil:
        cdef int place = self.pattern.place_of[job], at = place & ((1 << self.room_bits) - 1)
        return Block(&self.segment[place >> self.room_bits].order, at, at + 1)

    cdef inline void try_move(self, const Style* style, int job, int partner) noexcept nogil:
        cdef Block one = self.block_of(job), other = self.block_of(partner)
        if one.begin == 0 or (other.begin == 0 and style.direction < 0):
            return
        draw_blocks(&self.random_state, style, &one, &other)
        cdef double allowed = self.allowed_loss(min((<Segment*>one.order).heat, (<Segment*>other.order).heat))
        if other.order.offset + other.end <= one.order.offset + one.begin:
            one, other = other, one
        if one.order != other.order:
            self.try_exchange(one, other, allowed)
        elif one.end <= other.begin:
            try_trade(one, other, allowed)

    cdef inline void try_exchange(self, Block one, Block other, double allowed) noexcept nogil:
        cdef int growth = other.end - other.begin - (one.end - one.begin)
        if max(one.order.count + growth, other.order.count - growth) + 3 > 1 << self.room_bits:
            return
        one.order.work += 25
        if guess_exchange(one, other) >= allowed:
            return
        if not keeps_precedences(one.order, one.begin, one.end, other.order, other.begin, other.end):
            return
        if cost_of_exchange(one, other) < allowed:
            exchange(one, other, &self.spare[0])

    cdef void flatten(self) noexcept nogil:
        """Between two joints, the price of time is taken to be linear."""
        cdef const Segment* segment
        cdef int index, at, place = 0
        cdef double before, rise
        for index in range(self.segments):
            segment, before = &self.segment[index], self.segment[max(index - 1, 0)].price
            rise = (segment.price - before) / (segment.order.count + 1)
            for at in range(index == 0, segment.order.count + 1):
                self.order[place], self.start[place] = segment.order.place[at].job, segment.order.place[at].start
                if self.has_joints:
                    self.price[place] = before + rise * at
                place += 1
        self.count, self.price[place] = place, self.segment[self.segments - 1].price


cdef inline void try_trade(Block one, Block other, double allowed) noexcept nogil:
    """Within one order. If a block is empty, the jobs between the two take its part."""
    cdef Order* order = one.order
    cdef int a = one.begin, b = one.end, c = other.begin, d = other.end
    b, c = c if a == b else b, b if c == d else c
    if a < b and c < d and keeps_precedences(order, a, b, order, c, d):
        if cost_of_trade(order, a, b, c, d, allowed) < allowed:
            apply(order, a, b, c, d)
