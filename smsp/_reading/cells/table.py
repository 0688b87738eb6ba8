"""Cells as a source holds them, and where each one is, for messages."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import time, timedelta
from typing import Any, TypeAlias, TypeVar

from smsp._errors import InputError

Row: TypeAlias = Sequence[Any]
Value = TypeVar("Value")

_SHOWN_CHARACTERS = 60
_LISTED_ITEMS = 12


class CellError(Exception):
    """What is wrong with a cell, worded to follow its value. `Table.convert` adds the value and the place."""


@dataclass
class Grid:
    """Rows of cells, before the header is found. `corner` counts the rows and columns left out before them."""

    place: str
    rows: list[Row]
    corner: tuple[int, int] = (0, 0)
    # Whether commas part the cells, so that 1.234 has a decimal point.
    expects_point: bool = False
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: Sequence[Any]
    # Counted from 0, as in the source.
    position: int
    # The columns that this one was made from, as a product is.
    parts: tuple[Column, ...] = ()

    @property
    def texts(self) -> list[str]:
        return [cell if type(cell) is str else as_text(cell) for cell in self.cells]

    @property
    def is_empty(self) -> bool:
        return all(map(is_blank, self.cells))


@dataclass
class Table:
    """One column a field and one entry a job. `positions` holds each entry's row in the source, from 0."""

    place: str
    columns: list[Column]
    positions: Sequence[int]
    has_header: bool = True
    transposed: bool = False
    expects_point: bool = False
    # Whether names keep the spaces around them: true of Python data, JSON and the tables that smsp writes.
    verbatim: bool = False
    # If any, the only headers that count as fields, as in the JSON that smsp writes.
    exact_headers: tuple[str, ...] = ()
    # Whether smsp surely wrote it, so that its jobs were accepted once already.
    is_saved: bool = False
    # The fields that the version which saved it did not have. A column with such a header was an extra one.
    later_fields: tuple[str, ...] = ()
    unit: str | None = None
    # That of a benchmark set, if the columns do not show it.
    objective: str | None = None
    # Values for options of `read` that the source itself holds.
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def only(self, entries: Sequence[int]) -> Table:
        columns = [replace(column, cells=[column.cells[at] for at in entries]) for column in self.columns]
        return replace(self, columns=columns, positions=[self.positions[at] for at in entries])

    def title(self, column: Column) -> str:
        """How messages name a column."""
        if column.header.strip():
            return show(column.header.strip())
        return f"row {column.position + 1}" if self.transposed else f"column {column_letters(column.position)}"

    def entry(self, index: int) -> str:
        return self.entry_at(self.positions[index])

    def entry_at(self, position: int) -> str:
        return f"column {column_letters(position)}" if self.transposed else f"row {position + 1}"

    def name_rows(self, rows: Mapping[int, Row]) -> str:
        """Lists rows, given by position, each with its first filled cell."""
        firsts = ((at, next((cell for cell in row if not is_blank(cell)), "")) for at, row in rows.items())
        return listing(f"{self.entry_at(at)} ({show(cell)})" for at, cell in firsts)

    def error(self, column: Column, index: int, complaint: str) -> InputError:
        header = f" ({self.title(column)})" if column.header.strip() else ""
        if self.transposed:
            return InputError(f"{self.place}, row {column.position + 1}{header}, {self.entry(index)}: {complaint}")
        name = f"column {self.title(column)}" if header else self.title(column)
        return InputError(f"{self.place}, {self.entry(index)}, {name}: {complaint}")

    def convert(self, column: Column, parse: Callable[[Any], Value]) -> list[Value | None]:
        """Parses each cell that is not blank, and names the first that fails."""
        known: dict[object, Value] = {}
        values: list[Value | None] = []
        try:
            for cell in column.cells:
                if type(cell) not in (str, float, time, timedelta):
                    values.append(None if is_blank(cell) else parse(cell))
                    continue
                if (value := known.get(cell)) is None and not is_blank(cell):
                    value = known[cell] = parse(cell)
                values.append(value)
        except CellError as error:
            raise self.error(column, len(values), f"{show(cell)} {error}") from None
        return values


def is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and cell != cell)


def is_blank_row(row: Row) -> bool:
    return all(map(is_blank, row))


def as_text(cell: object) -> str:
    """A cell as a name. Workbooks hold the order number 1001 as the float 1001.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if is_blank(cell) else str(cell)


def show(cell: object) -> str:
    """A cell as messages quote it: short, and with no control characters."""
    text = as_text(cell)
    return repr(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "...")


def as_option(flag: str, value: str) -> str:
    """An option as a user can paste it into a shell. Headers match whatever spaces part their words."""
    printable = "".join(letter if letter.isprintable() else " " for letter in value).strip()
    name, equals, rest = printable.partition("=")
    return (
        f"{flag} {name}={shlex.quote(rest)}"
        if equals and name.isidentifier() and rest
        else f"{flag} {shlex.quote(printable)}"
    )


def listing(items: Iterable[str]) -> str:
    texts = list(items)
    more = f" and {len(texts) - _LISTED_ITEMS:,} more" if len(texts) > _LISTED_ITEMS else ""
    return ", ".join(texts[:_LISTED_ITEMS]) + more


def sheet_name(place: str) -> str:
    """Empty if the place is not in a workbook."""
    return place.partition(", sheet ")[2].strip("'")


def column_letters(position: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
