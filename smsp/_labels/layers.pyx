"""The layers of the label search. Layer k holds schedules that have run or skipped k jobs. None dominates another.

A step expands ranges of labels, filters the successors in shards that share no set of jobs, and copies the best into
the next layer. The pieces of each phase can run on different threads, and the result does not depend on that.
"""

cimport cython
from libc.float cimport DBL_MAX
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from smsp._labels.expansion cimport Expansion
from smsp._labels.guide cimport Guide
from smsp._labels.label cimport NO_JOB, Label, add_to, dominates, least_cost, skips, state_of, trim, word_with
from smsp._labels.lags cimport ends_lags_by, hash_of_lags, note_start
from smsp._labels.pruning cimport Pruning
from smsp._labels.selection cimport select
from smsp._labels.trail cimport Step, Trail, add_layer, trace_back
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.prefetch cimport prefetch

from functools import partial

import numpy as np

from smsp._labels.complete import Complete
from smsp._runtime.threads import in_parallel

cdef enum:
    PIECES = 16
    # A smaller layer is one piece, as threads would cost more than they save.
    LARGE_LAYER = 3000
    # Successors kept before filtering, for each label that the next layer may hold, as most are dominated.
    SPARE = 3
    # Once labels are being dropped, one in so many shows which bounds will make it, and spares the others the work.
    SAMPLING = 16
    # The labels of a shard lie scattered, so each is fetched this many places before its turn.
    AHEAD = 12
    # With lags, thousands of labels can have one set of jobs. Beyond so many cells they meet only those of their lags.
    MOST_PROBES = 24

cdef enum Phase:
    EXPAND
    FILTER
    COPY


@cython.final
cdef class Piece:
    """As a range it lists the successors in `expansion` by shard. As a shard it points to the labels that it keeps."""

    cdef Expansion expansion
    cdef Block shard_block, kept_block, table_block
    cdef Label** by_shard
    cdef int64_t shard_begin[PIECES + 1]
    cdef Label** kept
    cdef int64_t kept_count, place, ties
    cdef double least

    def __init__(self, Pruning pruning, Guide guide, Budget budget):
        self.expansion = Expansion(pruning, guide, budget)
        self.shard_block, self.kept_block, self.table_block = Block(budget), Block(budget), Block(budget)

    cdef int list_by_shard(self, int shards) except -1 nogil:
        cdef Label* successors = self.expansion.successors
        cdef int64_t cursor[PIECES]
        cdef int64_t index
        cdef int shard
        self.by_shard = <Label**>self.shard_block.reserve(self.expansion.count * sizeof(Label*))
        memset(self.shard_begin, 0, sizeof(self.shard_begin))
        for index in range(self.expansion.count):
            self.shard_begin[shard_of(&successors[index], shards) + 1] += 1
        for shard in range(shards):
            cursor[shard] = self.shard_begin[shard]
            self.shard_begin[shard + 1] += self.shard_begin[shard]
        for index in range(self.expansion.count):
            shard = shard_of(&successors[index], shards)
            self.by_shard[cursor[shard]] = &successors[index]
            cursor[shard] += 1
        return 0


cdef inline int shard_of(const Label* label, int shards) noexcept nogil:
    return (label.key >> 28) & (shards - 1)


