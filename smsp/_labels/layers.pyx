"""The layers of the label search. Layer k holds schedules that have run or skipped k jobs. None dominates another.

A step expands ranges of labels, filters the successors in shards that share no key, and copies the best into
the next layer. The pieces of each phase can run on different threads, and the result does not depend on that.
"""

cimport cython
from libc.float cimport DBL_MAX
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from smsp._labels.expansion cimport Expansion
from smsp._labels.guide cimport Guide
from smsp._labels.label cimport (
    NO_JOB, Label, add_to, dominates, holds, least_cost, may_match, skips, state_of, trim, word_with
)
from smsp._labels.lags cimport ends_lags_by, hash_of_lags, note_start
from smsp._labels.pruning cimport Pruning
from smsp._labels.selection cimport Quota, admits, quota_of
from smsp._labels.trail cimport Step, Trail, add_layer, trace_back
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.prefetch cimport prefetch
from smsp._runtime.threads cimport MOST_PIECES, run_pieces

import numpy as np

from smsp._labels.complete import Complete

cdef enum:
    # With fewer labels to a range or a shard, threads would cost more than they save.
    LEAST_RANGE = 12
    LEAST_SHARD = 80
    # Successors kept before filtering, for each label that the next layer may hold, as most are dominated.
    SPARE = 3
    # The labels of a shard lie scattered, so each is fetched this many places before its turn.
    AHEAD = 12
    # Thousands of labels can have one key. Past so many cells they meet only those of their `second_hash`.
    MOST_PROBES = 24

# How far a full layer's worst bound is likely to rise at most in the next, against its distance from the mean.
cdef double LIKELY_RISE = 0.6


# Of a hash table: a label's key, and its place among those kept, from 1.
cdef struct Cell:
    uint32_t key
    uint32_t place


@cython.final
cdef class Piece:
    """As a range it lists the successors in `expansion` by shard. As a shard it points to the labels that it keeps."""

    cdef Expansion expansion
    cdef Block shard_block, kept_block, table_block
    cdef Label** by_shard
    cdef int64_t shard_begin[MOST_PIECES + 1]
    cdef Label** kept
    # It has `room` for so many of those, from `place` on in the next layer.
    cdef int64_t kept_count, place, room
    # Of their bounds, and the least of those that it has no room for.
    cdef double least, total, threshold

    def __init__(self, Pruning pruning, Guide guide, Budget budget):
        self.expansion = Expansion(pruning, guide, budget)
        self.shard_block, self.kept_block, self.table_block = Block(budget), Block(budget), Block(budget)

    cdef int list_by_shard(self, int shards) except -1 nogil:
        cdef Label* successors = self.expansion.successors
        cdef int64_t cursor[MOST_PIECES]
        cdef int64_t index
        cdef int shard
        self.by_shard = <Label**>self.shard_block.reserve(self.expansion.count * sizeof(Label*))
        memset(cursor, 0, sizeof(cursor))
        for index in range(self.expansion.count):
            cursor[shard_of(&successors[index], shards)] += 1
        for shard in range(shards):
            self.shard_begin[shard + 1] = self.shard_begin[shard] + cursor[shard]
            cursor[shard] = self.shard_begin[shard]
        for index in range(self.expansion.count):
            shard = shard_of(&successors[index], shards)
            self.by_shard[cursor[shard]] = &successors[index]
            cursor[shard] += 1
        return 0

    cdef int keep_best(self) except -1 nogil:
        cdef int64_t index, count = 0
        self.threshold = INFINITY
        if self.kept_count == self.room:
            return 0
        cdef double* bounds = <double*>self.table_block.reserve(self.kept_count * sizeof(double))
        for index in range(self.kept_count):
            bounds[index] = self.kept[index].bound
        cdef Quota quota = quota_of(bounds, self.kept_count, self.room)
        self.threshold = quota.first_out
        for index in range(self.kept_count):
            self.kept[count] = self.kept[index]
            count += admits(&quota, self.kept[index].bound)
        return 0


