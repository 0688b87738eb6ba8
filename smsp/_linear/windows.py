"""Improves a long schedule one window of neighbouring jobs at a time, leaving all other jobs where they are."""

from __future__ import annotations

import numpy as np

from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._labels.guide import PreemptiveGuide
from smsp._labels.pruning import Pruning
from smsp._labels.search import search_alone


def solve_windows(run: Run, size: int, width: int) -> Steps:
    """For linear costs: a label search in each window, exact unless a layer passes `width`.

    Windows overlap by half, so that a job can travel.
    """
    problem = run.problem
    assert run.starts is not None
    starts, order = run.starts.copy(), run.order
    try:
        for first in range(0, max(len(order) - size // 2, 1), size // 2):
            jobs = order[first : first + size]
            begin = starts[order[first - 1]] + problem.duration[order[first - 1]] if first else 0
            end = starts[order[first + size]] if first + size < len(order) else problem.horizon
            window = problem.select(jobs).between(begin, end)
            ceiling = int(problem.costs(jobs, starts[jobs]).sum()) - 1
            better, _, _ = yield from search_alone(Pruning(window), PreemptiveGuide(window), run.budget, ceiling, width)
            if better is not None:
                starts[jobs] = window.earliest_starts(better)
                jobs[:] = jobs[np.lexsort((window.duration, starts[jobs]))]
            yield None
    finally:
        run.offer(starts)
        run.offer(problem.earliest_starts(order))
