"""The lags that outlast the jobs that are done."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from smsp._model.instance import Instance
from smsp._model.plan import Plan
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.table import listing, show
from smsp._reading.jobs.predecessors import Awaited


class Lag(NamedTuple):
    """`job` waits for `length` after the job called `earlier`, which need not be in the table."""

    earlier: str
    job: int
    length: Fraction


def awaited_lags(instance: Instance, awaited: Sequence[Awaited], done: NameIndex) -> Iterator[Lag]:
    """A job that is done may really be called "A+2"."""
    by_job = instance._exact.lag
    for each in awaited:
        name, length = (each.written, None) if done.has(each.written) else (each.name, each.lag)
        if length := (by_job.at(each.job) if length is None and by_job else length):
            yield Lag(name, each.job, length)


def all_lags(instance: Instance, awaited: Sequence[Awaited], done: NameIndex) -> list[Lag]:
    lags = list(awaited_lags(instance, awaited, done))
    if instance._precedences is not None and instance._lags is not None:
        for row, (earlier, job) in enumerate(instance._precedences.tolist()):
            if length := instance._lags.at(row):
                lags.append(Lag(instance.names[earlier], job, length))
    return lags


def lag_ends(
    instance: Instance, lags: Sequence[Lag], plan: Plan, waiting: set[int], latest: Fraction, now: Fraction
) -> tuple[dict[int, Fraction], list[str]]:
    """For the `waiting` jobs whose lags last beyond `now`, when they end, and any warning.

    A job that is done, with no end in the plan, is taken to have ended at the `latest`.
    """
    given, done, guessed = instance._exact.lag_end, NameIndex(plan.done), []
    ends = {job: end for job in waiting if given and (end := given.at(job)) is not None and end > now}
    for earlier, job, length in lags:
        if job in waiting and (at := done.find(earlier)) is not None:
            end = plan.done_ends.get(plan.done[at], latest) + length
            if end > ends.get(job, now):
                ends[job] = end
                guessed += [show(earlier)] * (plan.done[at] not in plan.done_ends)
    warning = (
        f"{plan.place} does not say when {listing(dict.fromkeys(guessed))} ended, so the lags count from the last "
        f"moment at which that can have been, {instance._shown_time(latest)}."
    )
    return ends, [warning] * bool(guessed)


def about_lost_lags(instance: Instance, awaited: Sequence[Awaited], done: NameIndex) -> list[str]:
    lost = [show(lag.earlier) for lag in awaited_lags(instance, awaited, done) if not done.has(lag.earlier)]
    warning = (
        f"The lags after {listing(dict.fromkeys(lost))} are not kept, since --where leaves those jobs out and nothing "
        "says when they end; give their plan with --start and --now, or give the jobs that follow a release."
    )
    return [warning] * bool(lost)
