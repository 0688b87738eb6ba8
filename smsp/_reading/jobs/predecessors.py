"""Reads each job's predecessors: names, the numbers of an ID column or of rows, and Microsoft Project's links."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from smsp._errors import InputError
from smsp._model.types import is_sequence
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.names import NameIndex, default_names, texts
from smsp._reading.cells.table import Column, Table, as_text, is_blank, listing, show
from smsp._reading.cells.values import loosely, means_none
from smsp._reading.jobs.fields import all_differ
from smsp._reading.jobs.links import LagReader, Link, is_one_amount, split_link
from smsp._reading.jobs.statuses import finished_entries

_SEPARATORS = tuple(map(re.compile, (";", "[;,]", r"[;,\s\[\]'\"]+")))
_SEPARATOR_OF_UNKNOWN = re.compile(r";|(?<!\+\d)(?<!\+\d\d),|,(?!\d)")


class Awaited(NamedTuple):
    """A predecessor of `job` that is not among the jobs, with the lag that follows it if that pair has its own.

    `written` is its text with that lag. `error` is to be raised unless it is done, and is None if --where left it out.
    """

    name: str
    written: str
    job: int
    lag: Fraction | None
    error: InputError | None


class Precedences(NamedTuple):
    """Each job's predecessors among the jobs, and the lags that pairs have of their own."""

    names: list[list[str]]
    lags: dict[tuple[str, str], Fraction]
    awaited: list[Awaited]


class _Labels:
    """What the predecessors may refer to: a text for each job, and one for each row before --where."""

    def __init__(self, kept: list[str], whole: list[str], note: str | None = None, are_places: bool = False) -> None:
        self.jobs, self.rows = NameIndex(kept), NameIndex(whole if len(whole) > len(kept) else [])
        self.note, self.are_places = note, are_places

    def has(self, text: str) -> bool:
        return self.jobs.has(text) or (bool(self.rows) and self.rows.has(text))

    def mentions(self, cell: object) -> list[str]:
        if is_blank(cell):
            return []
        if not isinstance(cell, str) and is_sequence(cell):
            return [as_text(name) for name in cell]  # type: ignore[attr-defined]
        if self.has(text := as_text(cell)):
            return [text]
        # Semicolons come first, so that names may hold commas. pandas writes a list as ['A', 'B'].
        for separator in _SEPARATORS:
            parts = _split(text, separator)
            if all(self.has(part) or self._is_link(part) for part in parts):
                return parts
        if means_none(cell):
            return []
        # Some are not jobs. A comma in the lag of one, as in "A+1,5h", still parts nothing.
        return _split(text, _SEPARATOR_OF_UNKNOWN)

    def link(self, text: str) -> Link:
        return split_link(text, self.has)

    def _is_link(self, text: str) -> bool:
        name, _, lag = self.link(text)
        return self.has(name) and (not lag or is_one_amount(lag))

    def is_in_doubt(self, cell: object) -> bool:
        """True of "4+1,5", where 5 may be a job or a decimal."""
        if not isinstance(cell, str) or ";" in cell or not re.search(r"\+ *\d+,\d+ *$", cell) or self.has(cell):
            return False
        return self._is_link(cell.strip()) and all(map(self._is_link, _split(cell, _SEPARATORS[1])))


