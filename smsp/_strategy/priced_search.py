"""Prices of time for long problems: a bound, and a search for schedules among their roundings."""

from __future__ import annotations

import numpy as np

from smsp._capacity.pricing import Prices
from smsp._capacity.rounding import offer_redrawn
from smsp._engine.algorithm import algorithm
from smsp._engine.params import Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._heuristics.improver import Improver
from smsp._lagrangian.warm import PREEMPTIVE_PRICES
from smsp._problem.traits import HOLDS, SELECTIVE_SUMS, Trait
from smsp._setups.least import prices_for


@algorithm(SELECTIVE_SUMS)
def bound_by_prices(run: Run) -> Steps:
    """`run` must have a schedule. Orders that ignore setups or precedences are not worth redrawing."""
    if search_by_prices.applies(run.problem):
        return
    yield Work.any_prices + Work.python_step * len(run.problem)
    run.enter("bound")
    yield from prices_for(run).refine()


@algorithm(SELECTIVE_SUMS & ~(Trait.SETUPS | Trait.TIES | Trait.PRECEDENCES | HOLDS))
def search_by_prices(run: Run) -> Steps:
    """`run` must have a schedule."""
    # Those are as good as any.
    if PREEMPTIVE_PRICES.applies(run.problem):
        return
    yield Work.any_prices + Work.python_step * len(run.problem)
    run.enter("bound")
    prices, rng = Prices(run), np.random.default_rng(run.seed)
    yield from prices.refine()
    run.enter("windows")
    improver = Improver(run)
    while True:
        offer_redrawn(run, prices.relaxation, improver, rng)
        yield None
