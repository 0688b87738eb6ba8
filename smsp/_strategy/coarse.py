"""Runs the exact solver on ever finer clocks. The coarse ones give a bound, and orders to search from.

Rounding every start, duration and setup down to whole ticks keeps a schedule feasible, since floor(s) + floor(p) <=
floor(s + p). A tick costs the least of the starts in it, so the coarse optimum is a lower bound.
"""

from __future__ import annotations

from contextlib import closing

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.params import GraphParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._heuristics.improver import Improver
from smsp._model.types import Flags
from smsp._problem.lags import Lags
from smsp._problem.narrowing import least_working_lags
from smsp._problem.problem import Problem
from smsp._problem.shop import Setups
from smsp._problem.traits import SELECTIVE_SUMS, Trait
from smsp._runtime.budget import Budget
from smsp._strategy.exact import close_over_time, graph_work


@algorithm(SELECTIVE_SUMS, proves=True)
def close_on_finer_clocks(run: Run, tick: int | None = None) -> Steps:
    """The last clock is the problem's own. Costs keep their unit, so each starts from the last one's multipliers."""
    problem = run.problem
    tick = tick or first_tick(run)
    while tick > 1:
        yield graph_work(problem, tick)
        with run.budget.holding(8 * len(problem) * (problem.horizon // tick + 1)):
            yield from _solve_on_clock(run, tick)
        tick //= GraphParams.finer
    yield from close_over_time.steps(run)


def first_tick(run: Run) -> int:
    """Without setups and precedences, prices of time see all that a coarse graph does, and lose nothing to rounding."""
    problem = run.problem
    if run.starts is None or problem.table is not None:
        return 1
    pays = problem.traits & (Trait.SETUPS | Trait.PRECEDENCES) and graph_work(problem) >= GraphParams.slow_graph
    return int(problem.duration.mean() / GraphParams.first_ticks_per_job) if pays else 1


def _solve_on_clock(run: Run, tick: int) -> Steps:
    assert run.starts is not None
    coarse = run.derive(coarsened(run.problem, tick, run.budget), on_schedule=run.adopt_order, on_bound=run.raise_bound)
    coarse.offer(run.starts // tick, run.order)
    coarse.multipliers, improver, polished = run.multipliers, Improver(run), coarse.upper
    with closing(close_over_time.steps(coarse)) as steps:
        for work_ahead in steps:
            if coarse.upper < polished:
                polished = coarse.upper
                improver.polish(coarse.order)
            if coarse.upper - coarse.lower < GraphParams.coarse_gap_share * (run.upper - coarse.lower):
                break
            yield work_ahead
    run.multipliers = coarse.multipliers


def coarsened(problem: Problem, tick: int, budget: Budget) -> Problem:
    """Needs costs without a table, which never fall away from the due date. Whole jobs may then span a break."""
    assert problem.table is None
    duration, release, latest = problem.duration // tick, problem.release // tick, problem.latest // tick
    release = np.where(problem.release > problem.latest, latest + 1, release)
    table, due = np.zeros((len(problem), int((latest + duration).max()) + 1), dtype=np.int64), problem.last_starts()
    for job in range(len(problem)):
        ticks = np.arange(release[job], latest[job] + 1)
        first = np.maximum(ticks * tick, problem.release[job])
        last = np.minimum(ticks * tick + tick - 1, problem.latest[job])
        on_time, late = (problem.costs(job, np.clip(due[job] + step, first, last)) for step in (0, 1))
        table[job, ticks] = np.minimum(on_time, late)
        budget.count(Work.python_step + Work.rounded_start * len(ticks))
        budget.check()
    if (setups := problem.setups) is not None:
        setups = Setups(setups.family, setups.time // tick, setups.rate * tick, problem.setup_release // tick)
        setups = _as_one_family(setups, duration == 0)
    lags = problem.lags and Lags.of(problem.lags.leader, problem.lags.follower, least_working_lags(problem) // tick)
    # With a table, the due dates and rates only guide the heuristics.
    return Problem(
        duration, release, latest, due // tick, problem.late_rate * tick, problem.early_rate * tick, problem.late_fee,
        table, has_deadlines=True, precedences=problem.precedences, setups=setups, lags=lags,
        skip_cost=problem.skip_cost,
    )  # fmt: skip


def _as_one_family(setups: Setups, jobs: Flags) -> Setups:
    """Gives the jobs a new family with the least of their setups. Jobs of no duration then need no more slots."""
    if not jobs.any():
        return setups
    merged, count = setups.family[jobs], setups.time.shape[1]
    time = np.column_stack([setups.time, setups.time[:, merged].min(axis=1)])
    time = np.insert(time, count, time[merged].min(axis=0), axis=0)
    return Setups(np.where(jobs, count, setups.family), time, setups.rate, setups.release)
