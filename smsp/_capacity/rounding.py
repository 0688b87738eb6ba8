"""Turns the relaxation's overlapping jobs into schedules."""

from __future__ import annotations

import numpy as np

from smsp._capacity.relaxation import PricedTime
from smsp._engine.run import Run
from smsp._heuristics.construct import dispatch_order, order_around
from smsp._heuristics.priorities import levelled
from smsp._heuristics.windows import search_windows
from smsp._model.types import Floats, Ints

# To fill idle time, a job may go this many mean durations before its aim, or any time before it.
_LEADS = (8, np.inf)
_POLISHED_JOBS = 400
# A redraw covers about this many jobs, at this multiple of the relaxation's temperature.
_REDRAWN_JOBS, _REHEATING = (20, 60, 200, 600), (1, 3, 10)


def offer_rounded(run: Run, relaxation: PricedTime, *, polish: bool) -> None:
    """Aims each job at the middle of its spread. Random quantiles do better where many jobs are alike."""
    count = len(run.problem)
    quantiles = (np.full(count, 0.25), np.random.default_rng(run.seed).random(count) / 2)
    aims = [relaxation.mean_starts(each, relaxation.temperature) for each in quantiles]
    _offer_best(run, [_dispatched(run, aim, lead) for aim in aims for lead in _LEADS], polish)


def offer_redrawn(run: Run, relaxation: PricedTime, rng: np.random.Generator) -> None:
    """Keeps the incumbent, but for the jobs that it or a random rounding puts near one time.

    Those can travel any distance and the load stays nearly balanced, which no short series of local moves achieves.
    """
    problem, starts = run.problem, run.starts
    assert starts is not None
    drawn = relaxation.mean_starts(rng.random(len(problem)) / 2, relaxation.temperature * rng.choice(_REHEATING))
    centre, reach = rng.choice(starts), problem.duration.mean() * rng.choice(_REDRAWN_JOBS) / 2
    is_near = (np.abs(starts - centre) <= reach) | (np.abs(drawn - centre) <= reach)
    _offer_best(run, [_dispatched(run, np.where(is_near, drawn, starts), rng.choice(_LEADS))], polish=True)


def _dispatched(run: Run, aims: Floats, lead: float) -> Ints:
    """The jobs in the order of their aims, as far as releases, deadlines and precedences allow."""
    problem = run.problem
    aims = levelled(problem, aims)
    priority = np.argsort(aims + problem.duration / 2, kind="stable")
    floors = np.maximum(problem.release, aims - lead * max(problem.duration.mean(), 1)).astype(np.int64)
    order = problem.keeping_precedences(dispatch_order(problem, priority, floors))
    if problem.has_deadlines and (problem.earliest_starts(order) > problem.latest).any():
        deadline = problem.latest + problem.duration
        booked = np.argsort(deadline, kind="stable") if lead == np.inf else run.order
        order = problem.keeping_precedences(order_around(problem, order, booked[deadline[booked] < problem.horizon]))
    run.budget.check()
    return order


def _offer_best(run: Run, orders: list[Ints], polish: bool) -> None:
    trial = Run(run.problem, run.budget, seed=run.seed)
    for order in orders:
        trial.offer_order(order)
    try:
        if polish and trial.starts is not None:
            search_windows(trial, _POLISHED_JOBS, 0)
    finally:
        run.adopt(trial)
    run.checkpoint()
