"""Labels that a graph with setups guides to a proof."""

from dataclasses import replace

import numpy as np
import pytest
from cases import shop_cases
from extra_cases import EXTRAS, extra_cases
from setup_cases import OBJECTIVES, SHOPS, drawn, feasible, optimum_of, run_in_order

from smsp._dominance.rules import PATH_PROOFS
from smsp._engine.params import LabelParams, Patience
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._labels.graph_guides import proving_guide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import ascend_pairs
from smsp._lagrangian.loop import Dual
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._strategy.graph_labels import PathProofs
from smsp._sublimation.splitting import track


def relaxed(run, multipliers, iterations, tracked):
    """The run's own bound is put back, so that the labels have to make theirs."""
    scratch = Run(run.problem)
    scratch.upper, scratch.offer = run.upper, lambda *_: False
    dual, graph = Dual(scratch, multipliers), SetupGraph(run.problem, run.budget)
    scratch.raise_bound = lambda _: None
    finish(ascend_pairs(dual, graph, Patience(100, 0, iterations)))
    if tracked is not None:
        dual.fix(graph := link(graph, dual.limit()))
        dual.fix(graph := track(graph, tracked, dual.limit(), 10**6, dual.skip_penalties()))
    dual.run = run
    return dual, graph


def assert_labels_find(best, dual, graph):
    run, guide = dual.run, proving_guide(dual, graph)
    for width in (1, 3, 10**5):
        finish(LabelSearch(run).search(guide, width))
        assert run.lower <= best
    assert run.lower == run.upper == best


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_guide_loses_no_optimum_under_any_multipliers(objective, shop, monkeypatch):
    tried = 0
    for case in feasible(shop_cases(120, objective, jobs=(2, 6), setups=True, **SHOPS[shop])):
        if PATH_PROOFS.applies(case.problem):
            monkeypatch.setattr(LabelParams, "proving_periods", case.rng.choice([1, 4, 100]))
            run, tracked = case.run_below(0, 0, 5, 50), case.rng.choice([None, np.array([0]), np.array([1, 0])])
            assert_labels_find(case.best, *relaxed(run, case.any_multipliers(), case.rng.choice([0, 10]), tracked))
            tried += 1
    assert tried > 5


@pytest.mark.parametrize("extra", EXTRAS)
def test_the_guide_loses_no_optimum_with_the_extras(extra):
    tried = 0
    for objective in ("weighted-start", "weighted-tardiness", "weighted-tardy-jobs", "earliness-tardiness"):
        for case in extra_cases(150, extra, objective):
            if case.problem.setups is not None and PATH_PROOFS.applies(case.problem):
                run, tracked = case.run_below(0, 0, 5, 50), case.rng.choice([None, np.array([1, 0])])
                assert_labels_find(case.best, *relaxed(run, case.any_multipliers(), case.rng.choice([0, 10]), tracked))
                tried += 1
    assert tried > 5


@pytest.mark.parametrize("seed", range(12))
def test_the_guide_loses_no_optimum_among_ties_and_priced_precedences(seed):
    problem, rng = drawn(13, 3, (1, 4), seed, rate=seed % 2), np.random.default_rng(seed)
    pairs = np.unique(np.sort([rng.choice(13, 2, replace=False) for _ in range(6)]), axis=0)
    problem = replace(problem, due=problem.due + 5 * (seed % 3), precedences=pairs)
    run, best = Run(problem), optimum_of(problem)
    run.upper = best + 1
    assert_labels_find(best, *relaxed(run, np.zeros(13), 40, np.arange(3) if seed % 2 else None))


@pytest.mark.parametrize("has_worked", [False, True])
def test_proofs_are_tried_once_the_graph_has_worked_and_slowed(has_worked, monkeypatch):
    monkeypatch.setattr(LabelParams, "trial_share", 1)
    run = run_in_order(drawn(12, 3, (1, 9), seed=0))
    dual, graph = relaxed(run, np.zeros(12), 30, None)
    proofs = PathProofs(dual)
    finish(proofs.follow(graph))
    run.budget.count(int(LabelParams.graph_work_before_proofs) * has_worked)
    finish(proofs.follow(graph))
    assert run.closed == has_worked
