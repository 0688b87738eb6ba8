"""Restricts a problem with lags to one that has none, around a schedule."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._model.types import Ints
from smsp._problem.lags import last_leads
from smsp._problem.problem import Problem


def without_lags(problem: Problem, starts: Ints, parts: int = 0) -> Problem:
    """Each leader gets a last start, and its followers are released when their lags would end after that.

    The `starts` keep the lags, and still fit. A leader may start later by one of so many `parts` of its spare time.
    A job that is skipped holds no leader back.
    """
    if (lags := problem.lags) is None:
        return problem
    runs = problem.runs(starts)
    binds, now = runs[lags.follower], np.where(runs, starts, problem.release)
    leaders, last = lags.leader[binds], np.maximum(problem.latest, now)
    leads = last_leads(problem.breaks, now[lags.follower], problem.duration[lags.leader], lags.time)
    np.minimum.at(last, leaders, leads[binds])
    is_held = np.isin(np.arange(len(problem)), leaders)
    last = now + np.maximum(last - now, 0) // parts * is_held if parts else now
    release = problem.release.copy()
    np.maximum.at(release, lags.follower, problem.lag_ends(last))
    latest = np.where(is_held, np.minimum(problem.latest, last), problem.latest)
    return replace(problem, release=release, latest=latest, has_deadlines=True, lags=None)
