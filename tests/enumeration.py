"""Small random instances and their optima by exhaustive search. Shares nothing with the solver."""

import math
from functools import cache

import smsp

SUM_OBJECTIVES = (
    "weighted-start",
    "weighted-completion",
    "weighted-flow",
    "weighted-tardiness",
    "weighted-tardy-jobs",
    "earliness-tardiness",
)


def random_instance(rng, objective="weighted-start", jobs=None, deadlines=False, zero_durations=True):
    """Rich in ties, zero weights, equal durations and idle gaps. `rng` is a `random.Random`."""
    count = jobs or rng.randint(1, 7)
    shortest = 0 if zero_durations and rng.random() < 0.2 else 1
    longest = rng.choice([1, 2, 3, 6, 12])
    durations = [rng.randint(shortest, longest) for _ in range(count)]
    first = rng.choice([0, 0, 0, -7, 5])
    span = int(sum(durations) * rng.choice([0, 0.3, 0.5, 0.8, 1, 2]))
    releases = [first + rng.randint(0, span) for _ in range(count)]
    heaviest = rng.choice([1, 2, 5, 20])
    weights = [rng.randint(0, heaviest) for _ in range(count)] if rng.random() < 0.9 else durations

    def dates(least, share):
        slack = sum(durations) // rng.choice([1, 2, 4]) + 1
        drawn = [release + p + rng.randint(least, slack) for release, p in zip(releases, durations, strict=True)]
        return [date if job == 0 or rng.random() < share else None for job, date in enumerate(drawn)]

    has_due_dates = objective not in (*SUM_OBJECTIVES[:3], "makespan")
    return smsp.Instance(
        durations,
        releases,
        weights,
        due_dates=dates(-4, 0.9) if has_due_dates else None,
        deadlines=dates(0, 0.5) if deadlines else None,
        earliness_weights=[rng.randint(0, heaviest) for _ in weights] if objective == "earliness-tardiness" else None,
    )


def job_cost(instance, objective):
    """The cost as a function of (job index, end time)."""
    if callable(objective):
        return objective
    p, r, w = instance.processing_times.tolist(), instance.release_dates.tolist(), instance.weights.tolist()
    due = _dates(instance.due_dates, len(p))
    early = [0] * len(p) if instance.earliness_weights is None else instance.earliness_weights.tolist()

    def late(job, end):
        return 0 if due[job] is None else end - due[job]

    return {
        "weighted-start": lambda job, end: w[job] * (end - p[job]),
        "weighted-completion": lambda job, end: w[job] * end,
        "weighted-flow": lambda job, end: w[job] * (end - r[job]),
        "weighted-tardiness": lambda job, end: w[job] * max(late(job, end), 0),
        "weighted-tardy-jobs": lambda job, end: w[job] * (late(job, end) > 0),
        "earliness-tardiness": lambda job, end: max(w[job] * late(job, end), -early[job] * late(job, end)),
        "makespan": lambda job, end: end,
        "max-lateness": lambda job, end: -math.inf if due[job] is None else late(job, end),
    }[objective]


def optimum(instance, objective="weighted-start", horizon=None):
    """The least cost over every order, and over every start time where waiting can pay. None if nothing is feasible."""
    p, r = instance.processing_times.tolist(), instance.release_dates.tolist()
    deadline = _dates(instance.deadlines, len(p))
    cost = job_cost(instance, objective)
    is_maximum = objective in ("makespan", "max-lateness")
    may_wait = callable(objective) or objective == "earliness-tardiness"
    if horizon is None:
        due = [] if callable(objective) else _dates(instance.due_dates, len(p))
        horizon = max(*r, *(date for date in due if date is not None), min(r)) + sum(p) + (not callable(objective))

    @cache
    def best(remaining, now):
        if not remaining:
            return -math.inf if is_maximum else 0
        least = best(remaining, now + 1) if may_wait and now < horizon else math.inf
        for job in remaining:
            end = max(now, r[job]) + p[job]
            if end <= horizon and (deadline[job] is None or end <= deadline[job]):
                rest = best(remaining - {job}, end)
                least = min(least, max(cost(job, end), rest) if is_maximum else cost(job, end) + rest)
        return least

    value = best(frozenset(range(len(p))), min(r))
    return None if value == math.inf else value


def _dates(column, count):
    return [None] * count if column is None else [None if math.isnan(date) else int(date) for date in column.tolist()]
