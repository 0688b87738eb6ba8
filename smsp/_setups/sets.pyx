"""Dynamic programming over (set of jobs done, last family), for costs that never fall with time.

A label is the start of an order, timed as early as possible. It goes if another with the same jobs and family ends no
later and costs no more. Only the `width` most promising labels of each length go on, so a narrow search is a beam and
one that drops nothing is a proof. The work does not depend on the clock.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from smsp._dominance.jobset cimport CAPACITY, WORDS, JobSet, differing, is_empty, nobody, put, scramble, without
from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport Job, Jobs, cost_at
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport lowest_bit

import numpy as np

from smsp._dominance.order import job_sets

MAX_JOBS = CAPACITY

# With a guide, one parent in this many sets the threshold for the children of all.
cdef enum:
    SAMPLING = 32


# `prices` sums the guide's multipliers over `done`. A label that has lost has an infinite `promise`.
cdef struct Label:
    JobSet done
    int64_t end
    int64_t cost
    double prices
    double promise
    int family
    int job
    int parent


cdef struct Step:
    int job
    int parent


def search_orders(problem, Budget budget, int64_t ceiling, int width, least_setups, guide=None):
    """The best order found that costs at most `ceiling`, or None; its cost; and a bound on all others within that.

    `least_setups` holds each job's shortest setup. A `guide` ranks labels far better, but then nothing is proven.
    """
    cdef SetSearch search = SetSearch(problem, budget, ceiling, width, least_setups, guide)
    cdef int _
    with nogil:
        for _ in range(search.jobs.count):
            search.add_layer()
    return *search.best_order(), search.least_dropped if guide is None else 0


@cython.final
cdef class SetSearch:
    cdef Jobs jobs
    cdef Budget budget
    cdef int64_t ceiling, least_dropped, step_count
    cdef int width, parent_count, count, room, period, partner_period
    cdef double threshold
    cdef const int64_t[::1] least_setup, by_ratio
    cdef JobSet everyone
    cdef JobSet predecessors[CAPACITY]
    cdef bint is_guided, has_rates
    cdef const double[::1] multipliers
    # By the time at which a job's setup ends, and the job: the shortest way on through it.
    cdef float[:, ::1] way_on
    cdef const float[:, ::1] debt
    cdef const uint64_t[:, ::1] indebted
    cdef const int[:, :, :, ::1] partner
    cdef const float[:, :, :, ::1] loss
    cdef Block parent_block, label_block, step_block, cell_block
    cdef Label* parents
    cdef Label* labels
    cdef Step* steps

    def __init__(self, problem, Budget budget, int64_t ceiling, int width, least_setups, guide):
        cdef int job
        self.jobs, self.budget, self.ceiling, self.width = Jobs(problem), budget, ceiling, width
        self.least_dropped, self.least_setup, self.has_rates = ceiling + 1, least_setups, problem.table is None
        self.by_ratio = _by_ratio(problem.late_rate.tolist(), (problem.duration + least_setups).tolist())
        for job in range(self.jobs.count):
            put(&self.everyone, job, True)
        for earlier, job in () if problem.precedences is None else problem.precedences.tolist():
            put(&self.predecessors[job], earlier, True)
        self.is_guided = guide is not None
        if self.is_guided:
            self.multipliers, _, self.debt, self.period, (self.partner, self.loss, self.partner_period) = guide
            self.find_ways_on(guide.after)
            self.indebted = job_sets(guide.debt != 0, CAPACITY)
        self.parent_block, self.label_block, self.step_block, self.cell_block = [Block(budget) for _ in range(4)]
        self.parents, self.parent_count = <Label*>self.parent_block.reserve(sizeof(Label)), 1
        self.parents[0] = Label(nobody(), 0, 0, 0, 0, self.jobs.families, -1, -1)

    cdef int find_ways_on(self, const float[:, ::1] after) except -1:
        cdef const Job* job
        cdef int64_t ready, start
        cdef int index
        self.way_on = np.full((after.shape[1] + 1, self.jobs.count), np.inf, dtype=np.float32)
        for index in range(self.jobs.count):
            job = &self.jobs.job[index]
            for ready in range(job.latest + 1):
                start = first_start(job, ready)
                if start <= job.latest:
                    self.way_on[ready, index] = <float>(
                        <double>cost_at(job, start) + self.multipliers[index] + after[index, start + job.duration]
                    )
        return 0

    cdef int add_layer(self) except -1 nogil:
        cdef int index
        self.count, self.threshold = 0, INFINITY
        if self.is_guided and self.parent_count > 8 * SAMPLING:
            for index in range(self.parent_count // SAMPLING):
                self.extend(index * SAMPLING)
            self.lower_threshold(2 * self.width // SAMPLING)
            self.count = 0
        for index in range(self.parent_count):
            self.extend(index)
        self.thin_out()
        self.parents = <Label*>self.parent_block.reserve(self.count * sizeof(Label))
        self.steps = <Step*>self.step_block.reserve((self.step_count + self.count) * sizeof(Step))
        for index in range(self.count):
            self.parents[index] = self.labels[index]
            self.steps[self.step_count + index] = Step(self.labels[index].job, self.labels[index].parent)
        self.step_count, self.parent_count = self.step_count + self.count, self.count
        if self.step_count >= 2147483647 - self.width:
            with gil:
                raise MemoryError
        return 0

    cdef int make_room(self) except -1 nogil:
        if self.count > 3 * <int64_t>self.width:
            self.thin_out()
        self.room = <int>max(self.room, self.count + self.count // 2 + 16 * self.jobs.count)
        self.labels = <Label*>self.label_block.reserve(self.room * sizeof(Label))
        return 0

    cdef int extend(self, int index) except -1 nogil:
        cdef const Label* parent = &self.parents[index]
        cdef const int64_t* setups = self.jobs.setup + <int64_t>parent.family * self.jobs.families
        cdef double room = min(self.threshold, <double>self.ceiling + 0.5) - <double>parent.cost - parent.prices
        cdef double way_on = 0
        cdef int64_t setup
        cdef uint64_t left
        cdef int word, job
        if self.count + self.jobs.count > self.room:
            self.make_room()
        for word in range(WORDS):
            left = self.everyone.word[word] & ~parent.done.word[word]
            while left:
                job = 64 * word + lowest_bit(left)
                left &= left - 1
                setup = setups[self.jobs.job[job].family]
                if self.is_guided:
                    way_on = self.way_on[min(parent.end + setup, self.way_on.shape[0] - 1), job]
                    way_on += <double>(self.jobs.setup_rate * setup)
                if way_on <= room or not self.is_guided:
                    self.add(index, job, setup, way_on)
        return self.budget.spend(self.jobs.count * (2 if self.is_guided else self.jobs.count))

    cdef void add(self, int index, int coming, int64_t setup, double way_on) noexcept nogil:
        cdef const Label* parent = &self.parents[index]
        cdef const Job* job = &self.jobs.job[coming]
        cdef Label* label = &self.labels[self.count]
        cdef int64_t bound, start = first_start(job, parent.end + setup)
        if start > job.latest or not is_empty(without(self.predecessors[coming], parent.done)):
            return
        label.done, label.family, label.job, label.end = parent.done, job.family, coming, start + job.duration
        label.cost = parent.cost + cost_at(job, start) + self.jobs.setup_rate * setup
        label.parent = <int>self.step_count - self.parent_count + index
        put(&label.done, coming, True)
        if self.is_guided:
            label.prices, bound = parent.prices + self.multipliers[coming], label.cost
            label.promise = <double>parent.cost + parent.prices + way_on + self.debt_of(label)
            if label.promise < self.threshold:
                label.promise += self.loss_of(label)
        else:
            bound = self.bound_of(label)
            label.promise = <double>bound
        if bound <= self.ceiling and label.promise < self.threshold:
            self.count += 1
        elif bound <= self.ceiling:
            self.note_dropped(label)

    cdef inline void note_dropped(self, const Label* label) noexcept nogil:
        if not self.is_guided and label.promise <= self.least_dropped:
            self.least_dropped = min(self.least_dropped, self.bound_of(label))

    cdef inline double debt_of(self, const Label* label) noexcept nogil:
        cdef double total = 0
        cdef uint64_t owed
        cdef int word, period = <int>label.end // self.period
        for word in range((self.jobs.count + 63) // 64):
            owed = self.indebted[period, word] & ~label.done.word[word]
            while owed:
                total += self.debt[period, 64 * word + lowest_bit(owed)]
                owed &= owed - 1
        return total

    cdef inline double loss_of(self, const Label* label) noexcept nogil:
        """For each job left, with its best partners that are still to be had."""
        cdef int word, job, period = <int>label.end // self.partner_period
        cdef double total = 0
        cdef uint64_t left
        cdef JobSet before_last = label.done
        before_last.word[label.job // 64] ^= <uint64_t>1 << (label.job % 64)
        for word in range((self.jobs.count + 63) // 64):
            left = self.everyone.word[word] & ~label.done.word[word]
            while left:
                job = 64 * word + lowest_bit(left)
                left &= left - 1
                total += self.least_loss(period, job, 0, &before_last) + self.least_loss(period, job, 1, &label.done)
        return total

    cdef inline float least_loss(self, int period, int job, int side, const JobSet* gone) noexcept nogil:
        cdef const unsigned int* partner = <const unsigned int*>&self.partner[period, job, side, 0]
        cdef int choice = 0, last = <int>self.partner.shape[3] - 1
        while choice < last and gone.word[partner[choice] // 64] >> (partner[choice] % 64) & 1:
            choice += 1
        return self.loss[period, job, side, choice]

    cdef int64_t bound_of(self, const Label* label) noexcept nogil:
        """Each job left costs as much as if it came next. Those that are then late also queue, by Smith's rule."""
        cdef const Job* job
        cdef int64_t bound = label.cost, queue = label.end, ready, start
        cdef int place, left
        for place in range(self.jobs.count):
            left = <int>self.by_ratio[place]
            if label.done.word[left // 64] >> (left % 64) & 1:
                continue
            job, ready = &self.jobs.job[left], label.end + self.least_setup[left]
            start = max(ready, job.release)
            if start > job.latest:
                return self.ceiling + 1
            bound += cost_at(job, start) + self.jobs.setup_rate * self.least_setup[left]
            if self.has_rates and start == ready and start >= job.due:
                bound += job.late_rate * (queue - label.end)
                queue += self.least_setup[left] + job.duration
        return bound

    cdef int thin_out(self) except -1 nogil:
        cdef int index, kept = 0
        self.drop_dominated()
        self.lower_threshold(self.width)
        for index in range(self.count):
            if self.labels[index].promise < self.threshold or (
                self.labels[index].promise == self.threshold < INFINITY and kept < self.width
            ):
                self.labels[kept] = self.labels[index]
                kept += 1
            elif self.labels[index].promise < INFINITY:
                self.note_dropped(&self.labels[index])
        self.count = kept
        return 0

    cdef int lower_threshold(self, int wanted) except -1 with gil:
        cdef double[::1] promises = np.empty(self.count)
        cdef int index
        for index in range(self.count):
            promises[index] = self.labels[index].promise
        if self.count > wanted:
            self.threshold = min(self.threshold, np.partition(promises, wanted)[wanted])
        return 0

    cdef int drop_dominated(self) except -1 nogil:
        cdef size_t cell, size = 2
        cdef Label* label
        cdef Label* rival
        cdef int index
        while size < 2 * <size_t>self.count:
            size *= 2
        cdef int* cells = <int*>self.cell_block.reserve(size * sizeof(int))
        memset(cells, 0, size * sizeof(int))
        for index in range(self.count):
            label = &self.labels[index]
            cell = scramble(label.done, label.family * 0x9E3779B97F4A7C15ULL) >> 32 & (size - 1)
            while cells[cell] and label.promise < INFINITY:
                rival, cell = &self.labels[cells[cell] - 1], (cell + 1) & (size - 1)
                if rival.family != label.family or not is_empty(differing(rival.done, label.done)):
                    continue
                if rival.end <= label.end and rival.cost <= label.cost:
                    label.promise = INFINITY
                elif label.end <= rival.end and label.cost <= rival.cost:
                    rival.promise = INFINITY
            if label.promise < INFINITY:
                cells[cell] = index + 1
            self.budget.spend(16)
        return 0

    cdef object best_order(self):
        cdef int64_t step
        cdef int index, best = 0
        if not self.parent_count:
            return None, 0
        for index in range(self.parent_count):
            best = index if self.parents[index].cost < self.parents[best].cost else best
        order, step = [], self.step_count - self.parent_count + best
        while step >= 0:
            order.append(self.steps[step].job)
            step = self.steps[step].parent
        return np.array(order[::-1], dtype=np.int64), self.parents[best].cost


def _by_ratio(weights, durations):
    """Exactly: scaled by the square of the longest duration, floors cannot merge two ratios that differ."""
    scale = max(durations) ** 2
    keys = [(duration > 0, -(weight * scale // max(duration, 1))) for weight, duration in zip(weights, durations)]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64)
