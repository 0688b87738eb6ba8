"""The label search alone, from random multipliers, against enumeration and against splitting."""

import random

import numpy as np
import pytest
from cases import KINDS, REPEAT, case_of, cases, problem_of
from enumeration import random_instance
from trait_cases import COMBINATIONS, cases_with

import smsp
from smsp._capacity.pricing import Prices
from smsp._core import TimeGraph
from smsp._dominance.rules import NEIGHBOURS, PRICED_LABELS, SLIDING
from smsp._dominance.windows import narrowed
from smsp._engine.run import Run
from smsp._heuristics.construct import offer_dispatched
from smsp._labels.expansion import Expansion
from smsp._labels.guide import guide_from
from smsp._labels.priced_guide import priced_guide
from smsp._labels.relaxing import link_survivors, neighbours_among, relax
from smsp._labels.search import LabelSearch
from smsp._labels.sliding import SlidingExpansion
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.warm import warm_multipliers
from smsp._runtime.budget import Budget
from smsp._strategy.exact import close_exactly
from smsp._sublimation.rounds import sublimate

PLENTY = 10**6


def search(case, width):
    """From a ceiling at the optimum, or far above it."""
    run = Run(case.problem)
    dual = Dual(run, case.any_multipliers(), trial=int(case.best) + case.rng.choice([0, 0, 3, 10_000]))
    times = TimeGraph(narrowed(case.problem), run.budget)
    dual.fix(times)
    graph = neighbours_among(dual, times)
    dual.fix(graph)
    LabelSearch(dual, None).search(guide_from(graph, dual.multipliers, case.rng.randint(1, 12)), width)
    return run


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_a_wide_pass_is_exact_and_a_narrow_one_bounds(objective, deadlines):
    for case in cases(50, objective, deadlines, jobs=(2, 7), zero_durations=False):
        wide, narrow = search(case, PLENTY), search(case, case.rng.randint(1, 2))
        assert wide.lower == wide.upper == case.best
        assert narrow.lower <= case.best


def test_a_wide_pass_is_exact_on_all_that_it_bears():
    for traits in filter(NEIGHBOURS.admits, COMBINATIONS):
        for case in cases_with(traits):
            run = search(case, PLENTY)
            assert run.lower == run.upper == case.best, traits


@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness"])
def test_a_narrow_search_in_parts_is_exact(objective):
    proofs = 0
    for case in cases(60, objective, jobs=(5, 7), zero_durations=False):
        run = Run(case.problem)
        dual = Dual(run, case.any_multipliers(), trial=int(case.best) + 10_000)
        dual.fix(times := TimeGraph(case.problem, run.budget))
        dual.fix(graph := neighbours_among(dual, times))
        guide = guide_from(graph, dual.multipliers, 3)
        LabelSearch(dual, lambda _, guide=guide: guide).search_in_parts(width=5)
        assert run.lower <= case.best
        proofs += run.closed
    assert proofs > 20


def relaxed(problem, threads=1):
    run = Run(problem, Budget(threads=threads))
    offer_dispatched(run)
    dual = Dual(run, warm_multipliers(problem, run.starts))
    return dual, relax(dual, TimeGraph(narrowed(problem), run.budget), "bundle", 30)


@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness", "earliness-tardiness"])
def test_labels_agree_with_splitting_on_more_jobs_than_can_be_enumerated(objective):
    for seed in range(15 * REPEAT):
        rng = random.Random(seed)
        problem = problem_of(random_instance(rng, objective, rng.randint(12, 18), zero_durations=False), objective)
        dual, graph = relaxed(problem)
        if not dual.settled:
            LabelSearch(dual, None).search(guide_from(graph, dual.multipliers, 20), PLENTY)
        other = Dual(Run(problem), np.zeros(len(problem)), trial=dual.run.upper)
        other.fix(times := TimeGraph(problem, Budget()))
        sublimate(other, link_survivors(other, times, other.limit(other.multipliers)), "bundle")
        assert dual.run.lower == dual.run.upper == other.run.upper


