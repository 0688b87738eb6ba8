"""Small sets of jobs that cannot all fit their windows."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from smsp._bottleneck.edges import preemptive_ends
from smsp._bottleneck.windows import Answer, Windows, fit_windows
from smsp._engine.params import ChooserParams
from smsp._engine.run import Run
from smsp._engine.steps import StepsTo, finish, within
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget


def find_overload(windows: Windows, budget: Budget) -> Ints | None:
    """A few jobs with more work than there is time from their first release to their last deadline, if any exist."""
    too_long = np.flatnonzero(windows.release + windows.duration > windows.deadline)
    if len(too_long):
        return too_long[:1].astype(np.int64)
    since, end = preemptive_ends(*windows, budget)
    late = np.flatnonzero(end > windows.deadline)
    if not len(late):
        return None
    last = late[(windows.deadline - since)[late].argmin()]
    until = windows.deadline[last]
    jobs = windows.inside(since[last], until)

    jobs = jobs[np.argsort(-windows.release[jobs], kind="stable")]
    jobs = _first_to_exceed(jobs, windows.duration, until - windows.release[jobs])
    room = until - windows.release[jobs].min()
    jobs = jobs[np.argsort(-windows.duration[jobs], kind="stable")]
    return np.sort(_first_to_exceed(jobs, windows.duration, room))


def shrink_conflict(run: Run, problem: Problem, fit: Callable[[Run, Problem], StepsTo[Answer]] = fit_windows) -> None:
    """Drops jobs from `run.conflict`, many at a time and then singly, while the rest provably still do not fit.

    Unless the work allowed runs out, every job that remains is needed.
    """
    assert run.conflict is not None
    budget, size = run.budget, len(run.conflict)
    last_work = budget.work + ChooserParams.conflict_work
    work_per_test = ChooserParams.conflict_work / ChooserParams.conflict_tests
    while size > 1:
        size, first = (min(size, len(run.conflict)) + 1) // 2, 0
        while first < len(run.conflict):
            if budget.work > last_work:
                return
            rest = np.delete(run.conflict, slice(first, first + size))
            if not len(rest):
                return
            answer = finish(within(budget, work_per_test, fit(run, problem.select(rest))))
            if answer is None or answer.conflict is None:
                first += size
            else:
                run.conflict, first = rest[answer.conflict], int((answer.conflict < first).sum())


def _first_to_exceed(jobs: Ints, duration: Ints, room: Ints) -> Ints:
    return jobs[: (np.cumsum(duration[jobs]) > room).argmax() + 1]
