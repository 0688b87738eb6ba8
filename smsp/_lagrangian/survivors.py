"""The (job, start) variables that fixing has left, as reports and models need them."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from smsp._engine.run import Run
from smsp._model.numbers import distinct
from smsp._model.result import SurvivorMap
from smsp._model.types import Flags, Ints
from smsp._problem.problem import SKIPPED

_MAP_COLUMNS = 1000


class Reduced(Protocol):
    @property
    def size(self) -> int: ...
    def survivors(self, step: int = 1) -> Flags: ...


def record_survivors(run: Run, graph: Reduced) -> None:
    """Notes the number fixed, and a coarse map of the rest for plots."""
    run.fixed = run.problem.variables - graph.size
    step = run.problem.horizon // _MAP_COLUMNS + 1
    alive = graph.survivors(step)
    edges = step * np.arange(alive.shape[1] + 1.0)
    run.survivors = SurvivorMap(alive, (run.scale.origin + run.scale.step * edges) / run.scale.ticks)


def allowed_starts(alive: Flags, keep: Ints | None = None, *, ends_only: bool = False) -> list[Ints]:
    """Each job's surviving starts, or only its first and last.

    Fixing looks only for better schedules, so `keep` can put the incumbent back.
    """
    allowed = [_ends(row) if ends_only else np.flatnonzero(row).astype(np.int64, copy=False) for row in alive]
    if keep is None:
        return allowed
    return [
        distinct(np.append(starts, start)) if start != SKIPPED else starts
        for starts, start in zip(allowed, keep, strict=True)
    ]


def _ends(row: Flags) -> Ints:
    first = row.argmax()
    # Searching a reversed array would take far longer.
    return np.array([first, row.tobytes().rfind(1)] if row[first] else [], dtype=np.int64)
