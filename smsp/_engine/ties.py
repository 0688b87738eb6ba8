"""The state of a search for a second goal."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smsp._engine.run import Run
from smsp._model.options import Options
from smsp._model.types import Ints
from smsp._problem.goals import Goals
from smsp._problem.problem import Problem, Schedule
from smsp._problem.timing import good_starts
from smsp._runtime.budget import Budget


class Ties:
    """`best` is the best schedule for the `exact` goals in turn. The search has `goals`, which may be rounded.

    `run` is on the second problem, and takes only ties. A gain on the first goal replaces it.
    """

    def __init__(self, exact: Goals, goals: Goals, best: Schedule, budget: Budget, options: Options) -> None:
        self.exact, self.best, self.value = exact, best, exact.value(*best)
        self._budget, self._options, self._is_rounded = budget, options, goals is not exact
        self._on_gain: Callable[[Ints, Ints], None] = lambda *_: None
        starts, order = best
        self._begin(goals, good_starts(goals.first, order, budget) if self._is_rounded else starts, order)

    @property
    def starts(self) -> Ints:
        assert self.run.starts is not None
        return self.run.starts

    @property
    def order(self) -> Ints:
        return self.run.order

    @property
    def weighted(self) -> Problem:
        return self.goals.weighted(self.run.upper + 1)

    @property
    def is_proven(self) -> bool:
        """Provided that no schedule is better for the first goal."""
        return (self.value[1] == 0 and not self.exact.second.bottleneck) or (self.run.closed and not self._is_rounded)

    def has_replaced(self, run: Run) -> bool:
        return run is not self.run

    def derive(self, problem: Problem, on_bound: Callable[[int], object] | None = None) -> Run:
        """A run on the same jobs, which begins with the best tie if that suits it."""
        derived = self.run.derive(problem, on_schedule=self.adopt, on_bound=on_bound)
        derived.offer(self.starts, self.order)
        return derived

    def among_running(self) -> Ties:
        """On the jobs that the best tie runs, which must be some. Each gain there is one here."""
        jobs, goals = self.order, self.goals.running(self.order, self.starts)
        part = Ties(goals, goals, (self.starts[jobs], np.arange(len(jobs))), self._budget, self._options)
        part._on_gain = lambda starts, order: self.offer(self.goals.first.spread(jobs, starts), jobs[order])
        return part

    def adopt(self, other: Run) -> None:
        assert other.starts is not None
        self.offer(other.starts, other.order)

    def offer_order(self, order: Ints) -> None:
        self.offer(self._timed(self.goals, self.run.upper, order), order)

    def offer(self, starts: Ints, order: Ints) -> None:
        goals = self.goals
        if not goals.first.is_feasible(starts, order) or (first := goals.first.value(starts, order)) > goals.limit:
            return
        if first < goals.limit:
            self._begin(goals, starts, order)
        elif not self.run.offer(starts, order):
            return
        if self._is_rounded:
            starts = self._timed(replace(self.exact, limit=self.value[0]), self.value[1], order)
        if self.exact.first.is_feasible(starts, order) and (value := self.exact.value(starts, order)) < self.value:
            self.best, self.value = (starts.copy(), order.copy()), value
            self._on_gain(starts, order)

    def _begin(self, goals: Goals, starts: Ints, order: Ints) -> None:
        run = Run(goals.second, self._budget, options=self._options)
        run.offer(starts, order)
        self.goals, self.run = replace(goals, limit=goals.first.value(starts, order)), run

    def _timed(self, goals: Goals, second_cost: int, order: Ints) -> Ints:
        problem = goals.first if goals.second.surcharge is None else goals.weighted(second_cost + 1)
        return good_starts(problem, order, self._budget)
