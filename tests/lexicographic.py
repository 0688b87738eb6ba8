"""The best first and second cost in turn, by trying every order and every start. Shares nothing with the solver."""

import math
from functools import cache

from anchors import WorkClock
from enumeration import beginning, dates, job_cost, lags_after, setup_releases, setup_time, skip_costs

NEVER = (math.inf, math.inf)
_MAXIMA = ("makespan", "max-lateness")


def old_plan(rng, instance):
    """With some idle time, a job that has gone, and often without some of the jobs."""
    jobs, now, plan = rng.sample(range(len(instance)), len(instance)), instance.release_dates.min(), {}
    jobs.sort(key=lambda job: instance.release_dates[job] * (rng.random() < 0.8))
    for job in jobs[rng.random() < 0.4 :]:
        plan[instance.names[job]] = int(now := max(now + rng.choice([0, 0, 0, 1, 3]), instance.release_dates[job]))
        now += instance.processing_times[job]
    return plan | {"Gone": int(now)}


def lexicographic_optimum(instance, objective, then, planned=(), setup_weight=0, horizon=math.inf):
    """`planned` maps names to starts. None if nothing is feasible.

    Where waiting can pay for the first goal, it steps through time a unit at a time.
    Each state keeps all the pairs of costs that no other pair beats in both, since a maximum can hide a difference.
    """
    count, p, (free, r) = len(instance), instance.processing_times.tolist(), beginning(instance)
    deadline, pin = dates(instance.deadlines, count), dates(instance.fixed_starts, count)
    clock = WorkClock(instance.downtime)
    may_pause = [True] * count if instance.may_pause is None else instance.may_pause.tolist()
    before = [{instance.names.index(name) for name in names} for names in instance.predecessors or [()] * count]
    plan, setup = [dict(planned).get(name) for name in instance.names], setup_time(instance)
    costs = [None if goal == "change" else job_cost(instance, goal) for goal in (objective, then)]
    rates = (1 if objective == "setup-time" else setup_weight, then == "setup-time")
    joins = [max if goal in _MAXIMA else lambda a, b: a + b for goal in (objective, then)]
    wait_until = horizon if callable(objective) else -math.inf
    if objective == "earliness-tardiness":
        moments = dates(instance.due_dates, count) + dates(instance.due_from, count)
        wait_until = max(time for time in moments if time is not None)
    lags, skip, setup_release = lags_after(instance), skip_costs(instance), setup_releases(instance)

    def placed(job, free, change, floors):
        if change == math.inf:
            return None
        ready = clock.after(max(free, setup_release[job]), change)
        start = max(time for time in (ready, r[job], pin[job], *floors) if time is not None)
        start = clock.fit(start, 0 if may_pause[job] else p[job])
        end = clock.after(start, p[job])
        if end > horizon or (deadline[job] is not None and end > deadline[job]) or pin[job] not in (None, start):
            return None
        first = costs[0](job, start + p[job] if objective == "weighted-start" else end)
        second = costs[1](job, end) if costs[1] else plan[job] not in (None, start)
        return end, first + rates[0] * change, second + rates[1] * change

    @cache
    def front(remaining, now, last, lag_ends):
        first, second = (-math.inf if goal in _MAXIMA else 0 for goal in (objective, then))
        first += sum(skip[job] for job in remaining)
        second += sum(plan[job] is not None for job in remaining) if then == "change" else 0
        if not remaining:
            return [(first, second)]
        pairs = [(first, second)] if abs(first) < math.inf else []
        pairs += front(remaining, now + 1, last, lag_ends) if now < wait_until else []
        for job, floor in {(each, time) for each in remaining for time in (None, plan[each])}:
            floors = [floor, *(time for follower, time in lag_ends if follower == job)]
            if before[job].isdisjoint(remaining) and (place := placed(job, now, setup(last, job), floors)):
                onward = {*lag_ends, *((other, place[0] + lag) for other, lag in lags[job])}
                rest = front(remaining - {job}, place[0], job, frozenset(each for each in onward if each[1] > place[0]))
                pairs += [(joins[0](place[1], first), joins[1](place[2], second)) for first, second in rest]
        kept = []
        for pair in sorted(pairs):
            kept += [pair] if not kept or pair[1] < kept[-1][1] else []
        return kept

    best = next(iter(front(frozenset(range(count)), free, None, frozenset())), None)
    # With no job at all, the makespan is the moment at which the machine is free.
    return best and (best[0], max(best[1], instance._free_from) if then == "makespan" else best[1])
