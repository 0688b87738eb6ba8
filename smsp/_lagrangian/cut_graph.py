"""A relaxation that prices cuts beside each job's "starts once"."""

from __future__ import annotations

import math
import weakref

import numpy as np

from smsp._lagrangian.cuts import Cuts
from smsp._lagrangian.network import Network, network_over, network_size, variables_by_job
from smsp._lagrangian.passes import Passes, heaviest_cuts
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

# With the copies that fixing makes.
_BYTES_PER_ARC = 250
_NEGLIGIBLE = 1e-5
_LEAST_VALUE = 0.002
_LEAST_EXCESS = 0.005


class CutGraph:
    """Its multipliers are those of the jobs and then those of `cuts`, which must be from `summable`.

    `path` holds the variables of the last shortest path, and `mean` the running mean that `blend` makes of them.
    """

    @staticmethod
    def bytes_needed(problem: Problem, allowed: list[Ints] | None = None) -> float:
        variables = int(variables_by_job(problem, allowed).sum())
        return _BYTES_PER_ARC * network_size(problem, variables)[1] + 8.0 * problem.horizon

    def __init__(self, problem: Problem, budget: Budget, allowed: list[Ints] | None = None) -> None:
        needed = self.bytes_needed(problem, allowed)
        budget.claim(needed)
        weakref.finalize(self, budget.release, needed)
        self._problem, self._budget, self.cuts = problem, budget, Cuts.none()
        self._adopt(network_over(problem, allowed))
        self.path, self.mean = np.zeros(0, dtype=np.int64), np.zeros(len(self.network.job))

    def _adopt(self, network: Network) -> None:
        passes = Passes(network, self._problem.duration, self._budget)
        self._costs, self._passes = self._problem.costs(network.job, network.start).astype(float), passes
        starts = int(np.count_nonzero(np.diff(network.job, prepend=-1) | np.diff(network.start, prepend=-1)))
        self.network, self.size = network, starts * network.has_every_job(len(self._problem))

    @property
    def counts(self) -> Ints:
        return np.bincount(self.network.job[self.path], minlength=len(self._problem))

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
        self._lengths = self._passes.lengths(self._costs, multipliers, self.cuts)
        length, self.path = self._passes.shortest_path(self._lengths)
        return length

    def fix(self, limit: float) -> None:
        """Removes each arc on no path within `limit`, under the last multipliers. `size` is 0 once a job has none."""
        if self.size and not (arcs := self._passes.through_arcs(self._lengths) <= limit).all():
            kept = self.network.set_by(arcs)
            self._adopt(self.network.subset(arcs))
            self.mean, self.path = self.mean[kept], (kept.cumsum() - 1)[self.path[kept[self.path]]]

    def survivors(self, step: int = 1) -> Flags:
        alive = np.zeros((len(self._problem), self._problem.horizon // step + 1), dtype=bool)
        shown = self.network.start % step == 0
        alive[self.network.job[shown], self.network.start[shown] // step] = True
        return alive

    def subgradient(self) -> Floats:
        """By how much the path exceeds each priced row."""
        return self._passes.loads(self.path, np.ones(len(self.path)), self.cuts) - 1

    def mean_subgradient(self) -> Floats:
        used = np.flatnonzero(self.mean > _NEGLIGIBLE)
        return self._passes.loads(used, self.mean[used], self.cuts) - 1

    def blend(self, share: float) -> None:
        self.mean *= 1 - share
        self.mean[self.path] += share

    def violated_cuts(self, most: int) -> Cuts:
        """Those that the mean path violates most. Each is violated by one of the paths in it."""
        runs = np.flatnonzero(self.mean > _LEAST_VALUE)
        runs = runs[self._problem.duration[self.network.job[runs]] > 0]
        runs = runs[np.argsort(self.network.start[runs], kind="stable")]
        job, start = self.network.job[runs], self.network.start[runs]
        end = start + self._problem.duration[job]
        load, last = heaviest_cuts(job, start, end, self.mean[runs], self._problem.duration.max(), self._budget)
        chosen = np.argsort(-load, kind="stable")[:most]
        return Cuts(job, end - 1, last).select(chosen[load[chosen] > 1 + _LEAST_EXCESS])


def summable(prices: Floats) -> Floats:
    """Rounds the cuts' prices down to a grid on which every sum of them is exact, and raises negative ones to 0."""
    prices = np.maximum(prices, 0)
    grid = 2.0 ** (math.frexp(prices.sum())[1] - 50)
    return np.floor(prices / grid) * grid
