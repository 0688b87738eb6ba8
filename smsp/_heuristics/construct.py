"""First schedules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.params import SearchParams
from smsp._engine.run import Run
from smsp._heuristics import priorities
from smsp._heuristics.dispatch import dispatch
from smsp._heuristics.filling import dispatch_and_fill
from smsp._heuristics.repair import repaired
from smsp._heuristics.search import LocalSearch
from smsp._model.types import Ints
from smsp._problem.narrowing import inherited_limits, under_deadlines
from smsp._problem.problem import Problem
from smsp._problem.timing import latest_starts
from smsp._problem.traits import CALENDAR, SELECTIVE_SUMS, SUM_COSTS, WINDOWS, Trait
from smsp._runtime.limits import should_hurry

_SUPPORTED = WINDOWS | SUM_COSTS | CALENDAR | Trait.PRECEDENCES | Trait.DUE_WINDOWS | Trait.LAGS
_NO_JOBS = np.empty(0, dtype=np.int64)


def dispatch_order(problem: Problem, priority: Ints, floors: Ints, give_up_after: Ints | None = None) -> Ints:
    """Whenever the machine is free, runs the first job of `priority` whose floor has passed and that can run."""
    limits = None if give_up_after is None else give_up_after[priority]
    if needs_filling(problem):
        return priority[dispatch_and_fill(problem.select(priority), floors[priority], limits, _NO_JOBS, _NO_JOBS)]
    return priority[dispatch(problem.duration[priority], floors[priority], limits)]


def needs_filling(problem: Problem) -> bool:
    """Whether a job that is released may yet be unable to start."""
    return bool(problem.traits & (Trait.WHOLE_JOBS | Trait.PRECEDENCES))


@algorithm(_SUPPORTED)
def offer_dispatched(run: Run) -> None:
    """Offers the schedules of the dispatching rules that suit the costs, in O(n log n)."""
    _offer_cheapest(run, _dispatched(run.problem))


def _dispatched(problem: Problem) -> Iterator[Ints]:
    rules, due = _rules(problem), problem.last_starts()
    yield from (dispatch_order(problem, rule, problem.release) for rule in rules)
    if problem.late_fee.any():
        if problem.precedences is not None:
            due[problem.precedences[:, 0]] = problem.horizon
        yield from (dispatch_order(problem, rule, problem.release, due) for rule in rules)
    elif not problem.is_linear:
        # Holding a job back until it is nearly due leaves the machine to those that are late.
        floors = np.maximum(problem.release, inherited_limits(problem, due) - 2 * int(problem.duration.mean()))
        yield dispatch_order(problem, rules[-1], floors)
    if problem.has_deadlines:
        yield dispatch_order(problem, np.argsort(problem.latest + problem.duration, kind="stable"), problem.release)


def _offer_cheapest(run: Run, orders: Iterable[Ints]) -> None:
    """Out of time, it takes the first that meets the deadlines."""
    tried = []
    for order in orders if run.problem.lags is None else map(partial(repaired, run.problem), orders):
        misses_a_deadline, _ = cost = _rough_cost(run.problem, order)
        tried.append((cost, order))
        if not misses_a_deadline and should_hurry(run.budget, len(order)):
            break
    run.offer_order(min(tried, key=itemgetter(0))[1])


def _rules(problem: Problem) -> list[Ints]:
    """The last is by weight / duration."""
    return [*([] if problem.is_linear else [priorities.by_due_date(problem)]), priorities.by_ratio(problem)]


@algorithm(_SUPPORTED)
def offer_around_deadlines(run: Run) -> None:
    """Dispatches by cost while keeping a late place free for each job with a deadline. `run` must have a schedule."""
    problem = run.problem
    deadline, rules = problem.latest + problem.duration, _rules(problem)[::-1]
    last_end = problem.release.max() + problem.duration.sum()
    has_deadline = under_deadlines(problem) if needs_filling(problem) else deadline < last_end
    # Dispatching backwards in time books later places than the incumbent's order, but may miss a release.
    last_first = np.argsort(-problem.release, kind="stable")
    backwards = last_first[dispatch(problem.duration[last_first], (deadline.max() - deadline)[last_first])]
    orders = (
        order_around(problem, priority, bookings[has_deadline[bookings]])
        for bookings in (run.order, problem.keeping_precedences(backwards[::-1]))
        for priority in rules
    )
    _offer_cheapest(run, orders)


def order_around(problem: Problem, priority: Ints, booked: Ints) -> Ints:
    """Dispatches by `priority`. If the `booked` jobs meet their deadlines in their own order, they still do."""
    last_start = latest_starts(problem, booked, problem.latest)[booked]
    places, release = np.argsort(priority)[booked].astype(np.int64), problem.release[priority]
    return priority[dispatch_and_fill(problem.select(priority), release, None, places, last_start)]


def _rough_cost(problem: Problem, order: Ints) -> tuple[bool, int]:
    starts = problem.earliest_starts(order)
    return (True, 0) if (starts > problem.latest).any() else (False, problem.value(starts))


@algorithm(SELECTIVE_SUMS, needs=Trait.OPTIONAL_JOBS)
def offer_selected(run: Run) -> None:
    """Dispatches ever fewer of the optional jobs: those that are dearest to skip for the time that they take."""
    problem = run.problem
    worth = problem.skip_cost_or_inf / (problem.duration + problem.least_setups + 1)
    by_worth = np.argsort(np.where(problem.release <= problem.latest, -worth, np.inf), kind="stable")
    least, most = (
        int((~problem.is_optional).sum()),
        int(((problem.release <= problem.latest) | ~problem.is_optional).sum()),
    )
    # Where waiting pays, timing every order would take long. So they are ranked without their earliness.
    rough, found = replace(problem, early_rate=0 * problem.early_rate, due_span=None), list[tuple[int, Ints]]()
    for count in dict.fromkeys(np.linspace(least, most, SearchParams.first_selections).astype(int).tolist()):
        jobs = problem.keeping_precedences(by_worth[:count])
        for places in _dispatched(replace(problem.running(jobs), setups=None)) if len(jobs) else [jobs]:
            starts = problem.earliest_starts(order := repaired(problem, jobs[places]))
            if problem.is_feasible(starts, order):
                found.append((rough.value(starts, order), order))
        if (found or run.starts is not None) and should_hurry(run.budget, len(problem)):
            break
    if found:
        run.offer_order(min(found, key=lambda each: each[0])[1])


def greedy_order(problem: Problem) -> Ints:
    """The first phase of Gomes (2008): by release date, and among equals the one that costs least."""
    return problem.keeping_precedences(np.lexsort((problem.late_rate, problem.release)).astype(np.int64))


@algorithm(_SUPPORTED & ~Trait.LAGS)
def offer_greedy(run: Run) -> None:
    """Where it meets the deadlines, the classic preset needs no other method for a first schedule."""
    run.offer(run.problem.earliest_starts(greedy_order(run.problem)))


@algorithm(_SUPPORTED & ~Trait.LAGS)
def offer_classic(run: Run) -> None:
    """The two-phase heuristic of Gomes (2008)."""
    problem = run.problem
    order = greedy_order(problem)
    if not problem.is_feasible(problem.earliest_starts(order)) and run.starts is not None:
        order = run.order
    search = LocalSearch(problem, run.budget)
    search.load(order, problem.release)
    try:
        search.descend_from_the_front()
    finally:
        run.offer(problem.earliest_starts(search.order()))
