"""Finds the setup times in a grid, whether it is a matrix or a list of pairs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from smsp._errors import InputError
from smsp._reading.combined import with_unit_column
from smsp._reading.header_row import SEARCHED_ROWS, HeaderRow
from smsp._reading.headers import Header, Vocabulary, fold, has_word, parse_header
from smsp._reading.layout import table_under
from smsp._reading.lines import counts_up
from smsp._reading.names import NameIndex
from smsp._reading.setup_lists import ListHeader, list_header
from smsp._reading.spare import distinct_values, names_places
from smsp._reading.table import Column, Grid, Row, Table, as_text, is_blank, is_blank_row, listing, show
from smsp._reading.totals import is_total_label
from smsp._reading.values import holds_values, is_placeholder, is_value, loosely
from smsp._reading.where import RowFilter
from smsp._reading.words import words

# Families such as "A" or "P" must not be taken for headers.
NO_WORDS = Vocabulary({}, ("to",))
START = "(start)"


@dataclass(frozen=True)
class SetupTable:
    """Each row holds setups from its cell in `sources`: to its cell in `targets`, or else to each header of `times`.

    `unit` is the header that gives the unit. In a matrix that `is_turned`, the rows are where the machine goes.
    `spare` holds the other columns.
    """

    table: Table
    sources: Column
    targets: Column | None
    times: list[Column]
    unit: Header
    spare: list[Column]
    is_turned: bool = False


def is_start(cell: object) -> bool:
    return fold(as_text(cell)).strip(" ()[]") in words("start")


def find_setups(grids: list[Grid], names: Sequence[str], are_jobs: bool, where: RowFilter) -> SetupTable:
    """Of several sheets, the first list, or else the one with the most names in one row."""
    known = NameIndex(names)
    lists = [list_header(grid.rows, known) or _bare_list(grid.rows, known) for grid in grids]
    counts = [list(map(known.count, grid.rows[:SEARCHED_ROWS])) or [0] for grid in grids]
    best = max(range(len(grids)), key=lambda at: (True, 0) if lists[at] else (False, max(counts[at])))
    grid = grids[best]
    if are_jobs and not any(counts[best]):
        grid = _without_numbering(grid)
    if header := lists[best]:
        found = _as_list(grid, header, known)
    elif are_jobs and _is_bare_square(grid.rows, len(names)):
        found = _as_matrix(_with_names(grid, names), 0, known, where)
    elif are_jobs and _is_bare_square(grid.rows, len(names) + 1) and not _has_labels(grid.rows, known):
        found = _as_matrix(_with_names(grid, [START, *names]), 0, known, where)
    elif any(counts[best]):
        found = _as_matrix(grid, counts[best].index(max(counts[best])), known, where)
    else:
        raise InputError(f"{grid.place} names none of {listing(map(show, names))}")
    found.table.warnings += [
        f"{other.place} is not used, though it holds setups too; save the sheet that applies as a file of its own."
        for other, header, named in zip(grids, lists, counts, strict=True)
        if other is not grid and ((header and not header.is_guess) or (max(named) > 1 and sum(map(bool, named)) > 2))
    ]
    return _kept_by(where, found)


def _kept_by(where: RowFilter, found: SetupTable) -> SetupTable:
    kept = where.side_rows(found.table, found.spare)
    if len(kept) == len(found.table.positions):
        return found
    if not kept:
        column = next(filter(where.names, found.spare))
        raise InputError(
            f"{found.table.place}: --where leaves no setups; "
            f"{found.table.title(column)} holds {listing(map(show, distinct_values(column)))}"
        )
    table = found.table.only(kept)
    new = dict(zip(found.table.columns, table.columns, strict=True))
    times, spare = ([new[column] for column in columns] for columns in (found.times, found.spare))
    targets = found.targets and new[found.targets]
    return replace(found, table=table, sources=new[found.sources], targets=targets, times=times, spare=spare)


def _bare_list(rows: Sequence[Row], known: NameIndex) -> ListHeader | None:
    filled = [row for row in rows[:SEARCHED_ROWS] if not is_blank_row(row)]
    is_triples = bool(filled) and all(len(row) == 3 and is_value(row[2]) for row in filled)
    if is_triples and not _is_bare_square(rows, len(known)) and known.count(row[1] for row in rows if row[1:]):
        return ListHeader(None, (0, 1, 2)) if known.has(filled[0][0]) or is_start(filled[0][0]) else None
    return None


def _as_list(grid: Grid, header: ListHeader, known: NameIndex) -> SetupTable:
    position = header.position
    table = table_under(None if position is None else HeaderRow(True, True, 3, position), grid, NO_WORDS)
    table, units = _without_asides(table, known)
    by_place = {column.position - grid.corner[1]: column for column in table.columns}
    sources, targets, times = (by_place.pop(at) for at in header.places)
    if header.rival is not None:
        rival = table.title(by_place[header.rival])
        raise InputError(f"{table.place}: both {table.title(times)} and {rival} could be the setup_time; head one so")
    if has_word(parse_header(times.header), "measure"):
        table.warnings.append(
            f"{table.title(times)} in {table.place} is taken for times; if it is, head it setup_time."
        )
    if header.is_guess:
        table.notes.append(f"The setups are taken to be from {table.title(sources)} to {table.title(targets)}.")
    # In "setup_hours_est" the unit stands amid the words. A short one, as in "min_setup", may be none.
    amid = [f"({word})" for word in parse_header(times.header).words if len(word) > 3]
    unit = _unit_in([*grid.rows[: position or 0], *units, [times.header, *amid]])
    if (joined := with_unit_column(table, times)) is not times:
        table.columns = [joined if column is times else column for column in table.columns]
    spare = [column for column in by_place.values() if column not in joined.parts]
    return SetupTable(table, sources, targets, [joined], unit, spare)


def _has_labels(rows: Sequence[Row], known: NameIndex) -> bool:
    """Whether the first row and column name the jobs, as they may with numbers."""
    first, *others = (row for row in rows if not is_blank_row(row))
    return is_blank(first[0]) or list(first[1:]) == [row[0] for row in others] or known.count(first[1:]) == len(known)


def _is_bare_square(rows: Sequence[Row], size: int) -> bool:
    filled = [row for row in rows if not is_blank_row(row)]
    is_square = len(filled) == size and all(len(row) == size for row in filled)
    return is_square and all(is_value(cell) or is_blank(cell) or is_placeholder(cell) for cell in filled[0])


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


def _as_matrix(grid: Grid, position: int, known: NameIndex, where: RowFilter) -> SetupTable:
    rows = list(grid.rows)
    # Spaces leave no empty cell in the corner.
    if len(rows[position]) + 1 == max(map(len, rows[position:])) and not is_blank(rows[position][0]):
        rows[position] = ["", *rows[position]]
    table = table_under(HeaderRow(True, True, 1, position), replace(grid, rows=rows), NO_WORDS)
    table, units = _without_asides(table, known)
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
            not holds_values(column.cells) or (loosely(column.header) not in sources and _is_about_rows(column, where))
        )
    ]
    times = [column for column in table.columns if column not in (labels, *totals, *spare)]
    # A corner such as "to \ from" says that the rows are where the machine goes.
    corner = Vocabulary.of_setups().match(re.split(r"\\", labels.header)[0])
    is_turned = corner is not None and corner.field == "to"
    if is_turned:
        table.notes.append(f"As {table.title(labels)} says, each row holds the setups to its name.")
    unit = _unit_in([*rows[:position], *units, [labels.header]])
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
    headers = {loosely(column.header) for column in table.columns if holds_values(column.cells[1:])} - {""}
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


def _without_asides(table: Table, known: NameIndex) -> tuple[Table, list[Row]]:
    """Drops totals, footnotes and a row of units. Also returns that row."""
    rows = dict(enumerate(zip(*(column.cells for column in table.columns), strict=True)))
    asides = {
        at: row
        for at, row in rows.items()
        if any(is_total_label(cell) and not known.has(cell) for cell in row[:2])
        or not any(is_value(cell) or known.has(cell) or is_start(cell) for cell in row)
    }
    if not asides:
        return table, []
    skipped = table.name_rows({table.positions[at]: row for at, row in asides.items()})
    table.notes.append(f"Skipped in the setups: {skipped}.")
    units: list[Row] = [[f"({as_text(cell).strip('()[] ')})" for cell in asides.get(0, ())]]
    return table.only([at for at in rows if at not in asides]), units


def _unit_in(rows: Sequence[Row]) -> Header:
    """The last title, header or corner that gives a unit, as "Changeovers (min)" does."""
    headers = (parse_header(as_text(cell)) for row in reversed(rows) for cell in row)
    return next((header for header in headers if header.unit or header.clock_unit), Header())
