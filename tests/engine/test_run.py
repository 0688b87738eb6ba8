import numpy as np
import pytest
from cases import problem_of

import smsp
from smsp._engine.run import Run
from smsp._runtime.budget import Budget, Stop

PROBLEM = problem_of(smsp.Instance([1, 6], weights=[1, 1]))
BEST, WORST = np.array([0, 1]), np.array([6, 0])


def test_no_bound_passes_the_cost_that_a_search_reached():
    run, outer = Run(PROBLEM), Run(PROBLEM)
    run.offer_found(PROBLEM.value(BEST), WORST)
    outer.adopt(run)
    for each in (run, outer):
        each.raise_bound(each.upper)
        assert (each.lower, each.upper, each.closed) == (1, 6, False)


def test_a_numpy_float_does_not_round_the_incumbent_down_to_itself():
    run = Run(PROBLEM)
    run.upper = 2**53 + 1
    run.raise_bound(np.float64(2**53))
    assert (run.lower, run.closed) == (2**53, False)


def test_a_derived_run_hands_over_each_gain_at_once_and_obeys_the_limits():
    run = Run(PROBLEM, Budget(0))
    derived = run.derive(PROBLEM.select(np.arange(2)), on_schedule=run.adopt_order, on_bound=run.raise_bound)
    derived.offer(WORST)
    derived.raise_bound(1)
    assert (run.lower, run.upper) == (1, 6)
    with pytest.raises(Stop):
        derived.checkpoint()


def test_the_bound_of_a_branch_stays_its_own():
    run = Run(PROBLEM)
    branch = run.branch(lower=5)
    branch.offer(BEST)
    assert (run.lower, run.upper, branch.closed) == (0, 1, True)
