"""The mean-busy-time relaxation of linear costs (Goemans, 1997), in O(n log n)."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from smsp._heuristics.dispatch import preempt
from smsp._model.types import Floats
from smsp._problem.problem import Problem
from smsp._problem.traits import WINDOWS, Rule

# Far more than the relative error of summing millions of positive floats.
ROUNDING = 1e-9
PREEMPTION = Rule(WINDOWS)


class PreemptiveSchedule:
    """Lets a job of higher weight / duration interrupt a lower one, and charges each unit of work when it runs.

    A real schedule costs the same under that rule, and no schedule costs less than this one. Deadlines are ignored.
    The arrays list the jobs by `problem.wspt_order`; `preempt` describes them.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.jobs = problem.wspt_order
        self.duration, self.weight = problem.duration[self.jobs], problem.late_rate[self.jobs]
        self.first, self.delay, self.end, self.waiting = preempt(self.duration, problem.release[self.jobs])

    @property
    def bound(self) -> Fraction:
        """A lower bound on the sum of late_rate x (start - due)."""
        whole = int((self.weight * (self.first - self._problem.due[self.jobs])).sum())
        return whole + Fraction(float((self.weight * self.delay).sum()) * (1 - ROUNDING))

    def multipliers(self) -> Floats:
        """Multipliers at which the time-indexed relaxation is at least this strong, by job.

        These are the dual prices. Where a job ends, a unit of its work and one of the best waiting job are worth the
        same, and with no job waiting the machine's time is worth nothing.
        """
        ratio = (self.weight / np.maximum(self.duration, 1)).tolist()
        end, waiting = self.end.tolist(), self.waiting.tolist()
        worth = [0.0] * len(ratio)
        for job in range(len(ratio) - 1, -1, -1):
            other = waiting[job]
            worth[job] = ratio[job] * end[job] + (worth[other] - ratio[other] * end[job] if other >= 0 else 0)
        price = np.where(self.duration > 0, self.duration * (np.array(worth) - self.weight / 2), self.weight * self.end)
        multipliers = np.empty(len(ratio))
        multipliers[self.jobs] = self.weight * self._problem.due[self.jobs] - price
        return multipliers
