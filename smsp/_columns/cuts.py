"""Rows that are added once the programme breaks them, and dropped once they have long had no price."""

from __future__ import annotations

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from smsp._columns.periods import Periods
from smsp._columns.pool import Pool
from smsp._columns.ragged import join, sums_by_key
from smsp._columns.rows import Entries, Rows
from smsp._engine.params import ColumnParams
from smsp._model.types import Floats, Ints
from smsp._problem.lags import lag_ends, last_leads
from smsp._problem.problem import Problem

Cut = TypeVar("Cut")


class Charges(NamedTuple):
    """From a `period` on, a `job` pays the first of two `amounts` more for a start, and the second for an end."""

    job: Ints
    period: Ints
    amounts: Floats


class Cuts(Generic[Cut]):
    """Each says that a sum is at least 0."""

    def __init__(self) -> None:
        self.cuts: list[Cut] = []
        self.duals, self._ages = np.zeros(0), np.zeros(0, dtype=np.int64)

    def adopt(self, duals: Floats) -> None:
        self.duals, self._ages = duals, np.where(duals > 0, 0, self._ages + 1)

    def _renew(self, broken: list[Cut]) -> None:
        is_kept = self._ages < ColumnParams.oldest_cut
        kept = [cut for cut, keeps in zip(self.cuts, is_kept.tolist(), strict=True) if keeps]
        self.cuts = list(dict.fromkeys(kept + broken))
        padding = (0, len(self.cuts) - len(kept))
        self.duals, self._ages = np.pad(self.duals[is_kept], padding), np.pad(self._ages[is_kept], padding)

    def _rows(self, entries: list[Entries]) -> Rows:
        return Rows(entries, np.zeros(len(self.cuts)), np.zeros(len(self.cuts)), self.duals)


class PrecedenceCuts(Cuts[tuple[int, int]]):
    """(pair, period): if the later job starts before the period, the earlier has ended by then, and so has its lag."""

    def __init__(self, problem: Problem, periods: Periods) -> None:
        super().__init__()
        assert problem.precedences is not None
        self._problem, self._periods, self._pairs = problem, periods, problem.precedences
        self._lag = problem.lags_between(*self._pairs.T)
        self._index()

    def _index(self) -> None:
        """The earlier job must end before the period `_ended`."""
        pair, self._period = np.array(self.cuts, dtype=np.int64).reshape(-1, 2).T
        (self._earlier, self._later), edges = self._pairs[pair].T, self._periods.edges
        last = last_leads(self._problem.breaks, edges[self._period] - 1, np.zeros_like(pair), self._lag[pair])
        self._ended = np.searchsorted(edges[:-1], last, side="right")

    def _ready(self, pair: Ints, ended: Ints) -> Ints:
        """The first period in which the later job can start, if the earlier ends in this one."""
        return self._periods.of_starts(
            lag_ends(self._problem.breaks, self._periods.edges[ended], 0 * pair, self._lag[pair])
        )

    def rows(self, pool: Pool) -> Rows:
        visits, entries = pool.visits, []
        sides = (self._earlier, visits.tail, self._ended, 1), (self._later, visits.head, self._period, -1)
        for jobs, period, limit, sign in sides:
            visit, cut = join(visits.job, jobs)
            is_before = period[visit] < limit[cut]
            entries.append((visits.batch[visit[is_before]], cut[is_before], sign * visits.share[visit[is_before]]))
        return self._rows(entries)

    def charges(self) -> Charges:
        duals, zeros, period = self.duals, np.zeros(len(self.cuts)), self._period
        amounts = [np.concatenate([duals, -duals, zeros, zeros]), np.concatenate([zeros, zeros, -duals, duals])]
        jobs = np.concatenate([self._later, self._later, self._earlier, self._earlier])
        return Charges(jobs, np.concatenate([0 * period, period, 0 * period, self._ended]), np.column_stack(amounts))

    def separate(self, pool: Pool, most: int) -> None:
        """For each pair, the first and the last period of the stretch in which the later job is furthest ahead."""
        visits, visited, periods = pool.visits, pool.visited, len(self._periods)
        used, keys, amounts = np.flatnonzero(visited > ColumnParams.least_value), [], []
        for jobs, period, sign in ((self._pairs[:, 0], visits.tail, -1), (self._pairs[:, 1], visits.head, 1)):
            visit, pair = join(visits.job[used], jobs)
            keys.append(pair * periods + (period[used[visit]] if sign > 0 else self._ready(pair, period[used[visit]])))
            amounts.append(sign * visited[used[visit]])
        # A job that is skipped never ends, so its pairs need a last step.
        keys.append(np.flatnonzero(self._problem.is_optional[self._pairs[:, 0]]) * periods + periods - 1)
        amounts.append(np.zeros(len(keys[-1])))
        steps, rises = sums_by_key(np.concatenate(keys), np.concatenate(amounts))
        pair, period = np.divmod(steps, periods)
        lead = np.append(0, np.cumsum(rises))
        lead = (lead[1:] - lead[np.searchsorted(pair, pair)]) * np.append(pair[1:] == pair[:-1], False)[: len(pair)]
        broken = np.flatnonzero(lead > ColumnParams.least_lead)
        broken = broken[np.argsort(-lead[broken], kind="stable")]
        worst = broken[np.sort(np.unique(pair[broken], return_index=True)[1])[:most]]
        before = np.append(period[worst] + 1, period[worst + 1])
        self._renew(list(zip(np.tile(pair[worst], 2).tolist(), before.tolist(), strict=True)))
        self._index()
