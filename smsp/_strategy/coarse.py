"""Solves the problem on ever finer clocks, for a bound and for orders to search from.

Rounding every start and duration down to whole ticks keeps a schedule free of overlaps, since
floor(s) + floor(p) <= floor(s + p). A tick costs the least of the starts in it, so the rounded schedule costs no more.
The coarse optimum is therefore a lower bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from smsp._engine.run import Run
from smsp._heuristics.improver import Improver
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.options import DEFAULTS, Options
from smsp._model.types import Floats
from smsp._problem.problem import Problem
from smsp._problem.timing import good_starts
from smsp._problem.traits import DUE_DATE_COSTS, WINDOWS, algorithm
from smsp._strategy.exact import close_exactly

# A clock is left once its own gap is below this share of the true one, as the rest comes from rounding.
_WORTHWHILE_SHARE = 0.3


class _NeedsFinerClock(Exception):
    pass


@algorithm(WINDOWS | DUE_DATE_COSTS, proves=True)
def solve_on_clocks(run: Run, options: Options = DEFAULTS, ticks: Sequence[int] = (2, 1)) -> None:
    """`run` must have a schedule. Costs keep their unit, so each clock starts from the last one's multipliers."""
    multipliers = warm_multipliers(run.problem, run.starts)
    with suppress(MemoryError):
        for tick in ticks:
            if run.closed:
                return
            if tick == 1:
                close_exactly(run, options, Dual(run, multipliers))
                return
            with run.budget.holding(8 * len(run.problem) * (run.problem.horizon // tick + 1)):
                multipliers = _solve_on_clock(run, options, tick, multipliers)


def coarsened(problem: Problem, tick: int) -> Problem:
    """Needs costs without a table, which are least at the due start and never fall away from it."""
    duration, release, latest = problem.duration // tick, problem.release // tick, problem.latest // tick
    table = np.zeros((len(problem), int((latest + duration).max()) + 1), dtype=np.int64)
    # With a table, the due dates and rates only guide the heuristics.
    due, late_rate, early_rate = problem.due // tick, problem.late_rate * tick, problem.early_rate * tick
    coarse = Problem(duration, release, latest, due, late_rate, early_rate, problem.late_fee, table, has_deadlines=True)
    for job in range(len(problem)):
        ticks = coarse.window(job)
        nearest = np.clip(problem.due[job], ticks * tick, ticks * tick + tick - 1)
        table[job, ticks] = problem.costs(job, np.clip(nearest, problem.release[job], problem.latest[job]))
    return coarse


def _solve_on_clock(run: Run, options: Options, tick: int, multipliers: Floats) -> Floats:
    problem = run.problem
    assert run.starts is not None

    def pass_on(_: object) -> None:
        run.raise_bound(coarse.lower)
        run.checkpoint()
        if run.closed or coarse.upper - coarse.lower < _WORTHWHILE_SHARE * (run.upper - coarse.lower):
            raise _NeedsFinerClock

    coarse = Run(coarsened(problem, tick), run.budget, seed=run.seed, progress=pass_on)
    coarse.phase_seconds = run.phase_seconds
    coarse.offer(run.starts // tick)
    dual = Dual(coarse, multipliers)
    try:
        with suppress(_NeedsFinerClock):
            close_exactly(coarse, options, dual)
    finally:
        assert coarse.starts is not None
        run.raise_bound(coarse.lower)
        starts = good_starts(problem, np.lexsort((run.starts, coarse.problem.duration, coarse.starts)), run.budget)
        run.offer(starts)
    if problem.is_feasible(starts):
        with run.phase("heuristic"):
            Improver(run).polish(starts)
    return dual.multipliers
