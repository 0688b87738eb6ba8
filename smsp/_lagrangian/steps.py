"""Rules that move the multipliers. Each plugs into `loop.ascend`."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from smsp._engine.params import AscentParams
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.warm import PREEMPTIVE_PRICES, multiplier_floors
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem


class StepRule(Protocol):
    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        """The next multipliers, given the bound and subgradient at these and a cost above the best possible bound."""


class Subgradient:
    """Gomes (2008): a deflected direction, with alpha halved after 50 iterations in a row without a better bound.

    Each halving returns to the best multipliers, as the steps could otherwise diverge. `scale` weighs each job's share.
    """

    _PATIENCE = 50

    def __init__(self, scale: Floats) -> None:
        self._scale, self.alpha = scale, 2.0
        self._directions: list[Floats] = []
        self._best: tuple[Floats, Floats, float] = (scale, scale, -math.inf)
        self._stalled = 0

    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        self._note(multipliers, subgradient, bound)
        if self._shrink():
            (multipliers, subgradient, bound), self._directions = self._best, []
        return _polyak_step(multipliers, self._deflected(subgradient), self._scale, self.alpha * (target - bound))

    def _note(self, multipliers: Floats, subgradient: Floats, bound: float) -> None:
        self._stalled += 1
        if bound > self._best[2]:
            self._best, self._stalled = (multipliers, subgradient, bound), 0

    def _deflected(self, subgradient: Floats) -> Floats:
        direction = subgradient
        if self._directions:
            direction = (subgradient + 0.3 * self._directions[0] + 0.1 * self._directions[1]) / 1.4
        self._directions = [direction, self._directions[0] if self._directions else np.zeros_like(direction)]
        return direction

    def _shrink(self) -> bool:
        """Updates alpha, and tells whether the search has stalled."""
        if self._stalled < self._PATIENCE:
            return False
        self.alpha, self._stalled = self.alpha / 2, 0
        return True


class Classic(Subgradient):
    """The reading of Gomes (2008) that comes nearest to its figures. docs/method.md gives the choices."""

    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        self._note(multipliers, subgradient, bound)
        self._shrink()
        length = self.alpha * (target - self._best[2]) / max(float(subgradient @ subgradient), 1)
        return multipliers + length * self._deflected(subgradient)


class Avella(Subgradient):
    """Avella, Boccia and D'Auria (2005): the same direction, with alpha divided by 1.01 every iteration."""

    def _shrink(self) -> bool:
        self.alpha /= 1.01
        return self._stalled > 0 and self._stalled % self._PATIENCE == 0


class Volume:
    """Barahona and Anbil (2000): steps from the best multipliers along a running average of the subgradients."""

    _PATIENCE = 10
    # How much of the newest subgradient goes into the average.
    _MOST_SHARE, _LEAST_SHARE = 0.3, 0.03
    _LEAST_ALPHA = 0.0

    def __init__(self, scale: Floats) -> None:
        self._scale, self.alpha = scale, 0.1
        self._centre, self._direction, self._best = scale, scale, -math.inf
        self._stalled = 0

    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        self._absorb(multipliers, subgradient, bound)
        return self._move(target)

    def _absorb(self, multipliers: Floats, subgradient: Floats, bound: float) -> float:
        """Returns the new subgradient's share in the average: that which makes it shortest, kept within limits."""
        if self._best == -math.inf:
            self._centre, self._direction, self._best = multipliers, subgradient, bound
            return 1
        agrees = (subgradient * self._scale) @ self._direction >= 0
        difference = subgradient - self._direction
        spread = float((difference * self._scale) @ difference)
        share = -float((difference * self._scale) @ self._direction) / spread if spread else math.inf
        share = min(max(share, self._LEAST_SHARE), self._MOST_SHARE)
        self._direction = self._direction + share * difference
        self._stalled += 1
        if bound > self._best:
            self._centre, self._best, self._stalled = multipliers, bound, 0
            self.alpha = min(self.alpha * 1.1, 2.0) if agrees else self.alpha
        elif self._stalled == self._PATIENCE:
            self.alpha, self._stalled = max(self.alpha * 0.66, self._LEAST_ALPHA), 0
        return share

    def _move(self, target: float) -> Floats:
        return _polyak_step(self._centre, self._direction, self._scale, self.alpha * (target - self._best))


class AlongSchedule:
    """The bundle rule, in a metric where a step can also move the price of time for all the jobs before some place.

    With due dates those are the moves that raise the bound. Among paths that tie, a subgradient's share in them is
    lost in the noise of single jobs, and the plain rule stalls far below the best bound.
    """

    def __init__(self, scale: Floats, alpha: float, durations: Floats, order: Ints) -> None:
        count = len(order)
        self._bundle = Bundle(np.append(scale, np.full(count, AscentParams.share_along_schedule / count)), alpha)
        self._durations, self._order, self._place = durations, order, np.argsort(order)
        self._origin: Floats | None = None
        self._point = np.zeros(2 * count)

    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        if self._origin is None:
            self._origin = multipliers
        overload = (subgradient * self._durations)[self._order].cumsum()
        self._point = self._bundle.step(self._point, np.concatenate((subgradient, overload)), bound, target)
        own, by_place = self._point.reshape(2, -1)
        prices: Floats = by_place[::-1].cumsum()[::-1]
        return self._origin + own + self._durations * prices[self._place]


def _polyak_step(multipliers: Floats, direction: Floats, scale: Floats, rise: float) -> Floats:
    """Goes as far as would raise the bound by `rise` if it were linear."""
    scaled = direction * scale
    norm = scaled @ direction
    return multipliers + (rise / norm) * scaled if norm > 1e-12 else multipliers


def step_rule(name: str, problem: Problem, *, with_pairs: bool = False, starts: Ints | None = None) -> StepRule:
    """A job's multiplier is the price of the time that it takes, so longer jobs get longer steps.

    The bundle rule does best with less of that, and with none where pair dominance keeps short jobs from repeating.
    It also gains from the `starts` of a good schedule.
    """
    scale = np.maximum(problem.duration, 1).astype(float)
    scale /= scale.mean()
    if name == "bundle":
        own, alpha = (np.ones_like(scale), AscentParams.first_step_with_pairs) if with_pairs else (np.sqrt(scale), 1.0)
        if starts is None or PREEMPTIVE_PRICES.applies(problem) or problem.skip_cost is not None:
            return Bundle(own, alpha, multiplier_floors(problem))
        return AlongSchedule(own, alpha, scale, problem.order(starts))
    return Volume(scale) if name == "volume" else Avella(scale) if name == "avella" else Subgradient(scale)
