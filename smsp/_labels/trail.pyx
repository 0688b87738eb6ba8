"""The way back from each label of the newest layer, which is all that is kept of the older ones."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

from smsp._runtime.budget cimport Block, Budget

import numpy as np

cdef int64_t FEW_STEPS = 1 << 18


@cython.final
cdef class Trail:
    def __init__(self, Budget budget, int layers):
        self.budget, self.blocks, self.index_block = budget, [], Block(budget)
        self.layer = <Step**>self.index_block.reserve(layers * sizeof(Step*))
        self.count = np.zeros(layers, dtype=np.int64)

    cdef Step* add_layer(self, int64_t count) except NULL:
        cdef Block block = Block(self.budget)
        self.layer[self.depth], self.count[self.depth] = <Step*>block.reserve(count * sizeof(Step)), count
        self.blocks.append(block)
        self.depth += 1
        self.added += count
        return self.layer[self.depth - 1]

    cdef int forget_dead_ends(self) except -1:
        """Now and then drops the steps that lead to no label. The newest layer keeps its places."""
        if self.added < FEW_STEPS + self.held + 6 * self.count[self.depth - 1]:
            return 0
        cdef Block scratch = Block(self.budget)
        cdef Step* children
        cdef Step* parents
        cdef int* renamed
        cdef int depth, place, kept
        self.held = self.added = 0
        for depth in range(self.depth - 2, -1, -1):
            children, parents, kept = self.layer[depth + 1], self.layer[depth], 0
            renamed = <int*>scratch.reserve(self.count[depth] * sizeof(int))
            memset(renamed, 0, self.count[depth] * sizeof(int))
            for place in range(self.count[depth + 1]):
                renamed[children[place].parent] = 1
            for place in range(self.count[depth]):
                parents[kept] = parents[place]
                renamed[place], kept = kept, kept + renamed[place]
            for place in range(self.count[depth + 1]):
                children[place].parent = renamed[children[place].parent]
            if kept < self.count[depth]:
                self.layer[depth] = <Step*>(<Block>self.blocks[depth]).resize(kept * sizeof(Step))
            self.count[depth], self.held = kept, self.held + kept
        return 0

    cdef int compare(self, Step one, Step other, const int* rank) noexcept nogil:
        """Two successors of the newest layer, by the ranks of the first jobs in which they differ."""
        cdef int depth = self.depth, order = 0
        while True:
            if one.job != other.job:
                order = rank[one.job] - rank[other.job]
            if one.parent == other.parent:
                return order
            depth -= 1
            one, other = self.layer[depth][one.parent], self.layer[depth][other.parent]

    cdef object jobs_of(self, int place):
        cdef int64_t[::1] jobs = np.empty(self.depth, dtype=np.int64)
        cdef int depth
        for depth in range(self.depth - 1, -1, -1):
            jobs[depth], place = self.layer[depth][place].job, self.layer[depth][place].parent
        return np.asarray(jobs)
