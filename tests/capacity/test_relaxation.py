"""One pass at any prices, against plain sums over every start."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from cases import KINDS, cases

from smsp._capacity.cholesky import solve
from smsp._capacity.relaxation import PricedTime
from smsp._lagrangian.loop import Dual
from smsp._problem.shop import Breaks
from smsp._runtime.budget import Budget


def any_prices(rng, problem, temperature=0.0):
    inner = rng.sample(range(1, problem.horizon + 1), min(rng.randint(0, 8), problem.horizon))
    relaxation = PricedTime(problem, np.array([0, *sorted(inner), problem.horizon + 1]), Budget(), temperature)
    size = rng.choice([0.3, 3, 30])
    return relaxation, np.array([max(rng.uniform(-size / 3, size), 0) for _ in relaxation.edges])


def with_breaks(rng, problem):
    at = np.array(sorted(rng.sample(range(1, problem.horizon + 4), 3)))
    closed = np.cumsum([0, *(rng.randint(1, 6) for _ in at)])
    return replace(problem, breaks=Breaks(at, closed, np.zeros(len(problem), dtype=bool), rng.random() < 0.5))


def totals_by_start(problem, edges, prices):
    paid = np.append(0, np.cumsum(np.interp(np.arange(problem.horizon) + 0.5, edges, prices)))
    for job in range(len(problem)):
        starts = problem.window(job)
        yield problem.window_costs(job) + paid[starts + problem.duration[job]] - paid[starts]


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_each_job_gets_its_least_total_and_keeps_the_starts_near_it(objective, deadlines):
    narrowed = 0
    for case, has_breaks in itertools.product(cases(30, objective, deadlines, jobs=(1, 5)), (False, True)):
        problem = with_breaks(case.rng, case.problem) if has_breaks and objective != "table" else case.problem
        relaxation, prices = any_prices(case.rng, problem)
        slack = case.rng.uniform(0, 20)
        relaxation.fix(relaxation.shortest_path(prices * relaxation.capacity) + slack)
        # Between two whole starts a parabola can dip by an eighth of its second derivative.
        dip = np.ptp(np.diff(prices) / np.diff(relaxation.edges)) / 8
        for job, totals in enumerate(totals_by_start(problem, relaxation.edges, prices)):
            least, rounding = relaxation.last.least[job], 1e-9 + 1e-15 * totals.min()
            assert totals.min() - dip - rounding <= least <= totals.min() + rounding
            assert relaxation.survivors()[job, problem.window(job)[totals <= least + slack]].all()
        narrowed += problem.variables - relaxation.size
    assert narrowed


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_any_prices_bound_the_optimum(objective, deadlines):
    for case in cases(30, objective, deadlines, jobs=(1, 5)):
        run, (relaxation, prices) = case.poor_run(), any_prices(case.rng, case.problem)
        Dual(run, prices * relaxation.capacity).fix(relaxation)
        assert run.lower <= case.best


def test_the_excess_and_the_covariance_are_the_derivatives_of_the_smoothed_bound():
    # Large costs would swamp the differences.
    for case in (case for case in cases(20, "earliness-tardiness", jobs=(2, 5)) if case.instance.weights.max() < 100):
        relaxation, prices = any_prices(case.rng, case.problem, temperature=2.0)
        nudge = 1e-5 * np.array([case.rng.random() for _ in prices])
        relaxation.shortest_path(prices * relaxation.capacity)
        before = relaxation.last
        relaxation.shortest_path((prices + nudge) * relaxation.capacity)
        covariance = before.covariance + np.triu(before.covariance, 1).T
        assert relaxation.last.smoothed_bound - before.smoothed_bound == pytest.approx(before.excess @ nudge, abs=1e-8)
        assert relaxation.last.excess - before.excess == pytest.approx(-covariance @ nudge / 2, abs=1e-8)


@pytest.mark.parametrize("size", [0, 1, 37])
def test_cholesky_agrees_with_numpy(size):
    rng = np.random.default_rng(size)
    factor, right = rng.normal(size=(size, size)) * (rng.random((size, size)) < 0.1), rng.normal(size=size)
    matrix = factor @ factor.T + np.eye(size)
    assert solve(np.triu(matrix), right, Budget()) == pytest.approx(np.linalg.solve(matrix, right))
