import numpy as np
import pytest
from cases import KINDS, cases, problem_of

import smsp
from smsp._capacity.pricing import Prices
from smsp._choices import DUALS
from smsp._core import TimeGraph
from smsp._engine.run import Run
from smsp._engine.steps import finish, within
from smsp._heuristics.construct import offer_dispatched
from smsp._lagrangian.loop import Dual
from smsp._runtime.budget import Budget, Stop
from smsp._strategy.priced_search import search_by_prices


def with_due_dates(count, scale=1, **columns):
    jobs, rng = smsp.generate(count, 100 * scale), np.random.default_rng(0)
    due = jobs.release_dates + jobs.processing_times + rng.integers(0, 12 * count * scale, count)
    return smsp.Instance(jobs.processing_times, jobs.release_dates, jobs.weights, due_dates=due, **columns)


def dispatched_run(instance, budget):
    run = Run(problem_of(instance), budget)
    offer_dispatched(run)
    return run


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_the_job_multipliers_make_the_time_graph_at_least_as_strong(objective, deadlines):
    for case in cases(6, objective, deadlines, jobs=(4, 6)):
        prices = Prices(run := case.poor_run())
        finish(prices.refine())
        multipliers = prices.job_multipliers()
        assert run.lower <= case.best
        assert (
            Dual(run, multipliers).evaluate(TimeGraph(case.problem, run.budget), multipliers) > prices.dual.bound - 1e-6
        )


@pytest.mark.parametrize("scale", [1, 10**6])
def test_the_gap_is_narrow_on_any_clock(scale):
    result = smsp.bound(with_due_dates(300, scale), relaxation="capacity", iterations=50)
    assert result.gap < 0.04
    assert result.stats["iterations"] == 50
    assert result.stats["fixed"] > 0


@pytest.mark.parametrize("dual", DUALS)
def test_the_other_step_rules_raise_the_bound_too(dual):
    instance = with_due_dates(30)
    result = smsp.bound(instance, relaxation="capacity", dual=dual, iterations=300)
    assert 0.5 * result.objective < result.lower_bound <= smsp.solve(instance).objective


def test_the_bound_is_just_below_that_of_the_linear_programme():
    result = smsp.bound(smsp.generate(15, 8), relaxation="capacity", lp=True)
    assert 0.97 * result.stats["lp_bound"] < result.lower_bound < result.stats["lp_bound"] + 1


def test_auto_prices_time_where_the_time_graph_is_too_large():
    result = smsp.solve(with_due_dates(3_000, earliness_weights=[2] * 3_000), gap=0.05)
    assert result.stats["stop_reason"] == "gap"
    assert "prices of time" in result.stats["approach"]


def test_the_number_of_threads_changes_nothing(monkeypatch):
    monkeypatch.setattr("smsp._capacity.relaxation._CELLS_PER_PIECE", 100)
    one, three = (dispatched_run(with_due_dates(200), Budget(threads=threads)) for threads in (1, 3))
    for run in (one, three):
        finish(within(run.budget, 1e9, search_by_prices.steps(run)))
    assert (one.lower, one.starts.tolist()) == (three.lower, three.starts.tolist())


@pytest.mark.parametrize("checks", [1, 7, 40, 200])
def test_a_limit_at_any_moment_leaves_a_schedule_and_a_bound(checks):
    run = dispatched_run(with_due_dates(500), Budget())
    run.budget.fail_after(checks, check_every=10_000)
    with pytest.raises(Stop):
        search_by_prices(run)
    assert run.problem.is_feasible(run.starts)
    assert run.lower < run.upper == run.problem.value(run.starts)
