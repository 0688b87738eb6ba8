"""The layers of the label search. Layer k holds schedules of k jobs, none of which dominates another.

A step breeds the successors of ranges of labels, sifts them in shards that share no set of jobs, and settles the best
into the next layer. The pieces of each phase can run on different threads, and the result does not depend on that.
"""

cimport cython
from libc.math cimport nextafter
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from smsp._labels.expansion cimport Brood, Expansion, Label, cost_by
from smsp._labels.selection cimport select
from smsp._labels.trail cimport Step, Trail
from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.prefetch cimport prefetch

from smsp._runtime.threads import in_parallel

cdef enum:
    PIECES = 16
    # A smaller layer is one piece.
    LARGE_LAYER = 3000
    # Successors kept before sifting, for each label that the next layer may hold.
    SPARE = 3
    # The labels of a shard lie scattered, so each is fetched this many places before its turn.
    AHEAD = 12


@cython.final
cdef class Piece:
    """As a range it fills `brood`, and lists that by shard. As a shard it points to the labels that it keeps."""

    cdef Block brood_block, shard_block, kept_block, scratch_block
    cdef Brood brood
    cdef Label** by_shard
    cdef int64_t shard_begin[PIECES + 1]
    cdef Label** kept
    cdef int64_t kept_count, place, ties
    cdef double dropped, least

    def __init__(self, Budget budget):
        self.brood_block, self.shard_block, self.kept_block, self.scratch_block = [Block(budget) for _ in range(4)]

    cdef int grow(self) except -1 nogil:
        cdef int64_t room = self.brood.room + self.brood.room // 2 + 64
        self.brood.label, self.brood.room = <Label*>self.brood_block.resize(room * sizeof(Label)), room
        return 0

    cdef int thin(self, int64_t count) except -1 nogil:
        """Keeps the most promising successors, and from now on takes only better ones than it drops."""
        cdef double* promises = <double*>self.scratch_block.reserve(self.brood.count * sizeof(double))
        cdef int64_t index, ties = count, kept = 0
        for index in range(self.brood.count):
            promises[index] = self.brood.label[index].promise
        self.dropped = select(promises, self.brood.count, count)
        for index in range(count):
            ties -= promises[index] < self.dropped
        for index in range(self.brood.count):
            self.brood.label[kept] = self.brood.label[index]
            ties -= self.brood.label[kept].promise == self.dropped
            kept += self.brood.label[kept].promise < self.dropped or (
                self.brood.label[kept].promise == self.dropped and ties >= 0
            )
        self.brood.count, self.brood.cutoff = kept, nextafter(self.dropped, -INFINITY)
        return 0

    cdef int list_by_shard(self, int shards) except -1 nogil:
        cdef int64_t cursor[PIECES]
        cdef int64_t index
        cdef int shard
        self.by_shard = <Label**>self.shard_block.reserve(self.brood.count * sizeof(Label*))
        memset(self.shard_begin, 0, sizeof(self.shard_begin))
        for index in range(self.brood.count):
            self.shard_begin[shard_of(&self.brood.label[index], shards) + 1] += 1
        for shard in range(shards):
            cursor[shard] = self.shard_begin[shard]
            self.shard_begin[shard + 1] += self.shard_begin[shard]
        for index in range(self.brood.count):
            shard = shard_of(&self.brood.label[index], shards)
            self.by_shard[cursor[shard]] = &self.brood.label[index]
            cursor[shard] += 1
        return 0


cdef inline int shard_of(const Label* label, int shards) noexcept nogil:
    return (label.key >> 28) & (shards - 1)


cdef inline void prefetch_label(const Label* label) noexcept nogil:
    prefetch(label)
    prefetch(&label.job)


cdef inline int64_t least_cost(const Label* label) noexcept nogil:
    return label.cost + label.slope * label.span


cdef inline bint is_always_cheaper(const Label* one, const Label* other) noexcept nogil:
    """At each end of `other`. As `cost_by` is convex, the first and the last decide."""
    if one.end > other.end:
        return False
    return cost_by(one, other.end) < other.cost and cost_by(one, other.end + other.span) < least_cost(other)


