"""Deadlines, makespan and lateness with setups. All come down to one question: can the jobs fit these windows?"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from smsp._bottleneck.conflict import find_overload
from smsp._bottleneck.windows import Windows
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._model.options import DEFAULTS
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import SHOP, SUM_COSTS, WINDOWS, Trait, algorithm
from smsp._setups.batching import by_deadline, offer_batched, reduce_overruns
from smsp._setups.folding import bound_folded, folded, least_setups, least_total_setup, tour_of_families
from smsp._strategy.setups import SETUP_ROWS, is_within_reach
from smsp._strategy.table import follow

_KICKS, _MOST_KICKS = 100, 1600
_MOST_TOURED_FAMILIES, _TOUR_SHARE = 200, 0.3


class _Answered(Exception):
    pass


def first_bounds_with_setups(run: Run) -> None:
    with run.phase("heuristic"):
        find_schedule(run)
        bound_folded(run)
    run.checkpoint()


@algorithm(WINDOWS | SUM_COSTS | Trait.BOTTLENECK | SHOP | Trait.TIES, needs=Trait.SETUPS)
def find_schedule(run: Run) -> None:
    """Gives `run` a schedule, or proves that there is none. That can take as long as any proof."""
    offer_batched(run)
    if run.starts is not None:
        return
    question = question_of(run.problem, run.problem.latest)
    run.conflict = _overload(run, question)
    if run.conflict is not None or _is_refuted(run, question, by_deadline(question)):
        run.raise_bound(NO_SCHEDULE)


@algorithm(WINDOWS | Trait.BOTTLENECK | SHOP | Trait.TIES, needs=Trait.SETUPS | Trait.BOTTLENECK, proves=True)
def solve_bottleneck_with_setups(run: Run, exact: bool = True) -> None:
    """A target for the largest lateness turns every due date into a deadline."""
    problem = run.problem
    assert problem.setups is not None
    counted = np.flatnonzero(problem.late_rate > 0)
    run.raise_bound(int(problem.lateness(counted, problem.release[counted]).max()))
    find_schedule(run)
    if run.closed:
        return
    _bound_by_work(run, least_total_setup(problem.setups))
    _approach_targets(run, _KICKS)
    if exact:
        _tour_families(run)
        _close_gap(run)


def _close_gap(run: Run) -> None:
    """Out of a proof's reach, and with no time limit, it ends once a long search gains nothing."""
    problem, kicks = run.problem, _KICKS
    for attempt in count(1):
        if run.closed:
            return
        # Proofs get harder towards the optimum, but there is seldom much between that and the incumbent.
        before, target = run.upper, run.ceiling - (run.ceiling - run.lower) // 4
        question = _aiming_at(problem, target)
        if not is_within_reach(Run(question, run.budget)):
            kicks = min(2 * kicks, _MOST_KICKS)
        elif _is_refuted(run, question, run.order):
            run.raise_bound(target + 1)
            continue
        _approach_targets(run, kicks, attempt)
        if run.upper == before and kicks == _MOST_KICKS and run.budget.remaining == math.inf:
            return


def question_of(problem: Problem, latest: Ints) -> Problem:
    """Costs only the setup time, which steers the search, and which the windows leave only so much room for."""
    assert problem.setups is not None
    zeros = np.zeros_like(latest)
    return Problem(
        problem.duration, problem.release, latest, zeros, zeros, zeros, zeros, has_deadlines=True,
        breaks=problem.breaks, precedences=problem.precedences, setups=replace(problem.setups, rate=1),
    )  # fmt: skip


def _aiming_at(problem: Problem, target: int) -> Problem:
    deadlines = np.where(problem.late_rate > 0, problem.last_starts(target), problem.latest)
    return question_of(problem, np.minimum(problem.latest, deadlines))


def _room_for_setups(question: Problem) -> int:
    return question.horizon - int(question.duration.sum())


def _overload(run: Run, question: Problem) -> Ints | None:
    """Jobs that do not fit even with their least setups."""
    return find_overload(Windows.of(folded(question)), run.budget)


def _is_refuted(run: Run, question: Problem, order: Ints) -> bool:
    """If it is not, `run` has been offered a schedule that fits. The search begins from `order`."""

    def watch(_: object) -> None:
        run.checkpoint()
        if asked.starts is not None:
            raise _Answered

    asked = Run(question, run.budget, seed=run.seed, progress=watch)
    asked.upper = _room_for_setups(question) + 1
    try:
        with suppress(_Answered):
            reduce_overruns(asked, question, order, _KICKS)
            asked.report()
            follow(SETUP_ROWS, asked, DEFAULTS)
    finally:
        run.stats["iterations"] += asked.stats["iterations"]
        if asked.starts is not None:
            run.offer_order(asked.order)
    return asked.closed and asked.starts is None


def _bound_by_work(run: Run, total_setup: int) -> None:
    """Bisects for the highest target that leaves too little time, for some of the jobs or for all with these setups."""
    highest = run.ceiling
    while run.lower <= highest:
        target = (run.lower + highest) // 2
        question = _aiming_at(run.problem, target)
        if _room_for_setups(question) < total_setup or _overload(run, question) is not None:
            run.raise_bound(target + 1)
        else:
            highest = target - 1
        run.checkpoint()


def _approach_targets(run: Run, kicks: int, attempt: int = 0) -> None:
    """Lowers the overruns of a target, and takes a nearer one whenever that gains nothing."""
    problem, step = run.problem, run.upper - run.lower
    while step and not run.closed:
        before = run.upper
        question = _aiming_at(problem, max(before - step, run.lower))
        reduce_overruns(run, question, run.order, kicks, attempt)
        run.checkpoint()
        step = step if run.upper < before else step // 4


def _tour_families(run: Run) -> None:
    """With no windows and the triangle inequality, the shortest tour of the families settles the makespan."""
    problem = run.problem
    assert problem.setups is not None
    if run.closed or len(np.unique(problem.setups.family)) > min(_MOST_TOURED_FAMILIES, len(problem) - 1):
        return
    toured, families = tour_of_families(problem.setups)
    tour, least = Run(toured, run.budget, seed=run.seed), int(least_setups(problem.setups).sum())
    offer_batched(tour)
    if least + tour.upper <= _room_for_setups(_aiming_at(problem, run.lower)):
        return
    with run.budget.share_of_time(_TOUR_SHARE):
        follow(SETUP_ROWS, tour, DEFAULTS)
    assert tour.starts is not None
    by_family = np.lexsort((problem.release, tour.starts[np.searchsorted(families, problem.setups.family)]))
    run.offer_order(problem.keeping_precedences(by_family))
    _bound_by_work(run, least + tour.lower)
