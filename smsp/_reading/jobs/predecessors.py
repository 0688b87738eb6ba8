"""Reads each job's predecessors: names, the numbers of an ID column or of rows, and Microsoft Project's links."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain
from typing import NamedTuple

from smsp._errors import InputError
from smsp._model.types import is_sequence
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.names import NameIndex, default_names, texts
from smsp._reading.cells.table import Column, Table, as_text, is_blank, listing, show
from smsp._reading.cells.values import loosely, means_none
from smsp._reading.cells.words import section
from smsp._reading.jobs.fields import all_differ
from smsp._reading.jobs.statuses import finished_entries

_PLAIN_LINK = "finish-to-start"
_SEPARATORS = tuple(map(re.compile, (";", "[;,]", r"[;,\s\[\]'\"]+")))


class _Link(NamedTuple):
    name: str
    kind: str = _PLAIN_LINK
    lag: str = ""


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
            if all(self.has(part) or self.has(self.link(part).name) for part in parts):
                return parts
        return [] if means_none(cell) else _split(text, _SEPARATORS[1])

    def link(self, text: str) -> _Link:
        """Takes "4FS+2d" apart, unless it is a label or begins with none."""
        found = None if self.has(text) else _link_pattern().fullmatch(text)
        if not found or not (found[1].isdecimal() or self.has(found[1])):
            return _Link(text)
        lag = found[3] if found[3] and re.search("[1-9]", found[3]) else ""
        return _Link(found[1], _link_kinds().get((found[2] or "").lower(), _PLAIN_LINK), lag)


def predecessors(
    table: Table, columns: Mapping[str, Column], given: list[str] | None, whole: Table
) -> tuple[list[list[str]], dict[str, InputError]]:
    """Each job's predecessors, and for each name that is no job's, the error to raise unless it is done.

    `given` holds the jobs' names, if any. `whole` is the table before --where.
    """
    column, names = columns["predecessors"], given or default_names(table)
    labels, mentions = _best_reading(column, _possible_labels(table, columns, given, whole))
    by_name = Counter(texts(table, columns["job"]) if given and labels.note is None else [])
    found: list[list[str]] = [[] for _ in names]
    dropped: list[tuple[int, str]] = []
    unknown: dict[str, InputError] = {}
    for index, row in enumerate(mentions):
        for text in row:
            name = text
            if (job := labels.jobs.find(text)) is None:
                name = _plain_link(table, column, index, text, labels)
                job = labels.jobs.find(name)
            if by_name.get(name, 0) > 1:
                raise table.error(column, index, f"the predecessor {show(name)} is the name of several jobs")
            if job is not None:
                found[index].append(names[job])
            elif (entry := labels.rows.find(name)) is not None:
                dropped.append((entry, f"{show(name)} before {show(names[index])}"))
            elif (len(row) > 1 or loosely(text) != "0") and name not in unknown:
                unknown[name] = table.error(column, index, f"the predecessor {show(name)} is not a job")
    table.notes += filter(None, [labels.note])
    finished = finished_entries(whole) if dropped else set()
    if unfinished := [link for entry, link in dropped if entry not in finished]:
        table.warnings.append(f"Predecessors that --where leaves out are taken as done: {listing(unfinished)}.")
    if labels.are_places and whole.positions[-1] - whole.positions[0] >= len(whole.positions):
        table.warnings.append(
            "The predecessors count only the jobs, not the rows skipped between them; an ID column settles it."
        )
    return found, unknown


def _plain_link(table: Table, column: Column, index: int, text: str, labels: _Labels) -> str:
    """The label in a link, which must be from finish to start and have no lag."""
    name, kind, lag = labels.link(text)
    if kind != _PLAIN_LINK:
        raise table.error(column, index, f"{show(text)} is a {kind} link; only finish-to-start can be planned")
    if lag:
        what = "lead" if lag.startswith("-") else "lag"
        raise table.error(column, index, f"{show(text)} is a link with a {what}, which cannot be planned")
    return name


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


@cache
def _link_kinds() -> dict[str, str]:
    return {code: kind for kind, codes in section("links").items() for code in codes}


@cache
def _link_pattern() -> re.Pattern[str]:
    """A label, a kind and a lag. With no kind, a minus is part of the label."""
    kinds = "|".join(_link_kinds())
    return re.compile(rf"(?i)(.{{1,200}}?)[\s:(]*({kinds})?\)?\s*((?(2)[-+]|\+)\s*\d[\d.,]*\s*[^\d\s]*)?")


def _split(text: str, separator: re.Pattern[str]) -> list[str]:
    return list(filter(None, map(str.strip, separator.split(text))))
