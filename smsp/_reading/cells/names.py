"""The names of jobs and families: reading them, and finding them again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from smsp._reading.cells.table import Column, Table, as_text, show
from smsp._reading.cells.values import loosely


class NameIndex:
    """Finds names, also loosely where that leaves no doubt."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: at for at, name in enumerate(names)}
        self._loose: dict[str, int | None] = {}
        for at, name in enumerate(names):
            key = loosely(name)
            self._loose[key] = None if key in self._loose else at

    def __len__(self) -> int:
        return len(self._exact)

    def find(self, cell: object) -> int | None:
        name = as_text(cell)
        return self._exact[name] if name in self._exact else self._loose.get(loosely(name))

    def has(self, cell: object) -> bool:
        return self.find(cell) is not None

    def count(self, cells: Iterable[object]) -> int:
        return len({self.find(cell) for cell in cells} - {None})


def texts(table: Table, column: Column) -> list[str]:
    names = column.texts
    names = names if table.verbatim else list(map(str.strip, names))
    if not "".join(names).isascii():
        for index, name in enumerate(names):
            if any("\ud800" <= letter <= "\udfff" for letter in name):
                raise table.error(column, index, f"{show(name)} is not valid Unicode")
    return names


def job_names(table: Table, column: Column, number_duplicates: bool) -> list[str]:
    names = texts(table, column)
    if all(names) and len(set(names)) == len(names):
        return names
    first_rows: dict[str, int] = {}
    for index, name in enumerate(names):
        if not name and not (table.verbatim and column.cells[index] == ""):
            raise table.error(column, index, "the job has no name; give it one, or number all jobs with --column job=")
        if first_rows.setdefault(name, index) != index and not number_duplicates:
            raise table.error(
                column,
                index,
                f"the job name {show(name)} is repeated from {table.entry(first_rows[name])}; "
                "rename it, or give --number-duplicates",
            )
    if len(first_rows) < len(names):
        table.notes.append(f"Numbered {len(names) - len(first_rows):,} repeated job names, as in 'name (2)'.")
    return numbered(names)


def numbered(names: list[str]) -> list[str]:
    """Makes the names differ: the second "A" becomes "A (2)"."""
    taken, uses = set(names), Counter[str]()
    if len(taken) == len(names):
        return names
    distinct = []
    for name in names:
        uses[name] += 1
        while uses[name] > 1 and f"{name} ({uses[name]})" in taken:
            uses[name] += 1
        distinct.append(name if uses[name] == 1 else f"{name} ({uses[name]})")
    return distinct


def default_names(table: Table) -> list[str]:
    return [f"J{number}" for number in range(1, len(table.positions) + 1)]
