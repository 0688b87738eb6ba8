"""Turns the relaxation's overlapping jobs into schedules."""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np

from smsp._capacity.relaxation import PricedTime
from smsp._engine.params import PriceParams, Work
from smsp._engine.run import Run
from smsp._heuristics.construct import dispatch_order, order_around
from smsp._heuristics.improver import Improver
from smsp._heuristics.priorities import levelled
from smsp._heuristics.repair import repaired
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem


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
    assert run.starts is not None
    problem = run.problem
    starts = np.where(problem.runs(run.starts), run.starts, np.inf)
    drawn = relaxation.mean_starts(
        rng.random(len(problem)) / 2, relaxation.temperature * rng.choice(PriceParams.reheating)
    )
    centre, reach = (
        rng.choice(np.minimum(starts, drawn).clip(max=problem.horizon) if problem.skip_cost is not None else starts),
        problem.duration.mean() * rng.choice(PriceParams.redrawn_jobs) / 2,
    )
    is_near = (np.abs(starts - centre) <= reach) | (np.abs(drawn - centre) <= reach)
    improver.polish(_dispatched(run, np.where(is_near, drawn, starts), rng.choice(PriceParams.leads)), 0, is_near)


def _dispatched(run: Run, aims: Floats, lead: float) -> Ints:
    """The jobs in the order of their aims, as far as the constraints allow. Those with none are skipped."""
    problem, jobs = run.problem, np.flatnonzero(aims < np.inf)
    run.budget.count(2 * Work.python_step + 4 * Work.numpy_job * len(problem))
    run.budget.check()
    if problem.skip_cost is None:
        return repaired(problem, _by_aims(problem, aims, lead, run.order))
    if not len(jobs):
        return jobs
    chosen, incumbent = problem.select(jobs), np.argsort(problem.places(run.order)[jobs], kind="stable")
    loose = np.where(chosen.is_optional, chosen.horizon - chosen.duration, chosen.latest)
    return repaired(problem, jobs[_by_aims(replace(chosen, latest=loose, skip_cost=None), aims[jobs], lead, incumbent)])


def _by_aims(problem: Problem, aims: Floats, lead: float, incumbent: Ints) -> Ints:
    aims = levelled(problem, aims)
    priority = np.argsort(aims + problem.duration / 2, kind="stable")
    floors = np.maximum(problem.release, aims - lead * max(problem.duration.mean(), 1)).astype(np.int64)
    order = problem.keeping_precedences(dispatch_order(problem, priority, floors))
    if problem.has_deadlines and (problem.earliest_starts(order) > problem.latest).any():
        deadline = problem.latest + problem.duration
        booked = np.argsort(deadline, kind="stable") if lead == np.inf else incumbent
        order = problem.keeping_precedences(order_around(problem, order, booked[deadline[booked] < problem.horizon]))
    return order
