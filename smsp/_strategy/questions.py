"""Deadlines, makespan and lateness with setups. All come down to one question: can the jobs fit these windows?"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

import numpy as np

from smsp._bottleneck.conflict import find_overload
from smsp._bottleneck.windows import Windows
from smsp._engine.algorithm import algorithm
from smsp._engine.params import SearchParams
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import Steps, until
from smsp._heuristics.batching import by_deadline, reduce_overruns
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import HOLDS, SELECTIVE_SUMS, SHOP, WINDOWS, Trait
from smsp._setups.least import least_total_setup, question_of, room_for_setups, with_least_setups

LATENESS_WITH_SETUPS = WINDOWS | Trait.BOTTLENECK | SHOP | Trait.TIES | HOLDS


def ask(run: Run, target: int | None, solve: Callable[[Run], Steps]) -> Steps:
    """Offers `run` a schedule within the target, or with none within the deadlines, or proves that there is none."""

    def refute(lower: int) -> None:
        if lower > room:
            run.raise_bound(NO_SCHEDULE if target is None else target + 1)

    yield None
    question = question_of(run.problem, target)
    asked, room = run.derive(question, on_schedule=run.adopt_order, on_bound=refute), room_for_setups(question)
    asked.upper = room + 1
    refute(0)
    yield from until(lambda: asked.starts is not None, solve(asked))


def overload_in(run: Run, question: Problem) -> Ints | None:
    """Jobs that must run, and do not fit even with their least setups."""
    jobs = np.flatnonzero(~question.is_optional)
    overload = find_overload(Windows.of(with_least_setups(question)).select(jobs), run.budget) if len(jobs) else None
    return None if overload is None else jobs[overload]


@algorithm(SELECTIVE_SUMS | Trait.BOTTLENECK, needs=Trait.SETUPS | Trait.DEADLINES)
def search_within_deadlines(run: Run) -> Steps:
    """Local search from an order that misses deadlines, until `run` has a schedule."""
    yield None
    question, order = question_of(run.problem), by_deadline(run.problem)
    order = order[~question.is_optional[order]]
    for attempt in count():
        if run.starts is not None:
            return
        order = reduce_overruns(run, question, order, _kicks(run, attempt), attempt)
        yield None


@algorithm(LATENESS_WITH_SETUPS, needs=Trait.SETUPS | Trait.BOTTLENECK)
def search_within_targets(run: Run, rounds: int | None = None) -> Steps:
    """Lowers the overruns of a target. The next is further off if it was met, and nearer if nothing was gained."""
    yield None
    for attempt in range(rounds) if rounds else count():
        step = run.upper - run.lower
        while step and not run.closed:
            upper = run.upper
            question = question_of(run.problem, max(upper - step, run.lower))
            reduce_overruns(run, question, run.order, _kicks(run, attempt), attempt)
            if run.upper == upper:
                step //= 4
            elif run.upper <= upper - step:
                step = min(2 * (upper - run.upper), run.upper - run.lower)
            yield None


def _kicks(run: Run, attempt: int) -> int:
    """None at first, as a descent gains the most for its work."""
    return min(2 ** min(attempt, 30) - 1, SearchParams.most_kicks_per_job) * len(run.problem)


@algorithm(LATENESS_WITH_SETUPS, needs=Trait.SETUPS | Trait.BOTTLENECK)
def bound_by_work(run: Run, total_setup: int = 0) -> None:
    """Bisects for the highest target that leaves too little time, for some of the jobs or for all with these setups."""
    problem, highest = run.problem, run.ceiling
    total_setup = max(total_setup, least_total_setup(problem))
    run.raise_bound(problem.value(problem.release))
    while run.lower <= highest:
        target = (run.lower + highest) // 2
        question = question_of(problem, target)
        if room_for_setups(question) < total_setup or overload_in(run, question) is not None:
            run.raise_bound(target + 1)
        else:
            highest = target - 1
        run.checkpoint()
