"""Local search in windows of neighbouring jobs, which takes time in proportion to the length of the schedule."""

from __future__ import annotations

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.run import Run
from smsp._heuristics.improver import Improver
from smsp._model.numbers import distinct
from smsp._model.types import Ints
from smsp._problem.traits import CALENDAR, SUM_COSTS, WINDOWS, Trait
from smsp._runtime.threads import in_parallel


# A window knows nothing of the setups at its two ends.
@algorithm(WINDOWS | SUM_COSTS | CALENDAR | Trait.PRECEDENCES)
def search_windows(run: Run, size: int = 4, kicks: int = 1, seed: int = 0) -> None:
    """Two sweeps, half a window apart so that a job can travel. `run` must have a schedule."""
    count = len(run.problem)
    for offset in (0, size // 2) if count > size else (0,):
        _sweep(run, distinct(np.append(np.arange(offset, count, size), [0, count])), kicks, run.seed + seed)
        run.checkpoint()


def _sweep(run: Run, cuts: Ints, kicks: int, seed: int) -> None:
    """Each window ends where the next begins, so all can be searched at once."""
    problem, before = run.problem, run.starts
    assert before is not None
    starts, order = before.copy(), problem.order(before)
    times = np.concatenate([[0], before[order[cuts[1:-1]]], [problem.horizon]]).tolist()

    def search(at: int) -> None:
        jobs = order[cuts[at] : cuts[at + 1]]

        def keep(window: Run) -> None:
            assert window.starts is not None
            starts[jobs] = window.starts

        window = run.derive(problem.select(jobs).between(times[at], times[at + 1]), on_schedule=keep)
        window.offer(before[jobs])
        Improver(window, seed).iterate(kicks)
        run.budget.check()

    try:
        in_parallel(run.budget, search, range(len(cuts) - 1))
    finally:
        run.offer(starts)
    run.offer_order(problem.order(starts))
