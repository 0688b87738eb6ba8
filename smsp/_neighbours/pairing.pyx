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


def pair_up(problem, alive, Budget budget):
    """`alive` is the (job, start) matrix of surviving variables."""
    used, longest = np.flatnonzero(alive.any(axis=0)), problem.duration.max()
    horizon = min(alive.shape[1] - 1, used.max(initial=0) + longest)
    cdef NeighbourGraph graph = NeighbourGraph(problem, budget, np.count_nonzero(alive), horizon)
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
    cdef int* tail_urgency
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
    cdef const int[::1] rank, phases, urgency
    cdef const uint8_t[:, ::1] precedes
    cdef Ordering ordering
    cdef bint may_be_plain
    cdef list spans
    cdef Phase phase

    def __init__(self, NeighbourGraph graph, const uint8_t[:, ::1] alive):
        problem = graph.problem
        self.graph, self.alive, self.may_be_plain = graph, alive, URGENCY.applies(problem)
        self.rank = rank = ranks(problem)
        self.precedes = precedence_table(problem)
        self.ordering = ordering_of(graph.jobs, self.rank, self.precedes)
        self.phases = phases = _phases_by_urgency(problem, rank)
        self.urgency = np.argsort(phases).astype(np.intc)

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
        cdef int job, time, duration, since = span.since, before = span.before
        memset(starting + since, 0, (before - since) * sizeof(int))
        memset(ending + since, 0, (before - since) * sizeof(int))
        for job in range(self.ordering.count):
            alive, duration = &self.alive[job, 0], <int>self.ordering.jobs[job].duration
            for time in range(since, min(before, self.graph.horizon + 1 - duration)):
                starting[time] += alive[time]
            for time in range(max(since, duration), before):
                ending[time] += alive[time - duration]
            self.graph.budget.spend((before - since) // 2)
        return 0

    cdef int place_nodes(self, Span span) except -1 nogil:
        """Those that end in the span. It counts all that start as early, to know their places."""
        cdef int first = <int>max(span.since - self.graph.longest, 0), place, number, phase, start, slot
        cdef size_t size = (span.before - first) * sizeof(int)
        cdef int* next_starting = <int*>memcpy(span.scratch_block.reserve(2 * size), self.graph.first_starting + first, size)
        cdef int* next_ending = <int*>memcpy(next_starting + span.before - first, self.graph.first_ending + first, size)
        cdef const Job* job
        cdef const uint8_t* alive
        cdef int64_t since, before, end
        for place in range(self.phases.shape[0]):
            number, phase = <int>(self.phases[place] // 3), <int>(self.phases[place] % 3)
            job, alive = &self.ordering.jobs[number], &self.alive[number, 0]
            since, before = first, min(span.before, self.graph.horizon + 1 - job.duration)
            if phase > 0:
                since = max(since, first_late(job) if phase == 2 else first_in_time(job))
            if phase < 2:
                before = min(before, first_late(job) if phase == 1 else first_in_time(job))
            if since >= before or memchr(alive + since, 1, before - since) == NULL:
                continue
            for start in range(<int>since, <int>before):
                end = start + job.duration
                if alive[start] and span.since <= end < span.before:
                    slot = next_ending[end - first]
                    self.graph.node[next_starting[start - first]] = Node(number, slot, 0, 0, <double>cost_at(job, start))
                    self.graph.job_at[slot], self.graph.may_idle[slot] = number, <uint8_t>may_precede_idle(job, start)
                    next_ending[end - first] += 1
                next_starting[start - first] += alive[start]
            self.graph.budget.spend(3 * (before - since))
        return 0

    cdef int pair_nodes(self, Span span) except -1 nogil:
        cdef int time, jobs = self.ordering.count
        span.tail_cost = <int64_t*>span.scratch_block.reserve(2 * jobs * sizeof(int64_t))
        span.tail_urgency = <int*>(span.tail_cost + jobs)
        span.odd = span.tail_urgency + jobs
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
        cdef int index, offset, urgency, odd_count = 0, better = 0, first_odd = 0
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
            span.tail_urgency[offset] = self.urgency_at(tails[offset], time - <int>job.duration)
            span.tail_cost[offset], span.odd[odd_count] = cost_at(job, time - job.duration), offset
            odd_count += not self.is_plain(job, time - job.duration, time - job.duration + longest_head)
        for index in range(head_count):
            head, job = &heads[index], &self.ordering.jobs[heads[index].job]
            head.first_extra, span.extra[span.extras], urgency = span.extras, IDLE, self.urgency_at(head.job, time)
            span.extras += may_follow_idle(job, time)
            while better < tail_count and span.tail_urgency[better] < urgency:
                better += 1
            while first_odd < odd_count and span.odd[first_odd] < better:
                first_odd += 1
            if not self.is_plain(job, time - longest_tail, time):
                # The more urgent tails cannot be dominated by a head whose cost is convex.
                head.better = better if self.may_be_plain and not job.late_fee else 0
                self.add_allowed(span, head, time, tails, NULL, head.better, tail_count)
                continue
            head.better = better
            if first_odd < odd_count:
                self.add_allowed(span, head, time, tails, span.odd, first_odd, odd_count)
        return self.graph.budget.spend(head_count * (NODE_WORK + PAIR_WORK * odd_count) + 10)

    cdef inline int urgency_at(self, int job, int start) noexcept nogil:
        cdef const Job* own = &self.ordering.jobs[job]
        return self.urgency[3 * job + (start >= first_in_time(own)) + (start >= first_late(own))]

    cdef inline bint is_plain(self, const Job* job, int64_t since, int64_t until) noexcept nogil:
        """Whether the job may start anywhere in this span, at a cost that is straight there."""
        cdef bint fits = until <= job.latest or job.latest + job.duration >= self.graph.horizon
        cdef bint bends = since < first_late(job) <= until or since < first_in_time(job) <= until
        return self.may_be_plain and job.release <= since and fits and not bends

    cdef inline void add_allowed(
        self, Span span, Node* head, int time, const int* tails, const int* offsets, int first, int end
    ) noexcept nogil:
        """Of the tails at `offsets[first:end]`, or with NULL of `tails[first:end]`."""
        cdef Ordering ordering = self.ordering
        cdef const int64_t* tail_cost = span.tail_cost
        cdef int* extra = span.extra
        cdef int64_t start, cost, own_cost = cost_at(&ordering.jobs[head.job], time)
        cdef int index, offset, job = head.job, better = head.better, extras = span.extras
        cdef bint is_allowed
        for index in range(first, end):
            offset = index if offsets == NULL else offsets[index]
            start, cost = time - ordering.jobs[tails[offset]].duration, tail_cost[offset] + own_cost
            is_allowed = tails[offset] != job and not pair_is_dominated(&ordering, tails[offset], job, start, cost)
            extra[extras] = offset
            extras += is_allowed & (offset != better)
            better += is_allowed & (offset == better)
        head.better, span.extras = better, extras


cdef inline int64_t first_late(const Job* job) noexcept nogil:
    """From this start on, the job's cost is straight."""
    return job.due + (job.late_fee != 0)


cdef inline int64_t first_in_time(const Job* job) noexcept nogil:
    """The first start that is not before its due window."""
    return first_late(job) - job.due_span
