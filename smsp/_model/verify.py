"""Checks start times against an instance. Shares no arithmetic with the solver, on purpose."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import TypeAlias

import numpy as np

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers, plain, plain_list
from smsp._model.objective import Score
from smsp._model.result import Setup, Slot
from smsp._model.timetable import (
    WorkingTime,
    ends_of,
    running_order,
    setup_lengths,
    setup_spans,
    shown_times,
)
from smsp._model.types import BigInts, Flags, Number

# A job, and a sentence about it.
Violation: TypeAlias = tuple[int, str]


def find_violations(instance: Instance, starts: Numbers) -> list[str]:
    """One sentence for each job that is missing, and for each breach of a constraint."""
    audit = _Audit(instance, starts)
    return [sentence for _, sentence in chain(audit.missing(), audit.releases(), audit.deadlines(), audit.clashes())]


def first_clash(instance: Instance, starts: Numbers) -> Violation | None:
    """Among the jobs that have a start, whatever their deadlines."""
    audit = _Audit(instance, starts)
    return next(chain(audit.releases(), audit.clashes()), None)


def room_for_setups(instance: Instance, starts: Numbers, denominator: int) -> BigInts:
    """By place: the longest setup that fits before it, as a numerator."""
    audit = _Audit(instance, starts)
    return np.asarray(audit.room()[0] * denominator // audit.ticks)


class _Audit:
    def __init__(self, instance: Instance, starts: Numbers) -> None:
        self.instance, self.jobs, self.names, self.starts = instance, instance._exact, instance.names, starts
        self.ticks = math.lcm(instance._ticks, starts.denominator)
        self.start, self.end = starts.addable(self.ticks), ends_of(instance, starts).addable(self.ticks)
        self.present, self.order = starts.present, running_order(instance, starts)
        self.machine, self.free = instance._machine, int(instance._free_from * self.ticks)
        self.clock = None
        if instance._machine.has_breaks:
            times = np.array([self.free, int(self.start.min()), int(self.end.max())], dtype=object)
            self.clock = WorkingTime(instance._machine, self.ticks, times, 0)

    def at(self, time: int) -> Number | datetime:
        return self.instance._shown_time(Fraction(int(time), self.ticks))

    def starts_at(self, job: int) -> str:
        return f"{self.names[job]} starts at {self.at(self.start[job])}"

    def clashes(self) -> Iterator[Violation]:
        in_time = chain(self.pins(), self.breaks(), self.precedences(), self.lags(), self.overlaps())
        return chain(in_time, self.setups(), self.forbidden_changes())

    def missing(self) -> Iterator[Violation]:
        is_skipped = ~self.present & self.instance._has_skip_cost
        for job in np.flatnonzero(~self.present & ~is_skipped).tolist():
            yield job, f"{self.names[job]} is not scheduled"
        if (pairs := self.instance._precedences) is not None:
            for earlier, job in pairs[is_skipped[pairs[:, 0]] & self.present[pairs[:, 1]]].tolist():
                yield job, f"{self.names[job]} runs, but its predecessor {self.names[earlier]} is skipped"

    def releases(self) -> Iterator[Violation]:
        release, waits = self.jobs.release_date.addable(self.ticks), self.present & ~self.instance._under_way
        free = self.free if self.machine.available_from is None else int(self.machine.available_from * self.ticks)
        for job in np.flatnonzero(self.present & (self.start < release)).tolist():
            yield job, f"{self.starts_at(job)}, before its release at {self.at(release[job])}"
        for job in np.flatnonzero(waits & (self.start >= release) & (self.start < free)).tolist():
            yield job, f"{self.starts_at(job)}, before the machine is free at {self.at(free)}"

    def deadlines(self) -> Iterator[Violation]:
        if self.machine.end is not None:
            end = int(self.machine.end * self.ticks)
            for job in np.flatnonzero(self.present & ((self.end > end) | (self.start >= end))).tolist():
                yield job, f"{self.names[job]} is not done when the roster ends at {self.at(end)}"
        if self.jobs.deadline is not None:
            deadline = self.jobs.deadline.addable(self.ticks)
            for job in np.flatnonzero(self.present & self.jobs.deadline.present & (self.end > deadline)).tolist():
                ends = f"{self.names[job]} ends at {self.at(self.end[job])}"
                yield job, f"{ends}, after its deadline at {self.at(deadline[job])}"

    def pins(self) -> Iterator[Violation]:
        if self.jobs.fixed_start is not None:
            pin = self.jobs.fixed_start.addable(self.ticks)
            for job in np.flatnonzero(self.present & self.jobs.fixed_start.present & (self.start != pin)).tolist():
                yield job, f"{self.starts_at(job)}, but its fixed start is {self.at(pin[job])}"

    def breaks(self) -> Iterator[Violation]:
        if self.clock is None:
            return
        is_open = self.clock.is_open(self.start.astype(object))
        for job in np.flatnonzero(self.present & ~is_open).tolist():
            yield job, f"{self.starts_at(job)}, during a break"
        if self.instance._may_pause is not None:
            pauses = self.end - self.start > self.jobs.processing_time.addable(self.ticks)
            for job in np.flatnonzero(self.present & is_open & pauses & ~self.instance._may_pause).tolist():
                yield job, f"{self.starts_at(job)} and runs into a break, but may not pause"

    def precedences(self) -> Iterator[Violation]:
        if (pairs := self.instance._precedences) is not None:
            broken = self.present[pairs].all(axis=1) & (self.end[pairs[:, 0]] > self.start[pairs[:, 1]])
            for earlier, job in pairs[broken].tolist():
                ends = self.at(self.end[earlier])
                yield job, f"{self.starts_at(job)}, before its predecessor {self.names[earlier]} ends at {ends}"

    def lags(self) -> Iterator[Violation]:
        pairs, lags = self.instance._precedences, self.instance._lags
        if pairs is not None and lags is not None:
            lag, waited = lags.addable(self.ticks), self.start[pairs[:, 1]] - self.end[pairs[:, 0]]
            for row in np.flatnonzero(self.present[pairs].all(axis=1) & (waited >= 0) & (waited < lag)).tolist():
                (earlier, job), length = pairs[row], plain(Fraction(int(lag[row]), self.ticks))
                until = f"until {self.at(self.end[earlier] + lag[row])}"
                yield job, f"{self.starts_at(job)}, but its lag of {length} after {self.names[earlier]} lasts {until}"
        if self.jobs.lag_end is not None:
            lag_end, waits = (
                self.jobs.lag_end.addable(self.ticks),
                self.jobs.lag_end.present & ~self.instance._under_way,
            )
            for job in np.flatnonzero(self.present & waits & (self.start < lag_end)).tolist():
                yield (
                    job,
                    f"{self.starts_at(job)}, but its lag after a job that is done lasts until {self.at(lag_end[job])}",
                )

    def overlaps(self) -> Iterator[Violation]:
        order = self.order
        busy_until = np.maximum.accumulate(self.end[order])
        for place in np.flatnonzero(self.start[order[1:]] < busy_until[:-1]).tolist():
            running = order[np.searchsorted(busy_until, busy_until[place])]
            job, until = order[place + 1], self.at(self.end[running])
            yield job, f"{self.starts_at(job)} and overlaps {self.names[running]}, which runs until {until}"

    def room(self) -> tuple[BigInts, Flags]:
        """By place: the working time since the setup could begin, and whether that moment has come."""
        free = np.concatenate([np.array([self.free], dtype=object), self.end[self.order].astype(object)])[:-1]
        start = self.start[self.order].astype(object)
        if self.instance.setup_after_release:
            free = np.maximum(free, np.minimum(self.jobs.release_date.over(self.ticks)[self.order], start))
        room = start - free if self.clock is None else self.clock.worked(start) - self.clock.worked(free)
        return room, start >= free

    def setups(self) -> Iterator[Violation]:
        if self.instance._changeovers is None:
            return
        order, needed = self.order, setup_lengths(self.instance, self.starts).over(self.ticks)[self.order]
        room, is_apart = self.room()
        for place in np.flatnonzero(is_apart & (room < needed)).tolist():
            left, wanted = (plain(Fraction(length[place], self.ticks)) for length in (room, needed))
            after = f" after {self.names[order[place - 1]]}" if place else ""
            after += ", which cannot begin before its release" * self.instance.setup_after_release
            yield order[place], f"{self.starts_at(order[place])}, which leaves {left} for its setup of {wanted}{after}"

    def forbidden_changes(self) -> Iterator[Violation]:
        instance, order = self.instance, self.order.tolist()
        for place in (
            np.flatnonzero(instance._changeovers.forbids(self.order)).tolist() if instance._changeovers else ()
        ):
            job, last = order[place], order[place - 1]
            where = f"follows {self.names[last]}" if place else "is first"
            source = instance._label_of(last) if place else instance.set_up_for or "the start"
            yield (
                job,
                f"{self.names[job]} {where}, but the change from {source} to {instance._label_of(job)} is forbidden",
            )


def build_schedule(instance: Instance, starts: Numbers, costs: Score) -> tuple[Slot, ...]:
    """The schedule as users see it: in running order, and in dates if the instance has them."""
    order, ticks = running_order(instance, starts), math.lcm(instance._ticks, starts.denominator)
    columns = (
        np.array(instance.names, dtype=object)[order].tolist(),
        shown_times(instance, starts, order),
        shown_times(instance, ends_of(instance, starts), order),
        plain_list((starts.addable(ticks) - instance._exact.release_date.addable(ticks))[order], ticks),
        plain_list(costs.costs[order], costs.denominator),
    )
    # What Slot._make does, without a Python call for each job.
    return tuple(map(partial(tuple.__new__, Slot), zip(*columns, strict=True)))


def build_setups(instance: Instance, starts: Numbers) -> tuple[Setup, ...]:
    """The setups that take any time, in running order."""
    if instance._changeovers is None:
        return ()
    order, lengths = running_order(instance, starts), setup_lengths(instance, starts)
    jobs = order[lengths.numerators[order] > 0]
    begins, ends = (shown_times(instance, times, jobs) for times in setup_spans(instance, starts))
    names = [instance.names[job] for job in jobs.tolist()]
    return tuple(map(Setup, names, begins, ends, plain_list(lengths.numerators[jobs], lengths.denominator)))


def skipped_jobs(instance: Instance, starts: Numbers) -> tuple[str, ...]:
    return tuple(instance.names[job] for job in np.flatnonzero(~starts.present & instance._has_skip_cost).tolist())


def schedule_stats(instance: Instance, starts: Numbers) -> dict[str, Number]:
    stats = _setup_stats(instance, starts)
    if (costs := instance._exact.skip_cost) is not None:
        total = Fraction(sum(costs.numerators[~starts.present].tolist()), costs.denominator)
        stats |= {"skipped": int(np.count_nonzero(~starts.present)), "skip_cost": plain(total)}
    return stats


def _setup_stats(instance: Instance, starts: Numbers) -> dict[str, Number]:
    if instance._changeovers is None:
        return {}
    lengths = setup_lengths(instance, starts)
    total = Fraction(sum(lengths.numerators.tolist()), lengths.denominator)
    return {"setups": int(np.count_nonzero(lengths.numerators)), "setup_time": plain(total)}
