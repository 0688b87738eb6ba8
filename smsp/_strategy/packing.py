"""With whole jobs, lags or batches, deadlines and lateness amount to packing, which the methods for sums do well.

Jobs fit their deadlines just if their total tardiness against them can be 0.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smsp._bottleneck.lateness import within_target
from smsp._engine.params import SearchParams
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import Steps, StepsTo, until, within
from smsp._heuristics.construct import dispatch_order
from smsp._heuristics.repair import repaired
from smsp._model.numbers import MAX_TOTAL
from smsp._problem.problem import Problem, Schedule
from smsp._problem.scaling import spans


def pack_within_deadlines(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    problem, zeros = run.problem, np.zeros_like(run.problem.due)
    yield None
    urgency = np.lexsort((-problem.duration, problem.latest + problem.duration))
    order = repaired(problem, dispatch_order(problem, urgency, problem.release))
    starts, setups = problem.earliest_starts(order), problem.setups and replace(problem.setups, rate=0)
    latest = max(problem.horizon, (starts + problem.duration).max()) - problem.duration
    due = problem.due + problem.lateness(np.arange(len(problem)), problem.latest)
    soft = replace(problem, latest=latest, due=due, late_rate=zeros + 1, early_rate=zeros, late_fee=zeros, table=None)
    soft = replace(soft, due_span=None)
    yield from _minimise_tardiness(run, replace(soft, setups=setups), (starts, order), NO_SCHEDULE, solve)


def pack_within_target(run: Run, target: int, solve: Callable[[Run], Steps]) -> Steps:
    assert run.starts is not None
    soft = replace(within_target(run.problem, run.upper), due=run.problem.due + target)
    return _minimise_tardiness(run, soft, (run.starts, run.order), target + 1, solve)


def pack_below_incumbent(run: Run, search: Callable[[Run], Steps]) -> Steps:
    """The first target lies a job's length below the best lateness. Each miss earns the next one more work."""

    def attempt(target: int) -> StepsTo[bool]:
        yield from until(lambda: run.upper <= target, pack_within_target(run, target, search))
        return True

    work, step = SearchParams.first_target_work, int(run.problem.duration.mean()) + 1
    yield work
    while not run.closed:
        upper = run.upper
        target = max(upper - step, run.lower)
        has_ended = yield from within(run.budget, work, attempt(target))
        if run.upper <= target:
            step *= 2
        elif has_ended:
            return
        else:
            work, step = work * SearchParams.target_growth, max(upper - run.upper, step // 2, 1)
        yield None


def _minimise_tardiness(
    run: Run, soft: Problem, first: Schedule, if_tardy: int, solve: Callable[[Run], Steps]
) -> Steps:
    """`if_tardy` is the bound that `run` gets if some job must be late."""
    if spans(soft).sum() < MAX_TOTAL:
        problem = replace(soft, bottleneck=False)
        tardy = run.derive(problem, on_schedule=run.adopt_order, on_bound=lambda _: run.raise_bound(if_tardy))
        tardy.offer(*first)
        yield from until(lambda: tardy.lower, solve(tardy))
