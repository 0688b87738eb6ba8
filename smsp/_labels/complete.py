"""A schedule as the labels leave it."""

from __future__ import annotations

from typing import NamedTuple

from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.timing import NO_WAITING, best_starts
from smsp._problem.unlagged import without_lags
from smsp._runtime.budget import Budget


class Complete(NamedTuple):
    """Labels keep no start but those of `Lags.leaders`. With these, the others are quick to find again."""

    order: Ints
    cost: int
    leader_starts: Ints

    def starts(self, problem: Problem, budget: Budget) -> Ints:
        if problem.lags is None or NO_WAITING.applies(problem):
            return best_starts(problem, self.order, budget)
        starts = problem.latest.copy()
        starts[problem.lags.leaders] = self.leader_starts
        starts = problem.spread(self.order, starts[self.order])
        return best_starts(without_lags(problem, starts), self.order, budget)
