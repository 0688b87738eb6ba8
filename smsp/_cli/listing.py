"""Long lists for people: whole in a pipe, and only their two ends on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence

from smsp._cli.console import is_terminal
from smsp._cli.layout import table
from smsp._model.numbers import Numbers, plain_list
from smsp._model.punctuality import lateness_of
from smsp._model.result import Result, Slot
from smsp._model.timetable import running_order, setup_lengths
from smsp._writing.changes import HEADERS, change_rows
from smsp._writing.figures import figure

_MOST_LINES_ON_A_TERMINAL = 200
_LINES_AT_EACH_END = 12
# Columns are aligned within this many rows, so that a huge table is never in memory as text.
_ROWS_AT_A_TIME = 20_000


def result_tables(result: Result) -> Iterator[str]:
    """The schedule, the skipped jobs and what has changed, each after an empty line."""
    yield from _schedule_table(result)
    yield from _skipped_table(result)
    if rows := change_rows(result):
        shown, hidden = _shortened(range(len(rows)))
        cells = [(job, kind, *map(figure, times)) for job, kind, *times in map(rows.__getitem__, shown)]
        lines = table([HEADERS, *cells], left=(0, 1))
        if hidden:
            lines.insert(1 + _LINES_AT_EACH_END, f"  ... {hidden:,} more changes; -o FILE.xlsx or a pipe gets them all")
        yield from ["", *lines]


def _skipped_table(result: Result) -> list[str]:
    instance, starts = result.instance, result._starts
    if instance is None or starts is None or (costs := instance._exact.skip_cost) is None or not result.skipped:
        return []
    shown, hidden = _shortened(range(len(result.skipped)))
    amounts = plain_list(costs.numerators[~starts.present], costs.denominator)
    lines = table([("skipped", "cost"), *((result.skipped[at], figure(amounts[at])) for at in shown)], left=(0,))
    if hidden:
        lines.insert(1 + _LINES_AT_EACH_END, f"  ... {hidden:,} more jobs; -o FILE or a pipe gets them all")
    return ["", *lines]


def _schedule_table(result: Result) -> Iterator[str]:
    """With the delays and the setups where there are any."""
    instance, starts = result.instance, result._starts
    if instance is None or starts is None:
        return iter(())
    columns = {"late by": lateness_of(instance, starts), "setup": setup_lengths(instance, starts)}
    order = running_order(instance, starts)
    remarks = {
        header: Numbers.whole(column.numerators[order], column.denominator)
        for header, column in columns.items()
        if column is not None and (column.numerators > 0).any()
    }
    return _schedule_lines(result.schedule, remarks)


def bullet_list(items: Sequence[str]) -> list[str]:
    shown, hidden = _shortened(range(len(items)))
    lines = [f"  {items[place]}" for place in shown]
    if hidden:
        lines.insert(_LINES_AT_EACH_END, f"  ... {hidden:,} more; --json or a pipe gets them all")
    return lines


def _schedule_lines(schedule: Sequence[Slot], remarks: dict[str, Numbers]) -> Iterator[str]:
    """`remarks` are further columns in running order, of which only the positive values show."""
    shown, hidden = _shortened(range(len(schedule)))
    for first in range(0, len(shown), _ROWS_AT_A_TIME):
        places = list(shown[first : first + _ROWS_AT_A_TIME])
        more = [plain_list(column.numerators[places], column.denominator) for column in remarks.values()]
        rows = [_row(place, schedule[place], values) for place, *values in zip(places, *more, strict=True)]
        header, *lines = table([("order", *Slot._fields, *remarks), *rows], left=(1,))
        if hidden:
            lines.insert(_LINES_AT_EACH_END, f"  ... {hidden:,} more jobs; -o FILE or a pipe gets them all")
        yield from lines if first else ["", header, *lines]


def _row(place: int, slot: Slot, remarks: list[float]) -> tuple[str, ...]:
    positive = (figure(value) if value > 0 else "" for value in remarks)
    return str(place + 1), slot.job, *map(figure, slot[1:]), *positive


def _shortened(places: range) -> tuple[Sequence[int], int]:
    """The places to print, and how many are left out between the two ends."""
    if len(places) <= _MOST_LINES_ON_A_TERMINAL or not is_terminal(sys.stdout):
        return places, 0
    return [*places[:_LINES_AT_EACH_END], *places[-_LINES_AT_EACH_END:]], len(places) - 2 * _LINES_AT_EACH_END
