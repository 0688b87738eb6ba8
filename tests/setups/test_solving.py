"""Whole solves with setups: against enumeration, and at sizes that reach every stage."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from cases import shop_cases
from setup_cases import OBJECTIVES, SHOPS, drawn, optimum_of, print_shop, run_in_order

import smsp
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import finish, within
from smsp._model.objective import choose_objective
from smsp._problem.scaling import to_problem
from smsp._runtime.budget import Budget, Stop
from smsp._strategy import methods
from smsp._strategy.coarse import close_on_finer_clocks
from smsp._strategy.exact import close_over_time, graph_work
from smsp._strategy.first import first_bounds
from smsp._strategy.methods import ask_targets, find_schedule, solve_by_choice


def instance_of(problem, unit=1, **columns):
    time, family = problem.setups.time * unit, problem.setups.family
    pairs = {(f"F{f}", f"F{g}"): int(time[f, g]) for f in set(family) for g in set(family)}
    return smsp.Instance(
        problem.duration * unit + np.arange(len(problem)) % unit,
        problem.release * unit,
        problem.late_rate,
        due_dates=(problem.due + problem.duration) * unit,
        families=[f"F{f}" for f in family],
        setups=pairs,
        **columns,
    )


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", [*OBJECTIVES, "makespan", "max-lateness"])
def test_solve_agrees_with_enumeration(objective, shop):
    for case in shop_cases(12, objective, setups=True, **SHOPS[shop]):
        result = smsp.solve(case.instance, **case.options)
        assert result.status == ("infeasible" if case.best is None else "optimal")
        assert case.best is None or result.objective == float(case.scale.user_cost(case.best))


@pytest.mark.parametrize("shop", SHOPS)
def test_questions_are_settled_by_the_graphs_alone(shop, monkeypatch):
    monkeypatch.setattr(
        methods, "METHODS", [each for each in methods.METHODS if each.algorithm is close_on_finer_clocks]
    )
    monkeypatch.setattr(methods, "FOR_A_FIRST_SCHEDULE", methods.FOR_A_FIRST_SCHEDULE[-1:])
    for case in shop_cases(30, "max-lateness", jobs=(4, 6), setups=True, **SHOPS[shop]):
        if case.problem.setups is not None:
            first_bounds(run := Run(case.problem))
            ask_targets(run)
            assert run.lower == run.upper == (NO_SCHEDULE if case.best is None else case.best)


def test_setups_alone_can_rule_out_the_deadlines():
    """Every job has a neighbour with no setup between them, so only a search can tell."""
    columns = {"families": list("aabbcc"), "setup_times": 5}
    assert smsp.solve(smsp.Instance([1] * 6, deadlines=[20] * 6, **columns)).status == "infeasible"
    assert smsp.solve(smsp.Instance([1] * 6, deadlines=[21] * 6, **columns)).status == "optimal"


def test_a_schedule_is_found_within_tight_deadlines():
    loose = drawn(30, 5, (1, 20), seed=2)
    starts = loose.earliest_starts(np.argsort(loose.due + 7 * loose.setups.family))
    find_schedule(run := Run(replace(loose, latest=starts + np.arange(30) % 25, has_deadlines=True)))
    assert run.starts is not None


@pytest.mark.parametrize("seed", range(4))
def test_the_two_exact_methods_agree(seed):
    problem = drawn(15, [3, 15][seed % 2], (1, 20), seed, rate=seed // 2)
    close_over_time(run := run_in_order(problem))
    assert run.lower == run.upper == optimum_of(problem)


def test_a_coarser_clock_gives_a_close_bound():
    problem = drawn(12, 4, (1, 5000), seed=3)
    run, best = run_in_order(problem), optimum_of(problem)
    finish(within(run.budget, graph_work(problem) / 2, close_on_finer_clocks.steps(run, tick=50)))
    assert 0.9 * best < run.lower <= best


def test_a_few_jobs_on_a_fine_clock_are_proven():
    assert smsp.solve(instance_of(drawn(14, 4, (1, 20), seed=0), unit=10**6)).status == "optimal"


def test_the_tour_of_families_proves_a_makespan():
    problem = drawn(60, 7, (5, 20), seed=0, spread=0)
    metric = replace(problem.setups, time=(20 + problem.setups.time) * (1 - np.eye(8, 7, dtype=np.int64)))
    result = smsp.solve(instance_of(replace(problem, setups=metric)), objective="makespan")
    assert (result.status, result.stats["setups"]) == ("optimal", 6)


@pytest.mark.parametrize(("jobs", "durations"), [(24, (1, 20)), (45, (1, 10**5)), (400, (1, 10**5))])
def test_a_limit_at_any_stage_leaves_a_schedule_and_a_bound(jobs, durations):
    problem, runs = drawn(jobs, 4, durations, seed=jobs), []
    for checks in (1, 30, 150, 500):
        runs.append(run := run_in_order(problem))
        run.budget = Budget()
        run.budget.fail_after(checks, check_every=300_000)
        with suppress(Stop):
            solve_by_choice(run)
        assert problem.is_feasible(run.starts)
    assert max(run.lower for run in runs) <= min(run.upper for run in runs) < runs[0].upper


def test_the_heuristic_method_gives_a_bound():
    result = smsp.solve(instance_of(drawn(50, 4, (1, 20), seed=0)), method="heuristic")
    assert 0 < result.lower_bound < result.objective


@pytest.mark.parametrize("seed", range(4))
def test_memories_and_branches_prove_a_print_shop_without_sublimation(seed, monkeypatch):
    monkeypatch.setattr("smsp._strategy.with_setups._split", lambda *_: (step for step in [None]))
    monkeypatch.setattr("smsp._labels.beams.Beams.follow", lambda *_, **__: iter(()))
    instance = print_shop(13, seed)
    problem = to_problem(instance, choose_objective(instance, "weighted-tardiness", None, 5))[0]
    close_over_time(run := run_in_order(problem))
    assert run.lower == run.upper == optimum_of(problem)
