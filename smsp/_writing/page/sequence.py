"""The table of the page, from which its script also takes each job's name and details."""

from __future__ import annotations

from datetime import date, datetime
from decimal import Decimal

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.result import Result
from smsp._model.timetable import running_order
from smsp._writing.cells import Cell, Cells, object_cells
from smsp._writing.changes import kinds_of_change
from smsp._writing.figures import span
from smsp._writing.schedules import schedule_table

_TITLES = {
    "order": "#",
    "job": "Job",
    "family": "Family",
    "setup_time": "Setup",
    "start": "Start",
    "end": "End",
    "duration": "Duration",
    "due_date": "Due",
    "lateness": "Late by",
}
_LENGTHS = ("setup_time", "duration", "lateness")


def sequence_rows(result: Result, instance: Instance, starts: Numbers) -> list[tuple[str, ...]]:
    """The headers, and then a row for each job. The input's own columns come last."""
    table, order = schedule_table(result), running_order(instance, starts)
    has = {"family": instance.families, "setup_time": instance._changeovers, "due_date": instance._exact.due_date}
    has["lateness"] = has["due_date"]
    columns = [
        (title, _lengths(table[name], instance.unit) if name in _LENGTHS else list(map(_text, table[name])))
        for name, title in _TITLES.items()
        if name in table and has.get(name, True) is not None
    ]
    if kinds := kinds_of_change(result):
        columns.append(("Change", [kinds.get(slot.job, "") for slot in result.schedule]))
    columns += [(header, list(map(_text, object_cells(cells, order)))) for header, cells in instance.extra.items()]
    return list(zip(*([title, *cells] for title, cells in columns), strict=True))


def _lengths(cells: Cells, unit: str | None) -> list[str]:
    return [span(float(cell), unit) if isinstance(cell, int | float | Decimal) and cell > 0 else "" for cell in cells]


def _text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return f"{cell:%a %Y-%m-%d %H:%M}" + (f":{cell:%S}" if cell.second else "")
    if isinstance(cell, date):
        return f"{cell:%a %Y-%m-%d}"
    return "" if cell is None else f"{cell:.10g}" if isinstance(cell, float) else str(cell)
