"""Finds the batches whose reduced cost is negative, and lowers the jobs' prizes until none is. That makes a bound.

A batch runs from the end of its own setup to the end of the next. It holds at least one job, and none twice. Each job
takes its best end in the batch's periods, whatever the others do. The periods strictly inside must be filled: by the
jobs, by the next setup, or by idle time at its price. So a batch cannot stay on for long by repeating its jobs.

Batches are tried by first and last period, and those longer than SPAN periods on periods merged in pairs.
"""

cimport cython
from libc.stdint cimport int64_t

from smsp._columns.totals cimport Tariff, find_totals
from smsp._problem.jobs cimport Jobs
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport wide_void

import numpy as np

cdef enum:
    SPAN = 8
    LANES = 4
    MOST_CUTS = 24
    # As in `pool.py`.
    NO_JOB = -1
    NO_FAMILY = -1


# One period, or several merged: the least of each price in it, and the period that has it.
cdef struct Span:
    int64_t begin
    double entering
    double leaving
    double idle
    int entered_in
    int left_in
    int idle_in


# The best batch if each unit of time filled earns `rebate`. Its `value` is a bound for all, and is concave in the
# rebate with the slope `unfilled`. It takes each job that then gains, or else the `only` one that loses least.
cdef struct Choice:
    double rebate
    double value
    double unfilled
    int only


# As `Pool.of` takes them.
cdef struct Batch:
    int64_t family
    int64_t first
    int64_t last


cdef struct Piece:
    int64_t batch
    int64_t job
    int64_t start
    double amount


BATCH, PIECE = np.dtype("i8,i8,i8"), np.dtype("i8,i8,i8,f8")


