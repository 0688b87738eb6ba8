"""Solves with only those lags or releases that the cheaper schedules have broken so far.

A lag takes from both its jobs the rules that would move them. Releases let jobs that are on time run in countless
orders that tie. Many of either never bind, so these relaxations are often far easier. The last has the same optimum.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from smsp._engine.params import LazyParams
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._heuristics.construct import dispatch_order
from smsp._heuristics.improver import Improver
from smsp._heuristics.scales import Slopes
from smsp._model.types import Flags, Ints
from smsp._problem.lags import Lags
from smsp._problem.problem import Problem


def add_broken_lags(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """`run` must have a schedule."""
    problem, lags = run.problem, run.problem.lags
    assert lags is not None

    def relax(is_kept: Flags) -> Run:
        fewer = replace(problem, lags=Lags.of(lags.leader, lags.follower, lags.time * is_kept))
        return run.derive(fewer, on_schedule=run.adopt_order, on_bound=run.raise_bound)

    def repair(relaxed: Run) -> Ints:
        broken = _broken_lags(run, relaxed)
        Improver(run).polish(relaxed.order)
        return broken

    return _add_broken(run, np.zeros(len(lags.time), dtype=bool), relax, solve, repair, LazyParams.first_lags)


def add_broken_releases(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """For regular costs and no deadlines. `run` must have a schedule."""
    problem, improver, opening = run.problem, Improver(run), end_of_opening(run.problem)

    def dispatched(relaxed: Run) -> Ints:
        return dispatch_order(problem, relaxed.order, problem.release)

    def relax(is_kept: Flags) -> Run:
        release = np.where(is_kept, problem.release, opening)
        fewer = replace(problem, release=release, latest=release.max() + problem.duration.sum() - problem.duration)
        return run.derive(fewer, on_schedule=lambda found: run.offer_order(dispatched(found)), on_bound=run.raise_bound)

    def repair(relaxed: Run) -> Ints:
        improver.polish(dispatched(relaxed), LazyParams.kicks_per_job * len(problem))
        return _broken_releases(run, relaxed)

    return _add_broken(run, problem.release <= opening, relax, solve, repair, LazyParams.first_releases)


def end_of_opening(problem: Problem) -> int:
    """From then on, the machine always has a choice of jobs."""
    order = np.argsort(problem.release, kind="stable")
    idle = problem.release[order] - np.cumsum(problem.duration[order]) + problem.duration[order]
    return int(problem.release[order[idle.argmax()]] + LazyParams.opening_jobs * problem.duration.mean())


def _add_broken(
    run: Run,
    is_kept: Flags,
    relax: Callable[[Flags], Run],
    solve: Callable[[Run], Steps],
    repair: Callable[[Run], Ints],
    first_added: int,
) -> Steps:
    """`repair` makes a schedule of the relaxation's, and lists what that breaks, the worst first."""
    lower = added = 0
    while not (run.closed or is_kept.all()):
        relaxed = relax(is_kept)
        _share_incumbent(run, relaxed)
        relaxed.raise_bound(lower)
        yield from _while_it_pays(run, relaxed, solve(relaxed))
        if run.closed or not len(broken := repair(relaxed)):
            return
        broken = broken[: first_added + int(LazyParams.growth * added)]
        is_kept[broken], added, lower = True, added + len(broken), relaxed.lower
        yield None


def _share_incumbent(run: Run, relaxed: Run) -> None:
    """Its own timing can pass a horizon that has come nearer."""
    assert run.starts is not None
    if not relaxed.offer(run.starts, run.order):
        relaxed.offer_order(run.order)


def _broken_lags(run: Run, relaxed: Run) -> Ints:
    """By the time that each lacks, and what that is worth in the incumbent."""
    problem, order, starts = run.problem, run.order, relaxed.starts
    assert starts is not None
    broken = np.flatnonzero(problem.broken_lags(starts))
    assert problem.lags is not None
    assert run.starts is not None
    followers = problem.lags.follower[broken]
    prices = Slopes(problem, order, run.starts[order]).prices()[problem.places(order)[followers]]
    return broken[np.argsort((starts[followers] - problem.lag_ends(starts)[broken]) * (prices + 1), kind="stable")]


def _broken_releases(run: Run, relaxed: Run) -> Ints:
    """Most do no harm. First come those of tight jobs that cost much in the incumbent, and then those of tight ones."""
    problem, starts = run.problem, relaxed.starts
    assert starts is not None
    assert run.starts is not None
    broken = np.flatnonzero(starts < problem.release)
    slack = (problem.due - problem.release)[broken]
    return broken[np.lexsort((slack, -problem.costs(broken, run.starts[broken]) * (slack < problem.duration.max())))]


def _while_it_pays(run: Run, relaxed: Run, steps: Steps) -> Steps:
    """Until most of the gap is due to what is left out."""
    with closing(steps):
        for work_ahead in steps:
            if run.upper < relaxed.upper:
                _share_incumbent(run, relaxed)
            if relaxed.upper - run.lower < LazyParams.gap_share * (run.upper - run.lower):
                return
            yield work_ahead
