"""The lines of a file that has no header, and the layouts that could fit them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import dropwhile, islice
from typing import Any, NamedTuple

import numpy as np

from smsp._choices import FIELDS
from smsp._reading.benchmarks.oddities import best_order, implausibility, oddities
from smsp._reading.cells.table import Column, Grid, Table, as_text, is_blank, is_blank_row
from smsp._reading.cells.values import is_value
from smsp._reading.options import SYMBOLS

_USUAL_LAYOUTS = {1: ["p"], 2: ["pw", "pd", "pr"], 3: ["pwd", "pdw", "prd", "prw", "rpq"], 4: ["prdw", "prwd"]}
_MOST_FIELDS = 5
_NUMBER = re.compile(r"\s*[-+]?[\d.,]*\d([eE][-+]?\d+)?\s*")
_PUNCTUATION = re.compile(r"[\s=:;\[\]]+|,$")
_COMMENT = re.compile(r"(?:^|(?<=\s))#(?:\s.*|$)|^#.*")
_SAMPLED_LINES = 100


class Line(NamedTuple):
    position: int
    cells: Sequence[Any]

    @property
    def filled(self) -> list[str]:
        return [as_text(cell).strip() for cell in self.cells if not is_blank(cell)]

    @property
    def values(self) -> list[str]:
        """The words from the first number on, without brackets, as in "p = [3, 7];"."""
        words = (word for cell in self.filled for word in _PUNCTUATION.split(cell) if word)
        return list(dropwhile(lambda word: not _NUMBER.fullmatch(word), words))

    @property
    def numbers(self) -> list[str]:
        return list(filter(_NUMBER.fullmatch, self.values))


def text_grid(text: str, place: str) -> Grid:
    """Cuts the lines at whichever separator sets the most numbers free."""
    lines = [line.rstrip("\n") for line in io.StringIO(text, newline=None)]
    if "#" in text:
        lines = [_COMMENT.sub("", line) for line in lines]

    sample = list(islice(filter(str.strip, lines), _SAMPLED_LINES))

    def merit(separator: str) -> tuple[int, bool]:
        rows = [row for line in sample if len(row := _split(line, separator)) > 1]
        return sum(bool(_NUMBER.fullmatch(cell)) for row in rows for cell in row), bool(rows)

    best = max("\t; ,", key=merit)
    return Grid(place, [_split(line, best) for line in lines], expects_point=best in " ,")


def _split(line: str, separator: str) -> list[str]:
    if '"' in line and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(None if separator == " " else separator)


def lines_of(grid: Grid) -> list[Line]:
    """The filled rows, less the empty columns to their left."""
    rows = [(grid.corner[0] + at, row) for at, row in enumerate(grid.rows) if not is_blank_row(row)]
    margin = 0
    while rows and all(is_blank(row[margin]) for _, row in rows):
        margin += 1
    return [Line(position, row[margin:] if margin else row) for position, row in rows]


def headerless_table(place: str, columns: list[Column], positions: Sequence[int]) -> Table:
    named = [column for column in columns if column.header]
    return Table(place, named, positions, expects_point=True, exact_headers=FIELDS)


def name_skipped(table: Table, lines: list[Line]) -> None:
    if lines:
        table.notes.append(f"Skipped as a count or a label: {table.name_rows(dict(lines))}.")


def suggest_layouts(lines: list[Line], chosen: Mapping[str, str]) -> str:
    """Advice that fits the file, the most plausible first. `chosen` may hold columns given by number, from 1."""
    sample = [line.filled for line in lines[:_SAMPLED_LINES] if line.numbers]
    widths = Counter(map(len, sample))
    width = max(widths, key=lambda width: (widths[width] * width, width), default=1)
    rows = [row for row in sample if len(row) == width]
    columns = list(zip(*rows, strict=True))
    given = {int(at) - 1: field for field, at in chosen.items() if re.fullmatch(r"[0-9]{1,4}", at)}
    if "processing_time" in given.values() and all(0 <= at < width for at in given):
        return _advice([",".join(given.get(at, "-") for at in range(width))])
    numeric = [at for at, cells in enumerate(columns) if all(map(is_value, cells))]
    if len(numeric) > _MOST_FIELDS and (1 < len(rows) < _MOST_FIELDS or len(numeric) >= 2 * _MOST_FIELDS):
        return _advice(["/".join(symbols) for symbols in _by_plausibility(_fields_in_turn(lines, rows))])
    if width > 1 and len(rows) > 2 and counts_up(columns[0]):
        numeric.remove(0)
    labels = {0: "job"} if columns and len(set(columns[0])) == len(rows) else {}
    usual = _by_plausibility([columns[at] for at in numeric], min(_SAMPLED_LINES / max(len(lines), 1), 1))
    named = [labels | dict(zip(numeric or [0], symbols, strict=False)) for symbols in usual]
    return _advice([",".join(fields.get(at, "-") for at in range(width)) for fields in named])


def _fields_in_turn(lines: list[Line], rows: list[list[str]]) -> Sequence[Sequence[str]]:
    """One line a field, or else three fields of equal length."""
    if 1 < len(rows) < _MOST_FIELDS:
        return rows
    numbers = [number for line in lines[:_SAMPLED_LINES] for number in line.numbers]
    jobs = len(numbers) // 3 if len(lines) <= _SAMPLED_LINES else 0
    return [numbers[len(numbers) - turn * jobs :][:jobs] for turn in (3, 2, 1)]


def _by_plausibility(columns: Sequence[Sequence[str]], share_seen: float = 1) -> list[str]:
    """The usual layouts for these columns, after any other order of their fields if none of them fits."""
    usual = _USUAL_LAYOUTS.get(len(columns), _USUAL_LAYOUTS[4])
    try:
        values = [np.array([cell.replace(",", ".") for cell in cells], dtype=float) for cells in columns]
    except ValueError:
        return usual
    if not values or not len(values[0]):
        return usual
    readings = {
        symbols: {SYMBOLS[symbol]: cells.clip(-1e18, 1e18) for symbol, cells in zip(symbols, values, strict=False)}
        for symbols in usual
    }
    ranked = sorted(usual, key=lambda symbols: round(implausibility(readings[symbols], share_seen), 1))
    if any(oddities(readings[ranked[0]], share_seen)) and (order := best_order(readings[ranked[0]], share_seen)):
        ranked.insert(0, "".join(symbol for field in order for symbol in SYMBOLS if SYMBOLS[symbol] == field))
    return ranked


def counts_up(cells: Sequence[str]) -> bool:
    return any(list(cells) == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _advice(layouts: list[str]) -> str:
    return f"name its fields as in {' or '.join(f'--layout {layout}' for layout in dict.fromkeys(layouts))}"
