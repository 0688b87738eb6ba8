"""The programme over batches: its bound under any duals, its cuts, and its solver."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from cases import problem_of, shop_cases
from extra_cases import EXTRAS, extra_cases
from setup_cases import OBJECTIVES, SHOPS, drawn, feasible, optimum_of, run_in_order

import smsp
from smsp._columns.generation import bound_by_batches
from smsp._columns.master import Master
from smsp._columns.periods import Periods
from smsp._columns.pool import Pool
from smsp._columns.program import Program
from smsp._columns.ragged import join, ranges
from smsp._columns.rows import Capacity
from smsp._engine.params import ColumnParams
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._problem.lags import Lags
from smsp._problem.problem import Problem
from smsp._problem.shop import Breaks, Setups
from smsp._runtime.budget import Budget
from smsp._setups.least import prices_for, with_inner_setups, without_other_jobs
from smsp._strategy.labelling import label_by_preemption
from smsp._tours.flow import Flow


def master_on(run, edges):
    problem, inner_cost = with_inner_setups(run.problem)
    periods = Periods(np.unique(np.append(edges, [0, problem.horizon + 1])).astype(np.int64))
    starts = np.maximum(run.starts + run.problem.duration - problem.duration, 0)
    pool = Pool.of_schedule(problem, periods, starts, run.order)
    capacity = Capacity(problem, periods, np.zeros(len(problem)), np.zeros(len(periods)))
    return Master(problem, periods, pool, capacity, Budget()), inner_cost


def bounds_of(master, rounds, weight):
    for _ in range(rounds):
        yield master.price(1e-7 * weight)
        master.improve(60, weight)
        master.separate(subtours=True)


def at_optimum(problem):
    run = run_in_order(problem)
    run.upper = optimum_of(problem)
    return run


@pytest.mark.parametrize("setups", [True, False], ids=["setups", "no setups"])
@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_round_on_any_periods_gives_a_bound(objective, shop, setups):
    shares = []
    for case in shop_cases(16, objective, jobs=(2, 6), setups=setups, **SHOPS[shop]):
        if case.best:
            run, horizon = case.poor_run(), case.problem.horizon
            master, inner_cost = master_on(
                run, [case.rng.randint(0, horizon) for _ in range(case.rng.choice([0, 4, 60]))]
            )
            bounds = list(bounds_of(master, 20, case.rng.choice([0.1, 1, 10]) * float(case.best)))
            assert inner_cost + max(bounds) <= case.best
            shares.append((inner_cost + max(bounds)) / case.best)
    assert max(shares) > 0.3


@pytest.mark.parametrize("extra", EXTRAS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_round_gives_a_bound_with_the_extras(objective, extra):
    shares = []
    for case in extra_cases(30, extra, objective):
        if case.best and len((run := case.poor_run()).order):
            edges = [case.rng.randint(0, case.problem.horizon) for _ in range(case.rng.choice([0, 4, 60]))]
            master, inner_cost = master_on(run, edges)
            weight, nothing = case.rng.choice([0.1, 1, 10]) * float(case.best), Run(case.problem)
            nothing.offer_nothing()
            shares.append(min(inner_cost + max(bounds_of(master, 20, weight)), nothing.upper) / case.best)
    assert 0.3 < max(shares) <= 1


def test_the_programme_sees_lags():
    problem = drawn(12, 1, (2, 6), 0, rate=0)
    pairs = np.array([(job, job + 1) for job in range(0, 12, 2)])
    problem = replace(problem, setups=None, precedences=pairs, release=0 * problem.release, latest=problem.latest + 600)
    lagging = replace(problem, lags=Lags.of(*pairs.T, np.full(6, 100)))
    master, _ = master_on(run := run_in_order(lagging), np.arange(0, 200, 4))
    assert 2 * optimum_of(problem) < max(bounds_of(master, 80, run.upper / 12)) <= optimum_of(lagging)


@pytest.mark.parametrize("seed", range(8))
def test_long_batches_on_merged_periods_keep_the_bound_true(seed):
    problem = drawn(11, [2, 3, 11][seed % 3], (3, 20), seed, rate=seed % 3, spread=seed / 6)
    run, best = run_in_order(problem), optimum_of(problem)
    master, inner_cost = master_on(run, np.arange(0, problem.horizon, 4))
    assert 0.1 * best < inner_cost + max(bounds_of(master, 80, best / 5)) <= best


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_some_jobs_alone_cost_no_more_than_all(objective, shop):
    costs = []
    for case in feasible(shop_cases(30, objective, jobs=(3, 6), setups=True, **SHOPS[shop])):
        run, count = case.poor_run(), len(case.problem)
        jobs = np.sort(case.rng.sample(range(count), case.rng.randint(1, count - 1)))
        part = Run(without_other_jobs(case.problem, jobs, Budget()))
        assert part.offer(run.starts[jobs], np.argsort(np.argsort(run.order)[jobs]))
        label_by_preemption(part)
        assert part.upper <= case.best
        costs.append(part.upper)
    assert any(costs)


def bound_by_openings(run):
    for work_ahead in bound_by_batches.steps(run):
        if run.closed or work_ahead == ColumnParams.first_work_per_job * len(run.problem):
            break
    return run.lower


@pytest.mark.parametrize("setups", [True, False], ids=["setups", "no setups"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_openings_give_a_true_bound(objective, setups, monkeypatch):
    monkeypatch.setattr(ColumnParams, "least_opening", 2)
    monkeypatch.setattr(ColumnParams, "longer", 2)
    monkeypatch.setattr(ColumnParams, "opening_rounds", 1)
    cases = [case for case in shop_cases(8, objective, (4, 6), setups=setups, **SHOPS["with everything"]) if case.best]
    assert cases
    assert all(bound_by_openings(case.poor_run()) <= case.best for case in cases)


@pytest.mark.parametrize("seed", range(4))
def test_openings_give_a_bound_before_the_whole_programme_begins(seed, monkeypatch):
    monkeypatch.setattr(ColumnParams, "least_opening", 3)
    run = run_in_order(drawn(12, 4, (3, 20), seed, rate=1))
    assert 0 < bound_by_openings(run) <= optimum_of(run.problem)


def on_a_line(places, rate=1):
    """One job at each place, with the distance as its setup."""
    places, zeros = np.array(places), np.zeros(len(places), dtype=np.int64)
    time = np.abs(np.append(places, 0)[:, None] - places)
    setups = Setups(np.arange(len(places)), time, rate)
    return Problem(zeros + 1, zeros, zeros + 2000, zeros, zeros, zeros, zeros, setups=setups)


@pytest.mark.parametrize(("least_shortage", "bound"), [(ColumnParams.least_shortage, range(195, 203)), (2, range(50))])
def test_subtour_cuts_make_the_tour_pass_between_clusters(least_shortage, bound, monkeypatch):
    monkeypatch.setattr(ColumnParams, "least_shortage", least_shortage)
    bound_by_batches(run := run_in_order(on_a_line([200, 1, 101, 2, 201, 100, 202, 3, 102])))
    assert run.lower in bound


def test_a_batch_cannot_dodge_setups_by_repeating_its_jobs():
    """Two families fall due in turns, so each round of the two costs its setups or lateness."""
    family, ones = np.arange(24) // 2 % 2, np.ones(24, dtype=np.int64)
    setups = Setups(family, np.array([[0, 5], [5, 0], [5, 5]]))
    problem = Problem(10 * ones, 0 * ones, 400 * ones, 10 * np.arange(24), ones, 0 * ones, 0 * ones, setups=setups)
    priced, batched = run_in_order(problem), run_in_order(problem)
    finish(prices_for(priced).refine())
    bound_by_batches(batched)
    assert priced.lower == 0 < 0.4 * optimum_of(problem) < batched.lower <= optimum_of(problem)


def test_the_bound_sees_that_a_heavy_job_waits_for_light_ones():
    weight, ones = np.tile([0, 0, 9], 4), np.ones(12, dtype=np.int64)
    pairs = np.array([(job + part, job + 2) for job in range(0, 12, 3) for part in (0, 1)])
    free = Problem.linear(10 * ones, 0 * ones, weight)
    bound_by_batches(run := run_in_order(replace(free, precedences=pairs)))
    assert 1.5 * optimum_of(free) < run.lower <= optimum_of(run.problem)


def test_the_bound_sees_that_a_whole_job_cannot_span_a_break():
    ones = np.ones(4, dtype=np.int64)
    breaks = Breaks(np.arange(10, 100, 10), np.arange(10), ones > 0, prices_starts=True)
    whole = replace(Problem.linear(7 * ones, 0 * ones, ones), latest=80 * ones, breaks=breaks)
    bound_by_batches(run := run_in_order(whole))
    assert optimum_of(replace(whole, breaks=replace(breaks, whole=ones < 0))) < run.lower <= optimum_of(whole)


def test_periods_end_at_the_longest_breaks():
    problem = Problem.linear(np.full(200, 10), np.zeros(200, dtype=np.int64), np.ones(200, dtype=np.int64))
    at = np.sort(np.append(np.arange(100, 2000, 100), np.arange(105, 2000, 100)))
    closed = np.append(0, np.cumsum(np.where(at % 100, 1, 50)))
    problem = replace(problem, breaks=Breaks(at, closed, np.zeros(200, dtype=bool), prices_starts=True))
    edges = Periods.along(problem, np.arange(200), 10 * np.arange(200), 1 / ColumnParams.shortest_period * 2).edges
    assert edges.tolist() == [*range(0, 2000, 100), 2001]


@pytest.mark.parametrize("seed", range(5))
def test_the_program_solves_an_assignment(seed):
    costs = np.random.default_rng(seed).integers(0, 50, (5, 5)).astype(float)
    columns = np.tile(np.arange(25), 4)
    # Each entry comes in two halves, and the second five rows only need to be covered.
    rows = np.tile(np.append(np.arange(25) // 5, 5 + np.arange(25) % 5), 2)
    floor = np.repeat([-np.inf, 0], 5)
    program = Program(costs.ravel(), np.ones(10), floor, columns, rows, np.full(100, 0.5), Budget())
    primal, dual = np.zeros(25), np.zeros(10)
    for _ in range(30):
        primal, dual = program.improve(primal, dual, 100, 10)
    best = min(costs[range(5), order].sum() for order in itertools.permutations(range(5)))
    assert costs.ravel() @ primal == pytest.approx(best) == dual.sum()
    assert (primal >= 0).all()
    assert (dual >= floor).all()


@pytest.mark.parametrize("seed", range(20))
def test_a_starved_set_is_a_least_cut(seed):
    rng = np.random.default_rng(seed)
    flow = rng.integers(0, 4, (6, 5)) * (rng.random((6, 5)) < 0.4) / 4
    np.fill_diagonal(flow, 0)
    tails, heads = (np.ascontiguousarray(each) for each in np.nonzero(flow))

    def inflow(members):
        return flow[:, members].sum() - flow[np.ix_(members, members)].sum()

    least = min(inflow([0, *others]) for size in range(5) for others in itertools.combinations(range(1, 5), size))
    found = Flow(5, tails, heads, flow[tails, heads], Budget()).starved_sets(np.array([0]), np.array([1.0]), 0.1)
    assert [(shortage, inflow(list(members))) for _, shortage, members in found] == [(1 - least, least)] * int(
        least < 1
    )


def test_ranges_and_joins():
    assert [each.tolist() for each in ranges(np.array([2, 5, 0]), np.array([4, 3, 1]))] == [[0, 0, 2], [2, 3, 0]]
    assert [each.tolist() for each in join(np.array([1, 7, 0]), np.array([0, 1, 1]))] == [[0, 0, 2], [1, 2, 0]]


def test_the_periods_also_cover_the_windows_of_skipped_jobs():
    problem = problem_of(smsp.Instance([2, 3, 4], [0, 0, 50], deadlines=[5, 5, 60], skip_costs=[None, None, 1]))
    assert Periods.along(problem, np.arange(2), np.array([0, 2, -1]), 1).edges[-1] > problem.horizon
