import numpy as np
import pytest
from cases import KINDS, cases, problem_of

import smsp
from smsp._bounds.preemptive import PreemptiveSchedule
from smsp._core import TimeGraph
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.steps import Avella, Classic, Subgradient, Volume
from smsp._lagrangian.survivors import allowed_starts
from smsp._lagrangian.warm import warm_multipliers
from smsp._runtime.budget import Budget

ONES, ZEROS, G = np.ones(2), np.zeros(2), np.array([1.0, -1.0])


def test_the_direction_is_deflected_as_printed():
    rule, second, third = Subgradient(ONES), np.array([2.0, 0.0]), np.array([0.0, 1.0])
    assert rule.step(ZEROS, G, 0, 10) == pytest.approx(2 * 10 / 2 * G)
    d2 = (second + 0.3 * G) / 1.4
    assert rule.step(ZEROS, second, 1, 10) == pytest.approx(2 * 9 / (d2 @ d2) * d2)
    d3 = (third + 0.3 * d2 + 0.1 * G) / 1.4
    assert rule.step(ONES, third, 2, 10) == pytest.approx(ONES + 2 * 8 / (d3 @ d3) * d3)


def test_a_classic_step_is_no_longer_after_a_poor_bound():
    rule, second = Classic(ONES), np.array([2.0, 0.0])
    assert rule.step(ZEROS, G, 4, 10) == pytest.approx(2 * 6 / 2 * G)
    assert rule.step(ZEROS, second, -1000, 10) == pytest.approx(2 * 6 / 4 * (second + 0.3 * G) / 1.4)


@pytest.mark.parametrize(("kind", "returns"), [(Classic, False), (Subgradient, True)])
def test_alpha_halves_after_50_failures_and_the_default_returns_to_the_best(kind, returns):
    rule, far = kind(ONES), np.full(2, 1e6)
    rule.step(ZEROS, G, 5, 10)
    for _ in range(49):
        rule.step(far, G, 4, 10)
    assert rule.alpha == 2
    after = rule.step(far, G, 4, 10)
    assert rule.alpha == 1
    assert (np.abs(after).max() < 10) == returns


def test_avella_divides_alpha_every_iteration():
    rule = Avella(ONES)
    for bound in range(3):
        rule.step(ZEROS, G, bound, 10)
    assert rule.alpha == pytest.approx(2 / 1.01**3)


@pytest.mark.parametrize("rule", [Subgradient, Avella, Volume, Bundle])
def test_a_zero_direction_does_not_divide(rule):
    assert rule(ONES).step(ONES, ZEROS, 0, 10).tolist() == [1, 1]


def test_warm_multipliers_are_at_least_as_good_as_the_preemptive_bound():
    for case in cases(100, zero_durations=False):
        multipliers = warm_multipliers(case.problem, None)
        bound = TimeGraph(case.problem, Budget()).shortest_path(multipliers) - multipliers.sum()
        assert bound >= PreemptiveSchedule(case.problem).bound - 1e-6


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_bound_brackets_the_optimum(objective, deadlines):
    for case in cases(12, objective, deadlines):
        dual = case.rng.choice(["subgradient", "avella", "volume", "bundle"])
        result = smsp.bound(case.instance, objective=case.objective, dual=dual, iterations=100)
        assert result.lower_bound <= case.scale.user_cost(case.best) <= result.objective


def test_the_classic_preset_brackets_the_optimum():
    for case in cases(30):
        result = smsp.bound(case.instance, preset="classic", iterations=200)
        assert result.lower_bound <= case.scale.user_cost(case.best) <= result.objective


def test_the_classic_preset_comes_near_the_published_gaps():
    instances = [smsp.generate(jobs, pmax) for jobs in (20, 30, 40) for pmax in (10, 20, 30)]
    gaps = [smsp.bound(instance, objective="weighted-start", preset="classic").gap for instance in instances]
    assert max(gaps) < 0.02
    assert np.mean(gaps) < 0.01


@pytest.mark.parametrize("dual", ["subgradient", "avella", "volume", "bundle"])
def test_each_rule_comes_close_to_the_lp_bound(dual):
    instance = smsp.generate(20, 10, seed=4)
    result = smsp.bound(instance, dual=dual, no_fixing=True, lp=dual == "volume")
    assert (result.stats["iterations"], result.stats["fixed"]) == (900, 0)
    assert result.lower_bound > PreemptiveSchedule(problem_of(instance)).bound
    assert result.gap < 0.02
    if dual == "volume":
        assert result.stats["lp_bound"] - 3 < result.lower_bound < result.stats["lp_bound"] + 1


def test_the_ends_of_the_allowed_starts_span_them_and_the_start_that_is_kept():
    alive = np.array([[0, 1, 1, 1, 0], [0, 0, 1, 0, 0], [0, 0, 0, 0, 0]], dtype=bool)
    assert [ends.tolist() for ends in allowed_starts(alive, ends_only=True)] == [[1, 3], [2, 2], []]
    kept = allowed_starts(alive, np.array([4, 2, 0]), ends_only=True)
    assert [(ends[0], ends[-1]) for ends in kept] == [(1, 4), (2, 2), (0, 0)]
