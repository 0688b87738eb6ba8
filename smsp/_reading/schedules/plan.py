"""Reads somebody's schedule: job names in order, perhaps with start and end times."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.plan import Plan
from smsp._model.result import Result, Verdict
from smsp._model.types import is_sequence
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.numerals import NumberReader
from smsp._reading.cells.table import Column, Table, is_blank, listing, show
from smsp._reading.files.delimited import split_text, unguard
from smsp._reading.files.records import data_table
from smsp._reading.files.source import Source, open_source
from smsp._reading.options import ReadOptions
from smsp._reading.schedules.absent import Absent, skipped_rows
from smsp._reading.schedules.columns import by_content, by_header, candidates, holds_durations
from smsp._reading.schedules.order import about_order, positions_in
from smsp._reading.schedules.times import read_times
from smsp._reading.tables.layout import to_table
from smsp._reading.tables.totals import is_total_label
from smsp._reading.tables.where import RowFilter

_NAME_SEPARATORS = re.compile(r"\s*(?:->|→|>)\s*|\s+-\s+")


def read_plan(schedule: Any, instance: Instance) -> Plan:
    source = open_source(_as_data(schedule), ReadOptions())
    known = NameIndex(instance.names)
    vocabulary = Vocabulary.of_schedules(known.has)
    table, absent = _table(source, vocabulary, known, instance.name)
    if not table.positions:
        if not (absent.skipped or (_is_empty(source.content) and instance._has_skip_cost.all())):
            raise InputError(f"{table.place} holds no schedule")
        return absent.added_to(Plan(table.place, [], [], [], starts=[]), instance, known)
    table = _without_totals(table, known)
    columns = by_header(table, vocabulary, known) if table.has_header else by_content(table, known)
    if instance._provenance.conditions and table.has_header:
        table = _kept_by(RowFilter(instance._provenance.conditions), table, columns, known)
        columns = by_header(table, vocabulary, known)
    if "start" in columns and holds_durations(columns["start"], columns["job"].texts, known, instance):
        del columns["start"]
    if skipped := set(skipped_rows(table, columns, instance, known)):
        absent = absent._replace(skipped=[*absent.skipped, *map(columns["job"].texts.__getitem__, skipped)])
        running = table.only([at for at in range(len(table.positions)) if at not in skipped])
        columns = {field: running.columns[table.columns.index(column)] for field, column in columns.items()}
        table = running
    plan = _entries(table, columns, instance, known) if table.positions else Plan(table.place, [], [], [], starts=[])
    return absent.added_to(replace(plan, notes=[*source.notes, *table.notes]), instance, known)


def _entries(table: Table, columns: Mapping[str, Column], instance: Instance, known: NameIndex) -> Plan:
    names, vocabulary = columns["job"].texts, Vocabulary.of_schedules(known.has)
    numbers = NumberReader(table, list(columns.values())[1:], None, "write it without a mark or with a fourth decimal")
    times = read_times(table, {f: columns[f] for f in ("start", "end") if f in columns}, numbers, instance)
    if not times:
        ignored = [table.title(column) for column in table.columns if column not in columns.values()]
        table.notes.append(
            "The schedule gives no times, so it is an order, and each job starts at the best time for that order."
            + (f" Columns ignored: {listing(ignored)}." if ignored else "")
        )
    jobs = _find_jobs(names, known, table.notes)
    rows = (
        list(map(table.entry_at, table.positions)) if len(table.positions) == len(names) else ["the order"] * len(names)
    )
    plan = Plan(table.place, names, jobs, rows, times.get("start"), times.get("end"))
    plan = _with_setups(plan, table, numbers, instance)
    if "position" not in columns:
        return plan
    if not times:
        return plan.only(_sorted_by(table, columns["position"], numbers))
    # A planner may have added a second column of positions beside that of a saved plan.
    others = (column for _, column in candidates(table, vocabulary).get("position", []) if column is not columns["job"])
    added = [column for column in others if column.header.strip() not in instance.extra]
    return _with_positions(plan, table, dict.fromkeys([columns["position"], *added]), instance)


def _as_data(schedule: Any) -> Any:
    if not isinstance(schedule, Result | Verdict):
        return schedule
    if isinstance(schedule, Result) and not schedule._has_schedule:
        raise InputError(f"the result holds no schedule: its status is {schedule.status}")
    changes = schedule.changes and {"done": list(schedule.changes.done), "done_ends": schedule.changes.done_ends}
    return {"schedule": _records(schedule), "skipped": list(schedule.skipped), "changes": changes or {}}


def _records(schedule: Result | Verdict) -> Any:
    jobs = schedule.instance if isinstance(schedule, Result) else None
    if jobs is None or jobs.families is None or jobs._changeovers is None:
        return schedule.schedule
    families = dict(zip(jobs.names, jobs.families, strict=True))
    return [
        {"job": job, "start": start, "end": end, "family": families[job]} for job, start, end, *_ in schedule.schedule
    ]


def _with_setups(plan: Plan, table: Table, numbers: NumberReader, instance: Instance) -> Plan:
    """What a plan says of its setups matters only for the state in which it leaves the machine."""
    if instance._changeovers is None or not plan.has_times:
        return plan
    for column in table.columns:
        if column.header == "setup_start" and column.is_empty:
            plan = replace(plan, setup_starts=[None] * len(plan.names))
        elif column.header == "setup_start":
            with suppress(InputError):
                plan = replace(plan, setup_starts=read_times(table, {"start": column}, numbers, instance)["start"])
        elif (match := Vocabulary.of_jobs({}).match(column.header)) and match.field == "family":
            plan = replace(plan, families=column.texts)
    return plan


def _with_positions(plan: Plan, table: Table, columns: Iterable[Column], instance: Instance) -> Plan:
    """Sorts the entries by the first column that holds positions, and warns of each that the times contradict."""
    found = {column: numbers for column in columns if (numbers := positions_in(table, column, plan.jobs, instance))}
    if not found:
        return plan
    times = plan.starts or plan.ends or []
    warnings = [text for column in found for text in about_order(table, column, found[column], plan.names, times)]
    return replace(plan.only(sorted(range(len(times)), key=next(iter(found.values())).__getitem__)), warnings=warnings)


def _kept_by(where: RowFilter, table: Table, columns: Mapping[str, Column], known: NameIndex) -> Table:
    """Leaves out the rows of other machines, but no job of the instance, whose value may have changed since."""
    kept = set(where.side_rows(table, [c for c in table.columns if c is columns["job"] or c not in columns.values()]))
    jobs = list(map(known.find, columns["job"].cells))
    lost = set(jobs) - {None, *(jobs[at] for at in kept)}
    entries = [at for at, job in enumerate(jobs) if at in kept or job in lost]
    if not entries:
        raise InputError(f"{table.place}: --where leaves no row of the schedule")
    return table.only(entries)


def _without_totals(table: Table, known: NameIndex) -> Table:
    if not table.has_header or table.verbatim:
        return table
    rows = zip(*(column.cells for column in table.columns), strict=True)
    labels = max(table.columns, key=lambda column: known.count(column.cells[:100])).cells
    totals = {
        table.positions[at]: row
        for at, (label, row) in enumerate(zip(labels, rows, strict=True))
        if known.find(label) is None and any(map(is_total_label, row)) and (is_blank(label) or is_total_label(label))
    }
    if not totals or len(totals) == len(labels):
        return table
    table.notes.append(f"Skipped as a total: {table.name_rows(totals)}.")
    return table.only([at for at, position in enumerate(table.positions) if position not in totals])


def _find_jobs(names: list[str], known: NameIndex, notes: list[str]) -> list[int | None]:
    jobs = [known.find(name) for name in names]
    for first in (0, 1) if all(job is None for job in jobs) else ():
        if sorted(name.strip() for name in names) == sorted(map(str, range(first, first + len(known)))):
            notes.append(f"The schedule's numbers are taken as places in the job table, counted from {first}.")
            return [int(name) - first for name in names]
    return jobs


def _table(source: Source, vocabulary: Vocabulary, known: NameIndex, instance_name: str) -> tuple[Table, Absent]:
    """The entries, and the jobs that a saved plan has as done or skipped."""
    place, content = source.place, source.content
    if source.kind == "workbook":
        from smsp._reading.files.workbook import read_grids, sheet_tables

        grids = read_grids(content, place, None)
        absent = Absent.in_sheet(grids["Changes"].rows if "Changes" in grids else [])
        # Of several, the first that has start times.
        sheets = sheet_tables(grids, vocabulary).values()
        return max(sheets, key=lambda sheet: "start" in candidates(sheet, vocabulary)), absent
    if source.kind == "text":
        listed = _listed_names(content, place, known)
        return listed or to_table(split_text(content, place, vocabulary), vocabulary), Absent()
    if (
        isinstance(content, list)
        and content
        and all(isinstance(e, Mapping) and "status" in e and "instance" in e for e in content)
    ):
        ours = [entry for entry in content if entry["instance"] == instance_name]
        if len(ours) != 1:
            raise InputError(f"{place} holds {len(content)} results, and {len(ours)} are for {show(instance_name)}")
        content = ours[0]
    absent = Absent.in_data(content)
    if isinstance(content, dict) and _is_empty(content.get("schedule", content)):
        return Table(place, [], []), absent
    if (
        hasattr(content, "iloc")
        and not hasattr(content, "columns")
        and known.count(list(content)) < known.count(list(content.index))
    ):
        content = content.to_dict()
    if isinstance(content, Mapping):
        wrapped = [content[key] for key in ("schedule", "starts", "order", "sequence") if key in content]
        if wrapped and "format" not in content and isinstance(wrapped[0], Mapping):
            content = wrapped[0]
        if not any(is_sequence(value) or isinstance(value, Mapping) for value in content.values()):
            content = {"job": list(content), "start": list(content.values())}
        elif all(map(is_sequence, content.values())) and known.count(list(content)) > len(content) / 2:
            content = [[name, *times] for name, times in content.items()]
    return data_table(content, place, vocabulary, "schedule"), absent


def _is_empty(data: object) -> bool:
    return isinstance(data, list | tuple | dict) and not data


def _listed_names(text: str, place: str, known: NameIndex) -> Table | None:
    """Reads one name a line or one line of names, where a table reader would cut names that hold a separator."""
    lines = [line.rstrip("\n") for line in io.StringIO(text, newline=None) if line.strip()]
    readings = [lines]
    if len(lines) == 1 and len(lines[0]) <= csv.field_size_limit():
        readings += [next(csv.reader(lines, delimiter=mark, skipinitialspace=True)) for mark in ",;\t| "]
    if len(lines) == 1:
        readings += [_NAME_SEPARATORS.split(lines[0]), re.split(r"[,;\s]+", lines[0]), lines[0].split("-")]
    readings = [[unguard(name) for name in names if name.strip()] for names in readings]
    names = max(readings, key=lambda names: (known.count(names), -len(names) if known.count(names) else len(names)))
    if len(lines) > 1 and 2 * known.count(names) <= len(set(names)) - 1:
        return None
    return Table(place, [Column("", names, 0)], range(len(names)), has_header=False)


def _sorted_by(table: Table, column: Column, numbers: NumberReader) -> list[int]:
    entries: dict[Fraction, int] = {}
    for index, value in enumerate(table.convert(column, numbers.number)):
        if value is None:
            raise table.error(column, index, "the position is missing")
        if (earlier := entries.setdefault(Fraction(*value), index)) != index:
            raise table.error(column, index, f"the position is repeated from {table.entry(earlier)}")
    return [entries[position] for position in sorted(entries)]
