"""The moves and kicks of the local search where each job has setups of its own."""

import itertools

import numpy as np
import pytest
from cases import problem_of
from tour_cases import matrix_tour, plane_tour, tour_cases

import smsp
from smsp._engine.run import Run
from smsp._heuristics.batching import offer_batched
from smsp._heuristics.improver import search_locally
from smsp._heuristics.search import LocalSearch
from smsp._runtime.budget import Budget


def cost(problem, order):
    return problem.value(problem.earliest_starts(order), order)


@pytest.mark.parametrize("features", [{}, {"precedences": True}, {"precedences": True, "windows": True}], ids=str)
@pytest.mark.parametrize("objective", ["setup-time", "weighted-completion"])
def test_the_order_stays_feasible_and_its_cost_true(objective, features):
    found = 0
    for case in (cases := tour_cases(15, objective, **features)):
        problem, search, first = case.problem, LocalSearch(case.problem, Budget(), seed=1), case.poor_run()
        search.load(first.order, problem.release)
        search.iterate(200, 0, problem.costs_only_setups and problem.has_deadlines)
        assert problem.is_feasible(problem.earliest_starts(search.order()), search.order())
        assert search.total == cost(problem, search.order()) <= first.upper
        found += search.total == case.best
    assert found >= 0.9 * len(cases)


@pytest.mark.parametrize("seed", range(5))
def test_no_trade_of_two_adjacent_blocks_is_missed(seed):
    rng = np.random.default_rng(seed)
    problem = problem_of(matrix_tour(rng.integers(0, 100, (26, 25))), "setup-time")
    search, order, before = LocalSearch(problem, Budget()), rng.permutation(25), None
    while search.total != before:
        before = search.total
        search.load(order, problem.release)
        search.iterate(0)
        order = search.order()
    trades = (np.r_[order[:a], order[b:d], order[a:b], order[d:]] for a, b, d in itertools.combinations(range(25), 3))
    assert min(cost(problem, trade) for trade in trades) >= search.total


@pytest.mark.parametrize("objective", ["setup-time", "weighted-completion"])
def test_a_few_rounds_find_the_best_tour_of_forty_jobs(objective):
    instance = plane_tour(40)
    offer_batched(run := Run(problem_of(instance, objective)))
    search_locally(run, rounds=12)
    best = smsp.solve(instance, objective=objective)
    assert best.status == "optimal"
    assert smsp.check(instance, [f"J{job + 1}" for job in run.order], objective=objective).objective == best.objective
