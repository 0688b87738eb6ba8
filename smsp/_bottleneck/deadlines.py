"""Settles whether the deadlines can be met, whatever the objective."""

from __future__ import annotations

import numpy as np

from smsp._bottleneck.conflict import find_overload
from smsp._bottleneck.windows import Windows, fit_windows
from smsp._engine.algorithm import algorithm
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import Steps, StepsTo
from smsp._heuristics.construct import needs_filling, order_around
from smsp._model.types import Ints
from smsp._problem.narrowing import under_deadlines
from smsp._problem.traits import CALENDAR, SUM_COSTS, WINDOWS, Trait


@algorithm(WINDOWS | SUM_COSTS | Trait.BOTTLENECK | CALENDAR | Trait.PRECEDENCES | Trait.DUE_WINDOWS | Trait.LAGS)
def meet_deadlines(run: Run) -> Steps:
    """Gives `run` a schedule, or proves that there is none and sets `run.conflict`. With lags it may do neither."""
    if run.starts is not None:
        return
    yield None
    problem = run.problem
    windows = Windows.of(problem)
    if run.offer(problem.earliest_starts(windows.schrage_order())):
        return
    conflict = find_overload(windows, run.budget)
    if conflict is None and needs_filling(problem):
        # The other jobs fit in anywhere, but would each cost the search a branch at many a break.
        conflict = yield from _schedule_first(run, np.flatnonzero(under_deadlines(problem)))
    if conflict is None and run.starts is None:
        conflict = yield from _schedule_first(run, np.arange(len(problem)))
    if conflict is None:
        return
    run.conflict = conflict
    run.raise_bound(NO_SCHEDULE)


def _schedule_first(run: Run, jobs: Ints) -> StepsTo[Ints | None]:
    """Offers an order in which these jobs fit and the others go around them, or returns a conflict among them."""
    problem, order = run.problem, jobs
    if len(jobs):
        places, conflict = yield from fit_windows(run, problem.select(jobs))
        if places is None:
            return None if conflict is None else jobs[conflict]
        order = jobs[places]
    if len(jobs) < len(problem):
        order = order_around(problem, np.argsort(problem.latest + problem.duration, kind="stable"), order)
    run.offer(problem.earliest_starts(order))
    return None
