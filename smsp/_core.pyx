"""The time-indexed relaxation: H(t) with its path, the backward pass and the fixing test.

With a price on each job's "starts once", what remains is a shortest path over time, whose arcs are idle units and
(job, start) pairs. Among jobs of one duration the cheapest arc at a time does not depend on H, so that minimum and
the fixing test are flat vector loops, and the recursion itself sees one arc for each distinct duration. A variable
is one bit, and the loops skip every word of 64 whose variables are all fixed.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint64_t

from smsp._budget cimport Budget
from smsp._jobs cimport Job, Jobs
from smsp._wide cimport count_bits, wide_void

import numpy as np

cdef enum:
    WORD = 64
    # Arcs at least this long are relaxed several times at once, as none of them starts and ends among those times.
    BLOCK = 8
    # The recursions look at the limits after this many times.
    STRETCH = 4096

cdef uint64_t BIT[WORD]
cdef double LANE[WORD]
BIT[:] = [2 ** int(lane) for lane in range(WORD)]
LANE[:] = list(range(WORD))


# A job's surviving starts, all in the words begin..end-1 of `alive`, and their costs.
cdef struct Arcs:
    int begin
    int end
    int duration
    uint64_t* alive
    const double* table
    double due
    double late_rate
    double early_rate
    double late_fee
    double multiplier


# The jobs of one duration and their cheapest arc at each start in begin..end-1.
# `stride` is the largest power of two within the duration.
cdef struct Group:
    int first_job
    int job_count
    int duration
    int stride
    int begin
    int end
    double* cheapest


# What both recursions read. The groups come by duration, and the first `short_count` are shorter than BLOCK.
# `instant` is what the jobs of no duration add to a path through each time, up to `end`.
cdef struct Sweep:
    Group* groups
    int short_count
    int count
    int end
    double* instant


cdef inline double length(const Arcs* arcs, int word, int lane) noexcept nogil:
    if arcs.table != NULL:
        return arcs.table[word * WORD + lane] + arcs.multiplier
    cdef double late = (word * WORD - arcs.due) + LANE[lane]
    if arcs.early_rate == 0 and arcs.late_fee == 0:
        return arcs.late_rate * (late if late > 0 else 0.0) + arcs.multiplier
    return (arcs.late_rate * late + arcs.late_fee if late > 0 else arcs.early_rate * -late) + arcs.multiplier


cdef inline bint is_alive(const Arcs* arcs, int start) noexcept nogil:
    return arcs.alive[start // WORD] >> (start % WORD) & 1


cdef inline double length_at(const Arcs* arcs, int start) noexcept nogil:
    """Infinite for a fixed variable."""
    return length(arcs, start // WORD, start % WORD) if is_alive(arcs, start) else INFINITY


cdef wide_void lower_to(double* cheapest, Arcs arcs) noexcept nogil:
    cdef int word, lane
    cdef uint64_t alive
    cdef double arc
    cdef double* cell
    for word in range(arcs.begin, arcs.end):
        alive, cell = arcs.alive[word], cheapest + word * WORD
        if ~alive == 0:
            for lane in range(WORD):
                cell[lane] = min(cell[lane], length(&arcs, word, lane))
        elif alive:
            for lane in range(WORD):
                arc = length(&arcs, word, lane)
                cell[lane] = min(cell[lane], arc + (0.0 if alive & BIT[lane] else INFINITY))


cdef wide_void keep_within(double limit, Arcs arcs, const double* before, const double* after) noexcept nogil:
    """The fixing test: an arc survives if the shortest path through it is within the limit."""
    cdef int word, lane
    cdef uint64_t keep, bit
    for word in range(arcs.begin, arcs.end):
        if arcs.alive[word]:
            keep = 0
            for lane in range(WORD):
                bit = BIT[lane]
                keep |= (
                    bit if before[word * WORD + lane] + length(&arcs, word, lane) + after[word * WORD + lane] <= limit
                    else 0
                )
            arcs.alive[word] &= keep


cdef inline void relax(double* target, const double* source, const Group* group, int begin, int end) noexcept nogil:
    cdef const double* cheapest = group.cheapest
    cdef int start
    for start in range(max(begin, group.begin), min(end, group.end)):
        target[start] = min(target[start], source[start] + cheapest[start])


cdef wide_void sweep_forward(Sweep sweep, double* shortest, int first, int last) noexcept nogil:
    """H(t) for t from `first` to `last`. Later cells must start out infinite."""
    cdef const Group* group
    cdef double best, value = shortest[first - 1] if first else 0
    cdef int time, index, start
    for time in range(first, last + 1):
        if time % BLOCK == 0:
            for index in range(sweep.short_count, sweep.count):
                group = &sweep.groups[index]
                if time & (group.stride - 1):
                    break
                start = time - group.duration
                relax(shortest + group.duration, shortest, group, start, start + group.stride)
        best = shortest[time]
        for index in range(sweep.short_count - 1, -1, -1):
            group = &sweep.groups[index]
            start = time - group.duration
            if group.begin <= start < group.end:
                best = min(best, shortest[start] + group.cheapest[start])
        value = min(value, best) + sweep.instant[time]
        shortest[time] = value


cdef wide_void sweep_backward(Sweep sweep, double* shortest, double* onward, int first, int last) noexcept nogil:
    """B(t) for t from `last` down to `first`. `onward` starts out infinite, and becomes B(t) less `instant[t]`."""
    cdef const Group* group
    cdef double best, value = shortest[last + 1] if last < sweep.end else 0
    cdef int time, index
    for time in range(last, first - 1, -1):
        if (time + 1) % BLOCK == 0:
            for index in range(sweep.short_count, sweep.count):
                group = &sweep.groups[index]
                if (time + 1) & (group.stride - 1):
                    break
                relax(onward, shortest + group.duration, group, time + 1 - group.stride, time + 1)
        best = onward[time]
        for index in range(sweep.short_count - 1, -1, -1):
            group = &sweep.groups[index]
            if group.begin <= time < group.end:
                best = min(best, shortest[time + group.duration] + group.cheapest[time])
        onward[time] = min(value, best)
        value = onward[time] + sweep.instant[time]
        shortest[time] = value


@cython.final
@cython.no_gc_clear
cdef class TimeGraph:
    """All buffers are allocated here, once. A pass takes O(surviving variables + horizon x distinct durations)."""

    cdef readonly object counts, starts
    cdef readonly int64_t size
    cdef Budget budget
    cdef double claimed
    cdef object buffers
    cdef uint64_t[:, ::1] alive
    cdef int64_t[::1] count_of, start_of
    cdef const int64_t[::1] job_of
    cdef Arcs* arcs
    cdef Sweep sweep
    cdef int job_count, instant_count, horizon
    cdef double* forward
    cdef double* backward
    cdef double* onward

    @staticmethod
    def bytes_needed(problem):
        """Includes the matrix that `survivors` returns."""
        rows = len(np.unique(problem.duration)) + 4 + (0 if problem.table is None else len(problem))
        return (problem.horizon + 2.0 * WORD) * (8 * rows + 1.25 * len(problem))

    def __init__(self, problem, Budget budget):
        cdef double needed = TimeGraph.bytes_needed(problem)
        if problem.horizon >= 2**30:
            raise MemoryError
        budget.claim(needed)
        self.budget, self.claimed, self.buffers = budget, needed, []
        self.job_count, self.size, self.horizon = len(problem), problem.variables, problem.horizon
        self.count_of = self.counts = np.zeros(self.job_count, dtype=np.int64)
        self.start_of = self.starts = np.zeros(self.job_count, dtype=np.int64)
        self.job_of = np.argsort(problem.duration, kind="stable").astype(np.int64)
        self.forward, self.backward = self.new_row(), self.new_row()
        self.onward, self.sweep.instant = self.new_row(), self.new_row()
        self.alive = np.zeros((self.job_count, self.horizon // WORD + 1), dtype=np.uint64)
        self.arcs = <Arcs*>self.allocate(self.job_count * sizeof(Arcs))
        self.sweep.groups = <Group*>self.allocate(self.job_count * sizeof(Group))
        self.add_arcs(Jobs(problem))
        self.add_groups()

    def __dealloc__(self):
        if self.budget is not None:
            self.budget.release(self.claimed)

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        cdef double[::1] cells = np.zeros(size // sizeof(double) + 1)
        self.buffers.append(cells)
        return &cells[0]

    cdef double* new_row(self) except NULL:
        return <double*>self.allocate((self.horizon + 2 * WORD) * sizeof(double))

    cdef int add_arcs(self, Jobs jobs) except -1:
        cdef const Job* job
        cdef double* table = NULL
        cdef uint64_t* alive
        cdef int index, start
        for index in range(self.job_count):
            job, alive = &jobs.job[self.job_of[index]], &self.alive[self.job_of[index], 0]
            start = job.release
            while start <= job.latest:
                if start % WORD == 0 and start + WORD <= job.latest:
                    alive[start // WORD] = ~(<uint64_t>0)
                    start += WORD
                else:
                    alive[start // WORD] |= BIT[start % WORD]
                    start += 1
            if job.table != NULL:
                table = self.new_row()
                for start in range(job.release, job.latest + 1):
                    table[start] = job.table[start]
            self.arcs[index] = Arcs(
                job.release // WORD, job.latest // WORD + 1, job.duration, alive, table,
                job.due, job.late_rate, job.early_rate, job.late_fee, 0
            )
            self.budget.spend(self.horizon // WORD)
        return 0

    cdef int add_groups(self) except -1:
        cdef int index, duration
        for index in range(self.job_count):
            duration = self.arcs[index].duration
            if duration == 0:
                self.instant_count += 1
            elif self.sweep.count and self.sweep.groups[self.sweep.count - 1].duration == duration:
                self.sweep.groups[self.sweep.count - 1].job_count += 1
            else:
                stride = 1 << (int(duration).bit_length() - 1)
                self.sweep.groups[self.sweep.count] = Group(index, 1, duration, stride, 0, 0, self.new_row())
                self.sweep.count += 1
                self.sweep.short_count += duration < BLOCK
        return 0

    def shortest_path(self, const double[::1] multipliers):
        """Returns H(T). Sets `counts` to how often each job is on the path, and `starts` to its first start there."""
        cdef int index
        with nogil:
            self.sweep.end = 0
            for index in range(self.job_count):
                self.arcs[index].multiplier = multipliers[self.job_of[index]]
                self.sweep.end = max(self.sweep.end, self.arcs[index].end * WORD + self.arcs[index].duration)
            self.sweep.end = min(self.sweep.end, self.horizon)
            for index in range(self.sweep.count):
                self.price_group(&self.sweep.groups[index])
            self.price_instants()
            self.find_forward()
            self.trace_path()
        return self.forward[self.sweep.end] if self.size else INFINITY

    def fix(self, double limit):
        """Removes each arc on no path within `limit`, under the last multipliers. `size` is 0 once a job has none."""
        cdef int index
        cdef int64_t survivors = 0
        cdef bint stranded = False
        cdef Arcs* arcs
        with nogil:
            self.find_backward()
            for index in range(self.job_count):
                arcs = &self.arcs[index]
                if arcs.duration:
                    keep_within(limit, arcs[0], self.forward, self.backward + arcs.duration)
                else:
                    self.keep_instants_within(limit, arcs)
                survivors += trim(arcs)
                stranded |= arcs.begin >= arcs.end
                self.budget.spend(16 * (arcs.end - arcs.begin))
        self.size = 0 if stranded else survivors

    def survivors(self, int step=1):
        """A (job, start) matrix, at every `step`-th time, that is true for each variable not yet fixed."""
        cdef uint8_t[:, ::1] cells = np.zeros((self.job_count, self.horizon // step + 1), dtype=np.uint8)
        cdef int index, column
        cdef const Arcs* arcs
        with nogil:
            for index in range(self.job_count):
                arcs = &self.arcs[index]
                for column in range(arcs.begin * WORD // step, min(arcs.end * WORD - 1, self.horizon) // step + 1):
                    cells[self.job_of[index], column] = is_alive(arcs, column * step)
        return np.asarray(cells).view(bool)

    def nodes(self, const int64_t[::1] jobs):
        """After `fix`: each survivor's job and end, by end and then as in `jobs`; B there; and B at each time."""
        cdef const int64_t[::1] index_of = np.argsort(self.job_of).astype(np.int64)
        cdef int64_t[::1] job = np.empty(self.size, dtype=np.int64), end = np.empty(self.size, dtype=np.int64)
        cdef int64_t count = 0
        cdef int time, place, start
        cdef const Arcs* arcs
        with nogil:
            for time in range(self.sweep.end + 1 if self.size else 0):
                for place in range(self.job_count):
                    arcs = &self.arcs[index_of[jobs[place]]]
                    start = time - arcs.duration
                    if start >= 0 and is_alive(arcs, start):
                        job[count], end[count] = jobs[place], time
                        count += 1
                self.budget.spend(self.job_count)
        after = self.paths()[1]
        return np.asarray(job), np.asarray(end), after[end], after

    def paths(self):
        """H(t) as of the last `shortest_path`, and B(t) as of the last `fix`."""
        return np.array(<double[:self.sweep.end + 1]>self.forward), np.array(<double[:self.sweep.end + 1]>self.backward)

    cdef int find_forward(self) except -1 nogil:
        cdef int time, stretch
        for time in range(self.sweep.end + 1):
            self.forward[time] = INFINITY
        for stretch in range(self.sweep.end // STRETCH + 1):
            sweep_forward(self.sweep, self.forward, stretch * STRETCH, min((stretch + 1) * STRETCH - 1, self.sweep.end))
            self.budget.spend(<int64_t>STRETCH * self.sweep.count // 4)
        return 0

    cdef int find_backward(self) except -1 nogil:
        cdef int time, stretch
        for time in range(self.sweep.end + 1):
            self.onward[time] = INFINITY
        for stretch in range(self.sweep.end // STRETCH, -1, -1):
            time = min((stretch + 1) * STRETCH - 1, self.sweep.end)
            sweep_backward(self.sweep, self.backward, self.onward, stretch * STRETCH, time)
            self.budget.spend(<int64_t>STRETCH * self.sweep.count // 4)
        return 0

    cdef int price_group(self, Group* group) except -1 nogil:
        cdef Arcs* arcs = self.arcs + group.first_job
        cdef int index, start, begin = self.sweep.end, end = 0
        for index in range(group.job_count):
            if arcs[index].begin < arcs[index].end:
                begin, end = min(begin, arcs[index].begin * WORD), max(end, arcs[index].end * WORD)
        for start in range(begin, end):
            group.cheapest[start] = INFINITY
        for index in range(group.job_count):
            lower_to(group.cheapest, arcs[index])
            self.budget.spend(16 * (arcs[index].end - arcs[index].begin))
        group.begin, group.end = begin, min(end, self.sweep.end + 1 - group.duration)
        return 0

    cdef void price_instants(self) noexcept nogil:
        cdef int index, start
        if self.instant_count:
            for start in range(self.sweep.end + 1):
                self.sweep.instant[start] = 0
                for index in range(self.instant_count):
                    self.sweep.instant[start] += min(length_at(&self.arcs[index], start), 0.0)

    cdef void keep_instants_within(self, double limit, Arcs* arcs) noexcept nogil:
        cdef int start
        for start in range(self.sweep.end + 1):
            # A negative length is already part of H.
            if not self.forward[start] + max(length_at(arcs, start), 0.0) + self.onward[start] <= limit:
                arcs.alive[start // WORD] &= ~BIT[start % WORD]

    cdef void trace_path(self) noexcept nogil:
        """Walks back from the end, repeating the forward sums to see which arc gave each H(t)."""
        cdef int index, time = self.sweep.end
        self.count_of[:] = 0
        while time >= 0:
            for index in range(self.instant_count):
                if length_at(&self.arcs[index], time) < 0:
                    self.visit(index, time)
            if time == 0 or self.forward[time - 1] + self.sweep.instant[time] == self.forward[time]:
                time -= 1
            else:
                time = self.visit_job_ending_at(time)

    cdef int visit_job_ending_at(self, int time) noexcept nogil:
        cdef const Group* group = self.sweep.groups
        cdef int index, start = 0
        for index in range(self.sweep.count):
            group = &self.sweep.groups[index]
            start = time - group.duration
            if (
                group.begin <= start < group.end
                and self.forward[start] + group.cheapest[start] + self.sweep.instant[time] == self.forward[time]
            ):
                break
        for index in range(group.first_job, group.first_job + group.job_count):
            if length_at(&self.arcs[index], start) == group.cheapest[start]:
                self.visit(index, start)
                break
        return start

    cdef inline void visit(self, int index, int start) noexcept nogil:
        self.count_of[self.job_of[index]] += 1
        self.start_of[self.job_of[index]] = start


cdef inline int64_t trim(Arcs* arcs) noexcept nogil:
    """Drops empty words from both ends, and counts the survivors."""
    cdef int64_t count = 0
    cdef int word
    while arcs.begin < arcs.end and not arcs.alive[arcs.begin]:
        arcs.begin += 1
    while arcs.begin < arcs.end and not arcs.alive[arcs.end - 1]:
        arcs.end -= 1
    for word in range(arcs.begin, arcs.end):
        count += count_bits(arcs.alive[word])
    return count
