"""Prices for the precedences, which a relaxed path would otherwise break for free.

Each pair has a curve over time that never falls. The earlier job pays its value where it ends, and the later one gets
back its value where it starts. So no schedule pays anything on balance, and a path that breaks the pair does.
"""

cimport cython

import sys

import numpy as np

from smsp._dominance.order import job_sets


@cython.final
cdef class Tolls:
    def __init__(self, int jobs, pairs, slopes, int shift):
        """`slopes` is by pair and by stretch of 2**`shift` units. None may be negative."""
        self.slopes, self.shift = slopes, shift
        rises = slopes * 2.0**shift
        lines = np.stack([np.cumsum(rises, axis=1) - rises, slopes], axis=2)
        self.leading, self.following = [_sums_by_job(lines, side, jobs) for side in pairs.T]
        self.tied = job_sets(np.isin(np.arange(jobs), pairs[rises.any(axis=1)])[None], jobs)[0]
        # Every toll is this much lower, which is more than rounding can add to a schedule's.
        self.margin = 16 * (jobs + slopes.shape[1] + 4) * sys.float_info.epsilon * rises.sum()

    def at(self, jobs, starts, ends):
        return _along(self.leading, jobs, ends, self.shift) - _along(self.following, jobs, starts, self.shift)


def _sums_by_job(lines, job, int jobs):
    cells = job[:, None, None] * 2 + np.arange(lines.shape[1])[:, None] * 2 * jobs + np.arange(2)
    return np.bincount(cells.ravel(), lines.ravel(), 2 * jobs * lines.shape[1]).reshape(-1, jobs, 2)


def _along(lines, jobs, times, shift):
    line = np.asarray(lines)[times >> shift, jobs]
    return line[..., 0] + line[..., 1] * (times % 2**shift)
