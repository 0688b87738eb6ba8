"""Joins the cycles of an assignment into one tour (Karp, 1979)."""

from __future__ import annotations

import numpy as np

from smsp._engine.params import Work
from smsp._model.types import Ints
from smsp._runtime.budget import Budget
from smsp._tours.tour import Tour


def patched_order(tour: Tour, successor: Ints, budget: Budget) -> Ints:
    """The shortest cycle goes first, into whichever other takes it for the least. The order may not be feasible."""
    successor, cycle = successor.copy(), _cycles(successor.tolist())
    sizes, barred = np.bincount(cycle), 2.0**64
    for _ in range(len(sizes) - 1):
        shortest = int(np.where(sizes > 0, sizes, len(cycle) + 1).argmin())
        inside, outside = np.flatnonzero(cycle == shortest)[:, None], np.flatnonzero(cycle != shortest)
        added = np.zeros((len(inside), len(outside)))
        for tails, others in ((inside, outside), (outside, inside)):
            added += np.where(tour.allowed[tails, successor[others]], tour.setup[tails, successor[others]], barred)
            added -= tour.setup[tails, successor[tails]]
        row, column = divmod(int(added.argmin()), len(outside))
        one, other = inside[row, 0], outside[column]
        successor[[one, other]] = successor[[other, one]]
        cycle[inside], sizes[cycle[other]], sizes[shortest] = cycle[other], sizes[cycle[other]] + len(inside), 0
        budget.count(2 * Work.python_step + 40 * added.size)
        budget.check()
    following, walk = successor.tolist(), [len(tour) - 1]
    for _ in range(len(tour) - 1):
        walk.append(following[walk[-1]])
    return tour.order_of(np.repeat(walk[1:], tour.visits[walk[1:]]))


def _cycles(successor: list[int]) -> Ints:
    """The number of each node's."""
    cycle, count = [-1] * len(successor), 0
    for first in range(len(successor)):
        count, node = count + (cycle[first] < 0), first
        while cycle[node] < 0:
            cycle[node], node = count - 1, successor[node]
    return np.array(cycle)
