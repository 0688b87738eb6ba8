"""The models against enumeration, on every combination of the traits that each claims. One child solves them all."""

import math
import random
from functools import partial
from itertools import islice

import numpy as np
import pytest
from cases import REPEAT, problem_of, shop_cases
from enumeration import SUM_OBJECTIVES
from trait_cases import ANY_EXTRA, COMBINATIONS, cases_with, large_cases_with

import smsp
from smsp._core import TimeGraph
from smsp._cuts.network import Network
from smsp._dominance.rules import LOCAL_MOVES
from smsp._engine.params import MipParams
from smsp._engine.run import Run
from smsp._lagrangian.loop import Dual
from smsp._milp import closing
from smsp._milp.child import call_in_child
from smsp._milp.formulations import MODELS, formulate
from smsp._milp.model import WHOLE, Reduction
from smsp._milp.size import model_size
from smsp._model.options import Options
from smsp._problem.traits import Trait
from smsp._strategy.fixing import Fixing
from smsp._strategy.mip_fixing import fix_by_neighbours
from smsp._strategy.time_indexed import _reduction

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
                (fixing := Fixing(run)).by_assignment()
                reduction = _reduction(fixing, reprices=True)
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


def test_the_model_on_neighbours_agrees_with_enumeration(monkeypatch):
    """From the arcs of each stage in turn, with no schedule to close the gap sooner."""
    monkeypatch.setattr(MipParams, "most_probed_variables", 0)
    jobs = []
    for turn, case in enumerate(case for case in supported_cases("flow") if LOCAL_MOVES.applies(case.problem)):
        if case.best is None or case.problem.is_optional.all():
            continue
        blind = case.run_below(3, 30)
        blind.offer = lambda *_: False
        dual = Dual(blind, case.any_multipliers())
        stages = islice(fix_by_neighbours(dual, TimeGraph(case.problem, blind.budget)), 2 + turn % 6)
        for network in [left for left in stages if isinstance(left, Network)][-1:]:
            allowed, multipliers = network.allowed(len(case.problem)), dual.multipliers if turn % 2 else None
            jobs.append((case, Run(case.problem), Reduction(allowed, multipliers=multipliers, neighbours=network)))
    assert len(jobs) > 20
    assert_all_close(jobs, "flow")


@pytest.mark.parametrize(
    ("instance", "options", "stage"),
    [
        (smsp.Instance([3, 2, 1], weights=[1, 2, 3]), {}, "bound"),
        (smsp.generate(20, 10), {"no_fixing": True}, "solver"),
        (smsp.generate(20, 10), {}, "solver"),
    ],
)
def test_the_result_names_the_stage_that_closed_the_gap(instance, options, stage):
    result = smsp.solve(instance, method="mip", **options)
    assert (result.status, result.stats["closed_by"]) == ("optimal", stage)


def test_without_the_solver_each_other_stage_closes_some_gap(monkeypatch):
    monkeypatch.setattr(MipParams, "easy_arcs", 0)
    monkeypatch.setattr(MipParams, "few_variables", 0)
    monkeypatch.setattr(MipParams, "run_lengths", (3,))
    results = [smsp.solve(smsp.generate(jobs, 10, seed=seed), method="mip") for jobs in (8, 40) for seed in range(10)]
    assert {result.stats["closed_by"] for result in results} == {"bound", "fixing", "dominance", "probing"}
    assert not any("mip" in result.stats["phase_seconds"] for result in results)


def test_a_try_that_runs_out_of_nodes_proves_nothing_and_the_route_goes_on(monkeypatch):
    instance = smsp.generate(30, 10, seed=3)
    optimum, run = smsp.solve(instance).objective, Run(problem_of(instance))
    closing.close_with_mip(run, WHOLE, None, None, nodes=1)
    assert run.lower <= optimum <= run.upper
    monkeypatch.setattr(MipParams, "trial_nodes", 1)
    result = smsp.solve(instance, method="mip")
    assert (result.status, result.objective) == ("optimal", optimum)


def test_an_open_gap_has_no_closing_stage():
    assert "closed_by" not in smsp.bound(smsp.generate(40, 20), iterations=5).stats
