"""Saves schedules and job tables as CSV, JSON or xlsx. See docs/output.md."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from smsp._errors import InputError
from smsp._files import check_writable, replacing, write_text
from smsp._model.instance import Instance
from smsp._model.result import Result
from smsp._writing import page, workbook
from smsp._writing.cells import Cell, Table, object_cells, table_of, to_cell
from smsp._writing.changes import HEADERS, change_rows
from smsp._writing.csv_text import csv_lines, spreadsheet_safe, write_csv
from smsp._writing.jobs import MachineTables, job_table, needs_version_4
from smsp._writing.json_text import instance_json, result_json
from smsp._writing.schedules import late_places, schedule_table, summary_table
from smsp._writing.workbook import Sheet

__all__ = ["can_hold", "check_output", "instance_csv", "instance_json", "is_page", "spreadsheet_safe", "write"]

_PAGES = (".html", ".htm")


def write(subject: Result | Instance, path: str | os.PathLike[str]) -> None:
    """Saves a result's schedule, or an instance's jobs, as .csv, .json or .xlsx. A failure leaves the old file whole.

    A result can also be an .html page. One without a schedule can be saved as JSON, and as a page if forbidden
    changeovers are the cause.
    """
    if not isinstance(subject, Result | Instance):
        raise InputError(f"write takes a Result or an Instance, not {type(subject).__name__}")
    suffix = _suffix(Path(path))
    if isinstance(subject, Result) and not can_hold(path, subject):
        raise InputError(f"{path} was not written: there is no schedule (the status is {subject.status})")
    with replacing(Path(path)) as scratch:
        if suffix == ".json":
            write_text(
                scratch, instance_json(subject) if isinstance(subject, Instance) else result_json(subject), "utf-8"
            )
        elif is_page(path):
            if isinstance(subject, Instance):
                raise InputError(f"cannot write {path}: a page shows a result, and smsp.solve makes one")
            write_text(scratch, page.page_html(subject), "utf-8")
        elif suffix == ".csv":
            write_csv(_only_table(subject) if isinstance(subject, Instance) else schedule_table(subject), scratch)
        else:
            workbook.write_workbook(
                _job_sheets(subject) if isinstance(subject, Instance) else _result_sheets(subject), scratch
            )


def check_output(path: str | os.PathLike[str], instance: Instance | None = None) -> None:
    """Fails now, before a long solve, if `write` could not save a schedule (of this instance) there."""
    if _suffix(Path(path)) == ".xlsx":
        workbook.import_writer()
        if instance is not None:
            jobs = np.arange(len(instance))
            texts = {"job": instance.names, "family": instance.families or (), **instance.extra}
            workbook.check_fits({header: object_cells(cells, jobs) for header, cells in texts.items() if cells})
    elif is_page(path):
        page.import_plotly()
        if instance is not None:
            page.check_fits(instance)
    check_writable(Path(path))


def can_hold(path: str | os.PathLike[str], result: Result) -> bool:
    """Only JSON can say that there is no schedule, unless there is a conflict of families for a page to explain."""
    is_json = Path(path).suffix.lower() == ".json"
    return result._has_schedule or is_json or (is_page(path) and bool(result.conflict_families))


def is_page(path: str | os.PathLike[str] | None) -> bool:
    return path is not None and Path(path).suffix.lower() in _PAGES


def instance_csv(instance: Instance) -> str:
    return "".join(csv_lines(_only_table(instance)))


def _only_table(instance: Instance) -> Table:
    if in_use := MachineTables.of(instance).in_use:
        raise InputError(f"a CSV file holds only the jobs, and would lose {', '.join(in_use)}; save as .json or .xlsx")
    return job_table(instance)


def _job_sheets(instance: Instance) -> list[Sheet]:
    machine = MachineTables.of(instance)
    version: dict[str, Cell] = {"format_version": 4} if needs_version_4(instance) else {}
    settings = [
        (item, each)
        for item, value in (version | machine.settings).items()
        for each in (value if isinstance(value, tuple) else [value])
        # A calendar may be too long for a cell.
        for each in (str(each).splitlines() if item == "repeats" else [each])
    ]
    setups = machine.setups
    if setups:
        setups = {**setups, "from": ["(start)" if last is None else last for last in setups["from"]]}
    tables: dict[str, Table] = {
        "Jobs": job_table(instance),
        "smsp settings": table_of(("item", "value"), settings),
        "smsp downtime": machine.downtime,
        "smsp roster": machine.roster,
        "smsp setups": setups,
    }
    return [Sheet(name, table) for name, table in tables.items() if table]


def _result_sheets(result: Result) -> list[Sheet]:
    skipped = [False] * len(result.schedule) + [True] * len(result.skipped)
    sheets = [
        Sheet("Schedule", schedule_table(result), late_places(result), skipped),
        Sheet("Summary", summary_table(result)),
    ]
    if result.changes is None:
        return sheets
    rows = change_rows(result)
    table = table_of(HEADERS, [list(map(to_cell, row)) for row in rows]) or dict.fromkeys(HEADERS, ())
    if ends := result.changes.done_ends:
        table["ended"] = [to_cell(ends.get(row.job)) for row in rows]
    return [*sheets, Sheet("Changes", table, ["late" in kind for _, kind, *_ in rows])]


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in (".csv", ".json", ".xlsx", *_PAGES):
        raise InputError(f"cannot write {path}: the name must end in .csv, .json or .xlsx, or for a page in .html")
    return path.suffix.lower()
