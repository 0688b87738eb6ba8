"""Blows small instances up to large costs and fine clocks, with low digits that no common factor divides out."""

import math
from typing import NamedTuple

from enumeration import dates

import smsp


class Magnitude(NamedTuple):
    clock: int = 1
    heft: int = 1
    # Of the jobs, the share whose weights grow.
    heavy_share: float = 1


# Single precision ends at 2^24, double precision at 2^53, and the times of labels at 2^31.
MAGNITUDES = {
    "costs past 2^24": Magnitude(heft=10**8),
    "costs past 2^53": Magnitude(heft=2**51),
    "huge and tiny costs": Magnitude(heft=2**52, heavy_share=0.5),
    "a clock of 30": Magnitude(clock=30, heft=2**20),
    "a clock of a million": Magnitude(clock=10**6),
    "a fine clock and costs past 2^53": Magnitude(clock=10**5, heft=2**34),
    "a clock past 2^31": Magnitude(clock=2**44),
}
_TIMES = (
    "processing_times",
    "release_dates",
    "due_dates",
    "deadlines",
    "fixed_starts",
    "setup_times",
    "tails",
    "due_from",
)


def magnified(rng, instance, objective, magnitude):
    """The instance and its objective. Equal times stay equal, and what was 0 stays 0."""
    clock, heft, heavy_share = magnitude
    salt, hefts = rng.random(), [heft if rng.random() < heavy_share else 1 for _ in range(len(instance))]

    def time(value):
        return value if value in (None, 0, math.inf) else value * clock + hash((salt, value)) // 7 % min(clock, 4)

    def heavier(value, job):
        return value and value * hefts[job] + hash((salt, job, value)) // 7 % min(hefts[job], 4)

    columns = {name: getattr(instance, name) for name in ("predecessors", "may_pause", "families", "set_up_for")}
    for name in _TIMES:
        if (column := getattr(instance, name)) is not None:
            columns[name] = [time(value) for value in dates(column, len(instance))]
    for name in ("weights", "earliness_weights"):
        if (column := getattr(instance, name)) is not None:
            columns[name] = [heavier(value, job) for job, value in enumerate(column.tolist())]
    columns["setups"] = instance.setups and {pair: time(length) for pair, length in instance.setups.items()}
    columns["lags"] = instance.lags and {pair: time(length) for pair, length in instance.lags.items()}
    if instance.skip_costs is not None:
        is_timed = objective != "weighted-tardy-jobs" and not callable(objective)
        costs = [time(cost) if is_timed else cost for cost in dates(instance.skip_costs, len(instance))]
        columns["skip_costs"] = [cost and min(heavier(cost, job), 10**18 - job) for job, cost in enumerate(costs)]
    columns["downtime"] = [(time(begin), time(end)) for begin, end in instance.downtime]
    larger = smsp.Instance(
        **columns, available_from=time(instance.available_from), setup_after_release=instance.setup_after_release
    )
    return larger, (lambda job, end: heavier(objective(job, end), job)) if callable(objective) else objective
