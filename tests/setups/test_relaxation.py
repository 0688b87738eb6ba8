"""The relaxation with setups, its fixing and its dominance rules must keep an optimal schedule."""

import numpy as np
import pytest
from cases import shop_cases
from setup_cases import OBJECTIVES, SHOPS, drawn, feasible, optimum_of

from smsp._engine.run import Run
from smsp._lagrangian.loop import Dual
from smsp._runtime.budget import Budget, Stop
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._sublimation.splitting import track


def assert_keeps_the_optimum(problem, best, multipliers, slack):
    run = Run(problem)
    run.upper = best + slack
    dual, rows = Dual(run, multipliers), SetupGraph(problem, Budget())
    limit = dual.limit(multipliers)
    bound = rows.shortest_path(multipliers)
    assert bound - multipliers.sum() <= best + 1e-6
    rows.fix(limit)
    assert rows.size == rows.survivors().sum()
    assert rows.shortest_path(multipliers) == bound
    rows.fix(limit)

    graph = link(rows, limit)
    assert graph.shortest_path(multipliers) >= bound - 1e-6
    graph.fix(limit)
    graph = track(graph, np.arange(len(problem)), limit, 1e7)
    assert graph.shortest_path(multipliers) - multipliers.sum() == pytest.approx(best, abs=1e-6)
    assert problem.is_feasible(graph.starts)
    assert problem.value(graph.starts) == best
    assert graph.exact_bound(np.round(multipliers).astype(np.int64)) == best
    assert rows.survivors()[np.arange(len(problem)), graph.starts].all()


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_fixing_and_linking_from_random_multipliers(objective, shop):
    for case in feasible(shop_cases(20, objective, setups=True, **SHOPS[shop])):
        slack = case.rng.choice([1, 1, 4, 10_000])
        assert_keeps_the_optimum(case.problem, int(case.best), case.any_multipliers(), slack)


@pytest.mark.parametrize("families", [2, 3, 9])
@pytest.mark.parametrize("durations", [(0, 3), (1, 20), (9, 20)])
def test_hubs_and_vector_steps_agree_with_labels(families, durations):
    """Nine jobs, so that families have hubs, and durations on both sides of a span's length."""
    for seed in range(6):
        problem = drawn(9, families, durations, seed, rate=seed % 2)
        best = optimum_of(problem)
        multipliers = np.random.default_rng(seed).uniform(-60, 0, len(problem))
        assert_keeps_the_optimum(problem, best, multipliers, 1)


def test_a_limit_during_fixing_leaves_the_graph_whole():
    problem = drawn(12, 3, (1, 20), seed=0)
    best = optimum_of(problem)
    multipliers, stopped = np.full(len(problem), -100.0), 0
    for checks in range(1, 200, 9):
        rows = SetupGraph(problem, budget := Budget())
        bound = rows.shortest_path(multipliers)
        budget.fail_after(checks, check_every=1)
        try:
            rows.fix(best + multipliers.sum())
        except Stop:
            stopped += 1
        budget.fail_after()
        assert rows.shortest_path(multipliers) == bound
    assert stopped > 3


def test_a_graph_that_does_not_fit_is_refused():
    problem = drawn(12, 3, (1, 20), seed=0)
    budget = Budget(memory_limit=SetupGraph.bytes_needed(problem) + 1)
    assert SetupGraph(problem, budget).size
    with pytest.raises(MemoryError):
        SetupGraph(problem, Budget(memory_limit=budget.memory_limit / 2))
