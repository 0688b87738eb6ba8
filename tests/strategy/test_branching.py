import pytest
from cases import KINDS, cases, problem_of, shop_cases
from setup_cases import OBJECTIVES, SHOPS, feasible
from trait_cases import COMBINATIONS, cases_with

import smsp
from smsp._core import TimeGraph
from smsp._dominance.rules import NEIGHBOURS
from smsp._engine.params import GraphParams, Patience
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.construct import offer_dispatched
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._problem.traits import Trait
from smsp._runtime.budget import Budget
from smsp._setups.graph import SetupGraph
from smsp._strategy.branching import BRANCHING, WindowBranching
from smsp._strategy.exact import close_over_time
from smsp._strategy.relaxing import neighbours_among


@pytest.fixture
def bare_branches(monkeypatch):
    """With no labels and hardly any steps, only branching can close the gap."""
    monkeypatch.setattr(LabelSearch, "is_promising", False)
    monkeypatch.setattr(GraphParams, "in_a_branch", Patience(10, 0.03, 2))


def assert_closes(case):
    run = case.poor_run()
    dual = Dual(run, case.any_multipliers())
    dual.fix(times := TimeGraph(case.problem, run.budget))
    if not dual.run.closed:
        finish(WindowBranching(dual, neighbours_among(dual, times)).steps())
    assert run.lower == run.upper == case.best


@pytest.mark.usefixtures("bare_branches")
@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_branching_alone_reaches_the_optimum(objective, deadlines):
    for case in cases(8, objective, deadlines, jobs=(3, 4 if objective == "table" else 5), zero_durations=False):
        assert_closes(case)


@pytest.mark.usefixtures("bare_branches")
def test_branching_keeps_precedences():
    for traits in filter(NEIGHBOURS.admits, COMBINATIONS):
        if Trait.PRECEDENCES in traits and BRANCHING.admits(traits):
            assert_closes(cases_with(traits)[0])


@pytest.mark.usefixtures("bare_branches")
@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_branching_alone_reaches_the_optimum_with_setups(objective, shop):
    drawn = feasible(shop_cases(24, objective, jobs=(2, 4), setups=True, **SHOPS[shop]))
    drawn = [case for case in drawn if BRANCHING.applies(case.problem)]
    assert drawn
    for case in drawn:
        dual = Dual(run := case.poor_run(), case.any_multipliers())
        dual.fix(rows := SetupGraph(case.problem, run.budget))
        finish(WindowBranching(dual, rows).steps())
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("alone", ["parts", "branches"])
def test_a_solve_goes_on_when_labels_outgrow_the_memory(monkeypatch, alone):
    instance, begun = smsp.generate(90, 30, seed=3), []
    solved = Run(problem_of(instance))
    offer_dispatched(solved)
    close_over_time(solved)
    monkeypatch.setattr("smsp._labels.search._BYTES_PER_WIDTH", 10**8)
    other = (
        "_strategy.branching.WindowBranching.steps"
        if alone == "parts"
        else "_labels.search.LabelSearch.search_in_parts"
    )
    monkeypatch.setattr(f"smsp.{other}", lambda _: (begun.append(other) for _ in range(1)))
    run = Run(problem_of(instance), Budget(memory_limit=1e9))
    offer_dispatched(run)
    close_over_time(run)
    assert run.lower == run.upper == solved.upper
    assert begun
