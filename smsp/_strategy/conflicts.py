"""Makes the conflict of an infeasible run small, and such that its jobs do not fit even with no others."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from smsp._bottleneck.conflict import shrink_conflict
from smsp._bottleneck.windows import Answer
from smsp._engine.params import ChooserParams, GraphParams
from smsp._engine.run import Run
from smsp._engine.steps import StepsTo, finish, within
from smsp._model.precedence import reachable
from smsp._model.types import Flags
from smsp._problem.problem import Problem
from smsp._runtime.budget import Stop
from smsp._setups.least import question_of, with_detours
from smsp._strategy.methods import find_schedule


def name_conflict(run: Run, unnarrowed: Problem) -> None:
    """A limit leaves a true conflict, with more jobs than it needs."""
    pairs, count, setups = unnarrowed.precedences, len(unnarrowed), unnarrowed.setups
    if run.conflict is None:
        run.conflict = np.arange(count)
    elif pairs is not None:
        # These may have narrowed the windows that clash.
        run.conflict = np.union1d(reachable(pairs, count, run.conflict), reachable(pairs[:, ::-1], count, run.conflict))
    run.conflict = run.conflict[~unnarrowed.is_optional[run.conflict]]
    with suppress(Stop, MemoryError):
        shrink_conflict(run, unnarrowed)
        if setups is not None and setups.time.shape[1] <= GraphParams.most_bridged_families:
            shrink_conflict(run, with_detours(unnarrowed), _fit)
        elif unnarrowed.lags is not None:
            shrink_conflict(run, replace(unnarrowed, setups=None), _fit)


def changes_at_fault(run: Run, unnarrowed: Problem, forbidden: Flags) -> Flags | None:
    """As `forbidden`, which is by pair of families: changes among few of them that leave no schedule by themselves.

    None if there is no schedule even with every change allowed, or if that takes too long to tell.
    """
    setups, last_work = unnarrowed.setups, run.budget.work + ChooserParams.conflict_work
    assert setups is not None

    def fits(kept: Flags) -> bool | None:
        problem = replace(unnarrowed, setups=replace(setups, time=np.where(forbidden & ~kept, 0, setups.time)))
        answer = finish(
            within(run.budget, ChooserParams.conflict_work / ChooserParams.conflict_tests, _fit(run, problem))
        )
        return None if answer is None else answer.conflict is None

    kept = None
    with suppress(Stop, MemoryError):
        if not fits(np.zeros_like(forbidden)):
            return None
        kept = forbidden
        # Allows the changes into each family in turn, and then those out of it.
        for cells in [np.s_[:, family] for family in range(forbidden.shape[1])] + list(range(len(forbidden))):
            fewer = kept.copy()
            fewer[cells] = False
            if run.budget.work < last_work and kept[cells].any() and fits(fewer) is False:
                kept = fewer
    return kept


def _fit(run: Run, problem: Problem) -> StepsTo[Answer]:
    # Some of the jobs alone may have no cost at all, as none of them need have a due date.
    trial = run.derive(question_of(problem))
    yield from find_schedule.steps(trial)
    return Answer(None, np.arange(len(problem)) if trial.starts is None and trial.closed else None)
