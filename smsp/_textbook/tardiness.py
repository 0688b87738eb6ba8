"""Total tardiness, where all jobs weigh the same and none has a release."""

from __future__ import annotations

import math

import numpy as np

from smsp._capacity.pricing import Prices
from smsp._engine.run import Run
from smsp._problem.problem import Problem
from smsp._problem.traits import Trait, algorithm
from smsp._textbook.decomposition import MAX_JOBS, Decomposition, TooManyParts

# Solving this many parts takes about as long as finding prices.
_UNPRICED_PARTS = 30_000
_LEAST_STRETCHES, _TICKS = 128, 1 << 18


def is_unweighted(problem: Problem) -> bool:
    """Scaling has made equal weights 1. Jobs of no weight can go last."""
    return len(problem) <= MAX_JOBS and problem.late_rate.max() == 1


@algorithm(Trait.TARDINESS | Trait.INSTANTS, needs=Trait.TARDINESS)
def solve_total_tardiness(run: Run) -> None:
    """Closes a run that has a schedule, if its problem `is_unweighted`."""
    problem = run.problem
    if not is_unweighted(problem):
        return
    jobs, due_end = np.flatnonzero(problem.late_rate), problem.due + problem.duration
    jobs = jobs[np.lexsort((problem.duration[jobs], due_end[jobs]))]
    parts = Decomposition(problem.duration[jobs], due_end[jobs], run.budget)
    try:
        found = parts.solve(run.ceiling, _UNPRICED_PARTS)
    except TooManyParts:
        prices, tick = Prices(run), problem.horizon // _TICKS + 1
        prices.refine(max(_LEAST_STRETCHES, len(problem) // 4))
        least = -prices.job_multipliers()[jobs] - prices.relaxation.margin
        parts.set_prices(least, prices.relaxation.worth_until(np.arange(0, problem.horizon + tick, tick)), tick)
        found = parts.solve(run.ceiling, math.inf)
    if found is not None:
        order, cost = found
        run.offer_found(cost, problem.earliest_starts(np.append(jobs[order], np.flatnonzero(problem.late_rate == 0))))
    run.raise_bound(run.upper)
