"""Cuts that make the changes between families one connected tour."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from smsp._columns.cuts import Charges, Cuts
from smsp._columns.pool import Pool
from smsp._columns.ragged import first_indices, join, ranges, sums_by_key
from smsp._columns.rows import Rows
from smsp._engine.params import ColumnParams, Work
from smsp._model.types import Floats, Ints
from smsp._runtime.budget import Budget
from smsp._tours.flow import Flow


class Subtour(NamedTuple):
    """If the job ends in the periods from `first` to `last`, the machine is on one of these families as they begin, or
    changes to one from outside during them. The job's own family is among them.
    """

    job: int
    first: int
    last: int
    families: tuple[int, ...]


class SubtourCuts(Cuts[Subtour]):
    """Without them, near families would follow only each other (Dantzig, Fulkerson and Johnson, 1954)."""

    def __init__(self, family: Ints, families: int, periods: int, budget: Budget) -> None:
        super().__init__()
        self._family, self._families, self._periods, self._budget = family, families, periods, budget
        self._index()

    def _index(self) -> None:
        self._job, self._first, self._last = np.array([cut[:3] for cut in self.cuts], dtype=np.int64).reshape(-1, 3).T
        self._first_member = np.cumsum([0, *(len(cut.families) for cut in self.cuts)])
        self._member = np.array(list(chain.from_iterable(cut.families for cut in self.cuts)), dtype=np.int64)
        self._owner = np.repeat(np.arange(len(self.cuts)), np.diff(self._first_member))
        self._holds = np.zeros((len(self.cuts), self._families + 1), dtype=bool)
        self._holds[self._owner, self._member] = True
        self._budget.count(Work.listed_cut * len(self.cuts))

    def rows(self, pool: Pool) -> Rows:
        batches, visits, first = pool.batches, pool.visits, self._first
        batch, period = ranges(batches.first, batches.last + 1)
        member, own_period = ranges(first[self._owner], self._last[self._owner] + 1)
        one, other = join(
            period * self._families + batches.family[batch], own_period * self._families + self._member[member]
        )
        batch, cut, period = batch[one], self._owner[member[other]], period[one]
        # Each pair counts in the first period that the two share.
        is_on = (batches.first[batch] < period) & (period == first[cut])
        enters = is_on | ((batches.first[batch] == period) & ~self._holds[cut, batches.leaving[batch]])
        visit, own = join(visits.job, self._job)
        ends = (first[own] <= visits.tail[visit]) & (visits.tail[visit] <= self._last[own])
        return self._rows([
            (batch[enters], cut[enters], np.ones(np.count_nonzero(enters))),
            (visits.batch[visit[ends]], own[ends], -visits.share[visit[ends]]),
        ])  # fmt: skip

    def charges(self) -> Charges:
        amounts = np.column_stack([np.zeros(2 * len(self.cuts)), np.append(self.duals, -self.duals)])
        return Charges(np.tile(self._job, 2), np.append(self._first, self._last + 1), amounts)

    def rewards(self) -> tuple[Floats, Floats]:
        """By period and family: the duals of the cuts that have begun, and of those that have also not ended.

        A batch earns the rise of the first over its length, and the second unless it follows a family in the same set.
        """
        begun, ended = np.zeros((2, self._periods + 1, self._families))
        np.add.at(begun, (self._first[self._owner], self._member), self.duals[self._owner])
        np.add.at(ended, (self._last[self._owner] + 1, self._member), self.duals[self._owner])
        return begun.cumsum(axis=0)[:-1], (begun - ended).cumsum(axis=0)[:-1]

    def sets(self) -> tuple[Ints, Floats, Ints, Ints]:
        """As `cheapest_entries` takes them."""
        cut, period = ranges(self._first, np.where(self.duals > 0, self._last + 1, 0))
        cut = cut[np.argsort(period, kind="stable")]
        owner, member = ranges(self._first_member[cut], self._first_member[cut + 1])
        return (
            first_indices(period, self._periods),
            self.duals[cut],
            first_indices(owner, len(cut)),
            self._member[member],
        )

    def separate(self, pool: Pool) -> None:
        """For each job, the cut that is most broken among those over one period, two, or all."""
        pool = pool.select(pool.batches.value > ColumnParams.least_value)
        worst: dict[int, tuple[float, Subtour]] = {}
        for length, stride in dict.fromkeys([(1, 1), (2, 1), (self._periods, self._periods)]):
            for shortage, cut in self._broken(pool, length, stride):
                if cut.job not in worst or shortage > 1.05 * worst[cut.job][0]:
                    worst[cut.job] = shortage, cut
        self._renew([cut for _, cut in worst.values()])
        self._index()

    def _broken(self, pool: Pool, length: int, stride: int) -> Iterator[tuple[float, Subtour]]:
        """Among the stretches of so many periods that begin at each `stride`-th one."""

        def stretches_of(first: Ints, last: Ints) -> tuple[Ints, Ints]:
            return ranges(np.maximum(first - length + stride, 0) // stride, last // stride + 1)

        batches, visits, jobs, nodes = pool.batches, pool.visits, len(self._family), self._families + 1
        batch, stretch = stretches_of(batches.first, batches.last)
        tails = np.where(batches.first[batch] < stretch * stride, self._families, batches.leaving[batch])
        arcs, flows = sums_by_key((stretch * nodes + tails) * nodes + batches.family[batch], batches.value[batch])
        first_arc, tails, heads = first_indices(arcs // nodes**2, self._periods), arcs // nodes % nodes, arcs % nodes
        visit, stretch = stretches_of(visits.tail, visits.tail)
        keys, demands = sums_by_key(stretch * jobs + visits.job[visit], pool.visited[visit])
        first_demand, greatest_first = first_indices(keys // jobs, self._periods), np.lexsort((-demands, keys // jobs))
        job, demands = keys[greatest_first] % jobs, demands[greatest_first]
        for number in np.flatnonzero(np.diff(first_demand)).tolist():
            own, asked = slice(*first_arc[number : number + 2]), slice(*first_demand[number : number + 2])
            network = Flow(self._families, tails[own], heads[own], flows[own], self._budget)
            first, last = number * stride, min(number * stride + length, self._periods) - 1
            starved = network.starved_sets(self._family[job[asked]], demands[asked], ColumnParams.least_shortage)
            yield from ((short, Subtour(int(job[asked][index]), first, last, each)) for index, short, each in starved)
            self._budget.count(Work.python_step)
