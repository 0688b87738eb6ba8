"""Lower bounds for any sum of costs, in O(n log n) or one pass over a table."""

from __future__ import annotations

from smsp._bounds.preemptive import PREEMPTION, PreemptiveSchedule
from smsp._engine.algorithm import algorithm
from smsp._engine.run import Run
from smsp._problem.allowances import least_costs
from smsp._problem.traits import HOLDS, SELECTIVE_SUMS, SHOP, Trait


# Breaks, precedences, lags and setups only add to the cost, so the bounds may ignore them.
@algorithm(SELECTIVE_SUMS)
def bound_quickly(run: Run) -> None:
    run.raise_bound(int(least_costs(run.problem).sum()))
    if PREEMPTION.admits(run.problem.traits & ~SHOP & ~Trait.TIES & ~HOLDS):
        run.raise_bound(PreemptiveSchedule(run.problem).bound)
