"""Lagrangian prices for the precedences, which a relaxed path would otherwise break for free.

Each pair has a curve over time that never falls. The earlier job pays its value where it ends, and the later one gets
back its value where it starts. So no schedule pays anything on balance, and a path that breaks the pair does.
"""

from __future__ import annotations

import sys

import numpy as np

from smsp._model.types import Floats, Ints


class PrecedencePrices:
    """`leading` sums the curves of the pairs that a job leads, and `following` of those that it follows in.

    Both are by stretch and job, and each is a line: its value where the stretch begins, and its slope.
    """

    def __init__(self, jobs: int, pairs: Ints, slopes: Floats, shift: int) -> None:
        """`slopes` is by pair and by stretch of 2**`shift` units. None may be negative."""
        self.slopes, self.shift = slopes, shift
        rises = slopes * 2.0**shift
        lines = np.stack([np.cumsum(rises, axis=1) - rises, slopes], axis=2)
        self.leading, self.following = (_sums_by_job(lines, side, jobs) for side in pairs.T)
        # Every price is this much lower, which is more than rounding can add to a schedule's.
        self.margin = 16 * (jobs + slopes.shape[1] + 4) * sys.float_info.epsilon * rises.sum()

    def at(self, jobs: Ints, starts: Ints, ends: Ints) -> Floats:
        return self._along(self.leading, jobs, ends) - self._along(self.following, jobs, starts)

    def _along(self, lines: Floats, jobs: Ints, times: Ints) -> Floats:
        line = lines[times >> self.shift, jobs]
        return np.asarray(line[..., 0] + line[..., 1] * (times % 2**self.shift))


def _sums_by_job(lines: Floats, job: Ints, jobs: int) -> Floats:
    cells = job[:, None, None] * 2 + np.arange(lines.shape[1])[:, None] * 2 * jobs + np.arange(2)
    return np.bincount(cells.ravel(), lines.ravel(), 2 * jobs * lines.shape[1]).reshape(-1, jobs, 2).astype(float)
