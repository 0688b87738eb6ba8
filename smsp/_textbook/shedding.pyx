"""The least fees for lateness if jobs may be interrupted and done in part, in about O(n log n)."""

cimport cython
from libc.stdint cimport INT64_MIN, int8_t, int64_t

from smsp._runtime.budget cimport Budget

import numpy as np

cpdef enum Verdict:
    LATE = -1
    OPEN = 0
    ON_TIME = 1


# For a range of jobs by release: their work, the earliest it can all end, and the job cheapest to shed or -1.
cdef struct Range:
    int64_t work
    int64_t end
    int64_t cheapest


@cython.final
cdef class Shedder:
    """Adds the jobs by due date. While a span is overloaded, the shortest such loses its work of least fee a unit.

    The loads that fit form a polymatroid, so this greedy exchange is optimal.
    """

    # By job: the work done on time, and the union of the overloaded spans for which it lost any.
    cdef readonly object kept, since, until
    cdef const int64_t[::1] duration, release, due_end, rank, leaf, job_at
    cdef const int8_t[::1] verdict
    cdef int64_t[::1] work, first, last
    cdef int64_t[:, ::1] storage
    cdef Range* tree
    cdef Py_ssize_t leaves
    cdef Budget budget

    def __init__(self, duration, release, due_end, rank, Budget budget):
        """The jobs come by due date, and each fits its window. A higher `rank` is a lower fee for a unit of work."""
        self.duration, self.release, self.due_end, self.rank, self.budget = duration, release, due_end, rank, budget
        self.leaves = 1 << int(len(duration)).bit_length()
        self.job_at = np.argsort(release, kind="stable").astype(np.int64)
        self.leaf = np.argsort(self.job_at).astype(np.int64) + self.leaves
        self.storage = np.empty((2 * self.leaves, 3), dtype=np.int64)
        self.tree = <Range*>&self.storage[0, 0]
        self.kept, self.since, self.until = np.zeros((3, len(duration)), dtype=np.int64)
        self.work, self.first, self.last = self.kept, self.since, self.until

    def shed(self, const int8_t[::1] verdicts):
        """Sets `kept`, `since` and `until`. Returns False if the jobs that must be on time cannot."""
        cdef Py_ssize_t job, node
        self.verdict = verdicts
        with nogil:
            for node in range(2 * self.leaves):
                self.tree[node] = Range(0, INT64_MIN, -1)
            for job in range(self.duration.shape[0]):
                self.work[job], self.first[job], self.last[job] = 0, self.release[job], self.due_end[job]
                if self.verdict[job] != LATE:
                    self.keep(job, self.duration[job])
                while self.tree[1].end > self.due_end[job]:
                    if not self.relieve(self.due_end[job]):
                        with gil:
                            return False
                self.budget.spend(40)
        return True

    cdef inline int64_t cheaper(self, int64_t one, int64_t other) noexcept nogil:
        return one if other < 0 or (one >= 0 and self.rank[one] > self.rank[other]) else other

    cdef void keep(self, Py_ssize_t job, int64_t work) noexcept nogil:
        cdef Py_ssize_t node = self.leaf[job]
        cdef Range left, right
        self.work[job] = work
        self.tree[node] = Range(work, self.release[job] + work, job if work and self.verdict[job] == OPEN else -1)
        while node > 1:
            node >>= 1
            left, right = self.tree[2 * node], self.tree[2 * node + 1]
            self.tree[node] = Range(
                left.work + right.work,
                max(left.end + right.work, right.end),
                self.cheaper(left.cheapest, right.cheapest),
            )

    cdef int relieve(self, int64_t due_end) except -1 nogil:
        """Sheds from the overloaded span that begins last. Tells whether it had anything to shed."""
        cdef Py_ssize_t node = 1
        cdef int64_t room = due_end, job = -1
        while node < self.leaves:
            node = 2 * node + 1
            if self.tree[node].end <= room:
                room, job, node = room - self.tree[node].work, self.cheaper(job, self.tree[node].cheapest), node - 1
        job = self.cheaper(job, self.tree[node].cheapest)
        if job < 0:
            return False
        self.first[job], self.last[job] = min(self.first[job], self.release[self.job_at[node - self.leaves]]), due_end
        self.keep(job, max(self.work[job] - (self.tree[node].end - room), 0))
        self.budget.spend(60)
        return True
