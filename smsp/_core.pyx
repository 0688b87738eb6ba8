"""The time-indexed relaxation: H(t) with its path, the backward pass and the fixing test.

With a price on each job's "starts once", what remains is a shortest path over time, whose arcs are idle units and
(job, start) pairs. A variable is one bit, and the passes take time a word of 64 starts at a time, skipping each job
whose word is all fixed. Among jobs of one duration the cheapest arc at a time does not depend on H, so that minimum
and the fixing test are flat vector loops, and the recursion itself sees one arc for each distinct duration.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t

from smsp._problem.jobs cimport Job, Jobs, closed_by, cost_at, is_optional, priced_unit, spans_break
from smsp._runtime.budget cimport STRETCH, Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport BIT, count_bits, wide_void

import numpy as np

cdef enum:
    WORD = 64
    # Arcs at least this long are relaxed several starts at once, as none of them starts and ends among those.
    BLOCK = 8

# Times are C integers, with room for a duration on top.
MAX_HORIZON = 2**30

cdef double LANE[WORD]
LANE[:] = list(range(WORD))


# What a job's arcs cost. `stride` is the largest power of two within its duration and a word.
cdef struct Arcs:
    int job
    int duration
    int stride
    bint is_optional
    int64_t survivors
    const double* table
    # With breaks: the closed time that each start adds to the job's lateness. Otherwise NULL.
    const double* closed
    double due
    double due_span
    double late_rate
    double early_rate
    double late_fee
    double multiplier


# A line over time, by its values at both ends of a word.
cdef struct Line:
    double first
    double last


# The cheapest arc of one duration at each start of the word in hand.
cdef struct Group:
    int duration
    int stride
    double cheapest[WORD]


# `arcs` is sorted by duration, and `alive[word * job_count + index]` holds the bits of `arcs[index]`. A word's row
# of `listed` holds the indexes with any bit left, and its row of `useful` those that may be cheapest. -1 ends a row.
# Arrays over time have spare cells for the arcs of a last word that reach past the horizon.
cdef struct Network:
    int job_count
    # No surviving arc ends after this.
    int end
    Arcs* arcs
    uint64_t* alive
    int* listed
    int* useful
    double* forward
    double* backward
    # What the jobs of no duration add to a path through each time, and B(t) without that.
    double* instant
    double* onward
    # By word: a line that is nowhere below B(t), in that word or the next.
    Line* roofs
    # Of the word in hand. The first `short_count` groups are shorter than BLOCK.
    Group* groups
    int group_count
    int short_count
    # The longest duration that fixing left in it, or -1.
    int longest


cdef inline bint is_late(const Arcs* arcs, int word) noexcept nogil:
    """Throughout the word, as a job always is with linear costs."""
    return word * WORD >= arcs.due + (arcs.late_fee != 0)


cdef inline double opening(const Arcs* arcs) noexcept nogil:
    return arcs.due - arcs.due_span


cdef inline bint is_straight(const Arcs* arcs, int word) noexcept nogil:
    """The fast case: the job's cost does not bend in the word.

    Nor does it fall below half of its first value. A line loses digits as it nears 0, and no margin allows for that.
    """
    cdef double reach = WORD - 1.0 if arcs.early_rate == 0 else 2.0 * WORD
    return arcs.table == NULL and arcs.closed == NULL and (is_late(arcs, word) or word * WORD <= opening(arcs) - reach)


cdef inline double straight_rate(const Arcs* arcs, int word) noexcept nogil:
    return arcs.late_rate if is_late(arcs, word) else -arcs.early_rate


cdef inline double straight_base(const Arcs* arcs, int word) noexcept nogil:
    cdef double fee = arcs.late_fee if is_late(arcs, word) else 0
    cdef double origin = arcs.due if is_late(arcs, word) else opening(arcs)
    return straight_rate(arcs, word) * (word * WORD - origin) + fee + arcs.multiplier


cdef inline double bent_length(const Arcs* arcs, int word, int lane) noexcept nogil:
    if arcs.table != NULL:
        return arcs.table[word * WORD + lane] + arcs.multiplier
    cdef double late = (word * WORD - arcs.due) + LANE[lane]
    if arcs.closed != NULL:
        late += arcs.closed[word * WORD + lane]
    cdef double early = max(-arcs.due_span - late, 0.0)
    return (arcs.late_rate * late + arcs.late_fee if late > 0 else arcs.early_rate * early) + arcs.multiplier


cdef inline double length(const Arcs* arcs, int word, int lane) noexcept nogil:
    if is_straight(arcs, word):
        return straight_base(arcs, word) + straight_rate(arcs, word) * LANE[lane]
    return bent_length(arcs, word, lane)


cdef wide_void lower_to(double* cheapest, const Arcs* source, int word, uint64_t alive) noexcept nogil:
    cdef Arcs arcs = source[0]
    cdef double arc
    cdef int lane
    for lane in range(WORD):
        arc = length(&arcs, word, lane)
        cheapest[lane] = min(cheapest[lane], arc + (0.0 if alive & BIT[lane] else INFINITY))


cdef inline Line line_of(const Arcs* arcs, int word) noexcept nogil:
    cdef double first = straight_base(arcs, word)
    return Line(first, first + straight_rate(arcs, word) * (WORD - 1))


cdef inline int lowest_line(const Network* net, const int* row, const uint64_t* alive, int word) noexcept nogil:
    """Among the row's first duration, the job that is straight, all alive and lowest in mid-word. -1 if none is."""
    cdef int duration = net.arcs[row[0]].duration, lowest = -1
    cdef double height, least = INFINITY
    cdef const Arcs* arcs
    while row[0] >= 0 and net.arcs[row[0]].duration == duration:
        arcs = &net.arcs[row[0]]
        height = straight_base(arcs, word) + straight_rate(arcs, word) * (WORD // 2)
        height += 0.0 if is_straight(arcs, word) & (~alive[row[0]] == 0) else INFINITY
        lowest = row[0] if height < least else lowest
        least = min(least, height)
        row += 1
    return lowest


cdef inline Line open_group(Network* net, const Arcs* arcs, int lowest, int word) noexcept nogil:
    """Starts the group of a new duration from its lowest line, which it returns."""
    cdef Group* group = &net.groups[net.group_count]
    cdef Line line = line_of(&net.arcs[lowest], word) if lowest >= 0 else Line(INFINITY, INFINITY)
    cdef double rate = straight_rate(&net.arcs[lowest], word) if lowest >= 0 else 0
    cdef int lane
    group.duration, group.stride = arcs.duration, arcs.stride
    net.group_count += 1
    net.short_count += arcs.duration < BLOCK
    for lane in range(WORD):
        group.cheapest[lane] = line.first + rate * LANE[lane]
    return line


cdef inline int* row_of(int* rows, const Network* net, int word) noexcept nogil:
    return rows + <int64_t>word * (net.job_count + 1)


cdef wide_void price_word(Network* net, int word, int* rows) noexcept nogil:
    """Fills `groups`, `instant` and `useful` for one word, from its row of `listed` or `useful`."""
    cdef const int* source = row_of(rows, net, word)
    cdef int* useful = row_of(net.useful, net, word)
    cdef const uint64_t* alive = net.alive + <int64_t>word * net.job_count
    cdef double* instant = net.instant + word * WORD
    cdef const Arcs* arcs
    cdef Line line, floor = Line(INFINITY, INFINITY)
    cdef int index, lane, duration = 0, lowest = -1
    net.group_count = net.short_count = 0
    for lane in range(0 if net.arcs[0].duration else WORD):
        instant[lane] = 0
    while source[0] >= 0:
        index = source[0]
        arcs = &net.arcs[index]
        if arcs.duration != duration:
            duration, lowest = arcs.duration, lowest_line(net, source, alive, word)
            floor = open_group(net, arcs, lowest, word)
        source += 1
        line = line_of(arcs, word)
        # A line that is above another at both ends of the word is so throughout.
        if is_straight(arcs, word) & (line.first > floor.first) & (line.last > floor.last):
            continue
        useful[0] = index
        useful += 1
        if duration == 0:
            for lane in range(WORD):
                instant[lane] += min(length(arcs, word, lane), 0.0) if alive[index] & BIT[lane] else 0.0
        elif index != lowest:
            lower_to(net.groups[net.group_count - 1].cheapest, arcs, word, alive[index])
    useful[0] = -1


cdef inline void relax(double* target, const double* source, const double* arc, int count) noexcept nogil:
    cdef int lane
    for lane in range(count):
        target[lane] = min(target[lane], source[lane] + arc[lane])


cdef wide_void forward_word(const Network* net, int word) noexcept nogil:
    """Settles H(t) in one word, and lowers the later H that its arcs reach. Those must start out infinite."""
    cdef double* shortest = net.forward + word * WORD
    cdef const Group* group
    cdef double value = net.forward[word * WORD - 1] if word else 0
    cdef int lane, index, first
    for lane in range(WORD):
        value = min(value, shortest[lane]) + net.instant[word * WORD + lane]
        shortest[lane] = value
        for index in range(net.short_count):
            group = &net.groups[index]
            shortest[lane + group.duration] = min(shortest[lane + group.duration], value + group.cheapest[lane])
        if (lane + 1) % BLOCK == 0:
            for index in range(net.short_count, net.group_count):
                group = &net.groups[index]
                if (lane + 1) & (group.stride - 1):
                    break
                first = lane + 1 - group.stride
                relax(shortest + first + group.duration, shortest + first, group.cheapest + first, group.stride)


cdef wide_void backward_word(const Network* net, int word) noexcept nogil:
    """Settles B(t) in one word, given all later B."""
    cdef double* shortest = net.backward + word * WORD
    cdef double* onward = net.onward + word * WORD
    cdef const Group* group
    cdef double best, value = shortest[WORD]
    cdef int lane, index, first
    for lane in range(WORD):
        onward[lane] = INFINITY
    for lane in range(WORD - 1, -1, -1):
        if (lane + 1) % BLOCK == 0:
            for index in range(net.short_count, net.group_count):
                group = &net.groups[index]
                if (lane + 1) & (group.stride - 1):
                    break
                first = lane + 1 - group.stride
                relax(onward + first, shortest + first + group.duration, group.cheapest + first, group.stride)
        best = onward[lane]
        for index in range(net.short_count - 1, -1, -1):
            best = min(best, shortest[lane + net.groups[index].duration] + net.groups[index].cheapest[lane])
        onward[lane] = min(value, best)
        value = onward[lane] + net.instant[word * WORD + lane]
        shortest[lane] = value


cdef inline uint64_t within(double limit, const Network* net, const Arcs* source, int word) noexcept nogil:
    """The fixing test: an arc survives if the shortest path through it is within the limit."""
    cdef Arcs arcs = source[0]
    cdef const double* before = net.forward + word * WORD
    cdef const double* after = net.backward + word * WORD + arcs.duration
    cdef double first = straight_base(&arcs, word), rate = straight_rate(&arcs, word)
    cdef uint64_t bit, keep = 0
    cdef int lane
    if arcs.duration == 0:
        # A negative length is already part of H.
        for lane in range(WORD):
            if before[lane] + max(length(&arcs, word, lane), 0.0) + net.onward[word * WORD + lane] <= limit:
                keep |= BIT[lane]
    elif is_straight(&arcs, word):
        for lane in range(WORD):
            bit = BIT[lane]
            keep |= bit if before[lane] + (first + rate * LANE[lane]) + after[lane] <= limit else 0
    else:
        for lane in range(WORD):
            bit = BIT[lane]
            keep |= bit if before[lane] + bent_length(&arcs, word, lane) + after[lane] <= limit else 0
    return keep


cdef inline Line roof_over(const double* values, int count) noexcept nogil:
    cdef double slope = (values[count - 1] - values[0]) / (count - 1), top = values[0]
    cdef int index
    for index in range(count):
        top = max(top, values[index] - slope * index)
    return Line(top, top + slope * (WORD - 1))


cdef inline bint surely_within(double limit, const Network* net, const Arcs* arcs, int word, Line roof) noexcept nogil:
    """Spares most words the fixing test. `roof` is over H(t). Rounding here can only keep an arc, never remove one."""
    cdef Line line = line_of(arcs, word), after = net.roofs[word + arcs.duration // WORD]
    cdef double shift = (after.last - after.first) * LANE[arcs.duration % WORD] * (1.0 / (WORD - 1))
    cdef double longest = max(roof.first + line.first + after.first, roof.last + line.last + after.last) + shift
    return is_straight(arcs, word) & (arcs.duration > 0) & (longest < limit)


cdef wide_void fix_word(Network* net, int word, double limit) noexcept nogil:
    cdef uint64_t* alive = net.alive + <int64_t>word * net.job_count
    cdef int* kept = row_of(net.listed, net, word)
    cdef const int* source = kept
    cdef Line roof = roof_over(net.forward + word * WORD, WORD)
    cdef int index
    net.roofs[word] = roof_over(net.backward + word * WORD, 2 * WORD)
    while source[0] >= 0:
        index = kept[0] = source[0]
        source += 1
        if not surely_within(limit, net, &net.arcs[index], word, roof):
            alive[index] &= within(limit, net, &net.arcs[index], word)
        net.arcs[index].survivors += count_bits(alive[index])
        kept += alive[index] != 0
    kept[0] = -1
    net.longest = net.arcs[(kept - 1)[0]].duration if kept != row_of(net.listed, net, word) else -1


cdef inline int last_end(const Network* net, int word) noexcept nogil:
    """No arc that starts in the word just fixed ends after this."""
    return word * WORD + WORD + net.longest if net.longest >= 0 else 0


def _needs_tables(problem):
    """Closed time and a due date can cancel, which floats get right only while they hold both exactly."""
    if problem.due_span is not None and int(problem.due_span.max()) >= 2**51:
        return True
    return problem.table is not None or (problem.breaks is not None and int(problem.breaks.closed.max()) >= 2**51)


@cython.final
@cython.no_gc_clear
cdef class TimeGraph:
    """All buffers are allocated here, once. A pass takes O(horizon + surviving variables)."""

    cdef readonly object counts, starts
    cdef readonly int64_t size
    cdef Budget budget
    cdef double claimed
    cdef list buffers
    cdef int64_t[::1] count_of, start_of
    cdef Network net
    cdef int horizon
    # By working time, and shared by all jobs.
    cdef double* closed

    @staticmethod
    def bytes_needed(problem):
        if problem.horizon >= MAX_HORIZON:
            return INFINITY
        cells = problem.horizon + problem.duration.max() + 2.0 * WORD
        rows = 5 + len(problem) * _needs_tables(problem)
        return cells * (8 * rows + (len(problem) + 2) / 4) + len(problem) * (sizeof(Arcs) + sizeof(Group))

    def __init__(self, problem, Budget budget):
        cdef double needed = TimeGraph.bytes_needed(problem)
        if needed == INFINITY:
            raise MemoryError
        budget.claim(needed)
        self.budget, self.claimed, self.buffers = budget, needed, []
        self.size, self.horizon, self.net.end = problem.variables, problem.horizon, problem.horizon
        self.count_of = self.counts = np.zeros(len(problem), dtype=np.int64)
        self.start_of = self.starts = np.zeros(len(problem), dtype=np.int64)
        row = (problem.horizon + problem.duration.max() + 2 * WORD) * sizeof(double)
        self.net.job_count = <int>len(problem)
        self.net.forward, self.net.backward = <double*>self.allocate(row), <double*>self.allocate(row)
        self.net.instant, self.net.onward = <double*>self.allocate(row), <double*>self.allocate(row)
        self.net.roofs = <Line*>self.allocate((row // (WORD * sizeof(double))) * sizeof(Line))
        self.net.alive = <uint64_t*>self.allocate(len(problem) * (problem.horizon // WORD + 1) * sizeof(uint64_t))
        self.net.arcs = <Arcs*>self.allocate(len(problem) * sizeof(Arcs))
        self.net.groups = <Group*>self.allocate(len(problem) * sizeof(Group))
        jobs, has_tables = Jobs(problem), _needs_tables(problem)
        if problem.breaks is not None:
            self.map_breaks(jobs, row // sizeof(double))
        for index, job in enumerate(np.argsort(problem.duration, kind="stable")):
            self.add_arcs(index, job, jobs, has_tables)
        self.list_words()

    def __dealloc__(self):
        if self.budget is not None:
            self.budget.release(self.claimed)

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        cdef double[::1] cells = np.zeros(size // sizeof(double) + 1)
        self.buffers.append(cells)
        return &cells[0]

    cdef int map_breaks(self, Jobs jobs, int times) except -1:
        cdef int time
        self.closed = <double*>self.allocate(times * sizeof(double))
        for time in range(times):
            self.closed[time] = <double>closed_by(&jobs.calendar, time)
            self.budget.spend(1)
        return 0

    cdef int add_arcs(self, int index, int number, Jobs jobs, bint has_table) except -1:
        cdef const Job* job = &jobs.job[number]
        cdef double* table = NULL
        cdef const double* closed = NULL if self.closed == NULL else self.closed + priced_unit(job)
        cdef uint64_t everything = ~(<uint64_t>0)
        cdef int word, start, stride = 1, release = <int>job.release, latest = <int>job.latest
        for word in range(release // WORD, latest // WORD + 1):
            self.word_of(index, word)[0] = (everything << max(release - word * WORD, 0)) & (
                everything >> max(word * WORD + WORD - 1 - latest, 0)
            )
            self.budget.spend(4)
        for start in range(release, latest + 1 if job.whole else 0):
            if spans_break(job, start):
                self.word_of(index, start // WORD)[0] &= ~BIT[start % WORD]
            self.budget.spend(1)
        if has_table:
            table = <double*>self.allocate((self.horizon + WORD) * sizeof(double))
            for start in range(release, latest + 1):
                table[start] = <double>cost_at(job, start)
                self.budget.spend(1)
        while 2 * stride <= min(job.duration, WORD):
            stride *= 2
        self.net.arcs[index] = Arcs(
            number, <int>job.duration, stride, is_optional(jobs, number), 0, table, closed, <double>job.due,
            <double>job.due_span, <double>job.late_rate, <double>job.early_rate, <double>job.late_fee, 0,
        )
        return 0

    cdef int list_words(self) except -1:
        cdef int word, index, words = self.horizon // WORD + 1
        cdef int* row
        self.net.listed = <int*>self.allocate(<int64_t>words * (self.net.job_count + 1) * sizeof(int))
        self.net.useful = <int*>self.allocate(<int64_t>words * (self.net.job_count + 1) * sizeof(int))
        for word in range(words):
            row = row_of(self.net.listed, &self.net, word)
            for index in range(self.net.job_count):
                row[0] = index
                row += self.word_of(index, word)[0] != 0
            row[0] = row_of(self.net.useful, &self.net, word)[0] = -1
            self.budget.spend(self.net.job_count)
        return 0

    cdef inline uint64_t* word_of(self, int index, int word) noexcept nogil:
        return self.net.alive + <int64_t>word * self.net.job_count + index

    cdef inline bint is_alive(self, int index, int start) noexcept nogil:
        return start >= 0 and self.word_of(index, <unsigned int>start // WORD)[0] >> (<unsigned int>start % WORD) & 1

    cdef count_table_reads(self):
        """A cost from a table comes from memory, where a line's takes next to no time."""
        self.budget.count(0 if self.net.arcs[0].table == NULL else self.size)

    def shortest_path(self, const double[::1] multipliers):
        """Returns H(T). Sets `counts` to how often each job is on the path, and `starts` to its first start there."""
        cdef int index, word, words = self.net.end // WORD + 1
        self.count_table_reads()
        with nogil:
            for index in range(self.net.job_count):
                self.net.arcs[index].multiplier = multipliers[self.net.arcs[index].job]
            self.budget.fill(self.net.forward, words * WORD, INFINITY)
            for word in range(words):
                price_word(&self.net, word, self.net.listed)
                forward_word(&self.net, word)
                self.budget.spend(4 * self.net.job_count + WORD)
            self.trace_path()
        return self.net.forward[self.net.end] if self.size else INFINITY

    def fix(self, double limit):
        """Removes each arc on no path within `limit`, under the last multipliers.

        `size` is 0 once a job that must run has none. It and `end` change last, so after a Stop they still cover every
        survivor.
        """
        cdef int index, word, end = 0, words = self.net.end // WORD + 1
        cdef int64_t size = 0
        cdef bint stranded = False
        self.count_table_reads()
        with nogil:
            for index in range(self.net.job_count):
                self.net.arcs[index].survivors = 0
            self.net.backward[words * WORD] = 0
            for word in range(words - 1, -1, -1):
                price_word(&self.net, word, self.net.useful)
                backward_word(&self.net, word)
                fix_word(&self.net, word, limit)
                end = max(end, last_end(&self.net, word))
                self.budget.spend(8 * self.net.job_count + WORD)
            for index in range(self.net.job_count):
                size += self.net.arcs[index].survivors
                stranded |= self.net.arcs[index].survivors == 0 and not self.net.arcs[index].is_optional
        self.size, self.net.end = 0 if stranded else size, min(end, self.net.end)

    def survivors(self, int step=1):
        """A (job, start) matrix, at every `step`-th time, that is true for each variable not yet fixed."""
        cdef uint8_t[:, ::1] cells = np.zeros((self.net.job_count, self.horizon // step + 1), dtype=np.uint8)
        cdef uint8_t* row
        cdef uint64_t bits
        cdef int index, word, column
        with nogil:
            for index in range(self.net.job_count):
                row = &cells[self.net.arcs[index].job, 0]
                for column in range(self.net.end // step + 1 if step > 1 else 0):
                    row[column] = <uint8_t>self.is_alive(index, column * step)
                for word in range(0 if step > 1 else self.net.end // WORD + 1):
                    bits = self.word_of(index, word)[0]
                    for column in range(min(self.net.end + 1 - word * WORD, WORD) if bits else 0):
                        row[word * WORD + column] = bits & BIT[column] != 0
                    if word % STRETCH == 0 and self.net.end > STRETCH:
                        with gil:
                            self.budget.check()
        return np.asarray(cells).view(bool)

    def nodes(self, const int64_t[::1] jobs):
        """After `fix`: each survivor's job and end, by end and then as in `jobs`; B there; and B at each time."""
        cdef int64_t[::1] index_of = np.empty(self.net.job_count, dtype=np.int64)
        cdef int64_t[::1] job = np.empty(self.size, dtype=np.int64), end = np.empty(self.size, dtype=np.int64)
        cdef int64_t count = 0
        cdef int time, place, index
        with nogil:
            for index in range(self.net.job_count):
                index_of[self.net.arcs[index].job] = index
            for time in range(self.net.end + 1 if self.size else 0):
                for place in range(self.net.job_count):
                    index = <int>index_of[jobs[place]]
                    if self.is_alive(index, time - self.net.arcs[index].duration):
                        job[count], end[count] = jobs[place], time
                        count += 1
                self.budget.spend(self.net.job_count)
        after = self.paths()[1]
        return np.asarray(job), np.asarray(end), after[end], after

    def paths(self):
        """H(t) as of the last `shortest_path`, and B(t) as of the last `fix`."""
        cdef int times = self.net.end + 1
        return np.array(<double[:times]>self.net.forward), np.array(<double[:times]>self.net.backward)

    cdef int trace_path(self) except -1 nogil:
        """Walks back from the end, repeating the forward sums to see which arc gave each H(t)."""
        cdef const double* forward = self.net.forward
        cdef int time = self.net.end
        self.count_of[:] = 0
        while time >= 0:
            if self.net.instant[time] == 0 and (time == 0 or forward[time - 1] == forward[time]):
                time -= 1
            else:
                time = self.step_back(time)
                self.budget.spend(self.net.job_count)
        return 0

    cdef int step_back(self, int time) noexcept nogil:
        """Visits the jobs that end at `time` on the path, and returns the time before them."""
        cdef const double* forward = self.net.forward
        cdef const Arcs* arcs
        cdef const int* row
        cdef int word, start, lane, shortest = 0
        # `shortest` is the first job that starts before the words searched so far.
        while shortest < self.net.job_count and self.net.arcs[shortest].duration <= time:
            word = (time - self.net.arcs[shortest].duration) // WORD
            row = row_of(self.net.useful, &self.net, word)
            while 0 <= row[0] < shortest:
                row += 1
            while row[0] >= 0 and time - self.net.arcs[row[0]].duration >= word * WORD:
                arcs = &self.net.arcs[row[0]]
                start, lane = time - arcs.duration, time - arcs.duration - word * WORD
                if arcs.duration == 0:
                    if length(arcs, word, lane) < 0 and self.is_alive(row[0], time):
                        self.visit(arcs.job, time)
                elif forward[start] + length(arcs, word, lane) + self.net.instant[time] == forward[time]:
                    if self.is_alive(row[0], start):
                        self.visit(arcs.job, start)
                        return start
                row += 1
            while shortest < self.net.job_count and time - self.net.arcs[shortest].duration >= word * WORD:
                shortest += 1
        return time - 1

    cdef inline void visit(self, int job, int start) noexcept nogil:
        self.count_of[job] += 1
        self.start_of[job] = start
