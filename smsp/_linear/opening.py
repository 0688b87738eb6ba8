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

from smsp._bounds.preemptive import ROUNDING, PreemptiveSchedule
from smsp._engine.params import LabelParams
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import StepsTo
from smsp._heuristics.construct import dispatch_order
from smsp._labels.guide import PreemptiveGuide
from smsp._labels.pruning import Pruning
from smsp._labels.search import search_alone
from smsp._model.numbers import MAX_TOTAL
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem


@dataclass(frozen=True)
class Opening:
    """`gain` adds to the preemptive bound, and so do the gains of clusters released from `cutoff` on."""

    cutoff: int = 0
    gain: float = 0.0


def solve_opening(run: Run, schedule: PreemptiveSchedule, jobs: int, width: int) -> StepsTo[Opening]:
    """Solves for up to `jobs` first releases, and offers the schedule that dispatches the rest."""
    problem = run.problem
    release = problem.release[schedule.jobs]
    cutoff = int(np.partition(release, jobs)[jobs] if jobs < len(problem) else release.max())
    members = np.flatnonzero(release < cutoff)
    duration, weight = schedule.duration[members], schedule.weight[members]
    prices = _overdue_prices(schedule, members, cutoff)
    size = float(prices @ duration) + float(weight.sum()) * (cutoff + int(duration.sum()))
    if not len(members) or size >= MAX_TOTAL:
        return Opening()
    opening = Problem.linear(duration, release[members], weight)
    guide = PreemptiveGuide(opening)
    guide.cut_off(cutoff, prices)
    pruning = Pruning(opening, reorders_past=False)
    order, _, lower = yield from search_alone(pruning, guide, run.budget, NO_SCHEDULE, LabelParams.quick_width, width)
    _offer_with_opening(run, schedule.jobs[members[order]], cutoff)
    # The search takes costs to be whole, which these are not.
    return Opening(cutoff, lower - guide.root_bound() - 1 - ROUNDING * size)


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
    rest = np.delete(problem.wspt_order, np.argsort(problem.wspt_order)[opening])
    order = np.append(opening, dispatch_order(problem, rest, np.maximum(problem.release, free_at)))
    run.offer(problem.earliest_starts(order))
