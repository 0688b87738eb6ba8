"""The tables of the page. From the first, its script also takes each job's name and details."""

from __future__ import annotations

from collections.abc import Container
from datetime import date, datetime
from decimal import Decimal

import numpy as np

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.result import Result
from smsp._model.timetable import running_order
from smsp._model.types import Ints
from smsp._writing.cells import Cell, Cells, object_cells
from smsp._writing.changes import kinds_of_change
from smsp._writing.figures import span
from smsp._writing.predecessors import lags_in_words
from smsp._writing.schedules import schedule_table

_TITLES = {
    "order": "#",
    "job": "Job",
    "family": "Family",
    "setup_time": "Setup",
    "start": "Start",
    "end": "End",
    "duration": "Duration",
    "due_from": "Due from",
    "due_date": "Due",
    "lateness": "Late by",
    "lag": "Lag",
    "lag_end": "Lag ends",
    "skip_cost": "Skip cost",
}
_LENGTHS = ("setup_time", "duration", "lateness")
_OF_SKIPPED = ("job", "family", "duration", "due_from", "due_date", "skip_cost")


def sequence_rows(result: Result, instance: Instance, starts: Numbers) -> list[tuple[str, ...]]:
    """The headers, and then a row for each job that runs. The input's own columns come last."""
    return _rows(result, instance, running_order(instance, starts), 0, _TITLES.keys() - {"skip_cost"})


def skipped_rows(result: Result, instance: Instance, starts: Numbers) -> list[tuple[str, ...]]:
    return _rows(result, instance, np.flatnonzero(~starts.present), len(result.schedule), _OF_SKIPPED)


def _rows(result: Result, instance: Instance, jobs: Ints, first: int, wanted: Container[str]) -> list[tuple[str, ...]]:
    """Of these `jobs`, which a saved schedule has from its row `first` on."""
    table, exact = schedule_table(result), instance._exact
    # An extra column may have such a header.
    has = {**vars(exact), "family": instance.families, "setup_time": instance._changeovers, "lag": instance._lags}
    has["lateness"] = has["due_date"]
    cells = {
        name: list(table[name])[first : first + len(jobs)]
        for name in _TITLES
        if name in table and has.get(name, True) is not None
    }
    if instance._lags is not None:
        cells["lag"] = list(object_cells(lags_in_words(instance), jobs))
    columns = [
        (title, _lengths(cells[name], instance.unit) if name in _LENGTHS else list(map(_text, cells[name])))
        for name, title in _TITLES.items()
        if name in cells and name in wanted
    ]
    if kinds := kinds_of_change(result):
        columns.append(("Change", [kinds.get(instance.names[job], "") for job in jobs.tolist()]))
    columns += [(header, list(map(_text, object_cells(extra, jobs)))) for header, extra in instance.extra.items()]
    return list(zip(*([title, *texts] for title, texts in columns), strict=True))


def _lengths(cells: Cells, unit: str | None) -> list[str]:
    return [span(float(cell), unit) if isinstance(cell, int | float | Decimal) and cell > 0 else "" for cell in cells]


def _text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return f"{cell:%a %Y-%m-%d %H:%M}" + (f":{cell:%S}" if cell.second else "")
    if isinstance(cell, date):
        return f"{cell:%a %Y-%m-%d}"
    return "" if cell is None else f"{cell:.10g}" if isinstance(cell, float) else str(cell)
