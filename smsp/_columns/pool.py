"""The columns of the programme."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from smsp._columns.periods import Periods
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Problem

NO_JOB = -1
# The first four fields of `Batches`.
Changes: TypeAlias = tuple[Ints, Ints, Ints, Ints]
# Each is a batch, a job, its start and its share; or a batch, NO_JOB, a period and an amount of setup or idle time.
Pieces: TypeAlias = tuple[Ints, Ints, Ints, Floats]


class Batches(NamedTuple):
    """Each follows one of the family `leaving`, which is one past the last family at the start.

    Its setup ends in the period `first`, and the next one's in `last`. It has the `value` of its variable, which has
    been 0 for `age` rounds.
    """

    leaving: Ints
    family: Ints
    first: Ints
    last: Ints
    cost: Floats
    value: Floats
    age: Ints


class Visits(NamedTuple):
    """A batch holds this `share` of a job, which starts in the period `head` and ends in `tail`."""

    batch: Ints
    job: Ints
    head: Ints
    tail: Ints
    share: Floats


class Loads(NamedTuple):
    """A batch takes this `amount` of a period's time."""

    batch: Ints
    period: Ints
    amount: Floats


Table = TypeVar("Table", Batches, Visits, Loads)


class Pool(NamedTuple):
    batches: Batches
    visits: Visits
    loads: Loads

    @classmethod
    def of(cls, problem: Problem, periods: Periods, changes: Changes, pieces: Pieces) -> Pool:
        (leaving, family, first, last), is_job, count = changes, pieces[1] != NO_JOB, len(changes[0])
        batch, job, start, share = pieces[0][is_job], pieces[1][is_job], pieces[2][is_job], pieces[3][is_job]
        end = start + problem.duration[job]
        owner, period, overlap = periods.overlaps(start, end)
        of_jobs = Loads(batch[owner], period, share[owner] * overlap)
        cost = np.bincount(batch, share * problem.costs(job, start), count).astype(float)
        if problem.setups is not None:
            cost += float(problem.setups.rate) * problem.setups.time[leaving, family]
        return cls(
            Batches(leaving, family, first, last, cost, np.zeros(count), np.zeros(count, dtype=np.int64)),
            Visits(batch, job, periods.of_starts(start), periods.of_ends(end), share),
            _stacked([of_jobs, Loads(pieces[0][~is_job], pieces[2][~is_job], pieces[3][~is_job])]),
        )

    @classmethod
    def of_schedule(cls, problem: Problem, periods: Periods, starts: Ints, order: Ints) -> Pool:
        """Its batches never age, so that the programme always has a solution, and its duals cannot run away."""
        family = np.arange(len(order)) if problem.setups is None else problem.setups.family[order]
        begins, ends = np.append(True, family[1:] != family[:-1]), (starts + problem.duration)[order]
        free = np.append(0, ends[:-1])[begins]
        ready = free + problem.setups_along(order)[begins]
        first, source = periods.of_ends(ready), -1 if problem.setups is None else problem.setups.time.shape[1]
        last = np.append(first[1:], periods.of_ends(ends[-1:]))
        jobs = (np.cumsum(begins) - 1, order, starts[order], np.ones(len(order)))
        changes = (np.append(source, family[begins][:-1]), family[begins], first, last)
        pool = cls.of(problem, periods, changes, with_time(jobs, *periods.overlaps(free, ready)))
        return pool._replace(
            batches=pool.batches._replace(value=np.ones(len(first)), age=np.full(len(first), -(2**62)))
        )

    def joined(self, other: Pool) -> Pool:
        count = len(self.batches.cost)
        return Pool(
            _stacked([self.batches, other.batches]),
            _stacked([self.visits, other.visits._replace(batch=other.visits.batch + count)]),
            _stacked([self.loads, other.loads._replace(batch=other.loads.batch + count)]),
        )

    def select(self, is_kept: Flags) -> Pool:
        number = np.cumsum(is_kept) - 1
        visits, loads = _rows(self.visits, is_kept[self.visits.batch]), _rows(self.loads, is_kept[self.loads.batch])
        return Pool(
            _rows(self.batches, is_kept),
            visits._replace(batch=number[visits.batch]),
            loads._replace(batch=number[loads.batch]),
        )

    def with_values(self, value: Floats) -> Pool:
        age = np.where(value > 0, np.minimum(self.batches.age, 0), self.batches.age + 1)
        return self._replace(batches=self.batches._replace(value=value, age=age))

    @property
    def cost(self) -> float:
        return float((self.batches.cost * self.batches.value).sum())

    @property
    def visited(self) -> Floats:
        """By visit: how much of the job runs there."""
        return self.visits.share * self.batches.value[self.visits.batch]


def with_time(pieces: Pieces, batch: Ints, period: Ints, amount: Ints) -> Pieces:
    job = np.append(pieces[1], np.full(len(batch), NO_JOB))
    return np.append(pieces[0], batch), job, np.append(pieces[2], period), np.append(pieces[3], amount)


def _stacked(tables: list[Table]) -> Table:
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))


def _rows(table: Table, is_kept: Flags) -> Table:
    columns: list[Any] = [column[is_kept] for column in table]
    return type(table)(*columns)