def predecessors(
    table: Table, columns: Mapping[str, Column], given: list[str] | None, whole: Table, lag_reader: LagReader
) -> Precedences:
    """`given` holds the jobs' names, if any. `whole` is the table before --where."""
    column, names = columns["predecessors"], given or default_names(table)
    labels, mentions = _best_reading(column, _possible_labels(table, columns, given, whole))
    by_name = Counter(texts(table, columns["job"]) if given and labels.note is None else [])
    found = Precedences([[] for _ in names], {}, [])
    dropped: list[tuple[int, str]] = []
    for index, row in enumerate(mentions):
        if row and labels.is_in_doubt(cell := column.cells[index]):
            raise table.error(column, index, f"the comma in {show(cell)} may part two jobs; write ; or a decimal point")
        for text in row:
            name, lag = text, None
            if (job := labels.jobs.find(text)) is None:
                link = labels.link(text)
                name, lag, job = link.name, lag_reader.read(index, text, link), labels.jobs.find(link.name)
            if by_name.get(name, 0) > 1:
                raise table.error(column, index, f"the predecessor {show(name)} is the name of several jobs")
            if job is not None:
                found.names[index].append(names[job])
                if lag is not None:
                    found.lags[names[job], names[index]] = max(lag, found.lags.get((names[job], names[index]), lag))
            elif (entry := labels.rows.find(name)) is not None:
                dropped.append((entry, f"{show(name)} before {show(names[index])}"))
                found.awaited.append(Awaited(_name_in(whole, columns, entry) or name, text, index, lag, None))
            elif len(row) > 1 or loosely(text) != "0":
                error = table.error(column, index, f"the predecessor {show(name)} is not a job")
                found.awaited.append(Awaited(name, text, index, lag, error))
    table.notes += filter(None, [labels.note])
    finished = finished_entries(whole) if dropped else set()
    if unfinished := [link for entry, link in dropped if entry not in finished]:
        table.warnings.append(f"Predecessors that --where leaves out are taken as done: {listing(unfinished)}.")
    if labels.are_places and whole.positions[-1] - whole.positions[0] >= len(whole.positions):
        table.warnings.append(
            "The predecessors count only the jobs, not the rows skipped between them; an ID column settles it."
        )
    return found


def _name_in(whole: Table, columns: Mapping[str, Column], entry: int) -> str | None:
    """What a plan calls a row, which the predecessors may refer to by its number."""
    named = (column for column in whole.columns if "job" in columns and column.position == columns["job"].position)
    return next((as_text(column.cells[entry]).strip() for column in named), None)


def _best_reading(column: Column, possible: Iterable[_Labels]) -> tuple[_Labels, list[list[str]]]:
    """By the first labels that any cell mentions, or else by the names, so that the error is about those."""
    readings = []
    for labels in possible:
        mentions = list(map(labels.mentions, column.cells))
        readings.append((labels, mentions))
        mentioned = set(chain.from_iterable(mentions))
        # Beside a 0, places might count from either number.
        if labels.are_places and "0" in map(loosely, mentioned):
            break
        if not mentioned or any(labels.has(labels.link(text).name) for text in mentioned):
            return labels, mentions
    return readings[0]


def _possible_labels(
    table: Table, columns: Mapping[str, Column], given: list[str] | None, whole: Table
) -> Iterator[_Labels]:
    before = {column.position: column for column in whole.columns}
    job = columns.get("job")
    yield _Labels(given or default_names(table), texts(whole, before[job.position]) if job else [])
    # A project plan names its tasks in one column, and refers to them by the numbers in another.
    keys = [column for column in table.columns if column is not columns["predecessors"] and _names_the_rows(column)]
    for key in keys:
        note = f"The predecessors refer to {table.title(key)}."
        yield _Labels(texts(table, key), texts(whole, before[key.position]), note)
    # Where jobs have numbers of their own, an unknown one is a job that is gone. An outline's 1.2 is no such number.
    if not any(all(text.strip().isdecimal() for text in c.texts) for c in (*keys, *filter(None, [job]))):
        places = {position: str(place) for place, position in enumerate(whole.positions, 1)}
        note = "The predecessors are taken as places in the table, counted from 1."
        yield _Labels([places[position] for position in table.positions], list(places.values()), note, are_places=True)


def _names_the_rows(column: Column) -> bool:
    match = Vocabulary.of_jobs({}).match(column.header)
    is_key = column.header.strip().lower() in ("", "#", "row") or (match is not None and match.field == "job")
    return is_key and all_differ(column)


def _split(text: str, separator: re.Pattern[str]) -> list[str]:
    return list(filter(None, map(str.strip, separator.split(text))))
