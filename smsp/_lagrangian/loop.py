"""The multiplier loop, which every relaxation shares."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import Protocol, runtime_checkable

import numpy as np

from smsp._engine.run import Run
from smsp._lagrangian.steps import StepRule
from smsp._model.types import Floats, Ints


class Relaxation(Protocol):
    """A graph in which schedules are paths, and a path may skip or repeat jobs. See `_core.TimeGraph`."""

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
    """A relaxation that bears `Trait.TIES`."""

    def order(self) -> Ints:
        """The jobs of the last shortest path."""


def offer_path(run: Run, graph: Relaxation) -> None:
    """For a shortest path that runs each job once."""
    run.offer(graph.starts, graph.order() if run.problem.has_ties and isinstance(graph, Sequenced) else None)


class Dual:
    """The best multipliers so far for the schedules that cost at most `ceiling`.

    The ceiling is just below the incumbent, or lower still if `trial` is. Fixing discards whatever is above it, so a
    bound from a reduced graph counts only up to there.
    """

    def __init__(self, run: Run, multipliers: Floats, trial: float = math.inf) -> None:
        self.run, self.multipliers, self.trial = run, multipliers, trial
        self.bound = -math.inf

    @property
    def ceiling(self) -> int:
        return int(min(self.run.ceiling, self.trial))

    @property
    def settled(self) -> bool:
        """Whether no schedule within the ceiling is left to find."""
        return self.run.lower > self.ceiling

    def settle(self) -> None:
        self.prove(math.inf)

    def prove(self, bound: float) -> None:
        """Records that no schedule within the ceiling costs less than `bound`."""
        self.run.raise_bound(min(bound, self.ceiling + 1))

    def margin(self, multipliers: Floats) -> float:
        """The most that rounding can add to the length of a schedule within the ceiling.

        Such a path sums a cost, a setup and a multiplier for each job, and the multipliers are then taken off again.
        No graph may work out a cost as the difference of much larger numbers. Float addition and minimum are monotone,
        so a computed shortest path is never above that computed sum.
        """
        magnitude = 2 * float(np.abs(multipliers).sum()) + abs(self.ceiling)
        return (4 * len(multipliers) + 16) * sys.float_info.epsilon * magnitude

    def limit(self, multipliers: Floats) -> float:
        """A path longer than this is no schedule within the ceiling."""
        return self.ceiling + float(multipliers.sum()) + self.margin(multipliers)

    def evaluate(self, graph: Relaxation, multipliers: Floats) -> float:
        """Finds the shortest path and records what it proves. Returns its bound."""
        bound = graph.shortest_path(multipliers) - float(multipliers.sum())
        if bound > self.bound:
            self.bound, self.multipliers = bound, multipliers
            self.prove(bound - self.margin(multipliers))
        return bound

    def fix(self, graph: Relaxation) -> None:
        """Fixes with the best multipliers."""
        self.evaluate(graph, self.multipliers)
        graph.fix(self.limit(self.multipliers))
        if not graph.size:
            self.settle()


def ascend(
    dual: Dual,
    graph: Relaxation,
    rule: StepRule,
    iterations: int,
    *,
    fix_every: int | None = 1,
    on_path: Callable[[int], bool] | None = None,
) -> None:
    """Raises the bound until the iterations run out, the ceiling is settled or `on_path(iteration)` returns true."""
    run, multipliers = dual.run, dual.multipliers
    for iteration in range(1, iterations + 1):
        if dual.settled:
            return
        run.checkpoint()
        run.stats["iterations"] += 1
        bound = dual.evaluate(graph, multipliers)
        if bound == math.inf:
            return
        subgradient = np.subtract(graph.counts, 1, dtype=np.float64)
        if not subgradient.any():
            # No path in the graph is cheaper. It is a schedule, unless it breaks a precedence.
            offer_path(run, graph)
            return
        enough = on_path is not None and on_path(iteration)
        if fix_every and iteration % fix_every == 0:
            graph.fix(dual.limit(multipliers))
        if enough:
            return
        multipliers = rule.step(multipliers, subgradient, bound, dual.ceiling + 1)