cdef wide_void add_gains(
    const double* total, const double* prize, const double* duration, int count, double rebate, double* sums
) noexcept nogil:
    """For each lane: the sum of the net totals below 0, the duration of those jobs, and the least net total."""
    cdef double gains[LANES]
    cdef double work[LANES]
    cdef double least[LANES]
    cdef double net
    cdef int job, lane
    for lane in range(LANES):
        gains[lane], work[lane], least[lane] = 0, 0, INFINITY
    for job in range(count // LANES):
        for lane in range(LANES):
            net = total[LANES * job + lane] - prize[LANES * job + lane] - rebate * duration[LANES * job + lane]
            gains[lane] += net if net < 0 else 0
            work[lane] += duration[LANES * job + lane] * (1.0 if net < 0 else 0.0)
            least[lane] = net if net < least[lane] else least[lane]
    sums[0], sums[1], sums[2] = 0, 0, INFINITY
    for lane in range(LANES):
        sums[0], sums[1], sums[2] = sums[0] + gains[lane], sums[1] + work[lane], min(sums[2], least[lane])


cdef wide_void lower(double* least, const double* other, int count) noexcept nogil:
    cdef int job
    for job in range(count):
        least[job] = other[job] if other[job] < least[job] else least[job]


@cython.final
cdef class Pricer:
    """For one set of duals. `charges` lists by job the steps of what the cuts charge: see `cuts.Charges`."""

    cdef Jobs jobs
    cdef Budget budget
    cdef Tariff tariff
    cdef Block table_block, batch_block, piece_block
    cdef object arrays
    cdef const int64_t[::1] first_charge, charge_period
    cdef const double[:, ::1] charge
    cdef double tolerance, rebate
    cdef int64_t batches, pieces, work
    # Of the family in hand. `width` is its size, rounded up to whole lanes. The tables are by span and job.
    cdef const int64_t[::1] member
    cdef int family, size, width
    cdef double longest_setup
    cdef Span* span
    cdef double* total
    cdef int64_t* start
    cdef double* least
    cdef double* prize
    cdef double* duration
    cdef double* share

    def __init__(self, Jobs jobs, const int64_t[::1] edges, const double[::1] prices, charges, tolerance, budget):
        """A batch counts as negative below -`tolerance`."""
        cdef const double[::1] worth = np.append(0, np.cumsum(np.diff(edges) * np.asarray(prices)))
        cdef double[:, ::1] by_period = np.zeros((2, len(prices)))
        self.jobs, self.budget, self.tolerance, self.arrays = jobs, budget, tolerance, (edges, prices, worth, by_period)
        self.tariff = Tariff(&edges[0], <int>len(prices), &prices[0], &worth[0], &by_period[0, 0], &by_period[1, 0])
        self.first_charge, self.charge_period, self.charge = charges
        self.table_block, self.batch_block, self.piece_block = Block(budget), Block(budget), Block(budget)

    def found(self):
        """The negative batches and their pieces. An idle piece has its period in place of a start."""
        return _copy(self.batch_block, self.batches, BATCH), _copy(self.piece_block, self.pieces, PIECE)

    def price_jobs(self, double[::1] prizes):
        """With no setups, each job is a batch of its own, and its prize becomes its least total."""
        cdef int job, period, best
        self.width = 1
        self.allocate()
        with nogil:
            for job in range(self.jobs.count):
                self.list_totals(job, 0)
                best = 0
                for period in range(self.tariff.periods):
                    best = period if self.total[period] < self.total[best] else best
                if self.total[best] < prizes[job] - self.tolerance:
                    self.add_piece(job, self.start[best], 1)
                    self.add_batch(Batch(NO_FAMILY, best, best))
                prizes[job] = self.total[best]

    def price_family(
        self, int family, members, double[::1] prizes, const double[::1] entering, const double[::1] leaving, setup
    ):
        """`entering` and `leaving` are by period. `setup` is the longest that can follow the family."""
        cdef int job, period, spans = self.tariff.periods
        self.family, self.member, self.size, self.longest_setup = family, members, <int>len(members), setup
        self.width = (self.size + LANES - 1) // LANES * LANES
        self.allocate()
        with nogil:
            for period in range(spans):
                self.span[period] = Span(
                    self.tariff.edge[period], entering[period], leaving[period], self.tariff.price[period],
                    period, period, period,
                )
                for job in range(self.size, self.width):
                    self.total[<int64_t>period * self.width + job] = INFINITY
            for job in range(self.width):
                self.prize[job] = self.duration[job] = 0
            for job in range(self.size):
                self.prize[job], self.duration[job] = prizes[self.member[job]], self.duration_of(job)
                self.list_totals(<int>self.member[job], job)
            self.try_batches(spans, 0)
            while spans > SPAN:
                spans = self.merge_pairs(spans)
                self.try_batches(spans, SPAN // 2)
            for job in range(self.size):
                prizes[self.member[job]] = self.prize[job]

    cdef inline double duration_of(self, int job) noexcept nogil:
        return <double>self.jobs.job[self.member[job]].duration

    cdef int allocate(self) except -1:
        cdef size_t periods = self.tariff.periods, cells = periods * self.width
        self.span = <Span*>self.table_block.reserve(periods * sizeof(Span) + 16 * cells + 32 * <size_t>self.width)
        self.start = <int64_t*>(self.span + periods)
        self.total = <double*>(self.start + cells)
        self.least = self.total + cells
        self.prize = self.least + self.width
        self.duration = self.prize + self.width
        self.share = self.duration + self.width
        return 0

    cdef int list_totals(self, int job, int column) except -1 nogil:
        cdef int64_t step = self.first_charge[job]
        cdef double for_start = 0, for_end = 0
        cdef int period
        for period in range(self.tariff.periods):
            while step < self.first_charge[job + 1] and self.charge_period[step] == period:
                for_start, for_end = for_start + self.charge[step, 0], for_end + self.charge[step, 1]
                step += 1
            self.tariff.for_start[period], self.tariff.for_end[period] = for_start, for_end
        return self.budget.spend(
            find_totals(&self.tariff, &self.jobs.job[job], self.total + column, self.start + column, self.width)
        )

    cdef int merge_pairs(self, int spans) noexcept nogil:
        cdef Span merged
        cdef const Span* other
        cdef int64_t pair, job, one, two
        for pair in range((spans + 1) // 2):
            merged, other = self.span[2 * pair], &self.span[min(2 * pair + 1, spans - 1)]
            if other.entering < merged.entering:
                merged.entering, merged.entered_in = other.entering, other.entered_in
            if other.leaving < merged.leaving:
                merged.leaving, merged.left_in = other.leaving, other.left_in
            if other.idle < merged.idle:
                merged.idle, merged.idle_in = other.idle, other.idle_in
            self.span[pair] = merged
            for job in range(self.size):
                one, two = 2 * pair * self.width + job, (other - self.span) * self.width + job
                one = two if self.total[two] < self.total[one] else one
                self.total[pair * self.width + job] = self.total[one]
                self.start[pair * self.width + job] = self.start[one] if self.total[one] < INFINITY else 0
        return (spans + 1) // 2

    cdef int try_batches(self, int spans, int shortest) except -1 nogil:
        cdef int first, last, job
        self.rebate = 0
        for first in range(spans):
            for job in range(self.width):
                self.least[job] = INFINITY
            for last in range(first, min(first + SPAN, spans)):
                lower(self.least, self.total + <int64_t>last * self.width, self.width)
                if last - first >= shortest:
                    self.settle(first, last)
            self.budget.spend(self.work + 2 * self.width)
            self.work = 0
        return 0

    cdef inline double to_fill(self, int first, int last) noexcept nogil:
        if last == first:
            return 0
        return max(<double>(self.span[last].begin - self.span[first + 1].begin) - self.longest_setup, 0.0)

    cdef Choice choose(self, int first, int last, double rebate) noexcept nogil:
        cdef double sums[3]
        cdef double to_fill = self.to_fill(first, last), length
        cdef int inner, only = -1
        add_gains(self.least, self.prize, self.duration, self.width, rebate, sums)
        cdef double value = self.span[first].entering + self.span[last].leaving + rebate * to_fill
        value += sums[0] if sums[2] < 0 else sums[2]
        for inner in range(first + 1, last):
            if self.span[inner].idle < rebate:
                length = <double>(self.span[inner + 1].begin - self.span[inner].begin)
                value, to_fill = value + (self.span[inner].idle - rebate) * length, to_fill - length
        if sums[2] >= 0 and value < -self.tolerance:
            only = 0
            while only < self.size - 1 and self.net(only, rebate) != sums[2]:
                only += 1
            sums[1] = self.duration[only]
        self.work += 20 + self.width // 2
        return Choice(rebate, value, to_fill - sums[1], only)

    cdef inline double net(self, int job, double rebate) noexcept nogil:
        return self.least[job] - self.prize[job] - rebate * self.duration[job]

    cdef int settle(self, int first, int last) except -1 nogil:
        """Ends only once some rebate shows that no batch from `first` to `last` is negative."""
        cdef Choice low, high
        cdef double deficit, mix, squares
        cdef int job, repairs = 0
        if self.rebate > 0 and last > first + 1 and self.choose(first, last, self.rebate).value >= -self.tolerance:
            return 0
        while (deficit := -self.best_mix(first, last, &low, &high)) > self.tolerance:
            mix, squares = 1 if low.unfilled <= 0 else high.unfilled / (high.unfilled - low.unfilled), 0
            for job in range(self.size):
                self.share[job] = mix * self.takes(&low, job) + (1 - mix) * self.takes(&high, job)
                squares += self.share[job] * self.share[job]
            if repairs == 0:
                self.add_mix(first, last, &low, &high, mix)
            # Other jobs may take the place of these, so each repair goes further than the last.
            for job in range(self.size):
                self.prize[job] -= deficit * (1 + 0.01 * repairs * repairs) * self.share[job] / squares
            repairs += 1
            self.budget.spend(4 * self.size)
        return 0

    cdef double best_mix(self, int first, int last, Choice* low, Choice* high) noexcept nogil:
        """The highest value that cutting planes find. `high` fills enough, and `low` too little or is the same."""
        cdef Choice middle
        cdef double best, rebate = 0, promised
        cdef int inner, _
        low[0] = high[0] = self.choose(first, last, 0)
        if low.value >= -self.tolerance or low.unfilled <= 0:
            return low.value
        for inner in range(first + 1, last):
            rebate = max(rebate, self.span[inner].idle)
        high[0] = self.choose(first, last, rebate * (1 + 1e-9) + 1e-300)
        high.unfilled, best = min(high.unfilled, 0.0), max(low.value, high.value)
        for _ in range(MOST_CUTS if best < -self.tolerance else 0):
            rebate = high.value - high.unfilled * high.rebate - low.value + low.unfilled * low.rebate
            rebate = min(max(rebate / (low.unfilled - high.unfilled), low.rebate), high.rebate)
            promised, middle = low.value + low.unfilled * (rebate - low.rebate), self.choose(first, last, rebate)
            best, self.rebate = max(best, middle.value), rebate
            if best >= min(-self.tolerance, promised - 0.1 * self.tolerance):
                break
            (low if middle.unfilled > 0 else high)[0] = middle
        return best

    cdef inline double takes(self, const Choice* choice, int job) noexcept nogil:
        return job == choice.only if choice.only >= 0 else self.net(job, choice.rebate) < 0

    cdef int add_mix(self, int first, int last, const Choice* low, const Choice* high, double mix) except -1 nogil:
        cdef const Span* span
        cdef int64_t cell
        cdef int job, inner
        cdef double share
        for job in range(self.size):
            if self.share[job] > 0:
                cell = <int64_t>first * self.width + job
                while self.total[cell] != self.least[job]:
                    cell += self.width
                self.add_piece(self.member[job], self.start[cell], self.share[job])
        for inner in range(first + 1, last):
            span = &self.span[inner]
            if (share := mix * (span.idle < low.rebate) + (1 - mix) * (span.idle < high.rebate)) > 0:
                self.add_piece(NO_JOB, span.idle_in, share * <double>(span[1].begin - span.begin))
        return self.add_batch(Batch(self.family, self.span[first].entered_in, self.span[last].left_in))

    cdef int add_piece(self, int64_t job, int64_t start, double amount) except -1 nogil:
        cdef Piece* pieces = <Piece*>self.piece_block.reserve((self.pieces + 1) * sizeof(Piece))
        pieces[self.pieces] = Piece(self.batches, job, start, amount)
        self.pieces += 1
        return 0

    cdef int add_batch(self, Batch batch) except -1 nogil:
        (<Batch*>self.batch_block.reserve((self.batches + 1) * sizeof(Batch)))[self.batches] = batch
        self.batches += 1
        return 0


cdef object _copy(Block block, int64_t count, dtype):
    """One array for each field."""
    rows = np.frombuffer((<char*>block.data)[:count * dtype.itemsize] if count else b"", dtype=dtype)
    return tuple([rows[name].copy() for name in dtype.names])
