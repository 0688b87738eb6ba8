import numpy as np
import pytest
from cases import KINDS, cases

import smsp
from smsp._model.options import Options
from smsp._strategy.coarse import coarsened, solve_on_clocks
from smsp._strategy.exact import close_exactly
from smsp._strategy.parts import Parts

PIECEWISE = [kind for kind in KINDS if kind[0] != "table"]


@pytest.mark.parametrize(("objective", "deadlines"), PIECEWISE)
def test_any_split_into_parts_ends_at_the_optimum(objective, deadlines, monkeypatch):
    for case in cases(60, objective, deadlines, jobs=(2, 7)):
        monkeypatch.setattr("smsp._strategy.parts.MAX_JOBS", case.rng.choice([0, 64]))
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


def test_due_dates_on_a_clock_in_seconds_get_a_narrow_gap(monkeypatch):
    monkeypatch.setattr("smsp._strategy.choice._PRICED_MODEL", 10**18)
    monkeypatch.setattr("smsp._strategy.choice.MOST_TIME", 0)
    jobs, rng = smsp.generate(70, 36_000), np.random.default_rng(0)
    due = jobs.release_dates + jobs.processing_times + rng.integers(0, 200_000, 70)
    result = smsp.solve(smsp.Instance(jobs.processing_times, jobs.release_dates, jobs.weights, due_dates=due), gap=0.05)
    assert result.stats["stop_reason"] == "gap"
    assert "coarser clocks" in result.stats["approach"]
