"""Duals for the rows of a tour, and the bound that any values of them prove."""

from __future__ import annotations

import sys
from typing import NamedTuple

import numpy as np

from smsp._model.types import Flags, Floats
from smsp._tours.tour import Tour


class Potentials(NamedTuple):
    """For leaving each node, for entering it, and for crossing each of the `cuts`, as `Simplex` has them."""

    leaving: Floats
    entering: Floats
    cuts: Flags
    crossing: Floats

    @classmethod
    def of_heads(cls, costs: Floats, entering: Floats) -> Potentials:
        """Every node must have an arc out."""
        no_cuts = np.zeros((0, 2, len(costs)), dtype=bool)
        return cls((costs - entering).min(axis=1), entering, no_cuts, np.zeros(0))

    def reduced(self, tour: Tour) -> Floats:
        """By arc. Every tour costs at least `worth` plus the sum of these."""
        reduced = tour.costs() - self.leaving[:, None] - self.entering
        if len(priced := np.flatnonzero(self.crossing)):
            reduced -= (self.cuts[priced, 0].T * self.crossing[priced]) @ self.cuts[priced, 1].astype(float)
        return reduced

    def worth(self, tour: Tour, ceiling: int) -> float:
        """Less the most that rounding can add to it and to the reduced costs of a tour within the ceiling."""
        size = float(tour.visits @ (np.abs(self.leaving) + np.abs(self.entering)))
        size += float(self.crossing.sum()) * len(tour.node) + abs(ceiling)
        margin = 4 * (len(tour.node) + len(self.crossing) + 8) * sys.float_info.epsilon * size
        return float(tour.visits @ (self.leaving + self.entering) + self.crossing.sum()) - margin

    def bound(self, tour: Tour, ceiling: int) -> tuple[float, Floats]:
        """And by arc, the least that a tour with it costs more."""
        reduced = self.reduced(tour)
        tails, heads = np.nonzero(reduced < 0)
        loss = float(reduced[tails, heads] @ tour.most_uses(tails, heads))
        return self.worth(tour, ceiling) + loss * (1 + 1e-9), np.maximum(reduced, 0)
