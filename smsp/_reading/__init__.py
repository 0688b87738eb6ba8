"""Reads job tables. Data flows one way: file -> grid of cells -> table -> fields -> instance.

`files/` makes the grid, and `tables/` or `benchmarks/` the table. `jobs/`, `times/` and `machine/` read its fields, on
the vocabulary of `cells/`, and `instance.py` puts them together. `schedules/` reads other people's plans.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from smsp._errors import InputError
from smsp._flags import READING, REPLANNING, SEARCH_OF, spellings
from smsp._model.instance import Instance
from smsp._reading.benchmarks.by_field import tables_by_field
from smsp._reading.benchmarks.by_row import tables_by_row
from smsp._reading.benchmarks.formats import benchmark_tables, job_count_in_name
from smsp._reading.benchmarks.lines import lines_of, text_grid
from smsp._reading.cells.headers import Vocabulary, hints
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.table import Grid, Table, as_option, listing, show
from smsp._reading.files.delimited import split_text
from smsp._reading.files.records import data_table
from smsp._reading.files.side_files import rows_of, several, with_side_files
from smsp._reading.files.source import Source, open_source
from smsp._reading.instance import Reading, to_instance
from smsp._reading.jobs.predecessors import Awaited
from smsp._reading.options import Layout, ReadKeywords, ReadOptions, check_replanning
from smsp._reading.schedules.lags import about_lost_lags
from smsp._reading.settings import beneath, read_options, read_settings
from smsp._reading.tables.layout import to_table

__all__ = ["ReadKeywords", "prepared", "read", "read_all"]


def read(source: Any, **options: Unpack[ReadKeywords]) -> Instance:
    """Reads one instance. docs/input.md describes the formats and the options.

    `source` is a path, "-" for standard input, bytes, an open file, a dict of columns, a list of records, a NumPy
    array, or a pandas or polars frame. The instance's `notes` say which columns were used and which were ignored,
    and its `warnings` name each doubt that could change the answer.
    """
    return _read(source, read_options(options), only_one=True)[0]


def read_all(source: Any, **options: Unpack[ReadKeywords]) -> list[Instance]:
    """Like `read`, but returns every instance of a source that holds several, such as OR-Library's wt40.txt."""
    return _read(source, read_options(options), only_one=False)


def _read(given: Any, options: ReadOptions, only_one: bool) -> list[Instance]:
    if isinstance(given, Instance):
        return [_with_plan(given, options.start, options.now, options.freeze)]
    source = open_source(given, options)
    options = with_side_files(options)
    tables = dict(enumerate(_tables(source, options), 1))
    count = len(tables)
    if options.select is not None:
        if options.select > count:
            held = "one instance" if count == 1 else f"{count} instances"
            raise InputError(f"--select {options.select} is out of range: {source.place} holds {held}")
        tables = {options.select: tables[options.select]}
    elif only_one and count > 1:
        raise InputError(f"{source.place} holds {count} instances; pick one with --select N, or use smsp.read_all")
    for table in tables.values():
        table.notes += source.notes
    return [
        _followed(to_instance(table, f"{source.name}#{number}" if count > 1 else source.name, options), options)
        for number, table in tables.items()
    ]


def prepared(source: Any, command: str, keywords: Mapping[str, Any]) -> tuple[Instance, dict[str, Any]]:
    """The instance with its plan, and the options of the command on top of those in the settings."""
    start, now, freeze, file = map(keywords.get, ("start", "now", "freeze", "settings"))
    if not isinstance(source, Instance):
        instance = read(source, start=start, now=now, freeze=freeze, settings=file)
    else:
        check_replanning(start, now, freeze)
        if file is not None and (settings := read_settings(file)) != source._provenance.settings:
            if unused := [spellings(name)[0] for name in settings if name in READING | REPLANNING]:
                raise InputError(f"{file} has {unused[0]}, which applies to reading; give the settings to smsp.read")
            source = source._remembering(settings=settings)
        instance = _with_plan(source, start, now, freeze)
    return instance, beneath(keywords, instance._provenance.settings or {}, SEARCH_OF[command])


