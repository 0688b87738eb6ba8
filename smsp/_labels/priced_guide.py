"""A guide from prices of time, for clocks too fine for any graph. The labels that follow it keep exact times.

A job's total is its cost plus the price of the time that it takes. Whatever is left of a schedule costs at least its
jobs' least totals from now on, less the worth of the time left.
"""

from __future__ import annotations

import numpy as np

from smsp._labels.guide import Guide
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem

BYTES_PER_CELL = 64


def priced_guide(problem: Problem, edges: Ints, prices: Floats, tick: int, ceiling: int) -> Guide:
    """`prices` holds the price of a unit of time at each edge. Needs costs without a table."""
    cells = problem.horizon // tick + 1
    bounds = tick * np.arange(cells + 1)
    potential = np.append(0, np.cumsum(tick * np.interp(bounds[:-1] + tick / 2, edges, prices.clip(0))))
    totals = np.stack([_least_totals(problem, job, bounds, potential) for job in range(len(problem))], axis=1)
    from_then_on = np.minimum.accumulate(totals[::-1])[::-1]
    least, worth = from_then_on[0], np.interp(problem.horizon, bounds, potential)
    excess = totals - least

    # Far more than rounding can take, as each label is tested again.
    is_head = excess <= 2 * abs(ceiling - (least.sum() - worth)) + 1e-9 * (worth + least.sum())
    cell, job = np.nonzero(is_head)
    plain, debts = excess[cell, job] - worth, from_then_on - least
    waiter, waiter_start = _waiters(problem, cell, job, tick)
    return Guide(
        multipliers=-least,
        debts=debts,
        tick=tick,
        period=1,
        potential=potential,
        onward=np.full(cells, -worth),
        first=np.searchsorted(cell, np.arange(cells + 1)).astype(np.intc),
        job=job.astype(np.intc),
        plain=plain,
        indebted=plain - debts[cell, job],
        waiter=waiter,
        waiter_start=waiter_start,
    )


def _waiters(problem: Problem, cell: Ints, job: Ints, tick: int) -> tuple[Ints, Ints]:
    """The heads and starts at a job's release, and at each break if it must stay whole."""
    jobs, starts = np.arange(len(problem)), problem.release
    if (breaks := problem.breaks) is not None:
        whole, ahead = np.nonzero(breaks.whole[:, None] & (breaks.at > problem.release[:, None]))
        jobs, starts = np.append(jobs, whole), np.append(starts, breaks.at[ahead])
    heads, wanted = cell * len(problem) + job, starts // tick * len(problem) + jobs
    found = np.flatnonzero(np.isin(wanted, heads))
    found = found[np.argsort(starts[found], kind="stable")]
    return np.searchsorted(heads, wanted[found]), starts[found]


def _least_totals(problem: Problem, job: int, bounds: Ints, potential: Floats) -> Floats:
    """By cell. The total is straight between the times at which the job's start or end meets an edge or a date."""
    duration, due = problem.duration[job], problem.last_starts()[job]
    edges = bounds if problem.breaks is None else np.append(bounds, problem.breaks.at)
    dates = (problem.release[job], problem.latest[job], due, due + 1)
    starts = np.concatenate([edges, edges - 1, edges - duration, edges - duration + 1, dates])
    starts = starts[problem.may_start(job, starts)]
    prices = np.interp(starts + duration, bounds, potential) - np.interp(starts, bounds, potential)
    totals = np.full(len(bounds) - 1, np.inf)
    np.minimum.at(totals, starts // bounds[1], problem.costs(job, starts) + prices)
    return totals
