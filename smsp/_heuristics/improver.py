"""Improves a run's incumbent by local search."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from smsp._engine.run import Run
from smsp._heuristics.batches import BatchSearch
from smsp._heuristics.search import LocalSearch
from smsp._model.types import Ints
from smsp._problem.timing import good_starts
from smsp._problem.traits import CALENDAR, SUM_COSTS, WINDOWS, Trait, algorithm

_REACH = 80
_MAX_RETIMINGS = 5


@algorithm(WINDOWS | SUM_COSTS | CALENDAR | Trait.PRECEDENCES)
def search_locally(run: Run, kicks: int = 10) -> None:
    Improver(run).iterate(kicks)


class Improver:
    """Every outcome is offered to the run, also when a limit interrupts the search."""

    def __init__(self, run: Run, seed: int | None = None) -> None:
        self._run, self._problem = run, run.problem
        seed = run.seed if seed is None else seed
        self._search = (
            LocalSearch(run.problem, run.budget, seed, _REACH)
            if run.problem.setups is None
            else BatchSearch(run.problem, run.budget, seed)
        )
        rates = run.problem.late_rate * run.problem.duration.mean() + run.problem.late_fee
        # A fraction of what it costs to make a typical job wait for another.
        self._temperature = 0.3 * float(rates.mean())

    def polish(self, starts: Ints, order: Ints | None = None) -> None:
        """Descends from a feasible schedule."""
        self._run.offer(starts, order)
        self._load(starts, self._problem.order(starts, order))
        self._improve(self._search.descend)

    def repair(self, counts: Ints, starts: Ints, kicks: int = 0) -> None:
        """Makes a schedule of a relaxed path, given each job's count and first start on it, and searches from there."""
        incumbent = self._run.starts
        if incumbent is not None:
            self._load(incumbent, self._run.order)
            self._search.repair(counts, starts)
            if not self._problem.is_regular or self._problem.precedences is not None:
                self._load_timed(self._problem.keeping_precedences(self._search.order()))
            self._improve(lambda: self._search.iterate(kicks, self._temperature))

    def iterate(self, kicks: int) -> None:
        """Iterated local search from the incumbent."""
        if self._run.starts is not None and not self._run.closed:
            self._load(self._run.starts, self._run.order)
            self._improve(lambda: self._search.iterate(kicks, self._temperature))

    def _load_timed(self, order: Ints) -> None:
        starts = good_starts(self._problem, order, self._run.budget)
        self._load(starts, self._problem.order(starts, order))

    def _load(self, starts: Ints, order: Ints) -> None:
        problem, floors = self._problem, self._problem.release
        if problem.table is None and not problem.is_regular:
            floors = np.where(problem.early_rate > 0, np.clip(problem.last_starts(), floors, starts), floors)
        elif not problem.is_regular:
            floors, waits = floors.copy(), order[np.append(True, np.diff(starts[order]) > problem.duration[order[:-1]])]
            floors[waits] = starts[waits]
        self._search.load(order, floors)

    def _improve(self, step: Callable[[], None]) -> None:
        try:
            step()
            if not self._problem.is_regular:
                self._alternate_with_timing()
        finally:
            if self._search.total < (self._run.upper if self._problem.is_regular else math.inf):
                self._run.offer_order(self._search.order())

    def _alternate_with_timing(self) -> None:
        """The search holds the floors still, so a new timing can open new moves."""
        for _ in range(_MAX_RETIMINGS):
            if self._search.total == math.inf:
                return
            self._load_timed(self._search.order())
            before = self._search.total
            self._search.descend()
            if self._search.total >= before:
                return
