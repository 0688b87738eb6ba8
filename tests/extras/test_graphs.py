"""Each stage on graphs alone, with each of `EXTRAS`. In a small solve, labels end the search before most of them."""

import itertools
from unittest.mock import Mock

import numpy as np
import pytest
from cases import REPEAT
from extra_cases import COSTS, EXTRAS, extra_cases, has_meaning
from setup_cases import drawn, optimum_of, remembering, with_lags
from start_enumeration import least_cost

from smsp._choices import BOTTLENECK_OBJECTIVES
from smsp._core import TimeGraph
from smsp._cuts.network import network_over
from smsp._cuts.probing import probing_rounds
from smsp._dominance.rules import LOCAL_MOVES, NEIGHBOURS
from smsp._engine.params import GraphParams, Patience
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.improver import Improver
from smsp._labels.graph_guides import neighbour_guide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import ascend_pairs
from smsp._lagrangian.loop import Dual
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._setups.memories import MEMORIES
from smsp._strategy.branching import BRANCHING, WindowBranching
from smsp._strategy.coarse import close_on_finer_clocks
from smsp._strategy.exact import close_over_time
from smsp._strategy.mip_fixing import fix_by_neighbours
from smsp._strategy.relaxing import link_survivors, neighbours_among
from smsp._sublimation.rounds import sublimate
from smsp._sublimation.runs import drop_dominated_runs
from smsp._sublimation.splitting import track

SUMS = {
    extra: [cost for cost in COSTS if has_meaning(extra, cost) and cost not in BOTTLENECK_OBJECTIVES]
    for extra in EXTRAS
}
each_sum = pytest.mark.parametrize(("extra", "cost"), [(extra, cost) for extra in EXTRAS for cost in SUMS[extra]])


@pytest.fixture(autouse=True)
def _no_heuristics(monkeypatch):
    monkeypatch.setattr(Improver, "repair", lambda *_: None)


def open_cases(count, extra, cost, jobs=(2, 6)):
    """Those in which it is not best to skip every job, as no graph holds that schedule."""
    for case in extra_cases(count, extra, cost, jobs):
        (nothing := Run(case.problem)).offer_nothing()
        if nothing.upper > case.best:
            yield case


def relaxed(case, run):
    """Fixed under random multipliers, or after a few steps that also price the precedences."""
    dual = Dual(run, case.any_multipliers())
    dual.fix(graph := (TimeGraph if case.problem.setups is None else SetupGraph)(case.problem, run.budget))
    if NEIGHBOURS.applies(case.problem) and not run.closed:
        graph = neighbours_among(dual, graph)
    if not isinstance(graph, TimeGraph) and not run.closed:
        finish(ascend_pairs(dual, graph, Patience(100, 0, case.rng.choice([0, 3, 10]))))
        dual.fix(graph)
    return dual, graph


def linked(dual, graph):
    dual.fix(graph := link(graph, dual.limit()) if isinstance(graph, SetupGraph) else link_survivors(dual, graph))
    return graph


@each_sum
def test_no_split_or_dominated_run_loses_the_optimum(extra, cost):
    for case in open_cases(20, extra, cost):
        problem, rng, run = case.problem, case.rng, case.run_below(0, 0, 3, 10_000)
        run.offer = lambda *_: False
        dual, graph = relaxed(case, run)
        graph, lags = linked(dual, graph), range(0 if problem.lags is None else len(problem.lags.time))
        for _ in range(4):
            if LOCAL_MOVES.applies(problem):
                drop_dominated_runs(graph, rng.randint(3, 5), dual.limit())
                dual.fix(graph)
            jobs = np.array(rng.sample(range(len(problem)), rng.randint(1, len(problem))))
            chosen = np.array(rng.sample(lags, rng.randint(0, len(lags))), dtype=np.int64)
            dual.fix(graph := track(graph, jobs, dual.limit(), rng.choice([0, 5, 1e6]), dual.skip_penalties(), chosen))
            assert graph.size
            assert dual.bound <= case.best + dual.margin(dual.multipliers)


