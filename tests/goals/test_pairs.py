"""Every pair of goals against enumeration."""

import itertools
import random
from contextlib import suppress
from fractions import Fraction

import pytest
from cases import REPEAT, default_horizon, random_cost, random_setup_weight
from enumeration import random_instance, with_shop
from lexicographic import lexicographic_optimum, old_plan
from magnitudes import MAGNITUDES, magnified

import smsp
from smsp._choices import OBJECTIVES, SECOND_GOALS
from smsp._model.numbers import plain
from smsp._model.objective import Objective
from smsp._problem.scaling import to_exact_problem
from smsp._problem.times import TooManyDigits
from smsp._strategy import methods

PAIRS = [(first, then) for first in (*OBJECTIVES, "table") for then in SECOND_GOALS if then != "none"]
FEATURES = ("breaks", "whole", "precedences", "setups", "pins")
every_pair = pytest.mark.parametrize(("first", "then"), PAIRS)


def drawn(first, then, count, salt="", magnitude=None):
    """Feasible instances, each with the options of its solve and both optima."""
    for seed in range(count * REPEAT):
        rng = random.Random(f"{first} {then} {seed} {salt} {magnitude}")
        named = "weighted-start" if first == "table" else first
        instance = random_instance(rng, named, rng.randint(2, 6), deadlines=rng.random() < 0.2)
        features = {name: rng.random() < (0.1 if name == "pins" else 0.3) for name in FEATURES}
        instance = with_shop(
            rng, instance, **features | {"setups": features["setups"] or "setup-time" in (first, then)}
        )
        objective = random_cost(rng) if first == "table" else first
        options = {"objective": objective, "then": then, "setup_weight": random_setup_weight(rng, instance, objective)}
        instance = magnified(rng, instance, objective, magnitude)[0] if magnitude else instance
        plan = old_plan(rng, instance) if then == "change" else {}
        horizon = default_horizon(instance, objective)
        limit = {} if horizon is None else {"horizon": horizon}
        if best := lexicographic_optimum(instance, objective, then, plan, options["setup_weight"], **limit):
            yield instance, options | limit | ({"start": plan} if plan else {}), best


def outcome(result):
    return result.objective, result.stats["then_value"]


@every_pair
def test_both_goals_are_proven_as_enumeration_has_them(first, then):
    for instance, options, best in drawn(first, then, 12):
        result = smsp.solve(instance, **options)
        assert (outcome(result), result.status, result.stats["then_proven"]) == (best, "optimal", True)
        assert (result.lower_bound, result.stats["stop_reason"]) == (best[0], "proof")
        if then == "change":
            assert len(result.changes.moved) == best[1]


@pytest.mark.parametrize("left_out", [methods.solve_as_table, methods.label_by_preemption], ids=["labels", "table"])
@pytest.mark.parametrize("then", ["weighted-flow", "change"])
def test_labels_and_tables_each_prove_a_surcharge_alone(monkeypatch, left_out, then):
    def competitors(run, listed):
        is_kept = run.problem.surcharge is None
        return original(run, [method for method in listed if is_kept or method.algorithm is not left_out])

    original = methods._competitors
    monkeypatch.setattr(methods, "_competitors", competitors)
    for first in ("weighted-start", "weighted-tardiness", "weighted-tardy-jobs", "earliness-tardiness", "makespan"):
        for instance, options, best in drawn(first, then, 8, "alone"):
            result = smsp.solve(instance, **options)
            assert (outcome(result), result.stats["then_proven"]) == (best, True)


@pytest.mark.parametrize("magnitude", MAGNITUDES.values(), ids=MAGNITUDES)
def test_large_costs_and_fine_clocks_keep_the_first_goal_and_claim_no_false_proof(magnitude):
    proven = []
    for first, then in PAIRS:
        if first != "table" and (first != "earliness-tardiness" or magnitude.clock == 1):
            for instance, options, best in drawn(first, then, 1, magnitude=magnitude):
                with suppress(TooManyDigits):
                    result, rounded = smsp.solve(instance, **options), tuple(map(plain, best))
                    assert result.objective == rounded[0] or result.stats["stop_reason"] == "precision"
                    assert outcome(result) == rounded if result.stats["then_proven"] else outcome(result) >= rounded
                    proven.append(result.stats["then_proven"])
    assert sum(proven) > 0.75 * len(proven)


@pytest.mark.parametrize("then", ["setup-time", "weighted-flow", "makespan", "change"])
def test_times_with_too_many_digits_for_a_proof_still_get_the_second_goal(then):
    rng, names = random.Random(0), "ABCDEF"
    durations = [Fraction(rng.randint(900, 5000), rate) for rate in (997, 991, 983, 977, 971, 967)]
    shop = {"names": list(names), "families": list("xyxyxy"), "setup_times": 1}
    instance = smsp.Instance(durations, [0, 0, 0, Fraction(1, 953), 0, 0], due_dates=[100] * 6, **shop)
    plan = {name: 1 + 10 * place for place, name in enumerate(names[:-1])}
    result = smsp.solve(instance, then=then, start=plan)
    alone = 0 if then == "change" else smsp.solve(instance, objective=then).objective
    assert to_exact_problem(instance, Objective("weighted-tardiness"))[0].is_wide
    assert outcome(result) == (0, pytest.approx(alone))


@pytest.mark.parametrize("method", ["heuristic", "mip", "dp"])
def test_any_method_is_followed_by_the_second_goal_and_claims_no_false_proof(method):
    for then in ("setup-time", "change"):
        for instance, options, best in drawn("weighted-tardiness", then, 3, method):
            result = smsp.solve(instance, method=method, **options)
            assert outcome(result) >= best
            assert outcome(result) == best or not result.stats["then_proven"]
            assert result.stats["then_proven"] or method == "heuristic"


def test_a_long_book_with_no_late_job_is_batched_alike_on_any_number_of_threads():
    rng = random.Random(0)
    durations, families = [rng.randint(10, 90) for _ in range(300)], [rng.choice("abcdefgh") for _ in range(300)]
    due_dates = [rng.randint(6_000, 40_000) for _ in durations]
    book = smsp.Instance(durations, due_dates=due_dates, families=families, setup_times=20)
    without, one, two = (smsp.solve(book, **each) for each in ({"then": "none"}, {"threads": 1}, {"threads": 2}))
    assert (one.schedule, one.status, one.objective) == (two.schedule, "optimal", 0)
    assert one.stats["setup_time"] < without.stats["setup_time"] / 2


def test_a_long_plan_with_a_rush_order_keeps_its_cost_and_most_of_its_starts():
    rng = random.Random(0)
    durations = [rng.randint(10, 90) for _ in range(200)]
    due_dates = [end + 3_000 for end in itertools.accumulate(durations)]
    plan = smsp.solve(smsp.Instance(durations, due_dates=due_dates))
    book = smsp.Instance([*durations, 60], due_dates=[*due_dates, 900])
    without, result = (
        smsp.solve(book, start=plan, now=500, then=then, method="heuristic") for then in (None, "change")
    )
    assert result.objective == without.objective == 0
    assert len(result.changes.moved) < len(without.changes.moved) / 4


def test_ties_go_to_less_setup_time_by_default():
    saved = 0
    for instance, options, best in (case for first in OBJECTIVES for case in drawn(first, "setup-time", 8, "default")):
        result, without = (smsp.solve(instance, **options | {"then": then}) for then in (None, "none"))
        assert (result.objective, result.stats["setup_time"], result.status) == (*best, "optimal")
        assert (without.objective, "then" in result.stats | without.stats) == (best[0], False)
        saved += without.stats["setup_time"] > best[1]
    assert saved
