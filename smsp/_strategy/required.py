"""With optional jobs, whether there is any schedule mostly comes down to the jobs that must run."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from smsp._engine.params import GraphParams
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import Steps
from smsp._problem.problem import Problem
from smsp._setups.least import question_of, with_detours, with_least_setups


def schedule_required(run: Run, find: Callable[[Run], Steps]) -> Steps:
    """An optional job can be the only way between two others. So with setups, it takes a relaxation to refute."""
    yield None
    question, jobs = question_of(run.problem), np.flatnonzero(~run.problem.is_optional)
    if not len(jobs):
        run.offer_order(jobs)
        return

    def attempt(problem: Problem) -> Run:
        return run.derive(problem.running(jobs), on_schedule=lambda found: run.offer_order(jobs[found.order]))

    yield from find(trial := attempt(question))
    if question.setups is not None and trial.lower == NO_SCHEDULE:
        is_small = question.setups.time.shape[1] <= GraphParams.most_bridged_families
        yield from find(trial := attempt(with_detours(question) if is_small else with_least_setups(question)))
    if trial.lower == NO_SCHEDULE:
        run.conflict = jobs if trial.conflict is None else jobs[trial.conflict]
        run.raise_bound(NO_SCHEDULE)
