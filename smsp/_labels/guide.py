"""What a relaxation tells the label search: which jobs may start when, and how much the rest must then cost.

A relaxed path pays nothing for putting a job off, so plain bounds let every such label live. The debt of a job in a
period is what it costs at least to start it no sooner. Taking the debts off the multipliers gives each period
multipliers of its own. Any multipliers give a valid bound, and under these a label pays for each job that it owes.
"""

from __future__ import annotations

import sys
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from smsp._dominance.rules import RANKING
from smsp._labels.relaxing import ascend_neighbours
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.precedence_prices import Tolls
from smsp._model.types import Floats, Ints
from smsp._neighbours.graph import NeighbourGraph

_BYTES_PER_HEAD, _BYTES_PER_DEBT = 48, 40
# Each period takes a sweep over part of the graph. All of them together take about as long as the labels guided.
_PERIODS_PER_LABEL_AND_NODE, _FEWEST_PERIODS, _MOST_PERIODS_PER_JOB = 40, 40, 2


@dataclass(frozen=True, eq=False)
class Guide:
    """Time is cut into cells of `tick`, and those into periods. A head is a job that may start in a cell.

    A label that ends at time t costs, once complete, at least its cost - the multipliers of the jobs left + the
    `potential` at t, which runs straight through each cell, + any of: the `plain` value of its next head; that head's
    `indebted` value + the debts of the jobs left; the cell's `onward` value + those debts.
    """

    multipliers: Floats
    # By period and job. Infinite once the job can no longer start.
    debts: Floats
    tick: int
    period: int
    potential: Floats
    onward: Floats
    # The heads of cell c are `first[c]` up to `first[c + 1]`.
    first: NDArray[np.intc]
    job: NDArray[np.intc]
    plain: Floats
    indebted: Floats
    # The heads that may follow idle time, with their exact starts, which rise.
    waiter: Ints
    waiter_start: Ints
    # Those that the values include.
    tolls: Tolls | None = None

    def margin(self, ceiling: int) -> float:
        """The most that rounding can add to a bound within the ceiling. See `Dual.margin`."""
        owed = np.where(np.isfinite(self.debts), self.debts, 0).sum(axis=1).max()
        magnitude = 2 * (np.abs(self.multipliers).sum() + owed + np.abs(self.potential).max()) + abs(ceiling)
        return float((4 * len(self.multipliers) + 32) * sys.float_info.epsilon * magnitude)


class GraphGuides:
    """Makes a new guide whenever the effort calls for a finer one, or a much better incumbent for new multipliers."""

    def __init__(self, dual: Dual, graph: NeighbourGraph, rule: str) -> None:
        self._dual, self._graph, self._rule, self._memory = dual, graph, rule, ExitStack()
        self._guide: Guide | None = None
        self._periods, self._ceiling = 0, dual.ceiling

    def __call__(self, labels: int) -> Guide:
        dual, graph, jobs = self._dual, self._graph, len(self._graph.problem)
        periods = max(_PERIODS_PER_LABEL_AND_NODE * labels // (graph.size + 1), _FEWEST_PERIODS)
        periods = min(periods, _MOST_PERIODS_PER_JOB * jobs, graph.horizon + 1)
        if self._guide is not None and periods <= 1.5 * self._periods and not self._is_stale:
            return self._guide
        self.forget()
        self.tune()
        self._memory.enter_context(
            dual.run.budget.holding(_BYTES_PER_HEAD * graph.size + _BYTES_PER_DEBT * periods * jobs)
        )
        self._guide, self._periods = guide_from(graph, dual.multipliers, periods), periods
        return self._guide

    @property
    def _is_stale(self) -> bool:
        """An ascent ends once its gains are small beside the gap, which a poor incumbent overstates."""
        dual = self._dual
        return not RANKING.applies(dual.run.problem) and 2 * (dual.ceiling - dual.bound) < self._ceiling - dual.bound

    def tune(self) -> None:
        """Leaves the graph fixed at the best multipliers."""
        if self._is_stale:
            self._ceiling = self._dual.ceiling
            ascend_neighbours(self._dual, self._graph, self._rule)
        else:
            self._dual.fix(self._graph)

    def forget(self) -> None:
        self._guide = None
        self._memory.close()


def guide_from(graph: NeighbourGraph, multipliers: Floats, periods: int) -> Guide:
    """`graph` must have just been fixed at these multipliers, and needs fixing again before any other use."""
    times, period = graph.horizon + 1, graph.horizon // periods + 1
    first, job, follows_idle = graph.heads()
    least = graph.least_lengths(period)
    from_then_on = np.minimum.accumulate(least[::-1])[::-1]
    can_start = from_then_on < np.inf
    debts = np.subtract(from_then_on, from_then_on[0], out=np.zeros_like(least), where=can_start)
    last_start = period * can_start.sum(axis=0)

    plain, indebted, onward = np.empty(len(job)), np.empty(len(job)), np.empty(times)
    graph.look_ahead(multipliers, 0, times, times, plain, onward)
    until = 0
    for number, owed in enumerate(debts):
        until = last_start[owed > 0].max(initial=until)
        graph.look_ahead(multipliers - owed, number * period, (number + 1) * period, until, indebted, onward)
    debts[~can_start] = np.inf
    waiter = np.flatnonzero(follows_idle).astype(np.int64)
    waiter_start = np.searchsorted(first, waiter, side="right").astype(np.int64) - 1
    potential = np.zeros(times + 1)
    return Guide(
        multipliers, debts, 1, period, potential, onward, first, job, plain, indebted, waiter, waiter_start, graph.tolls
    )
