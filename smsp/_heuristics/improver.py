"""Improves a run's incumbent by local search."""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.params import ChooserParams, SearchParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._heuristics.search import LocalSearch
from smsp._model.types import Flags, Ints
from smsp._problem.problem import Problem
from smsp._problem.timing import good_starts
from smsp._problem.traits import SHOP_SUMS, Trait


def suits_local_search(problem: Problem) -> bool:
    """Redrawing from prices gains more on long problems, but it cannot see setups."""
    return len(problem) <= SearchParams.most_jobs or problem.setups is not None


@algorithm(SHOP_SUMS)
def search_locally(run: Run, rounds: int | None = None) -> Steps:
    """A round that gains little is followed by one with twice the kicks. `run` must have a schedule."""
    if not suits_local_search(run.problem):
        return
    # On the core problem, the opening and the labels find good schedules sooner, so it waits until they have worked.
    yield Work.descent_job * len(run.problem) if run.problem.traits in Trait.RELEASES else None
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

    def __init__(self, run: Run) -> None:
        self._run, self._problem = run, run.problem
        self._search = LocalSearch(run.problem, run.budget, run.seed)
        rates = run.problem.late_rate * run.problem.duration.mean() + run.problem.late_fee
        self._heat = SearchParams.heat * float(rates.mean())

    def iterate(self, kicks: int) -> None:
        """Iterated local search from the incumbent."""
        if self._run.starts is not None and not self._run.closed:
            self._search_from(self._run.order, kicks, starts=self._run.starts)

    def polish(self, order: Ints, kicks: int = 0, unsettled: Flags | None = None) -> None:
        """Searches from any order, even one that misses deadlines. It begins with the `unsettled` jobs, or with all."""
        self._search_from(self._problem.keeping_precedences(order), kicks, unsettled)

    def repair(self, counts: Ints, starts: Ints, kicks: int = 0) -> None:
        """Makes a schedule of a relaxed path (Avella, Boccia and D'Auria, 2005), and searches from there.

        A job that the path repeats keeps its first start, and one that it skips its start in the incumbent.
        """
        if self._run.starts is not None:
            order, times = self._run.order, np.where(counts > 0, starts, self._run.starts)
            self.polish(order[np.argsort(times[order], kind="stable")], kicks)

    def _search_from(self, order: Ints, kicks: int, unsettled: Flags | None = None, starts: Ints | None = None) -> None:
        search, is_regular = self._search, self._problem.is_regular
        self._load(order, unsettled, starts)
        try:
            search.iterate(kicks, self._heat)
            # The search holds the floors still, so a new timing can open new moves.
            for _ in range(0 if is_regular else SearchParams.most_retimings):
                self._load(search.order(), unsettled)
                before = search.total
                search.iterate(0)
                if search.total >= before:
                    break
        finally:
            if search.total < self._run.upper or not is_regular:
                self._run.offer_order(search.order())

    def _load(self, order: Ints, unsettled: Flags | None, starts: Ints | None = None) -> None:
        """Where waiting pays, the floors keep the waits of `starts`, or of a good timing."""
        problem, floors = self._problem, self._problem.release
        if not problem.is_regular:
            starts = good_starts(problem, order, self._run.budget) if starts is None else starts
            if problem.table is None:
                floors = np.where(problem.early_rate > 0, np.clip(problem.last_starts(), floors, starts), floors)
            else:
                waits = order[np.append(True, np.diff(starts[order]) > problem.duration[order[:-1]])]
                floors = floors.copy()
                floors[waits] = starts[waits]
        self._search.load(order, floors, unsettled)
        self._run.budget.count(Work.python_step + Work.numpy_job * len(order))
