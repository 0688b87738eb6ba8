"""A label can dominate one of other jobs, if the jobs that it has left can take the places of the other's.

Each takes that of a job of its duration whose cost climbs at least as fast. Nothing else moves, and the trade costs
most if all those places come at once. A label that is cheaper even then is better for every way on.

A label's `ranks` rule out most others at a glance. They sum its jobs' ranks by weight, in a lane for each duration.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from smsp._labels.label cimport Label, word_with, words_for
from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.wide cimport lowest_bit

import numpy as np

cdef enum:
    # Labels that differ in more jobs seldom match.
    MOST_SUBSTITUTES = 8
    # So do those whose ranks differ by more than a lane holds. Beyond 16 durations, some share one.
    LANE_BITS = 4

# In a difference of `ranks`, these mark the lanes that are negative.
cdef uint64_t SIGNS = 0x8888888888888888ULL


@cython.final
cdef class Substitution:
    def __init__(self, Jobs jobs, const int[::1] by_duration):
        """`by_duration` lists the heavier of two equally long jobs first."""
        cdef const Job* job
        cdef const Job* before = &jobs.job[by_duration[0]]
        cdef uint64_t rank = 0
        cdef int place, shift = 0
        self.jobs, self.words, self.by_duration = jobs, words_for(jobs.count), by_duration
        self.place, self.rank = np.empty(jobs.count, dtype=np.intc), np.empty(jobs.count, dtype=np.uint64)
        for place in range(jobs.count):
            job = &jobs.job[by_duration[place]]
            rank += job.late_rate != before.late_rate
            shift, before = <int>((shift + LANE_BITS * (job.duration != before.duration)) % 64), job
            self.place[by_duration[place]], self.rank[by_duration[place]] = place, rank << shift

    cdef const Label* loser(
        self, const Label* one, const uint64_t* one_done, const Label* other, const uint64_t* other_done
    ) noexcept nogil:
        """Of two successors, given their parents' sets of jobs. NULL if neither loses."""
        cdef bint may_win = one.end <= other.end and not (other.ranks - one.ranks) & SIGNS
        cdef bint may_lose = other.end <= one.end and not (one.ranks - other.ranks) & SIGNS
        # The jobs that only one has done, by their places in `by_duration`.
        cdef int ones[MOST_SUBSTITUTES]
        cdef int others[MOST_SUBSTITUTES]
        cdef uint64_t own, foreign
        cdef int word, count = 0, other_count = 0
        if not (may_win or may_lose):
            return NULL
        for word in range(self.words):
            own, foreign = word_with(one_done, word, one.job), word_with(other_done, word, other.job)
            if own != foreign and not (
                insert(ones, &count, &self.place[64 * word], own & ~foreign)
                and insert(others, &other_count, &self.place[64 * word], foreign & ~own)
            ):
                return NULL
        if may_lose and self.wins(other, one, others, ones, count):
            return one
        return other if may_win and self.wins(one, other, ones, others, count) else NULL

    cdef bint wins(self, const Label* label, const Label* other, int* own, int* others, int count) noexcept nogil:
        """For a label that ends no later."""
        cdef const Job* done
        cdef const Job* left
        cdef int64_t lead = other.cost - label.cost, time = other.end
        cdef int index
        for index in range(count):
            done, left = &self.jobs.job[self.by_duration[own[index]]], &self.jobs.job[self.by_duration[others[index]]]
            if left.duration != done.duration or left.late_rate > done.late_rate or done.due > max(left.due, time):
                return False
            lead += cost_at(done, time) - cost_at(left, time)
        return lead > 0


cdef inline bint insert(int* places, int* count, const int* place_of, uint64_t jobs) noexcept nogil:
    """One word of a set of jobs, into a sorted list. Tells whether there was room."""
    cdef int index, place
    while jobs:
        if (index := count[0]) == MOST_SUBSTITUTES:
            return False
        place = place_of[lowest_bit(jobs)]
        while index and places[index - 1] > place:
            places[index] = places[index - 1]
            index -= 1
        places[index] = place
        count[0] += 1
        jobs &= jobs - 1
    return True
