"""Windows that dominance alone gives, before any graph is built."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._dominance.order import ranks
from smsp._dominance.rules import STATIC_WINDOWS, WSPT
from smsp._engine.params import GraphParams
from smsp._problem.problem import Problem


def narrowed(problem: Problem) -> Problem:
    """Only for listing variables. Rules that move jobs need the windows of the problem itself."""
    if WSPT.applies(problem):
        return _by_rank_after_last_release(problem)
    if STATIC_WINDOWS.applies(problem) and len(problem) <= GraphParams.most_compared_jobs:
        return _between_predecessors_and_successors(problem)
    return problem


def _by_rank_after_last_release(problem: Problem) -> Problem:
    """The jobs that start after the last release run by rank without a break."""
    duration = problem.duration[problem.by_rank]
    latest = np.empty_like(duration)
    latest[problem.by_rank] = problem.release.max() + duration.max() + np.cumsum(duration) - duration
    return replace(problem, latest=np.minimum(problem.latest, latest))


def _between_predecessors_and_successors(problem: Problem) -> Problem:
    """Each pair that is ordered narrows two windows, which can order more pairs. Rows are the earlier job."""
    duration, weight, rank = problem.duration, problem.late_rate, ranks(problem)
    due_end, total = problem.due + duration, duration.sum()
    wins_ties = rank[:, None] < rank
    is_no_worse = (duration[:, None] <= duration) & (weight[:, None] >= weight)
    gains = (weight[:, None] > weight) | ((duration[:, None] < duration) & (weight[:, None] > 0))
    first_end, last_end = duration, np.full_like(duration, total)
    while True:
        is_late = due_end[:, None] < first_end
        before = is_no_worse & ((wins_ties & (is_late | (due_end[:, None] <= due_end))) | (gains & is_late))
        before |= wins_ties & (last_end[:, None] <= due_end)
        ends = duration + duration @ before, total - before @ duration
        if (ends[0] == first_end).all() and (ends[1] == last_end).all():
            return replace(problem, release=first_end - duration, latest=last_end - duration)
        first_end, last_end = ends
