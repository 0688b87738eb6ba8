"""Full-precision floats: the schedule is exact for the given values, and the bound holds for them."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from cases import REPEAT, shop_cases
from enumeration import SUM_OBJECTIVES, optimum

import smsp
from smsp._model.numbers import plain
from smsp._model.objective import choose_objective
from smsp._problem.scaling import to_exact_problem

OBJECTIVES = (*SUM_OBJECTIVES, "makespan", "max-lateness")


def exact(value):
    return Fraction(repr(value))


def test_floats_keep_their_digits_whatever_their_sizes():
    rng = random.Random(1)
    values = [rng.random() * 10 ** rng.randint(-12, 9) for _ in range(500)]
    assert smsp.Instance(values).processing_times == pytest.approx(values, rel=1e-14, abs=0)
    assert np.mean(smsp.Instance(values).processing_times == values) > 0.95


@pytest.mark.parametrize("objective", ["weighted-completion", "weighted-tardiness", "weighted-tardy-jobs"])
def test_the_exact_optimum_is_found_and_never_below_the_bound(objective):
    for seed in range(6 * REPEAT):
        rng = random.Random(seed)
        p, r, w, d = ([rng.uniform(0, size) for _ in range(4)] for size in (300, 200, 7, 600))
        instance = smsp.Instance(p, r, w, due_dates=d)

        def cost(order, p=p, r=r, w=w, d=d):
            now = total = 0
            for job in order:
                now = max(now, exact(r[job])) + exact(p[job])
                late = max(now - exact(d[job]), 0)
                total += exact(w[job]) * {"weighted-completion": now, "weighted-tardiness": late}.get(
                    objective, late > 0
                )
            return total

        result, best = smsp.solve(instance, objective=objective), min(map(cost, itertools.permutations(range(4))))
        assert result.lower_bound <= result.objective == pytest.approx(float(best), rel=1e-14)
        assert result.gap < 1e-6
        assert (result.status, result.stats["stop_reason"]) == (
            ("feasible", "precision") if result.gap else ("optimal", "proof")
        )


def stretched(instance, factor):
    """The same instance with every time multiplied, and a release moved by a hair so that no factor divides out."""

    def times(column):
        return None if column is None else [None if np.isnan(time) else int(time) * factor for time in column]

    columns = ("processing_times", "release_dates", "due_dates", "deadlines", "fixed_starts", "setup_times")
    kept = ("weights", "earliness_weights", "predecessors", "may_pause", "families", "set_up_for")
    given = {name: times(getattr(instance, name)) for name in columns} | {
        name: getattr(instance, name) for name in kept
    }
    free = instance.available_from
    given["available_from"] = None if free is None else free * factor
    given["processing_times"][instance.processing_times.argmax()] -= Fraction(1, 10**30)
    setups = instance.setups and {pair: time * factor for pair, time in instance.setups.items()}
    return smsp.Instance(**given, setups=setups, downtime=[times(period) for period in instance.downtime])


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("setups", [False, True])
def test_rounding_gives_a_valid_bound_under_every_constraint(objective, setups):
    factor = Fraction("1.2345678901234567")
    for case in shop_cases(4, objective, jobs=(2, 4), whole=True, precedences=True, pins=True, setups=setups):
        if case.best is None or not case.instance.processing_times.any():
            continue
        instance = stretched(case.instance, factor)
        assert to_exact_problem(instance, choose_objective(instance, objective))[0].is_wide
        result = smsp.solve(instance, objective=objective)
        best = optimum(case.instance, objective) * (1 if objective == "weighted-tardy-jobs" else factor)
        assert result.status != "infeasible"
        assert result.lower_bound <= best + 1e-12
        if result.schedule and objective != "earliness-tardiness":
            assert result.lower_bound <= result.objective


def test_an_order_that_fits_only_when_rounded_is_not_returned():
    hair = Fraction(1, 10**25)
    result = smsp.solve(smsp.Instance([1 + hair, 2], weights=[9, 1], deadlines=[None, 3]))
    assert [slot.job for slot in result.schedule] == ["J2", "J1"]
    assert result.status == "feasible"


def test_a_huge_fractional_bound_is_not_shown_above_a_whole_cost():
    cost = 2**56 + 14
    assert plain(cost - Fraction(1, 2)) <= plain(cost)


def test_no_tardiness_is_proven_for_any_digits():
    instance = smsp.Instance([2.179534742297748, 254.29791659934662], due_dates=[373.3571448778317, 674.2864376259145])
    result = smsp.solve(instance)
    assert (result.status, result.objective) == ("optimal", 0)
