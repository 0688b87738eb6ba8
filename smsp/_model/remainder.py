"""An instance less the jobs that are done, on a machine that is as they left it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from smsp._choices import keyword_of
from smsp._model.changeovers import Pair
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.plan import Plan
from smsp._model.timetable import after_work, work_between


class MachineState(NamedTuple):
    """`set_up_for` is a family, or else a job. If it `is_fresh`, even a setup between two of its jobs has been done.

    No job has run since it was set up for `came_from`, so whatever may not follow that still may not.
    """

    free_from: Fraction
    set_up_for: str | None
    is_fresh: bool = False
    came_from: str | None = None

    def finishing_setup(
        self, instance: Instance, job: int, start: Fraction, begin: Fraction | None, not_before: Fraction | None
    ) -> MachineState:
        """After the setup for a job that is to `start` next, if that is in hand. By default it began just in time."""
        length = self.setup_for(instance, job)
        if (release := _setup_release(instance, job)) is not None:
            begin = begin if begin is None else max(begin, release)
            not_before = release if not_before is None else max(not_before, release)
        if begin is None:
            done = length - work_between(instance, self.free_from, start)
            done = done if not_before is None else min(done, work_between(instance, not_before, self.free_from))
        else:
            done = work_between(instance, begin, self.free_from) if begin < self.free_from else Fraction(0)
        if done <= 0 or not length:
            return self
        free_from = after_work(instance, self.free_from, max(length - done, Fraction(0)))
        return self.changed_to(instance, job)._replace(free_from=free_from)

    def changed_to(self, instance: Instance, job: int) -> MachineState:
        return MachineState(self.free_from, instance._label_of(job), True, self.set_up_for)

    def setup_for(self, instance: Instance, job: int) -> Fraction:
        changeovers, label = instance._changeovers, instance._label_of(job)
        assert changeovers is not None
        if changeovers.own is not None and label != self.set_up_for:
            return Fraction(int(changeovers.own[job]), changeovers.denominator)
        return Fraction(changeovers.given.get((self.set_up_for, label), 0))


def _setup_release(instance: Instance, job: int) -> Fraction | None:
    """Before which its setup cannot begin. A release that stands in for a missing one says nothing of the past."""
    release = instance._exact.release_date.at(job)
    is_missing = release == instance._machine.available_from and "release_date" not in instance._provenance.fields
    return release if instance.setup_after_release and not is_missing else None


def remainder(
    instance: Instance,
    jobs: list[int],
    pins: Mapping[int, Fraction],
    lag_ends: Mapping[int, Fraction],
    state: MachineState,
    plan: Plan,
    notes: Sequence[str],
    warnings: Sequence[str],
) -> Instance:
    """Of these `jobs`, on the same clock. A predecessor that is not among them is done, and leaves only `lag_ends`."""
    columns = {**vars(instance._exact), "fixed_start": _with_pins(instance, pins)}
    columns["lag_end"] = Numbers.of([lag_ends.get(job) for job in range(len(instance))]) if lag_ends else None
    columns |= _with_missed_pins(instance, columns["fixed_start"], plan, state.free_from)
    if (costs := instance._exact.skip_cost) is not None:
        columns["skip_cost"] = Numbers.of([None if job in pins else costs.at(job) for job in range(len(costs))])
    machine, provenance, names = instance._machine, instance._provenance, {instance.names[job] for job in jobs}
    settled = [warning for warning, rows in (provenance.finished or {}).items() if rows.isdisjoint(jobs)]

    def of_jobs(column: Any) -> Any:
        return None if column is None else [column[job] for job in jobs]

    listed = instance.predecessors
    predecessors = listed and [[name for name in each if name in names] for each in listed]
    return Instance(
        **{keyword_of(field): column.only(jobs) for field, column in columns.items() if column is not None},
        **_setup_keywords(instance, jobs, state),
        predecessors=of_jobs(predecessors),
        lags=_lags_among(instance, set(jobs)),
        setup_after_release=instance.setup_after_release,
        may_pause=of_jobs(instance._may_pause),
        families=of_jobs(instance.families),
        available_from=state.free_from,
        downtime=machine.downtime,
        shifts=machine.shifts,
        roster=machine.roster or None,
        holidays=machine.holidays,
        names=of_jobs(instance.names),
        name=instance.name,
        extra={header: of_jobs(cells) for header, cells in instance.extra.items()},
        notes=[*instance.notes, *notes],
        warnings=[*(warning for warning in instance.warnings if warning not in settled), *warnings],
        _calendar=instance._calendar,
        _provenance=provenance._replace(plan=plan, finished=None),
        _repeats=machine.repeats,
    )


def _lags_among(instance: Instance, jobs: set[int]) -> dict[tuple[str, str], Fraction | None]:
    if instance._precedences is None or (instance._lags is None and instance._exact.lag is None):
        return {}
    lags, names = instance._lags, instance.names
    pairs = [(row, pair) for row, pair in enumerate(instance._precedences.tolist()) if jobs.issuperset(pair)]
    return {(names[earlier], names[job]): lags.at(row) if lags else Fraction(0) for row, (earlier, job) in pairs}


def _with_pins(instance: Instance, pins: Mapping[int, Fraction]) -> Numbers | None:
    given = instance._exact.fixed_start
    if not pins:
        return given
    return Numbers.of([pins.get(job, None if given is None else given.at(job)) for job in range(len(instance))])


def _with_missed_pins(instance: Instance, pins: Numbers | None, plan: Plan, now: Fraction) -> dict[str, Numbers]:
    """A skipped job whose fixed start has passed is not under way. It gets that time as a deadline, so stays out."""
    if pins is None:
        return {}
    skipped, jobs = set(plan.skipped), range(len(instance))
    missed = {job for job in jobs if instance.names[job] in skipped and (pin := pins.at(job)) is not None and pin < now}
    if not missed:
        return {}
    deadlines = instance._exact.deadline or Numbers.absent(len(instance))
    return {
        "fixed_start": Numbers.of([None if job in missed else pins.at(job) for job in jobs]),
        "deadline": Numbers.of([(pins if job in missed else deadlines).at(job) for job in jobs]),
    }


def _setup_keywords(instance: Instance, jobs: list[int], state: MachineState) -> dict[str, Any]:
    changeovers, label = instance._changeovers, state.set_up_for
    if changeovers is None:
        return {}
    if changeovers.own is not None:
        return {"set_up_for": label if any(instance._label_of(job) == label for job in jobs) else None}
    given: dict[Pair, Any] = {**changeovers.given, **dict.fromkeys(changeovers.banned, math.inf)}
    known = {label, None, *(target for _, target in given)}
    pairs = {pair: time for pair, time in given.items() if pair[0] in known}
    if label is None:
        return {"setups": pairs}
    pairs = {pair: time for pair, time in pairs.items() if pair[0] is not None}
    barred = {(None, target): math.inf for source, target in changeovers.banned if source == state.came_from}
    if not (state.is_fresh and (barred or pairs.get((label, label)))):
        return {"setups": pairs, "set_up_for": label}
    first = {
        (None, target): time if target != label else 0 for (source, target), time in pairs.items() if source == label
    }
    return {"setups": pairs | first | barred}
