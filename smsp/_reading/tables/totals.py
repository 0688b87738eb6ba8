"""Tells totals from jobs. A label alone does not make a total: the row's figures must agree."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache

from smsp._reading.cells.headers import Header, fold
from smsp._reading.cells.numerals import NumberReader
from smsp._reading.cells.spans import parse_span
from smsp._reading.cells.table import CellError, Column, Row, Table, as_text, is_blank
from smsp._reading.cells.words import any_of, words

_SUMMED_FIELDS = ("release_date", "weight", "due_date", "deadline", "earliness_weight", "tail", "setup_time")
# A total of decimals is often made from more digits than the cells show.
_ROUNDING = 0.005


@cache
def _total_word() -> re.Pattern[str]:
    return re.compile(rf"(sub-? ?|grand )?\b({any_of('total')}|{any_of('mean')})\b( geral| generale?)?")


def is_total_label(cell: object) -> bool:
    return isinstance(cell, str) and bool(_total_word().fullmatch(fold(cell).strip(" :")))


def without_totals(table: Table, columns: Mapping[str, Column]) -> Table:
    if table.exact_headers and (table.verbatim or "job" not in columns):
        return table
    labels = columns.get("job", table.columns[0]).texts
    ledger = _Ledger(table, columns)
    doubtful = {}
    for index in _suspects(labels):
        row = [column.cells[index] for column in table.columns]
        label = labels[index].strip() or next((as_text(cell) for cell in row if not is_blank(cell)), "")
        if ledger.is_total(index, label):
            ledger.totals[index] = row
        elif is_total_label(label) and not table.verbatim:
            doubtful[table.positions[index]] = [label]
    if doubtful:
        table.warnings.append(
            f"Read as a job, since its figures are not sums; delete it if it is a total: {table.name_rows(doubtful)}."
        )
    if not ledger.totals:
        return table
    skipped = {table.positions[index]: row for index, row in ledger.totals.items()}
    table.notes.append(f"Skipped as a total: {table.name_rows(skipped)}.")
    return table.only([index for index in range(len(labels)) if index not in ledger.totals])


def _suspects(labels: list[str]) -> list[int]:
    """The entries with no label, or with one such as "Total" or "M1 total"."""
    everything = fold("\n".join(labels))
    has_word = any(word in everything for word in words("total") | words("mean"))
    if not has_word and all(map(str.strip, labels)):
        return []
    return [
        at for at, label in enumerate(labels) if not label.strip() or (has_word and _total_word().search(fold(label)))
    ]


class _Ledger:
    """Compares a row with the jobs above it: all of them, or those since the last total. Rows must come in order."""

    def __init__(self, table: Table, columns: Mapping[str, Column]) -> None:
        self.totals: dict[int, Row] = {}
        self._durations = columns["processing_time"]
        self._others = [columns[field] for field in _SUMMED_FIELDS if field in columns]
        self._never_blank = [columns[field] for field in ("release_date", "weight") if field in columns]
        self._has_names, self._last = "job" in columns, len(table.positions) - 1
        # smsp writes no totals, so in its own tables only sums that all agree make one.
        self._strict = table.verbatim
        self._numbers = NumberReader(replace(table, notes=[]), [self._durations, *self._others], None, "")
        # For each column: the next row to add, then the sum and the count of all jobs and of the last group.
        self._running: dict[Column, tuple[int, float, int, float, int]] = {}

    def is_total(self, index: int, label: str) -> bool:
        named, is_last = is_total_label(label), index == self._last
        filled = [column for column in self._others if not is_blank(column.cells[index])]
        lacks_weight_or_release = any(column not in filled for column in self._never_blank)
        if named and (is_blank(self._durations.cells[index]) or lacks_weight_or_release):
            return True
        if not (named or self._has_names or is_last):
            return False
        is_mean = fold(label).strip(" :") in words("mean")
        fewest = 1 if named and not self._strict and (self.totals or is_last) else 2
        if not self._agrees(self._durations, index, fewest, is_mean):
            return False
        agreeing = [self._agrees(column, index, 1, is_mean) for column in filled]
        # The last row may put other figures beside its sums, but not in every cell as a job would.
        closes_table = named and is_last and index > 1 and not self._strict
        return all(agreeing) or (closes_table and (any(agreeing) or len(filled) < len(self._others)))

    def _agrees(self, column: Column, index: int, fewest: int, is_mean: bool) -> bool:
        done, whole, count, group, members = self._running.get(column, (0, 0.0, 0, 0.0, 0))
        for at in range(done, index):
            if at in self.totals:
                group, members = 0.0, 0
            else:
                amount = self._amount(column.cells[at])
                whole, count, group, members = whole + amount, count + 1, group + amount, members + 1
        self._running[column] = index, whole, count, group, members
        value = self._amount(column.cells[index])
        sums = [total / size**is_mean for total, size in ((whole, count), (group, members)) if size >= fewest]
        return any(
            math.isclose(value, total, rel_tol=_ROUNDING if total % 1 else 0, abs_tol=is_mean / 20) for total in sums
        )

    def _amount(self, cell: object) -> float:
        with suppress(CellError, OverflowError):
            if value := self._numbers.ratio(cell):
                return value[0] / value[1]
            if span := parse_span(cell, self._numbers, Header()):
                return float(span.seconds) / 3600
        return 0.0 if is_blank(cell) else math.nan
