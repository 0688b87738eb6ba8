"""Where the parts of a schedule lie on the time axis."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from smsp._model.numbers import Numbers
from smsp._model.timetable import closed_periods, ends_of, setup_spans
from smsp._model.types import Flags, Floats, Ints
from smsp._plotting.timeline import MAX_ROWS, Timeline


class Spans(NamedTuple):
    """Stretches of the axis, each on the row of one place in the running order."""

    left: Floats
    right: Floats
    rows: Ints

    def where(self, chosen: Flags | Ints) -> Spans:
        return Spans(self.left[chosen], self.right[chosen], self.rows[chosen])

    def lasting(self) -> Spans:
        return self.where(self.right > self.left)

    def longest(self) -> Spans:
        """As many as a picture can show, in their order."""
        return self.where(np.sort(np.argsort(self.left - self.right, kind="stable")[:MAX_ROWS]))

    def outside(self, breaks: Spans) -> Spans:
        """Cuts out the breaks, which must be in order and apart. A span of no length stays."""
        first = np.searchsorted(breaks.right, self.left, side="right")
        pieces = np.maximum(np.searchsorted(breaks.left, self.right, side="left") - first, 0) + 1
        whole = np.repeat(np.arange(len(pieces)), pieces)
        opening = first[whole] + np.arange(len(whole)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        left = np.maximum(self.left[whole], np.append(-np.inf, breaks.right)[opening])
        right = np.minimum(self.right[whole], np.append(breaks.left, np.inf)[opening])
        return Spans(left, right, self.rows[whole]).where((right > left) | (pieces[whole] == 1))

    def gaps(self) -> Spans:
        """What lies between neighbours on one row."""
        return Spans(self.right[:-1], self.left[1:], self.rows[1:]).where(self.rows[1:] == self.rows[:-1]).lasting()


class Layout:
    """`jobs`, `setups` and `waits` have a span for each row that is drawn. `idle` and `breaks` belong to no row.

    `lags` run from a predecessor's end, on the row of the job that waits.
    """

    def __init__(self, timeline: Timeline, starts: Numbers) -> None:
        instance, order = timeline.instance, timeline.order
        ends = ends_of(instance, starts)

        def in_order(times: Numbers) -> Floats:
            return timeline.x((times.over(times.denominator)[order] / times.denominator).astype(np.float64))

        start, end, release = in_order(starts), in_order(ends), in_order(instance._exact.release_date)
        begin, ready = (start, start) if instance._changeovers is None else map(in_order, setup_spans(instance, starts))
        places = np.arange(len(order))
        self.jobs = Spans(start, end, places).where(timeline.rows)
        self.setups = Spans(begin, ready, places).where(timeline.rows)
        self.waits = Spans(release, start, places).where(timeline.rows)
        self.lags = self._lags(timeline, ends)
        self.left, self.right = float(min(release.min(), begin[0])), float(end.max())
        self.breaks = self._breaks(timeline, ends)
        free = timeline.x(np.array([float(instance._free_from)]))[0]
        idle = Spans(np.append(max(release.min(), free), end[:-1]), begin, places)
        self.idle = idle.lasting().longest().outside(self.breaks).lasting()

    @staticmethod
    def _lags(timeline: Timeline, ends: Numbers) -> Spans:
        pairs, lags = timeline.instance._precedences, timeline.instance._lags
        if pairs is None or lags is None:
            return Spans(np.empty(0), np.empty(0), np.empty(0, dtype=np.int64))
        rows = np.full(len(ends), -1)
        rows[timeline.shown] = timeline.rows
        since = ends.to_array()[pairs[:, 0]]
        spans = Spans(timeline.x(since), timeline.x(since + lags.to_array()), rows[pairs[:, 1]])
        return spans.where(spans.rows >= 0).lasting()

    @staticmethod
    def _breaks(timeline: Timeline, ends: Numbers) -> Spans:
        """They reach as far as the picture can, which may show due dates after the last job."""
        instance, periods = timeline.instance, []
        if instance._machine.has_breaks:
            first = min(Fraction(math.floor(instance.release_dates.min())), instance._free_from)
            last = Fraction(int(ends.numerators.max()), ends.denominator)
            margin = math.ceil((last - first) * Fraction(3, 5))
            periods = closed_periods(instance, first - margin, last + margin)
        left, right = timeline.x(np.array(periods, dtype=np.float64).reshape(-1, 2).T)
        return Spans(left, right, np.zeros(len(periods), dtype=np.int64)).longest()
