"""Forbids the cycles by which paths dodge long changes: the ng-paths of Baldacci, Mingozzi and Roberti (2011).

Seen from its end, a path remembers a job for as long as all the jobs before it have it among their *neighbours*. It
may not take that job again, nor one that must come after it. Neighbours are added where the shortest paths need them,
as in Roberti and Mingozzi (2014).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from smsp._engine.params import PathParams
from smsp._model.types import Flags, Floats, Ints

_MOST_NEIGHBOURS = 32


class Memories:
    """A memory has a bit for each of its job's neighbours. The depot comes after the jobs, and has none.

    `neighbour[job, bit]` is a job, and `bit[job, other]` that of the other job, or 0. By job and follower: the bits of
    the follower's memory that are `barring` the job, and those that are `telling` for it in any way.
    """

    def __init__(self, before: Flags, neighbours: Flags | None = None) -> None:
        self._before, self.neighbours = before, np.zeros_like(before) if neighbours is None else neighbours
        padded, self._bars = np.pad(self.neighbours, (0, 1)), before | np.eye(len(before), dtype=bool)
        bit = padded << np.maximum(np.cumsum(padded, axis=1) - 1, 0)
        self.neighbour = np.ascontiguousarray(np.argsort(~padded, axis=1, kind="stable")[:, :_MOST_NEIGHBOURS])
        bars = np.pad(self._bars, (0, 1)).T
        self.bit = bit.astype(np.uint32)
        self.barring, self.telling = (
            (flags @ bit.T.astype(float)).astype(np.uint32) for flags in (bars, bars | padded)
        )

    @cached_property
    def mirrored(self) -> Memories:
        """For paths that are seen from their beginning."""
        return Memories(self._before.T, self.neighbours)

    def against(self, orders: Iterable[Ints]) -> Memories | None:
        """Forbids the faults that most of the orders have for the fewest neighbours. None if it can forbid none."""
        neighbours, added = self.neighbours.copy(), np.zeros(len(self.neighbours), dtype=np.int64)
        room = np.minimum(_MOST_NEIGHBOURS - neighbours.sum(axis=1), PathParams.new_neighbours)
        faults = Counter(fault for order in orders for fault in self._faults(order[::-1]))

        def lacking(fault: tuple[int, ...]) -> list[int]:
            return [job for job in fault[1:] if not neighbours[job, fault[0]]]

        for fault in sorted(faults, key=lambda fault: len(lacking(fault)) / faults[fault]):
            if (added[jobs := lacking(fault)] < room[jobs]).all():
                neighbours[jobs, fault[0]] = True
                added[jobs] += 1
        return Memories(self._before, neighbours) if added.any() else None

    def _faults(self, backwards: Ints) -> list[tuple[int, ...]]:
        """Each is a job, and the different jobs between it and the next that it bars."""
        is_barred, jobs = np.triu(self._bars[np.ix_(backwards, backwards)], 1), backwards.tolist()
        places = np.flatnonzero(is_barred.any(axis=1))
        return [
            (jobs[first], *sorted(set(jobs[first + 1 : last])))
            for first, last in zip(places.tolist(), is_barred[places].argmax(axis=1).tolist(), strict=True)
            if last - first <= PathParams.longest_cycle
        ]


def nearest_neighbours(costs: Floats) -> Flags:
    """Those of each job's cheapest cycles of two."""
    both_ways, neighbours = costs + costs.T - costs.min(axis=0, initial=2.0**62), np.zeros(costs.shape, dtype=bool)
    nearest = np.argsort(both_ways, axis=1, kind="stable")[:, : PathParams.first_neighbours]
    np.put_along_axis(neighbours, nearest, values=True, axis=1)
    return np.asarray(neighbours & (both_ways < np.inf))
