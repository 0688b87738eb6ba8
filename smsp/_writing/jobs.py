"""An instance as tables: its jobs, and what is known of the machine."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from smsp._choices import FIELDS_SINCE_VERSION_4, MOMENT_FIELDS
from smsp._model.changeovers import Pair
from smsp._model.dates import Calendar
from smsp._model.instance import Instance
from smsp._model.machine import Period
from smsp._model.types import Ints
from smsp._reading.cells.headers import Vocabulary
from smsp._writing.cells import Cell, Table, encodable, number_cells, object_cells, table_of, to_cell
from smsp._writing.predecessors import in_one_cell, written_predecessors


@dataclass(frozen=True)
class MachineTables:
    """What does not fit in the job table. Each part is empty if the instance has no use for it."""

    settings: dict[str, Cell]
    downtime: Table
    roster: Table
    setups: Table

    @classmethod
    def of(cls, instance: Instance) -> MachineTables:
        machine, calendar = instance._machine, instance._calendar
        settings: dict[str, Cell] = {
            "from": None if machine.available_from is None else _cell(machine.available_from, calendar),
            "shifts": machine.shifts or None,
            "holidays": machine.holidays or None,
            "repeats": tuple(series.text for series in machine.repeats) or None,
            # Any date that does not follow the local clock says enough by its offset.
            "time_zone": getattr(calendar.origin.tzinfo, "key", None)
            if calendar and machine.follows_local_clock
            else None,
            "origin": _cell(0, calendar) if calendar and instance._exact.release_date.numerators.min() else None,
            "set_up_for": instance.set_up_for and encodable(instance.set_up_for),
            "setup_after_release": instance.setup_after_release or None,
        }
        pairs: dict[Pair, Cell] = {}
        if (changeovers := instance._changeovers) is not None:
            pairs = {pair: _cell(time) for pair, time in changeovers.given.items()}
            pairs |= dict.fromkeys(changeovers.banned, "X")
        setups = [(last and encodable(last), encodable(then), time) for (last, then), time in pairs.items()]
        return cls(
            {item: value for item, value in settings.items() if value is not None},
            _period_table(machine.downtime, calendar),
            _period_table(machine.roster, calendar),
            table_of(("from", "to", "setup_time"), setups),
        )

    @property
    def in_use(self) -> list[str]:
        return [*self.settings, *(name for name in ("downtime", "roster", "setups") if getattr(self, name))]


def job_table(instance: Instance, *, for_json: bool = False) -> Table:
    """JSON has a key for the unit, and lists of names. Other formats must put both in text."""
    jobs, unit = np.arange(len(instance)), instance.unit
    table: Table = {"job": object_cells(instance.names, jobs)}
    for field, column in vars(instance._exact).items():
        if column is not None:
            header = f"{field} ({unit})" if unit and not for_json and field == "processing_time" else field
            table[header] = number_cells(column, jobs, instance._calendar if field in MOMENT_FIELDS else None)
    if instance.families is not None:
        table["family"] = object_cells(instance.families, jobs)
    if (may_pause := instance.may_pause) is not None:
        table["may_pause"] = may_pause.tolist() if for_json else ["yes" if may else "no" for may in may_pause]
    if (lists := written_predecessors(instance)) is not None:
        table["predecessors"] = lists if for_json else list(map(in_one_cell, lists))
    # In JSON the version tells a field from an extra column, whose header can then stay as it always was.
    later_fields = FIELDS_SINCE_VERSION_4 if for_json and not needs_version_4(instance) else ()
    return with_extra_columns(table, instance, jobs, lambda header: _field_of(header) not in (None, *later_fields))


def needs_version_4(instance: Instance) -> bool:
    has_field = any(getattr(instance._exact, field) is not None for field in FIELDS_SINCE_VERSION_4)
    has_bans = instance._changeovers is not None and bool(instance._changeovers.banned)
    return has_field or has_bans or instance._lags is not None or instance.setup_after_release


def with_extra_columns(table: Table, instance: Instance, jobs: Ints, clashes: Callable[[str], bool]) -> Table:
    for original, cells in instance.extra.items():
        header = encodable(original)
        if clashes(header):
            header = f"input {header}"
        while header in table:
            header = f"input {header}"
        table[header] = object_cells(cells, jobs)
    return table


def _period_table(periods: tuple[Period, ...], calendar: Calendar | None) -> Table:
    return table_of(("start", "end"), [(_cell(start, calendar), _cell(end, calendar)) for start, end in periods])


def _cell(time: Fraction | int, calendar: Calendar | None = None) -> Cell:
    return calendar.date(Fraction(time)) if calendar else to_cell(time)


def _field_of(header: str) -> str | None:
    """That which the reader could take this column for. Our `job` wins over weaker words such as "part"."""
    match = Vocabulary.of_jobs({}).match(header)
    return match.field if match is not None and (match.field != "job" or match.rank == 0) else None
