"""Problems with setups that are too large for enumeration, and shared parameters."""

from dataclasses import replace

import numpy as np

import smsp
from smsp._engine.run import Run
from smsp._problem.lags import Lags
from smsp._problem.narrowing import narrow_windows
from smsp._problem.problem import Problem
from smsp._problem.shop import Setups
from smsp._runtime.budget import Budget
from smsp._setups.memories import with_memories
from smsp._strategy.labelling import label_by_preemption

OBJECTIVES = ["weighted-start", "weighted-tardiness", "weighted-tardy-jobs", "earliness-tardiness", "table"]
SHOPS = {"alone": {}, "with everything": {"whole": True, "precedences": True, "pins": True}}


def feasible(cases):
    return [case for case in cases if case.best is not None and case.problem.setups is not None]


def drawn(jobs, families, durations, seed, rate=0, spread=0.5):
    """Weighted tardiness, with setups that break the triangle inequality. Jobs of no duration share a family."""
    rng = np.random.default_rng(seed)
    duration, zeros = rng.integers(*durations, jobs, endpoint=True), np.zeros(jobs, dtype=np.int64)
    family = (duration > 0) * (rng.permutation(jobs) % families)
    time = rng.integers(0, durations[1] + 1, (families + 1, families))
    np.fill_diagonal(time, rng.integers(0, 2))
    release = rng.integers(0, int(spread * duration.sum()) + 1, jobs)
    latest = release.max() + duration.sum() + time.max(axis=0)[family].sum() - duration
    due, weight = release + rng.integers(0, duration.sum() // 3 + 1, jobs), rng.integers(1, 10, jobs)
    return Problem(duration, release, latest, due, weight, zeros, zeros, setups=Setups(family, time, rate))


def with_lags(problem, count, longest, seed):
    """Each follower comes after its leader by number, so there is no cycle."""
    rng = np.random.default_rng(seed)
    pairs = np.unique(np.sort([rng.choice(len(problem), 2, replace=False) for _ in range(count)]), axis=0)
    lags = Lags.of(*pairs.T, rng.integers(1, longest + 1, len(pairs)))
    return narrow_windows(replace(problem, latest=problem.latest + lags.time.sum(), precedences=pairs, lags=lags))


def print_shop(jobs, seed):
    """A setup for each pair of jobs, which is short within a cluster. All fall due at the end of one of two days."""
    rng = np.random.default_rng(seed)
    duration, places = rng.integers(3, 20, jobs), rng.integers(0, 4, (jobs, 2)) + 6 * rng.integers(0, 2, (jobs, 2))
    legs, day = np.abs(places[:, None] - places).sum(axis=2), int(duration.sum() * 0.55)
    return smsp.Instance(
        duration,
        weights=rng.integers(1, 4, jobs),
        due_dates=rng.choice([day, 3 * day], jobs),
        downtime=[(day, 2 * day), (3 * day, 4 * day)],
        setups={(f"J{a + 1}", f"J{b + 1}"): int(leg) for (a, b), leg in np.ndenumerate(legs) if a != b},
    )


def remembering(rows, plain, neighbours):
    remains = rows.remains()
    np.fill_diagonal(neighbours, False)
    return rows.remade(remains._replace(network=with_memories(remains.of(plain), neighbours, Budget())))


def run_in_order(problem):
    run = Run(problem)
    assert run.offer(problem.earliest_starts(problem.keeping_precedences(np.arange(len(problem)))))
    return run


def optimum_of(problem):
    """By labels, which share nothing with the relaxation and are themselves checked by enumeration."""
    label_by_preemption(run := run_in_order(problem))
    assert run.closed
    return run.upper
