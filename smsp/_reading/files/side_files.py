"""Opens the tables that options name, such as --setups, in any format that a job table may have."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from smsp._errors import InputError
from smsp._flags import names_a_file
from smsp._model.types import is_sequence
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.table import Grid, Table
from smsp._reading.cells.values import is_value
from smsp._reading.files.delimited import split_text
from smsp._reading.files.records import data_table, plain_cells
from smsp._reading.files.source import Source, open_source
from smsp._reading.options import ReadOptions, check_cell_count


def opened(given: Any, options: ReadOptions) -> Source | Grid | None:
    """Reads a file once, however many instances use it."""
    if given is None or isinstance(given, Source | Grid):
        return given
    return open_source(
        given, ReadOptions(encoding=options.encoding if isinstance(given, str | PathLike | bytes) else None)
    )


def several(given: Any) -> list[Any]:
    """The sources in a list of files. Any other value, such as a list of dates or of pairs, is one source."""
    if not isinstance(given, list | tuple) or not given:
        return [] if given is None else [given]
    are_names = all(isinstance(entry, str) and entry.strip() and not is_value(entry) for entry in given)
    return [entry for entry in given if entry is not None] if are_names or any(map(_is_file, given)) else [given]


def with_side_files(options: ReadOptions) -> ReadOptions:
    """Opens them all, and parts the rosters from the weekly shifts."""
    downtime = [opened(each, options) for each in several(options.downtime)]
    options = replace(options, downtime=downtime or None, setups=opened(options.setups, options))
    if options.shifts is None:
        return options
    is_mixed = isinstance(options.shifts, list | tuple) and any(isinstance(each, str) for each in options.shifts)
    given = [each for each in (options.shifts if is_mixed else several(options.shifts)) if not _is_empty(each)]
    weekly = [each for each in given if isinstance(each, str) and not names_a_file(each)]
    rosters = [opened(each, options) for each in given if not isinstance(each, str) or names_a_file(each)]
    return replace(options, shifts=weekly, roster=rosters)


def _is_empty(source: object) -> bool:
    return isinstance(source, list | tuple) and not source


def _is_file(entry: object) -> bool:
    if isinstance(entry, str):
        return names_a_file(entry)
    is_frame = hasattr(entry, "columns")
    return isinstance(entry, PathLike | bytes | Source | Grid) or is_frame or hasattr(type(entry), "read")


def likeliest_sheet(sheets: Sequence[Table], merits: Sequence[tuple[bool, ...]], what: str) -> Table:
    """The sheet of the highest merit. A tie is the user's to settle."""
    best, *others = (sheet for sheet, merit in zip(sheets, merits, strict=True) if merit == max(merits))
    if others:
        raise InputError(f"both {best.place} and {others[0].place} could be the {what}; save it as a file of its own")
    return best


def grids_of(given: Any, flag: str, vocabulary: Vocabulary, options: ReadOptions) -> list[Grid]:
    """One grid, or one for each sheet of a workbook."""
    source = opened(given, options)
    if not isinstance(source, Source):
        return [source] if source else []
    place = source.place if source.name else flag
    if source.kind == "text":
        return [replace(split_text(source.content, place, vocabulary), notes=source.notes)]
    if source.kind == "workbook":
        from smsp._reading.files.workbook import read_grids

        return list(read_grids(source.content, place, None).values())
    return [Grid(place, rows_of(source.content, place, vocabulary, flag.lstrip("-")), expects_point=True)]


def rows_of(data: Any, place: str, vocabulary: Vocabulary, key: str) -> list[Any]:
    """Python or JSON data as the rows of a grid, headers included. It may be wrapped as `{key: data}`."""
    if isinstance(data, Mapping) and (is_sequence(data.get(key)) or isinstance(data.get(key), Mapping)):
        data = data[key]
    if isinstance(data, Mapping) and data and all(isinstance(pair, tuple) and len(pair) == 2 for pair in data):
        return [["from", "to", "setup_time"], *([*pair, time] for pair, time in data.items())]
    if isinstance(data, Mapping) and data and all(isinstance(row, Mapping) for row in data.values()):
        headers = list({header: None for row in data.values() for header in row})
        check_cell_count(place, len(data), len(headers))
        return [["", *headers], *([name, *map(row.get, headers)] for name, row in data.items())]
    if is_sequence(data) and not hasattr(data, "columns"):
        data = plain_cells(data, place)
        if not any(isinstance(entry, Mapping) or hasattr(entry, "_asdict") for entry in data):
            return [plain_cells(entry, place) if is_sequence(entry) else [entry] for entry in data]
    table = data_table(data, place, vocabulary, key)
    return [[column.header for column in table.columns], *zip(*(c.cells for c in table.columns), strict=True)]
