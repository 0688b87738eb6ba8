"""Times an order where waiting can pay and lags tie jobs that are far apart.

A later start of one job can only call for later starts of others. So the best choice among some starts for each job
is a minimum cut (Möhring et al., 2003). The choices lie around the best timing so far, and ever closer together.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from smsp._model.types import Ints
from smsp._problem.cut import UNCUTTABLE, source_side
from smsp._problem.lags import lag_ends
from smsp._problem.problem import Problem

_WORK_PER_CUT = 300_000


def time_with_lags(problem: Problem, order: Ints, starts: Ints, choices: int, gives_up: Callable[[int], bool]) -> Ints:
    """From feasible `starts`, with so many `choices` on either side of each. It ends once it `gives_up(more work)`.

    The result is the cheapest if the costs are convex, or if the choices cover every window.
    """
    widest = int((problem.latest - starts).max())
    if not widest:
        return starts
    cost, step, reach = problem.value(starts, order), -(-widest // choices), min(choices, widest)
    while step:
        found, work = _best_choice(problem, order, starts, step, reach)
        gain = cost - problem.value(found, order)
        starts, cost = (found, cost - gain) if gain > 0 else (starts, cost)
        if reach == widest or gives_up(work + _WORK_PER_CUT):
            break
        step = step if gain > 0 else -(-step // choices) * (step > 1)
    return starts


def _best_choice(problem: Problem, order: Ints, starts: Ints, step: int, reach: int) -> tuple[Ints, int]:
    """A node says that a job starts no sooner than one of its choices, and cutting the arc from there chooses that."""
    assert problem.lags is not None
    jobs, count = np.arange(len(problem)), 2 * reach + 1
    times = starts[:, None] + step * np.arange(-reach, reach + 1).astype(starts.dtype)
    node = np.pad(
        2 + np.arange(len(jobs) * (count - 1)).reshape(len(jobs), -1), [(0, 0), (1, 1)], constant_values=(0, 1)
    )
    node[:, 0] = 0
    setups, place = problem.setups_along(order), problem.places(order)
    allowed = problem.may_start(jobs[:, None], times) & (times >= (problem.setup_release + setups[place])[:, None])
    times_or_now = np.where(allowed, times, starts[:, None])
    costs = problem.costs(jobs[:, None], times_or_now)
    costs -= costs.min(axis=1, keepdims=True)
    if problem.is_wide:
        costs //= costs.max(axis=1).sum() // (UNCUTTABLE // 4) + 1

    lags, duration = problem.lags, problem.duration[:, None]
    earlier, later = np.append(order[:-1], lags.leader), np.append(order[1:], lags.follower)
    ready = np.vstack([
        times_or_now[order[:-1]] + duration[order[:-1]] + setups[1:, None],
        lag_ends(problem.breaks, times_or_now[lags.leader], duration[lags.leader], lags.time[:, None]),
    ])  # fmt: skip
    needed = np.clip(-((times[later, :1] - ready) // step), 0, count).astype(np.int64) * allowed[earlier]
    tails = np.concatenate([node[:, :-1], node[:, 1:], node[earlier, :-1]], axis=None)
    heads = np.concatenate([node[:, 1:], node[:, :-1], node[later[:, None], needed]], axis=None)
    capacities = np.full(len(tails), UNCUTTABLE)
    capacities[: costs.size] = np.where(allowed, costs, UNCUTTABLE).ravel()
    is_reached, work = source_side(int(node.max()) + 1, tails, heads, capacities)
    return times[jobs, is_reached[node].sum(axis=1) - 1], work + 100 * times.size
