"""The Gantt chart."""

from __future__ import annotations

from collections import Counter
from datetime import timedelta
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from smsp._model.numbers import Numbers
from smsp._model.punctuality import lateness_of
from smsp._model.result import Result
from smsp._model.types import Flags
from smsp._plotting import canvas, shapes
from smsp._plotting.spans import Layout, Spans
from smsp._plotting.time_axis import shrink
from smsp._plotting.timeline import Timeline, timeline_inches

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_IDLE, _CLOSED = "#fbf0cf", "#ededf0"
# After Paul Tol's muted scheme, without its reds, which are kept for lateness.
_FAMILY_COLOURS = (canvas.BLUE, "#44aa99", "#aa4499", "#999933", "#88ccee", "#332288", "#117733", "#ddcc77", "#8c6d5a")
_LONGEST_TITLE, _LONGEST_FAMILY = 36, 16
_POINTS_FOR_TEXT = 8
_LONGEST_SKIPPED, _SKIPPED_CHARACTERS = 28, 80
_UNIT_SIGNS = {
    timedelta(**{unit: 1}): f" {sign}"
    for unit, sign in (("seconds", "s"), ("minutes", "min"), ("hours", "h"), ("days", "d"), ("weeks", "wk"))
}


def plot_gantt(result: Result, ax: Axes | None = None) -> Axes:
    """Draws one row a job, in running order, with its setup, its dates and the machine's breaks. Returns the axes."""
    canvas.require_result(result)
    ax = canvas.prepare_axes(ax, _title(result), timeline_inches(len(result.schedule)))
    instance, starts = result.instance, result._starts
    if instance is None or starts is None:
        return canvas.show_note(ax, "There is no schedule to draw.")
    if not result.schedule:
        _name_skipped(ax, result)
        return canvas.show_note(ax, "Every job is skipped.")
    timeline = Timeline(ax, instance, starts)
    layout, lateness = Layout(timeline, starts), lateness_of(instance, starts)
    late = np.zeros(len(timeline.order), dtype=bool) if lateness is None else (lateness.numerators > 0)[timeline.order]
    work = layout.jobs.outside(layout.breaks)
    handles = [
        *_work(timeline, work, late),
        *shapes.bars(timeline, layout.setups.lasting().outside(layout.breaks), canvas.INK, "setup"),
        *shapes.lines(timeline, work.gaps(), canvas.INK, "paused", linestyle=(0, (1, 1)), zorder=3),
        *([] if lateness is None else _delays(timeline, layout.jobs.where(late[timeline.rows]), lateness)),
        *shapes.lines(timeline, layout.waits.lasting(), canvas.GREY, "waiting"),
        *shapes.lines(timeline, layout.lags, canvas.GREEN, "lag", linestyle=(0, (3, 1)), zorder=2.7),
        *_breaks(timeline, layout),
        *shapes.bands(ax, layout.idle, _IDLE, "machine idle"),
        *_dates(timeline, layout.left, layout.right),
        *_due_windows(timeline),
    ]
    canvas.add_legend(ax, handles)
    _name_skipped(ax, result)
    return ax


def _name_skipped(ax: Axes, result: Result) -> None:
    """Under the axis, since they have no time to stand at."""
    if not (names := result.skipped):
        return
    labels = [canvas.label(name, _LONGEST_SKIPPED) for name in names[:_SKIPPED_CHARACTERS]]
    count = sum(width <= _SKIPPED_CHARACTERS for width in accumulate(len(label) + 2 for label in labels))
    more = f" and {len(names) - count:,} more" if count < len(names) else ""
    text = f"Skipped, at a cost of {_amount(result.stats['skip_cost'])}: {', '.join(labels[:count])}{more}"
    place: dict[str, Any] = {"xycoords": ("axes fraction", ax.xaxis.label), "textcoords": "offset points"}
    ax.annotate(text, (0, 0), (0, -4), va="top", size="small", color=canvas.INK, annotation_clip=False, **place)


def _amount(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.10g}"


def _title(result: Result) -> str:
    name = f"{canvas.label(result.instance_name, _LONGEST_TITLE)}: " if result.instance_name else ""
    if result.objective is None:
        return f"{name}{result.status}"
    quality = f"gap {100 * result.gap:.3g}%" if result.gap else result.status
    return f"{name}{result.objective_name} {_amount(result.objective)} ({quality})"


