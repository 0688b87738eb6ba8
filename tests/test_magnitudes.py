"""Large costs and fine clocks, from the public functions down."""

import random

import pytest
from anchors import anchored_optimum
from cases import REPEAT, shop_cases
from enumeration import SUM_OBJECTIVES, optimum
from magnitudes import Magnitude, magnified
from trait_cases import COMBINATIONS, large_cases_with

import smsp

EVERYTHING = {"breaks": True, "whole": True, "precedences": True, "setups": True}


@pytest.mark.parametrize("objective", [*SUM_OBJECTIVES, "makespan", "max-lateness"])
def test_the_two_enumerations_agree(objective):
    for features in ({}, {"breaks": True}, {"whole": True}, EVERYTHING, EVERYTHING | {"pins": True}):
        for case in shop_cases(30 if objective == "earliness-tardiness" else 6, objective, jobs=(1, 4), **features):
            instance, _ = magnified(case.rng, case.instance, objective, Magnitude(clock=5))
            by_steps = optimum(instance, objective, setup_weight=case.setup_weight)
            assert anchored_optimum(instance, objective, case.setup_weight) == by_steps


@pytest.mark.parametrize("part", range(4))
def test_no_result_contradicts_enumeration(part):
    for traits in COMBINATIONS[part::4]:
        for case in large_cases_with(traits):
            best, is_coarse = case.scale.user_cost(case.best), case.problem.horizon < 1000
            results = [smsp.solve(case.instance, **case.options)]
            assert results[0].stats["stop_reason"] in ("proof", "precision"), traits
            if is_coarse:
                assert results[0].status == "optimal", traits
                results.append(smsp.bound(case.instance, **case.options))
            # Whole values are exact, and others are the nearest float.
            shown = best if best.denominator == 1 else float(best)
            for result in results:
                assert result.lower_bound <= shown, traits
                assert not result.schedule or shown <= result.objective, traits
                assert result.status != "optimal" or result.objective == shown, traits


@pytest.mark.parametrize("seed", range(REPEAT * 8))
def test_large_costs_that_nearly_tie_under_setups_and_breaks(seed):
    rng = random.Random(seed)
    for heft in (10**8, 2**50):
        late, early, durations, setups = ([rng.randint(0, 3) for _ in range(6)] for _ in range(4))
        instance = smsp.Instance(
            [duration + 2 for duration in durations],
            weights=[heft + weight for weight in late],
            earliness_weights=[heft + weight for weight in early],
            due_dates=[15] * 6,
            setup_times=setups,
            downtime=[(14, rng.randint(15, 40))],
        )
        result = smsp.solve(instance)
        assert (result.status, result.objective) == ("optimal", optimum(instance, "earliness-tardiness"))


def test_a_cost_with_setups_keeps_more_than_24_bits():
    instance = smsp.Instance(
        [4, 3, 2, 3, 3, 5, 5],
        weights=[10**8 + weight for weight in (1, 3, 3, 0, 2, 3, 1)],
        earliness_weights=[10**8 + weight for weight in (2, 2, 1, 1, 2, 2, 2)],
        due_dates=[18] * 7,
        setup_times=[2, 0, 1, 0, 2, 0, 2],
        downtime=[(17, 46)],
    )
    result = smsp.solve(instance)
    assert (result.status, result.objective) == ("optimal", 13_400_000_159)


def test_a_bound_with_setups_does_not_round_past_a_schedule():
    instance = smsp.Instance(
        [29, 1, 30, 7, 14, 15, 9, 7, 27],
        [0, 1, 31, 31, 34, 5, 0, 23, 27],
        [10**8 + weight for weight in (2, 0, 1, 3, 1, 1, 3, 2, 0)],
        earliness_weights=[10**8 + weight for weight in (1, 3, 1, 0, 3, 0, 0, 2, 2)],
        due_dates=[156, 40, 198, 100, 77, 180, 98, 70, 180],
        setup_times=[0, 1, 2, 0, 2, 1, 1, 2, 1],
        downtime=[(113, 114), (244, 270), (116, 117), (155, 157), (125, 165), (211, 255)],
    )
    result = smsp.solve(instance)
    assert (result.status, result.objective) == ("optimal", 16_900_000_142)


def test_earliness_with_breaks_on_a_fine_clock():
    instance = smsp.Instance(
        [4000 * duration for duration in (15, 11, 39, 37)],
        weights=[6, 1, 7, 1],
        earliness_weights=[4, 8, 8, 4],
        due_dates=[4000 * due for due in (428, 560, 294, 320)],
        may_pause=False,
        downtime=[(4000 * at, 4000 * (at + 94)) for at in (188, 329, 470, 611)],
    )
    result = smsp.solve(instance)
    assert (result.status, result.objective) == ("optimal", 2_744_000)
    assert smsp.check(instance, [slot.job for slot in result.schedule]).objective == 2_744_000
