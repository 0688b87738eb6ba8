"""Rules that move the prices, and keep them from falling below 0. Each plugs into `loop.ascend`."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from smsp._capacity.cholesky import solve
from smsp._capacity.relaxation import PricedTime
from smsp._engine.params import PriceParams, Work
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.steps import Avella, StepRule, Subgradient, Volume
from smsp._model.types import Floats
from smsp._runtime.budget import Budget

_RULES: dict[str, Callable[[Floats], StepRule]] = {
    "subgradient": Subgradient,
    "avella": Avella,
    "volume": Volume,
    "bundle": Bundle,
}


class Newton:
    """Newton's method on the smoothed bound, damped as by Levenberg and Marquardt.

    The bound's curvature is the load's covariance over the temperature. `promised` is what the last step should gain.
    """

    def __init__(self, relaxation: PricedTime, budget: Budget, damping: float) -> None:
        self._relaxation, self._budget, self.damping = relaxation, budget, damping
        self._base, self.promised = -math.inf, math.inf

    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        relaxation, centre = self._relaxation, self._relaxation.balanced
        if math.isfinite(self.promised):
            kept = (relaxation.last.smoothed_bound - self._base) / self.promised if self.promised > 0 else 0
            factor = 0.2 if kept > 0.7 else 0.6 if kept > 0.4 else 2 if kept > 0 else 6
            self.damping = max(self.damping * factor, PriceParams.least_damping)
        curvature = (centre.covariance + np.diag(self.damping * relaxation.capacity)) / relaxation.temperature
        self._budget.count(5 * Work.python_step + 5 * curvature.size)
        move = self._best_move(centre.prices, centre.excess, curvature)
        mean_excess = centre.excess - _times(centre.covariance, move) / (2 * relaxation.temperature)
        self._base, self.promised = centre.smoothed_bound, float((move * mean_excess).sum())
        return (centre.prices + move) * relaxation.capacity

    def _best_move(self, prices: Floats, excess: Floats, curvature: Floats) -> Floats:
        """Maximises the quadratic model. A price that would fall below 0 is held there."""
        held = (prices <= 0) & (excess <= 0)
        for _ in range(PriceParams.active_set_rounds):
            move, free = np.where(held, -prices, 0), np.flatnonzero(~held)
            move[free] = solve(curvature[np.ix_(free, free)], (excess - _times(curvature, move))[free], self._budget)
            negative = prices + move < 0
            if not negative.any():
                break
            held |= negative
        return np.maximum(move, -prices)


class Projected:
    """Any of the rules for multipliers of either sign."""

    def __init__(self, name: str, capacity: Floats) -> None:
        self._rule = _RULES[name](capacity / capacity.mean())

    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        inward = np.where(multipliers > 0, subgradient, np.maximum(subgradient, 0))
        return np.maximum(self._rule.step(multipliers, inward, bound, target), 0)


def _times(upper: Floats, vector: Floats) -> Floats:
    """The product with the symmetric matrix that has this upper triangle."""
    product: Floats = np.einsum("ij,j", upper, vector) + np.einsum("ji,j", upper, vector) - upper.diagonal() * vector
    return product
