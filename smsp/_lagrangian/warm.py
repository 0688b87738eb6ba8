"""First multipliers, far closer to the best than zeros are."""

from __future__ import annotations

import numpy as np

from smsp._bounds.preemptive import PreemptiveSchedule
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import Rule, Trait

PREEMPTIVE_PRICES = Rule(Trait.RELEASES | Trait.INSTANTS)


def multiplier_floors(problem: Problem) -> Floats | None:
    """A path that skips a job is spared its multiplier, which must not be more than a schedule pays for that."""
    return None if problem.skip_cost is None else -problem.skip_cost_or_inf


def warm_multipliers(problem: Problem, starts: Ints | None, inherited: Floats | None = None) -> Floats:
    """`inherited` are those of a weaker relaxation."""
    if PREEMPTIVE_PRICES.applies(problem):
        return PreemptiveSchedule(problem).multipliers()
    if inherited is not None:
        return inherited
    if starts is None:
        return np.zeros(len(problem))
    if (floors := multiplier_floors(problem)) is None:
        return _from_schedule(problem, starts)
    runs = np.flatnonzero(problem.runs(starts))
    floors[runs] = np.maximum(floors[runs], _from_schedule(problem.running(runs), starts[runs]) if len(runs) else 0)
    return floors


def _from_schedule(problem: Problem, starts: Ints) -> Floats:
    """Prices each job at its own cost plus the delay that it causes to the jobs behind it in its block."""
    order = problem.order(starts)
    start, duration = starts[order], problem.duration[order]
    cost = problem.costs(order, start)
    before, after = (
        np.maximum(start - duration, problem.release[order]),
        np.minimum(start + duration, problem.latest[order]),
    )
    slope = (problem.costs(order, after) - problem.costs(order, before)) / np.maximum(after - before, 1)
    # A job's setup delays the others as its own work does.
    setup = problem.setups_along(order)
    ends_block = np.append((start - setup)[1:] > (start + duration)[:-1], True)
    duration = duration + setup
    cost = cost if problem.setups is None else cost + problem.setups.rate * setup
    multipliers, behind = np.empty(len(problem)), 0.0
    for place in range(len(problem) - 1, -1, -1):
        if ends_block[place]:
            behind = 0.0
        multipliers[order[place]] = -cost[place] - duration[place] * max(behind + slope[place] / 2, 0)
        behind = max(behind + slope[place], 0)
    return multipliers
