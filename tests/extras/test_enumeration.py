"""Each of `EXTRAS` with every cost and, by chance, every other feature, against enumeration."""

from contextlib import suppress
from fractions import Fraction

import pytest
from cases import REPEAT, default_horizon
from extra_cases import COSTS, EXTRAS, draw, has_meaning
from lexicographic import lexicographic_optimum, old_plan

import smsp
from smsp._choices import BOTTLENECK_OBJECTIVES
from smsp._model.numbers import plain

PAIRS = [(extra, cost) for extra in EXTRAS for cost in COSTS if has_meaning(extra, cost)]
SUMS = [(extra, cost) for extra, cost in PAIRS if cost not in BOTTLENECK_OBJECTIVES]


def shown(cost):
    return None if cost is None else plain(Fraction(cost))


def assert_true_of(best, result):
    if best is None:
        assert result.objective is None
    else:
        assert result.status != "infeasible"
        assert all(point.lower_bound is None or point.lower_bound <= best for point in (result, *result.history))
        assert result.objective is None or result.objective >= best


def assert_proves(best, result):
    assert_true_of(best, result)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)


@pytest.mark.parametrize(("extra", "cost"), PAIRS)
def test_a_solve_proves_the_optimum_and_check_agrees(extra, cost):
    for seed in range(12 * REPEAT):
        case = draw(seed, extra, cost)
        assert_proves(shown(case.optimum()), result := smsp.solve(case.instance, **case.options))
        if result.status == "optimal":
            verdict = smsp.check(case.instance, result, **case.options)
            assert (verdict.feasible, verdict.objective, verdict.skipped) == (True, result.objective, result.skipped)


@pytest.mark.parametrize(("extra", "cost"), PAIRS)
def test_large_costs_and_fine_clocks_are_proven(extra, cost):
    solved = 0
    for seed in range(5 * REPEAT):
        # Costs beyond 18 digits are refused.
        with suppress(smsp.InputError):
            case = draw(seed, extra, cost, (1, 5), large=True)
            assert_proves(shown(case.optimum()), smsp.solve(case.instance, **case.options))
            solved += 1
    assert solved


@pytest.mark.parametrize(("extra", "cost"), SUMS)
@pytest.mark.parametrize("options", [{}, {"cuts": True}, {"relaxation": "capacity"}], ids=["time", "cuts", "capacity"])
def test_every_relaxation_gives_a_bound(extra, cost, options):
    for seed in range(3 * REPEAT):
        case = draw(f"{seed} {options}", extra, cost)
        assert_true_of(shown(case.optimum()), smsp.bound(case.instance, iterations=40, **case.options, **options))


@pytest.mark.parametrize(("extra", "cost"), PAIRS)
def test_a_bare_order_gets_its_best_timing(extra, cost):
    for seed in range(20 * REPEAT):
        case = draw(seed, extra, cost)
        instance, jobs = case.instance, range(len(case.instance))
        order = [
            job for job in case.rng.sample(jobs, len(jobs)) if not instance._is_optional[job] or seed % 2 == job % 2
        ]
        # Jobs of no duration may start together, and their order is then open.
        if order and not (instance.predecessors and (instance.processing_times == 0).sum() > 1):
            verdict = smsp.check(instance, [instance.names[job] for job in order], **case.options)
            assert (verdict.objective if verdict.feasible else None) == shown(case.optimum(order))


@pytest.mark.parametrize("then", ["weighted-flow", "makespan", "change", "setup-time"])
@pytest.mark.parametrize("extra", EXTRAS)
def test_a_second_goal_is_proven(extra, then):
    proven = 0
    for seed in range(12 * REPEAT):
        costs = [cost for cost in COSTS if has_meaning(extra, cost) and cost != then]
        case = draw(f"{seed} {then}", extra, costs[seed % len(costs)], (2, 5))
        instance, (objective, weight) = case.instance, case.options.values()
        if case.optimum() is None or (then == "setup-time" and instance._changeovers is None):
            continue
        plan = old_plan(case.rng, instance) if then == "change" else {}
        limit = {"horizon": default_horizon(instance, objective)} if callable(objective) else {}
        result = smsp.solve(instance, then=then, start=plan or None, **case.options, **limit)
        best = lexicographic_optimum(instance, objective, then, plan, weight, **limit)
        assert (result.objective, result.stats["then_value"], result.stats["then_proven"]) == (*best, True)
        proven += 1
    assert proven
