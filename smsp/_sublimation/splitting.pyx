"""Sublimation (Ibaraki and Nakamura, 1994): splits nodes by which of some chosen jobs are done.

Paths that repeat or skip a chosen job then fall away. Outside a job's surviving window all paths agree about it, so
nodes there do not split. Only the copies on the shortest paths hold the bound down, so only they are kept apart: the
other copies of a node merge into one that remembers what they have in common, as in a relaxed decision diagram
(Andersen, Hadzic, Hooker and Tiedemann, 2007). No schedule is lost either way.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp, memmove, memset

from smsp._runtime.budget cimport Block
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.threads cimport MOST_PIECES, run_pieces
from smsp._sublimation.exchanges cimport Demands, Exchanges, Tracked, add_exchanges
from smsp._sublimation.graph cimport Graph, close_node, length, start_of
from smsp._sublimation.jobset cimport (
    CAPACITY, JobSet, both, differing, either, is_empty, nobody, put, scramble, without
)
from smsp._sublimation.threshold cimport BINS, Threshold, advance, record
from smsp._sublimation.waits cimport LAGS, TrackedLag, Waits, hash_of_waits, merge_waits, pass_node

import numpy as np

from smsp._dominance.rules import EXCHANGES

MAX_TRACKED = CAPACITY

cdef enum:
    # The copies of so many nodes are found at once, in pieces of at least so many.
    LONGEST_FRONT = 1024
    LEAST_PIECE = 8


# The tracked jobs that all paths run, and that some path runs, on one side of a node.
cdef struct Seen:
    JobSet by_all
    JobSet by_some


cdef struct Copy:
    Seen past
    Waits waits
    double shortest
    int arcs
    int cell
    int merged_into


cdef struct Arc:
    int tail
    int copy


# Where a node's copies and their arcs lie in its piece's `Finds`.
cdef struct Found:
    int64_t first_copy
    int64_t first_arc
    int copies
    int arcs


@cython.final
cdef class Finds:
    """The copies and arcs of one piece's nodes, and a hash table from a past to its copy plus one."""

    cdef Block copy_block, arc_block, cell_block
    cdef int64_t copies, arcs
    cdef int* cell
    cdef size_t cell_count

    def __init__(self, budget):
        self.copy_block, self.arc_block, self.cell_block = Block(budget), Block(budget), Block(budget)

    cdef size_t cells_for(self, size_t entries) except 0 nogil:
        """A power of two that leaves the table at most half full."""
        cdef size_t count = 2
        while count < 2 * entries:
            count *= 2
        if count > self.cell_count:
            self.cell, self.cell_count = <int*>self.cell_block.reserve(count * sizeof(int)), count
            memset(self.cell, 0, count * sizeof(int))
        return count


cdef int find_copies(void* splitter, int piece) except -1 nogil:
    return (<Splitter>splitter).find_piece(<Finds>(<Splitter>splitter).finds[piece], piece)


def track(Graph graph, const int64_t[::1] jobs, double limit, double extra_nodes, skip_penalties=None, lags=None):
    """The refined graph within `limit`, with about `extra_nodes` more nodes, spread evenly over time.

    `graph` must have just been fixed. With optional jobs it needs their `Dual.skip_penalties`. Nodes also split by
    when the chosen `lags` end.
    """
    if not graph.node_count:
        return graph
    cdef Splitter splitter = Splitter(graph, jobs, limit, extra_nodes / (graph.end[graph.node_count - 1] + 1))
    splitter.list_optional(jobs, skip_penalties)
    if lags is not None and len(lags):
        splitter.list_lags(lags[:LAGS])
    with nogil:
        splitter.find_futures()
    while splitter.end < graph.node_count:
        splitter.split_front()
    if splitter.first_copy[graph.node_count - 1] == splitter.new.node_count:
        return graph.empty_like()
    return splitter.new