def _work(timeline: Timeline, work: Spans, late: Flags) -> list[Artist]:
    """Coloured by family, or else by lateness. Families beyond the palette share grey, the rarest first."""
    families = timeline.instance.families
    if families is None:
        return [
            *shapes.bars(timeline, work.where(~late[work.rows]), canvas.BLUE, "running"),
            *shapes.bars(timeline, work.where(late[work.rows]), canvas.RED, "running, ends late"),
        ]
    common = sorted(name for name, _ in Counter(filter(None, families)).most_common(len(_FAMILY_COLOURS)))
    of_span = [families[job] for job in timeline.order[work.rows]]
    handles = []
    for name, colour in zip(common, _FAMILY_COLOURS, strict=False):
        chosen = np.array([family == name for family in of_span])
        # matplotlib leaves a label that starts with an underscore out of the legend.
        text = canvas.label(f" {name}" if name.startswith("_") else name, _LONGEST_FAMILY)
        handles += shapes.bars(timeline, work.where(chosen), colour, text)
    others = np.array([family not in common for family in of_span])
    return handles + shapes.bars(timeline, work.where(others), "#888888", "other jobs")


def _delays(timeline: Timeline, late: Spans, lateness: Numbers) -> list[Artist]:
    """A line from each missed due date to the job's end, and the delay in figures where there is room."""
    instance, jobs = timeline.instance, timeline.order[late.rows]
    assert instance.due_dates is not None
    if timeline.row_points >= _POINTS_FOR_TEXT:
        unit = _UNIT_SIGNS[instance._calendar.unit] if instance._calendar else ""
        style: dict[str, Any] = {"va": "center", "color": canvas.RED, "size": "x-small", "weight": "bold"}
        for end, row, delay in zip(
            late.right, late.rows, lateness.numerators[jobs] / lateness.denominator, strict=True
        ):
            text = f"+{delay:,.0f}{unit}" if delay >= 100 else f"+{delay:.3g}{unit}"
            timeline.ax.annotate(text, (end, row), (4, 0), textcoords="offset points", **style)
    overdue = Spans(timeline.x(instance.due_dates[jobs]), late.right, late.rows)
    return shapes.lines(timeline, overdue, canvas.RED, "overdue", zorder=2.6)


def _breaks(timeline: Timeline, layout: Layout) -> list[Artist]:
    """At their true width, nights and weekends would leave the jobs as slivers."""
    left, right, _ = breaks = layout.breaks
    closed = (right.clip(layout.left, layout.right) - left.clip(layout.left, layout.right)).sum()
    if timeline.instance._calendar is None or closed <= (layout.right - layout.left) / 2:
        return shapes.bands(timeline.ax, breaks, _CLOSED, "break")
    shrink(timeline.ax, left, right)
    return shapes.bands(timeline.ax, breaks, _CLOSED, "break (narrowed)")


def _due_windows(timeline: Timeline) -> list[Artist]:
    """On a chart that has its frame. A window with no due date never closes."""
    opens, closes = timeline.instance.due_from, timeline.instance.due_dates
    if opens is None or closes is None:
        return []
    left, right = (timeline.x(edges)[timeline.shown] for edges in (opens, closes))
    spans = Spans(left, np.where(np.isnan(right), timeline.ax.get_xlim()[1], right), timeline.rows)
    return shapes.windows(timeline, spans.lasting(), canvas.ORANGE, "due window")


def _dates(timeline: Timeline, left: float, right: float) -> list[Artist]:
    """Marks each job's dates, and frames the chart. A far-off date must not squeeze the schedule into a corner."""
    instance, handles = timeline.instance, []
    nearest, farthest = left - (right - left) / 2, right + (right - left) / 2
    runs = np.isin(np.arange(len(instance)), timeline.order)
    for name, dates, marker, colour in (
        ("release", instance.release_dates, ">", canvas.INK),
        ("due date", instance.due_dates, "D", canvas.ORANGE),
        ("deadline", instance.deadlines, "X", "black"),
        ("fixed start", instance.fixed_starts, "*", "black"),
    ):
        x = np.full(len(instance), np.nan) if dates is None else timeline.x(dates)
        near = (x >= nearest) & (x <= farthest) & runs
        if near.any():
            handles += shapes.marks(timeline, np.where(near, x, np.nan), marker, colour, name)
            left, right = min(left, x[near].min()), max(right, x[near].max())
    timeline.frame(left, right)
    return handles
