import random

import numpy as np
import pytest
from anchors import anchored_optimum
from cases import REPEAT, case_of, problem_of

import smsp
from smsp._engine.params import Patience, TextbookParams
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.construct import offer_dispatched
from smsp._runtime.budget import Budget
from smsp._strategy.exact import close_over_time
from smsp._textbook.common_due import common_due_date, search_sides, solve_common_due_date
from smsp._textbook.sides import Sides
from smsp._textbook.vshape import Role, VShape


def with_common_due_date(rng, count, longest, share, scale=1):
    durations = [rng.randint(1, longest) for _ in range(count)]
    late, early = ([rng.randint(0, 9) * scale + rng.randint(0, 1) for _ in durations] for _ in range(2))
    return smsp.Instance(
        durations, None, late, due_dates=[int(share * sum(durations))] * count, earliness_weights=early
    )


def small_cases(count, scale=1):
    for rng in map(random.Random, range(count * REPEAT)):
        instance = with_common_due_date(rng, rng.randint(2, 6), rng.choice([2, 7]), rng.uniform(0, 1.2), scale)
        yield case_of(rng, instance, "earliness-tardiness")


@pytest.mark.parametrize("scale", [1, 10**14])
def test_it_agrees_with_enumeration(scale):
    for case in small_cases(10, scale):
        solve_common_due_date(run := case.poor_run())
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("iterations", [1, 2_000])
def test_the_search_alone_finds_the_optimum(iterations, monkeypatch):
    monkeypatch.setattr(TextbookParams, "patience", Patience(3, 0.1, iterations))
    # No repairs, so that a path or a leaf has to be the optimum.
    monkeypatch.setattr(TextbookParams, "repair_every", 1)
    for case in small_cases(40):
        run, sides = case.poor_run(), Sides(case.problem, common_due_date(case.problem))
        finish(search_sides(run, sides, sides.roles(np.zeros_like(case.problem.latest), case.problem.latest)))
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("share", [0.1, 0.4, 0.8])
def test_it_agrees_with_the_general_solver(share):
    for rng in map(random.Random, range(2 * REPEAT)):
        problem = problem_of(with_common_due_date(rng, 25, 30, share))
        special, general = Run(problem), Run(problem)
        for run, solve in ((special, solve_common_due_date), (general, close_over_time)):
            offer_dispatched(run)
            solve(run)
        assert special.lower == special.upper == general.upper


def test_levels_of_many_stretches_agree_with_enumeration():
    for rng in map(random.Random, range(3 * REPEAT)):
        instance = with_common_due_date(rng, 5, 200_000, rng.uniform(0.2, 0.8))
        offer_dispatched(run := Run(problem_of(instance)))
        sides = Sides(run.problem, common_due_date(run.problem))
        finish(search_sides(run, sides, sides.roles(np.zeros(5, dtype=np.int64), run.problem.latest)))
        cost = smsp.check(instance, [instance.names[job] for job in np.argsort(run.starts)]).objective
        assert (run.closed, cost) == (True, anchored_optimum(instance, "earliness-tardiness"))


def test_a_pass_looks_at_the_clock_within_a_level():
    problem, budget = problem_of(with_common_due_date(random.Random(0), 3, 3_000_000, 0.5)), Budget()
    sides, roles = Sides(problem, common_due_date(problem)), np.full(3, Role.EARLY | Role.LATE, dtype=np.uint8)
    graph = VShape(problem, sides.order, sides.spans(roles, False), roles, False, budget)
    budget.fail_after(checks=10**9, check_every=1)
    graph.shortest_path(np.zeros(3))
    assert 10**9 - budget.checks_left > graph.size / 100_000 > 3 * len(sides.order)


def test_auto_proves_hundreds_of_jobs():
    result = smsp.solve(with_common_due_date(random.Random(0), 300, 20, 0.3))
    assert result.status == "optimal"
    assert "a choice of sides around the common due date" in result.stats["approach"]


def test_on_a_fine_clock_labels_prove_a_few_jobs_before_any_pass_over_the_sides(monkeypatch):
    durations = [27_337_763, 26_379_768, 8_614_225, 22_833_451, 8_838_902, 9_181_696, 16_453_576, 2_702_438, 9_946_327]
    instance = smsp.Instance(durations, None, [56, 52, 18, 46, 19, 18, 34, 6, 18], due_dates=[50_052_894] * 9)
    monkeypatch.setattr("smsp._textbook.common_due.VShape", lambda *_: pytest.fail("the graph was built"))
    assert smsp.solve(instance).status == "optimal"
