from unittest.mock import Mock

import numpy as np
import pytest
from cases import KINDS, cases, problem_of
from trait_cases import COMBINATIONS, cases_with

import smsp
from smsp._engine.params import ChooserParams
from smsp._engine.steps import finish
from smsp._runtime.budget import Budget, Stop
from smsp._strategy.coarse import close_on_finer_clocks, coarsened
from smsp._strategy.exact import close_over_time
from smsp._strategy.parts import Parts

PIECEWISE = [kind for kind in KINDS if kind[0] != "table"]


@pytest.mark.parametrize(("objective", "deadlines"), PIECEWISE)
def test_any_split_into_parts_ends_at_the_optimum(objective, deadlines, monkeypatch):
    for case in cases(60, objective, deadlines, jobs=(2, 7)):
        monkeypatch.setattr(ChooserParams, "part_jobs", case.rng.choice([0, 32]))
        run = case.poor_run()
        cuts = sorted(case.rng.sample(range(1, len(case.problem)), case.rng.randint(1, len(case.problem) - 1)))
        finish(Parts(run, np.array(cuts), close_over_time.steps).steps())
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize(("objective", "deadlines"), PIECEWISE)
def test_rounding_to_a_coarser_clock_keeps_a_schedule_and_costs_no_more(objective, deadlines):
    for case in cases(60, objective, deadlines):
        run, tick = case.poor_run(), case.rng.randint(2, 5)
        coarse, starts = coarsened(case.problem, tick, run.budget), run.starts
        assert coarse.is_feasible(starts // tick)
        assert coarse.value(starts // tick) <= case.problem.value(starts)


def test_a_limit_stops_the_rounding_midway():
    budget = Budget(60)
    budget.fail_after(10)
    with pytest.raises(Stop):
        coarsened(problem_of(smsp.generate(20, 100)), 5, budget)


def only_on_coarse_clocks(run):
    if run.problem.table is not None:
        yield from close_over_time.steps(run)


@pytest.mark.parametrize(("objective", "deadlines"), PIECEWISE)
def test_coarser_clocks_bound_the_optimum(objective, deadlines, monkeypatch):
    raised = 0
    monkeypatch.setattr("smsp._strategy.coarse.close_over_time", Mock(steps=only_on_coarse_clocks))
    for case in cases(40, objective, deadlines):
        run = case.poor_run()
        close_on_finer_clocks(run, tick=case.rng.randint(2, 7))
        assert run.lower <= case.best <= run.upper
        raised += run.lower
    assert raised


def test_coarser_clocks_with_every_trait_end_at_the_optimum():
    for traits in filter(close_on_finer_clocks.admits, COMBINATIONS):
        case = cases_with(traits)[0]
        tick = case.rng.randint(2, 7) if case.problem.table is None else None
        close_on_finer_clocks(run := case.poor_run(), tick=tick)
        assert run.lower == run.upper == case.best, traits


def test_setups_on_a_clock_in_seconds_get_a_narrow_gap():
    jobs = smsp.generate(50, 36_000)
    columns = {"families": [str(job % 5) for job in range(50)], "setup_times": 20_000}
    result = smsp.solve(smsp.Instance(jobs.processing_times, jobs.release_dates, jobs.weights, **columns), gap=0.1)
    assert result.stats["stop_reason"] == "gap"
    assert "time-indexed" in result.stats["approach"]
