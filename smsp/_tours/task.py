"""Poses a run as a tour of its jobs, for the relaxations that guide its labels."""

from __future__ import annotations

import math

from smsp._engine.run import Run
from smsp._labels.guide import Guide
from smsp._labels.search import LabelSearch
from smsp._setups.least import question_of, room_for_setups
from smsp._tours.graph import TourGraph
from smsp._tours.guide import TourGuide
from smsp._tours.tour import Tour


class Task:
    """The relaxations raise the bound of `relaxed`, which for a sum is the run itself.

    For the largest lateness, it asks for the least setup time within the windows that a better schedule must keep.
    """

    def __init__(self, run: Run) -> None:
        self.run = self.relaxed = run
        self._upper = run.upper
        if run.problem.bottleneck:
            question = question_of(run.problem, run.ceiling)
            self.relaxed = run.derive(question, on_schedule=run.adopt_order, on_bound=self._bound_lateness)
            self._room, self._least_lateness = (
                room_for_setups(question),
                _lateness_without_setups(run, question.horizon),
            )
            self.relaxed.upper = max(self._room, 0) + 1
            self._bound_lateness(0)
        self.tour = Tour.of_jobs(self.relaxed.problem, run.budget)

    @property
    def is_over(self) -> bool:
        """Whether the run is closed, or has a schedule that calls for narrower windows."""
        return self.run.closed or self.relaxed.closed or (self.relaxed is not self.run and self.run.upper < self._upper)

    def labels(self, graph: TourGraph, offset: float, *, has_ways: bool = True) -> LabelSearch:
        """A path of the graph costs `offset` more than its length."""
        shift, most = 0, math.inf
        if self.relaxed is not self.run:
            shift, most = self._least_lateness, self._least_lateness + self._room
        guide: Guide = TourGuide(self.run.problem, self.tour, graph, offset, shift, most, has_ways)
        return LabelSearch(self.run, lambda _: guide)

    def _bound_lateness(self, setup_time: int) -> None:
        self.run.raise_bound(
            self._upper if setup_time > self._room else min(self._least_lateness + setup_time, self._upper)
        )


def _lateness_without_setups(run: Run, horizon: int) -> int:
    """Each unit of setup or idle time adds one to this bound, on schedules that end by the horizon."""
    problem, may_be_last = run.problem, run.problem.may_be_last
    last_due = int((problem.due + problem.duration)[may_be_last].max())
    if not problem.late_rate[may_be_last].all():
        last_due = horizon - max(run.lower, problem.value(problem.release))
    return int(problem.duration.sum()) - last_due
