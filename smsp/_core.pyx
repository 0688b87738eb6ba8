"""The time-indexed relaxation: H(t) with its path, the backward pass and the fixing test.

With a price on each job's "starts once", what remains is a shortest path over time, whose arcs are idle units and
(job, start) pairs. Among jobs of one duration the cheapest arc at a time does not depend on H, so that minimum and
the fixing test are flat vector loops, and the recursion itself sees one arc for each distinct duration. Every loop
covers only the span from a job's first surviving start to its last.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

from smsp._budget cimport Budget
from smsp._jobs cimport Job, Jobs
from smsp._wide cimport wide_void

import numpy as np

# The recursion settles this many times at once for arcs too long to start and end among them.
# Arrays over time have as many spare cells at each end.
cdef enum:
    LANES = 8


# A job's surviving starts, all within first..last, and what each costs with the job's multiplier added.
cdef struct Arcs:
    int first
    int last
    int duration
    uint8_t* alive
    const double* table
    double due
    double late_rate
    double early_rate
    double late_fee
    double multiplier


# The jobs of one duration, `arcs[begin:end]`, and their cheapest arc at each start in first..last.
cdef struct Group:
    int begin
    int end
    int duration
    int first
    int last
    double* cheapest


cdef inline double length(const Arcs* arcs, int start) noexcept nogil:
    if arcs.table != NULL:
        return arcs.table[start] + arcs.multiplier
    cdef double late = start - arcs.due
    if arcs.early_rate == 0 and arcs.late_fee == 0:
        return arcs.late_rate * max(late, 0.0) + arcs.multiplier
    return (arcs.late_rate * late + arcs.late_fee if late > 0 else arcs.early_rate * -late) + arcs.multiplier


cdef wide_void lower_to(double* cheapest, Arcs arcs) noexcept nogil:
    cdef int start
    cdef double arc
    for start in range(arcs.first, arcs.last + 1):
        arc = length(&arcs, start)
        cheapest[start] = min(cheapest[start], arc + (0.0 if arcs.alive[start] else INFINITY))


cdef wide_void keep_within(
    double limit, Arcs arcs, const double* before, const double* after, int64_t* survivors
) noexcept nogil:
    """The fixing test: an arc survives if the shortest path through it is within the limit."""
    cdef int start, count = 0
    cdef uint8_t keep
    for start in range(arcs.first, arcs.last + 1):
        keep = arcs.alive[start] & (before[start] + length(&arcs, start) + after[start] <= limit)
        arcs.alive[start] = keep
        count += keep
    survivors[0] += count


cdef wide_void sweep_forward(
    double* shortest, const double* instant, int end, const Group* groups, int short_count, int count
) noexcept nogil:
    """H(t) for t up to `end`. The first `short_count` groups are shorter than LANES."""
    cdef double best[LANES]
    cdef double value = 0
    cdef int step, block, lane, index, start
    for step in range(end // LANES + 1):
        block = step * LANES
        for lane in range(LANES):
            best[lane] = INFINITY
        for index in range(short_count, count):
            start = block - groups[index].duration
            if groups[index].first - LANES < start <= groups[index].last:
                for lane in range(LANES):
                    best[lane] = min(best[lane], shortest[start + lane] + groups[index].cheapest[start + lane])
        for lane in range(LANES):
            for index in range(short_count - 1, -1, -1):
                start = block + lane - groups[index].duration
                if groups[index].first <= start <= groups[index].last:
                    best[lane] = min(best[lane], shortest[start] + groups[index].cheapest[start])
            value = min(value, best[lane]) + instant[block + lane]
            shortest[block + lane] = value


cdef wide_void sweep_backward(
    double* shortest, double* onward, const double* instant, int end, const Group* groups, int short_count, int count
) noexcept nogil:
    """B(t) for t up to `end`. `onward` is B(t) without the jobs of no duration at t."""
    cdef double best[LANES]
    cdef double value = 0
    cdef int step, block, lane, index, start
    for step in range(end // LANES, -1, -1):
        block = step * LANES
        for lane in range(LANES):
            best[lane] = INFINITY
        for index in range(short_count, count):
            if groups[index].first - LANES < block <= groups[index].last:
                start = block + groups[index].duration
                for lane in range(LANES):
                    best[lane] = min(best[lane], shortest[start + lane] + groups[index].cheapest[block + lane])
        for lane in range(LANES - 1, -1, -1):
            start = block + lane
            for index in range(short_count - 1, -1, -1):
                if groups[index].first <= start <= groups[index].last:
                    best[lane] = min(
                        best[lane], shortest[start + groups[index].duration] + groups[index].cheapest[start]
                    )
            onward[start] = min(value, best[lane])
            value = onward[start] + instant[start]
            shortest[start] = value


@cython.final
@cython.no_gc_clear
cdef class TimeGraph:
    """All buffers are allocated here, once. A pass takes O(surviving spans + horizon x distinct durations)."""

    cdef readonly object counts, starts
    cdef readonly int64_t size
    cdef Budget budget
    cdef double claimed
    cdef object problem, buffers, masks
    cdef int64_t[::1] count_of, start_of
    cdef const int64_t[::1] job_of
    cdef Arcs* arcs
    cdef Group* groups
    cdef int job_count, instant_count, group_count, short_count, end
    cdef double* forward
    cdef double* backward
    cdef double* onward
    # What the jobs of no duration add to a path through each time.
    cdef double* instant

    @staticmethod
    def bytes_needed(problem):
        rows = len(np.unique(problem.duration)) + 4 + (0 if problem.table is None else len(problem))
        return (problem.horizon + 3.0 * LANES) * (8 * rows + len(problem))

    def __init__(self, problem, Budget budget):
        cdef double needed = TimeGraph.bytes_needed(problem)
        if problem.horizon >= 2**30:
            raise MemoryError
        budget.claim(needed)
        self.problem, self.budget, self.claimed, self.buffers = problem, budget, needed, []
        self.job_count, self.size = len(problem), problem.variables
        self.count_of = self.counts = np.zeros(self.job_count, dtype=np.int64)
        self.start_of = self.starts = np.zeros(self.job_count, dtype=np.int64)
        self.job_of = np.argsort(problem.duration, kind="stable").astype(np.int64)
        self.forward, self.backward = self.new_row(), self.new_row()
        self.onward, self.instant = self.new_row(), self.new_row()
        self.arcs = <Arcs*>self.allocate(self.job_count * sizeof(Arcs))
        self.groups = <Group*>self.allocate(self.job_count * sizeof(Group))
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
        return <double*>self.allocate((self.problem.horizon + 3 * LANES) * sizeof(double)) + LANES

    cdef int add_arcs(self, Jobs jobs) except -1:
        self.masks = np.zeros((self.job_count, self.problem.horizon + 1), dtype=np.uint8)
        cdef uint8_t[:, ::1] masks = self.masks
        cdef const Job* job
        cdef double* table = NULL
        cdef int index, start
        for index in range(self.job_count):
            job = &jobs.job[self.job_of[index]]
            self.masks[self.job_of[index], job.release:job.latest + 1] = 1
            if job.table != NULL:
                table = self.new_row()
                for start in range(job.release, job.latest + 1):
                    table[start] = job.table[start]
            self.arcs[index] = Arcs(
                job.release, job.latest, job.duration, &masks[self.job_of[index], 0], table,
                job.due, job.late_rate, job.early_rate, job.late_fee, 0
            )
            self.budget.spend(self.problem.horizon)
        return 0

    cdef int add_groups(self) except -1:
        cdef int index, duration
        for index in range(self.job_count):
            duration = self.arcs[index].duration
            if duration == 0:
                self.instant_count += 1
            elif self.group_count and self.groups[self.group_count - 1].duration == duration:
                self.groups[self.group_count - 1].end += 1
            else:
                self.groups[self.group_count] = Group(index, index + 1, duration, 0, 0, self.new_row())
                self.group_count += 1
                self.short_count += duration < LANES
        return 0

    def shortest_path(self, const double[::1] multipliers):
        """Returns H(T). Sets `counts` to how often each job is on the path, and `starts` to its first start there."""
        cdef int index
        with nogil:
            self.end = 0
            for index in range(self.job_count):
                self.arcs[index].multiplier = multipliers[self.job_of[index]]
                self.end = max(self.end, self.arcs[index].last + self.arcs[index].duration)
            for index in range(self.group_count):
                self.price_group(&self.groups[index])
            self.price_instants()
            sweep_forward(self.forward, self.instant, self.end, self.groups, self.short_count, self.group_count)
            self.trace_path()
        return self.forward[self.end] if self.size else INFINITY

    def fix(self, double limit):
        """Removes each arc on no path within `limit`, under the last multipliers. `size` is 0 once a job has none."""
        cdef int index
        cdef int64_t survivors = 0
        cdef bint stranded = False
        cdef Arcs* arcs
        with nogil:
            sweep_backward(
                self.backward, self.onward, self.instant, self.end, self.groups, self.short_count, self.group_count
            )
            for index in range(self.job_count):
                arcs = &self.arcs[index]
                if arcs.duration:
                    keep_within(limit, arcs[0], self.forward, self.backward + arcs.duration, &survivors)
                else:
                    survivors += self.keep_instants_within(limit, arcs)
                trim(arcs)
                stranded |= arcs.first > arcs.last
                self.budget.spend((arcs.last - arcs.first) // 4)
        self.size = 0 if stranded else survivors

    def survivors(self):
        """A (job, start) matrix that is true for each variable not yet fixed."""
        return self.masks.view(bool)

    def paths(self):
        """H(t) as of the last `shortest_path`, and B(t) as of the last `fix`."""
        return np.array(<double[:self.end + 1]>self.forward), np.array(<double[:self.end + 1]>self.backward)

    cdef int price_group(self, Group* group) except -1 nogil:
        cdef int index, start
        group.first, group.last = self.end + 2 * LANES, -2 * LANES
        for index in range(group.begin, group.end):
            if self.arcs[index].first <= self.arcs[index].last:
                group.first = min(group.first, self.arcs[index].first)
                group.last = max(group.last, self.arcs[index].last)
        for start in range(group.first - LANES, group.last + LANES):
            group.cheapest[start] = INFINITY
        for index in range(group.begin, group.end):
            lower_to(group.cheapest, self.arcs[index])
            self.budget.spend((self.arcs[index].last - self.arcs[index].first) // 4)
        return 0

    cdef void price_instants(self) noexcept nogil:
        cdef int index, start
        if self.instant_count:
            for start in range(self.end + LANES):
                self.instant[start] = 0
        for index in range(self.instant_count):
            for start in range(self.arcs[index].first, self.arcs[index].last + 1):
                if self.arcs[index].alive[start]:
                    self.instant[start] += min(length(&self.arcs[index], start), 0.0)

    cdef int64_t keep_instants_within(self, double limit, Arcs* arcs) noexcept nogil:
        cdef int start
        cdef int64_t count = 0
        for start in range(arcs.first, arcs.last + 1):
            # A negative length is already part of H.
            arcs.alive[start] &= self.forward[start] + max(length(arcs, start), 0.0) + self.onward[start] <= limit
            count += arcs.alive[start]
        return count

    cdef void trace_path(self) noexcept nogil:
        """Walks back from the end, repeating the forward sums to see which arc gave each H(t)."""
        cdef int index, time = self.end
        self.count_of[:] = 0
        while time >= 0:
            for index in range(self.instant_count):
                if is_alive(&self.arcs[index], time) and length(&self.arcs[index], time) < 0:
                    self.visit(index, time)
            if time == 0 or self.forward[time - 1] + self.instant[time] == self.forward[time]:
                time -= 1
            else:
                time = self.visit_job_ending_at(time)

    cdef int visit_job_ending_at(self, int time) noexcept nogil:
        cdef const Group* group
        cdef int index, start
        for index in range(self.group_count):
            group = &self.groups[index]
            start = time - group.duration
            if (
                group.first <= start <= group.last
                and self.forward[start] + group.cheapest[start] + self.instant[time] == self.forward[time]
            ):
                break
        for index in range(group.begin, group.end):
            if is_alive(&self.arcs[index], start) and length(&self.arcs[index], start) == group.cheapest[start]:
                self.visit(index, start)
                break
        return start

    cdef inline void visit(self, int index, int start) noexcept nogil:
        self.count_of[self.job_of[index]] += 1
        self.start_of[self.job_of[index]] = start


cdef inline bint is_alive(const Arcs* arcs, int start) noexcept nogil:
    return arcs.first <= start <= arcs.last and arcs.alive[start]


cdef inline void trim(Arcs* arcs) noexcept nogil:
    while arcs.first <= arcs.last and not arcs.alive[arcs.first]:
        arcs.first += 1
    while arcs.first <= arcs.last and not arcs.alive[arcs.last]:
        arcs.last -= 1
