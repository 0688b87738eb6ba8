"""Reads a matrix of setups, which has one row and one column for each family or job."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from smsp._errors import InputError
from smsp._reading.benchmarks.lines import counts_up
from smsp._reading.cells.headers import Vocabulary, has_word, parse_header
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.table import Column, Grid, Row, Table, as_text, is_blank, is_blank_row, listing, show
from smsp._reading.cells.values import holds_values, is_value, loosely
from smsp._reading.machine.setup_tables import (
    NO_WORDS,
    START,
    SetupTable,
    holds_times,
    is_bare_square,
    is_start,
    unit_in,
    without_asides,
)
from smsp._reading.tables.header_row import HeaderRow
from smsp._reading.tables.layout import table_under
from smsp._reading.tables.spare import names_places
from smsp._reading.tables.totals import is_total_label
from smsp._reading.tables.where import RowFilter


def as_matrix(grid: Grid, counts: list[int], names: Sequence[str], are_jobs: bool, where: RowFilter) -> SetupTable:
    """`counts` holds the number of `names` in each of the first rows. A matrix of jobs need not have any."""
    known, most = NameIndex(names), max(counts)
    bare = grid if most else _without_numbering(grid)
    if are_jobs and is_bare_square(bare.rows, len(names)):
        return _under_header(_with_names(bare, names), 0, known, where)
    if are_jobs and is_bare_square(bare.rows, len(names) + 1) and not _has_labels(bare.rows, known):
        return _under_header(_with_names(bare, [START, *names]), 0, known, where)
    if not most:
        raise InputError(f"{grid.place} names none of {listing(map(show, names))}")
    return _under_header(grid, counts.index(most), known, where)


def _has_labels(rows: Sequence[Row], known: NameIndex) -> bool:
    """Whether the first row and column name the jobs, as they may with numbers."""
    first, *others = (row for row in rows if not is_blank_row(row))
    return is_blank(first[0]) or list(first[1:]) == [row[0] for row in others] or known.count(first[1:]) == len(known)


def _without_numbering(grid: Grid) -> Grid:
    """Drops a first row and column that only count, as pandas writes them."""
    rows = [row for row in grid.rows if not is_blank_row(row)]
    across, down = [as_text(cell).strip() for row in rows[:1] for cell in row[1:]], [as_text(r[0]) for r in rows[1:]]
    if not across or across != down or not counts_up(across) or is_value(rows[0][0]):
        return grid
    top = next(at for at, row in enumerate(grid.rows) if row is rows[0]) + 1
    return replace(grid, rows=[row[1:] for row in grid.rows[top:]], corner=(grid.corner[0] + top, grid.corner[1] + 1))


def _with_names(grid: Grid, names: Sequence[str]) -> Grid:
    labels = iter(names)
    rows: list[Row] = [["", *names], *([] if is_blank_row(row) else [next(labels), *row] for row in grid.rows)]
    notes = [*grid.notes, "The matrix has no names, so it is taken to be in the order of the jobs."]
    return replace(grid, rows=rows, corner=(grid.corner[0] - 1, grid.corner[1] - 1), notes=notes)


def _under_header(grid: Grid, position: int, known: NameIndex, where: RowFilter) -> SetupTable:
    rows = list(grid.rows)
    # Spaces leave no empty cell in the corner.
    if len(rows[position]) + 1 == max(map(len, rows[position:])) and not is_blank(rows[position][0]):
        rows[position] = ["", *rows[position]]
    table = table_under(HeaderRow(True, True, 1, position), replace(grid, rows=rows), NO_WORDS)
    table, units = without_asides(table, known)
    table = _without_codes(table, known)
    labels = _labels(table, known)
    unnamed = [column for column in table.columns if column is not labels and not known.has(column.header)]
    sources = set(map(loosely, labels.texts))
    totals = [column for column in unnamed if is_total_label(column.header)]
    if totals:
        table.notes.append(f"Ignored in the setups: {listing(map(table.title, totals))}.")
    spare = [
        column
        for column in unnamed
        if column not in totals
        and (
            not holds_times(column.cells, known)
            or (loosely(column.header) not in sources and _is_about_rows(column, where))
        )
    ]
    times = [column for column in table.columns if column not in (labels, *totals, *spare)]
    # A corner such as "to \ from" says that the rows are where the machine goes.
    corner = Vocabulary.of_setups().match(re.split(r"\\", labels.header)[0])
    is_turned = corner is not None and corner.field == "to"
    if is_turned:
        table.notes.append(f"As {table.title(labels)} says, each row holds the setups to its name.")
    unit = unit_in([*rows[:position], *units, [labels.header]])
    return SetupTable(table, labels, None, times, unit, spare, is_turned)


def _labels(table: Table, known: NameIndex) -> Column:
    unnamed = [column for column in table.columns if not known.has(column.header)]
    labels = max(unnamed, key=lambda column: (known.count(column.cells), not holds_values(column.cells)), default=None)
    if labels is None or (
        holds_values(labels.cells) and labels is not table.columns[0] and known.count(labels.cells) < len(known)
    ):
        raise InputError(f"{table.place}: a matrix of setups needs the names in its first row and its first column")
    return labels


def _is_about_rows(column: Column, where: RowFilter) -> bool:
    return (
        not column.header.strip()
        or has_word(parse_header(column.header), "code")
        or names_places(column)
        or where.names(column)
    )


def _without_codes(table: Table, known: NameIndex) -> Table:
    """Drops a row of codes under the header. Its label or their size must tell them from the times of a family."""
    named = [column for column in table.columns if known.has(column.header)]
    if len(table.positions) < 2 or not named:
        return table
    label = next((text for c in table.columns if c not in named and not is_value(text := c.texts[0].strip())), "")
    codes = [column.texts[0].strip() for column in named]
    headers = {loosely(column.header) for column in table.columns if holds_times(column.cells[1:], known)} - {""}
    if known.has(label) or is_start(label) or loosely(label) in headers or len(set(codes)) < len(codes):
        return table
    # A row of setups may have a number for its label, or a time under the start's empty header.
    beside = [c.cells[0] for c in table.columns if c not in named and (c is table.columns[0] or not c.header.strip())]
    if any(map(is_value, beside)) or any(known.has(c.cells[0]) for c in table.columns if c not in named):
        return table
    digits = max(len(re.split(r"\D", text.strip())[0]) for column in named for text in column.texts[1:])
    are_long = all(len(re.sub(r"[.,].*", "", code)) >= digits + 2 for code in codes)
    if not (are_long or has_word(parse_header(label), "code") or (not label and counts_up(codes))):
        return table
    table.notes.append(f"Skipped in the setups, as codes: {table.entry(0)}.")
    return table.only(range(1, len(table.positions)))
