"""What a Gantt chart is made of. Each function draws, and returns its entry for the legend if it drew anything."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from smsp._model.types import Floats
from smsp._plotting import canvas
from smsp._plotting.spans import Spans
from smsp._plotting.timeline import Timeline

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection


def bars(timeline: Timeline, spans: Spans, colour: str, name: str) -> list[Artist]:
    if not len(spans.rows):
        return []
    half, is_roomy = np.float64(0.36 * timeline.stride), timeline.row_points > 4
    # The outline keeps a job visible however short it is and however thin its row.
    boxes = _boxes(spans.left, spans.right, spans.rows - half, spans.rows + half)
    boxes.set(color=colour, linewidth=0.6 if is_roomy else 1.8, label=name, zorder=3, snap=is_roomy)
    timeline.ax.add_collection(boxes)
    return [boxes]


def windows(timeline: Timeline, spans: Spans, colour: str, name: str) -> list[Artist]:
    """Behind the bars and a little taller, so that one shows around a job that lies in it."""
    if not len(spans.rows):
        return []
    half = np.float64(0.46 * timeline.stride)
    boxes = _boxes(spans.left, spans.right, spans.rows - half, spans.rows + half)
    outline = 0.8 if timeline.row_points > 4 else 0
    boxes.set(facecolor=f"{colour}40", edgecolor=colour, linewidth=outline, label=name, zorder=1.5)
    timeline.ax.add_collection(boxes, autolim=False)
    return [boxes]


def lines(timeline: Timeline, spans: Spans, colour: str, name: str, **style: Any) -> list[Artist]:
    if not len(spans.rows):
        return []
    width = min(timeline.row_points / 3, 1.2)
    return [timeline.ax.hlines(spans.rows, spans.left, spans.right, colour, lw=width, label=name, **style)]


def bands(ax: Axes, spans: Spans, colour: str, name: str) -> list[Artist]:
    if not len(spans.rows):
        return []
    boxes = _boxes(spans.left, spans.right, np.zeros(len(spans.rows)), np.ones(len(spans.rows)))
    boxes.set(color=colour, linewidth=0, label=name, zorder=0, transform=ax.get_xaxis_transform())
    ax.add_collection(boxes, autolim=False)
    return [boxes]


def marks(timeline: Timeline, x: Floats, marker: str, colour: str, name: str) -> list[Artist]:
    size = timeline.marker_points * (1.6 if marker == "*" else 1)
    style: dict[str, Any] = {"marker": marker, "color": colour, "linestyle": "", "markeredgewidth": 0}
    timeline.ax.plot(x[timeline.shown], timeline.rows, markersize=size, zorder=4 if size > 2 else 2.5, **style)
    return [canvas.import_matplotlib("matplotlib.lines").Line2D([], [], label=name, **style)]


def _boxes(left: Floats, right: Floats, low: Floats, high: Floats) -> PolyCollection:
    from matplotlib.collections import PolyCollection

    corners = np.array([(left, low), (right, low), (right, high), (left, high)])
    return PolyCollection(list(corners.transpose(2, 0, 1)))
