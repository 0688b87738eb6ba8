"""A run on a side question, which may take only so much work."""

from __future__ import annotations

from smsp._engine.run import NO_SCHEDULE, Run
from smsp._problem.problem import Problem
from smsp._runtime.budget import Stop


class Enough(Stop):
    """Ends a trial, and not the solve."""


class Trial(Run):
    """Shares the budget of `parent`. Raises Enough after `most_work` kernel steps, or at a bound of `enough`."""

    def __init__(self, problem: Problem, parent: Run, most_work: int, enough: int = NO_SCHEDULE) -> None:
        super().__init__(problem, parent.budget, seed=parent.seed)
        self._work_before, self._most_work, self._enough = parent.budget.work, most_work, enough

    @property
    def work(self) -> int:
        return self.budget.work - self._work_before

    def checkpoint(self) -> None:
        super().checkpoint()
        if self.lower >= self._enough or self.work > self._most_work:
            raise Enough("enough")
