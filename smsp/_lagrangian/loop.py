"""The multiplier loop, which every relaxation shares."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from typing import Protocol, runtime_checkable

import numpy as np

from smsp._engine.params import Work
from smsp._engine.run import Run
from smsp._lagrangian.steps import StepRule
from smsp._lagrangian.warm import multiplier_floors
from smsp._model.types import Floats, Ints
from smsp._problem.problem import SKIPPED, Problem


class Relaxation(Protocol):
    """A graph in which schedules are paths, and a path may skip or repeat jobs. See `_core.TimeGraph`.

    Each multiplier prices a row whose right side is 1, and `counts` holds the left sides of the last shortest path.
    """

    @property
    def counts(self) -> Ints: ...
    @property
    def starts(self) -> Ints: ...
    @property
    def size(self) -> int: ...
    def shortest_path(self, multipliers: Floats) -> float: ...
    def fix(self, limit: float) -> None: ...


@runtime_checkable
class Sequenced(Protocol):
    """A relaxation that supports `Trait.TIES`."""

    def order(self) -> Ints:
        """The jobs of the last shortest path."""


def miscounts(problem: Problem, graph: Relaxation) -> Ints:
    """By job: how often the last shortest path repeats it, or 1 if that skips a job that must run."""
    counts = graph.counts[: len(problem)]
    errors: Ints = np.abs(counts - 1)
    return errors if problem.skip_cost is None else errors * ((counts > 0) | ~problem.is_optional)


def path_starts(graph: Relaxation) -> Ints:
    return np.where(graph.counts[: len(graph.starts)] > 0, graph.starts, SKIPPED)


def offer_path(run: Run, graph: Relaxation) -> None:
    """For a shortest path with no `miscounts`."""
    run.offer(path_starts(graph), graph.order() if run.problem.has_ties and isinstance(graph, Sequenced) else None)


class Dual:
    """The best multipliers so far. Fixing keeps only the schedules that cost at most the run's ceiling.

    If it `prices_jobs`, the first multipliers are theirs, and those of optional jobs keep to their `floors`.
    """

    def __init__(self, run: Run, multipliers: Floats, *, prices_jobs: bool = True) -> None:
        self.run, self.floors = run, multiplier_floors(run.problem) if prices_jobs else None
        self.multipliers, self.bound = self.lifted(multipliers), -math.inf
        run.offer_nothing()

    def lifted(self, multipliers: Floats) -> Floats:
        if self.floors is None:
            return multipliers
        return np.append(np.maximum(multipliers[: len(self.floors)], self.floors), multipliers[len(self.floors) :])

    def inward(self, slopes: Floats, multipliers: Floats) -> Floats:
        """Clears the slopes that point below a floor."""
        if self.floors is not None:
            by_job = slopes[: len(self.floors)]
            by_job[(by_job < 0) & (multipliers[: len(by_job)] <= self.floors)] = 0
        return slopes

    def skip_penalties(self) -> Floats:
        """By job: what a schedule that skips it costs more than its path, at the best multipliers."""
        return np.full(len(self.run.problem), np.inf) if self.floors is None else self.multipliers - self.floors

    def margin(self, multipliers: Floats) -> float:
        """The most that rounding can add to the length of a schedule within the ceiling.

        Such a path sums a cost, a setup and a multiplier for each job, and the multipliers are then taken off again.
        No graph may work out a cost as the difference of much larger numbers. Float addition and minimum are monotone,
        so a computed shortest path is never above that computed sum.
        """
        magnitude = 2 * float(np.abs(multipliers).sum()) + abs(self.run.ceiling)
        return (4 * len(multipliers) + 16) * sys.float_info.epsilon * magnitude

    def limit(self, multipliers: Floats | None = None) -> float:
        """A path longer than this is no schedule within the ceiling. By default, at the best multipliers."""
        multipliers = self.multipliers if multipliers is None else multipliers
        return self.run.ceiling + float(multipliers.sum()) + self.margin(multipliers)

    def evaluate(self, graph: Relaxation, multipliers: Floats) -> float:
        """Finds the shortest path and records what it proves. Returns its bound."""
        self.run.budget.count(Work.python_step)
        bound = graph.shortest_path(multipliers) - float(multipliers.sum())
        if bound > self.bound:
            self.bound, self.multipliers = bound, multipliers
            self.run.raise_bound(bound - self.margin(multipliers))
        return bound

    def fix(self, graph: Relaxation) -> None:
        """Fixes with the best multipliers."""
        self.evaluate(graph, self.multipliers)
        graph.fix(self.limit())
        if not graph.size:
            self.run.raise_bound(math.inf)


def ascend(
    dual: Dual,
    graph: Relaxation,
    rule: StepRule,
    iterations: int,
    fix_every: int | None = 1,
    *,
    side_rows: bool = False,
) -> Iterator[int]:
    """Raises the bound until the iterations run out or the run is closed.

    Yields each iteration's number while `graph` holds its path, so that the caller can repair that, or stop.
    With `side_rows`, the rule also prices cuts or precedences, so a path that runs each job once does not end it.
    """
    run, multipliers = dual.run, dual.multipliers
    for iteration in range(1, iterations + 1):
        if run.closed:
            return
        run.checkpoint()
        run.stats["iterations"] += 1
        bound = dual.evaluate(graph, multipliers)
        if bound == math.inf:
            return
        subgradient = dual.inward(np.subtract(graph.counts, 1, dtype=np.float64), multipliers)
        if not subgradient[: len(run.problem) if side_rows else None].any():
            offer_path(run, graph)
            if not side_rows:
                return
        elif dual.floors is not None and not miscounts(run.problem, graph).any():
            offer_path(run, graph)
        yield iteration
        if fix_every and iteration % fix_every == 0:
            graph.fix(dual.limit(multipliers))
        multipliers = dual.lifted(rule.step(multipliers, subgradient, bound, run.upper))
