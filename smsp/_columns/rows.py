"""The rows that the programme always has: for each job, for each period, and for the batches that follow each other."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from smsp._columns.periods import Periods
from smsp._columns.pool import Pool
from smsp._columns.ragged import ranges
from smsp._engine.params import ColumnParams
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem

# Columns, rows and values.
Entries: TypeAlias = tuple[Ints, Ints, Floats]


class Rows(NamedTuple):
    """Some rows as a `Program` takes them, with their duals. They are numbered from 0."""

    entries: list[Entries]
    right: Floats
    floor: Floats
    duals: Floats


@dataclass
class Capacity:
    """Each job's prize, and each period's price of time.

    A higher price raises the prizes of the jobs that run there, and a first-order method would take long to move both
    together. So each period's row is posed net of the jobs whose `home` it now is.
    """

    problem: Problem
    periods: Periods
    prizes: Floats
    prices: Floats
    _home: Ints = field(init=False)
    _length: Floats = field(init=False)

    @property
    def _scale(self) -> float:
        return ColumnParams.period_weight / max(float(self.problem.duration.mean()), 1)

    def rows(self, pool: Pool) -> Rows:
        self._find_homes(pool)
        jobs, periods, scale, visits, loads = len(self.problem), len(self.periods), self._scale, pool.visits, pool.loads
        entries = [
            (visits.batch, visits.job, visits.share),
            (visits.batch, jobs + self._home[visits.job], scale * self._length[visits.job] * visits.share),
            (loads.batch, jobs + loads.period, -scale * loads.amount),
        ]
        right = np.append(
            np.ones(jobs), scale * (np.bincount(self._home, self._length, periods) - self.periods.lengths)
        )
        duals = np.append(self.prizes - self._length * self.prices[self._home], self.prices / scale)
        return Rows(entries, right, np.append(np.full(jobs, -np.inf), np.zeros(periods)), duals)

    def skipping(self, first_column: int) -> list[Entries]:
        """After `rows`: the columns that skip each optional job."""
        jobs = np.flatnonzero(self.problem.is_optional)
        columns = first_column + np.arange(len(jobs))
        return [
            (columns, jobs, np.ones(len(jobs))),
            (columns, len(self.problem) + self._home[jobs], self._scale * self._length[jobs]),
        ]

    def adopt(self, duals: Floats) -> None:
        self.prices = self._scale * duals[len(self.problem) :]
        self.prizes = duals[: len(self.problem)] + self._length * self.prices[self._home]

    def _find_homes(self, pool: Pool) -> None:
        """Also each job's length, which counts its share of a setup."""
        problem, (batches, visits, _), visited = self.problem, pool, pool.visited
        self._home = np.zeros(len(problem), dtype=np.int64)
        if problem.skip_cost is not None:
            self._home = self.periods.of_ends(
                np.clip(problem.last_starts(), problem.release, problem.latest) + problem.duration
            )
        most_last = np.argsort(visited, kind="stable")
        self._home[visits.job[most_last]] = visits.tail[most_last]
        self._length = problem.duration.astype(float)
        if problem.setups is not None:
            each = problem.setups.time[batches.leaving, batches.family] / np.bincount(visits.batch, visits.share)
            runs = np.bincount(visits.job, visited, len(problem))
            self._length += np.bincount(visits.job, visited * each[visits.batch], len(problem)) / np.maximum(runs, 1)


@dataclass
class Succession:
    """As many batches follow a family in a period as it has batches that end there, but for the last.

    `potentials` is by period and family, and `opening` is that of the start. From the period `closing` on, in which a
    schedule can end, none is negative. It follows that one batch crosses each edge. Those rows speed the method up.
    """

    closing: int
    potentials: Floats
    opening: float = 0

    def rows(self, pool: Pool) -> Rows:
        batches, (periods, families), nodes = pool.batches, self.potentials.shape, self.potentials.size
        columns, is_first, ones = np.arange(len(batches.cost)), batches.leaving == families, np.ones(len(batches.cost))
        crossing, edge = ranges(np.where(is_first, 0, batches.first), np.minimum(batches.last, self.closing))
        entries = [
            (columns, np.where(is_first, nodes, batches.first * families + batches.leaving), -ones),
            (columns, batches.last * families + batches.family, ones),
            (crossing, nodes + 1 + edge, np.full(len(edge), ColumnParams.edge_weight)),
        ]
        right = np.concatenate([np.zeros(nodes), [-1], np.full(self.closing, ColumnParams.edge_weight)])
        floor = np.full(len(right), -np.inf)
        floor[self.closing * families : periods * families] = 0
        return Rows(
            entries, right, floor, np.concatenate([self.potentials.ravel(), [self.opening], np.zeros(self.closing)])
        )

    def adopt(self, duals: Floats) -> None:
        nodes = self.potentials.size
        ahead = np.append(np.cumsum(ColumnParams.edge_weight * duals[:nodes:-1])[::-1], 0)
        self.potentials, self.opening = duals[:nodes].reshape(self.potentials.shape).copy(), duals[nodes] - ahead[0]
        self.potentials[: self.closing] -= ahead[:-1, None]