@each_sum
def test_sublimation_alone_reaches_the_optimum(extra, cost):
    for case in open_cases(12, extra, cost):
        dual, graph = relaxed(case, run := case.run_below(0, 3, 100))
        if not run.closed:
            finish(sublimate(dual, linked(dual, graph)))
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("extra", ["optional", "lags", "windows"])
def test_labels_among_neighbours_reach_the_optimum(extra):
    cases = [case for cost in SUMS[extra] for case in open_cases(40, extra, cost) if NEIGHBOURS.applies(case.problem)]
    assert cases
    for case in cases:
        dual, graph = relaxed(case, run := case.run_below(0, 3, 100))
        if not run.closed:
            finish(LabelSearch(run).search(neighbour_guide(dual, graph, case.rng.randint(1, 12)), 10**6))
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("extra", ["lags", "windows", "attached", "forbidden"])
def test_branching_alone_reaches_the_optimum(extra, monkeypatch):
    monkeypatch.setattr(LabelSearch, "is_promising", False)
    monkeypatch.setattr(GraphParams, "in_a_branch", Patience(10, 0.03, 2))
    cases = [case for cost in ("weighted-start", "earliness-tardiness") for case in open_cases(15, extra, cost, (2, 4))]
    cases = [case for case in cases if BRANCHING.applies(case.problem)]
    assert cases
    for case in cases:
        dual, graph = relaxed(case, run := case.poor_run())
        if not run.closed and not isinstance(graph, TimeGraph):
            finish(WindowBranching(dual, graph).steps())
            assert run.lower == run.upper == case.best


def assert_memories_keep(best, dual, rows, rng):
    plain, draws = rows.network, rng.random((len(rows.problem),) * 2)
    for share in (0.3, 0.8):
        if not dual.run.closed:
            dual.fix(rows := remembering(rows, plain, draws < share))
    if not dual.run.closed:
        finish(sublimate(dual, linked(dual, rows)))
    assert dual.run.lower == dual.run.upper == best


@pytest.mark.parametrize("extra", EXTRAS)
def test_memories_lose_no_optimum(extra):
    cases = [case for cost in SUMS[extra] for case in open_cases(25, extra, cost) if MEMORIES.applies(case.problem)]
    assert cases
    for seed, case in enumerate(cases):
        assert_memories_keep(case.best, *relaxed(case, case.run_below(0, 3, 100)), np.random.default_rng(seed))


@pytest.mark.parametrize("families", [1, 3, 9])
@pytest.mark.parametrize("durations", [(0, 3), (1, 20), (9, 20)])
def test_arrivals_behind_hubs_agree_with_labels(families, durations):
    """Nine jobs, so that families have hubs, and durations on both sides of a span's length."""
    for seed in range(4 * REPEAT):
        problem = with_lags(drawn(9, families, durations, seed, rate=seed % 2), 5, 3 * durations[1], seed)
        if MEMORIES.applies(problem):
            run, best, rng = Run(problem), optimum_of(problem), np.random.default_rng(seed)
            run.upper = best + 1
            dual, rows = Dual(run, np.zeros(9)), SetupGraph(problem, run.budget)
            finish(ascend_pairs(dual, rows, Patience(100, 0, 10)))
            assert_memories_keep(best, dual, rows, rng)


@pytest.mark.parametrize("extra", ["optional", "lags", "windows"])
def test_dominance_for_a_mip_keeps_an_optimum(extra, monkeypatch):
    monkeypatch.setattr("smsp._engine.params.MipParams.most_probed_variables", 0)
    checked = 0
    for case in (case for cost in SUMS[extra] for case in open_cases(20, extra, cost, (2, 4))):
        if LOCAL_MOVES.applies(case.problem):
            run = case.run_below(0, 3)
            run.offer = lambda *_: False
            stages = fix_by_neighbours(Dual(run, case.any_multipliers()), TimeGraph(case.problem, run.budget))
            for left in itertools.islice(stages, 7):
                allowed = left if isinstance(left, list) else left.allowed(len(case.problem))
                assert least_cost(case.problem, allowed) == case.best
                checked += 1
            assert run.lower <= case.best
    assert checked > 5


@pytest.mark.parametrize("extra", ["optional", "lags", "windows"])
def test_probing_keeps_an_optimum(extra):
    checked = 0
    for case in (case for cost in SUMS[extra] for case in open_cases(120 // len(SUMS[extra]), extra, cost, (3, 4))):
        if LOCAL_MOVES.applies(case.problem):
            run, network = case.run_below(0), network_over(case.problem, None)
            for left in probing_rounds(Dual(run, case.any_multipliers()), network):
                assert run.upper == case.best or least_cost(case.problem, left.allowed(len(case.problem))) == case.best
            assert run.lower <= case.best <= run.upper
            checked += run.lower > 0
    assert checked > 5


@pytest.mark.parametrize("extra", EXTRAS)
def test_coarser_clocks_bound_the_optimum(extra, monkeypatch):
    def only_if_coarse(run):
        return iter(()) if run.problem.table is None else close_over_time.steps(run)

    monkeypatch.setattr("smsp._strategy.coarse.close_over_time", Mock(steps=only_if_coarse))
    raised = 0
    for case in (case for cost in SUMS[extra] if cost != "table" for case in extra_cases(15, extra, cost)):
        close_on_finer_clocks(run := case.poor_run(), tick=case.rng.randint(2, 7))
        assert run.lower <= case.best <= run.upper
        raised += run.lower > 0
    assert raised
