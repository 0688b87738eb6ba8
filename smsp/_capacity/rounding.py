"""Turns the relaxation's overlapping jobs into schedules."""

from __future__ import annotations

from itertools import product
from random import Random

import numpy as np

from smsp._capacity.relaxation import PricedTime
from smsp._engine.params import PriceParams, Work
from smsp._engine.run import Run
from smsp._heuristics.construct import dispatch_order, order_around
from smsp._heuristics.improver import Improver
from smsp._heuristics.priorities import levelled
from smsp._model.types import Floats, Ints


def offer_rounded(run: Run, relaxation: PricedTime, *, polish: bool) -> None:
    """Aims each job at the middle of its spread. Random quantiles do better where many jobs are alike."""
    # NumPy's generators take longer to import than a small table takes to solve.
    drawn = np.frombuffer(Random(run.seed).randbytes(2 * len(run.problem)), dtype="<u2") / 2**17
    quantiles = (np.full(len(drawn), 0.25), drawn)
    aims = [relaxation.mean_starts(each, relaxation.temperature) for each in quantiles]
    best = run.derive(run.problem, on_schedule=run.adopt)
    for aim, lead in product(aims, PriceParams.leads):
        best.offer_order(_dispatched(run, aim, lead))
    if polish:
        Improver(best).iterate(0)


def offer_redrawn(run: Run, relaxation: PricedTime, improver: Improver, rng: np.random.Generator) -> None:
    """Keeps the incumbent, but for the jobs that it or a random rounding puts near one time.

    Those can travel any distance and the load stays nearly balanced, which no short series of local moves achieves.
    """
    problem, starts = run.problem, run.starts
    assert starts is not None
    drawn = relaxation.mean_starts(
        rng.random(len(problem)) / 2, relaxation.temperature * rng.choice(PriceParams.reheating)
    )
    centre, reach = rng.choice(starts), problem.duration.mean() * rng.choice(PriceParams.redrawn_jobs) / 2
    is_near = (np.abs(starts - centre) <= reach) | (np.abs(drawn - centre) <= reach)
    improver.polish(_dispatched(run, np.where(is_near, drawn, starts), rng.choice(PriceParams.leads)), 0, is_near)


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
    run.budget.count(2 * Work.python_step + 4 * Work.numpy_job * len(order))
    run.budget.check()
    return order
