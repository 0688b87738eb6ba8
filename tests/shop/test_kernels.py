"""Dispatching, local search, packing and thinning among breaks and precedences."""

import random

import numpy as np
import pytest
from cases import problem_of, shop_cases
from enumeration import optimum

import smsp
from smsp._bottleneck.deadlines import meet_deadlines
from smsp._capacity.fewer_breaks import with_fewer_breaks
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics import priorities
from smsp._heuristics.construct import dispatch_order, order_around
from smsp._heuristics.search import LocalSearch
from smsp._problem.narrowing import under_deadlines
from smsp._runtime.budget import Budget
from smsp._strategy.methods import pack_deadlines, solve_by_choice
from smsp._strategy.packing import pack_within_target

SHOP = {"whole": True, "precedences": True}


def feasible_cases(count, objective="weighted-start", **features):
    return (case for case in shop_cases(count, objective, jobs=(3, 6), **SHOP | features) if case.best is not None)


def shuffled(case):
    return np.array(case.rng.sample(range(len(case.problem)), len(case.problem)))


def test_dispatching_keeps_precedences_and_bookings():
    for case in feasible_cases(80, pins=True):
        problem, priority = case.problem, shuffled(case)
        order = dispatch_order(problem, priority, problem.release, problem.release + 2)
        assert sorted(order) == list(range(len(problem)))
        assert problem.keeping_precedences(order).tolist() == order.tolist()
        assert problem.is_feasible(problem.earliest_starts(order_around(problem, priority, everything(case))))


def everything(case):
    return case.problem.order(case.poor_run().starts)


def test_a_short_job_fills_the_end_of_a_shift():
    problem = problem_of(smsp.Instance([4, 4, 2], downtime=[(6, 9)], may_pause=False))
    assert dispatch_order(problem, np.arange(3), problem.release).tolist() == [0, 2, 1]


def test_a_job_ranks_with_the_successors_that_it_holds_up():
    instance = smsp.Instance([1, 1, 1, 1], weights=[0, 5, 5, 3], predecessors=[[], ["J1"], ["J1"], []])
    assert priorities.by_ratio(problem_of(instance))[-1] == 3


def test_the_predecessors_of_a_job_with_a_deadline_are_under_it_too():
    instance = smsp.Instance([1] * 4, deadlines=[None, 2, None, None], predecessors=[[], ["J1"], ["J2"], []])
    assert under_deadlines(problem_of(instance)).tolist() == [True, True, False, False]


@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardy-jobs"])
def test_local_search_keeps_its_costs_true_and_mostly_reaches_the_optimum(objective):
    reached = []
    for case in feasible_cases(40, objective):
        problem, search = case.problem, LocalSearch(case.problem, Budget(), seed=1)
        search.load(everything(case), problem.release)
        search.iterate(30, 1.0)
        starts = problem.earliest_starts(search.order())
        assert problem.is_feasible(starts)
        assert search.total == problem.value(starts)
        reached.append(search.total == case.best)
    assert np.mean(reached) > 0.9


def test_deadlines_are_met_just_if_they_can_be():
    outcomes = set()
    for case in shop_cases(100, "weighted-start", jobs=(4, 7), pins=True, **SHOP):
        meet_deadlines(run := Run(case.problem))
        assert (run.starts is None, run.conflict is not None) == (case.best is None,) * 2
        outcomes.add(case.best is None)
    assert outcomes == {True, False}


def test_the_excess_over_a_target_settles_it():
    for case in feasible_cases(15, "max-lateness"):
        for target in (case.best - 1, case.best):
            run = case.poor_run()
            finish(pack_within_target(run, int(target), solve_by_choice.steps))
            assert run.upper == case.best if target == case.best else run.lower == case.best


def test_packing_settles_deadlines_alone():
    outcomes = set()
    for seed in range(12):
        rng = random.Random(seed)
        durations = [rng.randint(2, 6) for _ in range(6)]
        end = sum(durations) * 9 // 7 + rng.randint(2, 9)
        downtime = [(begin, begin + 2) for begin in range(7, 90, 9)]
        instance = smsp.Instance(durations, deadlines=[end] * 6, downtime=downtime, may_pause=False)
        pack_deadlines(run := Run(problem_of(instance)))
        outcomes.add(is_feasible := optimum(instance) is not None)
        assert (run.starts is not None, run.closed and run.starts is None) == (is_feasible, not is_feasible)
    assert outcomes == {True, False}


@pytest.mark.parametrize("objective", ["weighted-start", "earliness-tardiness", "weighted-tardy-jobs"])
def test_fewer_breaks_never_cost_more(objective):
    thinned = 0
    for case in shop_cases(20, objective, jobs=(2, 4), whole=True):
        problem, fewer = case.problem, with_fewer_breaks(case.problem, 1)
        thinned += fewer is not problem
        assert all((fewer.window_costs(job) <= problem.window_costs(job)).all() for job in range(len(problem)))
    assert thinned


@pytest.mark.parametrize("objective", ["weighted-tardiness", "earliness-tardiness", "makespan"])
def test_a_long_plan_with_every_constraint_gets_a_schedule_and_a_bound(objective):
    rng, count = np.random.default_rng(0), 1_500
    durations, releases = rng.integers(1, 20, count), rng.integers(0, 20 * count, count)
    pins = [None] * count
    for job in range(10):
        releases[job], pins[job] = 0, 720 * job
    instance = smsp.Instance(
        durations,
        releases,
        due_dates=releases + rng.integers(0, 10 * count, count),
        earliness_weights=rng.integers(0, 3, count),
        predecessors=[[f"J{rng.integers(job) + 1}"] if job >= 10 else [] for job in range(count)],
        fixed_starts=pins,
        may_pause=rng.random(count) < 0.5,
        downtime=[(begin, begin + 48) for begin in range(24, 72 * count, 72)],
    )
    result = smsp.bound(instance, objective=objective) if objective == "makespan" else first_answer(instance, objective)
    assert len(result.schedule) == count
    assert 0 < result.lower_bound <= result.objective


def first_answer(instance, objective):
    return smsp.solve(instance, objective=objective, gap=1)
