"""The (job, start) variables that fixing has left, as reports and models need them."""

from __future__ import annotations

import numpy as np

from smsp._result import SurvivorMap
from smsp._run import Run
from smsp._types import Flags, Ints

_MAP_COLUMNS = 600


def record_survivors(run: Run, alive: Flags) -> None:
    """Notes the number fixed, and a coarse map of the rest for plots."""
    run.fixed = run.problem.variables - int(np.count_nonzero(alive))
    width = alive.shape[1]
    edges = np.append(np.arange(0, width, -(-width // _MAP_COLUMNS)), width)
    share = np.array([np.add.reduceat(row, edges[:-1], dtype=np.float32) for row in alive]) / np.diff(edges)
    run.survivors = SurvivorMap(share, (run.scale.origin + run.scale.step * edges.astype(float)) / run.scale.ticks)


def allowed_starts(alive: Flags, keep: Ints | None = None) -> list[Ints]:
    """Each job's surviving starts. Fixing looks only for better schedules, so `keep` can put the incumbent back."""
    allowed = [np.flatnonzero(row).astype(np.int64) for row in alive]
    return (
        allowed if keep is None else [np.union1d(starts, [start]) for starts, start in zip(allowed, keep, strict=True)]
    )
