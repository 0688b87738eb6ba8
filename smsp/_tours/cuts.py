"""Finds sets of arcs of which every feasible tour has one, and a fractional tour less.

A tour enters every set of nodes (Dantzig, Fulkerson and Johnson, 1954). Its way from a node to a later one passes
nothing that comes before the first or after the second (Balas, Fischetti and Pulleyblank, 1995).
"""

from __future__ import annotations

import numpy as np

from smsp._engine.params import TourParams, Work
from smsp._model.types import Flags, Floats, Ints
from smsp._runtime.budget import Budget
from smsp._tours.flow import Flow
from smsp._tours.tour import Tour


class Separator:
    def __init__(self, tour: Tour, budget: Budget) -> None:
        self._depot, self._budget, self._before = len(tour) - 1, budget, np.pad(tour.before, (0, 1))
        pairs, depot = tour.ordered_pairs, self._depot
        from_depot = [(depot, node) for node in sorted(set(pairs[:, 0].tolist()))]
        to_depot = [(node, depot) for node in sorted(set(pairs[:, 1].tolist()))]
        self._ways = np.array([*from_depot, *to_depot, *pairs.tolist()], dtype=np.int64).reshape(-1, 2)
        self._barred = self._before.T[self._ways[:, 0]] | self._before[self._ways[:, 1]]
        self._barred[len(from_depot) + len(to_depot) :, depot] = True

    def broken_cuts(self, tails: Ints, heads: Ints, values: Floats) -> Flags:
        """As `Simplex` takes them, the most broken first."""
        used = np.flatnonzero(values > 1e-6)
        tails, heads, values = tails[used], heads[used], values[used]
        flow, demand = Flow(self._depot, tails, heads, values, self._budget), 1 - TourParams.least_shortage
        cuts = [self._first_entry(nodes) for nodes in flow.subtours(demand)]
        if not cuts:
            for way, nodes in flow.detours(self._ways, self._barred.view(np.uint8), demand):
                (source, sink), others = self._ways[way].tolist(), ~nodes & ~self._barred[way]
                if source == self._depot:
                    cuts.append(self._first_entry(nodes))
                else:
                    cuts.append(self._last_exit(others) if sink == self._depot else (others, nodes))
        self._budget.count(Work.python_step * (2 + len(cuts) // 2))
        distinct = {one.tobytes() + other.tobytes(): (one, other) for one, other in cuts}
        found = np.array(list(distinct.values()), dtype=bool).reshape(-1, 2, self._depot + 1)
        crossing = ((found[:, 0, tails] & found[:, 1, heads]) * values).sum(axis=1)
        return found[
            np.argsort(crossing, kind="stable")[: min(np.count_nonzero(crossing < 1), TourParams.most_new_cuts)]
        ]

    def _first_entry(self, nodes: Flags) -> tuple[Flags, Flags]:
        is_early = ~self._before[nodes].any(axis=0)
        return ~nodes & is_early, nodes & is_early

    def _last_exit(self, nodes: Flags) -> tuple[Flags, Flags]:
        is_late = ~self._before[:, nodes].any(axis=1)
        return nodes & is_late, ~nodes & is_late
