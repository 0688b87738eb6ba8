"""Reads each job's predecessors: names, the numbers of an ID column or of rows, and Microsoft Project's links."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from smsp._reading.fields import all_differ
from smsp._reading.headers import Vocabulary
from smsp._reading.names import NameIndex, default_names, texts
from smsp._reading.records import is_sequence
from smsp._reading.statuses import finished_entries
from smsp._reading.table import Column, Table, as_text, is_blank, listing, show
from smsp._reading.values import loosely, means_none
from smsp._reading.words import section

_PLAIN_LINK = "finish-to-start"


class _Labels(NamedTuple):
    """What the predecessors may refer to: a text for each job, and for each row before --where."""

    kept: list[str]
    whole: list[str]
    note: str | None = None
    are_places: bool = False


class _Link(NamedTuple):
    name: str
    kind: str = _PLAIN_LINK
    lag: str = ""


def predecessors(table: Table, columns: Mapping[str, Column], given: list[str] | None, whole: Table) -> list[list[str]]:
    """Each job's predecessors. `given` holds the jobs' names, if any. `whole` is the table before --where."""
    column, names = columns["predecessors"], given or default_names(table)
    labels, known, elsewhere, mentions = _best_reading(table, columns, given, whole)
    source = texts(table, columns["job"]) if given and labels.kept is given else []
    repeated = {name for name, uses in Counter(source).items() if uses > 1}
    finished = finished_entries(whole) if whole is not table else set()
    found: list[list[str]] = [[] for _ in names]
    dropped = []
    for index, row in enumerate(mentions):
        for text in row:
            name, kind, lag = _link(text, known, elsewhere)
            if kind != _PLAIN_LINK:
                raise table.error(column, index, f"{show(text)} is a {kind} link; only finish-to-start can be planned")
            if lag:
                what = "lead" if lag.startswith("-") else "lag"
                raise table.error(column, index, f"{show(text)} is a link with a {what}, which cannot be planned")
            if name in repeated:
                raise table.error(column, index, f"the predecessor {show(name)} is the name of several jobs")
            if (job := known.find(name)) is not None:
                found[index].append(names[job])
            elif (other := elsewhere.find(name)) is not None:
                dropped += [f"{show(name)} before {show(names[index])}"] * (other not in finished)
            elif len(row) > 1 or loosely(text) != "0":
                raise table.error(column, index, f"the predecessor {show(name)} is not a job")
    if dropped:
        table.warnings.append(f"Predecessors that --where leaves out are taken as done: {listing(dropped)}.")
    if labels.are_places and whole.positions[-1] - whole.positions[0] >= len(whole.positions):
        table.warnings.append(
            "The predecessors count only the jobs, not the rows skipped between them; an ID column settles it."
        )
    return found


def _best_reading(
    table: Table, columns: Mapping[str, Column], given: list[str] | None, whole: Table
) -> tuple[_Labels, NameIndex, NameIndex, list[list[str]]]:
    """By the first labels that any cell mentions, or else by the names."""
    readings = []
    for labels in _possible_labels(table, columns, given, whole):
        known, elsewhere = NameIndex(labels.kept), NameIndex(labels.whole if whole is not table else [])
        mentions = [_mentions(cell, known, elsewhere) for cell in columns["predecessors"].cells]
        readings.append((labels, known, elsewhere, mentions))
        mentioned = {_link(text, known, elsewhere).name for row in mentions for text in row}
        # Beside a 0, places might count from either number.
        if labels.are_places and "0" in map(loosely, mentioned):
            break
        if not mentioned or any(known.has(name) or elsewhere.has(name) for name in mentioned):
            table.notes += filter(None, [labels.note])
            return readings[-1]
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


def _link(text: str, *indexes: NameIndex) -> _Link:
    """Takes "4FS+2d" apart, unless it is a job's name or begins with none."""
    if any(index.has(text) for index in indexes):
        return _Link(text)
    codes = "|".join(_link_kinds())
    found = re.fullmatch(rf"(?i)(.{{1,200}}?)[\s:(]*({codes})?\)?\s*((?(2)[-+]|\+)\s*\d[\d.,]*\s*[^\d\s]*)?", text)
    if not found or not (found[1].isdecimal() or any(index.has(found[1]) for index in indexes)):
        return _Link(text)
    lag = found[3] if found[3] and re.search("[1-9]", found[3]) else ""
    return _Link(found[1], _link_kinds().get((found[2] or "").lower(), _PLAIN_LINK), lag)


def _mentions(cell: object, *indexes: NameIndex) -> list[str]:
    if is_blank(cell):
        return []
    if is_sequence(cell):
        return [as_text(name) for name in cell]  # type: ignore[attr-defined]

    def is_known(name: str) -> bool:
        return any(index.has(name) for index in indexes)

    if is_known(text := as_text(cell)):
        return [text]
    if means_none(cell):
        return []
    # Semicolons come first, so that names may hold commas. pandas writes a list as ['A', 'B'].
    for pattern in (";", "[;,]", r"[;,\s\[\]'\"]+"):
        parts = [part.strip() for part in re.split(pattern, text) if part.strip()]
        if all(is_known(part) or is_known(_link(part, *indexes).name) for part in parts):
            return parts
    return [part.strip() for part in re.split("[;,]", text) if part.strip()]
