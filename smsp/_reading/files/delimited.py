"""Splits text into cells at whichever separator shows a header."""

from __future__ import annotations

import csv
import io
import re
from itertools import islice

from smsp._errors import InputError
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.table import Grid, Row
from smsp._reading.files.aligned import split_aligned
from smsp._reading.options import MAX_CELLS
from smsp._reading.tables.header_row import SEARCHED_ROWS, find_header
from smsp._reading.tables.layout import is_own_header

_SEPARATORS = {None: "\t;,|", "csv": ";,|\t", "tsv": "\t", "text": ""}
_SAMPLED_CHARACTERS = 10_000
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\w\r\n"])"?(?=[\r\n])', re.IGNORECASE)
# What smsp puts before text that a spreadsheet would run as a formula.
_GUARD = re.compile(r"'[=+\-@\t\r']")


def split_text(text: str, place: str, vocabulary: Vocabulary, format: str | None = None) -> Grid:
    if declared := _DECLARED_SEPARATOR.match(text):
        return _split_at(declared[1], text[declared.end() :], place)
    if is_own_header(text):
        return _split_at(",", text, place)
    filled = (line[:_SAMPLED_CHARACTERS].rstrip("\n") for line in io.StringIO(text, newline=None) if line.strip())
    sample = list(islice(filled, SEARCHED_ROWS))
    merits = {separator: _merit(sample, separator, vocabulary) for separator in _SEPARATORS[format]}
    best = max(merits, key=merits.__getitem__, default=",")
    if format in (None, "text") and not (merits and merits[best][0]):
        aligned = split_aligned(text, place, vocabulary, insist=not merits or merits[best][1] < 0.5)
        if aligned is not None:
            return aligned
    return _split_at(best, text, place)


def unguard(cell: str) -> str:
    return cell[1:] if _GUARD.match(cell) else cell


def _merit(lines: list[str], separator: str, vocabulary: Vocabulary) -> tuple[int, float]:
    """The number of fields that the header names, and the share of lines that the separator divides."""
    rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
    header = find_header(rows, vocabulary)
    divided = header is not None and (header.transposed or len(rows[header.position]) > 1)
    return header.fields if header and divided else 0, sum(len(row) > 1 for row in rows) / len(rows)


def _split_at(separator: str, text: str, place: str) -> Grid:
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"{place} has more cells than the limit of {MAX_CELLS:,}")
    rows = _parse(text, separator, place)
    if _GUARD.search(text):
        rows = [[unguard(cell) for cell in row] for row in rows]
    return Grid(place, rows, expects_point=separator == ",")


def _parse(text: str, separator: str, place: str) -> list[Row]:
    rows: list[Row] = []
    trim = not is_own_header(text)
    try:
        rows.extend(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=trim, strict=True))
    except csv.Error as error:
        # Text after a closing quote is harmless, but a quote left open would swallow the rows below it.
        lines = [line.rstrip("\n") for line in io.StringIO(text, newline=None)]
        if "field limit" in str(error) or any(
            line.count('"') % 2 or len(line) > csv.field_size_limit() for line in lines
        ):
            raise InputError(
                f"{place}, row {len(rows) + 1}: a quote is not closed, or a cell is longer than "
                f"{csv.field_size_limit():,} characters"
            ) from None
        return [next(csv.reader([line], delimiter=separator, skipinitialspace=trim)) for line in lines]
    return rows
