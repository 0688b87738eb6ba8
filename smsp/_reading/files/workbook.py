"""Reads the sheets of xlsx, xls and ods workbooks."""

from __future__ import annotations

import inspect
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from smsp._choices import FIELDS_SINCE_VERSION_4
from smsp._errors import InputError, SmspError, import_optional
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.table import Grid, Table, as_text, is_blank_row, listing, show
from smsp._reading.cells.values import yes_or_no
from smsp._reading.files.archive import Archive
from smsp._reading.files.binary_workbook import error_cells
from smsp._reading.files.records import SAVED_SETTINGS, check_version
from smsp._reading.options import check_cell_count
from smsp._reading.tables.layout import to_table

_SETTINGS_SHEET = "smsp settings"
# The sheets of a saved instance that hold the value of an option.
_OPTION_SHEETS = {"smsp downtime": "downtime", "smsp roster": "roster", "smsp setups": "setups"}


def read_grids(data: bytes, place: str, sheet: str | int | None) -> dict[str, Grid]:
    """The sheet asked for, else the visible ones that are not empty."""
    calamine = import_optional("python_calamine", "excel", "reading a workbook")
    with _library_errors(place):
        archive = Archive(data, place) if data.startswith(b"PK") else None
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = [entry for entry in book.sheets_metadata if entry.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [entry.name for entry in worksheets]
    wanted = [entry.name for entry in worksheets if entry.visible == calamine.SheetVisibleEnum.Visible] or names
    if sheet is not None:
        wanted = [
            _named_sheet(names, sheet, place),
            *(name for name in names if name in (_SETTINGS_SHEET, *_OPTION_SHEETS)),
        ]
    grids = {}
    for name in wanted:
        where = f"{place}, sheet {show(name)}" if len(names) > 1 else place
        with _library_errors(place):
            failed = archive.inspect_sheet(name, where) if archive else error_cells(data, book.sheet_names.index(name))
            grid = _grid(_sheet(book, name), failed, where)
        if len(names) > 1:
            grid.notes.append(f"Read the sheet {show(name)}.")
        if not all(map(is_blank_row, grid.rows)):
            grids[name] = grid
    if not grids:
        raise InputError(f"{place} is empty" if sheet is None else f"{place}: the sheet {show(sheet)} is empty")
    return grids


def sheet_tables(grids: dict[str, Grid], vocabulary: Vocabulary) -> dict[str, Table]:
    """The sheets that have a header, else the first."""
    grids = dict(grids)
    settings = _settings(grids) if grids.keys() - {_SETTINGS_SHEET, *_OPTION_SHEETS} else {}
    # The items of a saved plan's summary would pass for the headers of a table with one column a job.
    if "Schedule" in grids and "Summary" in grids and list(grids["Summary"].rows[0]) == ["item", "value"]:
        del grids["Summary"]
    is_saved = bool(settings)
    # Workbooks state their version from 4 on.
    later_fields = FIELDS_SINCE_VERSION_4 if is_saved and settings.pop("format_version", 3) < 4 else ()
    tables = {
        name: replace(to_table(grid, vocabulary), settings=settings, is_saved=is_saved, later_fields=later_fields)
        for name, grid in grids.items()
    }
    with_header = {name: table for name, table in tables.items() if table.has_header}
    with_entries = {name: table for name, table in with_header.items() if table.positions}
    return with_entries or dict([next(iter((with_header or tables).items()))])


def _settings(grids: dict[str, Grid]) -> dict[str, Any]:
    """Takes the sheets that smsp saves beside the jobs out of `grids`, and returns the options that they give."""
    settings: dict[str, Any] = {option: grids.pop(name) for name, option in _OPTION_SHEETS.items() if name in grids}
    if grid := grids.pop(_SETTINGS_SHEET, None):
        for at, row in enumerate(grid.rows[1:], grid.corner[0] + 2):
            if len(row) > 1 and row[0] in ("shifts", "holidays", "repeats"):
                settings.setdefault(row[0], []).append(row[1])
            elif len(row) > 1 and row[0] in ("from", "origin", "time_zone", "set_up_for"):
                settings[SAVED_SETTINGS[row[0]]] = row[1]
            elif len(row) > 1 and row[0] == "setup_after_release" and yes_or_no(row[1]) is not None:
                settings[row[0]] = yes_or_no(row[1])
            elif len(row) > 1 and row[0] == "format_version":
                settings[row[0]] = int(text) if re.fullmatch("[0-9]{1,9}", text := as_text(row[1])) else text
                check_version(settings[row[0]], grid.place)
            elif not is_blank_row(row):
                raise InputError(f"{grid.place}, row {at}: {show(row[0])} is not a setting with a value")
    if "repeats" in settings:
        # A calendar has a row for each of its lines.
        settings["repeats"] = re.split(r"\n(?=BEGIN:VCALENDAR)", "\n".join(map(as_text, settings["repeats"])))
    return settings


@contextmanager
def _library_errors(place: str) -> Iterator[None]:
    try:
        yield
    except (SmspError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        if "password" in str(error).lower():
            raise InputError(f"{place} is protected by a password; save a copy without one") from None
        raise InputError(f"{place} is damaged, or is not an xlsx, xls or ods workbook ({show(error)})") from None


def _named_sheet(names: list[str], sheet: str | int, place: str) -> str:
    if sheet in names:
        return str(sheet)
    by_spelling = {name.strip().casefold(): name for name in names} if isinstance(sheet, str) else {}
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if found := (by_number | by_spelling).get(str(sheet).strip().casefold()):
        return found
    raise InputError(f"{place} has no sheet {show(sheet)}; --sheet can be {listing(map(show, names))}")


def _sheet(book: Any, name: str) -> Any:
    """Merged ranges only list cells and change none. Newer versions of the library want to be told to skip them."""
    can_skip = "load_merged_cells" in inspect.signature(book.get_sheet_by_name).parameters
    return book.get_sheet_by_name(name, **({"load_merged_cells": False} if can_skip else {}))


def _grid(sheet: Any, failed_cells: dict[tuple[int, int], str], place: str) -> Grid:
    """The library reads failed cells as blanks, which would pass for "no due date"."""
    rows, (top, left) = sheet.to_python(), sheet.start or (0, 0)
    failed = {(row - top, at - left): text for (row, at), text in failed_cells.items() if row >= top and at >= left}
    if failed:
        height, width = (
            max(size) + 1 for size in zip(*failed, (len(rows) - 1, len(rows[0]) - 1 if rows else 0), strict=True)
        )
        check_cell_count(place, height, width)
        rows = [[*row, *[""] * (width - len(row))] for row in rows + [[]] * (height - len(rows))]
    for (row, column), text in failed.items():
        rows[row][column] = text
    return Grid(place, rows, (top, left))
