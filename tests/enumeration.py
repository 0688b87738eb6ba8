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

    def drawn_dates(least, share):
        slack = sum(durations) // rng.choice([1, 2, 4]) + 1
        drawn = [release + p + rng.randint(least, slack) for release, p in zip(releases, durations, strict=True)]
        return [date if job == 0 or rng.random() < share else None for job, date in enumerate(drawn)]

    has_due_dates = objective not in (*SUM_OBJECTIVES[:3], "makespan", "setup-time")
    return smsp.Instance(
        durations,
        releases,
        weights,
        due_dates=drawn_dates(-4, 0.9) if has_due_dates else None,
        deadlines=drawn_dates(0, 0.5) if deadlines else None,
        earliness_weights=[rng.randint(0, heaviest) for _ in weights] if objective == "earliness-tardiness" else None,
    )


def with_shop(rng, instance, breaks=False, whole=False, precedences=False, setups=False, pins=False):
    """The same jobs under more constraints. The setups take every form, and break the triangle inequality."""
    count, names = len(instance), instance.names
    p, r = instance.processing_times.tolist(), instance.release_dates.tolist()
    columns = {name: getattr(instance, name) for name in ("due_dates", "deadlines", "earliness_weights", "tails")}
    if breaks or whole:
        begins = [rng.randint(min(r) - 2, max(r) + sum(p) + 2) for _ in range(rng.randint(1, 5))]
        columns["downtime"] = [(begin, begin + rng.randint(1, rng.choice([1, 3, 8]))) for begin in begins]
    if whole:
        columns["may_pause"] = [rng.random() < 0.3 for _ in names]
    if precedences:
        order, share = rng.sample(range(count), count), rng.choice([0.15, 0.3, 0.6])
        before = {job: order[:place] for place, job in enumerate(order)}
        columns["predecessors"] = [[names[i] for i in before[job] if rng.random() < share] for job in range(count)]
    if setups:
        columns |= _random_setups(rng, names, least=int(p.count(0) > 1 and rng.random() < 0.5))
    if pins:
        columns["fixed_starts"] = [time + rng.randint(0, sum(p)) if rng.random() < 0.25 else None for time in r]
    if instance.deadlines is not None:
        spare = rng.randint(0, 3 * (breaks + whole + precedences + 2 * setups))
        columns["deadlines"] = instance.deadlines + spare
    if rng.random() < 0.2:
        columns["available_from"] = min(r) + rng.randint(-3, 3)
    return smsp.Instance(p, r, instance.weights, **columns)


def with_columns(instance, **changed):
    kept = """processing_times release_dates weights due_dates deadlines earliness_weights tails fixed_starts
        predecessors lags due_from skip_costs may_pause families setups setup_times set_up_for setup_after_release
        downtime available_from"""
    return smsp.Instance(**{name: getattr(instance, name) for name in kept.split()} | changed)


def with_extras(rng, instance, optional=False, lags=False, windows=False, attached=False, forbidden=False):
    """The same jobs, with as many of these features as they have the precedences, due dates or setups for."""
    columns, work = {}, int(instance.processing_times.sum())
    if optional:
        dearest, share = rng.choice([1, 5, 3 * work + 1, 30 * work + 1]), rng.choice([0.4, 0.8, 1, 1])
        columns["skip_costs"] = [rng.randint(0, dearest) if rng.random() < share else None for _ in instance.names]
    if lags and instance.predecessors:
        pairs = [
            (name, job) for job, names in zip(instance.names, instance.predecessors, strict=True) for name in names
        ]
        longest = rng.choice([1, 3, 9])
        columns["lags"] = {pair: rng.randint(1, longest) * (rng.random() < 0.8) for pair in pairs}
    if windows and instance.due_dates is not None:
        closes = [rng.randint(0, work) if due is None else due for due in dates(instance.due_dates, len(instance))]
        columns["due_from"] = [
            due - rng.randint(0, rng.choice([2, 6])) if rng.random() < 0.8 else None for due in closes
        ]
    if attached and (instance.setups is not None or instance.setup_times is not None):
        columns["setup_after_release"] = True
    if forbidden and instance.setups is not None:
        share = rng.choice([0.1, 0.25, 0.5])
        columns["setups"] = {pair: math.inf if rng.random() < share else time for pair, time in instance.setups.items()}
    return with_columns(instance, **columns)


