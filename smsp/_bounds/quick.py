"""Lower bounds for any sum of costs, in O(n log n)."""

from __future__ import annotations

import numpy as np

from smsp._bounds.preemptive import PREEMPTION, PreemptiveSchedule
from smsp._engine.algorithm import algorithm
from smsp._engine.run import Run
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import SHOP, SHOP_SUMS, Trait


# Breaks, precedences and setups only add to the cost, so the bounds may ignore them.
@algorithm(SHOP_SUMS)
def bound_quickly(run: Run) -> None:
    run.raise_bound(int(least_costs(run.problem).sum()))
    if PREEMPTION.admits(run.problem.traits & ~SHOP & ~Trait.TIES):
        run.raise_bound(PreemptiveSchedule(run.problem).bound)


def least_costs(problem: Problem) -> Ints:
    """What each job would cost with the machine to itself."""
    if problem.table is not None:
        return np.zeros(len(problem), dtype=np.int64)
    jobs, on_time, latest = np.arange(len(problem)), problem.last_starts(), np.maximum(problem.latest, problem.release)
    # A due date inside a break can be nearer to the first start after it.
    return np.minimum(*(problem.costs(jobs, np.clip(on_time + late, problem.release, latest)) for late in (0, 1)))
