"""The models against enumeration, on every combination of the traits that each claims. One child solves them all."""

import math
import random
from functools import partial

import numpy as np
import pytest
from cases import REPEAT, shop_cases
from enumeration import SUM_OBJECTIVES
from trait_cases import ANY_EXTRA, COMBINATIONS, cases_with, large_cases_with

import smsp
from smsp._engine.run import Run
from smsp._milp import closing
from smsp._milp.child import call_in_child
from smsp._milp.formulations import MODELS, formulate
from smsp._milp.model import WHOLE, Reduction
from smsp._milp.size import model_size
from smsp._model.options import Options
from smsp._problem.traits import Trait
from smsp._strategy.time_indexed import _fix_for_mip

EVERYTHING = {"breaks": True, "whole": True, "precedences": True, "setups": True, "pins": True}
# CBC is slow, so it gets every other combination with extras. SMSP_REPEAT takes all.
CHOSEN = [traits for turn, traits in enumerate(COMBINATIONS) if turn % 2 or not traits & ANY_EXTRA or REPEAT > 1]


def supported_cases(formulation):
    """A few combinations draw only long horizons, which take CBC seconds. SMSP_REPEAT takes those too."""
    supported = filter(MODELS[formulation].admits, CHOSEN)
    smallest = [min(cases_with(traits), key=lambda case: case.problem.variables) for traits in supported]
    chosen = [case for case in smallest if case.problem.variables <= 250 or REPEAT > 1]
    assert len(chosen) > 0.7 * len(smallest)
    return chosen


def assert_all_close(jobs, formulation):
    """`jobs` are (case, run, reduction)."""
    jobs = [
        job for job in jobs if not closing._leaves_a_job_out(job[1].problem, job[2].allowed) or job[0].best is not None
    ]
    tasks = [closing._search(run, reduction, "cbc", formulation) for _, run, reduction in jobs]
    outcomes = call_in_child(partial(eval, "[task() for task in tasks]", {"tasks": tasks}), lambda: None, math.inf)
    for (case, run, _), outcome in zip(jobs, outcomes, strict=True):
        if outcome.schedule is not None:
            assert run.problem.is_feasible(*outcome.schedule), run.problem.traits
            run.offer(*outcome.schedule)
        run.raise_bound(outcome.bound)
        assert run.closed, run.problem.traits
        assert (None if run.starts is None else run.upper) == case.best, run.problem.traits


@pytest.mark.parametrize("formulation", MODELS)
def test_a_model_agrees_with_enumeration_on_all_that_it_supports(formulation):
    rng, jobs = random.Random(0), []
    # All but the machine's rows are the flow model's too.
    for case in supported_cases(formulation)[:: 3 if formulation == "capacity" and REPEAT == 1 else 1]:
        multipliers = np.array([rng.uniform(-60, 20) for _ in range(len(case.problem))])
        jobs.append((case, Run(case.problem), rng.choice([WHOLE, Reduction(multipliers=multipliers)])))
    assert_all_close(jobs, formulation)


@pytest.mark.parametrize("formulation", MODELS)
def test_a_solver_proves_nothing_false_of_large_numbers(formulation):
    cases = [case for traits in filter(MODELS[formulation].admits, CHOSEN) for case in large_cases_with(traits)]
    cases = [case for case in cases if case.problem.variables <= 150 or formulation == "disjunctive"]
    tasks = [closing._search(Run(case.problem), WHOLE, "cbc", formulation) for case in cases]
    outcomes = call_in_child(partial(eval, "[task() for task in tasks]", {"tasks": tasks}), lambda: None, math.inf)
    assert cases
    for case, outcome in zip(cases, outcomes, strict=True):
        assert outcome.bound <= case.best, case.problem.traits


def test_the_route_agrees_with_enumeration_with_every_constraint_at_once():
    jobs = []
    for objective in (*SUM_OBJECTIVES, "table"):
        for number, case in enumerate(shop_cases(4, objective, jobs=(3, 4), **EVERYTHING)):
            run, reduction = Run(case.problem), WHOLE
            if case.best is not None:
                run = case.poor_run()
                run.options = Options(cuts=number % 2 == 1, iterations=12)
                reduction = _fix_for_mip(run)
                assert run.lower <= case.best
            if run.closed:
                assert run.upper == case.best
            else:
                jobs.append((case, run, reduction))
    assert any(case.best is not None for case, _, _ in jobs)
    assert_all_close(jobs, "flow")


@pytest.mark.parametrize("formulation", MODELS)
def test_no_cost_is_negative_and_the_size_estimate_is_never_too_low(formulation):
    for case in supported_cases(formulation):
        model = formulate(case.problem, Reduction(multipliers=case.any_multipliers()), formulation).model
        size = model_size(case.problem, None, formulation)
        assert model.cost.min() >= 0
        assert len(model.cost) <= size.variables
        assert len(model.senses) <= size.rows
        assert len(model.by_row().values) <= size.nonzeros


@pytest.mark.parametrize(
    ("formulation", "trait", "message"),
    [("capacity", Trait.SETUPS, "setups; use flow$"), ("disjunctive", Trait.BREAKS, "breaks; use capacity or flow$")],
)
def test_a_model_refuses_what_it_cannot_state(formulation, trait, message):
    case = cases_with(next(t for t in COMBINATIONS if t == trait | Trait.RELEASES | Trait.DEADLINES | Trait.INSTANTS))[
        0
    ]
    with pytest.raises(smsp.InputError, match=f"--formulation {formulation} cannot state {message}"):
        smsp.solve(case.instance, formulation=formulation, **case.options)