def _with_plan(
    instance: Instance, start: Any, now: object, freeze: object, awaited: Sequence[Awaited] = ()
) -> Instance:
    """The instance that remembers the plan in `start`. With `now`, it is what that plan has left to do.

    `awaited` are the predecessors that are not in the table.
    """
    if start is None:
        return instance
    from smsp._reading.schedules.plan import read_plan
    from smsp._reading.schedules.replanning import replanned
    from smsp._reading.schedules.times import read_now

    plan = read_plan(start, instance)
    if now is None:
        return instance._remembering(plan=plan)
    return replanned(instance, plan, *read_now(now, freeze, instance), awaited)


def _followed(reading: Reading, options: ReadOptions) -> Instance:
    instance = _with_plan(reading.instance, options.start, options.now, options.freeze, reading.awaited)
    done = NameIndex(plan.done if (plan := instance._provenance.plan) else ())
    for each in reading.awaited:
        if each.error and not (done.has(each.name) or done.has(each.written)):
            raise InputError(f"{each.error}, and the plan does not have it done by --now")
    followed = done if options.now is not None else NameIndex(())
    instance._warnings += tuple(about_lost_lags(reading.instance, reading.awaited, followed))
    return instance


def _tables(source: Source, options: ReadOptions) -> list[Table]:
    vocabulary, place, content = Vocabulary.of_jobs(options.chosen_headers), source.place, source.content
    if options.parsed_layout is not None:
        return _laid_out(source, options.parsed_layout, options)
    if source.kind == "text":
        return benchmark_tables(source, options.format) or [
            to_table(split_text(content, place, vocabulary, options.format), vocabulary)
        ]
    if source.kind == "workbook":
        return [_sheet_of_jobs(source, vocabulary, options)]
    if isinstance(content, list) and content and all(map(_is_whole_instance, content)):
        return [
            data_table(entry, f"{place}, instance {number}", vocabulary, "jobs")
            for number, entry in enumerate(content, 1)
        ]
    return [data_table(content, place, vocabulary, "jobs")]


def _sheet_of_jobs(source: Source, vocabulary: Vocabulary, options: ReadOptions) -> Table:
    from smsp._reading.files.workbook import read_grids, sheet_tables

    grids = read_grids(source.content, source.place, options.sheet)
    # The option that would read each sheet, going by its name.
    meant = {name: kind for name in grids for kind in hints(name) if kind in ("setups", "downtime")}
    sheets = sheet_tables(grids, vocabulary)
    sheets = {name: table for name, table in sheets.items() if name not in meant} or sheets
    if len(sheets) > 1:
        raise InputError(f"{source.place} has jobs on the sheets {listing(map(show, sheets))}; pick one with --sheet")
    (table,) = sheets.values()
    # Other setups replace those of a sheet, but downtime adds up.
    books = [each.content for each in several(options.downtime) if isinstance(each, Source) and each.kind == "workbook"]
    is_settled = {"setups": options.setups is not None, "downtime": source.content in books}
    table.warnings += [
        f"The sheet {show(name)} is not used; if it holds the {kind}, give {as_option(f'--{kind}', source.place)}."
        for name, kind in meant.items()
        if name not in sheets and not is_settled[kind] and kind not in table.settings
    ]
    return table


def _laid_out(source: Source, layout: Layout, options: ReadOptions) -> list[Table]:
    place = source.place
    name, _, count = (options.format or "").partition(":")
    if name in ("sipsi", "tsplib", "tsptw") or (name == "orlib" and not layout.by_field):
        raise InputError(f"--format {options.format} does not go with this --layout; leave it out")
    if source.kind == "text":
        grid = text_grid(source.content, place)
    elif source.kind == "workbook":
        from smsp._reading.files.workbook import read_grids

        sheets = read_grids(source.content, place, options.sheet)
        if len(sheets) > 1:
            raise InputError(f"{place} has the sheets {listing(map(show, sheets))}; pick one with --sheet")
        (grid,) = sheets.values()
    else:
        grid = Grid(place, rows_of(source.content, place, Vocabulary.of_jobs({}), "jobs"), expects_point=True)
    if layout.by_field:
        tables = tables_by_field(lines_of(grid), layout, int(count) if count else job_count_in_name(source.name), place)
    else:
        tables = tables_by_row(lines_of(grid), layout, place)
    return [replace(table, expects_point=grid.expects_point) for table in tables]


def _is_whole_instance(entry: object) -> bool:
    return isinstance(entry, Mapping) and isinstance(entry.get("jobs"), list)
