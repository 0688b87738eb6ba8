"""The local search over batches."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from cases import shop_cases
from setup_cases import SHOPS, drawn, feasible

from smsp._heuristics.search import LocalSearch
from smsp._problem.problem import Problem
from smsp._problem.shop import Setups
from smsp._runtime.budget import Budget, Stop

REGULAR = ["weighted-start", "weighted-tardiness", "weighted-tardy-jobs"]


def cost_of(problem, order):
    return problem.value(problem.earliest_starts(np.array(order)), np.array(order))


def fits(problem, order):
    return problem.is_feasible(problem.earliest_starts(order), order)


def loaded(problem, order, budget=None):
    search = LocalSearch(problem, budget or Budget())
    search.load(problem.keeping_precedences(order), problem.release)
    return search


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", REGULAR)
def test_local_search_keeps_an_exact_total_and_finds_small_optima(objective, shop):
    for case in feasible(shop_cases(20, objective, setups=True, **SHOPS[shop])):
        search = loaded(case.problem, np.arange(len(case.problem)))
        search.iterate(200, 1.0)
        assert fits(case.problem, search.order())
        assert search.total == cost_of(case.problem, search.order()) == case.best


@pytest.mark.parametrize("seed", range(6))
def test_the_guesses_hide_no_improving_move_of_a_few_jobs(seed):
    problem = drawn(14, [3, 14][seed % 2], (1, 20), seed, rate=seed % 3, spread=seed / 5)
    search, before = loaded(problem, np.arange(len(problem))), None
    while search.total != before:
        before = search.total
        search.iterate(0)
    order = search.order().tolist()
    for a, b, c in itertools.combinations(range(len(order) + 1), 3):
        if min(b - a, c - b) <= 3 and problem.release[order[b]] <= problem.release[order[a]]:
            assert cost_of(problem, order[:a] + order[b:c] + order[a:b] + order[c:]) >= search.total


def test_a_long_batch_moves_whole():
    family, ones = np.repeat([0, 1], 30), np.ones(60, dtype=np.int64)
    setups = Setups(family, np.array([[0, 10_000], [10_000, 0], [0, 0]]))
    problem = Problem(ones, 0 * ones, 10**6 * ones, 0 * ones, 1 + family, 0 * ones, 0 * ones, setups=setups)
    search = loaded(problem, np.arange(60))
    search.iterate(0)
    assert family[search.order()].tolist() == [1] * 30 + [0] * 30


@pytest.mark.parametrize("checks", [1, 40, 900, -1])
def test_windows_of_a_long_order_keep_its_jobs_and_precedences_also_at_a_limit(checks):
    pairs = np.column_stack([np.arange(0, 300, 3), np.arange(30, 330, 3)])
    problem, budget = replace(drawn(330, 6, (1, 20), seed=1), precedences=pairs), Budget()
    search = loaded(problem, np.argsort(problem.due), budget)
    before = search.total
    budget.fail_after(checks, check_every=1)
    try:
        search.iterate(10, 1.0)
    except Stop:
        assert checks > 0
    assert fits(problem, search.order())
    assert search.total == cost_of(problem, search.order()) <= (before if checks > 0 else 0.7 * before)
