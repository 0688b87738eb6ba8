"""Prices the machine's time and lets the jobs overlap: equations 3.5 to 3.7 of Gomes (2008).

With no price negative, a schedule pays for its time at most what all the time is worth. So the jobs' least totals of
cost and price, less that worth, are a lower bound.
"""

from __future__ import annotations

import math
import sys
from functools import reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from smsp._capacity.fewer_breaks import with_fewer_breaks
from smsp._capacity.placing import Placer
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import SKIPPED, Problem
from smsp._runtime.budget import Budget
from smsp._runtime.threads import in_parallel

# A piece of a pass is worth a thread of its own at this many jobs x edges.
_CELLS_PER_PIECE, _MOST_PIECES = 100_000, 4
# A pass visits each job at each break. Beyond this many visits, the breaks are thinned to suit the edges.
_MOST_BREAK_CELLS = 3_000_000


class Placement(NamedTuple):
    """What one pass finds. `excess` is each edge's load less its capacity, and `covariance` an upper triangle."""

    smoothed_bound: float
    prices: Floats
    least: Floats
    excess: Floats
    covariance: Floats


class PricedTime:
    """A relaxation for the shared loop. The price is linear between `edges`, so each edge stands for some `capacity`.

    An edge's multiplier is its price times that capacity, and its count is the share of that capacity in use.
    `last` is the latest pass, and `balanced` the one with the best smoothed bound.
    """

    def __init__(self, problem: Problem, edges: Ints, budget: Budget, temperature: float) -> None:
        self.edges, self.temperature, self._budget, self._horizon = edges, temperature, budget, problem.horizon
        halves = np.diff(edges) / 2
        self.capacity: Floats = np.append(halves, 0) + np.append(0, halves)
        self.release, self.latest = problem.release, problem.latest
        pieces = min(len(problem) * len(edges) // _CELLS_PER_PIECE + 1, _MOST_PIECES, len(problem))
        self._pieces = np.array_split(np.arange(len(problem)), pieces)
        priced = problem
        if problem.breaks is not None and len(problem) * len(problem.breaks.at) > _MOST_BREAK_CELLS:
            priced = with_fewer_breaks(problem, 2 * len(edges))
        self._placers = [Placer(priced.select(jobs), edges, budget) for jobs in self._pieces]
        nothing = np.zeros(len(edges))
        self.last = self.balanced = Placement(-math.inf, nothing, np.zeros(len(problem)), nothing, nothing)

    @staticmethod
    def bytes_needed(jobs: int, edges: int) -> int:
        return 300 * jobs + 8 * (_MOST_PIECES + 6) * edges**2

    @property
    def counts(self) -> NDArray[Any]:
        return 1 + self.last.excess / self.capacity

    @property
    def starts(self) -> Ints:
        starts = self.mean_starts(np.full(len(self.release), 0.25), self.temperature)
        return np.where(starts < np.inf, starts, SKIPPED).round().astype(np.int64)

    @property
    def size(self) -> int:
        return sum(np.maximum(self.latest - self.release + 1, 0).tolist())

    @property
    def margin(self) -> float:
        """The most that rounding can have added to the last pass.

        A job's total takes a few dozen roundings, of numbers no larger than itself or the worth of all time.
        """
        magnitude = float((self.last.prices * self.capacity).sum() + np.abs(self.last.least).sum())
        return 64 * (len(self.release) + len(self.edges)) * sys.float_info.epsilon * magnitude

    @property
    def _length(self) -> float:
        return float(self.last.least.sum()) - self.margin

    def shortest_path(self, multipliers: Floats) -> float:
        """The sum of the jobs' least totals, less the margin."""
        prices = multipliers / self.capacity
        self._set_prices(prices, self.temperature)
        least, smoothed, load, covariance = zip(*in_parallel(self._budget, Placer.place, self._placers), strict=True)
        bound = sum(smoothed) - float(multipliers.sum())
        self.last = Placement(bound, prices, np.concatenate(least), sum(load) - self.capacity, reduce(iadd, covariance))
        if bound > self.balanced.smoothed_bound:
            self.balanced = self.last
        return self._length

    def fix(self, limit: float) -> None:
        """Narrows the windows to the starts whose reduced cost, at the last prices, keeps the sum within `limit`."""
        slack = limit - self._length
        if slack < 0:
            self.latest = self.release - 1
            return
        self._set_prices(self.last.prices, self.temperature)
        found = in_parallel(self._budget, lambda placer: placer.windows(slack), self._placers)
        first, last = map(np.concatenate, zip(*found, strict=True))
        self.release, self.latest = np.maximum(self.release, first), np.minimum(self.latest, last)

    def survivors(self, step: int = 1) -> Flags:
        """By job and run of `step` starts: whether any is left."""
        runs = np.arange(self._horizon // step + 1)
        first, last = self.release[:, None], self.latest[:, None]
        return (first <= last) & (first // step <= runs) & (runs <= last // step)

    def mean_starts(self, quantiles: Floats, temperature: float) -> Floats:
        """At the balanced prices. See `Placer.starts`."""
        self._set_prices(self.balanced.prices, temperature)
        pieces = list(zip(self._placers, self._pieces, strict=True))
        return np.concatenate(in_parallel(self._budget, lambda piece: piece[0].starts(quantiles[piece[1]]), pieces))

    def worth_until(self, times: Ints) -> Floats:
        """The last prices, summed from 0 to each time."""
        edges, prices = self.edges, self.last.prices
        paid = np.append(0, np.cumsum((prices[:-1] + prices[1:]) / 2 * np.diff(edges)))
        stretch = np.minimum(np.searchsorted(edges, times, side="right"), len(edges) - 1) - 1
        inside = np.minimum(times, edges[-1]) - edges[stretch]
        worth: Floats = paid[stretch] + inside * (
            prices[stretch] + inside * (np.diff(prices) / np.diff(edges))[stretch] / 2
        )
        return worth

    def _set_prices(self, prices: Floats, temperature: float) -> None:
        for placer in self._placers:
            placer.set_prices(prices, temperature)
