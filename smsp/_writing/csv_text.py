"""CSV that spreadsheets open as it was meant."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date
from itertools import chain
from pathlib import Path

from smsp._files import write_text
from smsp._writing.cells import Cell, Table, number_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
# More than the csv module quotes, so that a reader that guesses the delimiter is not misled.
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^[\s#]|\s$')


def spreadsheet_safe(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula. The reader takes it off again."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text) else text


def csv_lines(table: Table) -> Iterator[str]:
    columns = (map(csv_field, chain([header], cells)) for header, cells in table.items())
    return (",".join(row) + "\n" for row in zip(*columns, strict=True))


def write_csv(table: Table, path: Path) -> None:
    # Excel needs the byte order mark to recognise UTF-8. Some other programs trip over it.
    try:
        write_text(path, csv_lines(table), "ascii")
    except UnicodeEncodeError:
        write_text(path, csv_lines(table), "utf-8-sig")


def csv_field(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        text = spreadsheet_safe(cell)
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    if isinstance(cell, int | date):
        return str(cell)
    assert not isinstance(cell, tuple)
    text = number_text(cell)
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