@cython.final
cdef class Layers:
    """One pass from the empty schedule. After a Stop or a MemoryError it must not be used."""

    # The labels now and in all; the least promise among those of now, and among those dropped for want of width.
    cdef readonly int64_t count, total
    cdef readonly double least, dropped
    cdef Expansion expansion
    cdef Budget budget
    cdef Trail trail
    cdef list pieces
    cdef void* piece[PIECES]
    cdef int piece_count, words
    cdef int64_t width
    cdef double limit, threshold
    cdef Block label_block, done_block, spare_block
    cdef Label* label
    cdef uint64_t* done
    cdef uint64_t* next_done
    cdef Step* steps

    def __init__(self, Expansion expansion, Budget budget):
        self.expansion, self.budget, self.words = expansion, budget, expansion.words
        self.trail = Trail(budget, expansion.ordering.count)
        self.pieces = [Piece(budget) for _ in range(<int>PIECES)]
        for index, piece in enumerate(self.pieces):
            self.piece[index] = <void*>piece
        self.label_block, self.done_block, self.spare_block = [Block(budget) for _ in range(3)]
        self.label = <Label*>self.label_block.reserve(sizeof(Label))
        self.done = <uint64_t*>self.done_block.reserve(self.words * sizeof(uint64_t))
        memset(self.done, 0, self.words * sizeof(uint64_t))
        self.label[0], self.count, self.least, self.dropped = expansion.root(), 1, -INFINITY, INFINITY

    def advance(self, double limit, int64_t width):
        """Adds one job to each label in every way whose promise is within `limit`, and keeps the best `width`."""
        cdef Piece piece
        self.limit, self.width, self.piece_count = limit, width, PIECES if self.count >= LARGE_LAYER else 1
        self.run(self.breed)
        self.run(self.sift)
        self.share_out()
        self.label = <Label*>self.label_block.reserve(self.count * sizeof(Label))
        self.next_done = <uint64_t*>self.spare_block.reserve(self.count * self.words * sizeof(uint64_t))
        self.steps = self.trail.add_layer(self.count)
        self.run(self.settle)
        self.done, self.done_block, self.spare_block = self.next_done, self.spare_block, self.done_block
        self.total, self.least = self.total + self.count, INFINITY
        for piece in self.pieces[:self.piece_count]:
            self.least, self.dropped = min(self.least, piece.least), min(self.dropped, piece.dropped)
        self.trail.forget_dead_ends()

    def keep_quarter(self, int shift, unsigned int quarter):
        """Only the labels whose key has these two bits."""
        cdef int64_t index, kept = 0
        for index in range(self.count):
            if self.label[index].key >> shift & 3 == quarter:
                self.label[kept], self.steps[kept] = self.label[index], self.steps[index]
                memmove(self.done + kept * self.words, self.done + index * self.words, self.words * sizeof(uint64_t))
                kept += 1
        self.count = self.trail.count[self.trail.depth - 1] = kept

    def cheapest(self):
        """The jobs of the cheapest label, in order, and its cost."""
        cdef int64_t index, best = 0
        for index in range(self.count):
            best = index if least_cost(&self.label[index]) < least_cost(&self.label[best]) else best
        return self.trail.jobs_of(<int>best), least_cost(&self.label[best])

    cdef run(self, phase):
        if self.piece_count == 1:
            phase(0)
        else:
            in_parallel(self.budget, phase, range(self.piece_count))

    def breed(self, int number):
        cdef Piece piece = self.pieces[number]
        cdef int64_t before, most = SPARE * self.width // self.piece_count + 1
        cdef int64_t index = self.count * number // self.piece_count
        cdef int64_t end = self.count * (number + 1) // self.piece_count
        piece.brood.count, piece.brood.cutoff, piece.dropped = 0, self.limit, INFINITY
        with nogil:
            while index < end:
                before = piece.brood.count
                piece.brood.parent, piece.brood.place = &self.label[index], <int>index
                piece.brood.done = self.done + index * self.words
                self.expansion.fetch_heads(&self.label[min(index + 1, end - 1)])
                self.expansion.expand(&piece.brood)
                if piece.brood.count == piece.brood.room:
                    piece.brood.count = before
                    piece.grow()
                    continue
                self.budget.spend(200 + 50 * (piece.brood.count - before))
                if 2 * piece.brood.count > 3 * most:
                    piece.thin(most)
                index += 1
            piece.list_by_shard(self.piece_count)

    def sift(self, int shard):
        cdef Piece piece = self.pieces[shard]
        cdef int64_t index, end, count = 0, cells = 4
        cdef int source
        cdef Label** table
        cdef Label** listed
        with nogil:
            for source in range(self.piece_count):
                count += (<Piece>self.piece[source]).shard_begin[shard + 1]
                count -= (<Piece>self.piece[source]).shard_begin[shard]
            while cells < 2 * count:
                cells *= 2
            table = <Label**>piece.scratch_block.reserve(cells * sizeof(Label*))
            memset(table, 0, cells * sizeof(Label*))
            piece.kept, count = <Label**>piece.kept_block.reserve(count * sizeof(Label*)), 0
            for source in range(self.piece_count):
                listed = (<Piece>self.piece[source]).by_shard
                end = (<Piece>self.piece[source]).shard_begin[shard + 1]
                for index in range((<Piece>self.piece[source]).shard_begin[shard], end):
                    prefetch_label(listed[min(index + AHEAD, end - 1)])
                    piece.kept[count] = listed[index]
                    count += self.enter(listed[index], table, cells - 1)
                self.budget.spend(20 * count // self.piece_count)
            piece.kept_count = 0
            for index in range(count):
                piece.kept[piece.kept_count] = piece.kept[index]
                piece.kept_count += piece.kept[index].promise < INFINITY

    cdef bint enter(self, Label* label, Label** table, uint64_t mask) noexcept nogil:
        """Unless a label of the same jobs ends no later and is better. Those that this one beats lose their promise."""
        cdef uint64_t cell = label.key & mask
        cdef Label** vacancy = NULL
        cdef Label* rival
        cdef int64_t order
        while table[cell] != NULL:
            rival = table[cell]
            if rival.key == label.key and self.have_same_jobs(label, rival):
                if label.span or rival.span:
                    order = 1 if is_always_cheaper(rival, label) else -1 if is_always_cheaper(label, rival) else 0
                else:
                    # Sliding can reach one schedule twice.
                    order = self.compare(label, rival) or 1
                if order > 0 and rival.end <= label.end:
                    return False
                if order < 0 and label.end <= rival.end:
                    rival.promise, vacancy = INFINITY, &table[cell]
            cell = (cell + 1) & mask
        (vacancy if vacancy != NULL else &table[cell])[0] = label
        return True

    cdef inline bint have_same_jobs(self, const Label* one, const Label* other) noexcept nogil:
        cdef int word
        for word in range(self.words):
            if self.word_of(one, word) != self.word_of(other, word):
                return False
        return True

    cdef inline uint64_t word_of(self, const Label* child, int word) noexcept nogil:
        cdef unsigned int job = child.job
        return self.done[<int64_t>child.parent * self.words + word] | (<uint64_t>(job // 64 == word) << (job % 64))

    cdef inline int64_t compare(self, const Label* one, const Label* other) noexcept nogil:
        """In the order of `dominance.pxd`."""
        if one.cost != other.cost:
            return one.cost - other.cost
        if one.moment != other.moment:
            return one.moment - other.moment
        return self.trail.compare(
            Step(one.parent, one.job), Step(other.parent, other.job), self.expansion.ordering.rank
        )

    cdef int share_out(self) except -1:
        """Finds the promise at which the layer is full, and each shard's places in it."""
        cdef Piece piece
        cdef int64_t index, ties = 0, count = 0
        cdef double* promises
        for piece in self.pieces[:self.piece_count]:
            piece.place, piece.ties, count = count, 0, count + piece.kept_count
        self.threshold, self.count = INFINITY, min(count, self.width)
        if count <= self.width:
            return 0
        promises = <double*>self.spare_block.reserve(count * sizeof(double))
        for piece in self.pieces[:self.piece_count]:
            for index in range(piece.kept_count):
                promises[piece.place + index] = piece.kept[index].promise
        self.threshold = select(promises, count, self.width)
        for index in range(self.width):
            ties += promises[index] == self.threshold
        self.dropped, count = min(self.dropped, self.threshold), 0
        for piece in self.pieces[:self.piece_count]:
            piece.place = count
            for index in range(piece.kept_count):
                count += piece.kept[index].promise < self.threshold
                piece.ties += piece.kept[index].promise == self.threshold and piece.ties < ties
            count, ties = count + piece.ties, ties - piece.ties
        return 0

    def settle(self, int shard):
        cdef Piece piece = self.pieces[shard]
        cdef int64_t index, place = piece.place, ties = piece.ties
        cdef const Label* label
        cdef unsigned int job
        cdef double least = INFINITY
        with nogil:
            for index in range(piece.kept_count):
                prefetch_label(piece.kept[min(index + AHEAD, piece.kept_count - 1)])
                label = piece.kept[index]
                ties -= label.promise == self.threshold
                if label.promise > self.threshold or label.promise == self.threshold and ties < 0:
                    continue
                job, least = label.job, min(least, label.promise)
                self.label[place], self.steps[place] = label[0], Step(label.parent, job)
                memcpy(
                    self.next_done + place * self.words,
                    self.done + <int64_t>label.parent * self.words,
                    self.words * sizeof(uint64_t),
                )
                self.next_done[place * self.words + job // 64] |= <uint64_t>1 << (job % 64)
                place += 1
            piece.least = least
            self.budget.spend(20 * piece.kept_count)
