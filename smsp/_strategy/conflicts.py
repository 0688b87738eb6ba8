"""Makes the conflict of an infeasible run stand alone, where precedences or setups have a part in it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from smsp._bottleneck import shrink_conflict
from smsp._bottleneck.windows import Answer
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._model.precedence import reachable
from smsp._problem.problem import Problem
from smsp._runtime.budget import Stop
from smsp._strategy.trial import Enough, Trial

_MOST_FAMILIES = 200
# What a test with setups counts for, however quick, and how many kernel steps make a unit of its effort.
_LEAST_EFFORT, _WORK_PER_EFFORT = 1 << 22, 4


def name_conflict(run: Run, unnarrowed: Problem) -> None:
    """A limit leaves a true conflict, with more jobs than it needs."""
    pairs, count = unnarrowed.precedences, len(unnarrowed)
    if run.conflict is None:
        run.conflict = np.arange(count)
    elif pairs is not None:
        # These may have narrowed the windows that clash.
        run.conflict = np.union1d(reachable(pairs, count, run.conflict), reachable(pairs[:, ::-1], count, run.conflict))
    with suppress(Stop, MemoryError):
        shrink_conflict(run, unnarrowed)
        if unnarrowed.setups is not None and unnarrowed.setups.time.shape[1] <= _MOST_FAMILIES:
            shrink_conflict(run, _with_detours(unnarrowed), _search_with_setups)


def _with_detours(problem: Problem) -> Problem:
    """A job that is left out might have shortened the way between two others, so each setup takes the shortest."""
    assert problem.setups is not None
    time = problem.setups.time
    for family in np.unique(problem.setups.family).tolist():
        shortest = problem.duration[problem.setups.family == family].min()
        time = np.minimum(time, time[:, [family]] + shortest + time[family])
    return replace(problem, setups=replace(problem.setups, time=time))


def _search_with_setups(run: Run, problem: Problem, effort: float) -> Answer:
    from smsp._strategy.questions import find_schedule, question_of

    # Some of the jobs alone may have no cost at all, as none of them need have a due date.
    trial = Trial(question_of(problem, problem.latest), run, _WORK_PER_EFFORT * int(effort))
    with suppress(Enough):
        find_schedule(trial)
    spent = _LEAST_EFFORT + trial.work // _WORK_PER_EFFORT
    return Answer(None, np.arange(len(problem)) if trial.lower == NO_SCHEDULE else None, spent)
