"""The label search under each guide, against enumeration and against the graphs."""

import random
from itertools import islice

import numpy as np
import pytest
from cases import KINDS, REPEAT, case_of, cases, problem_of, shop_cases
from enumeration import random_instance
from setup_cases import drawn, optimum_of, run_in_order
from trait_cases import COMBINATIONS, cases_with, large_cases_with

import smsp
from smsp._capacity.pricing import Prices
from smsp._core import TimeGraph
from smsp._dominance.rules import NEIGHBOURS
from smsp._dominance.windows import narrowed
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.construct import offer_dispatched
from smsp._labels.graph_guides import neighbour_guide, path_guide
from smsp._labels.guide import Guide, PreemptiveGuide
from smsp._labels.lagrangian import PriceGuide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.options import Options
from smsp._problem.traits import SHOP_SUMS, Rule, Trait
from smsp._runtime.budget import Budget
from smsp._setups.graph import SetupGraph
from smsp._strategy.exact import close_over_time
from smsp._strategy.graph_labels import NeighbourGuides
from smsp._strategy.relaxing import link_survivors, neighbours_among, relax
from smsp._sublimation.rounds import sublimate

PLENTY = 10**6


def along_neighbours(case, run):
    dual = Dual(run, case.any_multipliers())
    dual.fix(times := TimeGraph(narrowed(case.problem), run.budget))
    dual.fix(graph := neighbours_among(dual, times))
    return neighbour_guide(dual, graph, case.rng.randint(1, 12))


def along_prices(case, run):
    rng, horizon = case.rng, case.problem.horizon
    edges = np.linspace(0, horizon, 5).astype(np.int64)
    prices = np.array([rng.uniform(0, rng.choice([1, 30])) for _ in edges])
    return PriceGuide(case.problem, edges, prices, max(horizon.bit_length() - rng.randint(2, 8), 0), run.budget)


EVERYTHING = Rule(SHOP_SUMS | Trait.BOTTLENECK)
GUIDES = {
    "none": (EVERYTHING, lambda case, _: Guide(case.problem)),
    "preemption": (EVERYTHING, lambda case, _: PreemptiveGuide(case.problem)),
    "prices": (Rule(SHOP_SUMS), along_prices),
    "neighbours": (NEIGHBOURS, along_neighbours),
}


def search(case, guide, width):
    """From a ceiling at the optimum, or far above it."""
    run = case.run_below(0, 0, 3, 10_000)
    finish(LabelSearch(run).search(GUIDES[guide][1](case, run), width))
    return run


def assert_exact_if_wide_and_true_if_narrow(guide, some_cases):
    supported = [case for case in some_cases if case.best is not None and GUIDES[guide][0].applies(case.problem)]
    for case in supported:
        wide, narrow = search(case, guide, PLENTY), search(case, guide, case.rng.randint(1, 2))
        assert wide.lower == wide.upper == case.best, case.problem.traits
        assert narrow.lower <= case.best, case.problem.traits
    assert supported


@pytest.mark.parametrize("guide", GUIDES)
@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_a_wide_pass_is_exact_and_a_narrow_one_bounds(objective, deadlines, guide):
    assert_exact_if_wide_and_true_if_narrow(guide, cases(50, objective, deadlines, (2, 7), guide != "neighbours"))


@pytest.mark.parametrize("guide", GUIDES)
def test_on_every_combination_of_traits(guide):
    assert_exact_if_wide_and_true_if_narrow(guide, (case for traits in COMBINATIONS for case in cases_with(traits)))


@pytest.mark.parametrize("guide", ["preemption", "prices"])
def test_with_large_costs_and_fine_clocks(guide):
    assert_exact_if_wide_and_true_if_narrow(guide, (case for each in COMBINATIONS for case in large_cases_with(each)))


@pytest.mark.parametrize("guide", ["none", "prices"])
@pytest.mark.parametrize(
    "shop", [{"breaks": True}, {"whole": True, "pins": True}, {"whole": True, "setups": True}], ids=str
)
def test_ranges_of_ends_among_breaks(shop, guide):
    assert_exact_if_wide_and_true_if_narrow(guide, shop_cases(40, "earliness-tardiness", jobs=(3, 6), **shop))


@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness", "earliness-tardiness"])
def test_a_narrow_search_in_parts_is_exact(objective):
    for case in cases(60, objective, jobs=(5, 7), zero_durations=False):
        guide = along_neighbours(case, run := case.run_below(10_000))
        finish(LabelSearch(run, lambda _, guide=guide: guide).search_in_parts(width=case.rng.randint(1, 5)))
        assert run.lower == run.upper == case.best


def test_in_parts_the_bound_keeps_rising_beyond_that_of_the_widest_pass():
    dual, graph = relaxed(problem_of(smsp.generate(200, 30, seed=5)))
    guide, run = neighbour_guide(dual, graph, 100), dual.run
    finish((labels := LabelSearch(run, lambda _: guide)).search(guide, 30))
    bounds = {run.lower} | {run.lower for _ in islice(labels.search_in_parts(width=30), 500)}
    assert len(bounds) > 10


def relaxed(problem, threads=1):
    run = Run(problem, Budget(threads=threads), options=Options(iterations=30))
    offer_dispatched(run)
    dual = Dual(run, warm_multipliers(problem, run.starts))
    return dual, finish(relax(dual, TimeGraph(narrowed(problem), run.budget)))


