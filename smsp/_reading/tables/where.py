"""The option --where, which keeps some rows of the jobs and of each side file that has the column."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from smsp._errors import InputError
from smsp._model.provenance import Condition
from smsp._reading.cells.headers import fold, has_word, is_same_header, parse_header
from smsp._reading.cells.table import Column, Table, as_option, as_text, listing, show
from smsp._reading.cells.values import is_placeholder, loosely
from smsp._reading.cells.words import words
from smsp._reading.tables.combined import find_column, no_such_column


def conditions_of(given: Mapping[str, list[object]], jobs: Table) -> list[Condition]:
    """The "!" of "Status!=Done" ends up in the header, unless a column's own header ends so."""
    headers = {column.header.strip() for column in jobs.columns}
    conditions = []
    for header, values in given.items():
        is_negated = header.endswith("!") and header not in headers
        typed = {loosely(text): text for text in map(as_text, values)}
        conditions.append(Condition(header[:-1].strip() if is_negated else header, typed, is_negated))
    return conditions


def where_option(column: Column, value: object, sign: str = "=") -> str:
    return as_option("--where", f"{column.header.strip()}{sign}{as_text(value).strip()}")


class RowFilter:
    """Applies the conditions to one table after another, and remembers which have found their column."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self.conditions = conditions
        self._applied: set[str] = set()
        self._values_of_jobs: set[str] = set()

    def names(self, column: Column) -> bool:
        return any(is_same_header(column.header, condition.header) for condition in self.conditions)

    def picks_by(self, column: Column) -> bool:
        """Whether the user has named each value that is kept, which leaves nothing to warn of."""
        return any(is_same_header(column.header, each.header) for each in self.conditions if not each.is_negated)

    def jobs(self, table: Table) -> Table:
        kept: Sequence[int] = range(len(table.positions))
        for condition, column in self._found(table, table.columns):
            texts = _keys(column)
            self._values_of_jobs.update(texts)
            present = {texts[index]: column.cells[index] for index in kept}
            # What is to be left out may well be absent this week.
            for text in () if condition.is_negated else condition.values.keys() - present.keys():
                raise InputError(
                    f"{table.place}: no job has {show(condition.values[text])} under {table.title(column)}; "
                    f"--where can take {listing(map(show, present.values()))}"
                )
            if "" in present and "" not in condition.values and not condition.is_negated:
                blanks = listing(table.entry(index) for index in kept if not texts[index])
                table.warnings.append(
                    f"--where leaves out the jobs with nothing under {table.title(column)}: {blanks}."
                )
            kept = [index for index in kept if condition.allows(texts[index])]
        if not self._applied:
            return table
        if not kept:
            raise InputError(f"{table.place}: --where leaves no job")
        table.notes.append(f"--where keeps {len(kept):,} of {len(table.positions):,} jobs.")
        return table.only(kept)

    def side_rows(self, table: Table, spare: Sequence[Column]) -> list[int]:
        """The entries that hold for the jobs, going by the `spare` columns. An empty cell holds for all."""
        kept = list(range(len(table.positions)))
        for condition, column in self._found(table, spare):
            texts = _keys(column)
            named = {text: {text, *map(str.strip, re.split("[;,]", text))} for text in texts if not is_for_all(text)}
            others = {text for text, names in named.items() if not any(map(condition.allows, names))}
            kept = [index for index in kept if texts[index] not in others]
            table.notes.append(f"--where keeps {len(kept):,} of {len(texts):,} rows of {table.place}.")
            strange = set() if condition.is_negated else others - self._values_of_jobs
            # The two files may each have a status of its own kind, or spell one machine in two ways.
            if others != named.keys() and not has_word(parse_header(column.header), "status"):
                strange = {text for text in strange if _letters(text) in map(_letters, condition.values)}
            if strange:
                lost = dict.fromkeys(cell for cell, text in zip(column.texts, texts, strict=True) if text in strange)
                table.warnings.append(
                    f"--where also leaves out the rows of {table.place} with {listing(map(show, lost))} under "
                    f"{table.title(column)}; if they apply, rename that column."
                )
        return kept

    def refuse_unapplied(self, jobs: Table) -> None:
        for condition in self.conditions:
            if condition.header not in self._applied:
                headers = [column.header for column in jobs.columns]
                raise no_such_column(jobs.place, condition.header, "--where", headers)

    def _found(self, table: Table, columns: Sequence[Column]) -> Iterable[tuple[Condition, Column]]:
        for condition in self.conditions:
            if any(is_same_header(column.header, condition.header) for column in columns):
                self._applied.add(condition.header)
                yield condition, find_column(table, condition.header, "--where")


def _keys(column: Column) -> list[str]:
    texts = column.texts
    return list(map({text: loosely(text) for text in set(texts)}.__getitem__, texts))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, fold(text)))


def is_for_all(text: str) -> bool:
    return text in ("", "*") or is_placeholder(text) or fold(text).partition(" ")[0] in words("everywhere")
