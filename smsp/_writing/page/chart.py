"""The times that the page's script draws. Dates are milliseconds on the local clock."""

from __future__ import annotations

import math
from collections import Counter
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.timetable import closed_periods, ends_of, running_order, setup_spans, shown_times
from smsp._model.types import Number

_EPOCH, _MILLISECOND = datetime(1970, 1, 1), timedelta(milliseconds=1)
_MOST_BREAKS, _COLOURS = 20_000, 9


def chart_data(instance: Instance, starts: Numbers) -> dict[str, Any]:
    """Each list of the jobs is in running order. `families` are the commonest, and `family` is an index or -1."""
    order, ends = running_order(instance, starts), ends_of(instance, starts)
    begins = starts if instance._changeovers is None else setup_spans(instance, starts)[0]

    def by_place(times: Numbers | None) -> list[Number | None]:
        if times is None:
            return [None] * len(order)
        return [
            _x(t) if has else None
            for t, has in zip(shown_times(instance, times, order), times.present[order], strict=True)
        ]

    labels = [instance.families[job] for job in order.tolist()] if instance.families else [None] * len(order)
    common = sorted(name for name, _ in Counter(filter(None, labels)).most_common(_COLOURS))
    free = instance._machine.available_from
    return {
        "dated": instance._calendar is not None,
        "setup": by_place(begins),
        "start": by_place(starts),
        "end": by_place(ends),
        "due": by_place(instance._exact.due_date),
        "due_from": by_place(instance._exact.due_from),
        "families": common,
        "family": [common.index(label) if label in common else -1 for label in labels],
        "breaks": _breaks(instance, begins.at(order[0]) or Fraction(0), ends.at(order[-1]) or Fraction(0)),
        "free": None if free is None else _x(instance._shown_time(free)),
    }


def _breaks(instance: Instance, first: Fraction, last: Fraction) -> list[list[Number]]:
    """A little beyond the schedule. Of very many, the longest."""
    if not instance._machine.has_breaks:
        return []
    margin = math.ceil((last - first) / 20)
    periods = closed_periods(instance, first - margin, last + margin)
    longest = sorted(sorted(periods, key=lambda period: period[0] - period[1])[:_MOST_BREAKS])
    return [[_x(instance._shown_time(time)) for time in period] for period in longest]


def _x(time: Number | datetime) -> Number:
    return (time.replace(tzinfo=None) - _EPOCH) // _MILLISECOND if isinstance(time, datetime) else time
