"""Improves a long schedule one window of neighbouring jobs at a time, leaving all other jobs where they are."""

from __future__ import annotations

import numpy as np

from smsp._engine.run import Run
from smsp._subsets.rows import DURATION, LATEST, RELEASE, job_rows, starts_in_order
from smsp._subsets.search import SubsetSearch


def solve_windows(run: Run, size: int, width: int) -> None:
    """For linear costs: a search over sets in each window, exact unless a layer passes `width`.

    Windows overlap by half, so that a job can travel.
    """
    problem, search = run.problem, SubsetSearch(run.budget)
    assert run.starts is not None
    all_rows, rank = job_rows(problem), np.argsort(problem.by_ratio)
    starts, order = run.starts.copy(), run.order
    try:
        for first in range(0, max(len(order) - size // 2, 1), size // 2):
            places = order[first : first + size]
            begin = starts[order[first - 1]] + problem.duration[order[first - 1]] if first else 0
            end = starts[order[first + size]] if first + size < len(order) else problem.horizon
            jobs = places[np.argsort(rank[places])]
            rows = all_rows[jobs]
            rows[:, RELEASE] = np.maximum(rows[:, RELEASE], begin)
            rows[:, LATEST] = np.minimum(rows[:, LATEST], end - rows[:, DURATION])
            better = search.solve(rows, int(problem.costs(jobs, starts[jobs]).sum()), width)[1]
            if better is not None:
                starts[jobs] = starts_in_order(rows, better)
                places[:] = places[np.lexsort((problem.duration[places], starts[places]))]
            run.checkpoint()
    finally:
        run.offer(starts)
        run.offer(problem.earliest_starts(order))
