import random

import numpy as np
import pytest
from cases import KINDS, REPEAT, cases, problem_of

import smsp
from smsp._bounds.preemptive import PreemptiveSchedule
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._heuristics.construct import offer_dispatched
from smsp._heuristics.windows import search_windows
from smsp._model.options import Options
from smsp._runtime.budget import Budget
from smsp._strategy.exact import close_exactly
from smsp._subsets.anytime import improve_linear, search_sets
from smsp._subsets.clusters import ClusterBound
from smsp._subsets.opening import solve_opening
from smsp._subsets.rows import job_rows
from smsp._subsets.search import SubsetSearch
from smsp._subsets.windows import solve_windows

REGULAR = [kind for kind in KINDS if kind[0] not in ("earliness-tardiness", "table")]


@pytest.mark.parametrize(("objective", "deadlines"), REGULAR)
def test_the_search_over_sets_is_exact(objective, deadlines):
    for case in cases(120, objective, deadlines, jobs=(1, 8)):
        run = case.poor_run()
        search_sets(run, 100_000)
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize(("objective", "deadlines"), REGULAR)
def test_a_narrow_search_over_sets_still_bounds(objective, deadlines):
    for case in cases(80, objective, deadlines, jobs=(4, 8)):
        rows = job_rows(case.problem)[case.problem.by_ratio]
        lower, _, upper = SubsetSearch(Budget()).solve(rows, NO_SCHEDULE, case.rng.randint(1, 3))
        assert lower <= case.best <= upper


def opening_and_cluster_bounds(problem, rng):
    run, schedule = Run(problem), PreemptiveSchedule(problem)
    clusters = ClusterBound(run, schedule)
    for most_jobs in sorted(rng.sample(range(2, len(problem) + 3), 2)):
        clusters.improve(most_jobs, rng.choice([1, 1000]))
        opening = solve_opening(run, schedule, rng.randint(1, len(problem)), rng.choice([1, 1000]))
        yield schedule.bound, clusters.gain(), opening.gain + clusters.gain(opening.cutoff)


def test_clusters_and_openings_bound_the_optimum():
    gains = np.zeros(2)
    for case in cases(500, jobs=(2, 8)):
        for preemptive, *found in opening_and_cluster_bounds(case.problem, case.rng):
            assert preemptive + max(found) <= case.best
            gains += np.maximum(found, 0)
    assert gains.all()


def test_clusters_and_openings_bound_the_optimum_of_longer_schedules():
    for seed in range(40 * REPEAT):
        rng = random.Random(seed)
        instance = smsp.generate(rng.randint(15, 35), rng.choice([5, 30]), rng.choice([0.3, 0.6, 1.0]), seed)
        run = Run(problem_of(instance))
        offer_dispatched(run)
        close_exactly(run, Options())
        for preemptive, *found in opening_and_cluster_bounds(run.problem, rng):
            assert preemptive + max(found) <= run.upper


@pytest.mark.parametrize("deadlines", [False, True])
def test_one_window_over_everything_is_exact(deadlines):
    for case in cases(60, deadlines=deadlines):
        run = case.poor_run()
        solve_windows(run, 8, 10_000)
        assert run.upper == case.best


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_local_search_in_windows_improves_and_stays_feasible(objective, deadlines):
    saved = 0
    for case in cases(20, objective, deadlines, jobs=(5, 7)):
        run = case.poor_run()
        before = run.upper
        search_windows(run, 4, 3)
        assert run.problem.is_feasible(run.starts)
        assert case.best <= run.upper <= before
        saved += before - run.upper
    assert saved


def test_the_rounds_for_linear_costs_close_small_instances():
    for case in cases(40):
        run = case.poor_run()
        improve_linear(run)
        assert run.lower <= run.upper == case.best
