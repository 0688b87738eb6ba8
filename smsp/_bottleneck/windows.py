"""Jobs as bare time windows: the one question that the search answers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._bottleneck.carlier import Search
from smsp._engine.params import ChooserParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import StepsTo
from smsp._heuristics.dispatch import dispatch
from smsp._model.types import Ints
from smsp._problem.problem import Problem


class Windows(NamedTuple):
    """Job j runs for `duration[j]` somewhere from `release[j]` to `deadline[j]`."""

    duration: Ints
    release: Ints
    deadline: Ints

    @classmethod
    def of(cls, problem: Problem) -> Windows:
        return cls(problem.duration, problem.release, problem.latest + problem.duration)

    def select(self, jobs: Ints) -> Windows:
        return Windows(self.duration[jobs], self.release[jobs], self.deadline[jobs])

    def schrage_order(self) -> Ints:
        """Whenever the machine is free, the released job whose deadline is nearest, whether or not it meets that."""
        by_deadline = np.argsort(self.deadline, kind="stable")
        return by_deadline[dispatch(self.duration[by_deadline], self.release[by_deadline])]

    def inside(self, since: int, until: int) -> Ints:
        return np.flatnonzero((self.release >= since) & (self.deadline <= until)).astype(np.int64)


class Answer(NamedTuple):
    """An order in which all jobs fit, or jobs that cannot all fit."""

    order: Ints | None
    conflict: Ints | None


def fit_windows(run: Run, problem: Problem) -> StepsTo[Answer]:
    """Asks whether the jobs fit their windows, with their precedences and breaks but without their setups."""
    jobs = np.argsort(problem.topological_rank)
    numbered = problem if problem.precedences is None else problem.select(jobs)
    windows = Windows.of(numbered)
    search = Search(*windows, run.budget, numbered)
    run.budget.count(Work.python_step + Work.numpy_job * len(problem))
    while not search.advance(ChooserParams.shortest_turn):
        yield None
    order, conflict = search.order, search.conflict
    return Answer(
        None if order is None else jobs[order],
        None if conflict is None else np.sort(jobs[windows.inside(*conflict)]),
    )
