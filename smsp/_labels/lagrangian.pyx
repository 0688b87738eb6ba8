"""Guides from the multipliers of a relaxation.

A relaxed path pays nothing for putting a job off, so its plain bound would let every such label live. A job's *delay
penalty* in a period is the least reduced cost of starting it no sooner, and a label pays it for each job left.
For an optional job it is no more than the reduced cost of skipping it.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t

from smsp._dominance.moves cimport may_follow_idle
from smsp._labels.guide cimport Candidate, Guide, Parent, last_ready, propose, ready_at
from smsp._labels.label cimport NO_JOB, Label, cost_by, holds, jobs_left, last_job, least_cost, word_with
from smsp._labels.lags cimport Leaders, start_of
from smsp._labels.pruning cimport Pruning
from smsp._lagrangian.curves cimport Curves, along, curves_of, refund_at
from smsp._neighbours.cells cimport Cells, Starts, paid_into_cell, starts_in
from smsp._problem.breaks cimport first_start, lag_end, straight_until
from smsp._problem.jobs cimport Job, cost_at, setup_between
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.prefetch cimport prefetch
from smsp._runtime.wide cimport BIT, lowest_bit, wide_void

import numpy as np

from smsp._dominance.order import job_sets

cdef enum:
    DOUBLES_PER_LINE = 8


cdef wide_void mark_within(uint64_t* marks, const double* values, int64_t count, double limit) noexcept nogil:
    cdef uint64_t bit, within = 0
    cdef int64_t index
    for index in range(count):
        bit = BIT[index]
        within |= bit if values[index] <= limit else 0
    marks[0] = within


cdef class LagrangianGuide(Guide):
    cdef const double[:, ::1] penalties
    cdef const uint64_t[:, ::1] penalised
    cdef object precedence_prices
    cdef Curves curves

    cdef int set_precedence_prices(self, prices) except -1:
        self.precedence_prices, self.curves = prices, curves_of(prices, self.jobs)
        self.bounding_work += 0 if self.curves.first_lag == NULL else 10 * self.jobs.first_lag[self.jobs.count]
        return 0

    @cython.final
    cdef inline double lag_refund(self, const Parent* parent, const Label* label, int64_t time) noexcept nogil:
        """What the followers left get back beyond their refunds at this time, as they must wait for their lags.

        `label` is the parent's own, or a child of it.
        """
        if self.curves.first_lag == NULL:
            return 0
        cdef const Leaders* leaders = &(<Pruning>parent.pruning).leaders
        cdef int64_t lag, start, end, port
        cdef int index, leader, follower
        cdef double total = 0
        for index in range(leaders.count):
            leader = <int>leaders.job[index]
            if leader != label.job and not holds(parent.done, leader):
                continue
            start = start_of(leaders, self.jobs, label, parent.done, leader)
            for lag in range(self.jobs.first_lag[leader], self.jobs.first_lag[leader + 1]):
                follower, port = <int>self.jobs.lag_follower[lag], self.jobs.count + lag
                if follower != label.job and not holds(parent.done, follower):
                    end = min(lag_end(&self.jobs.job[leader], start, self.jobs.lag_time[lag]), self.curves.horizon)
                    if end > time:
                        total += along(&self.curves, self.curves.leading, port, end)
                        total -= along(&self.curves, self.curves.leading, port, time)
        return total

    cdef int set_penalties(self, penalties) except -1:
        """By period and job. Infinite once the job can no longer start."""
        self.penalties, self.penalised = penalties, job_sets(penalties != 0, self.jobs.count)
        self.magnitude += np.abs(np.where(np.isfinite(penalties), penalties, 0)).sum(axis=1).max()
        self.bounding_work = 30 + self.jobs.count // 4
        return 0

    @cython.final
    cdef inline double penalty(self, Parent* parent, int also_done, int64_t period) noexcept nogil:
        """Of the jobs left. The successors of a label mostly end in one period, so its sum is kept."""
        if parent.period != period:
            parent.period, parent.penalty = period, self.sum_penalties(parent.done, NO_JOB, period)
        if also_done == NO_JOB:
            return parent.penalty
        if self.penalties[period, also_done] < INFINITY:
            return parent.penalty - self.penalties[period, also_done]
        return self.sum_penalties(parent.done, also_done, period)

    @cython.final
    cdef inline double sum_penalties(self, const uint64_t* done, int also_done, int64_t period) noexcept nogil:
        cdef const uint64_t* penalised = &self.penalised[period, 0]
        cdef const double* penalties = &self.penalties[period, 0]
        cdef double total = 0
        cdef uint64_t left
        cdef int word
        for word in range(self.words):
            left = penalised[word] & ~word_with(done, word, also_done)
            while left:
                total += penalties[64 * word + lowest_bit(left)]
                left &= left - 1
        return total


@cython.final
cdef class NeighbourGuide(LagrangianGuide):
    """Follows the starts that survive in the graph of neighbours. `graph_guides.py` describes the tables."""

    cdef unsigned int period
    cdef const int[::1] first_head, head_job, first_after_idle
    cdef const int64_t[::1] after_idle, after_idle_start
    cdef const double[::1] onward, plain, penalised_length, least_after_idle
    cdef const uint64_t[::1] with_curves
    # On cells, its times are those, and each label's ends lie in one.
    cdef Cells cells
    cdef const double[::1] cell_prices
    cdef const uint8_t[::1] carry

    def __init__(self, graph, multipliers, tables):
        super().__init__(graph.problem, multipliers)
        self.set_penalties(tables.penalties)
        self.period, self.onward = tables.period, tables.onward
        self.first_head, self.head_job = tables.first, tables.job
        self.end_shift = graph.shift if self.waiting_pays else self.end_shift
        if graph.shift:
            self.head_job, self.carry = tables.job >> 1, (tables.job & 1).astype(np.uint8)
            self.cell_prices = graph.cell_prices
            self.cells = Cells(graph.shift, &self.cell_prices[0])
            self.magnitude += graph.cell_prices.max() * 2.0**graph.shift
        self.plain, self.penalised_length, self.after_idle = tables.plain, tables.penalised, tables.after_idle
        self.after_idle_start = np.searchsorted(tables.first, tables.after_idle, side="right") - 1
        self.first_after_idle = np.searchsorted(tables.after_idle, tables.first).astype(np.intc)
        lengths = np.append(tables.plain[tables.after_idle], np.inf)
        self.least_after_idle = np.minimum.accumulate(lengths[::-1])[::-1].copy()
        self.set_precedence_prices(prices := graph.precedence_prices)
        self.listing_work = 150 + 4 * len(tables.job) // len(tables.onward)
        if prices is not None:
            with_curves = prices.pairs.port_job[(prices.leading != prices.following).any(axis=(0, 2))]
            self.with_curves = job_sets(np.isin(np.arange(self.jobs.count), with_curves)[None], self.jobs.count)[0]

    cdef void prefetch_for(self, const Label* label) noexcept nogil:
        cdef int64_t head = self.first_head[label.end >> self.cells.shift]
        while head < self.first_head[(label.end >> self.cells.shift) + 1]:
            prefetch(&self.penalised_length[head])
            prefetch(&self.head_job[head])
            head += DOUBLES_PER_LINE

    cdef void list_candidates(self, Parent* parent) noexcept nogil:
        cdef const Label* label = parent.label
        cdef const double* penalised = &self.penalised_length[0]
        cdef int64_t time = label.end >> self.cells.shift
        cdef double rest = self.refund(parent.done, NO_JOB, time) + self.lag_refund(parent, label, time)
        cdef double base = self.priced_cost(label) - label.multipliers_left + rest
        cdef double penalty = self.penalty_at(parent, NO_JOB, time), room = parent.cutoff - base - penalty
        cdef const int* head_job = &self.head_job[0]
        cdef const uint64_t* done = parent.done
        cdef int64_t* passed = parent.scratch
        cdef int64_t head, start, count = 0, place = self.first_after_idle[time + 1]
        cdef int64_t first = self.first_head[time], end = self.first_head[time + 1]
        cdef uint64_t within
        while first < end:
            mark_within(&within, penalised + first, min(end - first, 64), room)
            while within:
                head = passed[count] = first + lowest_bit(within)
                count += holds(done, head_job[head]) ^ 1
                within &= within - 1
            first += 64
        for head in range(count):
            self.propose_head(parent, passed[head], time, base, penalty)
        base = <double>least_cost(label) - label.multipliers_left + rest
        while base + self.least_after_idle[place] <= parent.cutoff:
            head, start = self.after_idle[place], self.after_idle_start[place]
            if start << self.cells.shift > last_ready(parent):
                break
            if base + self.plain[head] <= parent.cutoff and not holds(parent.done, self.head_job[head]):
                self.propose_head(parent, head, start, base, self.penalty_at(parent, NO_JOB, start))
            place += 1

    cdef inline void propose_head(
        self, Parent* parent, int64_t head, int64_t start, double base, double penalty
    ) noexcept nogil:
        cdef double bound = base + max(self.penalised_length[head] + penalty, self.plain[head])
        cdef const Label* label = parent.label
        cdef const Job* job = &self.jobs.job[self.head_job[head]]
        cdef Starts starts = Starts(start, start)
        if bound > parent.cutoff:
            return
        if self.cells.shift:
            starts = starts_in(&self.cells, job, start, self.carry[head])
            if starts.last < label.end:
                return
            if starts.first > label.end + label.span and not may_follow_idle(job, starts.first):
                return
        propose(parent, self.head_job[head], starts.first, starts.last, max(bound, label.bound))

    cdef void bound(self, Label* child, Parent* parent) noexcept nogil:
        cdef int64_t time = child.end >> self.cells.shift
        cdef double rest = self.onward[time] + self.penalty_at(parent, child.job, time)
        rest += self.refund(parent.done, child.job, time) + self.lag_refund(parent, child, time)
        child.bound = max(child.bound, self.priced_cost(child) - child.multipliers_left + rest)

    cdef inline double priced_cost(self, const Label* label) noexcept nogil:
        if not self.cells.shift:
            return <double>label.cost
        cdef double first = <double>label.cost + paid_into_cell(&self.cells, label.end)
        return min(first, <double>least_cost(label) + paid_into_cell(&self.cells, label.end + label.span))

    cdef inline double penalty_at(self, Parent* parent, int also_done, int64_t time) noexcept nogil:
        return self.penalty(parent, also_done, <unsigned int>time // self.period)

    cdef inline double refund(self, const uint64_t* done, int also_done, int64_t time) noexcept nogil:
        """What the jobs left, from this time on, must get back for their predecessors that are done."""
        cdef const Curves* curves = &self.curves
        cdef double total = 0
        cdef uint64_t left
        cdef int word, job
        for word in range(0 if curves.leading == NULL else self.words):
            left = self.with_curves[word] & ~done[word]
            while left:
                job = 64 * word + lowest_bit(left)
                left &= left - 1
                if job != also_done:
                    total += refund_at(curves, job, time)
        return total


@cython.final
cdef class PriceGuide(LagrangianGuide):
    """Follows prices of time, on any clock. The labels keep exact times; only the tables are by cells of time.

    A job's total is its cost plus the price of its work and of its least setup. The jobs left cost at least their
    least totals from now on, less the worth of the time left.
    """

    cdef int shift
    cdef const int64_t[::1] least_setup
    # By cell: the price of a unit, and the worth of the time left at its beginning, as a negative number.
    cdef const double[::1] price, worth
    # By cell and job: what it adds to the bound to run the job next. Where waiting pays, from that very cell.
    cdef const double[:, ::1] next_penalty

    def __init__(self, problem, edges, prices, int shift, Budget budget):
        """`prices` holds the price of a unit of time at each edge, and a cell is 2**`shift` units long."""
        super().__init__(problem)
        cells = (problem.horizon >> shift) + 1
        self.shift, self.least_setup = shift, problem.least_setups
        self.price = np.interp((np.arange(cells) + 0.5) * 2.0**shift, edges, prices.clip(0))
        self.worth = paid = np.append(0, np.cumsum(self.price)) * 2.0**shift
        paid -= self.potential(problem.horizon)
        totals = np.full((cells, len(problem)), np.inf)
        self.find_totals(totals, budget)
        later = np.minimum.accumulate(totals[::-1])[::-1]
        if problem.skip_cost is not None:
            later = np.minimum(later, problem.skip_cost_or_inf)
        least = np.where(later[0] < np.inf, later[0], 0)
        self.multipliers, self.magnitude = -least, least.sum() - paid[0]
        self.set_penalties(later - least)
        if not self.waiting_pays:
            after_waiting = np.minimum.accumulate((totals + paid[:cells, None])[::-1])[::-1]
            np.minimum(totals[:cells - 1], after_waiting[1:] - paid[1:cells, None], out=totals[:cells - 1])
        self.next_penalty = np.subtract(totals, later, out=totals, where=later < np.inf)
        self.listing_work *= 4 if self.waiting_pays else 1

    def survivors(self, double limit):
        """By job and cell: whether a schedule within the limit may start it there. Also the prices by cell."""
        slack = limit + np.sum(self.multipliers) - self.worth[0]
        return (np.add(self.next_penalty, self.penalties) <= slack).T, np.asarray(self.price)

    cdef int find_totals(self, double[:, ::1] totals, Budget budget) except -1:
        """By the cell in which the least setup begins. A total is linear until either end of the job changes cell."""
        cdef const Job* job
        cdef int64_t start, until, lead, last_in_cell = (<int64_t>1 << self.shift) - 1
        cdef double* least
        cdef int number
        with nogil:
            for number in range(self.jobs.count):
                job, lead = &self.jobs.job[number], self.least_setup[number]
                start = first_start(job, lead)
                while start <= job.latest:
                    until = min(straight_until(job, start), ((start - lead) | last_in_cell) + lead)
                    until = min(until, ((start + job.duration) | last_in_cell) - job.duration)
                    least = &totals[(start - lead) >> self.shift, number]
                    least[0] = min(least[0], self.total(number, start), self.total(number, until))
                    start = first_start(job, until + 1)
                    budget.spend(40)
        return 0

    cdef inline double total(self, int number, int64_t start) noexcept nogil:
        cdef const Job* job = &self.jobs.job[number]
        cdef double paid = self.potential(start + job.duration) - self.potential(start - self.least_setup[number])
        return <double>(cost_at(job, start) + self.jobs.setup_rate * self.least_setup[number]) + paid

    cdef inline double potential(self, int64_t time) noexcept nogil:
        """Less the worth of the time left."""
        cdef int64_t cell = time >> self.shift
        return self.worth[cell] + self.price[cell] * <double>(time - (cell << self.shift))

    cdef inline double least_within(self, const Label* label, int64_t cell) noexcept nogil:
        """Of the label's bound less its penalties, if the rest begins in this cell. Once the cost is flat, it rises."""
        cdef int64_t first = max(cell << self.shift, label.end)
        cdef int64_t last = min(((cell + 1) << self.shift) - 1, label.end + label.span)
        cdef double least = <double>cost_by(label, first) + self.potential(first)
        if last > first:
            least = min(least, <double>cost_by(label, last) + self.potential(last))
        return least - label.multipliers_left

    cdef void list_candidates(self, Parent* parent) noexcept nogil:
        cdef const Label* label = parent.label
        cdef int64_t cell = label.end >> self.shift
        cdef double base
        cdef int index, job
        if self.waiting_pays:
            self.list_ranges(parent)
            return
        base = self.least_within(label, cell) + self.penalty(parent, NO_JOB, cell)
        for index in range(self.list_next_jobs(parent, cell, base)):
            job = <int>parent.scratch[index]
            propose(parent, job, 0, INT64_MAX, max(base + self.next_penalty[cell, job], label.bound))

    cdef inline int list_next_jobs(self, Parent* parent, int64_t cell, double base) noexcept nogil:
        """Puts the jobs left that may come next in this cell into the parent's scratch, and returns their number."""
        cdef const double* penalty = &self.next_penalty[cell, 0]
        cdef int64_t* passed = parent.scratch
        cdef double cutoff = parent.cutoff
        cdef int word, job, count = 0
        cdef uint64_t left
        for word in range(self.words):
            left = jobs_left(parent.done, word, self.jobs.count)
            while left:
                job = 64 * word + lowest_bit(left)
                left &= left - 1
                passed[count] = job
                count += base + penalty[job] <= cutoff
        return count

    cdef void list_ranges(self, Parent* parent) noexcept nogil:
        """For each job, from the first cell to the last in which it could come next."""
        cdef const Label* label = parent.label
        cdef Candidate* by_job = parent.candidates
        cdef int64_t cell, first
        cdef double base
        cdef int index, job
        for job in range(self.jobs.count):
            by_job[job].bound = INFINITY
        for cell in range(label.end >> self.shift, self.price.shape[0]):
            base = self.least_within(label, cell) + self.penalty(parent, NO_JOB, cell)
            # A setup that is longer than the job's least begins before the cell.
            if cell << self.shift > last_ready(parent) and self.jobs.setup == NULL:
                break
            if base > parent.cutoff and cell << self.shift >= label.end + label.span:
                break
            for index in range(self.list_next_jobs(parent, cell, base) if base <= parent.cutoff else 0):
                job = <int>parent.scratch[index]
                first = (cell << self.shift) + self.least_setup[job]
                by_job[job].first = first if by_job[job].bound == INFINITY else by_job[job].first
                by_job[job].last = first + (<int64_t>1 << self.shift) - 1
                by_job[job].bound = min(by_job[job].bound, base + self.next_penalty[cell, job])
        for job in range(self.jobs.count):
            if by_job[job].bound < INFINITY:
                propose(parent, job, by_job[job].first, by_job[job].last, max(by_job[job].bound, label.bound))

    cdef void bound(self, Label* child, Parent* parent) noexcept nogil:
        cdef int64_t cell
        cdef double within, penalty = 0, least = INFINITY
        for cell in range(child.end >> self.shift, ((child.end + child.span) >> self.shift) + 1):
            # Penalties only rise, so the last one can rule a cell out.
            within = self.least_within(child, cell)
            if within + penalty <= parent.cutoff:
                penalty = self.penalty(parent, child.job, cell)
            least = min(least, within + penalty)
        child.bound = max(child.bound, least)