@cython.final
cdef class Splitter:
    cdef Graph old, new
    cdef Threshold threshold
    cdef int most_per_node
    cdef double limit
    cdef JobSet tracked
    # `required[k]` are the tracked jobs from the k-th on, by their `skip_penalties`. Those are None if all must run.
    cdef const double[::1] skip_penalties
    cdef JobSet* required
    # The optional jobs with no successor, of which it no longer matters whether they ran once they cannot.
    cdef JobSet forgettable
    # By job: the set of it alone if it is tracked, or else the empty set; and its predecessors and successors.
    cdef JobSet* own
    cdef Demands* by_precedence
    cdef const int64_t[:, ::1] lags
    cdef int lag_count
    # Its `tracked` is NULL where the rule does not apply. It points into the two arrays.
    cdef Exchanges exchanges
    cdef const int64_t[:, ::1] by_duration
    cdef const int64_t[::1] first_by_duration
    cdef Block own_block, required_block, precedence_block, future_block, tail_block, first_block
    cdef Block past_block, waits_block
    # By old node, last first, so that the block can shrink as the new graph grows.
    cdef Seen* future
    cdef int shrink_every
    # By old node: the earliest tail of an arc into it or into any later node.
    cdef int* earliest_tail
    # By new node, from `first_past` on. No arc still to come leaves an earlier one.
    cdef Seen* past
    cdef Waits* waits
    cdef int64_t first_past, past_room
    # The copies of old node v are the new nodes first_copy[v] up to first_copy[v + 1].
    cdef int* first_copy
    # The nodes from `begin` up to `end` have no tail among them. Each piece of that front has its `Finds`.
    cdef int begin, end, pieces
    cdef list all_finds
    cdef void* finds[MOST_PIECES]
    cdef Found found[LONGEST_FRONT]
    # The node in hand: its copies and their arcs.
    cdef Copy* copies
    cdef Arc* arcs
    cdef int copy_count, arc_count

    def __init__(self, Graph graph, const int64_t[::1] jobs, double limit, double per_time):
        if len(jobs) > MAX_TRACKED:
            raise ValueError("too many jobs to track at once")
        self.old, self.new, self.limit = graph, graph.empty_like(), limit
        self.share_out(per_time)
        self.list_sets(jobs)
        if EXCHANGES.applies(graph.problem) and len(jobs):
            self.list_exchanges(np.asarray(jobs))
        self.future_block, self.tail_block, self.first_block = [Block(graph.budget) for _ in range(3)]
        self.past_block, self.end = Block(graph.budget), 1
        self.all_finds = [Finds(graph.budget) for _ in range(<int>MOST_PIECES)]
        for piece, finds in enumerate(self.all_finds):
            self.finds[piece] = <void*>finds
        self.earliest_tail = <int*>self.tail_block.reserve(graph.node_count * sizeof(int))
        self.future = <Seen*>self.future_block.reserve(graph.node_count * sizeof(Seen))
        self.shrink_every = <int>max(graph.node_count // 16, 16)
        self.first_copy = <int*>self.first_block.reserve((graph.node_count + 1) * sizeof(int))
        self.past = <Seen*>self.past_block.reserve(sizeof(Seen))
        self.new.make_room(1, 0)
        close_node(self.new, graph.idle, 0, 0, 0)
        self.first_copy[0], self.first_copy[1] = 0, 1
        self.past[0] = seen(nobody(), nobody())

    cdef int list_sets(self, const int64_t[::1] jobs) except -1:
        cdef int job, bit, count = self.old.idle + 1
        self.own_block, self.precedence_block = Block(self.old.budget), Block(self.old.budget)
        self.own = <JobSet*>self.own_block.reserve(count * sizeof(JobSet))
        self.by_precedence = <Demands*>self.precedence_block.reserve(count * sizeof(Demands))
        for job in range(count):
            self.own[job] = self.by_precedence[job].done = self.by_precedence[job].not_done = nobody()
        for bit in range(len(jobs)):
            put(&self.own[jobs[bit]], bit, True)
            put(&self.tracked, bit, True)
            for job in range(0 if self.old.precedes is None else self.old.idle):
                put(&self.by_precedence[job].done, bit, self.old.precedes[jobs[bit], job] > 0)
                put(&self.by_precedence[job].not_done, bit, self.old.precedes[job, jobs[bit]] > 0)
        return 0

    cdef int list_optional(self, const int64_t[::1] jobs, skip_penalties) except -1:
        problem, self.skip_penalties = self.old.problem, None
        if problem.skip_cost is None:
            return 0
        cdef const int64_t[::1] bits = np.argsort(skip_penalties[jobs], kind="stable")
        cdef int place
        self.skip_penalties, self.required_block = np.sort(skip_penalties[jobs]), Block(self.old.budget)
        self.required = <JobSet*>self.required_block.reserve((len(jobs) + 1) * sizeof(JobSet))
        self.required[len(jobs)] = nobody()
        for place in range(<int>len(jobs) - 1, -1, -1):
            self.required[place] = either(self.required[place + 1], self.own[jobs[bits[place]]])
        has_successor = np.isin(jobs, () if problem.precedences is None else problem.precedences[:, 0])
        for place in np.flatnonzero(problem.is_optional[jobs] & ~has_successor).tolist():
            put(&self.forgettable, place, True)
        return 0

    cdef int list_lags(self, chosen) except -1:
        problem, (first_end, last_end, _) = self.old.problem, self.old.windows()
        follower = problem.lags.follower[chosen]
        starts = [(ends - problem.duration)[follower] for ends in (first_end, last_end)]
        self.lags = np.column_stack([problem.lags.leader[chosen], follower, problem.lags.time[chosen], *starts])
        self.lag_count, self.waits_block = <int>len(chosen), Block(self.old.budget)
        self.waits = <Waits*>memset(self.waits_block.reserve(sizeof(Waits)), 0, sizeof(Waits))
        return 0

    cdef int list_exchanges(self, jobs) except -1:
        duration, (first_end, last_end, _) = self.old.problem.duration, self.old.windows()
        bits = np.argsort(duration[jobs], kind="stable")
        jobs = jobs[bits]
        self.by_duration = np.column_stack([jobs, bits, (first_end - duration)[jobs], (last_end - duration)[jobs]])
        self.first_by_duration = np.searchsorted(duration[jobs], np.arange(2 * duration.max() + 2))
        self.exchanges = Exchanges(&self.old.ordering, <Tracked*>&self.by_duration[0, 0], &self.first_by_duration[0])
        return 0

    cdef int share_out(self, double per_time) except -1:
        cdef Threshold* threshold = &self.threshold
        threshold.shortest, threshold.length = self.old.forward[self.old.node_count - 1], INFINITY
        threshold.bin_width = max(self.limit - threshold.shortest, 1e-9) / BINS
        threshold.memory = self.old.problem.duration.mean() + 1
        threshold.room = per_time * threshold.memory
        # Ties at the threshold could otherwise overrun the share without end.
        self.most_per_node = <int>min(32 * per_time + 16, 1e6)
        return 0

    cdef int find_futures(self) except -1 nogil:
        cdef Seen* future = self.future
        cdef Seen onward
        cdef int node, arc, tail, sink = self.old.node_count - 1, earliest = sink
        for node in range(sink + 1):
            future[node] = seen(self.tracked, nobody())
        future[0].by_all = nobody()
        for node in range(sink, 0, -1):
            onward = adding(future[sink - node], self.own[self.old.node[node].job])
            for arc in range(self.old.node[node].first_arc, self.old.node[node + 1].first_arc):
                tail = self.old.tail[arc]
                future[sink - tail], earliest = merging(future[sink - tail], onward), min(earliest, tail)
            self.earliest_tail[node] = earliest
            self.old.budget.spend(16)
        return 0

    cdef int split_front(self) except -1:
        """Threads find the copies. Which of those stay apart depends on all before, so that is settled in order."""
        cdef int piece, node
        self.begin, self.end = self.end, self.old.end_of_front(self.end, LONGEST_FRONT)
        self.pieces = <int>min(max((self.end - self.begin) // LEAST_PIECE, 1), MOST_PIECES)
        run_pieces(self.old.budget, find_copies, <void*>self, self.pieces)
        with nogil:
            for piece in range(self.pieces):
                for node in range(self.edge_of(piece), self.edge_of(piece + 1)):
                    self.split(<Finds>self.finds[piece], node)
        return 0

    cdef inline int edge_of(self, int piece) noexcept nogil:
        return self.begin + (self.end - self.begin) * piece // self.pieces

    cdef int find_piece(self, Finds finds, int piece) except -1 nogil:
        cdef int node
        finds.copies = finds.arcs = 0
        for node in range(self.edge_of(piece), self.edge_of(piece + 1)):
            self.find_copies(finds, node, length(self.old, node) + self.old.backward[node])
        return 0

    cdef int split(self, Finds finds, int node) except -1 nogil:
        cdef double rest = length(self.old, node) + self.old.backward[node]
        cdef const Found* found = &self.found[node - self.begin]
        self.copies, self.copy_count = <Copy*>finds.copy_block.data + found.first_copy, found.copies
        self.arcs, self.arc_count = <Arc*>finds.arc_block.data + found.first_arc, found.arcs
        advance(&self.threshold, self.old.end[node])
        if self.copy_count > 1:
            # Schedules may reach the sink with different optional jobs done, but there can be only one.
            self.merge_long_copies(rest, self.most_per_node if node < self.old.node_count - 1 else 0)
        self.append(node)
        if node % self.shrink_every == 0:
            self.future = <Seen*>self.future_block.resize((self.old.node_count - node) * sizeof(Seen))
        return self.old.budget.spend(10 * self.arc_count + 30)

    cdef int find_copies(self, Finds finds, int node, double rest) except -1 nogil:
        cdef int first_arc = self.old.node[node].first_arc, end_arc = self.old.node[node + 1].first_arc
        cdef int arc, tail, copy, copy_count = 0, arc_count = 0
        cdef size_t most = 0
        for arc in range(first_arc, end_arc):
            most += self.first_copy[self.old.tail[arc] + 1] - self.first_copy[self.old.tail[arc]]
        cdef Copy* copies = <Copy*>finds.copy_block.reserve((finds.copies + most) * sizeof(Copy)) + finds.copies
        cdef Arc* arcs = <Arc*>finds.arc_block.reserve((finds.arcs + most) * sizeof(Arc)) + finds.arcs
        cdef size_t cell, cell_mask = finds.cells_for(most) - 1
        cdef int job = self.old.node[node].job, leader = self.old.idle
        cdef JobSet own = self.own[job]
        cdef JobSet forgotten = without(self.forgettable, self.future[self.old.node_count - 1 - node].by_some)
        cdef Seen past
        cdef Waits waits
        cdef uint64_t salt = 0
        cdef Demands on_node = self.demands_on(node), demands = on_node
        for arc in range(first_arc, end_arc):
            if self.may_exchange(job) and leader != self.old.node[self.old.tail[arc]].job:
                leader, demands = self.old.node[self.old.tail[arc]].job, on_node
                if self.may_exchange(leader):
                    add_exchanges(&demands, &self.exchanges, leader, job, self.old.end[node])
            for tail in range(self.first_copy[self.old.tail[arc]], self.first_copy[self.old.tail[arc] + 1]):
                if self.new.forward[tail] + rest > self.limit:
                    continue
                past = self.past[tail - self.first_past]
                if not is_empty(both(past.by_all, own)):
                    continue
                past = adding(past, own)
                past = seen(either(past.by_all, demands.done), without(past.by_some, demands.not_done))
                if not is_empty(without(past.by_all, past.by_some)):
                    continue
                if self.skip_penalties is not None:
                    past = adding(past, forgotten)
                if self.lag_count:
                    waits = self.waits[tail - self.first_past]
                    if not self.keeps_lags(&waits, node):
                        continue
                    salt = hash_of_waits(&waits)
                cell = (scramble(past.by_all, scramble(past.by_some, salt)) >> 32) & cell_mask
                while finds.cell[cell] and not self.is_copy_for(&copies[finds.cell[cell] - 1], past, &waits):
                    cell = (cell + 1) & cell_mask
                if not finds.cell[cell]:
                    copies[copy_count].past, copies[copy_count].shortest, copies[copy_count].arcs = past, INFINITY, 0
                    copies[copy_count].cell, copies[copy_count].merged_into = <int>cell, copy_count
                    if self.lag_count:
                        copies[copy_count].waits = waits
                    copy_count += 1
                    finds.cell[cell] = copy_count
                copy = finds.cell[cell] - 1
                copies[copy].shortest = min(copies[copy].shortest, self.new.forward[tail])
                copies[copy].arcs += 1
                arcs[arc_count] = Arc(tail, copy)
                arc_count += 1
        for copy in range(copy_count):
            finds.cell[copies[copy].cell] = 0
        self.found[node - self.begin] = Found(finds.copies, finds.arcs, copy_count, arc_count)
        finds.copies, finds.arcs = finds.copies + copy_count, finds.arcs + arc_count
        return self.old.budget.spend(20 * arc_count + 50)

    cdef inline bint is_copy_for(self, const Copy* copy, Seen past, const Waits* waits) noexcept nogil:
        return same(copy.past, past) and not (self.lag_count and memcmp(&copy.waits, waits, sizeof(Waits)))

    cdef inline bint keeps_lags(self, Waits* waits, int node) noexcept nogil:
        """A node that holds the cost of a setup has the end of the job behind it, and so tells nothing."""
        cdef int job = self.old.node[node].job
        cdef int64_t free = 0 if job == self.old.idle and self.old.node[node].cost else self.old.end[node]
        cdef int64_t start = 0 if job == self.old.idle else start_of(self.old, node)
        cdef const TrackedLag* lags = <const TrackedLag*>&self.lags[0, 0]
        return pass_node(waits, lags, self.lag_count, self.old.jobs.job, job, start, free)

    cdef inline bint may_exchange(self, int job) noexcept nogil:
        return self.exchanges.tracked != NULL and job != self.old.idle

    cdef inline Demands demands_on(self, int node) noexcept nogil:
        """A schedule through the node has run each job that it must and no future runs, and none that all do."""
        cdef int job = self.old.node[node].job
        cdef Seen future = self.future[self.old.node_count - 1 - node]
        cdef Demands demands = self.by_precedence[job]
        demands.done = either(demands.done, without(self.required_through(node), future.by_some))
        demands.not_done = either(without(demands.not_done, without(self.forgettable, future.by_some)), future.by_all)
        if self.may_exchange(job):
            add_exchanges(&demands, &self.exchanges, job, -1, self.old.end[node])
        return demands

    cdef inline JobSet required_through(self, int node) noexcept nogil:
        """Skipping any of these would take a schedule through the node beyond the limit."""
        if self.skip_penalties is None:
            return self.tracked
        cdef double room = self.limit - (self.old.forward[node] + self.old.backward[node])
        cdef int64_t low = 0, high = self.skip_penalties.shape[0]
        while low < high:
            if self.skip_penalties[(low + high) // 2] <= room:
                low = (low + high) // 2 + 1
            else:
                high = (low + high) // 2
        return self.required[low]

    cdef void merge_long_copies(self, double rest, int most_apart) noexcept nogil:
        cdef Copy* copy
        cdef Copy* merged = NULL
        cdef int index, apart = 0
        for index in range(self.copy_count):
            copy = &self.copies[index]
            record(&self.threshold, copy.shortest + rest)
            if copy.shortest + rest <= self.threshold.length and apart < most_apart:
                apart += 1
            elif merged == NULL:
                merged = copy
            else:
                merged.past = merging(merged.past, copy.past)
                if self.lag_count:
                    merge_waits(&merged.waits, &copy.waits)
                merged.shortest = min(merged.shortest, copy.shortest)
                merged.arcs += copy.arcs
                copy.merged_into = merged.merged_into

    cdef int append(self, int node) except -1 nogil:
        cdef int index
        cdef Copy* copy
        self.new.make_room(self.copy_count, self.arc_count)
        if self.new.node_count + self.copy_count - self.first_past > self.past_room:
            self.forget_pasts_before(self.first_copy[self.earliest_tail[node]])
        for index in range(self.copy_count):
            copy = &self.copies[index]
            if copy.merged_into == index:
                self.past[self.new.node_count - self.first_past] = copy.past
                if self.lag_count:
                    self.waits[self.new.node_count - self.first_past] = copy.waits
                # From here on `arcs` is where the copy's next arc goes.
                copy.arcs, self.new.arc_count = self.new.arc_count, self.new.arc_count + copy.arcs
                close_node(
                    self.new, self.old.node[node].job, self.old.end[node], self.old.node[node].cost,
                    copy.shortest + length(self.old, node),
                )
        for index in range(self.arc_count):
            copy = &self.copies[self.copies[self.arcs[index].copy].merged_into]
            self.new.tail[copy.arcs] = self.arcs[index].tail
            copy.arcs += 1
        self.first_copy[node + 1] = self.new.node_count
        return 0

    cdef int forget_pasts_before(self, int first) except -1 nogil:
        """Leaves room for the copies in hand, and for as many more pasts as it keeps."""
        cdef int64_t kept = self.new.node_count - first
        memmove(self.past, self.past + (first - self.first_past), kept * sizeof(Seen))
        self.past_room = 2 * kept + self.copy_count
        if self.lag_count:
            memmove(self.waits, self.waits + (first - self.first_past), kept * sizeof(Waits))
            self.waits = <Waits*>self.waits_block.reserve(self.past_room * sizeof(Waits))
        self.first_past = first
        self.past = <Seen*>self.past_block.reserve(self.past_room * sizeof(Seen))
        return 0


cdef inline Seen seen(JobSet by_all, JobSet by_some) noexcept nogil:
    cdef Seen both_sets
    both_sets.by_all, both_sets.by_some = by_all, by_some
    return both_sets


cdef inline Seen adding(Seen before, JobSet jobs) noexcept nogil:
    return seen(either(before.by_all, jobs), either(before.by_some, jobs))


cdef inline Seen merging(Seen one, Seen other) noexcept nogil:
    return seen(both(one.by_all, other.by_all), either(one.by_some, other.by_some))


cdef inline bint same(Seen one, Seen other) noexcept nogil:
    return is_empty(either(differing(one.by_all, other.by_all), differing(one.by_some, other.by_some)))
