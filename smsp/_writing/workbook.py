"""Excel workbooks. What Excel would round is written as text, and what it cannot hold is refused."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from types import ModuleType
from typing import Any

from smsp._errors import InputError, import_optional
from smsp._writing.cells import Cell, number_text
from smsp._writing.tables import Table

MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CHARACTERS = 32_767
_DIGITS = 15
# Excel counts a 29 February 1900 that never was.
_FIRST_DAY = date(1900, 3, 1).toordinal()
_NARROWEST, _WIDEST = 8, 50
_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,14}|-?(0|[1-9][0-9]{0,14})\.[0-9]{0,14}[1-9]")


def import_writer() -> ModuleType:
    return import_optional("xlsxwriter", "excel", "writing .xlsx")


def check_fits(table: Table) -> None:
    advice = "save as .csv or .json instead"
    if len(table) > MAX_COLUMNS:
        raise InputError(f"{len(table):,} columns are more than an Excel sheet holds; {advice}")
    for header, cells in table.items():
        if len(cells) >= MAX_ROWS:
            raise InputError(f"{len(cells):,} jobs are more than the {MAX_ROWS - 1:,} an Excel sheet holds; {advice}")
        if any(isinstance(cell, str) and _too_long(cell) for cell in (header, *cells)):
            raise InputError(
                f"the column {header[:40]!r} has text longer than Excel's {MAX_CHARACTERS:,} characters; {advice}"
            )


def write_workbook(sheets: dict[str, Table], path: Path) -> None:
    xlsxwriter = import_writer()
    for table in sheets.values():
        check_fits(table)
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True}) as book:
            for name, table in sheets.items():
                _write_sheet(book, name, table)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None


def _write_sheet(book: Any, name: str, table: Table) -> None:
    sheet = book.add_worksheet(name)
    columns = [_for_excel(cells if header == "job" else _as_numbers(cells)) for header, cells in table.items()]
    date_patterns = [_date_pattern(cells) for cells in columns]
    date_styles = [book.add_format({"num_format": pattern}) for pattern in date_patterns]
    bold, whole = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "0"})

    for column, (header, cells, pattern) in enumerate(zip(table, columns, date_patterns, strict=True)):
        longest = max(len(pattern if isinstance(cell, date) else str(cell)) for cell in (header, *cells))
        sheet.set_column(column, column, min(max(longest + 2, _NARROWEST), _WIDEST))
        _write_text(sheet, 0, column, header, bold)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    for row, cells in enumerate(zip(*columns, strict=True), start=1):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                _write_text(sheet, row, column, cell, None)
            elif isinstance(cell, date):
                sheet.write_datetime(row, column, cell, date_styles[column])
            elif isinstance(cell, bool):
                sheet.write_boolean(row, column, cell)
            elif cell is not None:
                # The general format would show a long whole number with an exponent.
                sheet.write_number(row, column, cell, whole if isinstance(cell, int) else None)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


def _too_long(text: str) -> bool:
    return 2 * len(text) > MAX_CHARACTERS and len(text.encode("utf-16-le")) > 2 * MAX_CHARACTERS


def _as_numbers(cells: Sequence[Cell]) -> Sequence[Cell]:
    """A column that came from a text file becomes numbers, if every cell would still read the same (unlike 007)."""
    if all(not cell or (isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell)) for cell in cells):
        return [
            (Decimal(cell) if "." in cell else int(cell)) if cell and isinstance(cell, str) else cell for cell in cells
        ]
    return cells


def _for_excel(cells: Sequence[Cell]) -> Sequence[Cell]:
    if not all(_is_excel_date(cell) for cell in cells if isinstance(cell, date)):
        cells = [str(cell) if isinstance(cell, date) else cell for cell in cells]
    return [number_text(cell) if isinstance(cell, int | Decimal) and _too_precise(cell) else cell for cell in cells]


def _too_precise(number: int | Decimal) -> bool:
    if isinstance(number, int):
        return len(str(abs(number))) > _DIGITS
    return len(number_text(number).replace(".", "").lstrip("-0")) > _DIGITS


def _is_excel_date(day: date) -> bool:
    if isinstance(day, datetime) and (day.tzinfo is not None or day.microsecond % 1000):
        return False
    return day.toordinal() >= _FIRST_DAY


def _date_pattern(cells: Sequence[Cell]) -> str:
    """The shortest number format that hides nothing."""
    moments = [cell for cell in cells if isinstance(cell, datetime)]
    if any(moment.microsecond for moment in moments):
        return "yyyy-mm-dd hh:mm:ss.000"
    if any(moment.second for moment in moments):
        return "yyyy-mm-dd hh:mm:ss"
    return "yyyy-mm-dd hh:mm" if any(moment.hour or moment.minute for moment in moments) else "yyyy-mm-dd"
