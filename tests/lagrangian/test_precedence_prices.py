"""Prices on precedences, drawn at random or found, against enumeration."""

import numpy as np
import pytest
from trait_cases import COMBINATIONS, cases_with

import smsp
from smsp._core import TimeGraph
from smsp._dominance.rules import NEIGHBOURS
from smsp._engine.params import AscentParams
from smsp._engine.steps import finish
from smsp._labels.graph_guides import neighbour_guide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.precedence_steps import PRECEDENCE_PRICES, PrecedenceSteps
from smsp._problem.traits import Trait
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._strategy.relaxing import link_survivors, neighbours_among
from smsp._sublimation.rounds import sublimate

PRICED = [traits for traits in COMBINATIONS if PRECEDENCE_PRICES.admits(traits)]


@pytest.fixture(autouse=True)
def long_stretches(monkeypatch):
    monkeypatch.setattr(AscentParams, "most_stretches", 5)


def charged(case):
    """A graph under random prices, fixed against a ceiling at the optimum."""
    problem, run, rng = case.problem, case.run_below(0), np.random.default_rng(case.rng.getrandbits(32))
    dual = Dual(run, case.any_multipliers())
    graph = (SetupGraph if Trait.SETUPS in problem.traits else TimeGraph)(problem, run.budget)
    dual.fix(graph)
    if NEIGHBOURS.applies(problem):
        graph = neighbours_among(dual, graph)
    elif isinstance(graph, TimeGraph):
        graph = link_survivors(dual, graph)
    steps = PrecedenceSteps(dual, graph)
    slopes = steps.point[len(problem) :]
    slopes[:] = rng.uniform(0, rng.choice([1, 20]), len(slopes)) * (rng.random(len(slopes)) < 0.5)
    dual.multipliers = steps.charge()
    dual.fix(graph)
    assert run.lower <= case.best
    return dual, graph


def test_labels_reach_the_optimum_under_any_prices():
    for traits in filter(NEIGHBOURS.admits, PRICED):
        for case in cases_with(traits) * 3:
            dual, graph = charged(case)
            finish(LabelSearch(dual.run).search(neighbour_guide(dual, graph, case.rng.randint(1, 12)), 10**6))
            assert dual.run.lower == dual.run.upper == case.best, traits


def test_sublimation_reaches_the_optimum_from_any_prices():
    for traits in PRICED:
        case = cases_with(traits)[0]
        dual, graph = charged(case)
        if Trait.SETUPS in traits:
            graph = link(graph, dual.limit())
        elif NEIGHBOURS.admits(traits):
            graph = link_survivors(dual, graph)
        finish(sublimate(dual, graph))
        assert dual.run.lower == dual.run.upper == case.best, traits


def test_urgent_jobs_that_wait_for_slow_ones_are_proven_at_once():
    jobs = smsp.generate(50, 20, spread=0.1)
    by_ratio = np.argsort(jobs.weights / jobs.processing_times)
    before = dict(zip(by_ratio[25:].tolist(), by_ratio[:25].tolist(), strict=True))
    predecessors = [[f"J{before[job] + 1}"] if job in before else [] for job in range(50)]
    instance = smsp.Instance(jobs.processing_times, jobs.release_dates, jobs.weights, predecessors=predecessors)
    result = smsp.solve(instance)
    assert result.status == "optimal"
    assert result.stats["fixed"] > 0.5 * result.stats["variables"]
