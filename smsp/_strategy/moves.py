"""Searches for a tie that moves few jobs from their planned starts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from smsp._engine.params import SearchParams, TieParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, until, within
from smsp._engine.ties import Ties
from smsp._heuristics.improver import Improver, search_locally
from smsp._model.types import Ints
from smsp._problem.goals import never_earlier
from smsp._problem.problem import Problem
from smsp._strategy.methods import find_schedule


def searches(ties: Ties) -> list[Steps]:
    found = [_hold_jobs(ties, _kick), _hold_jobs(ties, search_locally.steps)]
    return found if ties.goals.is_relaxed_exactly else [_keep_beginning(ties), *found]


def _hold_jobs(ties: Ties, search: Callable[[Run], Steps]) -> Steps:
    """No job gets dearer, and none starts before its planned time. Every other round spares those that now do."""
    yield Work.numpy_job * len(ties.order)
    goals, run, planned, work = ties.goals, ties.run, _planned(ties), TieParams.first_work(len(ties.order))
    ties.offer_order(ties.order)
    for turn in count():
        problem, upper = goals.restricted(ties.starts), run.upper
        held = problem.may_start(np.arange(len(problem)), planned) & ((ties.starts >= planned) | (turn % 2 == 0))
        problem = goals.with_first_setups(never_earlier(problem, held), upper + 1)
        derived = ties.derive(problem)
        derived.offer_order(
            problem.keeping_precedences(np.argsort(np.where(held, planned, ties.starts), kind="stable"))
        )
        yield from within(run.budget, work, from_any_schedule(derived, search))
        ties.offer_order(ties.order)
        work *= TieParams.growth if run.upper == upper else 1
        yield None


def from_any_schedule(run: Run, search: Callable[[Run], Steps]) -> Steps:
    """Finds a schedule first if the run has none."""
    if run.starts is None:
        yield from find_schedule.steps(run)
    if run.starts is not None:
        yield from search(run)


def _kick(run: Run) -> Steps:
    """A fee has no slope, so at any size kicks often gain sooner than annealing."""
    improver = Improver(run)
    while not run.closed:
        improver.iterate(len(run.problem))
        yield None


def _keep_beginning(ties: Ties) -> Steps:
    """Keeps the plan's first jobs, and searches on the first goal behind them. It bisects for their number."""
    yield Work.numpy_job * len(ties.order)
    planned, work = _planned(ties), TieParams.first_work(len(ties.order))
    beginning = _feasible_beginning(ties.goals.first, planned)
    while True:
        least, most = int(np.cumprod(ties.starts[beginning] == planned[beginning]).sum()), len(beginning)
        if least == most:
            return
        length = most
        while least < most:
            upper = ties.run.upper
            yield from within(ties.run.budget, work, _search_behind(ties, beginning[:length]))
            least, most = (length, most) if ties.run.upper < upper else (least, length - 1)
            length = (least + most + 1) // 2
            yield None
        work *= TieParams.growth


def _search_behind(ties: Ties, kept: Ints) -> Steps:
    """Until it has a tie. It begins with the better of the best tie's order and the plan's."""
    first, planned, order = ties.goals.first, _planned(ties), ties.order
    rest = order[~np.isin(order, kept)]
    spare = ties.goals.limit - first.select(kept).value(planned[kept], np.arange(len(kept)))
    if not len(rest):
        ties.offer(planned, kept)
        return

    def join(behind: Run) -> None:
        if behind.upper <= spare:
            ties.offer_order(np.append(kept, rest[behind.order]))

    behind = ties.run.derive(_behind(first, kept[-1], planned[kept[-1]], rest), on_schedule=join)
    behind.offer_order(np.arange(len(rest)))
    as_planned = np.argsort(np.where(planned >= 0, planned, ties.starts)[rest], kind="stable")
    behind.offer_order(behind.problem.keeping_precedences(as_planned))
    if behind.starts is not None and spare >= 0:
        yield from until(lambda: behind.upper <= spare, _mend(behind))


def _mend(run: Run) -> Steps:
    improver, moves = Improver(run), SearchParams.first_moves
    while not run.closed:
        yield from improver.mend(moves)
        moves = min(moves * SearchParams.growth, SearchParams.most_moves)


def _behind(problem: Problem, last: int, start: int, jobs: Ints) -> Problem:
    """These jobs, once the `last` of the others has run."""
    rest, free = problem.select(jobs), start + problem.duration[last]
    if (setups := problem.setups) is not None:
        first, family = setups.time[setups.family[last]], setups.family[jobs]
        rest = replace(rest, setups=replace(setups.select(jobs), time=np.vstack([setups.time[:-1], first])))
        free = free + first[family]
    return replace(rest, release=np.maximum(rest.release, free))


def _feasible_beginning(problem: Problem, planned: Ints) -> Ints:
    """As many of the plan's first jobs as can all keep their starts."""
    order = problem.order(planned)
    order = order[planned[order] >= 0]
    starts = planned[order]
    ready = np.append(0, (starts + problem.duration[order])[:-1]) + problem.setups_along(order)
    fits = problem.may_start(order, starts) & (ready <= starts)
    if problem.precedences is not None:
        place = np.full(len(problem), len(order))
        place[order] = np.arange(len(order))
        earlier, later = place[problem.precedences.T]
        fits[later[earlier > later]] = False
    return order[: int(np.cumprod(fits).sum())]


def _planned(ties: Ties) -> Ints:
    assert ties.goals.second.surcharge is not None
    return ties.goals.second.surcharge.planned
