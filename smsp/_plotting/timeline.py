"""The frame of a job-by-time picture: one row a job in running order, and time in numbers or dates."""

from __future__ import annotations

import math
from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.timetable import running_order
from smsp._model.types import Floats, Ints
from smsp._plotting.canvas import PALE, import_matplotlib, label
from smsp._plotting.time_axis import label_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More rows than a picture has pixels would only cost time.
MAX_ROWS = 1000
_LONGEST_NAME = 28
_POINTS_PER_NAME = 11


def timeline_inches(jobs: int) -> float:
    """A height at which up to about 50 jobs all show their names."""
    return min(max(1.9 + 0.17 * jobs, 2.8), 10.0)


class Timeline:
    """`order` holds the jobs that run, first to last. Every `stride`-th is `shown`, at the height in `rows`."""

    def __init__(self, ax: Axes, instance: Instance, starts: Numbers) -> None:
        self.ax, self.instance = ax, instance
        self.order = running_order(instance, starts)
        self.stride = math.ceil(len(self.order) / MAX_ROWS)
        self.shown: Ints = self.order[:: self.stride]
        self.rows = np.arange(0, len(self.order), self.stride)

    @property
    def row_points(self) -> float:
        return float(self.ax.bbox.height * 72 / self.ax.figure.dpi / len(self.rows))

    @property
    def marker_points(self) -> float:
        return min(max(self.row_points / 2.5, 2), 6)

    def x(self, times: Ints | Floats) -> Floats:
        """Where the user's times fall on the axis."""
        calendar = self.instance._calendar
        if calendar is None:
            return times.astype(np.float64)
        origin = float(import_matplotlib("matplotlib.dates").date2num(calendar.origin))
        return origin + times.astype(np.float64) * (calendar.unit / timedelta(days=1))

    def frame(self, left: float, right: float) -> None:
        margin = max((right - left) / 60, abs(right) * 1e-12) if right > left else max(0.5, abs(right) * 1e-12)
        self.ax.set_xlim(left - margin, right + margin)
        self.ax.set_ylim(len(self.order) - 0.4, -0.6)
        self.ax.grid(axis="x", color=PALE, linewidth=0.6)
        self.ax.set_axisbelow(True)
        label_time(self.ax, self.instance._calendar)
        self._label_jobs()

    def _label_jobs(self) -> None:
        """Names as many rows as there is room for. Zooming in names more."""
        names, order = self.instance.names, self.order

        def name_at(row: float, _position: float) -> str:
            return label(names[order[int(row)]], _LONGEST_NAME) if row == int(row) and 0 <= row < len(order) else ""

        room = max(int(self.row_points * len(self.rows) / _POINTS_PER_NAME), 1)
        ticker = import_matplotlib("matplotlib.ticker")
        self.ax.yaxis.set_major_locator(ticker.MaxNLocator(room + 1, integer=True, min_n_ticks=1))
        self.ax.yaxis.set_major_formatter(name_at)
        self.ax.tick_params(axis="y", labelsize="small", length=0)
        if self.stride > 1:
            self.ax.set_ylabel(f"{len(order):,} jobs in running order (1 in {self.stride:,} drawn)")
        elif len(order) > room:
            self.ax.set_ylabel(f"{len(order):,} jobs in running order")
