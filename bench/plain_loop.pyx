# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The baseline for `_core.TimeGraph`: the same passes as plain typed double loops over every (job, time)."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

import numpy as np


@cython.final
cdef class PlainGraph:
    """For linear costs and positive durations."""

    cdef readonly object counts, starts
    cdef readonly int64_t size
    cdef const int64_t[::1] duration, weight
    cdef const double[::1] multipliers
    cdef uint8_t[:, ::1] alive
    cdef double[::1] forward, backward
    cdef int64_t[::1] last_job

    def __init__(self, problem):
        times = np.arange(problem.horizon + 1)[:, None]
        self.alive = ((problem.release <= times) & (times <= problem.latest)).astype(np.uint8)
        self.duration, self.weight, self.size = problem.duration, problem.late_rate, problem.variables
        self.forward, self.backward = np.zeros(len(times)), np.zeros(len(times))
        self.last_job = np.zeros(len(times), dtype=np.int64)
        self.counts, self.starts = np.zeros((2, len(problem)), dtype=np.int64)

    def shortest_path(self, const double[::1] multipliers):
        cdef int64_t[::1] counts = self.counts, starts = self.starts
        cdef Py_ssize_t horizon = self.alive.shape[0] - 1, time, job, start, best_job
        cdef double best, value
        self.multipliers = multipliers
        for time in range(1, horizon + 1):
            best, best_job = self.forward[time - 1], -1
            for job in range(self.alive.shape[1]):
                start = time - self.duration[job]
                if start >= 0 and self.alive[start, job]:
                    value = self.forward[start] + (self.weight[job] * start + multipliers[job])
                    if value < best:
                        best, best_job = value, job
            self.forward[time], self.last_job[time] = best, best_job
        counts[:], time = 0, horizon
        while time:
            job = self.last_job[time]
            time -= 1 if job < 0 else self.duration[job]
            if job >= 0:
                counts[job], starts[job] = counts[job] + 1, time
        return self.forward[horizon] if self.size else INFINITY

    def fix(self, double limit):
        cdef Py_ssize_t horizon = self.alive.shape[0] - 1, time, job
        cdef double best
        for time in range(horizon - 1, -1, -1):
            best = self.backward[time + 1]
            for job in range(self.alive.shape[1]):
                if self.alive[time, job]:
                    best = min(best, self.onward(job, time))
            self.backward[time] = best
        for time in range(horizon):
            for job in range(self.alive.shape[1]):
                if self.alive[time, job] and self.forward[time] + self.onward(job, time) > limit:
                    self.alive[time, job] = 0
                    self.size -= 1

    cdef inline double onward(self, Py_ssize_t job, Py_ssize_t start) noexcept:
        return self.weight[job] * start + self.multipliers[job] + self.backward[start + self.duration[job]]
