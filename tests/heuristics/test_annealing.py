"""Annealing on chains of short orders."""

from dataclasses import replace

import numpy as np
import pytest
from cases import shop_cases
from extra_cases import extra_cases
from setup_cases import SHOPS, drawn, optimum_of, run_in_order

from smsp._engine.params import AnnealParams, Span
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.annealing import Annealer, Wall
from smsp._heuristics.chain import Chain
from smsp._heuristics.improver import Improver
from smsp._heuristics.scales import Scales, Slopes, nearest_families
from smsp._problem.lags import Lags
from smsp._problem.shop import Breaks
from smsp._runtime.budget import Budget, Stop


def book(jobs, seed, families=5):
    """With setups, precedences, a break after every 100 units of work, and some jobs that may not pause."""
    problem, rng = drawn(jobs, families, (1, 20), seed, rate=seed % 2), np.random.default_rng(seed)
    latest = problem.latest + 20 * jobs
    at = np.arange(100, latest.max() + 100, 100)
    breaks = Breaks(at, 50 * np.arange(len(at) + 1), rng.random(jobs) < 0.3, prices_starts=False)
    earlier = rng.integers(0, jobs - 1, jobs // 2)
    pairs = np.unique(np.column_stack([earlier, rng.integers(earlier + 1, jobs)]), axis=0)
    return replace(problem, latest=latest, due=problem.due * 3 // 2, breaks=breaks, precedences=pairs)


def draft_of(annealer, run):
    return annealer.draft(run.order, run.starts, run.problem.release)


def cost_of(problem, order):
    starts = problem.earliest_starts(order)
    assert problem.is_feasible(starts, order)
    return problem.value(starts, order)


@pytest.fixture
def _small_pieces(monkeypatch):
    for name, value in {"part_jobs": 40, "segment_jobs": Span(6, 12), "window_jobs": 20}.items():
        monkeypatch.setattr(AnnealParams, name, value)
    for name in ("usual_tries", "short_tries"):
        monkeypatch.setattr(AnnealParams, name, getattr(AnnealParams, name)._replace(moves=60, most=8))
    monkeypatch.setattr(AnnealParams, "mended_jobs", Span(10, 30))


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness", "weighted-tardy-jobs", "table"])
def test_annealing_mostly_reaches_small_optima(objective, shop):
    reached = []
    for case in shop_cases(40, objective, jobs=(3, 6), setups=True, **SHOPS[shop]):
        if case.best is not None and (run := case.poor_run()).upper > case.best:
            before = run.upper
            finish(Improver(run).anneal(1000))
            assert case.best <= run.upper <= before
            reached.append(run.upper == case.best)
    # Under custom costs, annealing keeps the waits that it was given.
    assert np.mean(reached) > (0.3 if objective == "table" else 0.6)


@pytest.mark.parametrize("extra", ["optional", "lags"])
@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness", "weighted-tardy-jobs"])
def test_annealing_chooses_jobs_and_keeps_lags(objective, extra):
    reached = []
    for case in extra_cases(80, extra, objective, jobs=(3, 6)):
        if (run := case.poor_run()).upper > case.best:
            finish(Improver(run).anneal(1000))
            assert case.best <= run.upper
            reached.append(run.upper == case.best)
    assert np.mean(reached) > 0.6


@pytest.mark.usefixtures("_small_pieces")
@pytest.mark.parametrize("seed", range(4))
def test_a_long_chain_gains_by_skipping_jobs_among_lags(seed):
    problem, rng = book(120, seed), np.random.default_rng(seed)
    lags = Lags.of(*problem.precedences.T, rng.integers(0, 30, len(problem.precedences)))
    whole = replace(problem, lags=lags, latest=problem.latest + 30 * len(problem))
    runs = [run_in_order(each) for each in (whole, replace(whole, skip_cost=rng.integers(0, 2000, 120)))]
    for run in runs:
        before = run.upper
        finish(Improver(run).anneal(300))
        assert run.upper < before
    assert runs[1].upper < 0.8 * runs[0].upper


@pytest.mark.usefixtures("_small_pieces")
@pytest.mark.parametrize("seed", range(3))
def test_chains_of_many_segments_come_near_the_optimum(seed):
    problem = drawn(16, 4, (1, 20), seed, rate=1)
    finish(Improver(run := run_in_order(problem)).anneal(3000))
    assert run.upper <= 1.03 * optimum_of(problem)


@pytest.mark.parametrize("seed", range(4))
def test_a_hard_stage_keeps_the_true_cost(seed):
    problem = book(60, seed)
    annealer = Annealer(problem, Budget(), seed)
    draft = draft_of(annealer, run := run_in_order(problem))
    chain = Chain(annealer, draft, 0, len(problem), len(problem), seed)
    chain.anneal(annealer._stage(0.1, 1, 0, keeps_whole=True), 20_000)
    chain.store()
    assert chain.cost == cost_of(problem, draft.order) < run.upper
    assert (draft.starts[:-1] == problem.earliest_starts(draft.order)[draft.order]).all()


def test_a_window_that_passes_its_wall_has_no_cost():
    problem = book(60, 0)
    annealer = Annealer(problem, Budget(), 0)
    draft, stage = draft_of(annealer, run_in_order(problem)), annealer._stage(0.1, 1, 0, keeps_whole=True)
    costs = []
    for wall in draft.starts[[30, 29]]:
        draft.starts[30] = wall
        chain = Chain(annealer, draft, 10, 30, 20, 0, Wall(0, 1))
        chain.anneal(stage, 0)
        costs.append(chain.cost)
    assert costs[0] < costs[1] == np.inf


@pytest.mark.usefixtures("_small_pieces")
@pytest.mark.parametrize("seed", range(4))
def test_a_remake_keeps_the_precedences_at_every_step_and_ends_on_a_schedule(seed):
    problem = book(130, seed, families=[5, 130][seed % 2])
    annealer = Annealer(problem, Budget(), seed)
    draft = draft_of(annealer, run := run_in_order(problem))
    for _ in annealer.carry_out([annealer.remake(draft, 300)]):
        assert sorted(draft.order) == list(range(len(problem)))
        assert not len(problem.broken_precedences(draft.order))
    assert cost_of(problem, draft.order) < 0.7 * run.upper


@pytest.mark.usefixtures("_small_pieces")
def test_the_schedule_does_not_depend_on_the_threads():
    problem, found = book(130, 1), []
    for threads in (1, 3):
        run = Run(problem, Budget(threads=threads))
        run.offer_order(problem.keeping_precedences(np.arange(len(problem))))
        finish(Improver(run).anneal(200))
        found.append(run.starts.tolist())
    assert found[0] == found[1]


@pytest.mark.usefixtures("_small_pieces")
def test_a_limit_keeps_what_a_draft_has_gained():
    run = run_in_order(drawn(130, 5, (1, 20), seed=2))
    before = run.upper
    run.budget.fail_after(30, check_every=1)
    with pytest.raises(Stop):
        finish(Improver(run).anneal(50))
    assert run.upper < before


@pytest.mark.parametrize("seed", range(4))
def test_the_least_saving_is_no_more_than_an_earlier_start_saves(seed):
    problem, savings = book(40, seed), []
    order = problem.keeping_precedences(np.argsort(problem.release))
    starts, setups = problem.earliest_starts(order)[order], problem.setups_along(order)
    for place in range(1, len(order)):
        free, saved = starts[place] - 5 - setups[place], 0
        for job, start, setup in zip(order[place:], starts[place:], setups[place:], strict=True):
            free = max(free + setup, problem.release[job])
            free = problem.breaks.fit_from(free, problem.duration[job]) if problem.breaks.whole[job] else free
            saved += problem.costs(job, start) - problem.costs(job, free)
            free += problem.duration[job]
        savings.append(5 * Slopes(problem, order, starts).least_saving(place, 5))
        assert savings[-1] <= saved + 1e-9
    assert max(savings) > 0


def test_a_forbidden_change_does_not_set_the_heat():
    problem = drawn(30, 6, (1, 20), seed=0)
    time = problem.setups.time.copy()
    time[0, 1] = 10**9
    assert Scales.of(replace(problem, setups=replace(problem.setups, time=time))).setup < 20


def test_a_job_alone_in_its_family_looks_to_the_nearest_others():
    problem = drawn(20, 20, (1, 50), seed=0)
    time, (before, after) = problem.setups.time[:-1] + 10**6 * np.eye(20), nearest_families(problem)
    assert (before[:, 0] == time.argmin(axis=0)).all()
    assert (after[:, 0] == time.argmin(axis=1)).all()
