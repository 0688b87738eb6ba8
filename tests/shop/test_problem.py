"""Scaling, timing and the verifier against enumeration, and against each other, under every shop constraint."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from cases import default_horizon, shop_cases
from enumeration import SUM_OBJECTIVES, optimum

from smsp._model.objective import choose_objective, score
from smsp._model.verify import find_violations
from smsp._problem.timing import best_starts

OBJECTIVES = (*SUM_OBJECTIVES, "makespan", "max-lateness", "table")
ALL = {"breaks": True, "whole": True, "precedences": True, "setups": True}
FEATURES = [{"breaks": True}, {"whole": True}, {"precedences": True}, {"setups": True}, {"pins": True}, ALL]


def some_cases(objective, count=3):
    for features in (*FEATURES, ALL | {"pins": True}):
        yield from shop_cases(count, objective, jobs=(1, 4), **features)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_best_timing_of_the_best_order_is_the_optimum(objective):
    for case in some_cases(objective):
        problem = case.problem
        orders = map(np.array, itertools.permutations(range(len(problem))))
        timed = [(best_starts(problem, order), order) for order in orders]
        assert min((problem.value(*s) for s in timed if problem.is_feasible(*s)), default=None) == case.best


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_problem_and_the_verifier_agree_on_any_starts(objective):
    seen = set()
    for case in some_cases(objective, 2):
        problem, goal = case.problem, choose_objective(case.instance, case.objective, None, case.setup_weight)
        for _ in range(4):
            starts = problem.earliest_starts(np.array(case.rng.sample(range(len(problem)), len(problem))))
            starts[case.rng.randrange(len(problem))] += case.rng.choice([-1, 0, 0, 1])
            if starts.min() < 0 or (starts + problem.duration).max() > problem.horizon:
                continue
            user = case.scale.user_starts(starts)
            seen.add(problem.is_feasible(starts))
            if problem.is_feasible(starts):
                assert not find_violations(case.instance, user)
                assert score(case.instance, goal, user).value == case.scale.user_cost(problem.value(starts))
            else:
                assert find_violations(case.instance, user)
    assert seen == {True, False}


def test_without_deadlines_every_order_fits_the_horizon():
    for case in shop_cases(60, "weighted-start", jobs=(4, 7), **ALL):
        problem = case.problem
        for _ in range(0 if problem.has_deadlines else 5):
            order = problem.keeping_precedences(np.array(case.rng.sample(range(len(problem)), len(problem))))
            assert problem.is_feasible(problem.earliest_starts(order), order)


def test_timing_in_a_narrow_band_is_feasible_and_in_a_wide_one_best():
    for case in shop_cases(25, "earliness-tardiness", jobs=(2, 5), **ALL):
        if case.best is not None:
            problem, horizon = case.problem, default_horizon(case.instance, case.objective)
            order = case.poor_run().order
            assert problem.is_feasible(best_starts(problem, order, most_pieces=8), order)
            best = optimum(case.instance, case.objective, horizon, case.setup_weight, tuple(order.tolist()))
            assert case.scale.user_cost(problem.value(best_starts(problem, order), order)) == Fraction(best)