def test_large_layers_give_the_same_on_any_number_of_threads():
    problem, outcomes = problem_of(smsp.generate(70, 30, seed=3)), []
    for threads in (1, 2, 5):
        dual, graph = relaxed(problem, threads)
        labels = LabelSearch(dual, None)
        bound = labels.search(guide_from(graph, dual.multipliers, 3), 3500)
        outcomes.append((bound, labels.next_effort, dual.run.starts.tolist()))
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert outcomes[0][1] > 100_000


def search_by_prices(case, width):
    rng, run = case.rng, Run(case.problem)
    edges = np.linspace(0, case.problem.horizon, 5).astype(np.int64)
    prices = np.array([rng.uniform(0, rng.choice([1, 30])) for _ in edges])
    ceiling = int(case.best) + rng.choice([0, 0, 1000])
    guide = priced_guide(case.problem, edges, prices, rng.randint(1, 9), ceiling)
    expansion = SlidingExpansion if SLIDING.applies(case.problem) else Expansion
    LabelSearch(Dual(run, guide.multipliers, trial=ceiling), None, expansion).search(guide, width)
    return run


@pytest.mark.parametrize(("objective", "deadlines"), [kind for kind in KINDS if kind[0] != "table"])
def test_any_prices_on_any_cells_guide_to_the_optimum(objective, deadlines):
    for case in cases(60, objective, deadlines, jobs=(2, 7), zero_durations=False):
        wide, narrow = search_by_prices(case, PLENTY), search_by_prices(case, case.rng.randint(1, 2))
        assert wide.lower == wide.upper == case.best
        assert narrow.lower <= case.best


def test_any_prices_guide_to_the_optimum_on_all_that_they_bear():
    for traits in COMBINATIONS:
        for case in cases_with(traits) if PRICED_LABELS.admits(traits) or SLIDING.admits(traits) else ():
            run = search_by_prices(case, PLENTY)
            assert run.lower == run.upper == case.best, traits


@pytest.mark.parametrize("kind", ["earliness", "whole jobs"])
def test_labels_by_prices_agree_with_the_graphs_on_more_jobs_than_can_be_enumerated(kind):
    for seed in range(20 * REPEAT):
        rng = np.random.default_rng(seed)
        jobs = smsp.generate(int(rng.integers(10, 20)), 20, rng.uniform(0, 1.5), seed)
        columns = {"due_dates": jobs.release_dates + rng.integers(0, 120, len(jobs))}
        if kind == "earliness":
            columns["earliness_weights"] = rng.integers(0, 20, len(jobs))
        else:
            columns["downtime"] = [(start, start + 9) for start in range(30, 600, 40)]
            columns["may_pause"] = rng.random(len(jobs)) < 0.4
        problem = problem_of(smsp.Instance(jobs.processing_times, jobs.release_dates, jobs.weights, **columns), None)
        by_graphs, by_prices = Run(problem), Run(problem)
        offer_dispatched(by_graphs)
        close_exactly(by_graphs)
        prices, ceiling = Prices(by_graphs), by_graphs.upper + seed % 2 * 30
        by_graphs.lower = 0
        prices.refine()
        by_edge = prices.dual.multipliers / prices.relaxation.capacity
        guide = priced_guide(problem, prices.relaxation.edges, by_edge, int(rng.integers(1, 9)), ceiling)
        expansion = SlidingExpansion if kind == "earliness" else Expansion
        LabelSearch(Dual(by_prices, guide.multipliers, trial=ceiling), None, expansion).search(guide, PLENTY)
        assert by_prices.lower == by_prices.upper == by_graphs.upper


def test_more_jobs_than_fit_a_word_are_proven_on_a_clock_in_seconds():
    result = smsp.solve(smsp.generate(70, 36_000))
    assert result.status == "optimal"
    assert "prices" in result.stats["approach"]


def test_windows_from_dominance_hold_an_optimum():
    removed = 0
    for seed in range(300 * REPEAT):
        rng = random.Random(seed)
        drawn = random_instance(rng, "weighted-tardiness", rng.randint(3, 7), zero_durations=False)
        instance = smsp.Instance(drawn.processing_times, weights=drawn.weights, due_dates=drawn.due_dates)
        case = case_of(rng, instance, "weighted-tardiness")
        assert search(case, PLENTY).upper == case.best
        removed += case.problem.variables - narrowed(case.problem).variables
    assert removed
