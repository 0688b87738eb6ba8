"""Optima by exhaustive search over orders, in a time that does not depend on the clock. Shares nothing with the solver.

Some best timing has each block of jobs anchored: one of them starts or ends at a date or a break, or a unit beside it.
"""

import itertools
import math
from functools import cache

from enumeration import beginning, dates, job_cost, lags_after, setup_releases, setup_time, skip_costs


class WorkClock:
    def __init__(self, downtime):
        self.breaks = []
        for begin, end in sorted(downtime):
            if self.breaks and begin <= self.breaks[-1][1]:
                begin, end = self.breaks[-1][0], max(end, self.breaks.pop()[1])
            self.breaks.append((begin, end))

    def worked(self, time):
        return time - sum(max(min(time, end) - begin, 0) for begin, end in self.breaks)

    def reaching(self, work):
        """The first moment at which so much has been worked."""
        for begin, end in self.breaks:
            work += (end - begin) * (work > begin)
        return work

    def after(self, now, work):
        return self.reaching(self.worked(now) + work) if work else now

    def fit(self, start, unbroken):
        for begin, end in self.breaks:
            if begin - max(unbroken - 1, 0) <= start < end:
                start = end
        return start


def anchored_optimum(instance, objective, setup_weight=0, order=None):
    """As `enumeration.optimum`, for the named objectives. It cannot time earliness with lags."""
    count, p, (free, r) = len(instance), instance.processing_times.tolist(), beginning(instance)
    due, deadline, pin = (dates(getattr(instance, name), count) for name in ("due_dates", "deadlines", "fixed_starts"))
    opens = dates(instance.due_from, count)
    may_pause = [True] * count if instance.may_pause is None else instance.may_pause.tolist()
    before = [{instance.names.index(name) for name in names} for names in instance.predecessors or [()] * count]
    clock, cost, setup = WorkClock(instance.downtime), job_cost(instance, objective), setup_time(instance)
    has_setups = instance.setups is not None or instance.setup_times is not None
    setup_weight = 1 if objective == "setup-time" else setup_weight
    combine, nothing = (max, -math.inf) if objective in ("makespan", "max-lateness") else (sum, 0)
    lags, skip, setup_release = lags_after(instance), skip_costs(instance), setup_releases(instance)
    assert not (any(lags) and objective == "earliness-tardiness")

    def anchors(job):
        starts = {time for time in (r[job], pin[job], *(begin for begin, _ in clock.breaks)) if time is not None}
        ends = {
            time
            for time in (due[job], opens[job], deadline[job], *(begin for begin, _ in clock.breaks))
            if time is not None
        }
        exact = {clock.worked(time) for time in starts} | {clock.worked(time) - p[job] for time in ends}
        return {start + beside for start in exact for beside in (-1, 0, 1)}

    anchored = [anchors(job) if objective == "earliness-tardiness" else () for job in range(count)]

    @cache
    def placed(job, ready):
        start = max(ready, r[job], -math.inf if pin[job] is None else pin[job])
        start = clock.fit(start, 0 if may_pause[job] else p[job])
        end = clock.after(start, p[job])
        if (deadline[job] is not None and end > deadline[job]) or pin[job] not in (None, start):
            return None
        return end, cost(job, start + p[job] if objective == "weighted-start" else end)

    def timed(jobs):
        changes = [has_setups and setup(last, job) for last, job in itertools.pairwise([None, *jobs])]
        if math.inf in changes:
            return math.inf
        floors = [
            max(free, clock.after(max(free, setup_release[job]), change))
            for job, change in zip(jobs, changes, strict=True)
        ]
        lag_ends = [-math.inf] * count
        ends = itertools.accumulate(change + p[job] for change, job in zip(changes, jobs, strict=True))
        work = {job: end - p[job] for job, end in zip(jobs, ends, strict=True)}
        idle_times = {start - work[job] for job in jobs for start in anchored[job]}
        idle_times |= {
            clock.worked(floor) - work[job] for job, floor in zip(jobs, floors, strict=True) if anchored[job]
        }
        front = [(free, nothing)]
        for job, change, floor in zip(jobs, changes, floors, strict=True):
            ways = [(clock.after(end, change), total) for end, total in front]
            ways += [(clock.reaching(idle + work[job]), math.inf) for idle in idle_times]
            front, least = [], math.inf
            for ready, total in sorted(ways):
                if (least := min(least, total)) < math.inf and (place := placed(job, max(ready, floor, lag_ends[job]))):
                    front.append((place[0], combine([least, place[1] + setup_weight * change])))
            for follower, lag in lags[job] if front else ():
                lag_ends[follower] = max(lag_ends[follower], front[0][0] + lag)
        skipped = sum(skip[job] for job in range(count) if job not in jobs)
        return min((total for _, total in front), default=math.inf) + skipped

    sizes = range(skip.count(math.inf), count + 1)
    orders = (
        [order]
        if order is not None
        else [jobs for size in sizes for jobs in itertools.permutations(range(count), size)]
    )
    allowed = (jobs for jobs in orders if all(before[job].issubset(jobs[:at]) for at, job in enumerate(jobs)))
    value = min(map(timed, allowed), default=math.inf)
    return None if value == math.inf else value