cdef inline int shard_of(const Label* label, int shards) noexcept nogil:
    return (label.key >> 28) & (shards - 1)


cdef inline void prefetch_label(const Label* label) noexcept nogil:
    prefetch(label)
    prefetch(&label.previous)


cdef int expand(void* layers, int piece) except -1 nogil:
    return (<Layers>layers).expand(piece)


cdef int filter(void* layers, int piece) except -1 nogil:
    return (<Layers>layers).filter(piece)


cdef int copy(void* layers, int piece) except -1 nogil:
    return (<Layers>layers).copy(piece)


@cython.final
cdef class Layers:
    """One pass from the empty schedule. After a Stop or a MemoryError it must not be used."""

    # The labels now and in all; the least bound among those of now, and among those dropped for want of width.
    cdef readonly int64_t count, total
    cdef readonly double least, dropped
    # The cheapest complete schedule so far, or None. See `Complete`.
    cdef readonly object cheapest
    cdef int64_t cheapest_cost
    cdef Pruning pruning
    cdef Guide guide
    cdef Budget budget
    cdef Trail trail
    cdef list pieces
    cdef void* piece[MOST_PIECES]
    # Each label has `stride` words in `done`: its set of jobs, and what `lags.pxd` keeps.
    cdef int ranges, shards, words, stride
    cdef int64_t width
    # No successor above the `limit` is made. After a full layer, few are `likely` to be needed above that.
    cdef double limit, likely
    cdef Block label_block, done_block, spare_block, step_block, depth_block
    cdef Label* label
    cdef uint64_t* done
    cdef uint64_t* next_done
    cdef Step* steps

    def __init__(self, Pruning pruning, Guide guide, Budget budget, int64_t first_cost=0):
        """`first_cost` is the empty schedule's. For the largest lateness, it can be any lower bound."""
        self.pruning, self.guide, self.budget, self.words = pruning, guide, budget, pruning.words
        self.stride, self.cheapest_cost = self.words + pruning.leaders.count, INT64_MAX
        self.pieces, self.step_block, self.depth_block = [], Block(budget), Block(budget)
        self.trail.first = <int64_t*>self.depth_block.reserve(2 * (pruning.jobs.count + 1) * sizeof(int64_t))
        self.trail.first[0], self.trail.count = 0, self.trail.first + pruning.jobs.count + 1
        self.label_block, self.done_block, self.spare_block = Block(budget), Block(budget), Block(budget)
        self.label = <Label*>self.label_block.reserve(sizeof(Label))
        self.done = <uint64_t*>self.done_block.reserve(self.stride * sizeof(uint64_t))
        memset(self.done, 0, self.stride * sizeof(uint64_t))
        self.label[0] = Label(0, 0, first_cost, 0, -INFINITY, np.sum(guide.multipliers), 0, 0, 0, NO_JOB, NO_JOB)
        self.count, self.least, self.dropped, self.likely = 1, -INFINITY, INFINITY, INFINITY
        self.note_cheapest()

    @property
    def depth(self):
        """The number of jobs in each label."""
        return self.trail.depth

    @property
    def is_over(self):
        return self.count == 0 or self.trail.depth == self.pruning.jobs.count

    def advance(self, double limit, int64_t width):
        """Adds one job to each label in every way whose bound is within `limit`, and keeps the best `width`."""
        cdef int index
        self.limit, self.width, limit = min(limit, self.likely, DBL_MAX), width, min(limit, DBL_MAX)
        self.ranges, self.shards = <int>min(max(self.count // LEAST_RANGE, 1), MOST_PIECES), 1
        while self.shards < MOST_PIECES and self.count >= self.shards * LEAST_SHARD:
            self.shards *= 2
        for index in range(<int>len(self.pieces), max(self.ranges, self.shards)):
            self.pieces.append(Piece(self.pruning, self.guide, self.budget))
            self.piece[index] = <void*>self.pieces[index]
        cdef int64_t count = self.find_successors()
        if self.limit < limit and 2 * count <= width:
            self.limit = limit
            count = self.find_successors()
        self.share_out(count)
        self.label = <Label*>self.label_block.reserve(self.count * sizeof(Label))
        self.steps = add_layer(&self.trail, self.count, self.step_block, self.spare_block)
        self.next_done = <uint64_t*>self.spare_block.reserve(self.count * self.stride * sizeof(uint64_t))
        run_pieces(self.budget, copy, <void*>self, self.shards)
        self.done, self.done_block, self.spare_block = self.next_done, self.spare_block, self.done_block
        self.note_bounds(self.limit if self.limit < limit else INFINITY)
        self.note_cheapest()

    def some_sets(self, int64_t most):
        """The sets of jobs of about so many labels, from all over the layer."""
        sets = np.asarray(<uint64_t[:self.count, :self.stride]>self.done)
        return sets[::self.count // most + 1, :self.words].copy()

    def keep_only(self, int job, bint is_done):
        """The labels that have done the job, or those that have not."""
        cdef int64_t index, kept = 0
        for index in range(self.count):
            if holds(self.done_by(index), job) == is_done:
                self.label[kept], self.steps[kept] = self.label[index], self.steps[index]
                memmove(self.done_by(kept), self.done_by(index), self.stride * sizeof(uint64_t))
                kept += 1
        self.count = self.trail.count[self.trail.depth - 1] = kept

    cdef int note_cheapest(self) except -1:
        """A label is complete once it can skip all the jobs left."""
        cdef bint is_last = self.trail.depth == self.pruning.jobs.count
        cdef int64_t index, rest, best = -1
        for index in range(self.count if is_last or self.pruning.jobs.skip_cost != NULL else 0):
            rest = 0 if is_last else self.pruning.skipping.cost_of_rest(self.done_by(index))
            if rest >= 0 and least_cost(&self.label[index]) + rest < self.cheapest_cost:
                best, self.cheapest_cost = index, least_cost(&self.label[index]) + rest
        if best < 0:
            return 0
        cdef int64_t[::1] jobs = np.full(self.trail.depth + 1, NO_JOB, dtype=np.int64)
        trace_back(&self.trail, best, &jobs[0])
        starts = np.array([self.done_by(best)[index] for index in range(self.words, self.stride)], dtype=np.uint64)
        self.cheapest = Complete(np.asarray(jobs)[np.asarray(jobs) >= 0], self.cheapest_cost, starts.view(np.int64))
        return 0

    cdef inline uint64_t* done_by(self, int64_t place) noexcept nogil:
        return self.done + place * self.stride

    cdef int64_t find_successors(self) except -1:
        """Returns how many are not dominated."""
        cdef int64_t count = 0
        cdef int shard
        run_pieces(self.budget, expand, <void*>self, self.ranges)
        run_pieces(self.budget, filter, <void*>self, self.shards)
        for shard in range(self.shards):
            count += (<Piece>self.piece[shard]).kept_count
        return count

    cdef inline int expand(self, int number) except -1 nogil:
        cdef int64_t begin = self.count * number // self.ranges, end = self.count * (number + 1) // self.ranges
        self.expand_range((<Piece>self.piece[number]).expansion, begin, end)
        return (<Piece>self.piece[number]).list_by_shard(self.shards)

    cdef int expand_range(self, Expansion expansion, int64_t begin, int64_t end) except -1 nogil:
        cdef int64_t index, most = SPARE * self.width // self.ranges + 1
        expansion.survey(self.label + begin, self.done_by(begin), end - begin)
        expansion.begin(self.limit, self.width)
        for index in range(begin, end):
            self.guide.prefetch_for(&self.label[min(index + 2, end - 1)])
            expansion.expand(&self.label[index], self.done_by(index), <int>index)
            if 2 * expansion.count > 3 * most:
                expansion.thin(most)
        return expansion.report_work()

    cdef inline int filter(self, int shard) except -1 nogil:
        return self.filter_into(<Piece>self.piece[shard], shard)

    cdef int filter_into(self, Piece piece, int shard) except -1 nogil:
        cdef int64_t index, count = 0, entered = 0, cells = 4
        cdef int source
        for source in range(self.ranges):
            count += (<Piece>self.piece[source]).shard_begin[shard + 1]
            count -= (<Piece>self.piece[source]).shard_begin[shard]
        self.budget.spend(60 * count)
        while cells < 3 * count:
            cells *= 2
        cdef Cell* table = <Cell*>memset(piece.table_block.reserve(cells * sizeof(Cell)), 0, cells * sizeof(Cell))
        cdef Label** kept = <Label**>piece.kept_block.reserve(count * sizeof(Label*))
        count = 0
        for source in range(self.ranges):
            for index in range(
                (<Piece>self.piece[source]).shard_begin[shard], (<Piece>self.piece[source]).shard_begin[shard + 1]
            ):
                kept[count] = (<Piece>self.piece[source]).by_shard[index]
                count += 1
        for index in range(count):
            prefetch_label(kept[min(index + 2 * AHEAD, count - 1)])
            prefetch(&table[self.cell_of(kept[min(index + AHEAD, count - 1)]) & (cells - 1)])
            prefetch(self.done_by(kept[min(index + AHEAD, count - 1)].parent))
            kept[entered] = kept[index]
            entered += self.enter(kept, entered, table, cells - 1)
        count = 0
        for index in range(entered):
            kept[count] = kept[index]
            count += kept[index].bound < INFINITY
        piece.kept, piece.kept_count = kept, count
        return 0

    cdef inline uint64_t cell_of(self, const Label* label) noexcept nogil:
        if self.pruning.jobs.setup == NULL:
            return label.key
        return label.key + state_of(label, self.pruning.jobs.job) * 0x9E3779B1U

    cdef inline bint enter(self, Label** kept, int64_t place, Cell* table, uint64_t mask) noexcept nogil:
        """Into a hash table, unless the labels of its key leave nothing of it. It may beat some of them."""
        cdef Label* label = kept[place]
        cdef uint64_t cell = self.cell_of(label) & mask
        cdef Cell* vacancy = NULL
        cdef Label* other
        cdef int64_t probes = 0
        while table[cell].place:
            other = kept[table[cell].place - 1]
            if table[cell].key == label.key:
                if self.may_meet(label, other) and not self.survives(label, other):
                    return False
                vacancy = &table[cell] if other.bound == INFINITY else vacancy
            cell, probes = (cell + 1) & mask, probes + 1
            if probes == MOST_PROBES:
                cell = (cell + self.second_hash(label)) & mask
        (vacancy if vacancy != NULL else &table[cell])[0] = Cell(label.key, <uint32_t>(place + 1))
        return True

    cdef inline bint may_meet(self, const Label* label, const Label* other) noexcept nogil:
        """Where waiting pays, most labels of one set lie along a falling curve, and neither can beat the other."""
        cdef bint is_close = (self.pruning.substitution is not None) | may_match(label, other) | may_match(other, label)
        return is_close & (other.bound < INFINITY)

    cdef inline bint survives(self, Label* label, Label* other) noexcept nogil:
        """The other may lose instead, and either may lose some of its ends."""
        cdef const Label* loser = NULL
        if label.ranks != other.ranks or not self.compete(label, other):
            if self.pruning.substitution is not None:
                loser = self.pruning.substitution.loser(
                    label, self.done_by(label.parent), other, self.done_by(other.parent)
                )
        elif label.span or other.span:
            if self.lags_no_more(other, label):
                trim(label, other)
            if label.bound == INFINITY:
                return False
            if self.lags_no_more(label, other):
                trim(other, label)
        elif dominates(other, label, self.label, &self.pruning.rank[0]) and self.lags_no_more(other, label):
            loser = label
        elif dominates(label, other, self.label, &self.pruning.rank[0]) and self.lags_no_more(label, other):
            loser = other
        if loser == other:
            other.bound = INFINITY
        return loser != label

    cdef inline uint64_t second_hash(self, const Label* label) noexcept nogil:
        """Of what the key leaves out."""
        cdef uint64_t bits = 0
        cdef int word
        if self.pruning.substitution is not None:
            for word in range(self.words):
                bits = (bits ^ bits >> 32 ^ self.word_of(label, word)) * 0x9E3779B97F4A7C15ULL
            return bits >> 32
        if self.stride > self.words:
            return hash_of_lags(&self.pruning.leaders, self.pruning.jobs, label, self.done_by(label.parent))
        return <uint64_t>(label.end >> self.guide.end_shift) * 0x9E3779B97F4A7C15ULL >> 32

    cdef inline bint compete(self, const Label* label, const Label* other) noexcept nogil:
        cdef uint64_t differences = 0
        cdef int word
        for word in range(self.words):
            differences |= self.word_of(label, word) ^ self.word_of(other, word)
        return not differences and state_of(label, self.pruning.jobs.job) == state_of(other, self.pruning.jobs.job)

    cdef inline bint lags_no_more(self, const Label* one, const Label* other) noexcept nogil:
        return self.stride == self.words or ends_lags_by(
            &self.pruning.leaders, self.pruning.jobs, one, self.done_by(one.parent), other, self.done_by(other.parent)
        )

    cdef inline uint64_t word_of(self, const Label* child, int word) noexcept nogil:
        return word_with(self.done_by(child.parent), word, child.job)

    cdef void share_out(self, int64_t count) noexcept:
        """The shards are alike, so each keeps the same share of its labels."""
        cdef Piece piece
        cdef int64_t before = 0
        self.count = 0
        for piece in self.pieces[:self.shards]:
            before += piece.kept_count
            piece.place, self.count = self.count, before if count <= self.width else before * self.width // count
            piece.room = self.count - piece.place

    cdef inline int copy(self, int shard) except -1 nogil:
        return self.copy_from(<Piece>self.piece[shard])

    cdef int copy_from(self, Piece piece) except -1 nogil:
        cdef int64_t index, place
        cdef const Label* label
        cdef uint64_t* done
        cdef const uint64_t* before
        cdef double least = INFINITY, total = 0
        cdef int word
        piece.keep_best()
        for index in range(piece.room):
            prefetch_label(piece.kept[min(index + 2 * AHEAD, piece.room - 1)])
            prefetch(self.done_by(piece.kept[min(index + AHEAD, piece.room - 1)].parent))
            label, place = piece.kept[index], piece.place + index
            least, total = min(least, label.bound), total + label.bound
            self.label[place] = label[0]
            self.steps[place] = Step(label.parent, NO_JOB if skips(label) else label.job)
            done, before = self.next_done + place * self.stride, self.done_by(label.parent)
            for word in range(self.stride):
                done[word] = before[word]
            add_to(done, label.job)
            if self.stride > self.words:
                note_start(&self.pruning.leaders, self.pruning.jobs, label, done)
        piece.least, piece.total = least, total
        return self.budget.spend(50 * piece.kept_count + 3000)

    cdef void note_bounds(self, double threshold) noexcept:
        """`threshold` is below the bounds that were not even tried."""
        cdef Piece piece
        cdef double total = 0
        self.total, self.least = self.total + self.count, INFINITY
        for piece in self.pieces[:self.shards]:
            self.least, threshold = min(self.least, piece.least), min(threshold, piece.threshold)
            total += piece.total
        for piece in self.pieces[:self.ranges]:
            self.dropped = min(self.dropped, piece.expansion.dropped)
        self.dropped, self.likely = min(self.dropped, threshold), INFINITY
        if -INFINITY < total and threshold < INFINITY:
            self.likely = threshold + LIKELY_RISE * max(threshold - total / <double>self.count, 0.0)
