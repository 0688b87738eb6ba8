"""What is left to plan once a plan has been followed up to some moment."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.plan import Plan
from smsp._model.remainder import MachineState, remainder
from smsp._model.timetable import closed_periods, in_order
from smsp._model.verify import first_clash
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.table import listing, show
from smsp._reading.jobs.predecessors import Awaited
from smsp._reading.schedules.entries import Entry, noise_of, timed_entries
from smsp._reading.schedules.lags import Lag, all_lags, lag_ends


def replanned(instance: Instance, plan: Plan, now: Fraction, freeze: Fraction, awaited: Sequence[Awaited]) -> Instance:
    """The jobs that are not done, with those under way or frozen pinned. It remembers the rest of the plan.

    Of the jobs that were done before the plan, only those of the table and the `awaited` predecessors still matter.
    """
    if not plan.has_times:
        raise InputError(f"{plan.place} is an order with no times, so --now cannot tell which jobs are done")
    lags = all_lags(instance, awaited, NameIndex([*plan.done, *plan.names]))
    gone = [name for each in awaited if each.error for name in (each.name, each.written)]
    wanted = NameIndex(list(dict.fromkeys([*instance.names, *gone, *(lag.earlier for lag in lags)])))
    planned = NameIndex(plan.names)
    done = tuple(name for name in plan.done if wanted.has(name) and not planned.has(name))
    return _Replanning(instance, replace(plan, done=done), now, freeze).remainder(lags)


class _Replanning:
    def __init__(self, instance: Instance, plan: Plan, now: Fraction, freeze: Fraction) -> None:
        self._instance, self._plan, self._now = instance, plan, now
        self._entries = timed_entries(instance, plan)
        self._done_before = [job for job in map(NameIndex(instance.names).find, plan.done) if job is not None]
        self._done = [entry for entry in self._entries if entry.is_done_by(now)]
        left = [entry for entry in self._entries if not entry.is_done_by(now)]
        self._begun = [*self._done, *(entry for entry in left if entry.start < now)]
        self._ahead = [entry for entry in left if entry.start >= now]
        self._kept = {entry.job: entry for entry in left if entry.job is not None and entry.start < now + freeze}
        self._notes, self._warnings = list(plan.notes), list[str]()

    def remainder(self, lags: Sequence[Lag]) -> Instance:
        instance, plan = self._instance, self._plan
        self._check_the_past()
        self._check_the_rules()
        done = {*self._done_before, *(entry.job for entry in self._done)}
        if not (jobs := [job for job in range(len(instance)) if job not in done]):
            raise InputError(f"by {self._at(self._now)} every job of {plan.place} is done, so none is left to plan")
        state, frozen = self._state(), sum(entry.start >= self._now for entry in self._kept.values())
        self._notes.append(
            f"By {self._at(self._now)} the plan has {len(plan.done) + len(self._done):,} done, "
            f"{len(self._kept) - frozen:,} under way and {frozen:,} frozen."
        )
        numbers, gone = {job: number for number, job in enumerate(jobs)}, {entry.at for entry in self._done}
        exact = {entry.at: entry.start.as_integer_ratio() for entry in self._entries}
        rest = replace(plan, starts=list(map(exact.get, range(len(plan.names)))))
        rest = rest.only([at for at in range(len(plan.names)) if at not in gone])
        rest = replace(
            rest,
            jobs=[None if job is None else numbers[job] for job in rest.jobs],
            done=(*plan.done, *map(self._name, self._done)),
            was_followed=True,
            done_ends=self._done_ends() if lags or plan.done_ends else {},
        )
        waiting = set(jobs) - {entry.job for entry in self._begun}
        ends, doubts = lag_ends(instance, lags, rest, waiting, self._latest_unknown_end(), self._now)
        pins = {job: entry.start for job, entry in self._kept.items()}
        left = remainder(instance, jobs, pins, ends, state, rest, self._notes, [*self._warnings, *doubts])
        self._check_what_is_kept(left, jobs)
        return left

    def _done_ends(self) -> dict[str, Fraction]:
        plan = self._plan
        return {name: plan.done_ends[name] for name in plan.done if name in plan.done_ends} | {
            self._name(entry): entry.end for entry in self._done if entry.end is not None
        }

    def _latest_unknown_end(self) -> Fraction:
        """The jobs that are done with no end in the plan had all ended when the next one began."""
        last = max((place for place, entry in enumerate(self._entries) if entry.end is None), default=-1)
        return min([self._now, *(entry.start for entry in self._entries[last + 1 : last + 2])])

    def _check_the_past(self) -> None:
        for earlier, entry in pairwise(self._begun):
            if earlier.end is not None and entry.start < earlier.end - noise_of(self._instance, earlier.end):
                until = self._at(earlier.end)
                raise self._error(entry, f"starts while {show(self._name(earlier))} runs, which ends at {until}")
        differing = []
        for entry in self._begun:
            if entry.true_end is None and not entry.is_done_by(self._now):
                self._warnings.append(
                    f"{show(self._name(entry))} is under way in {self._plan.place}, but is not in the table; "
                    "the machine is taken to be free of it."
                )
            if entry.true_end is None or entry.end is None or entry.end == entry.true_end:
                continue
            if (entry.true_end <= self._now) != entry.is_done_by(self._now):
                raise self._error(
                    entry,
                    f"ends at {self._at(entry.end)}, but by the table and the calendar at {self._at(entry.true_end)}, "
                    f"so it is in doubt whether it is done; {self._remedy(entry)}",
                )
            if not self._is_held_up(entry):
                differing.append(entry)
        if differing:
            self._warnings.append(
                f"In {self._plan.place}, some jobs that have begun do not last as long as the table and the calendar "
                f"say: {listing(show(self._name(entry)) for entry in differing)}."
            )

    def _remedy(self, entry: Entry) -> str:
        if not entry.is_done_by(self._now):
            return "give the shifts and downtime that the plan was made with, and the job's whole duration"
        return "mend the plan, or give as --now the last moment up to which it held"

    def _is_held_up(self, entry: Entry) -> bool:
        """Whether a new break, such as a breakdown, explains a later end."""
        if entry.end is None or entry.true_end is None or not self._now < entry.end < entry.true_end:
            return False
        return bool(closed_periods(self._instance, entry.start, entry.end))

    def _check_the_rules(self) -> None:
        instance, jobs = self._instance, self._instance._exact
        pins = jobs.fixed_start or Numbers.absent(len(instance))
        begun = {entry.job: entry for entry in self._begun if entry.job is not None}
        for job, entry in (begun | self._kept).items():
            release, pin = jobs.release_date.at(job), pins.at(job)
            if pin is not None and abs(pin - entry.start) > noise_of(instance, pin):
                raise self._error(entry, f"starts at {self._at(entry.start)}, but its fixed start is {self._at(pin)}")
            # A release that only stands in for a missing one says nothing of the past.
            if release is not None and entry.start < release != instance._machine.available_from:
                raise self._error(
                    entry, f"starts at {self._at(entry.start)}, before its release at {self._at(release)}"
                )
        begun_at = dict.fromkeys(self._done_before, -math.inf) | {job: entry.start for job, entry in begun.items()}
        for earlier, job in [] if instance._precedences is None else instance._precedences.tolist():
            if job in begun and begun_at.get(earlier, math.inf) > begun[job].start:
                raise self._error(begun[job], f"has begun before its predecessor {show(instance.names[earlier])}")
        for entry in self._ahead:
            pin = None if entry.job is None else pins.at(entry.job)
            if pin is not None and pin < self._now:
                raise self._error(entry, f"has not begun by --now, but its fixed start is {self._at(pin)}")

    def _check_what_is_kept(self, left: Instance, jobs: list[int]) -> None:
        free = left._machine.available_from
        for entry in self._kept.values():
            if free is not None and self._now <= entry.start < free:
                raise self._error(entry, f"is frozen, but the machine is not free before {self._at(free)}")
        if (pins := left._exact.fixed_start) is None or not self._kept:
            return
        is_kept, listed = np.isin(jobs, list(self._kept)), np.searchsorted(jobs, list(self._kept))
        starts = in_order(left, replace(pins, numerators=pins.numerators * is_kept, present=is_kept), listed)
        if clash := first_clash(left, starts):
            entry = self._kept[jobs[clash[0]]]
            reason = "it is under way" if entry.start < self._now else "--freeze keeps that start"
            raise self._plan.error(entry.at, f"{clash[1]}, and {reason}")

    def _state(self) -> MachineState:
        instance, free = self._instance, self._now
        state = MachineState(free, self._last_label())
        if self._ahead and not any(entry.start < self._now for entry in self._kept.values()):
            state = self._after_the_setup_in_hand(state, self._ahead[0])
        if instance._machine.available_from is None:
            return state
        return state._replace(free_from=max(state.free_from, instance._machine.available_from))

    def _last_label(self) -> str | None:
        """The family, or else the job, that the plan left the machine set up for."""
        instance, families = self._instance, self._plan.families
        if instance._changeovers is None:
            return None
        if not self._begun:
            return instance._label_of(self._done_before[-1]) if self._done_before else instance.set_up_for
        last = self._begun[-1]
        if last.job is not None:
            return instance._label_of(last.job)
        label = self._name(last) if instance.families is None else families and families[last.at]
        pairs = (*instance._changeovers.given, *instance._changeovers.banned)
        known = list(dict.fromkeys(source for source, _ in pairs if source is not None))
        known = known or list(dict.fromkeys(map(instance._label_of, range(len(instance)))))
        if label and (found := NameIndex(known).find(label)) is not None:
            return known[found]
        if label and instance._changeovers.own is not None:
            return None
        if not any(entry.start < self._now for entry in self._kept.values()):
            self._warnings.append(
                f"The setups after {show(self._name(last))}, the last job to run, are not known, so the machine is "
                "taken to be set up as at first; keep that job in the table, or give --set-up-for."
            )
        return instance.set_up_for

    def _after_the_setup_in_hand(self, state: MachineState, entry: Entry) -> MachineState:
        """A changeover that has begun is finished, unless a pinned job must start before that."""
        if entry.job is None or self._instance._changeovers is None:
            return state
        # A new plan that opens with no setup, where the last job done would call for one, was made during that setup.
        has_none = self._plan.setup_starts is not None and entry.setup_start is None
        if has_none and self._done_before and not self._begun and state.setup_for(self._instance, entry.job):
            self._notes.append(f"The setup for {show(self._name(entry))} was done before the plan began.")
            return state.changed_to(self._instance, entry.job)
        not_before = max((each.end for each in self._begun[-1:] if each.end is not None), default=None)
        after = state.finishing_setup(self._instance, entry.job, entry.start, entry.setup_start, not_before)
        pins = self._instance._exact.fixed_start
        others = () if pins is None else map(pins.at, np.flatnonzero(pins.present).tolist())
        if any(pin is not None and self._now <= pin < after.free_from for pin in others):
            return state
        if after is not state:
            self._notes.append(
                f"The setup for {show(self._name(entry))} has begun, and ends at {self._at(after.free_from)}."
            )
        return after

    def _name(self, entry: Entry) -> str:
        return self._plan.names[entry.at].strip() if entry.job is None else self._instance.names[entry.job]

    def _at(self, time: Fraction) -> object:
        return self._instance._shown_time(time)

    def _error(self, entry: Entry, complaint: str) -> InputError:
        return self._plan.error(entry.at, f"{show(self._name(entry))} {complaint}")
