"""Reads the sheets of xlsx, xls and ods workbooks."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from smsp._errors import InputError, SmspError, import_optional
from smsp._reading.archive import Archive
from smsp._reading.headers import Vocabulary
from smsp._reading.layout import to_table
from smsp._reading.table import Grid, Table, listing, show


def read_sheets(data: bytes, place: str, vocabulary: Vocabulary, sheet: str | int | None) -> dict[str, Table]:
    """The sheet asked for, else the visible sheets that have a header, else the first that is not empty."""
    calamine = import_optional("python_calamine", "excel", "reading a workbook")
    with _library_errors(place):
        archive = Archive(data, place) if data.startswith(b"PK") else None
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = [entry for entry in book.sheets_metadata if entry.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [entry.name for entry in worksheets]
    visible = [entry.name for entry in worksheets if entry.visible == calamine.SheetVisibleEnum.Visible]
    tables = {}
    for name in (visible or names) if sheet is None else [_named_sheet(names, sheet, place)]:
        with _library_errors(place):
            grid = _grid(book, archive, name, f"{place}, sheet {show(name)}" if len(names) > 1 else place)
        if len(names) > 1:
            grid.notes.append(f"Read the sheet {show(name)}.")
        if (table := to_table(grid, vocabulary)).columns:
            tables[name] = table
    if not tables:
        raise InputError(f"{place} is empty" if sheet is None else f"{place}: the sheet {show(sheet)} is empty")
    with_header = {name: table for name, table in tables.items() if table.has_header}
    with_entries = {name: table for name, table in with_header.items() if table.positions}
    return with_entries or dict([next(iter((with_header or tables).items()))])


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


def _grid(book: Any, archive: Archive | None, name: str, place: str) -> Grid:
    failed_cells = archive.inspect_sheet(name, place) if archive else {}
    sheet = book.get_sheet_by_name(name)
    rows, (top, left) = sheet.to_python(), sheet.start or (0, 0)
    # The library reads these as blanks, which would pass for "no due date".
    for (row, column), text in failed_cells.items():
        if 0 <= row - top < len(rows) and 0 <= column - left < len(rows[0]):
            rows[row - top][column - left] = text
    return Grid(place, rows, (top, left))
