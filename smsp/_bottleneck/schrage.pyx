"""Schrage's heuristic: whenever the machine is free, start the released job whose deadline is nearest."""

cimport cython

from smsp._runtime.budget cimport Block, Budget

import numpy as np

cdef Py_ssize_t ABSENT = -1


@cython.final
cdef class Dispatcher:
    """Runs the heuristic one job at a time, and redoes only the part that a changed window can affect.

    The first `placed` entries of `order` and `start` are always how the heuristic begins on the current windows.
    Every other job is in `waiting`, by release, or in `ready`, by deadline. `steps` counts the jobs moved.
    """

    def __init__(self, duration, release, deadline, Budget budget):
        cdef Py_ssize_t job
        self.jobs = len(duration)
        self.duration = np.ascontiguousarray(duration)
        self.release, self.deadline = np.array(release), np.array(deadline)
        self.order, self.start = np.empty((2, self.jobs), dtype=np.int64)
        self.waiting, self.ready = JobHeap(self.jobs, budget), JobHeap(self.jobs, budget)
        for job in range(self.jobs):
            self.waiting.push(job, self.release[job])

    cdef Interval window(self, Py_ssize_t job) noexcept nogil:
        return interval(self.release[job], self.deadline[job])

    cdef int64_t end(self, Py_ssize_t position) noexcept nogil:
        return self.start[position] + self.duration[self.order[position]]

    cdef Py_ssize_t place_next(self) noexcept nogil:
        cdef int64_t now = self.end(self.placed - 1) if self.placed else 0
        cdef Py_ssize_t job
        while True:
            while self.waiting.size and self.waiting.least_key() <= now:
                job = self.waiting.pop()
                self.ready.push(job, self.deadline[job])
                self.steps += 1
            while self.ready.size:
                job = self.ready.pop()
                self.steps += 1
                if self.release[job] <= now:
                    self.order[self.placed], self.start[self.placed] = job, now
                    self.placed += 1
                    return job
                # It was ready at a later time, which has since been taken back.
                self.waiting.push(job, self.release[job])
            now = self.waiting.least_key()

    cdef void take_back(self) noexcept nogil:
        self.placed -= 1
        self.waiting.push(self.order[self.placed], self.release[self.order[self.placed]])
        self.steps += 1

    cdef void set_window(self, Py_ssize_t job, Interval window) noexcept nogil:
        while not (self.waiting.holds(job) or self.ready.holds(job)):
            self.take_back()
        if window.since < self.release[job] or window.until < self.deadline[job]:
            # The job may now win any choice that was made after its release.
            while self.placed and self.start[self.placed - 1] >= window.since:
                self.take_back()
        self.waiting.discard(job)
        self.ready.discard(job)
        self.release[job], self.deadline[job] = window.since, window.until
        self.waiting.push(job, window.since)
        self.steps += 1


cdef inline bint precedes(Entry first, Entry second) noexcept nogil:
    return first.key < second.key or (first.key == second.key and first.job < second.job)


@cython.final
cdef class JobHeap:
    """Least key first, and any job can be removed in O(log n). `place[job]` is its index in `entries`."""

    def __init__(self, Py_ssize_t jobs, Budget budget):
        cdef Py_ssize_t job
        self.memory = Block(budget)
        self.entries = <Entry*>self.memory.reserve(jobs * (sizeof(Entry) + sizeof(Py_ssize_t)))
        self.place = <Py_ssize_t*>(self.entries + jobs)
        for job in range(jobs):
            self.place[job] = ABSENT

    cdef bint holds(self, Py_ssize_t job) noexcept nogil:
        return self.place[job] != ABSENT

    cdef int64_t least_key(self) noexcept nogil:
        return self.entries[0].key

    cdef void push(self, Py_ssize_t job, int64_t key) noexcept nogil:
        cdef Entry entry
        entry.key, entry.job = key, job
        self.size += 1
        self.settle(self.size - 1, entry)

    cdef Py_ssize_t pop(self) noexcept nogil:
        cdef Py_ssize_t job = self.entries[0].job
        self.discard(job)
        return job

    cdef void discard(self, Py_ssize_t job) noexcept nogil:
        cdef Py_ssize_t hole = self.place[job]
        if hole == ABSENT:
            return
        self.place[job] = ABSENT
        self.size -= 1
        if hole < self.size:
            self.settle(hole, self.entries[self.size])

    cdef void settle(self, Py_ssize_t hole, Entry entry) noexcept nogil:
        """Moves the hole up or down to where `entry` belongs, and fills it."""
        cdef Py_ssize_t other
        while True:
            if hole > 0 and precedes(entry, self.entries[(hole - 1) // 2]):
                other = (hole - 1) // 2
            else:
                other = 2 * hole + 1
                if other + 1 < self.size:
                    other += precedes(self.entries[other + 1], self.entries[other])
                if other >= self.size or precedes(entry, self.entries[other]):
                    break
            self.entries[hole] = self.entries[other]
            self.place[self.entries[hole].job] = hole
            hole = other
        self.entries[hole] = entry
        self.place[entry.job] = hole
