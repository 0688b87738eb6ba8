import random

import numpy as np
import pytest
from cases import REPEAT, cases, problem_of

import smsp
from smsp._bounds.preemptive import PreemptiveSchedule
from smsp._engine.params import SearchParams
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.construct import offer_dispatched
from smsp._linear.clusters import ClusterBound
from smsp._linear.opening import solve_opening
from smsp._linear.rounds import improve_linear
from smsp._linear.windows import solve_windows
from smsp._strategy.exact import close_over_time


def opening_and_cluster_bounds(problem, rng):
    run, schedule = Run(problem), PreemptiveSchedule(problem)
    clusters = ClusterBound(run, schedule)
    for most_jobs in sorted(rng.sample(range(2, len(problem) + 3), 2)):
        finish(clusters.improve(most_jobs, rng.choice([1, 1000])))
        opening = finish(solve_opening(run, schedule, rng.randint(1, len(problem)), rng.choice([1, 1000])))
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
        close_over_time(run)
        for preemptive, *found in opening_and_cluster_bounds(run.problem, rng):
            assert preemptive + max(found) <= run.upper


@pytest.mark.parametrize("deadlines", [False, True])
def test_one_window_over_everything_is_exact(deadlines):
    for case in cases(60, deadlines=deadlines):
        run = case.poor_run()
        finish(solve_windows(run, 8, 10_000))
        assert run.upper == case.best


def test_the_rounds_for_linear_costs_close_small_instances(monkeypatch):
    monkeypatch.setattr(SearchParams, "first_opening", (0, 10))
    for case in cases(40):
        run = case.poor_run()
        improve_linear(run)
        assert run.lower <= run.upper == case.best