def _random_setups(rng, names, least):
    families = [rng.choice("abc") for _ in names] if rng.random() < 0.6 else None
    labels, longest = sorted(set(families or names)), rng.choice([1, 3, 8])
    columns = {"families": families, "set_up_for": rng.choice(labels) if rng.random() < 0.3 else None}
    if rng.random() < 0.25:
        return columns | {"setup_times": [rng.randint(least, longest) for _ in names]}
    pairs = [(f, g) for f in (None, *labels) for g in labels if f != g or rng.random() < 0.1]
    return columns | {"setups": {pair: rng.choice([least, longest, rng.randint(least, longest)]) for pair in pairs}}


def job_cost(instance, objective):
    """The cost as a function of (job index, end time). `weighted-start` takes the job not to have paused."""
    if callable(objective):
        return objective
    p, r, w = instance.processing_times.tolist(), instance.release_dates.tolist(), instance.weights.tolist()
    due, opens = dates(instance.due_dates, len(p)), dates(instance.due_from, len(p))
    early = [0] * len(p) if instance.earliness_weights is None else instance.earliness_weights.tolist()
    tail = [time or 0 for time in dates(instance.tails, len(p))]

    def late(job, end):
        return 0 if due[job] is None else end - due[job]

    def before_window(job, end):
        return -late(job, end) if opens[job] is None else opens[job] - end

    return {
        "weighted-start": lambda job, end: w[job] * (end - p[job]),
        "weighted-completion": lambda job, end: w[job] * end,
        "weighted-flow": lambda job, end: w[job] * (end - r[job]),
        "weighted-tardiness": lambda job, end: w[job] * max(late(job, end), 0),
        "weighted-tardy-jobs": lambda job, end: w[job] * (late(job, end) > 0),
        "earliness-tardiness": lambda job, end: max(w[job] * late(job, end), early[job] * before_window(job, end), 0),
        "setup-time": lambda job, end: 0,
        "makespan": lambda job, end: end + tail[job],
        "max-lateness": lambda job, end: -math.inf if due[job] is None else late(job, end),
    }[objective]


def setup_time(instance):
    """The setup as a function of (last job index or None, job index). It is infinite if that change is forbidden."""
    labels, pairs = instance.families or instance.names, instance.setups
    own = [time or 0 for time in dates(instance.setup_times, len(instance))]

    is_set_up = any(under_way(instance))

    def setup(last, job):
        if last is None and is_set_up:
            return 0
        before = instance.set_up_for if last is None else labels[last]
        if pairs is not None:
            return pairs.get((before, labels[job]), 0)
        return 0 if before == labels[job] else own[job]

    return setup


def under_way(instance):
    free = instance.available_from
    return [None not in (pin, free) and pin < free for pin in dates(instance.fixed_starts, len(instance))]


def beginning(instance):
    """When the machine can first work or be set up, and each job's earliest start."""
    releases, free = instance.release_dates.tolist(), instance.available_from
    if free is None:
        has_setups = instance.setups is not None or instance.setup_times is not None
        return min(0, *releases) if has_setups else min(releases), releases
    jobs = zip(releases, dates(instance.fixed_starts, len(instance)), under_way(instance), strict=True)
    earliest = [pin if has_begun else max(release, free) for release, pin, has_begun in jobs]
    return min(free, *earliest), earliest


def setup_releases(instance):
    return instance.release_dates.tolist() if instance.setup_after_release else [-math.inf] * len(instance)