@cython.final
cdef class PathGuide(LagrangianGuide):
    """Follows the shortest ways on in any graph of jobs and ends.

    The penalties are simply added, and so is a loss for each job left whose best `Partners` are gone. That only ranks a
    beam. It `proves` if there are no partners, and the ways on were found with the penalties taken off.
    """

    cdef unsigned int period, partner_period
    # With optional jobs, the refunds among the penalties can be negative.
    cdef double ceiling, least_penalty
    # By start and job: the shortest way on through that node, and through that or any later one.
    cdef const float[:, ::1] way_on, way_on_later
    cdef const int[:, :, :, ::1] partner
    cdef const float[:, :, :, ::1] loss

    def __init__(self, problem, multipliers, ceiling, way_on, penalties, period, prices, partners, bint proves=False):
        super().__init__(problem, multipliers)
        self.set_penalties(penalties)
        self.set_precedence_prices(prices)
        if prices is not None and problem.skip_cost is not None:
            self.least_penalty = -prices.slopes.sum() * 2.0**prices.shift - len(problem) * prices.margin
        self.proves = proves
        self.ceiling = ceiling + 0.5 + float(np.finfo(np.float32).eps) * (self.magnitude + ceiling)
        self.period, self.way_on = period, way_on
        self.way_on_later = np.minimum.accumulate(way_on[::-1])[::-1].copy() if self.waiting_pays else way_on
        self.listing_work *= 3
        if partners is not None:
            self.partner, self.loss, self.partner_period = partners
            self.bounding_work += 3 * len(problem)

    cdef void list_candidates(self, Parent* parent) noexcept nogil:
        cdef const Label* label = parent.label
        cdef const Job* job
        cdef double base, limit = min(parent.cutoff, self.ceiling) - self.least_penalty
        cdef int64_t setup, ready, start, last
        cdef int number
        for number in range(self.jobs.count):
            if holds(parent.done, number):
                continue
            job, setup = &self.jobs.job[number], setup_between(self.jobs, last_job(label), number)
            base = <double>(label.cost + self.jobs.setup_rate * setup) - label.multipliers_left
            start = ready = first_start(job, ready_at(parent, job, number, setup))
            last = min(last_ready(parent) + setup if self.waiting_pays else start, job.latest)
            while start <= last and base + self.way_on_later[start, number] <= limit:
                if base + self.way_on[start, number] <= limit and (start == ready or may_follow_idle(job, start)):
                    propose(parent, number, start, start, base + self.way_on[start, number])
                start += 1

    cdef void bound(self, Label* child, Parent* parent) noexcept nogil:
        cdef unsigned int end = <unsigned int>child.end
        cdef int job
        child.bound += self.penalty(parent, child.job, end // self.period)
        if child.bound <= parent.cutoff:
            child.bound += self.lag_refund(parent, child, end - end % self.period)
        if self.partner_period and child.bound <= parent.cutoff:
            for job in range(self.jobs.count):
                if not holds(parent.done, job) and job != child.job:
                    child.bound += self.least_loss(end // self.partner_period, job, 0, parent.done, NO_JOB)
                    child.bound += self.least_loss(end // self.partner_period, job, 1, parent.done, child.job)

    cdef inline float least_loss(
        self, int period, int job, int side, const uint64_t* done, int also_done
    ) noexcept nogil:
        cdef const int* partner = &self.partner[period, job, side, 0]
        cdef int choice = 0, last = <int>self.partner.shape[3] - 1
        while choice < last and (holds(done, partner[choice]) or partner[choice] == also_done):
            choice += 1
        return self.loss[period, job, side, choice]
