"""Versioned JSON, one job a line. Records are joined by hand because the json module cannot write exact decimals."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import chain

from smsp._model.instance import Instance
from smsp._model.result import Result
from smsp._writing.cells import Cell, Table, encodable, number_text
from smsp._writing.jobs import MachineTables, job_table, needs_version_4
from smsp._writing.schedules import schedule_table

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
_NEW_IN_VERSION_2 = ("tails", "fixed_starts", "setup_times", "families", "may_pause", "predecessors")
_NEW_IN_VERSION_3 = {"roster", "holidays", "repeats", "origin"}
# Each key's value, as pieces of text.
_Members = dict[str, Iterable[str]]


def instance_json(instance: Instance) -> Iterator[str]:
    return _document("smsp-instance", {}, instance)


def result_json(result: Result) -> Iterator[str]:
    printed = replace(result, schedule=()).to_dict()
    members: _Members = {key: [encodable(_encode(value))] for key, value in printed.items() if key != "schedule"}
    schedule = _records(schedule_table(result, with_skipped=False))
    return _document("smsp-result", members | {"schedule": schedule}, result.instance)


def _document(kind: str, members: _Members, instance: Instance | None) -> Iterator[str]:
    version = 1
    if instance is not None:
        machine = MachineTables.of(instance)
        if machine.in_use or any(getattr(instance, name) is not None for name in _NEW_IN_VERSION_2):
            version = 2
        if instance._under_way.any() or not _NEW_IN_VERSION_3.isdisjoint(machine.in_use):
            version = 3
        if needs_version_4(instance):
            version = 4
        settings = {"unit": instance.unit, **machine.settings}
        tables = {"downtime": machine.downtime, "roster": machine.roster, "setup_matrix": machine.setups}
        tables["jobs"] = job_table(instance, for_json=True)
        members |= {key: [_value(value)] for key, value in settings.items() if value is not None}
        members |= {key: _records(table) for key, table in tables.items() if table}
    yield f'{{\n  "format": "{kind}",\n  "format_version": {version}'
    for key, pieces in members.items():
        yield from chain([f',\n  "{key}": '], pieces)
    yield "\n}\n"


def _records(table: Table) -> Iterator[str]:
    rows = zip(*(_members(header, cells) for header, cells in table.items()), strict=True)
    opening = "["
    for row in rows:
        yield f"{opening}\n    {{{', '.join(row)}}}"
        opening = ","
    yield "[]" if opening == "[" else "\n  ]"


def _members(header: str, cells: Iterable[Cell]) -> Iterator[str]:
    key = _encode(header)
    return (f"{key}: {_value(cell)}" for cell in cells)


def _value(cell: Cell) -> str:
    if type(cell) is int or isinstance(cell, Decimal):
        return number_text(cell)
    return _encode(cell.isoformat() if isinstance(cell, date) else cell)