def lags_after(instance):
    """By job: each successor with its lag."""
    listed = [[] for _ in instance.names]
    for (earlier, later), lag in (instance.lags or {}).items():
        listed[instance.names.index(earlier)] += [(instance.names.index(later), lag)] * (lag > 0)
    return listed


def skip_costs(instance):
    """Infinite for a job that must run."""
    # The public array has floats if it has gaps.
    given = instance._exact.skip_cost
    costs = [given.at(job) if given and not has_begun else None for job, has_begun in enumerate(under_way(instance))]
    return [math.inf if cost is None else cost for cost in costs]


def optimum(instance, objective="weighted-start", horizon=None, setup_weight=0, order=None):
    """The least cost over every order, and over every start time where waiting can pay. None if nothing is feasible.

    Steps through real time a unit at a time. `order` allows only that one.
    """
    count, p, (free, r) = len(instance), instance.processing_times.tolist(), beginning(instance)
    deadline, pin = dates(instance.deadlines, count), dates(instance.fixed_starts, count)
    closed = {time for begin, end in instance.downtime for time in range(begin, end)}
    may_pause = [True] * count if instance.may_pause is None else instance.may_pause.tolist()
    before = [{instance.names.index(name) for name in names} for names in instance.predecessors or [()] * count]
    cost, setup = job_cost(instance, objective), setup_time(instance)
    has_setups = instance.setups is not None or instance.setup_times is not None
    setup_weight = 1 if objective == "setup-time" else setup_weight
    is_maximum = objective in ("makespan", "max-lateness")
    if horizon is None:
        horizon = max(r) + sum(p) if callable(objective) else math.inf
    wait_until = horizon if callable(objective) else -math.inf
    if objective == "earliness-tardiness":
        wait_until = max(
            date for date in dates(instance.due_dates, count) + dates(instance.due_from, count) if date is not None
        )
    lags, skip, setup_release = lags_after(instance), skip_costs(instance), setup_releases(instance)

    def after(now, work):
        while work:
            now, work = now + 1, work - (now not in closed)
        return now

    @cache
    def placed(job, free, change, lag_end):
        if change == math.inf:
            return None
        start = max(
            after(max(free, setup_release[job]), change), r[job], lag_end, -math.inf if pin[job] is None else pin[job]
        )
        while start in closed or not (may_pause[job] or after(start, p[job]) == start + p[job]):
            start += 1
        end = after(start, p[job]) if closed else start + p[job]
        if end > horizon or (deadline[job] is not None and end > deadline[job]) or pin[job] not in (None, start):
            return None
        return end, cost(job, start + p[job] if objective == "weighted-start" else end) + setup_weight * change

    @cache
    def best(remaining, now, last, lag_ends):
        """The jobs that remain at the end are skipped. `lag_ends` holds those pairs of a job and a time to come."""
        if not remaining:
            return -math.inf if is_maximum else 0
        done = count - len(remaining)
        least = sum(skip[job] for job in remaining) if order is None or done == len(order) else math.inf
        if now < wait_until:
            least = min(
                least, best(remaining, now + 1, last, frozenset(each for each in lag_ends if each[1] > now + 1))
            )
        for job in remaining if order is None else order[done : done + 1]:
            lag_end = max((time for follower, time in lag_ends if follower == job), default=-math.inf)
            if before[job].isdisjoint(remaining) and (
                place := placed(job, now, has_setups and setup(last, job), lag_end)
            ):
                onward = {each for each in lag_ends if each[1] > place[0]} | {
                    (other, place[0] + lag) for other, lag in lags[job]
                }
                rest = best(remaining - {job}, place[0], job if has_setups else None, frozenset(onward))
                least = min(least, max(place[1], rest) if is_maximum else place[1] + rest)
        return least

    value = best(frozenset(range(count)), free, None, frozenset())
    return None if value == math.inf else value


def dates(column, count):
    return [None] * count if column is None else [None if math.isnan(date) else int(date) for date in column.tolist()]
