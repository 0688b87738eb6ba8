"""Excel workbooks, laid out for printing. What Excel cannot hold is refused."""

from __future__ import annotations

import io
import traceback
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from itertools import chain, repeat
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from smsp._errors import InputError, import_optional
from smsp._writing.cells import Table
from smsp._writing.excel_columns import ExcelColumn

MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CHARACTERS = 32_767
# Bold, so that it shows in black and white too.
_STANDING_OUT = {"bg_color": "#ffd9d4", "font_color": "#9c0006", "bold": True}
_STANDING_BACK = {"bg_color": "#ededed", "font_color": "#595959", "italic": True}


class Sheet(NamedTuple):
    """`marked` tells for each row whether it stands out, and `faded` whether it stands back."""

    name: str
    table: Table
    marked: Sequence[bool] = ()
    faded: Sequence[bool] = ()


def import_writer() -> ModuleType:
    return import_optional("xlsxwriter", "excel", "writing .xlsx")


def check_fits(table: Table) -> None:
    advice = "save as .csv or .json instead"
    if len(table) > MAX_COLUMNS:
        raise InputError(f"{len(table):,} columns are more than an Excel sheet holds; {advice}")
    for header, cells in table.items():
        if len(cells) >= MAX_ROWS:
            raise InputError(f"{len(cells):,} rows are more than the {MAX_ROWS - 1:,} an Excel sheet holds; {advice}")
        if any(isinstance(cell, str) and _too_long(cell) for cell in chain([header], cells)):
            raise InputError(
                f"the column {header[:40]!r} has text longer than Excel's {MAX_CHARACTERS:,} characters; {advice}"
            )


def write_workbook(sheets: Sequence[Sheet], path: Path) -> None:
    xlsxwriter = import_writer()
    for sheet in sheets:
        check_fits(sheet.table)
    # After a failure XlsxWriter leaves its archive open, and closing that must not fail too. So it is kept in memory,
    # and is closed at once by clearing the frame that holds it.
    archive = io.BytesIO()
    book = xlsxwriter.Workbook(archive, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True})
    try:
        for sheet in sheets:
            _write_sheet(book, sheet)
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        traceback.clear_frames(error.args[0].__traceback__)
        raise error.args[0] from None
    finally:
        _close_scratch_files(book)
    path.write_bytes(archive.getbuffer())


def _close_scratch_files(book: Any) -> None:
    for page in book.worksheets():
        for file in filter(None, (page.fh, page.row_data_fh)):
            with suppress(OSError):
                file.close()


def _write_sheet(book: Any, sheet: Sheet) -> None:
    @cache
    def style(pattern: str, marked: bool, faded: bool) -> Any:
        look = _STANDING_OUT if marked else _STANDING_BACK if faded else {}
        return book.add_format({"num_format": pattern, **look})

    page = book.add_worksheet(sheet.name)
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.hide_gridlines(0)
    page.set_footer("&C&P / &N")
    columns = [ExcelColumn(header, cells) for header, cells in sheet.table.items()]
    heading = book.add_format({"bold": True, "bottom": 1})
    for at, (header, column) in enumerate(zip(sheet.table, columns, strict=True)):
        page.set_column(at, at, column.width)
        _write_text(page, 0, at, header, heading)
    looks = (chain(flags, repeat(False)) for flags in (sheet.marked, sheet.faded))
    rows = zip(zip(*columns, strict=True), *looks, strict=False)
    for row, (cells, *look) in enumerate(rows, start=1):
        for at, cell in enumerate(cells):
            if isinstance(cell, str):
                _write_text(page, row, at, cell, style("General", *look))
            elif isinstance(cell, date):
                page.write_datetime(row, at, cell, style(columns[at].date_pattern, *look))
            elif isinstance(cell, bool):
                page.write_boolean(row, at, cell, style("General", *look))
            elif cell is not None:
                # The general format would show a long whole number with an exponent.
                page.write_number(row, at, cell, style("0" if isinstance(cell, int) else "General", *look))
            elif any(look):
                page.write_blank(row, at, None, style("General", *look))


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as markup, unless it comes in pieces.
        page.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, column, text, style)


def _too_long(text: str) -> bool:
    return 2 * len(text) > MAX_CHARACTERS and len(text.encode("utf-16-le")) > 2 * MAX_CHARACTERS
