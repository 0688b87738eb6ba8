"""What kind of value a cell or a column looks like, before anything is parsed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

from smsp._reading.cells.dates import is_date
from smsp._reading.cells.headers import fold
from smsp._reading.cells.table import Column, as_text, is_blank
from smsp._reading.cells.words import words

FIGURE = re.compile(r"\s*[-+]?[.,]?\d")
# Sums of money, ISO lengths of time, and a spreadsheet's errors, which must be refused rather than overlooked.
_OTHER_VALUE = re.compile(r"\s*((R\$|US\$|[$€£\u2212])\s*\d|PT?\d+[WDHMS.]|#(N/A|NV|formula |[A-Z/0]+[!?])|Err:\d)")
_WHOLE_FLOAT = re.compile(r"-?\d+\.00?")
_DASHES = ("-", "--", "\u2013", "\u2014", "n/a")
_SAMPLED_CELLS = 50


def is_figure(cell: object) -> bool:
    return bool(FIGURE.match(cell)) if isinstance(cell, str) else not is_blank(cell)


def is_value(cell: object) -> bool:
    """Whether a cell is meant as a number, a length of time or a date."""
    return is_figure(cell) or (isinstance(cell, str) and (bool(_OTHER_VALUE.match(cell)) or is_date(cell)))


def is_percentage(cell: object) -> bool:
    return isinstance(cell, str) and cell.rstrip().endswith("%")


def is_placeholder(cell: object) -> bool:
    """Whether a cell is one of the ways in which people write "none"."""
    if not isinstance(cell, str):
        return cell == float("inf")
    text = cell.strip().lower()
    return text in _DASHES or text in words("none")


def means_none(cell: object) -> bool:
    """As `is_placeholder`, for a column in which "no" and false can mean nothing else."""
    return cell is False or is_placeholder(cell) or (isinstance(cell, str) and fold(cell).strip() in words("no"))


def without_placeholders(column: Column) -> Column:
    cells = [
        None if not (type(cell) is str and cell[:1].isdigit()) and means_none(cell) else cell for cell in column.cells
    ]
    return replace(column, cells=cells)


def is_nonzero(cell: object) -> bool:
    return bool(re.search("[1-9]", as_text(cell)))


def sample(cells: Iterable[Any]) -> list[Any]:
    return list(islice((cell for cell in cells if not is_blank(cell) and not is_placeholder(cell)), _SAMPLED_CELLS))


def holds_values(cells: Iterable[Any]) -> bool:
    """Whether at least half of the first filled cells are values."""
    filled = sample(cells)
    return bool(filled) and 2 * sum(map(is_value, filled)) >= len(filled)


def without_decimals(text: str) -> str:
    """Turns 3.0 into 3, as a column of whole numbers that passed through floats needs."""
    return text.partition(".")[0] if _WHOLE_FLOAT.fullmatch(text) else text


def loosely(name: str) -> str:
    """The same for names that differ only in case, in the spaces around them, in Unicode's form or by a ".0"."""
    text = unicodedata.normalize("NFKC", name).strip().casefold()
    return without_decimals(text) if "." in text else text


def yes_or_no(cell: object) -> bool | None:
    word = without_decimals(fold(as_text(cell)).strip())
    return True if word == "1" or word in words("yes") else False if word == "0" or word in words("no") else None
