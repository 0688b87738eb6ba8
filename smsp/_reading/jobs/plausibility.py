"""Warns where a table was read without fault, but its numbers suggest another layout, unit or meaning."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import timedelta

import numpy as np

from smsp._model.instance import Instance
from smsp._model.types import Floats
from smsp._reading.benchmarks.oddities import FEWEST_JOBS, ROW_NUMBERS, best_order, cannot_be_on_time, oddities
from smsp._reading.cells.dates import SERIAL_DAYS
from smsp._reading.cells.headers import parse_header
from smsp._reading.cells.table import Column, Table, as_text
from smsp._reading.cells.values import loosely
from smsp._reading.options import SYMBOLS, Layout, ReadOptions
from smsp._reading.times.clock import Clock

_MOVABLE_FIELDS = ("processing_time", "release_date", "weight", "due_date", "deadline", "earliness_weight", "tail")
# How many cells of -1 suggest that it means "none". One job may well be overdue, but no hard limit can be.
_FEWEST_MARKS = {"release_date": 2, "due_date": 2, "deadline": 1, "fixed_start": 1}
_SAMPLED_JOBS = 2000
_LONGEST_USUAL_JOB = timedelta(days=90)
# Due dates in days beside hours of work come at least this many times too early.
_DAY_IN_HOURS = 6
_UNITS_IN_HEADERS = "if their units differ, put each in its header, as in 'Due (days)'"


class Plausibility:
    def __init__(
        self, instance: Instance, table: Table, columns: Mapping[str, Column], clock: Clock, options: ReadOptions
    ) -> None:
        self._instance, self._table, self._columns = instance, table, columns
        self._clock, self._options = clock, options
        arrays = {
            field: getattr(instance, f"{field}s") for field in columns if field in (*_MOVABLE_FIELDS, *_FEWEST_MARKS)
        }
        self._fields: dict[str, Floats] = {field: values.astype(float) for field, values in arrays.items()}

    def warnings(self) -> list[str]:
        if self._table.is_saved:
            return []
        if marks := list(self._about_minus_one()):
            return marks
        if layout := self._options.parsed_layout:
            found = [self._about_layout(layout)]
        else:
            # A benchmark's format has no units, and its own reader doubts the order.
            found = [] if self._table.exact_headers else [self._about_due_dates() or self._about_durations()]
        return list(filter(None, [*found, self._about_setups()]))

    def _about_minus_one(self) -> Iterator[str]:
        for field, fewest in _FEWEST_MARKS.items():
            if field not in self._fields:
                continue
            opening = 0 if field == "release_date" else self._instance.release_dates.min()
            column, is_past = self._columns[field], self._fields[field] < opening
            cells = [loosely(as_text(column.cells[at]).replace(",", ".")) for at in np.flatnonzero(is_past).tolist()]
            count = cells.count("-1")
            if count >= fewest and 2 * count > sum(cell.startswith("-") for cell in cells):
                remedy = "write 0" if field == "release_date" else "leave those cells empty"
                yield (
                    f"{self._table.title(column)} has -1 for {count:,} of {len(is_past):,} jobs, which is read as a "
                    f"time that has passed; if it means none, {remedy}."
                )

    def _about_layout(self, layout: Layout) -> str | None:
        movable = self._fields.keys() & _MOVABLE_FIELDS
        named = {field: self._fields[field][:_SAMPLED_JOBS] for field in layout.fields if field in movable}
        seen = min(_SAMPLED_JOBS / len(self._instance), 1)
        if "processing_time" not in named or not (found := sorted(oddities(named, seen), key=lambda odd: odd.is_weak)):
            return None
        has_gaps = any(np.isnan(values).any() for values in named.values())
        order = None if has_gaps else best_order(named, seen)
        if order is None and found[0].is_weak:
            return None
        if found[0].reason == ROW_NUMBERS:
            return f"With --layout {_spelt(layout)}, {ROW_NUMBERS}; if that column numbers the jobs, name it job."
        moved = dict(zip(named, order or named, strict=True))
        better = _spelt(Layout(tuple(moved.get(field, field) for field in layout.fields), layout.by_field))
        advice = f"--layout {better} fits the numbers better" if order else "check the order of the columns"
        return f"With --layout {_spelt(layout)}, {found[0].reason}; {advice}."

    def _about_due_dates(self) -> str | None:
        field = next((field for field in ("due_date", "deadline") if field in self._fields), None)
        if field is None or np.isnan(dues := self._fields[field]).all():
            return None
        table, column, work = self._table, self._columns[field], self._columns["processing_time"]
        durations, releases = self._fields["processing_time"], self._instance.release_dates.astype(float)
        is_dated, end = self._clock.calendar is not None, releases.max() + durations.sum()
        if not is_dated and not parse_header(column.header).unit:
            are_days = all(int(pick(dues)) in SERIAL_DAYS for pick in (np.nanmin, np.nanmax))
            if are_days and self._clock.unit in ("minutes", "hours", "days") and 10 * end < np.nanmin(dues):
                return (
                    f"{table.title(column)} is read as {self._clock.unit}, so no job can be late; "
                    "if it holds a spreadsheet's dates, say when work starts with --from."
                )
        given = dues[dues > 0]
        if len(given) < FEWEST_JOBS:
            return None
        # Only where a unit is assumed may a crowded plan be taken as a sign.
        is_assumed = self._options.unit if is_dated else self._clock.unit and not parse_header(column.header).unit
        if cannot_be_on_time(durations, releases, dues):
            reason = "most jobs are due long before they can end"
        elif not is_dated and (given < releases[dues > 0]).mean() > 0.75:
            reason = "most jobs are due before their release"
        elif is_assumed and not (dues <= 0).any() and _DAY_IN_HOURS * (given.max() - releases.min()) < durations.sum():
            reason = "all jobs are due long before most of the work can be done"
        else:
            return None
        advice = f"check that the durations are in {self._clock.unit}" if is_dated else _UNITS_IN_HEADERS
        return f"Going by {table.title(work)} and {table.title(column)}, {reason}; {advice}."

    def _about_durations(self) -> str | None:
        calendar, usual = self._clock.calendar, float(np.median(self._fields["processing_time"]))
        if calendar is None or not self._options.unit or usual <= _LONGEST_USUAL_JOB / calendar.unit:
            return None
        return f"With --unit {self._options.unit}, most jobs take over {_LONGEST_USUAL_JOB.days} days; check the unit."

    def _about_setups(self) -> str | None:
        instance, unit = self._instance, self._clock.unit
        if instance._changeovers is None or self._clock.setups_have_unit or unit not in ("hours", "days", "weeks"):
            return None
        if self._options.setups is not None and self._options.setups is self._table.settings.get("setups"):
            return None
        own = instance.setup_times
        times = np.array(list((instance.setups or {}).values()), dtype=float) if own is None else own.astype(float)
        times = times[np.isfinite(times)]
        if not (times > 0).any():
            return None
        usual, durations = float(np.median(times[times > 0])), self._fields["processing_time"]
        if usual < max(15, 4 * np.median(durations), durations.max()):
            return None
        return (
            f"The setups have no unit, so they are in {unit} like the durations, and most take {usual:g} {unit} or "
            "more; give their unit as in the header 'Setup (min)' or the value '30 min'."
        )


def _spelt(layout: Layout) -> str:
    symbols = {field: symbol for symbol, field in SYMBOLS.items()}
    return ("/" if layout.by_field else ",").join(symbols.get(field, field) or "-" for field in layout.fields)
