"""The job-by-time map of the start times that survived fixing."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from smsp._plotting import canvas
from smsp._plotting.timeline import Timeline, timeline_inches
from smsp._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Even a single survivor in a wide cell must stand out from the white of none.
_FAINTEST, _FULLEST = "#d3e8f6", "#6db3de"


def plot_variables(result: Result, ax: Axes | None = None) -> Axes:
    """Shades the start times that fixing left for each job, and marks the schedule's own. Returns the axes."""
    canvas.require_result(result)
    ax = canvas.prepare_axes(ax, "Start times that survive fixing", timeline_inches(len(result.schedule)))
    instance, starts, survivors = result.instance, result._starts, result._survivors
    if instance is None or starts is None or survivors is None:
        return canvas.show_note(ax, "This solve fixed no variables.")
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.patches import Patch

    timeline = Timeline(ax, instance, starts)
    edges, start = timeline.x(survivors.edges), timeline.x(starts.to_array())
    share = np.ma.masked_less_equal(survivors.share[timeline.shown], 0)
    shades = LinearSegmentedColormap.from_list("survivors", [_FAINTEST, _FULLEST])
    ax.pcolormesh(
        edges, np.append(timeline.rows, len(instance)) - 0.5, share, cmap=shades, vmin=0, vmax=1, rasterized=True
    )
    size = timeline.marker_points
    dots = ax.plot(start[timeline.shown], timeline.rows, "o", color=canvas.RED, ms=size, mew=0, label="scheduled start")
    timeline.frame(min(edges[0], start.min()), max(edges[-1], start.max()))
    key = [Patch(color=_FULLEST, label="all survive"), Patch(color=_FAINTEST, label="a few survive")]
    canvas.add_legend(ax, [*key, *dots])
    return ax
