"""The relaxation with setups, its fixing and its dominance rules must keep an optimal schedule."""

import numpy as np
import pytest
from cases import shop_cases
from setup_cases import OBJECTIVES, SHOPS, drawn, feasible, optimum_of, remembering, with_lags

from smsp._engine.run import Run
from smsp._lagrangian.loop import Dual
from smsp._runtime.budget import Budget, Stop
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._setups.memories import MEMORIES, more_neighbours
from smsp._setups.network import network_of
from smsp._sublimation.splitting import track


def assert_keeps_the_optimum(problem, best, multipliers, slack, rng=None):
    """With an `rng`, the paths remember ever more jobs that it draws."""
    run = Run(problem)
    run.upper = best + slack
    dual, rows = Dual(run, multipliers), SetupGraph(problem, Budget())
    limit = dual.limit(multipliers)
    bound = rows.shortest_path(multipliers)
    assert bound - multipliers.sum() <= best + 1e-3
    rows.fix(limit)
    assert rows.size == rows.survivors().sum()
    assert rows.shortest_path(multipliers) == bound
    rows.fix(limit)
    plain, draws = rows.network, None if rng is None else rng.random((len(problem), len(problem)))
    for share in () if rng is None else (0.3, 0.7):
        rows = remembering(rows, plain, draws < share)
        weaker, bound = bound, rows.shortest_path(multipliers)
        assert weaker - 1e-3 <= bound <= best + multipliers.sum() + 1e-3
        rows.fix(limit)
        assert rows.size == rows.survivors().sum()

    graph = link(rows, limit)
    assert graph.shortest_path(multipliers) >= bound - 1e-3
    graph.fix(limit)
    graph = track(graph, np.arange(len(problem)), limit, 1e7)
    assert graph.shortest_path(multipliers) - multipliers.sum() == pytest.approx(best, abs=1e-3)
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


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_memories_lose_no_optimum(objective, shop):
    cases = feasible(shop_cases(40, objective, jobs=(2, 6), setups=True, **SHOPS[shop]))
    cases = [case for case in cases if MEMORIES.applies(case.problem)]
    assert cases
    for seed, case in enumerate(cases):
        slack, rng = case.rng.choice([1, 1, 4, 10_000]), np.random.default_rng(seed)
        assert_keeps_the_optimum(case.problem, int(case.best), case.any_multipliers(), slack, rng)


def test_paths_that_remember_every_job_repeat_none():
    problem, multipliers = drawn(7, 7, (1, 20), seed=0, rate=1, spread=0), np.full(7, -1e4)
    rows = SetupGraph(problem, Budget())
    rows.shortest_path(multipliers)
    assert rows.counts.max() > 1
    rows = remembering(rows, rows.network, np.ones((7, 7), dtype=bool))
    assert rows.shortest_path(multipliers) - multipliers.sum() == optimum_of(problem)


def test_a_path_does_not_forget_a_job_by_waiting_for_a_lag():
    problem, multipliers = with_lags(drawn(7, 7, (1, 20), seed=0, spread=0), 5, 30, seed=0), np.full(7, -1e4)
    rows = SetupGraph(problem, Budget())
    rows.shortest_path(multipliers)
    assert rows.counts.max() > 1
    rows = remembering(rows, rows.network, np.ones((7, 7), dtype=bool))
    rows.shortest_path(multipliers)
    assert rows.counts.max() == 1


def test_neighbours_go_to_the_cycles_of_the_paths():
    plain, none = network_of(drawn(6, 6, (1, 20), seed=0)), np.zeros((6, 6), dtype=bool)
    orders = [np.array([0, 1, 0, 2, 3, 4, 2]), np.array([5, 4, 3, 2, 1, 0])]
    neighbours = more_neighbours(plain, none, np.ones(6, dtype=np.int64), orders, Budget())
    assert np.argwhere(neighbours).tolist() == [[1, 0], [3, 2], [4, 2]]


@pytest.mark.parametrize("families", [2, 3, 9])
@pytest.mark.parametrize("durations", [(0, 3), (1, 20), (9, 20)])
def test_hubs_and_vector_steps_agree_with_labels(families, durations):
    """Nine jobs, so that families have hubs, and durations on both sides of a span's length."""
    for seed in range(6):
        problem = drawn(9, families, durations, seed, rate=seed % 2)
        best = optimum_of(problem)
        multipliers = np.random.default_rng(seed).uniform(-60, 0, len(problem))
        assert_keeps_the_optimum(problem, best, multipliers, 1)
        if MEMORIES.applies(problem):
            assert_keeps_the_optimum(problem, best, multipliers, 1, np.random.default_rng(seed))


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
