"""Live progress of one solve, on a terminal's standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from smsp._cli import console
from smsp._model.result import Progress
from smsp._writing.figures import figure, percent

_SECONDS_BETWEEN_LINES = 0.1
_ASSUMED_COLUMNS = 80


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """Yields the `progress` option, and wipes the line afterwards."""
    if not console.is_terminal(sys.stderr):
        yield None
        return
    shown_at = 0.0

    def show(state: Progress) -> None:
        nonlocal shown_at
        if state.elapsed - shown_at >= _SECONDS_BETWEEN_LINES:
            shown_at = state.elapsed
            console.overwrite(
                f"{state.elapsed:5.1f} s  {state.phase}  gap {percent(state.gap)}  best {figure(state.objective)}"
                f"  bound {figure(state.lower_bound)}  fixed {percent(state.fixed_share)}",
                line_width(),
            )

    try:
        yield show
    finally:
        if shown_at:
            console.overwrite("", line_width())


def line_width() -> int:
    """One short of the terminal's, since a line that wraps cannot be overwritten."""
    try:
        return (os.get_terminal_size(sys.stderr.fileno()).columns or _ASSUMED_COLUMNS) - 1
    except OSError:
        return _ASSUMED_COLUMNS - 1
