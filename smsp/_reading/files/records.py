"""Turns JSON and Python data into tables: records, columns, arrays and frames."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from itertools import chain, islice
from typing import Any

import numpy as np

from smsp._choices import FIELDS, VERSION_1_FIELDS, VERSION_2_FIELDS
from smsp._errors import InputError
from smsp._model.instance import MAX_JOBS
from smsp._model.types import is_sequence
from smsp._reading.cells.headers import Vocabulary, unit_named
from smsp._reading.cells.table import Column, Grid, Table, as_text, listing, show
from smsp._reading.options import check_cell_count
from smsp._reading.tables.layout import to_table
from smsp._version import FORMAT_VERSION

_SAVED_FORMATS = ("smsp-instance", "smsp-result")
# The option of `read` that each key of a saved file gives a value for.
SAVED_SETTINGS = {
    "from": "from_",
    "shifts": "shifts",
    "roster": "roster",
    "holidays": "holidays",
    "repeats": "repeats",
    "origin": "origin",
    "time_zone": "time_zone",
    "downtime": "downtime",
    "setup_matrix": "setups",
    "set_up_for": "set_up_for",
    "setup_after_release": "setup_after_release",
}
_FIELDS_BY_VERSION = {1: VERSION_1_FIELDS, 2: VERSION_2_FIELDS, 3: VERSION_2_FIELDS, 4: FIELDS}
_PLAIN_TYPES = {str, int, float, Decimal, datetime, dict, list, type(None)}


def data_table(data: Any, place: str, vocabulary: Vocabulary, key: str) -> Table:
    """The table in `data`, which may be wrapped as `{key: table}`. A plain list is the first required field."""
    if hasattr(data, "collect_schema") and hasattr(data, "collect"):
        data = data.collect()
    if isinstance(data, Mapping):
        return _from_mapping(data, place, vocabulary, key)
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return _from_columns(_pandas_columns(data), place)
    if hasattr(data, "get_columns"):
        return _from_columns([(series.name, series) for series in data.get_columns()], place)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _from_columns([(name, np.atleast_1d(data[name])) for name in data.dtype.names], place)
    if isinstance(data, np.ndarray) and data.ndim == 2 and data.dtype.kind in "iuf":
        return _from_columns(list(enumerate(np.asarray(data).T)), place)
    if not is_sequence(data):
        raise InputError(f"{place} must be a file, records, columns, an array or a frame, not {type(data).__name__}")
    entries = plain_cells(data, place)
    if set(map(type, entries)) == {dict}:
        return _from_records(entries, place)
    if entries and all(isinstance(entry, Mapping) or hasattr(entry, "_asdict") for entry in entries):
        return _from_records([entry if isinstance(entry, Mapping) else entry._asdict() for entry in entries], place)
    if entries and all(map(is_sequence, entries)):
        table = to_table(Grid(place, [plain_cells(entry, place) for entry in entries], expects_point=True), vocabulary)
        table.verbatim = True
        return table
    for index, entry in enumerate(entries):
        if _is_nested(entry) != _is_nested(entries[0]):
            raise InputError(f"{place}, row {index + 1}: {show(entry)} is not of the same kind as the first row")
    return _from_columns([(vocabulary.required[0], entries)], place)


def _is_nested(value: object) -> bool:
    return isinstance(value, Mapping) or is_sequence(value)


def plain_cells(values: Any, place: str) -> list[Any]:
    """The values as Python's own types, with None for every library's missing value."""
    if str(getattr(values, "dtype", "")).lower() in ("float16", "float32") and len(values.shape) == 1:
        # As narrow floats they print as the decimals that were meant.
        values = values.to_numpy() if hasattr(values, "to_numpy") else values
    elif hasattr(values, "to_list"):
        values = values.to_list()
    elif isinstance(values, np.ndarray) and values.dtype.kind not in "mM":
        values = values.tolist()
    cells = list(islice(values, MAX_JOBS + 1))
    if len(cells) > MAX_JOBS:
        raise InputError(f"{place} has more rows than the limit of {MAX_JOBS:,} jobs")
    return cells if set(map(type, cells)) <= _PLAIN_TYPES else list(map(_plain, cells))


def _plain(cell: Any) -> Any:
    if type(cell).__name__ in ("NaTType", "NAType", "MaskedConstant"):
        return None
    if isinstance(cell, np.datetime64 | np.timedelta64):
        return cell.astype(f"{cell.dtype.kind}8[us]").item()
    if isinstance(cell, np.floating):
        return float(str(cell))
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    if hasattr(cell, "to_pydatetime"):
        return cell.to_pydatetime(warn=False)
    return cell.item() if isinstance(cell, np.generic) else cell


def _pandas_columns(frame: Any) -> list[tuple[Any, Any]]:
    columns = [(header, frame.iloc[:, at]) for at, header in enumerate(frame.columns)]
    levels = [(name or "", frame.index.get_level_values(at)) for at, name in enumerate(frame.index.names)]
    # An unnamed index of whole numbers only counts the rows.
    meant = [(name, level) for name, level in levels if name or level.dtype.kind not in "iu"]
    return [(name, level) for name, level in meant if name not in frame.columns] + columns


def _from_columns(named: list[tuple[Any, Any]], place: str) -> Table:
    columns = [Column(as_text(header), plain_cells(cells, place), at) for at, (header, cells) in enumerate(named)]
    count = len(columns[0].cells) if columns else 0
    for column in columns:
        if len(column.cells) != count:
            raise InputError(
                f"{place}: {show(column.header)} has {len(column.cells)} values, "
                f"but {show(columns[0].header)} has {count}"
            )
    return Table(place, columns, range(count), expects_point=True, verbatim=True)


def _from_records(records: list[Mapping[Any, Any]], place: str) -> Table:
    headers = dict.fromkeys(chain.from_iterable(records))
    check_cell_count(place, len(records), len(headers))
    return _from_columns([(header, [record.get(header) for record in records]) for header in headers], place)


def _from_mapping(data: Mapping[Any, Any], place: str, vocabulary: Vocabulary, key: str) -> Table:
    saved = isinstance(data.get("format"), str) and data["format"] in _SAVED_FORMATS
    if saved:
        check_version(data.get("format_version"), place)
    nested = {name: value for name, value in data.items() if _is_nested(value)}
    fields = {match.field for name in data if (match := vocabulary.match(as_text(name)))}
    is_columns = any(
        (match := vocabulary.match(as_text(name))) and match.field in vocabulary.required and _holds_cells(value)
        for name, value in nested.items()
    )
    wrapped = [name for name, value in nested.items() if as_text(name).lower() == key or _holds_records(value)]
    if (saved or not is_columns) and (key in nested or len(wrapped) == 1):
        table = data_table(data[key if key in nested else wrapped[0]], place, vocabulary, key)
    elif nested.keys() >= {"columns", "data"} and is_sequence(data["columns"]) and is_sequence(data["data"]):
        table = data_table([data["columns"], *data["data"]], place, vocabulary, key)
    elif nested and all(isinstance(value, Mapping) for value in nested.values()):
        table = _from_nested_mappings(nested, place, by_column=is_columns)
    elif not nested and fields.intersection(vocabulary.required):
        return _from_records([data], place)
    else:
        table = _from_columns([(name, value) for name, value in nested.items() if is_sequence(value)], place)
        if left_out := [show(name) for name, value in data.items() if not is_sequence(value) and name != "unit"]:
            table.notes.append(f"Ignored, since they are not lists: {listing(left_out)}.")
    if saved:
        table.is_saved = True
        table.exact_headers = _FIELDS_BY_VERSION[data["format_version"]]
        table.settings = {option: data[key] for key, option in SAVED_SETTINGS.items() if data.get(key) is not None}
        if any(isinstance(table.settings.get(option), str) for option in ("downtime", "roster", "setups")):
            raise InputError(f"{place}: downtime, roster and setup_matrix must be lists of records")
    if isinstance(unit := data.get("unit"), str):
        table.unit = unit_named(unit.lower()) or unit
    return table


def _holds_cells(values: Any) -> bool:
    if not isinstance(values, list | tuple | Mapping):
        return True
    return not any(map(_is_nested, islice(values.values() if isinstance(values, Mapping) else values, 1)))


def _holds_records(values: object) -> bool:
    return isinstance(values, list | tuple) and bool(values) and isinstance(values[0], Mapping)


def _from_nested_mappings(data: Mapping[Any, Mapping[Any, Any]], place: str, by_column: bool) -> Table:
    """Reads `{field: {job: value}}` or `{job: {field: value}}`."""
    if by_column:
        labels = list(dict.fromkeys(chain.from_iterable(data.values())))
        check_cell_count(place, len(labels), len(data))
        table = _from_columns([(name, [cells.get(label) for label in labels]) for name, cells in data.items()], place)
    else:
        labels, table = list(data), _from_records(list(data.values()), place)
    if [as_text(label) for label in labels] != [str(number) for number in range(len(labels))] and table.columns:
        table.columns.insert(0, Column("", labels, 0))
    return table


def check_version(version: object, place: str) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"{place}: format_version must be a whole number from 1 up, not {show(version)}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place} has format_version {version}, but this smsp reads up to {FORMAT_VERSION}; upgrade smsp"
        )
