"""Finds the tolls of `tolls.pyx` together with the jobs' multipliers."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from smsp._dominance.order import precedence_table
from smsp._lagrangian.ascent import Patience
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual, Relaxation, offer_path
from smsp._lagrangian.precedence_prices import Tolls
from smsp._model.types import Floats, Ints
from smsp._problem.traits import SHOP, SUM_COSTS, WINDOWS, Rule, Trait

TOLLS = Rule(WINDOWS | SUM_COSTS | SHOP | Trait.TIES, needs=Trait.PRECEDENCES)
TOLL_PATIENCE = Patience(30, 0.025)
_MOST_STRETCHES, _MOST_SLOPES = 64, 20_000
# A slope's share of a step, against that of a job's multiplier.
_SLOPE_SHARE = 0.07
_FIX_EVERY = 20


class Tollable(Relaxation, Protocol):
    @property
    def tolls(self) -> Tolls | None: ...
    def charge(self, tolls: Tolls) -> None: ...
    def path(self) -> list[tuple[int, int]]: ...


class Curves:
    """A point holds a multiplier for each job and then the slopes. The tolls count from the incumbent's times, so
    that a change of slope does not also tempt paths to skip or repeat the job.
    """

    def __init__(self, dual: Dual) -> None:
        problem, starts = dual.run.problem, dual.run.starts
        self._jobs, self._duration = np.arange(len(problem)), problem.duration
        self._pairs = np.argwhere(precedence_table(problem) == 1)
        most = min(_MOST_STRETCHES, _MOST_SLOPES // len(self._pairs) + 1)
        self._shift = (problem.horizon // most).bit_length()
        self._edges = np.arange(0, problem.horizon + 1, 2**self._shift)
        self._starts = problem.release if starts is None else starts
        self._ramps = [self._ramp(times) for times in (self._starts + self._duration, self._starts)]

    def point(self, multipliers: Floats, tolls: Tolls | None) -> Floats:
        if tolls is None:
            return np.append(multipliers, np.zeros(len(self._pairs) * len(self._edges)))
        return np.append(multipliers + self._offsets(tolls), tolls.slopes)

    def prices(self, point: Floats) -> tuple[Floats, Tolls]:
        count = len(self._jobs)
        tolls = Tolls(count, self._pairs, point[count:].reshape(len(self._pairs), -1), self._shift)
        return point[:count] - self._offsets(tolls), tolls

    def subgradient(self, graph: Tollable) -> Floats:
        (jobs, starts), excess = np.array(graph.path(), dtype=np.int64).reshape(-1, 2).T, graph.counts - 1.0
        sides = []
        for times, usual, side in zip((starts + self._duration[jobs], starts), self._ramps, self._pairs.T, strict=True):
            passed = -excess[:, None] * usual
            np.add.at(passed, jobs, self._ramp(times))
            sides.append(passed[side])
        return np.append(excess, sides[0] - sides[1])

    def scale(self) -> Floats:
        mean = max(float(self._duration.mean()), 1)
        own = np.sqrt(np.maximum(self._duration, 1) / mean)
        return np.append(own, np.full(len(self._pairs) * len(self._edges), _SLOPE_SHARE / mean / 2**self._shift))

    def _ramp(self, times: Ints) -> Floats:
        return np.clip(times[:, None] - self._edges, 0, 2**self._shift).astype(float)

    def _offsets(self, tolls: Tolls) -> Floats:
        return tolls.at(self._jobs, self._starts, self._starts + self._duration)


def ascend_with_tolls(
    dual: Dual, graph: Tollable, most: int, patience: Patience, on_path: Callable[[int], object] = lambda _: None
) -> Floats:
    """As `ascend_while_it_pays`. Leaves the graph charged with the tolls that go with the best multipliers."""
    run, curves, jobs = dual.run, Curves(dual), len(dual.multipliers)
    point, rule = curves.point(dual.multipliers, graph.tolls), Bundle(curves.scale(), 0.3)
    violations, bounds, best = np.zeros(jobs), [], curves.prices(point)[1]
    dual.bound = -math.inf
    for iteration in range(1, most + 1):
        run.checkpoint()
        run.stats["iterations"] += 1
        (multipliers, tolls), before = curves.prices(point), dual.bound
        graph.charge(tolls)
        bound = dual.evaluate(graph, multipliers)
        best = tolls if bound > before else best
        bounds.append(dual.bound)
        if dual.settled or patience.is_spent(bounds, dual.ceiling):
            break
        subgradient = curves.subgradient(graph)
        subgradient[jobs:] *= (point[jobs:] > 0) | (subgradient[jobs:] > 0)
        violations += np.abs(subgradient[:jobs])
        if not subgradient[:jobs].any():
            offer_path(run, graph)
        on_path(iteration)
        if iteration % _FIX_EVERY == 0:
            graph.fix(dual.limit(multipliers))
        point = rule.step(point, subgradient, bound, dual.ceiling + 1)
        point[jobs:] = np.maximum(point[jobs:], 0)
    if not dual.settled:
        graph.charge(best)
        dual.fix(graph)
    return violations + np.abs(graph.counts - 1)


def waive_tolls(dual: Dual, graph: Tollable) -> None:
    """Leaves the graph fixed at the true costs."""
    curves = Curves(dual)
    centred = curves.point(dual.multipliers, graph.tolls)[: len(dual.multipliers)]
    dual.multipliers, tolls = curves.prices(curves.point(centred, None))
    dual.bound = -math.inf
    graph.charge(tolls)
    dual.fix(graph)
