import random

import numpy as np
import pytest
from cases import KINDS, REPEAT, cases, problem_of

import smsp
from smsp._budget import Budget
from smsp._exact.solver import close_exactly
from smsp._heuristics.construct import offer_dispatched
from smsp._large._subsets import SubsetSearch
from smsp._large.anytime import improve_linear, search_sets
from smsp._large.clusters import ClusterBound
from smsp._large.coarse import coarsened, solve_on_clocks
from smsp._large.opening import solve_opening
from smsp._large.parts import Parts
from smsp._large.rows import job_rows
from smsp._large.windows import search_windows, solve_windows
from smsp._options import Options
from smsp._preemptive import PreemptiveSchedule
from smsp._quick_bounds import quick_bound
from smsp._run import NO_SCHEDULE, Run

REGULAR = [kind for kind in KINDS if kind[0] not in ("earliness-tardiness", "table")]
PIECEWISE = [kind for kind in KINDS if kind[0] != "table"]


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_quick_bounds_hold(objective, deadlines):
    bounds = [(quick_bound(case.problem), case.best) for case in cases(150, objective, deadlines)]
    assert all(bound <= best for bound, best in bounds)
    assert objective == "table" or any(bound > 0 for bound, _ in bounds)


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


@pytest.mark.parametrize(("objective", "deadlines"), PIECEWISE)
def test_any_split_into_parts_ends_at_the_optimum(objective, deadlines, monkeypatch):
    for case in cases(60, objective, deadlines, jobs=(2, 7)):
        monkeypatch.setattr("smsp._large.parts.MAX_JOBS", case.rng.choice([0, 64]))
        run = case.poor_run()
        cuts = sorted(case.rng.sample(range(1, len(case.problem)), case.rng.randint(1, len(case.problem) - 1)))
        Parts(run, np.array(cuts)).solve(lambda part: close_exactly(part, Options()))
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize(("objective", "deadlines"), PIECEWISE)
def test_rounding_to_a_coarser_clock_keeps_a_schedule_and_costs_no_more(objective, deadlines):
    for case in cases(60, objective, deadlines):
        coarse, starts = coarsened(case.problem, tick := case.rng.randint(2, 5)), case.poor_run().starts
        assert coarse.is_feasible(starts // tick)
        assert coarse.value(starts // tick) <= case.problem.value(starts)


@pytest.mark.parametrize(("objective", "deadlines"), PIECEWISE)
def test_coarser_clocks_bound_the_optimum_and_the_finest_reaches_it(objective, deadlines):
    raised = 0
    for case in cases(40, objective, deadlines):
        run = case.poor_run()
        solve_on_clocks(run, Options(), [case.rng.randint(3, 6), 2])
        assert run.lower <= case.best <= run.upper
        raised += run.lower
        solve_on_clocks(run, Options(), [2, 1])
        assert run.lower == run.upper == case.best
    assert raised


def test_due_dates_on_a_clock_in_seconds_get_a_narrow_gap():
    jobs, rng = smsp.generate(70, 36_000), np.random.default_rng(0)
    due = jobs.release_dates + jobs.processing_times + rng.integers(0, 200_000, 70)
    result = smsp.solve(smsp.Instance(jobs.processing_times, jobs.release_dates, jobs.weights, due_dates=due), gap=0.05)
    assert result.stats["stop_reason"] == "gap"
    assert "coarser clocks" in result.stats["approach"]
