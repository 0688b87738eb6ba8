"""A binary heap of jobs from which any job can be removed in O(log n)."""

cimport cython

from smsp._runtime.budget cimport Block, Budget

cdef Py_ssize_t ABSENT = -1


cdef inline bint precedes(Entry first, Entry second) noexcept nogil:
    return first.key < second.key or (first.key == second.key and first.job < second.job)


@cython.final
cdef class JobHeap:
    """Holds each job at most once, least key first. `place[job]` is its index in `entries`."""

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
