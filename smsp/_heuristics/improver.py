"""Improves a run's incumbent by local search."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.params import ChooserParams, SearchParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._heuristics.batches import BatchSearch
from smsp._heuristics.search import LocalSearch
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.timing import good_starts
from smsp._problem.traits import SHOP_SUMS


def suits_local_search(problem: Problem) -> bool:
    """With setups the search keeps to windows by itself."""
    return len(problem) <= SearchParams.most_jobs or problem.setups is not None


@algorithm(SHOP_SUMS)
def search_locally(run: Run, rounds: int | None = None) -> Steps:
    """A round that gains little is followed by one with twice the kicks. `run` must have a schedule."""
    if not suits_local_search(run.problem):
        return
    yield None
    run.enter("heuristic")
    improver, jobs = Improver(run), len(run.problem)
    per_job = SearchParams.first_kicks_per_job_with_setups if run.problem.setups else SearchParams.first_kicks_per_job
    kicks = min(math.ceil(per_job * jobs), SearchParams.most_first_kicks)
    for _ in range(rounds) if rounds else count():
        work_before, gap = run.budget.work, run.upper - run.lower
        improver.iterate(kicks)
        if run.upper - run.lower > (1 - ChooserParams.least_gain) * gap:
            kicks = min(2 * kicks, SearchParams.most_kicks_per_job * jobs)
        yield run.budget.work - work_before


class Improver:
    """Every outcome is offered to the run, also when a limit interrupts the search."""

    def __init__(self, run: Run, seed: int | None = None) -> None:
        self._run, self._problem = run, run.problem
        seed = run.seed if seed is None else seed
        self._search = (
            LocalSearch(run.problem, run.budget, seed, SearchParams.reach)
            if run.problem.setups is None
            else BatchSearch(run.problem, run.budget, seed)
        )
        rates = run.problem.late_rate * run.problem.duration.mean() + run.problem.late_fee
        self._temperature = SearchParams.temperature * float(rates.mean())

    def polish(self, order: Ints) -> None:
        """Descends from an order that keeps the precedences."""
        self._load_timed(order)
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
        self._run.budget.count(Work.python_step + Work.numpy_job * len(order))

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
        for _ in range(SearchParams.most_retimings):
            if self._search.total == math.inf:
                return
            self._load_timed(self._search.order())
            before = self._search.total
            self._search.descend()
            if self._search.total >= before:
                return
