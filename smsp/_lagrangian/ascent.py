"""Runs the shared multiplier loop on one graph of the exact solver, for as long as that pays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smsp._heuristics.improver import Improver
from smsp._lagrangian.loop import Dual, Relaxation, ascend
from smsp._lagrangian.steps import StepRule
from smsp._model.types import Floats

_FIX_EVERY = 10


@dataclass(frozen=True)
class Patience:
    """Stop once `iterations` in a row have closed less than `share` of the gap."""

    iterations: int
    share: float

    def is_spent(self, bounds: list[float], ceiling: int) -> bool:
        """`bounds` holds the best bound after each iteration."""
        if len(bounds) < 2 * self.iterations:
            return False
        return bounds[-1] - bounds[-self.iterations] < self.share * (ceiling + 1 - bounds[-1])


def ascend_while_it_pays(
    dual: Dual,
    graph: Relaxation,
    rule: StepRule,
    most: int,
    patience: Patience,
    on_path: Callable[[int], bool | None] = lambda _: False,
) -> Floats:
    """Ends with the graph fixed at the best multipliers. Returns how often each job was skipped or repeated.

    `on_path(iteration)` can end it sooner.
    """
    violations = np.zeros(len(dual.multipliers))
    bounds: list[float] = []

    def has_stalled(iteration: int) -> bool:
        if on_path(iteration):
            return True
        violations[:] += np.abs(graph.counts - 1)
        bounds.append(dual.bound)
        return patience.is_spent(bounds, dual.ceiling)

    ascend(dual, graph, rule, most, fix_every=_FIX_EVERY, on_path=has_stalled)
    if not dual.settled:
        dual.fix(graph)
    return violations + np.abs(graph.counts - 1)


def repairing(dual: Dual, graph: Relaxation, every: int) -> Callable[[int], None]:
    """An `on_path` that makes schedules of paths. Steps aim at the incumbent's cost, and a poor one misleads them."""
    improver = Improver(dual.run)

    def repair(iteration: int) -> None:
        if iteration % every == 0:
            improver.repair(graph.counts, graph.starts)

    return repair
