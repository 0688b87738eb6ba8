"""Non-delayed relax-and-cut (Lucena, 2005): cuts come and go while the multipliers move."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from smsp._lagrangian.cut_graph import CutGraph, summable
from smsp._lagrangian.loop import Dual, offer_path
from smsp._model.types import Flags

_SEPARATE_EVERY, _FIX_EVERY = 10, 50
_NEW_CUTS_PER_JOB = 2


def relax_and_cut(
    dual: Dual, graph: CutGraph, iterations: int, *, fixes: bool, on_path: Callable[[int], object] = lambda _: None
) -> None:
    """`dual` must be new, and `graph` have no cuts. They end with the cuts that have a price, and those prices."""
    run, jobs = dual.run, len(dual.multipliers)
    dual.evaluate(graph, dual.multipliers)
    if dual.settled:
        return
    volume = _Volume(dual, graph)
    for iteration in range(1, iterations + 1):
        run.checkpoint()
        run.stats["iterations"] += 1
        if iteration % _SEPARATE_EVERY == 0:
            volume.renew_cuts(_NEW_CUTS_PER_JOB * jobs)
        volume.step()
        if (graph.counts == 1).all():
            offer_path(run, graph)
        on_path(iteration)
        if fixes and iteration % _FIX_EVERY == 0:
            dual.fix(graph)
        if dual.settled:
            break
    priced = dual.multipliers[jobs:] > 0
    graph.cuts = graph.cuts.select(priced)
    dual.multipliers = np.append(dual.multipliers[:jobs], dual.multipliers[jobs:][priced])


class _Volume:
    """The volume rule of `steps`, for multipliers that come and go and of which the cuts' cannot be negative.

    Its running mean of the paths tells which cuts are worth a price.
    """

    _PATIENCE = 20
    _FIRST_ALPHA, _LEAST_ALPHA = 0.1, 0.001
    _MOST_SHARE, _LEAST_SHARE = 0.05, 0.005

    def __init__(self, dual: Dual, graph: CutGraph) -> None:
        self._dual, self._graph, self._jobs = dual, graph, len(dual.multipliers)
        self._scale = np.maximum(dual.run.problem.duration, 1).astype(float)
        self._alpha, self._stalled = self._FIRST_ALPHA, 0
        graph.blend(1)
        self._direction = graph.subgradient()

    def _is_active(self) -> Flags:
        """By cut. An idle one has no price, and the mean path keeps it."""
        return (self._dual.multipliers[self._jobs :] > 0) | (self._direction[self._jobs :] > 0)

    def renew_cuts(self, most: int) -> None:
        """Drops the idle cuts, and adds violated ones at no price."""
        dual, graph, active = self._dual, self._graph, self._is_active()
        found = graph.violated_cuts(most)
        prices = np.append(dual.multipliers[self._jobs :][active], np.zeros(found.size))
        graph.cuts, source = graph.cuts.select(active).merged(found)
        dual.multipliers = np.append(dual.multipliers[: self._jobs], prices[source])
        self._direction = graph.mean_subgradient()

    def step(self) -> None:
        dual, graph, best = self._dual, self._graph, self._dual.bound
        scale = np.append(self._scale, self._scale[graph.cuts.job] * self._is_active())
        scaled = scale * self._direction
        norm = scaled @ self._direction
        multipliers = dual.multipliers + (self._alpha * (dual.ceiling + 1 - best) / norm if norm > 1e-9 else 0) * scaled
        multipliers[self._jobs :] = summable(multipliers[self._jobs :])
        improved = dual.evaluate(graph, multipliers) > best

        subgradient = graph.subgradient()
        difference = subgradient - self._direction
        spread = (scale * difference) @ difference
        share = min(max(-(scaled @ difference) / spread if spread else math.inf, self._LEAST_SHARE), self._MOST_SHARE)
        self._direction = self._direction + share * difference
        graph.blend(share)
        self._stalled = 0 if improved else self._stalled + 1
        if improved and scaled @ subgradient >= 0:
            self._alpha = min(1.1 * self._alpha, 2)
        elif self._stalled == self._PATIENCE:
            self._alpha, self._stalled = max(0.66 * self._alpha, self._LEAST_ALPHA), 0
