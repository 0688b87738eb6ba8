"""A set of jobs in the user's own units."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from smsp._errors import InputError, JobError
from smsp._model.changeovers import NEEDS_SETUPS, Changeovers, Pair
from smsp._model.columns import (
    Column,
    amounts,
    entries,
    if_given,
    job_names,
    not_negative,
    one_or_each,
    require_length,
    required,
    yes_or_no,
)
from smsp._model.dates import Calendar
from smsp._model.dating import Dating, reusable
from smsp._model.lags import lag_beside_name, lags_by_pair, lags_of_pairs
from smsp._model.machine import Machine
from smsp._model.numbers import Numbers, exact_column, plain, plain_list
from smsp._model.precedence import parse_predecessors, with_ancestors
from smsp._model.provenance import Provenance
from smsp._model.repeats import Series
from smsp._model.types import Flags, Floats, Ints, Number

__all__ = ["MAX_JOBS", "Calendar", "Instance"]

MAX_JOBS = 5_000_000


@dataclass(frozen=True, eq=False)
class ExactJobs:
    """The columns of an instance, without rounding."""

    processing_time: Numbers
    release_date: Numbers
    weight: Numbers
    due_date: Numbers | None
    deadline: Numbers | None
    earliness_weight: Numbers | None
    tail: Numbers | None
    fixed_start: Numbers | None
    setup_time: Numbers | None
    skip_cost: Numbers | None
    due_from: Numbers | None
    lag: Numbers | None
    # When the lags end that follow predecessors which are done, and so no longer among the jobs.
    lag_end: Numbers | None

    @property
    def time_denominator(self) -> int:
        moments = (self.release_date, self.due_date, self.deadline, self.fixed_start, self.due_from, self.lag_end)
        times = (self.processing_time, self.tail, self.setup_time, self.lag, *moments)
        return math.lcm(*(column.denominator for column in times if column is not None))

    @property
    def weight_denominator(self) -> int:
        return math.lcm(self.weight.denominator, self.earliness_weight.denominator if self.earliness_weight else 1)


class Instance:
    """Jobs for one machine. Immutable, and validated when it is made.

    docs/api.md describes the arguments. Release dates default to 0 and weights to 1. A due date is soft and a
    deadline is hard; both apply to a job's end, and None means that the job has none. `extra` holds further columns,
    which are copied to saved schedules. `notes` tell how a file was read, and `warnings` what was in doubt.
    """

    def __init__(
        self,
        processing_times: Column,
        release_dates: Column | None = None,
        weights: Column | None = None,
        *,
        due_dates: Column | None = None,
        deadlines: Column | None = None,
        earliness_weights: Column | None = None,
        tails: Column | None = None,
        fixed_starts: Column | None = None,
        predecessors: Iterable[Any] | None = None,
        lag: Column | float | Fraction | timedelta | None = None,
        lags: Mapping[Any, Any] | Column | None = None,
        due_from: Column | None = None,
        skip_costs: Column | None = None,
        may_pause: Iterable[Any] | bool | None = None,
        families: Iterable[object] | None = None,
        setup_times: Column | float | Fraction | timedelta | None = None,
        setups: Mapping[Any, Any] | None = None,
        set_up_for: object = None,
        setup_after_release: bool = False,
        available_from: float | Fraction | date | str | None = None,
        downtime: Iterable[Any] | None = None,
        shifts: Iterable[str] | None = None,
        roster: Iterable[Any] | None = None,
        holidays: Iterable[str] | None = None,
        unit: str | None = None,
        names: Iterable[object] | None = None,
        name: str = "",
        extra: Mapping[str, Sequence[object]] | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        _calendar: Calendar | None = None,
        _provenance: Provenance | None = None,
        _repeats: Iterable[Series] = (),
        _lag_ends: Numbers | None = None,
    ) -> None:
        processing_times, release_dates, tails = map(reusable, (processing_times, release_dates, tails))
        limits = [reusable(column) for column in (due_dates, deadlines, fixed_starts, due_from)]
        dating = Dating(unit, processing_times, release_dates, available_from, *limits)
        release_dates, tails = dating.moments(release_dates, available_from), dating.lengths(tails)
        due_dates, deadlines, fixed_starts, due_from = map(dating.moments, limits)
        durations = exact_column(dating.lengths(processing_times), "processing_time")
        count = len(durations)
        if not 0 < count <= MAX_JOBS:
            raise InputError(
                f"{count:,} jobs are more than the limit of {MAX_JOBS:,}" if count else "there are no jobs"
            )
        if release_dates is None:
            release_dates = Numbers.whole(np.zeros(count, dtype=np.int64))
        if weights is None:
            weights = Numbers.whole(np.ones(count, dtype=np.int64))
        if lag is None and not isinstance(lags, Mapping):
            lag, lags = lags, None
        setup_times, lag = (dating.lengths(one_or_each(lengths, count)) for lengths in (setup_times, lag))
        self._exact = ExactJobs(
            not_negative(required(durations, "processing_time", count), "processing_time"),
            required(release_dates, "release_date", count),
            not_negative(required(weights, "weight", count), "weight"),
            if_given(due_dates, "due_date", count),
            if_given(deadlines, "deadline", count),
            None
            if earliness_weights is None
            else not_negative(required(earliness_weights, "earliness_weight", count), "earliness_weight"),
            amounts(tails, "tail", count),
            if_given(fixed_starts, "fixed_start", count),
            amounts(setup_times, "setup_time", count),
            amounts(skip_costs, "skip_cost", count),
            if_given(due_from, "due_from", count),
            amounts(lag, "lag", count),
            _lag_ends,
        )
        self._names = job_names(names, count)
        self._name = name
        self._extra = {str(header): tuple(cells) for header, cells in (extra or {}).items()}
        for header, cells in self._extra.items():
            require_length(len(cells), f"extra column {header!r}", count)
        self._notes, self._warnings = tuple(notes), tuple(warnings)
        self._calendar, self._provenance = _calendar or dating.calendar, _provenance or Provenance()
        self._machine = Machine.parse(
            *(dating.moment(available_from), dating.periods(downtime), shifts, dating.periods(roster), holidays),
            repeats=tuple(_repeats),
            calendar=self._calendar,
        )
        if self._machine.roster or self._machine.repeats:
            self._machine = replace(self._machine, opening=self._free_from)
        self._may_pause = None if may_pause is None else yes_or_no(may_pause, "may_pause", count)
        self._precedences, self._lags = self._parse_precedences(predecessors, lags, dating)
        self._families = None if families is None else tuple(map(_text, entries(families, "families", count)))
        self._set_up_for = _text(set_up_for)
        self._changeovers = self._parse_setups(dating.lengths(setups))
        if self._exact.fixed_start is not None and self._under_way.any():
            self._accept_under_way(self._exact.fixed_start)
        self._setup_after_release = self._check_setup_after_release(setup_after_release)
        self._check_shifts()
        self._check_due_windows()

    def _parse_precedences(
        self, predecessors: object, lags: object, dating: Dating
    ) -> tuple[Ints | None, Numbers | None]:
        pairs, own = None, dict[tuple[int, int], Fraction]()
        if predecessors is not None:
            pairs, own = parse_predecessors(predecessors, self._names, partial(lag_beside_name, dating))
        if lags is not None:
            if not isinstance(lags, Mapping):
                raise InputError("beside lag, lags must map pairs (predecessor, job) to times")
            own |= lags_of_pairs(dating.lengths(lags), self._names, pairs)
        return pairs, lags_by_pair(pairs, self._exact.lag, own)

    def _check_setup_after_release(self, is_asked: object) -> bool:
        if not isinstance(is_asked, bool | np.bool_):
            raise InputError(f"setup_after_release must be True or False, not {is_asked!r}")
        if is_asked and self._changeovers is None:
            raise InputError(f"--setup-after-release {NEEDS_SETUPS}")
        return bool(is_asked)

    def _check_due_windows(self) -> None:
        opens, closes = self._exact.due_from, self._exact.due_date
        if opens is None or not opens.present.any():
            return
        if closes is None:
            raise InputError("due_from opens a window that a due date closes, but there are no due dates")
        ticks = math.lcm(opens.denominator, closes.denominator)
        if (is_empty := opens.present & closes.present & (opens.addable(ticks) > closes.addable(ticks))).any():
            job = int(is_empty.argmax())
            first, last = (
                self._shown_time(Fraction(int(edge.numerators[job]), edge.denominator)) for edge in (opens, closes)
            )
            raise JobError("due_from", job, f"is {first}, after the due date {last}: the window closes before it opens")

    def _shown_time(self, time: Fraction) -> Number | datetime:
        return self._calendar.date(time) if self._calendar else plain(time)

    def _accept_under_way(self, pins: Numbers) -> None:
        """A job that has begun has had its release, and the first one its setup."""
        release, jobs = self._exact.release_date, np.flatnonzero(self._under_way)
        ticks = math.lcm(release.denominator, pins.denominator)
        if (is_early := self._under_way & (pins.over(ticks) < release.over(ticks))).any():
            release = Numbers.fitted(np.where(is_early, pins.over(ticks), release.over(ticks)), ticks, release.present)
            self._exact = replace(self._exact, release_date=release)
        if self._changeovers is not None:
            self._changeovers = self._changeovers.done_for(jobs[pins.numerators[jobs].argmin()])

    def _label_of(self, job: int) -> str:
        """What its setups go by."""
        return self._names[job] if self._families is None else str(self._families[job])

    def _parse_setups(self, setups: Mapping[Any, Any] | None) -> Changeovers | None:
        own = self._exact.setup_time
        if own is None and setups is None:
            if self._set_up_for is not None:
                raise InputError(f"the machine is set up for {self._set_up_for!r}, but there are no setup times")
            return None
        if own is not None and setups is not None:
            raise InputError("there are setup times for each job and also setups between pairs; give only one of them")
        labels, kind = self._names, "job"
        if self._families is not None:
            if None in self._families:
                raise JobError("family", self._families.index(None), "is missing, but the setups go by family")
            labels, kind = tuple(map(str, self._families)), "family"
        if own is None:
            return Changeovers.of_pairs(labels, kind, setups, self._set_up_for)
        return Changeovers.of_jobs(labels, kind, own, self._set_up_for)

    def _check_shifts(self) -> None:
        durations = self._exact.processing_time
        if self._may_pause is None or (longest := self._machine.longest_shift) is None:
            return
        too_long = ~self._may_pause & (durations.numerators > math.floor(longest * durations.denominator))
        if too_long.any():
            job = int(too_long.argmax())
            raise JobError(
                "processing_time",
                job,
                f"is {durations.to_array()[job]:g} and {self._names[job]!r} may not pause, so it fits in no shift: "
                f"the longest lasts {plain(longest):g}",
            )

    def _remembering(self, **provenance: Any) -> Instance:
        twin = copy(self)
        twin._provenance = self._provenance._replace(**provenance)
        return twin

    @property
    def _ticks(self) -> int:
        """A denominator for all the times."""
        setups = self._changeovers.denominator if self._changeovers else 1
        lags = 1 if self._lags is None else self._lags.denominator
        return math.lcm(self._exact.time_denominator, self._machine.denominator, setups, lags, self._provenance.ticks)

    @property
    def _forbidden(self) -> Flags | None:
        """As the setups of `Changeovers.by_kind`."""
        return None if self._changeovers is None else self._changeovers.forbidden_by_kind

    @cached_property
    def _has_skip_cost(self) -> Flags:
        """By job. One that is under way can no longer be left out."""
        costs = self._exact.skip_cost
        return np.zeros(len(self), dtype=bool) if costs is None else costs.present & ~self._under_way

    @cached_property
    def _is_optional(self) -> Flags:
        """By job: whether it has a skip cost, and so has all that follows it."""
        if not self._has_skip_cost.any():
            return self._has_skip_cost
        return ~with_ancestors(self._precedences, ~self._has_skip_cost)

    @cached_property
    def _under_way(self) -> Flags:
        """By job: whether it is pinned before the machine is free."""
        pins, free = self._exact.fixed_start, self._machine.available_from
        if pins is None or free is None:
            return np.zeros(len(self), dtype=bool)
        return np.asarray(pins.present & (pins.numerators < math.ceil(free * pins.denominator)), dtype=bool)

    @property
    def _free_from(self) -> Fraction:
        """Nothing, not even a setup, starts before this."""
        if (pins := self._exact.fixed_start) is not None and self._under_way.any():
            return Fraction(int(pins.numerators[self._under_way].min()), pins.denominator)
        if self._machine.available_from is not None:
            return self._machine.available_from
        first = Fraction(int(self._exact.release_date.numerators.min()), self._exact.release_date.denominator)
        return first if self._calendar else min(first, Fraction(0))

    @property
    def processing_times(self) -> Ints | Floats:
        return self._exact.processing_time.to_array()

    @property
    def release_dates(self) -> Ints | Floats:
        return self._exact.release_date.to_array()

    @property
    def weights(self) -> Ints | Floats:
        return self._exact.weight.to_array()

    @property
    def due_dates(self) -> Ints | Floats | None:
        return _optional_array(self._exact.due_date)

    @property
    def deadlines(self) -> Ints | Floats | None:
        return _optional_array(self._exact.deadline)

    @property
    def earliness_weights(self) -> Ints | Floats | None:
        return _optional_array(self._exact.earliness_weight)

    @property
    def tails(self) -> Ints | Floats | None:
        return _optional_array(self._exact.tail)

    @property
    def fixed_starts(self) -> Ints | Floats | None:
        return _optional_array(self._exact.fixed_start)

    @property
    def predecessors(self) -> tuple[tuple[str, ...], ...] | None:
        if self._precedences is None:
            return None
        listed: list[list[str]] = [[] for _ in self._names]
        for earlier, job in self._precedences.tolist():
            listed[job].append(self._names[earlier])
        return tuple(map(tuple, listed))

    @property
    def lag(self) -> Ints | Floats | None:
        return _optional_array(self._exact.lag)

    @property
    def lags(self) -> dict[tuple[str, str], Number] | None:
        """Of every pair of a predecessor and a job, however they were given. None if no job has any."""
        if self._precedences is None or (self._lags is None and self._exact.lag is None):
            return None
        lags = self._lags or Numbers.absent(len(self._precedences))
        pairs = [(self._names[earlier], self._names[job]) for earlier, job in self._precedences.tolist()]
        return dict(zip(pairs, plain_list(lags.numerators, lags.denominator), strict=True))

    @property
    def due_from(self) -> Ints | Floats | None:
        return _optional_array(self._exact.due_from)

    @property
    def skip_costs(self) -> Ints | Floats | None:
        return _optional_array(self._exact.skip_cost)

    @property
    def may_pause(self) -> Flags | None:
        return None if self._may_pause is None else self._may_pause.copy()

    @property
    def families(self) -> tuple[str | None, ...] | None:
        return self._families

    @property
    def setup_times(self) -> Ints | Floats | None:
        return _optional_array(self._exact.setup_time)

    @property
    def setups(self) -> dict[Pair, Number] | None:
        if self._changeovers is None or self._changeovers.matrix is None:
            return None
        times = {pair: plain(time) for pair, time in self._changeovers.given.items()}
        return times | dict.fromkeys(self._changeovers.banned, math.inf)

    @property
    def setup_after_release(self) -> bool:
        return self._setup_after_release

    @property
    def set_up_for(self) -> str | None:
        return self._set_up_for

    @property
    def available_from(self) -> Number | None:
        return None if self._machine.available_from is None else plain(self._machine.available_from)

    @property
    def downtime(self) -> tuple[tuple[Number, Number], ...]:
        return tuple((plain(start), plain(end)) for start, end in self._machine.downtime)

    @property
    def shifts(self) -> tuple[str, ...]:
        return self._machine.shifts

    @property
    def roster(self) -> tuple[tuple[Number, Number], ...]:
        return tuple((plain(start), plain(end)) for start, end in self._machine.roster)

    @property
    def holidays(self) -> tuple[str, ...]:
        return self._machine.holidays

    @property
    def unit(self) -> str | None:
        return self._calendar.unit_name if self._calendar else None

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def name(self) -> str:
        return self._name

    @property
    def extra(self) -> dict[str, tuple[object, ...]]:
        return dict(self._extra)

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._warnings

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Instance {self._name!r} with {len(self)} jobs>" if self._name else f"<Instance with {len(self)} jobs>"

    def __eq__(self, other: object) -> bool:
        """Equal instances have the same job names, numbers, dates and constraints."""
        if not isinstance(other, Instance):
            return NotImplemented
        pairs = zip(vars(self._exact).values(), vars(other._exact).values(), strict=True)
        return self._facts() == other._facts() and all(
            ours is theirs if ours is None or theirs is None else ours.same_as(theirs) for ours, theirs in pairs
        )

    def __hash__(self) -> int:
        return hash(self._names)

    def _facts(self) -> tuple[object, ...]:
        whole = [] if self._may_pause is None else np.flatnonzero(~self._may_pause).tolist()
        changes = self._changeovers and (self._changeovers.given, set(self._changeovers.banned))
        setups = self._families, self._set_up_for, changes, self._setup_after_release
        machine = self._machine, [series.text for series in self._machine.repeats]
        return self._names, self._calendar, machine, whole, self.predecessors, self.lags, setups


def _optional_array(column: Numbers | None) -> Ints | Floats | None:
    return None if column is None else column.to_array()


def _text(value: object) -> str | None:
    return None if value is None else str(value)
