"""Lower bounds for any sum of costs, in O(n log n)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._bounds.preemptive import PREEMPTION, PreemptiveSchedule
from smsp._engine.algorithm import algorithm
from smsp._engine.run import Run
from smsp._model.numbers import MAX_TOTAL
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import HOLDS, SELECTIVE_SUMS, SHOP, Trait


# Breaks, precedences, lags and setups only add to the cost, so the bounds may ignore them.
@algorithm(SELECTIVE_SUMS)
def bound_quickly(run: Run) -> None:
    run.raise_bound(int(least_costs(run.problem).sum()))
    if PREEMPTION.admits(run.problem.traits & ~SHOP & ~Trait.TIES & ~HOLDS):
        run.raise_bound(PreemptiveSchedule(run.problem).bound)


def least_costs(problem: Problem) -> Ints:
    """What each job would cost with the machine to itself."""
    if problem.skip_cost is not None:
        running = np.minimum(
            least_costs(replace(problem, skip_cost=None)), np.where(problem.is_optional, problem.skip_cost, MAX_TOTAL)
        )
        return np.where(problem.is_optional & (problem.release > problem.latest), problem.skip_cost, running)
    if problem.table is not None:
        return np.zeros(len(problem), dtype=np.int64)
    jobs, on_time, latest = np.arange(len(problem)), problem.last_starts(), np.maximum(problem.latest, problem.release)
    # A due date inside a break can be nearer to the first start after it.
    return np.minimum(*(problem.costs(jobs, np.clip(on_time + late, problem.release, latest)) for late in (0, 1)))
