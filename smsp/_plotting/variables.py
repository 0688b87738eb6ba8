"""The job-by-time map of the start times that survived fixing."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from smsp._model.result import Result
from smsp._plotting import canvas
from smsp._plotting.timeline import Timeline, timeline_inches

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SURVIVING = "#9ccbea"


def plot_variables(result: Result, ax: Axes | None = None) -> Axes:
    """Shades the start times that fixing left for each job, and marks the schedule's own. Returns the axes."""
    canvas.require_result(result)
    ax = canvas.prepare_axes(ax, "Start times that survive fixing", timeline_inches(len(result.schedule)))
    instance, starts, survivors = result.instance, result._starts, result._survivors
    if instance is None or starts is None or survivors is None or not result.schedule:
        return canvas.show_note(ax, "This solve fixed no variables.")
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    timeline = Timeline(ax, instance, starts)
    edges, start = timeline.x(survivors.edges), timeline.x(starts.to_array())
    alive = np.ma.masked_equal(survivors.alive[timeline.shown].astype(np.uint8), 0)
    rows = np.append(timeline.rows, len(timeline.order)) - 0.5
    ax.pcolormesh(edges, rows, alive, cmap=ListedColormap([_SURVIVING]), rasterized=True)
    size = timeline.marker_points
    dots = ax.plot(start[timeline.shown], timeline.rows, "o", color=canvas.RED, ms=size, mew=0, label="scheduled start")
    timeline.frame(min(edges[0], np.nanmin(start)), max(edges[-1], np.nanmax(start)))
    canvas.add_legend(ax, [Patch(color=_SURVIVING, label="surviving starts"), *dots])
    return ax
