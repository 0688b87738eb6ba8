"""Makes the conflict of an infeasible run small, and such that its jobs do not fit even with no others."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from smsp._bottleneck.conflict import shrink_conflict
from smsp._bottleneck.windows import Answer
from smsp._engine.params import GraphParams
from smsp._engine.run import Run
from smsp._engine.steps import StepsTo
from smsp._model.precedence import reachable
from smsp._problem.problem import Problem
from smsp._runtime.budget import Stop
from smsp._setups.least import question_of
from smsp._strategy.methods import find_schedule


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
        if unnarrowed.setups is not None and unnarrowed.setups.time.shape[1] <= GraphParams.most_bridged_families:
            shrink_conflict(run, _with_detours(unnarrowed), _fit_with_setups)


def _with_detours(problem: Problem) -> Problem:
    """A job that is left out might have shortened the way between two others, so each setup takes the shortest."""
    assert problem.setups is not None
    time = problem.setups.time
    for family in np.unique(problem.setups.family).tolist():
        shortest = problem.duration[problem.setups.family == family].min()
        time = np.minimum(time, time[:, [family]] + shortest + time[family])
    return replace(problem, setups=replace(problem.setups, time=time))


def _fit_with_setups(run: Run, problem: Problem) -> StepsTo[Answer]:
    # Some of the jobs alone may have no cost at all, as none of them need have a due date.
    trial = run.derive(question_of(problem))
    yield from find_schedule.steps(trial)
    return Answer(None, np.arange(len(problem)) if trial.starts is None and trial.closed else None)
