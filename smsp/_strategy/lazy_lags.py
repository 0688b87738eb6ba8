"""Solves with only those lags that the cheaper schedules have broken so far.

A lag takes from both its jobs the rules that would move them, and many never bind. So these relaxations are often far
easier, and the last has the same optimum.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from smsp._engine.params import LagParams
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._heuristics.improver import Improver
from smsp._heuristics.scales import Slopes
from smsp._model.types import Ints
from smsp._problem.lags import Lags


def add_broken_lags(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """`run` must have a schedule."""
    problem, lags, lower = run.problem, run.problem.lags, 0
    assert lags is not None
    is_kept = np.zeros(len(lags.time), dtype=bool)
    while not (run.closed or is_kept.all()):
        assert run.starts is not None
        fewer = replace(problem, lags=Lags.of(lags.leader, lags.follower, lags.time * is_kept))
        relaxed = run.derive(fewer, on_schedule=run.adopt_order, on_bound=run.raise_bound)
        relaxed.offer(run.starts, run.order)
        relaxed.raise_bound(lower)
        yield from _while_it_pays(run, relaxed, solve(relaxed))
        assert relaxed.starts is not None
        if not len(broken := _worst_first(run, relaxed.starts)):
            return
        Improver(run).polish(relaxed.order)
        is_kept[broken[: LagParams.first_added + int(LagParams.growth * is_kept.sum())]], lower = True, relaxed.lower
        yield None


def _worst_first(run: Run, starts: Ints) -> Ints:
    """The lags that these starts break, by the time that each lacks and what that is worth in the incumbent."""
    problem, order, broken = run.problem, run.order, np.flatnonzero(run.problem.broken_lags(starts))
    assert problem.lags is not None
    assert run.starts is not None
    followers = problem.lags.follower[broken]
    prices = Slopes(problem, order, run.starts[order]).prices()[problem.places(order)[followers]]
    return broken[np.argsort((starts[followers] - problem.lag_ends(starts)[broken]) * (prices + 1), kind="stable")]


def _while_it_pays(run: Run, relaxed: Run, steps: Steps) -> Steps:
    """Until most of the gap is due to the lags that are left out."""
    with closing(steps):
        for work_ahead in steps:
            assert run.starts is not None
            if run.upper < relaxed.upper:
                relaxed.offer(run.starts, run.order)
            if relaxed.upper - run.lower < LagParams.gap_share * (run.upper - run.lower):
                return
            yield work_ahead
