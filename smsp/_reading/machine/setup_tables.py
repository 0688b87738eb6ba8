"""What a list of setups and a matrix have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from smsp._model.bans import is_ban_sign
from smsp._reading.cells.headers import Header, Vocabulary, fold, parse_header
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.table import Column, Row, Table, as_text, is_blank, is_blank_row
from smsp._reading.cells.values import holds_values, is_placeholder, is_value
from smsp._reading.cells.words import words
from smsp._reading.tables.totals import is_total_label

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


def is_ban(cell: object) -> bool:
    if not isinstance(cell, str):
        return is_ban_sign(cell)
    return not cell[:1].isdigit() and (is_ban_sign(cell) or fold(cell).strip() in words("forbidden"))


def is_time(cell: object) -> bool:
    return is_value(cell) or is_ban(cell)


def holds_times(cells: Iterable[object], known: NameIndex) -> bool:
    """As `holds_values`, where changes may be forbidden. An X says nothing if a family is called so."""
    return holds_values(0 if is_ban(cell) else cell for cell in cells if not (is_ban(cell) and known.has(cell)))


def is_bare_square(rows: Sequence[Row], size: int) -> bool:
    filled = [row for row in rows if not is_blank_row(row)]
    is_square = len(filled) == size and all(len(row) == size for row in filled)
    return is_square and all(is_time(cell) or is_blank(cell) or is_placeholder(cell) for cell in filled[0])


def without_asides(table: Table, known: NameIndex) -> tuple[Table, list[Row]]:
    """Drops totals, footnotes and a row of units. Also returns that row."""
    rows = dict(enumerate(zip(*(column.cells for column in table.columns), strict=True)))
    asides = {
        at: row
        for at, row in rows.items()
        if any(is_total_label(cell) and not known.has(cell) for cell in row[:2])
        or not (_forbids(row) or any(is_value(cell) or known.has(cell) or is_start(cell) for cell in row))
    }
    if not asides:
        return table, []
    skipped = table.name_rows({table.positions[at]: row for at, row in asides.items()})
    table.notes.append(f"Skipped in the setups: {skipped}.")
    units: list[Row] = [[f"({as_text(cell).strip('()[] ')})" for cell in asides.get(0, ())]]
    return table.only([at for at in rows if at not in asides]), units


def _forbids(row: Row) -> bool:
    """Not true of a legend that explains the X."""
    return any(map(is_ban, row)) and not is_ban(next(cell for cell in row if not is_blank(cell)))


def unit_in(rows: Sequence[Row]) -> Header:
    """The last title, header or corner that gives a unit, as "Changeovers (min)" does."""
    headers = (parse_header(as_text(cell)) for row in reversed(rows) for cell in row)
    return next((header for header in headers if header.unit or header.clock_unit), Header())
