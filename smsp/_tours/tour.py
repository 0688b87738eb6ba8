"""A problem with setups as a tour: from the depot, through every node, and back for nothing."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smsp._engine.params import TourParams
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.narrowing import allowed_changes, precedence_table
from smsp._problem.problem import Problem
from smsp._problem.shop import shortest_ways
from smsp._runtime.budget import Budget
from smsp._tours.narrowing import narrow_tour

# While a tour is made and bounded.
BYTES_PER_ARC = 64


@dataclass(frozen=True, eq=False)
class Windows:
    """By job: its first and last start. By pair: the time from one's start to the other's if that is next, or later."""

    release: Ints
    latest: Ints
    lag: Ints
    least_lag: Ints


@dataclass(frozen=True, eq=False)
class Tour:
    """The depot is the last node. Every feasible order uses only `allowed` arcs, and keeps what `before` says.

    Jobs share a node only if every walk with the right number of visits is feasible.
    """

    node: Ints
    setup: Ints
    rate: int
    allowed: Flags
    before: Flags
    windows: Windows | None

    @classmethod
    def of_jobs(cls, problem: Problem, budget: Budget) -> Tour:
        assert problem.setups is not None
        count, table = len(problem), precedence_table(problem)
        setup, allowed = _setups(problem, np.arange(count)), allowed_changes(count, table)
        before = np.zeros((count, count), dtype=bool) if table is None else table > 0
        budget.count(10 * allowed.size)
        windows = None
        if problem.has_deadlines and count <= TourParams.most_nodes:
            lag = problem.duration[:, None] + setup[:-1, :-1]
            least_lag = shortest_ways(lag, np.arange(count), budget)
            windows = Windows(problem.release.copy(), problem.latest.copy(), lag, least_lag)
            narrow_tour(windows, setup[-1], allowed.view(np.uint8), before.view(np.uint8), budget)
        return cls(np.arange(count), setup, problem.setups.rate, allowed, before, windows)

    @classmethod
    def of_families(cls, problem: Problem, budget: Budget) -> Tour:
        """For a problem that costs only its setups. It has a node for each job where families will not do."""
        assert problem.setups is not None
        by_job = None if problem.precedences is None else cls.of_jobs(problem, budget)
        if problem.has_deadlines or (by_job is not None and len(by_job.ordered_pairs)):
            return by_job or cls.of_jobs(problem, budget)
        place = 0 if by_job is None else by_job.before.any(axis=0) * 2 + by_job.before.any(axis=1)
        _, first, node = np.unique(4 * problem.setups.family + place, return_index=True, return_inverse=True)
        allowed, before = np.ones((2, len(first) + 1, len(first) + 1), dtype=bool)
        before[:] = False
        if by_job is not None:
            pairs = np.ix_(np.append(first, -1), np.append(first, -1))
            allowed, before = by_job.allowed[pairs], np.pad(by_job.before, (0, 1))[pairs]
        np.fill_diagonal(allowed, np.append(np.bincount(node) > 1, False))
        return cls(node, _setups(problem, first), problem.setups.rate, allowed, before[:-1, :-1], None)

    def __len__(self) -> int:
        return len(self.setup)

    @cached_property
    def visits(self) -> Ints:
        return np.append(np.bincount(self.node), 1)

    @cached_property
    def ordered_pairs(self) -> Ints:
        """The pairs of `before` that can be adjacent. One with a node that must be first or last takes no care."""
        others = len(self) - 2
        is_free = (self.before.sum(axis=0) < others) & (self.before.sum(axis=1) < others)
        return np.argwhere(self.before & self.allowed[:-1, :-1] & is_free & is_free[:, None])

    @cached_property
    def cost(self) -> Ints:
        return self.setup if self.rate == 1 else np.asarray(self.rate * self.setup)

    def costs(self) -> Floats:
        """Infinite where an arc is not allowed."""
        return np.where(self.allowed, self.cost, np.inf)

    def most_uses(self, tails: Ints, heads: Ints) -> Ints:
        return np.asarray(np.minimum(self.visits[tails], self.visits[heads]) - (tails == heads))

    def arcs_of(self, order: Ints) -> tuple[Ints, Ints]:
        walk = np.append(self.node[order], len(self) - 1)
        return np.roll(walk, 1), walk

    def order_along(self, tails: Ints, heads: Ints) -> Ints | None:
        """The jobs along a closed walk over all these arcs (Hierholzer, 1873), or None if they fall apart."""
        leaving: list[list[int]] = [[] for _ in range(len(self))]
        for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
            leaving[tail].append(head)
        open_walk, backwards = [len(self) - 1], []
        while open_walk:
            if ways_on := leaving[open_walk[-1]]:
                open_walk.append(ways_on.pop())
            else:
                backwards.append(open_walk.pop())
        walk = np.array(backwards[-2:0:-1], dtype=np.int64)
        if not np.array_equal(np.bincount(walk, minlength=len(self) - 1), self.visits[:-1]):
            return None
        return self.order_of(walk)

    def order_of(self, walk: Ints) -> Ints:
        """A walk has each node as often as that has jobs, and no depot."""
        order = np.empty_like(walk)
        order[np.argsort(walk, kind="stable")] = np.argsort(self.node, kind="stable")
        return order


def _setups(problem: Problem, jobs: Ints) -> Ints:
    assert problem.setups is not None
    return np.pad(problem.setups.among(problem.setups.family[jobs]), ((0, 0), (0, 1)))
