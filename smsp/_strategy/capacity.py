"""The route of `bound --relaxation capacity`."""

from __future__ import annotations

from smsp._capacity.pricing import Prices
from smsp._choices import DEFAULT_ITERATIONS
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._lagrangian.survivors import record_survivors
from smsp._strategy.first import first_bounds
from smsp._strategy.time_indexed import reporting_lp_bound

# Above this, the map of the variables left would take more memory than the bound did.
_MAPPED_JOBS = 10_000


def bound_capacity(run: Run) -> str:
    with reporting_lp_bound(run):
        first_bounds(run)
        if run.starts is not None and not run.closed and run.options.iterations != 0:
            run.enter("bound")
            _price_and_fix(run)
    return "iterations"


def _price_and_fix(run: Run) -> None:
    prices, options = Prices(run), run.options
    finish(prices.refine(iterations=options.iterations or DEFAULT_ITERATIONS, rule=options.dual))
    if not options.no_fixing:
        prices.windows()
        run.fixed = run.problem.variables - prices.relaxation.size
        if len(run.problem) <= _MAPPED_JOBS:
            record_survivors(run, prices.relaxation)
