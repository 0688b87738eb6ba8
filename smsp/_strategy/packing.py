"""With whole jobs, deadlines and lateness amount to packing shifts, which the solvers for sums do well."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from smsp._bottleneck import FIRST_EFFORT_PER_JOB, meet_deadlines, shrink_conflict, solve_bottleneck, within_target
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._heuristics.construct import dispatch_order
from smsp._heuristics.windows import search_windows
from smsp._model.numbers import MAX_TOTAL
from smsp._problem.scaling import spans
from smsp._problem.traits import Trait, algorithm
from smsp._strategy.exact import close_exactly
from smsp._strategy.trial import Enough, Trial

# Against the effort of the branch and bound.
_EFFORT_PER_KICK, _EFFORT_PER_VARIABLE, _WORK_PER_EFFORT = 200, 4, 200
_SEARCHED_JOBS, _MOST_KICKS = 60, 300


@algorithm(solve_bottleneck.bears, needs=Trait.BOTTLENECK | Trait.WHOLE_JOBS, proves=True)
def pack_shifts(run: Run) -> None:
    """As `solve_bottleneck`."""
    pack_within_deadlines(run)
    solve_bottleneck(run, assist=minimise_excess)


@algorithm(meet_deadlines.bears, needs=Trait.WHOLE_JOBS | Trait.DEADLINES)
def pack_within_deadlines(run: Run) -> None:
    """As `meet_deadlines`, which takes turns with `minimise_excess`."""
    effort, soft = FIRST_EFFORT_PER_JOB * len(run.problem), None
    while run.starts is None and not run.closed:
        meet_deadlines(run, effort)
        if run.starts is None and not run.closed:
            soft = soft or _with_soft_deadlines(run)
            try:
                minimise_excess(soft, 0, effort)
            finally:
                assert soft.starts is not None
                run.offer(soft.starts)
            if soft.lower > 0:
                run.conflict = np.arange(len(run.problem))
                run.raise_bound(NO_SCHEDULE)
                shrink_conflict(run, run.problem)
        effort *= 2


def _with_soft_deadlines(run: Run) -> Run:
    """A run with a schedule, whose largest lateness is 0 or less just if it meets the deadlines."""
    problem, zeros = run.problem, np.zeros_like(run.problem.due)
    urgency = np.lexsort((-problem.duration, problem.latest + problem.duration))
    starts = problem.earliest_starts(dispatch_order(problem, urgency, problem.release))
    latest = max(problem.horizon, (starts + problem.duration).max()) - problem.duration
    due = problem.due + problem.lateness(np.arange(len(problem)), problem.latest)
    free = replace(problem, latest=latest, early_rate=zeros, late_fee=zeros, table=None)
    soft = Run(replace(free, due=due, late_rate=zeros + 1, bottleneck=True), run.budget, seed=run.seed)
    soft.offer(starts)
    return soft


def minimise_excess(run: Run, target: int, effort: int) -> None:
    """A schedule is at most `target` late just if its total lateness beyond that is 0."""
    assert run.starts is not None
    problem = replace(within_target(run.problem, run.upper), bottleneck=False, due=run.problem.due + target)
    if spans(problem).sum() >= MAX_TOTAL:
        return
    excess = Trial(problem, run, _WORK_PER_EFFORT * effort, enough=1)
    excess.offer(run.starts)
    kicks = min(effort // (_EFFORT_PER_KICK * len(problem)), _MOST_KICKS)
    try:
        with suppress(Enough, MemoryError):
            search_windows(excess, _SEARCHED_JOBS, kicks, seed=effort.bit_length())
            if _EFFORT_PER_VARIABLE * max(problem.variables, problem.horizon) <= effort:
                close_exactly(excess)
    finally:
        run.offer(run.problem.earliest_starts(excess.order))
        if excess.lower > 0:
            run.raise_bound(target + 1)