@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness", "earliness-tardiness"])
def test_labels_agree_with_sublimation_on_more_jobs_than_can_be_enumerated(objective):
    for seed in range(15 * REPEAT):
        rng = random.Random(seed)
        problem = problem_of(random_instance(rng, objective, rng.randint(12, 18), zero_durations=False), objective)
        dual, graph = relaxed(problem)
        if not dual.run.closed:
            finish(LabelSearch(dual.run).search(neighbour_guide(dual, graph, 20), PLENTY))
        other = Dual(Run(problem), np.zeros(len(problem)))
        other.run.upper = dual.run.upper + 1
        other.fix(times := TimeGraph(problem, Budget()))
        finish(sublimate(other, link_survivors(other, times)))
        assert dual.run.lower == dual.run.upper == other.run.upper


def test_large_layers_give_the_same_on_any_number_of_threads():
    problem, outcomes = problem_of(smsp.generate(90, 30, spread=0.4, seed=3)), []
    for threads in (1, 3):
        labels = LabelSearch(run := Run(problem, Budget(threads=threads)))
        bound = finish(labels.search(Guide(problem), 9000))
        outcomes.append((bound, labels.count, run.budget.work, run.starts.tolist()))
    assert outcomes[0] == outcomes[1]
    # Enough for the trail to drop its dead ends on the way.
    assert outcomes[0][1] > 350_000


@pytest.mark.parametrize("kind", ["earliness", "whole jobs", "both"])
def test_labels_by_prices_agree_with_the_graphs_on_more_jobs_than_can_be_enumerated(kind):
    for seed in range(20 * REPEAT):
        rng = np.random.default_rng(seed)
        jobs = smsp.generate(int(rng.integers(10, 20)), 20, rng.uniform(0, 1.5), seed)
        columns = {"due_dates": jobs.release_dates + rng.integers(0, 120, len(jobs))}
        if kind != "whole jobs":
            columns["earliness_weights"] = rng.integers(0, 20, len(jobs))
        if kind != "earliness":
            columns["downtime"] = [(start, start + 9) for start in range(30, 600, 40)]
            columns["may_pause"] = rng.random(len(jobs)) < 0.4
        problem = problem_of(smsp.Instance(jobs.processing_times, jobs.release_dates, jobs.weights, **columns), None)
        by_graphs, by_prices = Run(problem), Run(problem)
        offer_dispatched(by_graphs)
        close_over_time(by_graphs)
        prices, by_prices.upper, by_graphs.lower = Prices(by_graphs), by_graphs.upper + 1 + seed % 2 * 30, 0
        finish(prices.refine())
        guide = PriceGuide(problem, prices.relaxation.edges, prices.by_edge, int(rng.integers(4)), by_prices.budget)
        finish(LabelSearch(by_prices).search(guide, PLENTY))
        assert by_prices.lower == by_prices.upper == by_graphs.upper


@pytest.mark.parametrize("seed", range(4))
def test_a_beam_along_the_paths_with_setups_finds_the_optimum_and_claims_nothing(seed):
    problem = drawn(13, [3, 13][seed % 2], (1, 20), seed, rate=seed // 2)
    dual = Dual(run := run_in_order(problem), warm_multipliers(problem, run.starts))
    dual.fix(rows := SetupGraph(problem, Budget()))
    lower = run.lower
    finish(LabelSearch(run).search(path_guide(dual, rows)[0], 5000))
    assert (run.lower, run.upper) == (lower, optimum_of(problem))


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_a_beam_along_the_explicit_graph_finds_the_optimum(objective, deadlines):
    for case in cases(30, objective, deadlines, zero_durations=False):
        dual = Dual(run := case.run_below(0, 3, 10_000), case.any_multipliers())
        dual.fix(times := TimeGraph(case.problem, run.budget))
        dual.fix(graph := link_survivors(dual, times))
        finish(LabelSearch(run).search(path_guide(dual, graph)[0], PLENTY))
        assert run.upper == case.best


def test_more_jobs_than_fit_a_word_are_proven_on_a_clock_in_seconds():
    result = smsp.solve(smsp.generate(100, 36_000))
    assert result.status == "optimal"
    assert "prices" in result.stats["approach"]


def test_windows_from_dominance_hold_an_optimum():
    removed = 0
    for seed in range(300 * REPEAT):
        rng = random.Random(seed)
        jobs = random_instance(rng, "weighted-tardiness", rng.randint(3, 7), zero_durations=False)
        instance = smsp.Instance(jobs.processing_times, weights=jobs.weights, due_dates=jobs.due_dates)
        case = case_of(rng, instance, "weighted-tardiness")
        assert search(case, "neighbours", PLENTY).upper == case.best
        removed += case.problem.variables - narrowed(case.problem).variables
    assert removed


def test_a_guide_is_true_after_an_ascent_that_ends_within_its_first_step(monkeypatch):
    def ends_at_once(dual, graph, *_):
        dual.evaluate(graph, dual.multipliers + np.random.default_rng(0).uniform(-500, 500, len(dual.multipliers)))
        yield from ()

    monkeypatch.setattr("smsp._strategy.graph_labels.ascend", ends_at_once)
    for case in cases(40, jobs=(5, 7), zero_durations=False):
        dual = Dual(run := case.run_below(0, 3), case.any_multipliers())
        dual.fix(times := TimeGraph(narrowed(case.problem), run.budget))
        dual.fix(graph := neighbours_among(dual, times))
        with NeighbourGuides(dual, graph) as guides:
            finish(guides.ascend_before(1e12))
            finish(LabelSearch(run).search(guides(100), PLENTY))
        assert run.lower == run.upper == case.best
