"""Puts the plots of a result on one page and saves it, without pyplot or a display."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

from smsp._errors import InputError
from smsp._files import check_writable, replacing
from smsp._model.result import Result
from smsp._plotting import canvas
from smsp._plotting.bounds import bounds_moved, plot_bounds
from smsp._plotting.gantt import plot_gantt
from smsp._plotting.timeline import timeline_inches
from smsp._plotting.variables import plot_variables

_DOTS_PER_INCH = 130
_TALLEST_MAP_INCHES = 5.0
# For the scripts that matplotlib's own font lacks, where the system has them.
_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")


def check_plot_output(path: str | os.PathLike[str]) -> None:
    """Fails now, before a long solve, if `save_plot` could not write there."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot draw {path}: the name must end in .png, .svg, .pdf or .html")
    canvas.import_matplotlib()
    check_writable(Path(path))


def save_plot(result: Result, path: str | os.PathLike[str], *, solver: bool = False) -> None:
    """Saves the Gantt chart. `solver` adds below it those of the solver's plots that have something to show."""
    check_plot_output(path)
    if not result._has_schedule:
        raise InputError(f"{path} was not drawn: there is no schedule (the status is {result.status})")
    from matplotlib import font_manager, rc_context, rcParams
    from matplotlib.figure import Figure

    panels = {plot_gantt: timeline_inches(len(result.schedule))}
    if solver and result.schedule and result._survivors is not None and result._survivors.alive.any():
        panels[plot_variables] = min(panels[plot_gantt], _TALLEST_MAP_INCHES)
    if solver and bounds_moved(result):
        panels[plot_bounds] = canvas.PANEL_INCHES
    fonts = [*rcParams["font.family"], *sorted(set(_FALLBACK_FONTS) & set(font_manager.get_font_names()))]
    with rc_context({"text.usetex": False, "text.parse_math": True, "font.family": fonts}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((canvas.WIDTH_INCHES, sum(panels.values())), layout="constrained")
        grid = figure.add_gridspec(len(panels), height_ratios=list(panels.values()))
        for row, plot in enumerate(panels):
            plot(result, figure.add_subplot(grid[row]))
        with replacing(Path(path)) as scratch:
            figure.savefig(scratch, dpi=_DOTS_PER_INCH)
