"""Prices on precedences, drawn at random or found, against enumeration."""

import numpy as np
import pytest
from trait_cases import COMBINATIONS, cases_with

import smsp
from smsp._core import TimeGraph
from smsp._dominance.rules import NEIGHBOURS
from smsp._engine.run import Run
from smsp._labels.guide import guide_from
from smsp._labels.relaxing import link_survivors, neighbours_among
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.precedence_steps import TOLLS, Curves
from smsp._problem.traits import Trait
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._sublimation.rounds import sublimate

TOLLED = [traits for traits in COMBINATIONS if TOLLS.admits(traits)]


@pytest.fixture(autouse=True)
def long_stretches(monkeypatch):
    monkeypatch.setattr("smsp._lagrangian.precedence_steps._MOST_STRETCHES", 5)


def charged(case):
    """A graph under random tolls, fixed against a ceiling at the optimum."""
    problem, run, rng = case.problem, Run(case.problem), np.random.default_rng(case.rng.getrandbits(32))
    dual = Dual(run, case.any_multipliers(), trial=int(case.best))
    graph = (SetupGraph if Trait.SETUPS in problem.traits else TimeGraph)(problem, run.budget)
    dual.fix(graph)
    if NEIGHBOURS.applies(problem):
        graph = neighbours_among(dual, graph)
    elif isinstance(graph, TimeGraph):
        graph = link_survivors(dual, graph, dual.limit(dual.multipliers))
    curves = Curves(dual)
    size = len(curves.scale())
    graph.charge(curves.prices(rng.uniform(0, rng.choice([1, 20]), size) * (rng.random(size) < 0.5))[1])
    dual.fix(graph)
    assert run.lower <= case.best
    return dual, graph


def test_labels_reach_the_optimum_under_any_tolls():
    for traits in filter(NEIGHBOURS.admits, TOLLED):
        for case in cases_with(traits) * 3:
            dual, graph = charged(case)
            LabelSearch(dual, None).search(guide_from(graph, dual.multipliers, case.rng.randint(1, 12)), 10**6)
            assert dual.run.lower == dual.run.upper == case.best, traits


def test_splitting_reaches_the_optimum_from_any_tolls():
    for traits in TOLLED:
        case = cases_with(traits)[0]
        dual, graph = charged(case)
        if Trait.SETUPS in traits:
            graph = link(graph, dual.limit(dual.multipliers))
        elif NEIGHBOURS.admits(traits):
            graph = link_survivors(dual, graph, dual.limit(dual.multipliers))
        sublimate(dual, graph, "bundle")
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
