"""Each stage alone, with the ceiling at the optimum or far above it, must keep an optimal schedule."""

import math

import numpy as np
import pytest
from cases import KINDS, cases

from smsp._core import TimeGraph
from smsp._dominance.windows import narrowed
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.improver import Improver
from smsp._lagrangian.loop import Dual
from smsp._model.options import Options
from smsp._neighbours.pairing import pair_up
from smsp._problem.traits import Rule, Trait
from smsp._runtime.budget import Budget
from smsp._strategy.exact import close_over_time
from smsp._strategy.relaxing import link_survivors
from smsp._sublimation.rounds import sublimate
from smsp._sublimation.runs import drop_dominated_runs
from smsp._sublimation.splitting import track

PLENTY = 1e7


def fixed(graph, dual):
    dual.bound = graph.shortest_path(dual.multipliers) - dual.multipliers.sum()
    graph.fix(dual.limit())
    return graph


def pair_graph(case, paired=False):
    """Random multipliers, and a ceiling that is as tight as it can be or very loose."""
    dual = Dual(case.run_below(0, 0, 3, 10_000), case.any_multipliers())
    nodes = fixed(TimeGraph(narrowed(case.problem), Budget()), dual)
    if paired:
        nodes = fixed(pair_up(case.problem, nodes.survivors(), Budget()), dual)
    return dual, fixed(link_survivors(dual, nodes), dual)


def assert_holds_an_optimum(case, dual, graph):
    graph = track(graph, np.arange(len(case.problem)), dual.limit(), PLENTY)
    assert graph.shortest_path(dual.multipliers) - dual.multipliers.sum() == pytest.approx(
        case.best, abs=dual.margin(dual.multipliers)
    )
    assert (graph.counts == 1).all()
    assert case.problem.is_feasible(graph.starts)
    assert case.problem.value(graph.starts) == case.best
    assert graph.exact_bound(np.round(dual.multipliers).astype(np.int64)) == case.best


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_pair_and_idle_rules_and_full_tracking(objective, deadlines):
    for case in cases(100, objective, deadlines):
        assert_holds_an_optimum(case, *pair_graph(case))


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_fixing_among_neighbours(objective, deadlines):
    for case in cases(50, objective, deadlines, jobs=(2, 8), zero_durations=False):
        assert_holds_an_optimum(case, *pair_graph(case, paired=True))


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_the_graph_of_neighbours_equals_the_graph_of_all_allowed_pairs(objective, deadlines):
    for case in cases(40, objective, deadlines, jobs=(2, 7), zero_durations=False):
        run = Run(case.problem)
        run.upper = 10**14
        dual = Dual(run, case.any_multipliers())
        times = fixed(TimeGraph(case.problem, Budget()), dual)
        pairs = link_survivors(dual, times, math.inf)
        neighbours = pair_up(case.problem, times.survivors(), Budget())
        for _ in range(3):
            multipliers = np.round(case.any_multipliers())
            shortest = neighbours.shortest_path(multipliers)
            assert shortest == pairs.shortest_path(multipliers)
            if neighbours.counts.max() == 1:
                jobs = np.flatnonzero(neighbours.counts)
                assert (case.problem.costs(jobs, neighbours.starts[jobs]) + multipliers[jobs]).sum() == shortest
        neighbours.fix(shortest + 30)
        pairs.fix(shortest + 30)
        jobs, ends, _, _ = neighbours.nodes()
        assert [ends[jobs == job].max(initial=-1) for job in range(len(case.problem))] == pairs.windows()[1].tolist()


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_dominance_over_runs(objective, deadlines):
    removed = 0
    for case in cases(60, objective, deadlines, jobs=(3, 7)):
        dual, graph = pair_graph(case)
        before = graph.size
        drop_dominated_runs(graph, case.rng.randint(3, 6), dual.limit())
        removed += before - fixed(graph, dual).size
        assert_holds_an_optimum(case, dual, graph)
    assert removed


@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness", "earliness-tardiness"])
@pytest.mark.parametrize("deadlines", [False, True])
def test_exchanges_remove_paths_and_keep_an_optimum(objective, deadlines, monkeypatch):
    removed = 0
    for case in cases(80, objective, deadlines, jobs=(5, 7)):
        dual, graph = pair_graph(case)
        jobs = np.arange(len(case.problem))
        with monkeypatch.context() as patch:
            patch.setattr("smsp._sublimation.splitting.EXCHANGES", Rule(Trait.NONE, needs=Trait.SETUPS))
            removed += track(graph, jobs, dual.limit(), PLENTY).size
        removed -= track(graph, jobs, dual.limit(), PLENTY).size
        assert_holds_an_optimum(case, dual, graph)
    assert removed > 0


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_merged_copies_lose_no_optimum(objective, deadlines):
    for case in cases(60, objective, deadlines, jobs=(3, 7)):
        dual, graph = pair_graph(case)
        for _ in range(3):
            jobs = np.array(case.rng.sample(range(len(case.problem)), case.rng.randint(1, len(case.problem))))
            before = dual.bound
            graph = fixed(track(graph, jobs, dual.limit(), case.rng.choice([0, 5, 50])), dual)
            margin = dual.margin(dual.multipliers)
            assert before - margin <= dual.bound <= case.best + margin
        assert_holds_an_optimum(case, dual, graph)


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_sublimation_closes_from_a_poor_incumbent_with_no_help_from_heuristics(objective, deadlines, monkeypatch):
    monkeypatch.setattr(Improver, "repair", lambda *_: None)
    for case in cases(25, objective, deadlines, jobs=(3, 7)):
        run = case.poor_run()
        dual = Dual(run, np.zeros(len(case.problem)))
        nodes = fixed(TimeGraph(case.problem, Budget()), dual)
        finish(sublimate(dual, link_survivors(dual, nodes)))
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_all_stages_from_a_poor_incumbent(objective, deadlines):
    for case in cases(40, objective, deadlines, jobs=(2, 8)):
        run = case.poor_run()
        dual = case.rng.choice(["bundle", "volume", "subgradient", "avella"])
        run.options = Options(dual=dual, iterations=case.rng.choice([0, 3, None]))
        close_over_time(run)
        assert run.lower == run.upper == case.best
