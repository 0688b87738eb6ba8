"""Orders of urgency for dispatching, in which a job can inherit urgency from its successors."""

from __future__ import annotations

import numpy as np

from smsp._engine.params import SearchParams
from smsp._model.types import Floats, Ints
from smsp._problem.narrowing import inherited_limits
from smsp._problem.problem import Problem


def levelled(problem: Problem, keys: Floats) -> Floats:
    """About the nearest keys that never fall along a precedence, with each job weighted by its duration.

    This is isotonic regression, by accelerated ascent on what each pair of jobs hands over.
    """
    if problem.precedences is None:
        return keys
    (earlier, later), count = problem.precedences.T, len(problem)
    mass = _masses(problem)
    sensitivity = np.bincount(problem.precedences.ravel(), minlength=count) / mass
    step, level = 1 / (sensitivity[earlier] + sensitivity[later]), keys
    handed = ahead = np.zeros(len(step))
    for turn in range(SearchParams.levelling_steps):
        handed, before = np.maximum(ahead + step * (level[earlier] - level[later]), 0), handed
        ahead = handed + turn / (turn + 3) * (handed - before)
        level = keys + (np.bincount(later, ahead, count) - np.bincount(earlier, ahead, count)) / mass
    return level


def by_ratio(problem: Problem) -> Ints:
    """WSPT. Levelled, the ratios of weight to duration are those of Sidney's (1975) blocks."""
    if problem.precedences is None:
        return problem.wspt_order
    ratio = (problem.late_rate + problem.late_fee) / _masses(problem)
    return np.argsort(levelled(problem, -ratio), kind="stable")


def by_due_date(problem: Problem) -> Ints:
    """EDD. A job is due in time for its successors. One that costs nothing has no due date of its own."""
    if problem.precedences is None:
        return problem.by_rank
    own = np.where(problem.late_rate + problem.late_fee > 0, problem.last_starts(), problem.horizon)
    return np.argsort(inherited_limits(problem, own) + problem.duration, kind="stable")


def _masses(problem: Problem) -> Floats:
    """The durations, but none 0."""
    return np.asarray(np.maximum(problem.duration, problem.duration.mean() / 100 or 1.0))
