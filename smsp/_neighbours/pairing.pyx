"""Builds the graph of neighbours on the variables that survive fixing.

Nodes are sorted by urgency: the slope of their job's cost over its duration, with ties by rank. A node is plain if
no due date, release or deadline is near enough to matter when it trades places with a neighbour. Of two plain
neighbours the more urgent goes first, so only the other pairs need a test.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memchr, memcpy, memset

from smsp._dominance.moves cimport Ordering, may_follow_idle, may_precede_idle, ordering_of, pair_is_dominated
from smsp._neighbours.cells cimport Starts, least_cost_among, starts_in
from smsp._neighbours.graph cimport IDLE, NeighbourGraph, Node
from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.threads cimport run_pieces

import numpy as np

from smsp._problem.narrowing import precedence_table
from smsp._dominance.order import ranks
from smsp._dominance.rules import URGENCY
from smsp._engine.params import Work

cdef int64_t NODE_WORK = Work.paired_node, PAIR_WORK = Work.compared_pair

cdef enum:
    # A piece writes all over its nodes, so they should fit a core's cache.
    NODES_PER_PIECE = 12_000


def pair_up(problem, alive, Budget budget, int shift=0, cell_prices=None):
    """`alive` is the (job, start) matrix of surviving variables. With a `shift` it is by row and cell."""
    if problem.duration.min() >> shift == 0:
        raise ValueError("every job must end in a later cell than it starts in")
    used, longest = np.flatnonzero(alive.any(axis=0)), (problem.duration.max() >> shift) + (shift > 0)
    horizon = min(alive.shape[1] - 1, used.max(initial=0) + longest)
    cdef NeighbourGraph graph = NeighbourGraph(problem, budget, np.count_nonzero(alive), horizon, shift, cell_prices)
    cdef Pairing pairing = Pairing(graph, alive.view(np.uint8))
    cdef Span span
    cdef int64_t extras = 0
    cdef int time
    pairing.split(min(graph.size // NODES_PER_PIECE, horizon // (2 * longest)) + 1)
    pairing.run(COUNT)
    graph.first_starting[0] = graph.first_ending[0] = 0
    for time in range(graph.horizon + 1):
        graph.first_starting[time + 1] += graph.first_starting[time]
        graph.first_ending[time + 1] += graph.first_ending[time]
    pairing.run(PLACE)
    pairing.run(PAIR)
    for span in pairing.spans:
        span.first_extra, extras = extras, extras + span.extras
    if extras >= INT_MAX:
        raise MemoryError
    graph.extra = <int*>graph.extra_block.reserve((extras + 1) * sizeof(int))
    graph.node[graph.size].first_extra = <int>extras
    pairing.run(GATHER)
    return graph


def _phases_by_urgency(problem, rank):
    """Phase 3j is job j while it is early, 3j + 1 within its due window, and 3j + 2 once it is late."""
    # Scaled by the square of the longest duration, the floors of two ratios differ if the ratios do.
    scale = int(problem.duration.max()) ** 2
    keys = []
    for duration, early, late, tie in zip(
        problem.duration.tolist(), problem.early_rate.tolist(), problem.late_rate.tolist(), rank.tolist()
    ):
        keys.extend([(early * scale // duration, tie, 2), (0, tie, 1), (-(late * scale // duration), tie, 0)])
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intc)


cdef enum Phase:
    COUNT
    PLACE
    PAIR
    GATHER


@cython.final
cdef class Span:
    """The times from `since` up to `before`, which one thread works on."""

    cdef int since, before
    cdef Block extra_block, scratch_block
    # Its own list of extra tails, and where that goes in the graph's.
    cdef int* extra
    cdef int extras
    cdef int64_t first_extra
    # By offset among the tails of the time in hand. `odd` lists those that are not plain.
    cdef int64_t* tail_cost
    cdef int* odd

    def __init__(self, int since, int before, Budget budget):
        self.since, self.before, self.extra_block, self.scratch_block = since, before, Block(budget), Block(budget)


cdef int run_phase(void* pairing, int piece) except -1 nogil:
    with gil:
        return (<Pairing>pairing).run_on((<Pairing>pairing).spans[piece])


@cython.final
cdef class Pairing:
    cdef NeighbourGraph graph
    cdef const uint8_t[:, ::1] alive
    cdef const int[::1] rank, phases
    cdef const uint8_t[:, ::1] precedes
    cdef Ordering ordering
    cdef bint may_be_plain
    # Of the cells, and the last end, in the problem's own time.
    cdef int shift
    cdef int64_t cell, horizon
    # By slot. Until a head has its tails, its `better` holds its urgency, and `first_extra` whether it follows idle.
    cdef int* tail_urgency
    cdef list spans
    cdef Phase phase

    def __init__(self, NeighbourGraph graph, const uint8_t[:, ::1] alive):
        problem = graph.problem
        self.graph, self.alive, self.may_be_plain = graph, alive, URGENCY.applies(problem)
        self.rank = rank = ranks(problem)
        self.precedes = precedence_table(problem)
        self.ordering = ordering_of(graph.jobs, self.rank, self.precedes)
        self.phases, self.shift = _phases_by_urgency(problem, rank), graph.cells.shift
        self.cell, self.horizon = 1 << graph.shift, min(problem.horizon, (graph.horizon + 1 << graph.shift) - 1)
        self.tail_urgency = <int*>graph.backward

    cdef int split(self, int64_t pieces) except -1:
        edges = [(self.graph.horizon + 1) * piece // pieces for piece in range(pieces + 1)]
        self.spans = [Span(since, before, self.graph.budget) for since, before in zip(edges, edges[1:])]
        return 0

    cdef int run(self, Phase phase) except -1:
        self.phase = phase
        return run_pieces(self.graph.budget, run_phase, <void*>self, <int>len(self.spans))

    cdef int run_on(self, Span span) except -1:
        with nogil:
            if self.phase == COUNT:
                return self.count_nodes(span)
            if self.phase == PLACE:
                return self.place_nodes(span)
            return self.pair_nodes(span) if self.phase == PAIR else self.gather_extras(span)

    cdef int count_nodes(self, Span span) except -1 nogil:
        """Each time's counts go to the next time's cells."""
        cdef int* starting = self.graph.first_starting + 1
        cdef int* ending = self.graph.first_ending + 1
        cdef const uint8_t* alive
        cdef int row, time, duration, since = span.since, before = span.before
        memset(starting + since, 0, (before - since) * sizeof(int))
        memset(ending + since, 0, (before - since) * sizeof(int))
        for row in range(self.graph.rows):
            alive, duration = &self.alive[row, 0], self.duration_of(row)
            for time in range(since, min(before, self.graph.horizon + 1 - duration)):
                starting[time] += alive[time]
            for time in range(max(since, duration), before):
                ending[time] += alive[time - duration]
            self.graph.budget.spend((before - since) // 2)
        return 0

    cdef inline int duration_of(self, int row) noexcept nogil:
        cdef bint has_carries = self.shift > 0
        return <int>(self.ordering.jobs[row >> has_carries].duration >> self.shift) + (row & has_carries)

    cdef int place_nodes(self, Span span) except -1 nogil:
        """Those that end in the span. It counts all that start as early, to know their places."""
        cdef int urgency, job, phase, carry, first = <int>max(span.since - self.graph.longest, 0)
        cdef size_t size = (span.before - first) * sizeof(int)
        cdef int* next_starting = <int*>span.scratch_block.reserve(2 * size)
        cdef int* next_ending = next_starting + span.before - first
        cdef int64_t edges[4]
        memcpy(next_starting, self.graph.first_starting + first, size)
        memcpy(next_ending, self.graph.first_ending + first, size)
        edges[0], edges[3] = first, span.before
        for urgency in range(self.phases.shape[0]):
            job, phase = <int>(self.phases[urgency] // 3), <int>(self.phases[urgency] % 3)
            edges[1] = min(max(-(-first_in_time(&self.ordering.jobs[job]) >> self.shift), first), span.before)
            edges[2] = min(max(-(-first_late(&self.ordering.jobs[job]) >> self.shift), first), span.before)
            for carry in range(1 + (self.shift > 0) if edges[phase] < edges[phase + 1] else 0):
                self.place_row(
                    span, job, carry, urgency, <int>edges[phase], <int>edges[phase + 1], next_starting - first,
                    next_ending - first,
                )
        return 0

    cdef inline int place_row(
        self, Span span, int number, int carry, int urgency, int since, int before, int* next_starting, int* next_ending
    ) except -1 nogil:
        cdef const Job* job = &self.ordering.jobs[number]
        cdef int row = (number << (self.shift > 0)) + carry, duration = self.duration_of(row), start, slot
        cdef const uint8_t* alive = &self.alive[row, 0]
        cdef Starts starts
        before = <int>min(before, self.graph.horizon + 1 - duration)
        if since >= before or memchr(alive + since, 1, before - since) == NULL:
            return 0
        for start in range(since, before):
            if alive[start] and span.since <= start + duration < span.before:
                starts = starts_in(&self.graph.cells, job, start, carry) if self.shift else Starts(start, start)
                slot = next_ending[start + duration]
                self.graph.node[next_starting[start]] = Node(
                    number, slot, urgency, may_follow_idle(job, starts.first),
                    least_cost_among(&self.graph.cells, job, starts),
                )
                self.graph.job_at[slot], self.tail_urgency[slot] = number, urgency
                self.graph.may_idle[slot] = <uint8_t>may_precede_idle(job, starts.last)
                next_ending[start + duration] += 1
            next_starting[start] += alive[start]
        return self.graph.budget.spend(3 * (before - since))

    cdef int pair_nodes(self, Span span) except -1 nogil:
        cdef int time, rows = self.graph.rows
        span.tail_cost = <int64_t*>span.scratch_block.reserve(2 * rows * sizeof(int64_t))
        span.odd = <int*>(span.tail_cost + rows)
        for time in range(span.since, span.before):
            self.find_tails(span, time)
        return 0

    cdef int gather_extras(self, Span span) except -1 nogil:
        cdef Node* nodes = self.graph.node
        cdef int index
        memcpy(self.graph.extra + span.first_extra, span.extra, span.extras * sizeof(int))
        for index in range(self.graph.first_starting[span.since], self.graph.first_starting[span.before]):
            nodes[index].first_extra += <int>span.first_extra
        return 0

    cdef int find_tails(self, Span span, int time) except -1 nogil:
        cdef Node* heads = self.graph.node + self.graph.first_starting[time]
        cdef const int* tails = self.graph.job_at + self.graph.first_ending[time]
        cdef int head_count = self.graph.first_starting[time + 1] - self.graph.first_starting[time]
        cdef int tail_count = self.graph.first_ending[time + 1] - self.graph.first_ending[time]
        cdef const int* tail_urgency = self.tail_urgency + self.graph.first_ending[time]
        cdef int index, offset, follows_idle, odd_count = 0, better = 0, first_odd = 0
        cdef int64_t now = <int64_t>time << self.shift, blur = self.cell - 1
        cdef int64_t longest_head = 0, longest_tail = 0, room = span.extras + <int64_t>head_count * (tail_count + 1)
        cdef const Job* job
        cdef Node* head
        if room >= INT_MAX:
            with gil:
                raise MemoryError
        span.extra = <int*>span.extra_block.reserve((room + 1) * sizeof(int))
        for index in range(head_count):
            longest_head = max(longest_head, self.ordering.jobs[heads[index].job].duration)
        for offset in range(tail_count):
            job = &self.ordering.jobs[tails[offset]]
            longest_tail = max(longest_tail, job.duration)
            span.tail_cost[offset], span.odd[odd_count] = cost_at(job, now - job.duration), offset
            odd_count += not self.is_plain(job, now - job.duration - blur, now + blur - job.duration + longest_head)
        for index in range(head_count):
            head, job = &heads[index], &self.ordering.jobs[heads[index].job]
            follows_idle, head.first_extra, span.extra[span.extras] = head.first_extra, span.extras, IDLE
            span.extras += follows_idle
            while better < tail_count and tail_urgency[better] < head.better:
                better += 1
            while first_odd < odd_count and span.odd[first_odd] < better:
                first_odd += 1
            if not self.is_plain(job, now - longest_tail, now + blur):
                # The more urgent tails cannot be dominated by a head whose cost is convex.
                head.better = better if self.may_be_plain and not job.late_fee else 0
                self.add_allowed(span, head, time, tails, NULL, head.better, tail_count)
                continue
            head.better = better
            if first_odd < odd_count:
                self.add_allowed(span, head, time, tails, span.odd, first_odd, odd_count)
        return self.graph.budget.spend(head_count * (NODE_WORK + PAIR_WORK * odd_count) + 10)

    cdef inline bint is_plain(self, const Job* job, int64_t since, int64_t until) noexcept nogil:
        """Whether the job may start anywhere in this span, at a cost that is straight there."""
        cdef bint fits = until <= job.latest or job.latest + job.duration >= self.horizon
        cdef bint bends = since < first_late(job) <= until or since < first_in_time(job) <= until
        return self.may_be_plain and job.release <= since and fits and not bends

    cdef inline void add_allowed(
        self, Span span, Node* head, int time, const int* tails, const int* offsets, int first, int end
    ) noexcept nogil:
        """Of the tails at `offsets[first:end]`, or with NULL of `tails[first:end]`."""
        cdef Ordering ordering = self.ordering
        cdef const int64_t* tail_cost = span.tail_cost
        cdef int* extra = span.extra
        cdef int64_t start, cost, now = <int64_t>time << self.shift, own_cost = cost_at(&ordering.jobs[head.job], now)
        cdef int index, offset, job = head.job, better = head.better, extras = span.extras
        # Idle time can lie within a cell.
        cdef const uint8_t* may_idle = self.graph.may_idle + self.graph.first_ending[time]
        cdef bint is_allowed, follows_idle = head.first_extra < extras, has_cells = self.shift > 0
        for index in range(first, end):
            offset = index if offsets == NULL else offsets[index]
            start, cost = now - ordering.jobs[tails[offset]].duration, tail_cost[offset] + own_cost
            is_allowed = not pair_is_dominated(&ordering, tails[offset], job, start, cost)
            if has_cells and not is_allowed:
                is_allowed = follows_idle and may_idle[offset] or self.is_allowed_later(tails[offset], job, now)
            is_allowed &= tails[offset] != job
            extra[extras] = offset
            extras += is_allowed & (offset != better)
            better += is_allowed & (offset == better)
        head.better, span.extras = better, extras

    cdef bint is_allowed_later(self, int first, int second, int64_t now) noexcept nogil:
        """Within the cell. A swap gains least at an end of that, or where either job's cost bends."""
        cdef const Job* tail = &self.ordering.jobs[first]
        cdef const Job* head = &self.ordering.jobs[second]
        cdef int64_t time, cost
        cdef int64_t[5] times = [
            now + self.cell - 1, first_late(head), first_in_time(head), first_late(tail) + tail.duration,
            first_in_time(tail) + tail.duration,
        ]
        for time in times:
            if now < time < now + self.cell:
                cost = cost_at(tail, time - tail.duration) + cost_at(head, time)
                if not pair_is_dominated(&self.ordering, first, second, time - tail.duration, cost):
                    return True
        return False


cdef inline int64_t first_late(const Job* job) noexcept nogil:
    """From this start on, the job's cost is straight."""
    return job.due + (job.late_fee != 0)


cdef inline int64_t first_in_time(const Job* job) noexcept nogil:
    """The first start that is not before its due window."""
    return first_late(job) - job.due_span
