"""Builds the graph of neighbours on the variables that survive fixing.

Nodes are sorted by urgency: the slope of their job's cost over its duration, with ties by rank. A node is plain if
no due date, release or deadline is near enough to matter when it trades places with a neighbour. Of two plain
neighbours the more urgent goes first, so only the other pairs need a test.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from smsp._dominance.moves cimport Ordering, may_follow_idle, may_precede_idle, ordering_of, pair_is_dominated
from smsp._neighbours.graph cimport IDLE, NeighbourGraph, Node
from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.budget cimport Budget

import numpy as np

from smsp._problem.narrowing import precedence_table
from smsp._dominance.order import ranks
from smsp._dominance.rules import URGENCY
from smsp._engine.params import Work

cdef int64_t NODE_WORK = Work.paired_node, PAIR_WORK = Work.compared_pair


def pair_up(problem, alive, Budget budget):
    """`alive` is the (job, start) matrix of surviving variables."""
    used = np.flatnonzero(alive.any(axis=0))
    horizon = min(alive.shape[1] - 1, used.max(initial=0) + problem.duration.max())
    cdef NeighbourGraph graph = NeighbourGraph(problem, budget, np.count_nonzero(alive), horizon)
    cdef Pairing pairing = Pairing(graph, alive.view(np.uint8))
    cdef int time
    with nogil:
        pairing.count_nodes()
        pairing.place_nodes()
        for time in range(graph.horizon + 1):
            pairing.find_tails(time)
    graph.node[graph.size].first_extra = pairing.extras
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


@cython.final
cdef class Pairing:
    cdef NeighbourGraph graph
    cdef const uint8_t[:, ::1] alive
    cdef const int[::1] rank, phases, urgency
    cdef const uint8_t[:, ::1] precedes
    cdef Ordering ordering
    cdef bint may_be_plain
    cdef int extras
    # By offset among the tails of the time in hand. `odd` lists those that are not plain.
    cdef int[::1] tail_urgency, odd
    cdef int64_t[::1] tail_cost
    cdef int[::1] next_starting, next_ending

    def __init__(self, NeighbourGraph graph, const uint8_t[:, ::1] alive):
        problem = graph.problem
        self.graph, self.alive, self.may_be_plain = graph, alive, URGENCY.applies(problem)
        self.rank = rank = ranks(problem)
        self.precedes = precedence_table(problem)
        self.ordering = ordering_of(graph.jobs, self.rank, self.precedes)
        self.phases = phases = _phases_by_urgency(problem, rank)
        self.urgency = np.argsort(phases).astype(np.intc)
        self.tail_urgency, self.odd = np.zeros((2, len(problem)), dtype=np.intc)
        self.tail_cost = np.zeros(len(problem), dtype=np.int64)
        self.next_starting, self.next_ending = np.zeros((2, graph.horizon + 1), dtype=np.intc)

    cdef int count_nodes(self) except -1 nogil:
        cdef int* starting = self.graph.first_starting
        cdef int* ending = self.graph.first_ending
        cdef int job, time, duration, horizon = self.graph.horizon
        memset(starting, 0, (horizon + 2) * sizeof(int))
        memset(ending, 0, (horizon + 2) * sizeof(int))
        for job in range(self.ordering.count):
            duration = <int>self.ordering.jobs[job].duration
            for time in range(horizon + 1 - duration):
                starting[time + 1] += self.alive[job, time]
            for time in range(horizon + 1 - duration):
                ending[time + duration + 1] += self.alive[job, time]
            self.graph.budget.spend(horizon)
        for time in range(horizon + 1):
            self.next_starting[time], self.next_ending[time] = starting[time], ending[time]
            starting[time + 1] += starting[time]
            ending[time + 1] += ending[time]
        return 0

    cdef int place_nodes(self) except -1 nogil:
        cdef const Job* job
        cdef int place, number, phase, start, slot
        cdef int64_t since, before
        for place in range(self.phases.shape[0]):
            number, phase = <int>(self.phases[place] // 3), <int>(self.phases[place] % 3)
            job = &self.ordering.jobs[number]
            since, before = 0, self.graph.horizon + 1 - job.duration
            if phase > 0:
                since = min(max(since, first_late(job) if phase == 2 else first_in_time(job)), before)
            if phase < 2:
                before = max(min(before, first_late(job) if phase == 1 else first_in_time(job)), 0)
            for start in range(<int>max(since, 0), <int>before):
                if self.alive[number, start]:
                    slot = self.next_ending[start + job.duration]
                    self.graph.node[self.next_starting[start]] = Node(number, slot, 0, 0, <double>cost_at(job, start))
                    self.graph.job_at[slot], self.graph.may_idle[slot] = number, <uint8_t>may_precede_idle(job, start)
                    self.next_starting[start] += 1
                    self.next_ending[start + job.duration] += 1
            self.graph.budget.spend(2 * self.graph.horizon * (phase != 1))
        return 0

    cdef int find_tails(self, int time) except -1 nogil:
        cdef Node* heads = self.graph.node + self.graph.first_starting[time]
        cdef const int* tails = self.graph.job_at + self.graph.first_ending[time]
        cdef int head_count = self.graph.first_starting[time + 1] - self.graph.first_starting[time]
        cdef int tail_count = self.graph.first_ending[time + 1] - self.graph.first_ending[time]
        cdef int index, offset, odd_count = 0, better = 0, first_odd = 0
        cdef int64_t longest_head = 0, longest_tail = 0, room = self.extras + <int64_t>head_count * (tail_count + 1)
        cdef const Job* job
        cdef Node* head
        if room >= 2147483647:
            with gil:
                raise MemoryError
        self.graph.extra = <int*>self.graph.extra_block.reserve((room + 1) * sizeof(int))
        for index in range(head_count):
            longest_head = max(longest_head, self.ordering.jobs[heads[index].job].duration)
        for offset in range(tail_count):
            job = &self.ordering.jobs[tails[offset]]
            longest_tail = max(longest_tail, job.duration)
            self.tail_urgency[offset] = self.urgency_at(tails[offset], time - <int>job.duration)
            self.tail_cost[offset], self.odd[odd_count] = cost_at(job, time - job.duration), offset
            odd_count += not self.is_plain(job, time - job.duration, time - job.duration + longest_head)
        for index in range(head_count):
            head, job = &heads[index], &self.ordering.jobs[heads[index].job]
            head.first_extra, self.graph.extra[self.extras] = self.extras, IDLE
            self.extras += may_follow_idle(job, time)
            while better < tail_count and self.tail_urgency[better] < self.urgency_at(head.job, time):
                better += 1
            while first_odd < odd_count and self.odd[first_odd] < better:
                first_odd += 1
            if self.is_plain(job, time - longest_tail, time):
                head.better = better
                self.add_allowed(head, time, tails, &self.odd[0], first_odd, odd_count)
            else:
                # The more urgent tails cannot be dominated by a head whose cost is convex.
                head.better = better if self.may_be_plain and not job.late_fee else 0
                self.add_allowed(head, time, tails, NULL, head.better, tail_count)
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
        self, Node* head, int time, const int* tails, const int* offsets, int first, int end
    ) noexcept nogil:
        """Of the tails at `offsets[first:end]`, or with NULL of `tails[first:end]`."""
        cdef Ordering ordering = self.ordering
        cdef const int64_t* tail_cost = &self.tail_cost[0]
        cdef int* extra = self.graph.extra
        cdef int64_t start, cost, own_cost = cost_at(&ordering.jobs[head.job], time)
        cdef int index, offset, job = head.job, better = head.better, extras = self.extras
        cdef bint is_allowed
        for index in range(first, end):
            offset = index if offsets == NULL else offsets[index]
            start, cost = time - ordering.jobs[tails[offset]].duration, tail_cost[offset] + own_cost
            is_allowed = tails[offset] != job and not pair_is_dominated(&ordering, tails[offset], job, start, cost)
            extra[extras] = offset
            extras += is_allowed & (offset != better)
            better += is_allowed & (offset == better)
        head.better, self.extras = better, extras


cdef inline int64_t first_late(const Job* job) noexcept nogil:
    """From this start on, the job's cost is straight."""
    return job.due + (job.late_fee != 0)


cdef inline int64_t first_in_time(const Job* job) noexcept nogil:
    """The first start that is not before its due window."""
    return first_late(job) - job.due_span
