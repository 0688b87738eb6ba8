"""Dynamic programming over sets of up to 64 jobs with regular costs. Its work does not depend on the clock's unit.

A label is a set of jobs done, the time they end and their cost. Layer k holds the labels with k jobs. With a limit on
a layer's width it is a beam search, and the least bound among the labels it drops still bounds the optimum.
"""

cimport cython
from libc.math cimport ceil, fabs, floor
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.wide cimport lowest_bit

import numpy as np

cdef enum:
    MOST = 64

MAX_JOBS = MOST


cdef struct Label:
    uint64_t done
    int64_t time
    int64_t cost
    int64_t bound
    int parent
    int job


cdef inline uint64_t bit(int job) noexcept nogil:
    return <uint64_t>1 << job


cdef int by_bound(const void* left, const void* right) noexcept nogil:
    """A total order, so that every C library sorts alike."""
    cdef const Label* one = <const Label*>left
    cdef const Label* other = <const Label*>right
    if one.bound != other.bound:
        return -1 if one.bound < other.bound else 1
    if one.done != other.done:
        return -1 if one.done < other.done else 1
    return (one.time > other.time) - (one.time < other.time)


@cython.final
cdef class SubsetSearch:
    cdef Budget budget
    cdef Job job[MOST]
    cdef int by_release[MOST]
    # The better-ranked jobs of the same duration.
    cdef uint64_t twins[MOST]
    cdef int count
    cdef bint ranked
    cdef int64_t last_end, cutoff
    cdef double ratio[MOST]
    cdef double overdue_price[MOST]
    cdef Block label_block, cell_block
    cdef Label* label
    cdef int label_count
    # A hash table of the layer being made, from a set to its labels. 0 is an empty cell.
    cdef int* cell
    cdef size_t cell_mask

    def __init__(self, Budget budget):
        self.budget, self.label_block, self.cell_block = budget, Block(budget), Block(budget)

    def solve(self, const int64_t[:, :] jobs, int64_t upper, int width, cutoff=None, overdue_prices=None):
        """Looks for a schedule that costs less than `upper`. Returns a lower bound, and its order and cost if found.

        The rows of `jobs` are as in `job_rows`, by falling weight / duration. With a `cutoff`, for linear costs, work
        after that time is charged as if done then, plus its job's overdue price a unit. The prices must not rise down
        the rows. Such costs are rounded down.
        """
        cdef int64_t lower = upper
        cdef int index, begin = 0, end = 1, _
        self.load(jobs, cutoff, overdue_prices)
        with nogil:
            self.label = <Label*>self.label_block.reserve(sizeof(Label))
            self.label[0], self.label_count = Label(0, 0, 0, 0, -1, -1), 1
            for _ in range(self.count):
                self.cell_mask = 0
                self.grow_table(end, 4 * (end - begin))
                for index in range(begin, end):
                    self.extend(index, end)
                lower = min(lower, self.keep_best(end, upper, width))
                begin, end = end, self.label_count
        if begin == end:
            return lower, None, upper
        cdef int64_t[::1] order = np.empty(self.count, dtype=np.int64)
        upper = self.label[begin].cost
        for index in range(self.count - 1, -1, -1):
            order[index], begin = self.label[begin].job, self.label[begin].parent
        return min(lower, upper), np.asarray(order), upper

    def root_bound(self, const int64_t[:, :] jobs, cutoff=None, overdue_prices=None):
        """The preemptive bound, rounded up."""
        cdef Label root = Label(0, 0, 0, 0, -1, -1)
        self.load(jobs, cutoff, overdue_prices)
        return self.bound(&root)

    cdef int load(self, const int64_t[:, :] jobs, cutoff, overdue_prices) except -1:
        cdef int job, other, at
        cdef Job row
        if len(jobs) > MOST:
            raise ValueError("too many jobs for a search over sets")
        self.cutoff = INT64_MAX if cutoff is None else cutoff
        for job in range(0 if cutoff is None else len(jobs)):
            self.overdue_price[job] = overdue_prices[job]
        self.count, self.ranked, self.last_end = <int>jobs.shape[0], True, 0
        for job in range(self.count):
            row = Job(
                jobs[job, 0], jobs[job, 1], jobs[job, 2], jobs[job, 3], jobs[job, 4], 0, jobs[job, 5], NULL, NULL, 0, 0
            )
            self.job[job], self.ratio[job] = row, <double>row.late_rate / <double>max(row.duration, 1)
            self.last_end = max(self.last_end, row.latest + row.duration)
            at, self.twins[job] = job, 0
            while at and self.job[self.by_release[at - 1]].release > row.release:
                self.by_release[at] = self.by_release[at - 1]
                at -= 1
            self.by_release[at] = job
            for other in range(job):
                if self.job[other].duration == row.duration:
                    self.twins[job] |= bit(other)
        for job in range(self.count):
            self.ranked &= (
                self.job[job].due <= self.job[job].release
                and self.job[job].late_fee == 0
                and self.job[job].latest + self.job[job].duration == self.last_end
            )
        return 0

    cdef uint64_t next_jobs(self, const Label* label) noexcept nogil:
        """The jobs worth running next.

        Never wait for a job while another would fit in the wait. With linear costs and one common last end, the
        best-ranked job left goes next if it is released, and a job never goes before a released better twin.
        """
        cdef uint64_t left = self.left_after(label), released = 0, worthwhile = 0, rest = left
        cdef int64_t first_end = INT64_MAX
        cdef int job
        if self.ranked and self.job[lowest_bit(left)].release <= label.time:
            return bit(lowest_bit(left))
        while rest:
            job = lowest_bit(rest)
            rest &= rest - 1
            released |= bit(job) if self.job[job].release <= label.time else 0
            first_end = min(first_end, max(label.time, self.job[job].release) + max(self.job[job].duration, 1))
        while left:
            job = lowest_bit(left)
            left &= left - 1
            if self.job[job].release < first_end and not (self.ranked and self.twins[job] & released):
                worthwhile |= bit(job)
        return worthwhile

    cdef inline uint64_t left_after(self, const Label* label) noexcept nogil:
        return ~label.done & (~(<uint64_t>0) >> (MOST - self.count))

    cdef int extend(self, int parent, int layer_begin) except -1 nogil:
        cdef Label label = self.label[parent]
        cdef uint64_t jobs = self.next_jobs(&label)
        cdef int64_t start, end, cost
        cdef int job
        self.label = <Label*>self.label_block.reserve((self.label_count + <size_t>MOST) * sizeof(Label))
        self.grow_table(layer_begin, self.label_count - layer_begin + MOST)
        while jobs:
            job = lowest_bit(jobs)
            jobs &= jobs - 1
            start = max(label.time, self.job[job].release)
            if start <= self.job[job].latest:
                end = start + self.job[job].duration
                cost = label.cost + cost_at(&self.job[job], start) + <int64_t>floor(self.surcharge(job, start, end))
                self.add(Label(label.done | bit(job), end, cost, 0, parent, job))
        return self.budget.spend(16 * self.count)

    cdef inline double surcharge(self, int job, int64_t start, int64_t end) noexcept nogil:
        """What the cutoff adds to the linear cost of the job's work from `start` to `end`."""
        if end <= self.cutoff:
            return 0
        start = max(start, self.cutoff)
        cdef double overdue = 0.5 * <double>(start + end - 2 * self.cutoff)
        return <double>(end - start) * (self.overdue_price[job] - self.ratio[job] * overdue)

    cdef inline size_t home(self, uint64_t done) noexcept nogil:
        return ((done ^ (done >> 32)) * 0x9E3779B97F4A7C15ULL >> 32) & self.cell_mask

    cdef int grow_table(self, int layer_begin, size_t entries) except -1 nogil:
        cdef size_t cell, size = self.cell_mask + 1
        cdef int index
        if size >= 2 * entries + 2:
            return 0
        while size < 4 * entries + 2:
            size *= 2
        self.cell, self.cell_mask = <int*>self.cell_block.reserve(size * sizeof(int)), size - 1
        memset(self.cell, 0, size * sizeof(int))
        for index in range(layer_begin, self.label_count):
            cell = self.home(self.label[index].done)
            while self.cell[cell]:
                cell = (cell + 1) & self.cell_mask
            self.cell[cell] = index
        return self.budget.spend(size)

    cdef void add(self, Label label) noexcept nogil:
        """Of two labels with the same jobs, one that ends no later and costs no more makes the other needless."""
        cdef size_t cell = self.home(label.done)
        cdef Label* rival
        while self.cell[cell]:
            rival = &self.label[self.cell[cell]]
            if rival.done == label.done:
                if rival.time <= label.time and rival.cost <= label.cost:
                    return
                if label.time <= rival.time and label.cost <= rival.cost:
                    rival[0] = label
                    return
            cell = (cell + 1) & self.cell_mask
        self.cell[cell], self.label[self.label_count] = self.label_count, label
        self.label_count += 1

    cdef int64_t keep_best(self, int begin, int64_t upper, int width) except -1 nogil:
        """Sorts the new layer by bound and cuts it to `width`. Returns the least bound that was cut."""
        cdef int index, kept = begin
        for index in range(begin, self.label_count):
            self.label[index].bound = self.bound(&self.label[index])
            self.label[kept] = self.label[index]
            kept += self.label[kept].bound < upper
            self.budget.spend(4 * self.count)
        if kept - begin > width or (kept > begin and not self.left_after(&self.label[begin])):
            qsort(self.label + begin, kept - begin, sizeof(Label), by_bound)
        self.label_count = min(kept, begin + width)
        return self.label[begin + width].bound if kept - begin > width else upper

    cdef int64_t bound(self, const Label* label) noexcept nogil:
        """Each job's cost at its earliest start, plus the mean-busy-time delay among the jobs that are then late."""
        cdef int64_t todo[MOST]
        cdef int64_t start, piece, total = label.cost, now = label.time, busy_until = label.time
        cdef uint64_t waiting = 0
        cdef double delay = 0
        cdef const Job* job
        cdef int index, arriving, running
        for index in range(self.count + 1):
            start = INT64_MAX
            if index < self.count:
                arriving = self.by_release[index]
                if label.done & bit(arriving):
                    continue
                start = max(label.time, self.job[arriving].release)
            while waiting and now < start:
                running = lowest_bit(waiting)
                job, piece = &self.job[running], min(todo[running], start - now)
                delay += self.ratio[running] * <double>piece * <double>(
                    now - max(label.time, job.release) - (job.duration - todo[running])
                ) + self.surcharge(running, now, now + piece)
                now, todo[running] = now + piece, todo[running] - piece
                waiting &= waiting - (todo[running] == 0)
            if index < self.count:
                job, now = &self.job[arriving], start
                if start > job.latest:
                    return INT64_MAX
                total += cost_at(job, start)
                busy_until = max(busy_until, start) + job.duration
                if start >= job.due and job.duration:
                    waiting, todo[arriving] = waiting | bit(arriving), job.duration
        return total + <int64_t>ceil(delay - 1e-13 * fabs(delay)) if busy_until <= self.last_end else INT64_MAX
