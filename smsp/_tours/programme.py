"""The linear programme of a tour on a core of its arcs, with the cuts that it needs."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from smsp._engine.params import TourParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import StepsTo
from smsp._model.types import Flags, Floats
from smsp._tours.cuts import Separator
from smsp._tours.noise import noise
from smsp._tours.potentials import Potentials
from smsp._tours.simplex import Simplex
from smsp._tours.tour import Tour


class Solution(NamedTuple):
    """`bound` holds for the tours within the arcs' limits, whether or not the simplex method has found `values`."""

    bound: float
    reduced: Floats
    potentials: Potentials
    values: Floats | None


class Programme:
    """It begins from the `potentials`, and with those of their cuts that have a price."""

    def __init__(self, run: Run, tour: Tour, separator: Separator, core: Flags, potentials: Potentials) -> None:
        self._run, self._tour, self._separator, self._origin = run, tour, separator, potentials
        self.tails, self.heads = tails, heads = np.nonzero(core)
        costs = tour.cost[tails, heads] - potentials.leaving[tails] - potentials.entering[heads]
        self._offset = float(tour.visits @ (potentials.leaving + potentials.entering))
        self._unit = max(float(np.median(np.abs(costs))), 1)
        # Among many equal costs the simplex method stalls. All the noise together stays well below a unit of cost.
        loudness = min(TourParams.noise, 0.1 / self._unit / len(tour.node))
        noisy = costs / self._unit + loudness * noise(len(tails))
        self._simplex = Simplex(tails, heads, noisy, tour.visits.astype(float), run.budget)
        self._ages = np.zeros(0, dtype=np.int64)
        self._add(potentials.cuts[potentials.crossing > 0])

    def solve(self, lower: Floats, upper: Floats, ceiling: int, patience: int) -> StepsTo[Solution]:
        """Adds cuts until none is broken, or so many rounds have gained little and the values are not whole."""
        simplex, bounds = self._simplex, list[float]()
        simplex.set_bounds(lower, upper)
        while True:
            solution = self._solution(simplex.solve(self._cutoff(ceiling)), lower, upper, ceiling)
            if solution.values is None or solution.bound > ceiling:
                return solution
            bounds.append(solution.bound)
            gain = bounds[-1] - bounds[-1 - patience] if len(bounds) > patience else math.inf
            if gain < TourParams.least_gain * (ceiling + 1 - bounds[-1]) and is_fractional(solution.values).any():
                return solution
            if not len(cuts := self._separator.broken_cuts(self.tails, self.heads, solution.values)):
                return solution
            self._forget_old_cuts()
            self._add(cuts)
            yield None

    def rise(self, arc: int, lower: float, upper: float, ceiling: int) -> float:
        """After `solve`: about how much these limits on an arc with a fractional value would raise the bound."""
        return self._unit * self._simplex.rise(arc, lower, upper, self._cutoff(ceiling), TourParams.trial_pivots)

    def _cutoff(self, ceiling: int) -> float:
        return (ceiling + 0.5 - self._offset) / self._unit + 1e-6

    def _solution(self, has_values: bool, lower: Floats, upper: Floats, ceiling: int) -> Solution:
        simplex, nodes, origin = self._simplex, len(self._tour), self._origin
        duals = self._unit * np.nan_to_num(simplex.duals, posinf=0, neginf=0)
        duals[2 * nodes :].clip(min=0, out=duals[2 * nodes :])
        duals[: 2 * nodes] += np.append(origin.leaving, origin.entering)
        potentials = Potentials(duals[:nodes], duals[nodes : 2 * nodes], simplex.cuts, duals[2 * nodes :])
        reduced = self._tour.cost[self.tails, self.heads] - simplex.worth(duals)
        gain, loss = float((reduced.clip(min=0) * lower).sum()), float((reduced.clip(max=0) * upper).sum())
        bound = potentials.worth(self._tour, ceiling) + gain * (1 - 1e-12) + loss * (1 + 1e-12)
        self._run.budget.count(3 * Work.python_step + 20 * len(reduced))
        return Solution(bound, reduced, potentials, simplex.values if has_values else None)

    def _add(self, cuts: Flags) -> None:
        self._simplex.add_cuts(cuts)
        self._ages = np.append(self._ages, np.zeros(len(cuts), dtype=np.int64))
        self._run.budget.count(3 * Work.python_step)

    def _forget_old_cuts(self) -> None:
        self._ages = np.where(self._simplex.is_slack, self._ages + 1, 0)
        if np.count_nonzero(is_old := self._ages > TourParams.oldest_cut) > TourParams.spare_cuts:
            self._simplex.drop_cuts(is_old)
            self._ages = self._ages[~is_old]


def is_fractional(values: Floats) -> Flags:
    return np.abs(values - np.round(values)) > 1e-5