cdef inline void prefetch_label(const Label* label) noexcept nogil:
    prefetch(label)
    prefetch(&label.previous)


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
    cdef void* piece[PIECES]
    # Each label has `stride` words in `done`: its set of jobs, and what `lags.pxd` keeps.
    cdef int piece_count, words, stride
    cdef int64_t width
    cdef double limit, threshold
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
        self.label[0] = Label(0, 0, first_cost, 0, -INFINITY, np.sum(guide.multipliers), 0, 0, NO_JOB, NO_JOB)
        self.count, self.least, self.dropped = 1, -INFINITY, INFINITY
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
        self.limit, self.width = min(limit, DBL_MAX), width
        self.piece_count = PIECES if self.count >= LARGE_LAYER else 1
        for index in range(<int>len(self.pieces), self.piece_count):
            self.pieces.append(Piece(self.pruning, self.guide, self.budget))
            self.piece[index] = <void*>self.pieces[index]
        self.run(EXPAND)
        self.run(FILTER)
        self.share_out()
        self.label = <Label*>self.label_block.reserve(self.count * sizeof(Label))
        self.steps = add_layer(&self.trail, self.count, self.step_block, self.spare_block)
        self.next_done = <uint64_t*>self.spare_block.reserve(self.count * self.stride * sizeof(uint64_t))
        self.run(COPY)
        self.done, self.done_block, self.spare_block = self.next_done, self.spare_block, self.done_block
        self.total, self.least = self.total + self.count, INFINITY
        for index in range(self.piece_count):
            self.least = min(self.least, (<Piece>self.piece[index]).least)
            self.dropped = min(self.dropped, (<Piece>self.piece[index]).expansion.dropped)
        self.note_cheapest()

    def keep_quarter(self, int shift, unsigned int quarter):
        """Only the labels whose key has these two bits."""
        cdef int64_t index, kept = 0
        for index in range(self.count):
            if self.label[index].key >> shift & 3 == quarter:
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

    cdef int run(self, Phase phase) except -1:
        if self.piece_count == 1:
            return self.run_piece(phase, 0)
        in_parallel(self.budget, partial(self.run_piece, phase), range(self.piece_count))
        return 0

    cpdef int run_piece(self, int phase, int number) except -1:
        return self.expand(number) if phase == EXPAND else self.filter(number) if phase == FILTER else self.copy(number)

    cdef int expand(self, int number) except -1:
        cdef Piece piece = self.pieces[number]
        cdef Expansion expansion = piece.expansion
        cdef int64_t index, sample, most = SPARE * self.width // self.piece_count + 1
        cdef int64_t begin = self.count * number // self.piece_count
        cdef int64_t end = self.count * (number + 1) // self.piece_count
        with nogil:
            expansion.survey(self.label + begin, self.done_by(begin), end - begin)
            expansion.begin(self.limit, self.width)
            if self.dropped < INFINITY and end - begin > 8 * SAMPLING:
                for sample in range((end - begin) // SAMPLING):
                    index = begin + sample * SAMPLING
                    expansion.expand(&self.label[index], self.done_by(index), <int>index)
                expansion.begin_again(most // SAMPLING + 1)
            for index in range(begin, end):
                self.guide.prefetch_for(&self.label[min(index + 2, end - 1)])
                expansion.expand(&self.label[index], self.done_by(index), <int>index)
                if 2 * expansion.count > 3 * most:
                    expansion.thin(most)
            expansion.report_work()
            return piece.list_by_shard(self.piece_count)

    cdef int filter(self, int shard) except -1:
        cdef Piece piece = self.pieces[shard]
        cdef int64_t index, end, count = 0, cells = 4
        cdef int source
        cdef Label** table
        cdef Label** listed
        with nogil:
            for source in range(self.piece_count):
                count += (<Piece>self.piece[source]).shard_begin[shard + 1]
                count -= (<Piece>self.piece[source]).shard_begin[shard]
            self.budget.spend(60 * count)
            while cells < 2 * count:
                cells *= 2
            table = <Label**>piece.table_block.reserve(cells * sizeof(Label*))
            memset(table, 0, cells * sizeof(Label*))
            piece.kept, count = <Label**>piece.kept_block.reserve(count * sizeof(Label*)), 0
            for source in range(self.piece_count):
                listed = (<Piece>self.piece[source]).by_shard
                end = (<Piece>self.piece[source]).shard_begin[shard + 1]
                for index in range((<Piece>self.piece[source]).shard_begin[shard], end):
                    prefetch_label(listed[min(index + AHEAD, end - 1)])
                    piece.kept[count] = listed[index]
                    count += self.enter(listed[index], table, cells - 1)
            piece.kept_count = 0
            for index in range(count):
                piece.kept[piece.kept_count] = piece.kept[index]
                piece.kept_count += piece.kept[index].bound < INFINITY
        return 0

    cdef bint enter(self, Label* label, Label** table, uint64_t mask) noexcept nogil:
        """Into a hash table, unless the labels of its jobs and state leave nothing of it. It may beat some of them."""
        cdef int state = state_of(label, self.pruning.jobs.job)
        cdef uint64_t cell = (label.key + state * 0x9E3779B1U) & mask
        cdef Label** vacancy = NULL
        cdef Label* other
        cdef int64_t probes = 0 if self.stride > self.words else MOST_PROBES
        while table[cell] != NULL:
            other = table[cell]
            if other.key == label.key and other.bound < INFINITY and self.compete(label, other, state):
                if label.span or other.span:
                    if self.lags_no_more(other, label):
                        trim(label, other)
                    if label.bound == INFINITY:
                        return False
                    if self.lags_no_more(label, other):
                        trim(other, label)
                elif dominates(other, label, self.label, &self.pruning.rank[0]) and self.lags_no_more(other, label):
                    return False
                elif dominates(label, other, self.label, &self.pruning.rank[0]) and self.lags_no_more(label, other):
                    other.bound = INFINITY
                vacancy = &table[cell] if other.bound == INFINITY else vacancy
            cell, probes = (cell + 1) & mask, probes + 1
            if probes == MOST_PROBES:
                cell += hash_of_lags(&self.pruning.leaders, self.pruning.jobs, label, self.done_by(label.parent))
                cell &= mask
        (vacancy if vacancy != NULL else &table[cell])[0] = label
        return True

    cdef inline bint compete(self, const Label* label, const Label* other, int state) noexcept nogil:
        cdef int word
        for word in range(self.words):
            if self.word_of(label, word) != self.word_of(other, word):
                return False
        return state == state_of(other, self.pruning.jobs.job)

    cdef inline bint lags_no_more(self, const Label* one, const Label* other) noexcept nogil:
        return self.stride == self.words or ends_lags_by(
            &self.pruning.leaders, self.pruning.jobs, one, self.done_by(one.parent), other, self.done_by(other.parent)
        )

    cdef inline uint64_t word_of(self, const Label* child, int word) noexcept nogil:
        return word_with(self.done_by(child.parent), word, child.job)

    cdef int share_out(self) except -1:
        """Finds the bound at which the layer is full, and each shard's places in it."""
        cdef Piece piece
        cdef int64_t index, ties = 0, count = 0
        cdef double* bounds
        for index in range(self.piece_count):
            piece = <Piece>self.piece[index]
            piece.place, piece.ties, count = count, 0, count + piece.kept_count
        self.threshold, self.count = INFINITY, min(count, self.width)
        if count <= self.width:
            return 0
        bounds = <double*>self.spare_block.reserve(count * sizeof(double))
        for piece in self.pieces[:self.piece_count]:
            for index in range(piece.kept_count):
                bounds[piece.place + index] = piece.kept[index].bound
        self.threshold = select(bounds, count, self.width)
        for index in range(self.width):
            ties += bounds[index] == self.threshold
        self.dropped, count = min(self.dropped, self.threshold), 0
        for piece in self.pieces[:self.piece_count]:
            piece.place = count
            for index in range(piece.kept_count):
                count += piece.kept[index].bound < self.threshold
                piece.ties += piece.kept[index].bound == self.threshold and piece.ties < ties
            count, ties = count + piece.ties, ties - piece.ties
        return 0

    cdef int copy(self, int shard) except -1:
        cdef Piece piece = self.pieces[shard]
        cdef int64_t index, place = piece.place, ties = piece.ties
        cdef const Label* label
        cdef uint64_t* done
        cdef double least = INFINITY
        with nogil:
            for index in range(piece.kept_count):
                prefetch_label(piece.kept[min(index + AHEAD, piece.kept_count - 1)])
                label = piece.kept[index]
                ties -= label.bound == self.threshold
                if label.bound > self.threshold or label.bound == self.threshold and ties < 0:
                    continue
                least, done = min(least, label.bound), self.next_done + place * self.stride
                self.label[place] = label[0]
                self.steps[place] = Step(label.parent, NO_JOB if skips(label) else label.job)
                memcpy(done, self.done_by(label.parent), self.stride * sizeof(uint64_t))
                add_to(done, label.job)
                if self.stride > self.words:
                    note_start(&self.pruning.leaders, self.pruning.jobs, label, done)
                place += 1
            piece.least = least
            return self.budget.spend(50 * piece.kept_count + 3000)
