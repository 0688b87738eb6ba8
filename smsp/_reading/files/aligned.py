"""Splits text whose columns are parted by spaces."""

from __future__ import annotations

import io
import re
from itertools import islice

from smsp._errors import InputError
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.table import Grid, Row
from smsp._reading.cells.values import is_figure
from smsp._reading.tables.header_row import SEARCHED_ROWS, HeaderRow, find_header

# Cells that two or more spaces part may hold single spaces.
_WIDE = re.compile(r"\S+(?: \S+)*")
# Cells that any space parts, except within quotes, before a bracket and between a date and its time.
_NARROW = re.compile(r'"[^"]*"|\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+(?: [(\[][^()\[\]]{1,30}[)\]])?')


def split_aligned(text: str, place: str, vocabulary: Vocabulary, insist: bool) -> Grid | None:
    """The grid, or None if spaces show no header and the caller does not insist."""
    lines = [line.rstrip().expandtabs() for line in io.StringIO(text, newline=None)]
    sample = dict(islice(((at, line) for at, line in enumerate(lines) if line), SEARCHED_ROWS))
    candidates: list[tuple[HeaderRow, re.Pattern[str]]] = []
    for pattern in (_WIDE, _NARROW):
        rows = [_cells(pattern, _uncommented(line)) for line in sample.values()]
        if header := find_header(rows, vocabulary):
            candidates.append((header, pattern))
    if not candidates:
        pattern = _WIDE if all(len(_WIDE.findall(line)) > 1 for line in sample.values()) else _NARROW
        return Grid(place, [_cells(pattern, line) for line in lines]) if insist else None
    header, pattern = max(candidates, key=lambda candidate: candidate[0][:3])
    if header.transposed:
        return Grid(place, _transposed_rows(lines, pattern, vocabulary))
    first = list(sample)[header.position]
    heading = _uncommented(lines[first])
    spans = [cell.span() for cell in pattern.finditer(heading)]
    if len(spans) == 1:
        return Grid(place, [[line.strip()] for line in lines], expects_point=True)
    above: list[Row] = [
        cells if len(cells := _cells(pattern, line)) == len(spans) else [line] for line in lines[:first]
    ]
    body = [_line_up(line, spans, place, at) for at, line in enumerate(lines[first + 1 :], first + 1)]
    return Grid(place, [*above, _cells(pattern, heading), *body])


def _uncommented(line: str) -> str:
    return " " + line[1:] if line.startswith("# ") and not line.startswith("#  ") else line


def _cells(pattern: re.Pattern[str], line: str) -> list[str]:
    cells: list[str] = pattern.findall(line)
    return [cell.removeprefix('"').removesuffix('"') for cell in cells] if '"' in line else cells


def _transposed_rows(lines: list[str], pattern: re.Pattern[str], vocabulary: Vocabulary) -> list[Row]:
    """A row of job names may lack its label, and is then one cell short."""
    rows = [_cells(pattern, line) for line in lines]
    width = max(map(len, rows))
    return [
        ["", *row] if row and len(row) == width - 1 and (line[0] == " " or not vocabulary.match(row[0])) else row
        for line, row in zip(lines, rows, strict=True)
    ]


def _line_up(line: str, spans: list[tuple[int, int]], place: str, at: int) -> Row:
    if not line or line.startswith("# "):
        return [line]
    wide = _cells(_WIDE, line)
    if len(wide) == len(spans):
        return wide
    if len(wide) > 1 and (placed := _under_headers(line, spans)):
        return placed
    narrow = _cells(_NARROW, line)
    if len(narrow) == len(spans):
        return narrow
    mixed = [part for cell in wide for part in (_cells(_NARROW, cell) if is_figure(cell) else [cell])]
    if len(mixed) == len(spans):
        return mixed
    if not any(map(is_figure, narrow)):
        return [line.strip()]
    raise InputError(
        f"{place}, row {at + 1}: {len(narrow)} values do not line up with the {len(spans)} headers; "
        "put each under its header, or part them with commas"
    )


def _under_headers(line: str, spans: list[tuple[int, int]]) -> Row | None:
    """Places the cells of a row with gaps, if each stands under one header of its own."""
    row = [""] * len(spans)
    for cell in _WIDE.finditer(line):
        above = [at for at, (start, end) in enumerate(spans) if cell.start() < end and start < cell.end()]
        if len(above) != 1 or row[above[0]]:
            return None
        row[above[0]] = cell[0]
    return row
