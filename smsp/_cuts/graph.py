"""A relaxation that prices cuts beside each job's "starts once"."""

from __future__ import annotations

import math
import weakref

import numpy as np

from smsp._cuts.inequalities import Cuts
from smsp._cuts.network import Network, network_over, network_size, variables_by_job
from smsp._cuts.passes import Passes, heaviest_cuts
from smsp._engine.params import MipParams
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

# With the copies that fixing makes.
_BYTES_PER_ARC = 250


class CutGraph:
    """Its multipliers are those of the jobs and then those of `cuts`, which must be from `summable`.

    `costs` is by variable. `path` holds the variables of the last shortest path, and `blend` makes a running `mean`.
    """

    def __init__(self, problem: Problem, budget: Budget, arcs: Network | list[Ints] | None = None) -> None:
        """`arcs` is a network, or each job's allowed starts, or None for all of them."""
        if isinstance(arcs, Network):
            count = len(arcs.tail)
        else:
            count = network_size(problem, int(variables_by_job(problem, arcs).sum()))[1]
        budget.claim(needed := _BYTES_PER_ARC * count + 8.0 * problem.horizon)
        weakref.finalize(self, budget.release, needed)
        self._problem, self._budget, self.cuts = problem, budget, Cuts.none()
        network = arcs if isinstance(arcs, Network) else network_over(problem, arcs, budget)
        budget.check()
        self._adopt(network)
        self._counts = np.zeros(len(problem), dtype=np.int64)
        self.path, self.mean = np.zeros(0, dtype=np.int64), np.zeros(len(self.network.job))

    def _adopt(self, network: Network) -> None:
        passes = Passes(network, self._problem.duration, self._budget)
        self.costs, self._passes = self._problem.costs(network.job, network.start).astype(float), passes
        starts = int(np.count_nonzero(np.diff(network.job, prepend=-1) | np.diff(network.start, prepend=-1)))
        self.network, self.size = network, starts * network.has_every_job(self._problem)

    @property
    def counts(self) -> Ints:
        """How much the path loads each job's "starts once", and then each cut."""
        return self._counts

    @property
    def starts(self) -> Ints:
        starts = np.zeros(len(self._problem), dtype=np.int64)
        starts[self.network.job[self.path]] = self.network.start[self.path]
        return starts

    def order(self) -> Ints:
        return self.network.job[self.path[::-1]]

    def shortest_path(self, multipliers: Floats) -> float:
        if not self.size:
            return math.inf
        if self.cuts.size:
            self._lengths = self._passes.lengths(self.costs, multipliers, self.cuts)
        else:
            self._lengths = np.append(self.costs + multipliers[self.network.job], 0)
        length, self.path = self._passes.shortest_path(self._lengths)
        self._counts = self._passes.loads(self.path, np.ones(len(self.path)), self.cuts).astype(np.int64)
        return length

    def fix(self, limit: float) -> None:
        """Removes each arc on no path within `limit`, under the last multipliers. `size` is as in `TimeGraph`."""
        if self.size and not (arcs := self._passes.through_arcs(self._lengths) <= limit).all():
            kept = self.network.set_by(arcs)
            self._adopt(self.network.subset(arcs))
            self.mean, self.path = self.mean[kept], (kept.cumsum() - 1)[self.path[kept[self.path]]]

    def survivors(self, step: int = 1) -> Flags:
        alive = np.zeros((len(self._problem), self._problem.horizon // step + 1), dtype=bool)
        shown = self.network.start % step == 0
        alive[self.network.job[shown], self.network.start[shown] // step] = True
        return alive

    def mean_subgradient(self) -> Floats:
        used = np.flatnonzero(self.mean > MipParams.least_value**2)
        return self._passes.loads(used, self.mean[used], self.cuts) - 1

    def blend(self, share: float) -> None:
        self.mean *= 1 - share
        self.mean[self.path] += share

    def violated_cuts(self, most: int) -> Cuts:
        """Those that the mean path violates most. Each is violated by one of the paths in it."""
        runs = np.flatnonzero(self.mean > MipParams.least_value)
        runs = runs[self._problem.duration[self.network.job[runs]] > 0]
        runs = runs[np.argsort(self.network.start[runs], kind="stable")]
        job, start = self.network.job[runs], self.network.start[runs]
        end = start + self._problem.duration[job]
        load, last = heaviest_cuts(job, start, end, self.mean[runs], self._problem.duration.max(), self._budget)
        chosen = np.argsort(-load, kind="stable")[:most]
        return Cuts(job, end - 1, last).select(chosen[load[chosen] > 1 + MipParams.least_violation])


def summable(prices: Floats) -> Floats:
    """Rounds the cuts' prices down to a grid on which every sum of them is exact, and raises negative ones to 0."""
    prices = np.maximum(prices, 0)
    grid = 2.0 ** (math.frexp(prices.sum())[1] - 50)
    return np.floor(prices / grid) * grid
