"""Guides labels along the arcs of a relaxation of tours."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from smsp._labels.guide cimport Guide, Parent, propose
from smsp._labels.label cimport NO_JOB, Label, holds
from smsp._problem.jobs cimport setup_between

import numpy as np

from smsp._dominance.order import job_sets


@cython.final
cdef class TourGuide(Guide):
    """Each label stands at a node, from node 0 on. An arc adds its `reduced` cost to the `first_bound`.

    `arcs` are as `TourGraph.listed` gives them, and must hold a path for every schedule within the ceiling. A label
    dies as soon as some job left cannot be reached within its window. Waiting must not pay.
    """

    cdef const int[::1] job, first_arc, head
    cdef const double[::1] reduced
    cdef double first_bound
    cdef const uint64_t[:, ::1] predecessors
    # With windows. `longest_lag` is the most of a job's `least_lag`.
    cdef const int64_t[::1] latest, by_latest, longest_lag
    cdef const int64_t[:, ::1] least_lag

    def __init__(self, problem, tour, arcs, double first_bound, double magnitude):
        super().__init__(problem)
        self.job, self.first_arc, self.head, self.reduced = arcs
        self.first_bound, self.magnitude = first_bound, magnitude
        self.predecessors = job_sets(tour.before.T, len(problem))
        self.listing_work = 40 + 4 * len(self.head) // max(len(self.job), 1)
        self.by_latest = np.zeros(0, dtype=np.int64)
        if tour.windows is not None:
            self.latest, self.least_lag = tour.windows.latest, tour.windows.least_lag
            self.by_latest, self.longest_lag = np.argsort(self.latest, kind="stable"), np.max(self.least_lag, axis=1)
            self.listing_work += 2 * len(problem)

    cdef void list_candidates(self, Parent* parent) noexcept nogil:
        """Leaves each candidate's node in the scratch, and behind those the jobs left by their last start."""
        cdef const Label* label = parent.label
        cdef int node = 0 if label.job == NO_JOB else label.previous, arc, job, left = -1
        cdef double bound, so_far = self.first_bound if label.job == NO_JOB else label.bound
        for arc in range(self.first_arc[node], self.first_arc[node + 1]):
            job, bound = self.job[self.head[arc]], so_far + self.reduced[arc]
            if bound > parent.cutoff or job == self.jobs.count or holds(parent.done, job):
                continue
            if self.is_ready(job, parent.done):
                left = self.list_jobs_left(parent) if left < 0 else left
                if not left or self.keeps_windows(label, job, parent.scratch + self.jobs.count, left):
                    parent.scratch[job] = self.head[arc]
                    propose(parent, job, 0, INT64_MAX, bound)

    cdef void bound(self, Label* child, Parent* parent) noexcept nogil:
        child.previous = <int>parent.scratch[child.job]

    cdef inline bint is_ready(self, int job, const uint64_t* done) noexcept nogil:
        cdef int word
        for word in range(self.words):
            if self.predecessors[job, word] & ~done[word]:
                return False
        return True

    cdef inline int list_jobs_left(self, Parent* parent) noexcept nogil:
        cdef int64_t* left = parent.scratch + self.jobs.count
        cdef int index, count = 0
        for index in range(self.by_latest.shape[0]):
            left[count] = self.by_latest[index]
            count += not holds(parent.done, <int>self.by_latest[index])
        return count

    cdef inline bint keeps_windows(self, const Label* label, int job, const int64_t* left, int count) noexcept nogil:
        cdef int64_t start = max(label.end + setup_between(self.jobs, label.job, job), self.jobs.job[job].release)
        cdef int index
        for index in range(count):
            if self.latest[left[index]] >= start + self.longest_lag[job]:
                break
            if left[index] != job and self.latest[left[index]] < start + self.least_lag[job, left[index]]:
                return False
        return True
