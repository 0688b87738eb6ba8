"""The periods of time, each with one price."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smsp._columns.ragged import ranges
from smsp._engine.params import ColumnParams
from smsp._model.numbers import distinct
from smsp._model.types import Ints
from smsp._problem.problem import Problem


@dataclass(frozen=True)
class Periods:
    """The edges rise from 0 to beyond the horizon. A start at an edge is in the later period, an end in the earlier."""

    edges: Ints

    @classmethod
    def along(cls, problem: Problem, order: Ints, starts: Ints, jobs: float) -> Periods:
        """About so many jobs of this schedule to a period. Before and after it, each period is twice the last."""
        times = np.append(np.sort(starts[order]), (starts + problem.duration)[order].max())
        edges, places = _at_breaks(problem, times, ColumnParams.shortest_period * jobs), np.arange(len(times))
        marks = np.append(0, np.interp(edges[1:], times, places))
        pieces = np.maximum(np.diff(marks) // jobs, 1).astype(np.int64)
        gap, piece = ranges(np.ones_like(pieces), pieces)
        between = np.interp(marks[gap] + np.diff(marks)[gap] * piece / pieces[gap], places, times).astype(np.int64)
        step = max(int((times[-1] - times[0]) * min(jobs / len(order), 1)), 1)
        doubling = step * (2 ** np.arange(1, (problem.horizon // step).bit_length() + 1, dtype=np.int64) - 1)
        inner = np.concatenate([edges, between, edges[0] - doubling, edges[-1] + doubling])
        return cls(distinct(np.append(inner[(inner > 0) & (inner < problem.horizon)], [0, problem.horizon + 1])))

    def __len__(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.edges)

    def of_starts(self, times: Ints) -> Ints:
        return np.searchsorted(self.edges[1:-1], times, side="right")

    def of_ends(self, times: Ints) -> Ints:
        return np.searchsorted(self.edges[1:-1], times)

    def overlaps(self, starts: Ints, ends: Ints) -> tuple[Ints, Ints, Ints]:
        """For each span of time and each period that it meets: the span's index, the period and the time in common."""
        span, period = ranges(self.of_starts(starts), self.of_ends(ends) + 1)
        return (
            span,
            period,
            np.minimum(ends[span], self.edges[period + 1]) - np.maximum(starts[span], self.edges[period]),
        )


def _at_breaks(problem: Problem, times: Ints, jobs: float) -> Ints:
    """Costs jump at breaks, so those are the best edges: the longest among so many jobs, and the first after all."""
    if problem.breaks is None:
        return times[[0, -1]]
    at, lengths = problem.breaks.at, np.diff(problem.breaks.closed)
    is_inside, after = (times[0] < at) & (at < times[-1]), at[(at >= times[-1]) & (at <= problem.horizon)]
    cells = np.interp(at[is_inside], times, np.arange(len(times))) // jobs
    longest = np.lexsort((-lengths[is_inside], cells))
    inner = at[is_inside][longest[np.unique(cells[longest], return_index=True)[1]]]
    return np.concatenate([times[:1], inner, after[:1] if len(after) else times[-1:]])
