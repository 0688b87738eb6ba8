"""Reads what a table and the options say of the machine: its breaks and its setups."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from smsp._errors import InputError
from smsp._model.shifts import doubtful_hours
from smsp._reading.cells.names import NameIndex, default_names, texts
from smsp._reading.cells.table import CellError, Column, Table, as_text, listing, show
from smsp._reading.cells.values import is_placeholder, loosely, without_decimals, yes_or_no
from smsp._reading.files.side_files import grids_of
from smsp._reading.jobs.fields import choose, ignored_columns
from smsp._reading.options import ReadOptions, texts_of
from smsp._reading.tables.where import RowFilter
from smsp._reading.times.clock import Clock


def machine_keywords(
    table: Table,
    columns: Mapping[str, Column],
    names: list[str] | None,
    clock: Clock,
    options: ReadOptions,
    where: RowFilter,
) -> dict[str, Any]:
    """Keyword arguments for `Instance`."""
    keywords = _calendar_keywords(table, clock, options, where)
    if "may_pause" in columns:
        keywords["may_pause"] = _may_pause(table, columns["may_pause"], not options.no_pause, bool(keywords))
    elif options.no_pause:
        keywords["may_pause"] = [False] * len(table.positions)
    families = _families(table, columns["family"]) if "family" in columns else None
    keywords["families"] = families and [family or None for family in families]
    has_setups = options.setups is not None or options.setup_time is not None or "setup_time" in columns
    if not has_setups:
        options.refuse(f"{table.place}, which has no setups", "set_up_for", "setup_after_release")
        return keywords
    if options.setup_after_release is not None:
        keywords["setup_after_release"] = options.setup_after_release
    if families is not None:
        if "" in families:
            raise table.error(
                columns["family"], families.index(""), "the family is missing, but the setups go by family"
            )
        _doubt_spellings(table, families)
    in_use = list(dict.fromkeys(families)) if families else names or default_names(table)
    if options.set_up_for is not None:
        found = NameIndex(in_use).find(options.set_up_for)
        keywords["set_up_for"] = as_text(options.set_up_for).strip() if found is None else in_use[found]
    if options.setups is not None:
        if "setup_time" in columns:
            raise InputError(
                f"{table.place} has setup times in {table.title(columns['setup_time'])}; "
                "to use --setups instead, give --column setup_time="
            )
        options.refuse("--setups", "setup_time")
        keywords["setups"] = _setups(table, columns, in_use, clock, options, where)
    return keywords


def _calendar_keywords(table: Table, clock: Clock, options: ReadOptions, where: RowFilter) -> dict[str, Any]:
    keywords: dict[str, Any] = {}
    for name in ("shifts", "holidays"):
        if texts := texts_of(getattr(options, name), f"--{name}"):
            if clock.calendar is None:
                raise InputError(
                    f"{table.place} has no dates, which --{name} needs; give the first as in --from '2026-05-04 08:00'"
                )
            keywords[name] = texts
    shifts = keywords.get("shifts", [])
    if shifts != table.settings.get("shifts") and (spans := doubtful_hours(shifts)):
        table.warnings.append(
            f"--shifts reads {listing(spans)} on a clock of 24 hours; for the afternoon write 5pm or 17:00, "
            "and for the night 05:00."
        )
    if options.roster:
        from smsp._reading.machine.rosters import read_roster

        rosters = [options.roster] if options.roster is table.settings.get("roster") else options.roster
        keywords["roster"] = [shift for given in rosters for shift in read_roster(given, table, clock, options, where)]
    if options.downtime is not None:
        from smsp._reading.machine.downtime import read_downtime

        keywords["downtime"], keywords["_repeats"] = read_downtime(table, clock, options, where)
    if options.repeats is not None and clock.calendar:
        from smsp._reading.machine.ical import saved_series

        keywords["_repeats"] = saved_series(options.repeats, table.place, clock.calendar) + keywords.get("_repeats", [])
    return keywords


def _families(table: Table, column: Column) -> list[str]:
    names = texts(table, column)
    if table.verbatim:
        return names
    whole = {name: without_decimals(name.replace(",", ".")) for name in set(names)}
    return [whole[name] if whole[name].isdecimal() else name for name in names]


def _may_pause(table: Table, column: Column, default: bool, has_breaks: bool) -> list[bool]:
    def parse(cell: object) -> bool:
        if (answer := default if is_placeholder(cell) else yes_or_no(cell)) is None:
            raise CellError("is neither yes nor no")
        return answer

    answers = table.convert(column, parse)
    if default and has_breaks and None in answers and False not in answers:
        table.warnings.append(f"An empty cell under {table.title(column)} also means yes; --no-pause makes it no.")
    return [default if answer is None else answer for answer in answers]


def _doubt_spellings(table: Table, families: list[str]) -> None:
    spellings: dict[str, str] = {}
    for family in dict.fromkeys(families):
        if (other := spellings.setdefault(loosely(family), family)) != family:
            table.warnings.append(
                f"{show(other)} and {show(family)} are two families; if they are one, spell it one way."
            )
            break


def _setups(
    table: Table, columns: Mapping[str, Column], in_use: list[str], clock: Clock, options: ReadOptions, where: RowFilter
) -> Any:
    from smsp._reading.machine.setup_tables import NO_WORDS
    from smsp._reading.machine.setups import SetupReader

    grids = grids_of(options.setups, "--setups", NO_WORDS, options)
    try:
        return SetupReader(grids, in_use, "family" not in columns, options, where).read(clock, table)
    except InputError as error:
        seen = NameIndex(list({as_text(cell) for grid in grids for row in grid.rows for cell in row[:2]}))
        for column in [*ignored_columns(table, columns), *filter(None, [columns.get("job")])]:
            if not seen.count(in_use) and column.header.strip() and all(map(seen.has, column.cells)):
                advice = f"to take the families from {table.title(column)}, give {choose('family', column.header)}"
                raise InputError(f"{error}; {advice}") from None
        raise
