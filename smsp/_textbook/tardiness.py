"""Total tardiness, where all jobs weigh the same and none has a release."""

from __future__ import annotations

from itertools import count

import numpy as np

from smsp._capacity.pricing import Prices
from smsp._engine.algorithm import algorithm
from smsp._engine.params import PriceParams, TextbookParams
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._problem.problem import Problem
from smsp._problem.traits import Trait
from smsp._textbook.decomposition import MAX_JOBS, Decomposition, TooManyParts


def is_unweighted(problem: Problem) -> bool:
    """Scaling has made equal weights 1. Jobs of no weight can go last."""
    return len(problem) <= MAX_JOBS and problem.late_rate.max() == 1


@algorithm(Trait.TARDINESS | Trait.INSTANTS, needs=Trait.TARDINESS)
def solve_total_tardiness(run: Run) -> Steps:
    """Closes a run that has a schedule, if its problem `is_unweighted`."""
    problem = run.problem
    if not is_unweighted(problem):
        return
    yield None
    run.enter("dp")
    jobs, due_end = np.flatnonzero(problem.late_rate), problem.due + problem.duration
    jobs = jobs[np.lexsort((problem.duration[jobs], due_end[jobs]))]
    parts = Decomposition(problem.duration[jobs], due_end[jobs], run.budget)
    for doublings in count():
        try:
            found = parts.solve(run.ceiling, TextbookParams.unpriced_parts * 2**doublings)
            break
        except TooManyParts:
            yield None
        if not doublings:
            prices, tick = Prices(run), problem.horizon // TextbookParams.listed_times + 1
            yield from prices.refine(max(PriceParams.polished_stretches, len(problem) // 4))
            least = -prices.job_multipliers()[jobs] - prices.relaxation.margin
            parts.set_prices(least, prices.relaxation.worth_until(np.arange(0, problem.horizon + tick, tick)), tick)
    if found is not None:
        order, cost = found
        run.offer_found(cost, problem.earliest_starts(np.append(jobs[order], np.flatnonzero(problem.late_rate == 0))))
    run.raise_bound(run.upper)
