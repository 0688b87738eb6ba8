"""A beam search through the graph for real schedules. It only finds incumbents, and proves nothing.

A label is a path that repeats no job. It is judged by the shortest way on from its node, plus a debt for each job
that it has put off: the least that any path pays for running that job from now on.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from smsp._runtime.budget cimport Block
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport lowest_bit
from smsp._sublimation.graph cimport Graph, length, start_of
from smsp._sublimation.quota cimport Quota

import numpy as np

from smsp._dominance.order import hash_keys, job_sets
from smsp._sublimation.focus import even_shares

cdef enum:
    PERIODS = 1024
    # The quota also sees the labels this many of its bins beyond the threshold, so that the threshold can rise.
    LOOKAHEAD = 16


# `key` is a hash of the label's jobs. The jobs themselves are a row of `Beam.done`.
cdef struct Label:
    double forward
    uint64_t key
    int node
    int parent


def beam_search(Graph graph, double limit, double labels):
    """The start times and the order of a schedule within `limit`, or None. `graph` must have just been fixed."""
    cdef Beam beam
    cdef int node
    with graph.budget.holding(4.0 * sizeof(float) * PERIODS * graph.idle):
        beam = Beam(graph, limit, labels)
        with nogil:
            for node in range(1, graph.node_count - 1):
                beam.extend_to(node)
        return beam.best_schedule()


@cython.final
cdef class Beam:
    cdef Graph graph
    cdef Quota quota
    cdef double limit
    cdef int words, period, label_count
    cdef float[:, ::1] debt
    cdef uint64_t[:, ::1] indebted, predecessors
    cdef uint64_t[::1] key_of
    cdef Block label_block, done_block, first_block
    cdef Label* label
    cdef uint64_t* done
    cdef int* first_label
    # The last label seen with each hash of (jobs, time).
    cdef int[::1] last_seen

    def __init__(self, Graph graph, double limit, double labels):
        self.graph, self.limit, self.quota = graph, limit, Quota(graph, limit, labels * even_shares(graph))
        self.words = graph.idle // 64 + 1
        self.period = graph.end[graph.node_count - 1] // PERIODS + 1
        self.key_of = np.append(hash_keys(graph.idle), np.uint64(0))
        self.last_seen = np.zeros(1 << (16 * int(self.quota.most_per_node)).bit_length(), dtype=np.intc)
        self.find_debts()
        self.predecessors = None if graph.precedes is None else job_sets(np.asarray(graph.precedes).T, graph.idle + 1)
        self.label_block, self.done_block, self.first_block = [Block(graph.budget) for _ in range(3)]
        self.first_label = <int*>self.first_block.reserve((graph.node_count + 1) * sizeof(int))
        self.make_room()
        memset(self.done, 0, self.words * sizeof(uint64_t))
        self.label[0], self.label_count = Label(0, 0, 0, -1), 1
        self.first_label[0], self.first_label[1] = 0, 1

    cdef int find_debts(self) except -1:
        """By period and job. A job is in debt once its cheapest time has passed."""
        cdef float[:, ::1] least = np.full((PERIODS, 64 * self.words), np.inf, dtype=np.float32)
        cdef int node, job, period
        with nogil:
            for node in range(self.graph.node_count):
                job = self.graph.node[node].job
                if job != self.graph.idle:
                    period = start_of(self.graph, node) // self.period
                    least[period, job] = <float>min(
                        least[period, job], self.graph.forward[node] + self.graph.backward[node] - self.quota.shortest
                    )
        onward = np.minimum.accumulate(np.asarray(least)[::-1])[::-1]
        debt = np.subtract(onward, onward[0], out=np.zeros_like(onward), where=onward[0] < np.inf)
        self.debt = np.ascontiguousarray(debt)
        self.indebted = job_sets(debt > 0, 64 * self.words)
        return 0

    cdef int make_room(self) except -1 nogil:
        cdef size_t count = self.label_count + <size_t>self.quota.most_per_node + 1
        self.label = <Label*>self.label_block.reserve(count * sizeof(Label))
        self.done = <uint64_t*>self.done_block.reserve(count * self.words * sizeof(uint64_t))
        return 0

    cdef inline uint64_t* jobs_of(self, int label) noexcept nogil:
        return self.done + <size_t>label * self.words

    cdef int extend_to(self, int node) except -1 nogil:
        cdef int job = self.graph.node[node].job, period = self.graph.end[node] // self.period
        cdef int arc, tail, parent, room_ends = self.label_count + self.quota.most_per_node
        cdef double step = length(self.graph, node), rest = step + self.graph.backward[node], promise
        cdef int64_t work = 1
        cdef uint64_t key
        self.quota.advance(self.graph.end[node])
        self.make_room()
        for arc in range(self.graph.node[node].first_arc, self.graph.node[node + 1].first_arc):
            tail = self.graph.tail[arc]
            work += 1 + 4 * (self.first_label[tail + 1] - self.first_label[tail])
            for parent in range(self.first_label[tail], self.first_label[tail + 1]):
                promise = self.label[parent].forward + rest
                if promise > min(self.limit, self.quota.threshold + LOOKAHEAD * self.quota.bin_width):
                    continue
                if self.jobs_of(parent)[job // 64] >> (job % 64) & 1 or self.awaits_predecessor(parent, job):
                    continue
                promise += self.debt_of(parent, job, period)
                if promise < INFINITY:
                    self.quota.record(promise)
                    if promise <= self.quota.threshold and self.label_count < room_ends:
                        key = self.label[parent].key ^ self.key_of[job]
                        self.add(Label(self.label[parent].forward + step, key, node, parent))
        self.first_label[node + 1] = self.label_count
        return self.graph.budget.spend(work)

    cdef inline bint awaits_predecessor(self, int label, int job) noexcept nogil:
        cdef int word
        for word in range(0 if self.predecessors is None or job == self.graph.idle else self.words):
            if self.predecessors[job, word] & ~self.jobs_of(label)[word]:
                return True
        return False

    cdef inline double debt_of(self, int label, int next_job, int period) noexcept nogil:
        cdef double total = 0
        cdef uint64_t owed
        cdef int word, job
        for word in range(self.words):
            owed = self.indebted[period, word] & ~self.jobs_of(label)[word]
            while owed:
                job = 64 * word + lowest_bit(owed)
                owed &= owed - 1
                total += self.debt[period, job] if job != next_job else 0
        return total

    cdef void add(self, Label label) noexcept nogil:
        """Of two labels with the same jobs and end, only the shorter goes on. They differ by a whole cost or tie."""
        cdef int end = self.graph.end[label.node], job = self.graph.node[label.node].job, index = self.label_count
        cdef int* seen = &self.last_seen[(label.key + end) & (self.last_seen.shape[0] - 1)]
        cdef Label* rival = &self.label[seen[0]]
        if rival.key == label.key and self.graph.end[rival.node] == end:
            if rival.node == label.node and rival.forward <= label.forward or rival.forward < label.forward - 0.5:
                return
            if rival.node == label.node:
                index = seen[0]
            elif label.forward < rival.forward - 0.5:
                rival.forward = INFINITY
        self.label[index], seen[0] = label, index
        self.label_count += index == self.label_count
        memcpy(self.jobs_of(index), self.jobs_of(label.parent), self.words * sizeof(uint64_t))
        if job != self.graph.idle:
            self.jobs_of(index)[job // 64] |= <uint64_t>1 << (job % 64)

    cdef object best_schedule(self):
        cdef int sink = self.graph.node_count - 1, arc, index, node, best = -1
        cdef double shortest = INFINITY
        cdef uint64_t everyone = np.bitwise_xor.reduce(self.key_of)
        for arc in range(self.graph.node[sink].first_arc, self.graph.node[sink + 1].first_arc):
            for index in range(self.first_label[self.graph.tail[arc]], self.first_label[self.graph.tail[arc] + 1]):
                if self.label[index].key == everyone and self.label[index].forward < shortest:
                    best, shortest = index, self.label[index].forward
        if best < 0:
            return None
        starts, order = np.zeros(self.graph.idle, dtype=np.int64), []
        while best:
            node, best = self.label[best].node, self.label[best].parent
            if self.graph.node[node].job != self.graph.idle:
                starts[self.graph.node[node].job] = start_of(self.graph, node)
                order.append(self.graph.node[node].job)
        return starts, np.array(order[::-1], dtype=np.int64)
