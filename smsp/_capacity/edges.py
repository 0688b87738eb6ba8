"""Where the price may bend."""

from __future__ import annotations

import numpy as np

from smsp._engine.params import PriceParams
from smsp._model.numbers import distinct
from smsp._model.types import Ints
from smsp._problem.problem import Problem


def edges_along(problem: Problem, starts: Ints, stretches: int) -> Ints:
    """About as many jobs of this schedule to each stretch, from 0 to beyond the horizon.

    The price leaps where the machine runs short of jobs, so the first jobs and the longest idle times get more edges.
    """
    order, extra = problem.order(starts), stretches // PriceParams.stretches_per_extra_edge
    begins, ends = starts[order], (starts + problem.duration)[order]
    if not len(order):
        begins, ends = np.array([0]), np.array([problem.horizon])
    times = np.append(begins, ends[-1])
    even = np.interp(np.linspace(0, len(begins), stretches + 1), np.arange(len(times)), times)
    opening = np.interp(np.arange(extra) / 2, np.arange(len(times)), times)
    margins = [2 * even[0] - even[1], 2 * even[-1] - even[-2]]
    idle = begins[1:] - ends[:-1]
    longest = np.argsort(-idle, kind="stable")[: min(np.count_nonzero(idle), 2 * extra)]
    inner = np.concatenate(
        [np.concatenate([even, opening, margins]).astype(np.int64), ends[longest], begins[longest + 1]]
    )
    return distinct(np.append(np.clip(inner, 0, problem.horizon), [0, problem.horizon + 1]))
