"""The opening of a long schedule with linear costs: a bound, and a schedule that begins with it.

While few jobs are released, the machine must idle or run a poor job, and either delays nearly everything after it. So
the first few decisions make up a share of the gap that does not shrink as instances grow.

The cost is a constant plus the integral, over each time and each ratio theta, of the released work still to do among
jobs whose weight / duration is at least theta. The preemptive schedule has the least such backlog everywhere. Any extra
at a cutoff time stays at least until that schedule first clears its own. This prices the work left at the cutoff, and
the jobs released before it can then be solved alone.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from smsp._bounds.preemptive import PREEMPTION, ROUNDING, PreemptiveSchedule
from smsp._engine.run import Run
from smsp._heuristics.construct import dispatch_order
from smsp._model.numbers import MAX_TOTAL
from smsp._model.types import Floats, Ints
from smsp._problem.traits import algorithm
from smsp._subsets.rows import DUE, DURATION, LATEST, job_rows, narrow_then_wide
from smsp._subsets.search import SubsetSearch


@dataclass(frozen=True)
class Opening:
    """`gain` adds to the preemptive bound, and so do the gains of clusters released from `cutoff` on."""

    cutoff: int = 0
    gain: float = 0.0


@algorithm(PREEMPTION.bears)
def offer_opening(run: Run, jobs: int = 48, width: int = 300) -> None:
    solve_opening(run, PreemptiveSchedule(run.problem), jobs, width)


def solve_opening(run: Run, schedule: PreemptiveSchedule, jobs: int, width: int) -> Opening:
    """Solves for up to `jobs` first releases, and offers the schedule that dispatches the rest."""
    problem = run.problem
    release = problem.release[schedule.jobs]
    cutoff = int(np.partition(release, jobs)[jobs] if jobs < len(problem) else release.max())
    members = np.flatnonzero(release < cutoff)
    rows = job_rows(problem.select(schedule.jobs[members]))
    prices = _overdue_prices(schedule, members, cutoff)
    end = cutoff + int(rows[:, DURATION].sum())
    size = float(prices @ rows[:, DURATION]) + float(schedule.weight[members].sum()) * end
    if not len(members) or size >= MAX_TOTAL:
        return Opening()
    rows[:, DUE], rows[:, LATEST] = 0, end - rows[:, DURATION]
    search = SubsetSearch(run.budget)
    lower, order, _ = narrow_then_wide(search, rows, width, cutoff, prices)
    _offer_with_opening(run, schedule.jobs[members[order]], cutoff)
    # The bound was rounded up to a whole cost, which these costs are not.
    return Opening(cutoff, lower - search.root_bound(rows, cutoff, prices) - 1 - ROUNDING * size)


def _overdue_prices(schedule: PreemptiveSchedule, members: Ints, cutoff: int) -> Floats:
    """For each member, the integral over theta up to its ratio of how long that backlog lasts after the cutoff."""
    ratio = schedule.weight / np.maximum(schedule.duration, 1)
    unfinished = members[schedule.end[members] > cutoff]
    chain, waiting = unfinished[:1].tolist(), schedule.waiting.tolist()
    while chain and waiting[chain[-1]] >= 0:
        chain.append(waiting[chain[-1]])
    levels = np.append(0.0, ratio[chain[::-1]])
    price_at_level = np.append(0.0, np.cumsum(np.diff(levels) * (schedule.end[chain[::-1]] - cutoff)))
    prices: Floats = np.interp(np.where(schedule.duration[members] > 0, ratio[members], np.inf), levels, price_at_level)
    return prices


def _offer_with_opening(run: Run, opening: Ints, cutoff: int) -> None:
    problem = run.problem
    starts = problem.select(opening).earliest_starts(np.arange(len(opening)))
    opening = opening[starts < cutoff]
    free_at = (starts[: len(opening)] + problem.duration[opening]).max(initial=0)
    rest = np.delete(problem.by_ratio, np.argsort(problem.by_ratio)[opening])
    order = np.append(opening, dispatch_order(problem, rest, np.maximum(problem.release, free_at)))
    run.offer(problem.earliest_starts(order))
