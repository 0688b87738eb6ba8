"""A relaxation for bounds whose work grows with the number of breaks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._problem.problem import Problem


def with_fewer_breaks(problem: Problem, most: int) -> Problem:
    """Keeps this many breaks, and puts each other one off to the next of them.

    No start costs more than before, and every job may pause. Real time lags, which would make jobs seem
    earlier than they are, so earliness is left out.
    """
    breaks = problem.breaks
    if breaks is None or len(breaks.at) <= most:
        return problem
    # The longest of each run stays, such as a weekend.
    runs = np.array_split(np.arange(len(breaks.at)), most)
    lengths = np.diff(breaks.closed)
    kept = np.array([run[lengths[run].argmax()] for run in runs])
    closed, whole = np.append(0, breaks.closed[kept + 1]), np.zeros_like(breaks.whole)
    fewer = replace(breaks, at=breaks.at[kept], closed=closed, whole=whole)
    return replace(problem, breaks=fewer, early_rate=np.zeros_like(problem.early_rate))
