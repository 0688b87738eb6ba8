"""Bounds and orders from a coarser clock.

Rounding every start, duration and setup down to whole ticks keeps a schedule feasible, and a tick costs the least of
the starts in it. The coarse optimum is therefore a lower bound.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from smsp._engine.run import Run
from smsp._heuristics.improver import Improver
from smsp._model.options import DEFAULTS, Options
from smsp._model.types import Flags
from smsp._problem.problem import Problem
from smsp._problem.shop import Setups
from smsp._problem.timing import good_starts
from smsp._problem.traits import DUE_DATE_COSTS, SHOP, WINDOWS, Trait, algorithm
from smsp._setups.solver import close_over_time

# A clock is left once its own gap is below this share of the true one, as the rest comes from rounding.
_WORTHWHILE_SHARE = 0.3


class _NeedsFinerClock(Exception):
    pass


@algorithm(WINDOWS | DUE_DATE_COSTS | SHOP | Trait.TIES, needs=Trait.SETUPS)
def solve_on_clock(run: Run, options: Options = DEFAULTS, tick: int = 2) -> None:
    """`run` must have a schedule."""
    problem = run.problem
    assert run.starts is not None

    def pass_on(_: object) -> None:
        run.raise_bound(coarse.lower)
        if coarse.starts is not None and (not seen or coarse.upper < seen[-1]):
            seen.append(coarse.upper)
            order = problem.keeping_precedences(coarse.order)
            if problem.is_feasible(starts := good_starts(problem, order, run.budget), order):
                Improver(run).polish(starts, order)
        run.checkpoint()
        if run.closed or coarse.upper - coarse.lower < _WORTHWHILE_SHARE * (run.upper - coarse.lower):
            raise _NeedsFinerClock

    seen: list[int] = []
    with run.budget.holding(8 * len(problem) * (problem.horizon // tick + 1)), suppress(_NeedsFinerClock):
        coarse = Run(coarsened(problem, tick), run.budget, seed=run.seed, progress=pass_on)
        coarse.phase_seconds = run.phase_seconds
        coarse.offer(run.starts // tick)
        try:
            close_over_time(coarse, options)
        finally:
            run.raise_bound(coarse.lower)
        pass_on(None)


def coarsened(problem: Problem, tick: int) -> Problem:
    """Needs costs without a table, which never fall away from the due date. Whole jobs may then span a break."""
    assert problem.setups is not None
    duration, release, latest = problem.duration // tick, problem.release // tick, problem.latest // tick
    table, due = np.zeros((len(problem), int((latest + duration).max()) + 1), dtype=np.int64), problem.last_starts()
    for job in range(len(problem)):
        ticks = np.arange(release[job], latest[job] + 1)
        first = np.maximum(ticks * tick, problem.release[job])
        last = np.minimum(ticks * tick + tick - 1, problem.latest[job])
        on_time, late = (problem.costs(job, np.clip(due[job] + step, first, last)) for step in (0, 1))
        table[job, ticks] = np.minimum(on_time, late)
    setups = Setups(problem.setups.family, problem.setups.time // tick, problem.setups.rate * tick)
    # With a table, the due dates and rates only guide the heuristics.
    return Problem(
        duration, release, latest, due // tick, problem.late_rate * tick, problem.early_rate * tick, problem.late_fee,
        table, has_deadlines=True, precedences=problem.precedences, setups=_as_one_family(setups, duration == 0),
    )  # fmt: skip


def _as_one_family(setups: Setups, jobs: Flags) -> Setups:
    """Gives the jobs a new family with the least of their setups. Jobs of no duration then need no more slots."""
    if not jobs.any():
        return setups
    merged, count = setups.family[jobs], setups.time.shape[1]
    time = np.column_stack([setups.time, setups.time[:, merged].min(axis=1)])
    time = np.insert(time, count, time[merged].min(axis=0), axis=0)
    return Setups(np.where(jobs, count, setups.family), time, setups.rate)
