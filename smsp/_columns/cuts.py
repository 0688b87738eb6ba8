"""Rows that are added once the programme breaks them, and dropped once they have long had no price."""

from __future__ import annotations

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from smsp._columns.pool import Pool
from smsp._columns.ragged import join, sums_by_key
from smsp._columns.rows import Entries, Rows
from smsp._engine.params import ColumnParams
from smsp._model.types import Floats, Ints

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


class PrecedenceCuts(Cuts[tuple[int, int, int]]):
    """(earlier job, later job, period): if the later one starts before the period, the earlier has ended by then."""

    def __init__(self, pairs: Ints) -> None:
        super().__init__()
        self._pairs = pairs
        self._earlier = self._later = self._period = np.zeros(0, dtype=np.int64)

    def rows(self, pool: Pool) -> Rows:
        visits, entries = pool.visits, []
        for jobs, period, sign in ((self._earlier, visits.tail, 1), (self._later, visits.head, -1)):
            visit, cut = join(visits.job, jobs)
            is_before = period[visit] < self._period[cut]
            entries.append((visits.batch[visit[is_before]], cut[is_before], sign * visits.share[visit[is_before]]))
        return self._rows(entries)

    def charges(self) -> Charges:
        duals, zeros, period = self.duals, np.zeros(len(self.cuts)), self._period
        amounts = [np.concatenate([duals, -duals, zeros, zeros]), np.concatenate([zeros, zeros, -duals, duals])]
        jobs = np.concatenate([self._later, self._later, self._earlier, self._earlier])
        return Charges(jobs, np.tile(np.append(0 * period, period), 2), np.column_stack(amounts))

    def separate(self, pool: Pool, periods: int, most: int) -> None:
        """For each pair, the first and the last period of the stretch in which the later job is furthest ahead."""
        visits, visited = pool.visits, pool.visited
        used, keys, amounts = np.flatnonzero(visited > ColumnParams.least_value), [], []
        for jobs, period, sign in ((self._pairs[:, 0], visits.tail, -1), (self._pairs[:, 1], visits.head, 1)):
            visit, pair = join(visits.job[used], jobs)
            keys.append(pair * periods + period[used[visit]])
            amounts.append(sign * visited[used[visit]])
        steps, rises = sums_by_key(np.concatenate(keys), np.concatenate(amounts))
        pair, period = np.divmod(steps, periods)
        lead = np.append(0, np.cumsum(rises))
        lead = (lead[1:] - lead[np.searchsorted(pair, pair)]) * np.append(pair[1:] == pair[:-1], False)[: len(pair)]
        broken = np.flatnonzero(lead > ColumnParams.least_lead)
        broken = broken[np.argsort(-lead[broken], kind="stable")]
        worst = broken[np.sort(np.unique(pair[broken], return_index=True)[1])[:most]]
        cuts = np.column_stack(
            [np.tile(self._pairs[pair[worst]], (2, 1)), np.append(period[worst] + 1, period[worst + 1])]
        )
        self._renew([(earlier, later, period) for earlier, later, period in cuts.tolist()])
        self._earlier, self._later, self._period = np.array(self.cuts, dtype=np.int64).reshape(-1, 3).T
