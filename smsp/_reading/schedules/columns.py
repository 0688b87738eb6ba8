"""Decides which columns of a schedule hold its names, starts, ends and positions."""

from __future__ import annotations

from dataclasses import replace

from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._reading.cells.headers import SURE, Match, Vocabulary
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.table import Column, Table, as_text, listing, show
from smsp._reading.cells.values import holds_values, is_figure
from smsp._reading.cells.words import words
from smsp._reading.instance import to_instance
from smsp._reading.options import ReadOptions


def candidates(table: Table, vocabulary: Vocabulary) -> dict[str, list[tuple[int, Column]]]:
    """The columns that may hold each field, best first."""
    found: dict[str, list[tuple[int, Column]]] = {}
    for column in table.columns:
        if (match := vocabulary.match(column.header)) and _agrees(column, match):
            found.setdefault(match.field, []).append((-1 if column.header == match.field else match.rank, column))
    return {field: sorted(ranked, key=lambda entry: entry[0]) for field, ranked in found.items()}


def _agrees(column: Column, match: Match) -> bool:
    return not column.is_empty and (match.field == "job" or match.rank == SURE or holds_values(column.cells))


def by_header(table: Table, vocabulary: Vocabulary, known: NameIndex) -> dict[str, Column]:
    matches = candidates(table, vocabulary)
    named = [column for _, column in matches.pop("job", [])]
    timed = [column for field in ("start", "end") for _, column in matches.get(field, [])]
    others = [column for column in table.columns if column not in named and column not in timed]
    # "Order" may head the names or the positions, so the cells decide.
    job = next((c for c in named + others if 2 * known.count(c.cells) > len(c.cells)), next(iter(named + others), None))
    if job is None or (job not in named and len(table.columns) > 1 and not known.count(job.cells)):
        headers = listing(map(table.title, table.columns))
        raise InputError(f"{table.place} has no column of job names among {headers}; head it 'job'")
    columns = {"job": job}
    # smsp's own column comes before any that it copied from the job table.
    if [column.header for column in table.columns[:2]] == ["order", "job"] and job is table.columns[1] and timed:
        matches["position"] = [(-1, table.columns[0])]
    for field, ranked in matches.items():
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0] >= 0:
            first, second = (table.title(column) for _, column in ranked[:2])
            raise InputError(f"{table.place}: both {first} and {second} could be the {field}; head one '{field}'")
        if ranked[0][1] is not job:
            columns[field] = ranked[0][1]
    for column in table.columns:
        if (
            column is not job
            and column.header.strip().lower() in ("#", *words("order"))
            and (holds_values(column.cells) if timed else all(map(is_figure, column.cells)))
        ):
            columns.setdefault("position", column)
    return columns


def by_content(table: Table, known: NameIndex) -> dict[str, Column]:
    """Without a header, the columns are: perhaps a position, the name, and perhaps the start and the end."""
    if len(table.positions) == 1 and known.count([column.cells[0] for column in table.columns]) > 1:
        table.columns = [Column("", [column.cells[0] for column in table.columns], 0)]
        return {"job": table.columns[0]}
    job = max(table.columns, key=lambda column: known.count(column.cells))
    at = table.columns.index(job)
    before, after = table.columns[:at], table.columns[at + 1 :]
    first = as_text(job.cells[0])
    if known.find(first) is None and not after and not before:
        is_header = (
            Vocabulary.of_schedules(known.has).match(first)
            or known.count(job.cells) == len(known) == len(job.cells) - 1
        )
        if is_header:
            table.notes.append(f"Took the first line, {show(first)}, as a header.")
            table.columns = [replace(job, cells=job.cells[1:])]
            return {"job": table.columns[0]}
    if len(before) > 1 or len(after) > 2 or not all(is_figure(column.cells[0]) for column in before + after):
        raise InputError(f"{table.place}: cannot tell what the columns are; head them 'job' and 'start'")
    if after:
        table.notes.append("The schedule has no header, so what follows each name is taken as its start and end.")
    return {
        "job": job,
        **dict(zip(["position"], before, strict=False)),
        **dict(zip(["start", "end"], after, strict=False)),
    }


def holds_durations(column: Column, names: list[str], known: NameIndex, instance: Instance) -> bool:
    """Whether a header such as "Time" stands over the jobs' durations, as when a job table is its own order."""
    match = Vocabulary.of_jobs({}).match(column.header)
    if match is None or match.field != "processing_time":
        return False
    try:
        theirs = to_instance(Table("", [column], range(len(names))), "", ReadOptions()).instance.processing_times
    except InputError:
        return False
    ours, jobs = instance.processing_times, map(known.find, names)
    return 2 * sum(job is not None and bool(ours[job] == time) for job, time in zip(jobs, theirs, strict=False)) > len(
        names
    )
