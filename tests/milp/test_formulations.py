"""Every formulation against enumeration. One child solves many models, as starting it takes longer than they do."""

import math
import random
from functools import partial

import enumeration
import numpy as np
import pytest

import smsp
from smsp._choices import FORMULATIONS
from smsp._engine.run import Run
from smsp._milp import closing
from smsp._milp.child import call_in_child
from smsp._milp.formulations import formulate
from smsp._milp.model import WHOLE, Reduction
from smsp._model.objective import choose_objective
from smsp._problem.scaling import to_problem

# A child cannot import a test module, so this stands in for a function of ours that calls each task.
CALL_EACH = "[task() for task in tasks]"


def new_run(instance, objective):
    problem, scale = to_problem(instance, choose_objective(instance, objective))
    return Run(problem, scale=scale)


def assert_all_proven(cases, solver, formulation):
    """`cases` are (run, optimum) pairs."""
    tasks = [closing._search(run, WHOLE, solver, formulation) for run, _ in cases]
    outcomes = call_in_child(partial(eval, CALL_EACH, {"tasks": tasks}), lambda: None, math.inf)
    for (run, optimum), outcome in zip(cases, outcomes, strict=True):
        if outcome.schedule is not None:
            assert run.problem.is_feasible(*outcome.schedule)
            run.offer(*outcome.schedule)
        run.raise_bound(outcome.bound)
        assert run.closed
        assert (None if run.starts is None else run.scale.user_cost(run.upper)) == optimum


def random_cases(count, seed):
    rng, cases = random.Random(seed), []
    for index in range(count):
        objective = enumeration.SUM_OBJECTIVES[index % 6]
        instance = enumeration.random_instance(rng, objective, jobs=rng.randint(1, 5), deadlines=rng.random() < 0.4)
        run = new_run(instance, objective)
        if rng.random() < 0.5:
            run.offer(run.problem.earliest_starts(np.arange(len(instance))))
        cases.append((run, enumeration.optimum(instance, objective)))
    return cases


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize(("solver", "count"), [("cbc", 18), ("highs", 12)])
def test_agrees_with_enumeration(solver, count, formulation):
    assert_all_proven(random_cases(count, seed=count), solver, formulation)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_jobs_of_no_duration_touch_but_never_fall_inside(formulation):
    inside = smsp.Instance([4, 0, 0], [0, 1, 2], [10, 1, 1])
    together = smsp.Instance([2, 0, 0, 2], [0, 2, 2, 2], [1, 1, 1, 1])
    cases = [(new_run(inside, "weighted-start"), 8), (new_run(together, "weighted-start"), 6)]
    assert_all_proven(cases, "cbc", formulation)


@pytest.mark.parametrize("formulation", ["flow", "capacity"])
def test_cost_tables(formulation):
    rng, cases = np.random.default_rng(1), []
    for _ in range(10):
        instance = smsp.Instance(rng.integers(0, 4, 4), rng.integers(0, 4, 4))
        table = rng.integers(-9, 30, (4, 12))
        optimum = enumeration.optimum(instance, lambda job, end, table=table: table[job, end], horizon=11)
        cases.append((new_run(instance, table), optimum))
    assert_all_proven(cases, "cbc", formulation)


def test_flow_skips_times_that_no_arc_touches():
    problem = new_run(smsp.Instance([3, 2], [0, 10**9]), "weighted-start").problem
    model = formulate(problem, Reduction([np.array([0, 5]), np.array([10**9])]), "flow").model
    assert len(model.senses) == 2 + 3
