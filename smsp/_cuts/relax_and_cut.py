"""Non-delayed relax-and-cut (Lucena, 2005): cuts come and go while the multipliers move."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from smsp._cuts.graph import CutGraph, summable
from smsp._engine.params import MipParams
from smsp._lagrangian.loop import Dual, ascend
from smsp._lagrangian.steps import Volume
from smsp._model.types import Flags, Floats


def relax_and_cut(dual: Dual, graph: CutGraph, iterations: int, *, fixes: bool) -> Iterator[int]:
    """As `ascend`. `dual` must be new, and `graph` have no cuts. They end with the cuts that have a price."""
    jobs, fix_every = len(dual.multipliers), MipParams.fix_among_cuts_every if fixes else None
    yield from ascend(dual, graph, _VolumeWithCuts(dual, graph), iterations, fix_every, side_rows=True)
    priced = dual.multipliers[jobs:] > 0
    graph.cuts = graph.cuts.select(priced)
    dual.multipliers = np.append(dual.multipliers[:jobs], dual.multipliers[jobs:][priced])


class _VolumeWithCuts(Volume):
    """The cuts' multipliers cannot be negative. The running mean of the paths tells which cuts are worth one."""

    # Separation needs a mean over many more paths than a direction does.
    _PATIENCE, _MOST_SHARE, _LEAST_SHARE = 20, 0.05, 0.005
    # New cuts open new ways up, so the steps must not die out.
    _LEAST_ALPHA = 0.001

    def __init__(self, dual: Dual, graph: CutGraph) -> None:
        self._dual, self._graph, self._jobs, self._steps = dual, graph, len(dual.multipliers), 0
        super().__init__(np.maximum(dual.run.problem.duration, 1).astype(float))

    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        self._graph.blend(self._absorb(multipliers, subgradient, bound))
        self._steps += 1
        if self._steps % MipParams.separate_every == 0:
            self._renew_cuts()
        by_job = self._scale[: self._jobs]
        self._scale = np.append(by_job, by_job[self._graph.cuts.job] * self._is_active())
        moved = self._move(target)
        return np.append(moved[: self._jobs], summable(moved[self._jobs :]))

    def _is_active(self) -> Flags:
        """By cut. An idle one has no price, and the mean path keeps it."""
        return (self._centre[self._jobs :] > 0) | (self._direction[self._jobs :] > 0)

    def _renew_cuts(self) -> None:
        """Drops the idle cuts, and adds violated ones at no price."""
        graph, active = self._graph, self._is_active()
        found = graph.violated_cuts(MipParams.new_cuts_per_job * self._jobs)
        prices = np.append(self._centre[self._jobs :][active], np.zeros(found.size))
        graph.cuts, source = graph.cuts.select(active).merged(found)
        self._dual.multipliers = self._centre = np.append(self._centre[: self._jobs], prices[source])
        self._direction = self._dual.inward(graph.mean_subgradient(), self._centre)
