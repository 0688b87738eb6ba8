"""The timing of one order, against enumeration and under limits."""

import numpy as np
import pytest
from anchors import anchored_optimum
from cases import problem_of, shop_cases
from magnitudes import Magnitude, magnified

import smsp
from smsp._model.objective import choose_objective
from smsp._problem.scaling import _scaled
from smsp._problem.timing import best_starts
from smsp._runtime.budget import Budget

OBJECTIVE = "earliness-tardiness"
SHOPS = [{"breaks": True}, {"whole": True}, {"whole": True, "setups": True, "pins": True}]


def shuffled(shop, magnitude):
    for case in shop_cases(40, OBJECTIVE, jobs=(2, 8), **shop):
        if case.instance.weights.max() < 100:
            instance, _ = magnified(case.rng, case.instance, OBJECTIVE, magnitude)
            order = sorted(range(len(instance)), key=lambda job: case.instance.release_dates[job] + case.rng.random())
            yield instance, order


@pytest.mark.parametrize("shop", SHOPS, ids=str)
@pytest.mark.parametrize("magnitude", [Magnitude(), Magnitude(10**6), Magnitude(2**40, 2**4)], ids=str)
def test_check_gives_a_bare_order_its_best_times(shop, magnitude):
    for instance, order in shuffled(shop, magnitude):
        verdict = smsp.check(instance, [instance.names[job] for job in order], objective=OBJECTIVE)
        assert (verdict.objective if verdict.feasible else None) == anchored_optimum(instance, OBJECTIVE, order=order)


@pytest.mark.parametrize("shop", SHOPS, ids=str)
def test_an_order_is_timed_exactly_beyond_64_bits(shop):
    dearest = 0
    for instance, order in shuffled(shop, Magnitude(10**9, 10**12)):
        if (best := anchored_optimum(instance, OBJECTIVE, order=order)) is not None:
            problem, scale = _scaled(instance, choose_objective(instance, OBJECTIVE), object, narrow=False)
            starts = best_starts(problem, np.array(order))
            assert problem.is_feasible(starts, np.array(order))
            assert scale.user_cost(problem.value(starts, np.array(order))) == best
            dearest = max(dearest, best)
    assert dearest > 2**64


def crowded(jobs):
    """Each job could go anywhere among many breaks, so that the exact timing takes long."""
    rng = np.random.default_rng(0)
    durations, weights, early = rng.integers(1, 10, (3, jobs))
    due_dates = np.where(np.arange(jobs) % 2, 0, 10**7)
    downtime = [(at, at + 500) for at in range(1000, 10**6, 1500)]
    columns = {"due_dates": due_dates, "earliness_weights": early, "downtime": downtime}
    return smsp.Instance(durations * 31, weights=weights, **columns)


def test_a_limit_gives_up_the_exact_timing_but_not_a_feasible_one(monkeypatch):
    problem, order, steps = problem_of(crowded(400)), np.arange(400), []
    costs = type(problem).costs
    monkeypatch.setattr(type(problem), "costs", lambda *given: steps.append(0) or costs(*given))
    exact, all_steps = best_starts(problem, order, Budget()), len(steps)
    hasty = best_starts(problem, order, Budget(time_limit=0))
    assert len(steps) - all_steps < all_steps / 2
    assert problem.is_feasible(hasty)
    assert problem.value(exact) <= problem.value(hasty)


def test_a_limit_does_not_lose_the_times_of_the_start_schedule(monkeypatch):
    instance = smsp.Instance([7, 7], weights=[1, 5], earliness_weights=[9, 8], due_dates=[26, 20], downtime=[(15, 30)])
    best = smsp.check(instance, list(instance.names))
    monkeypatch.setattr("smsp._problem.timing._PIECES_OF_GRACE", 0)
    monkeypatch.setattr("smsp._strategy.routes.solve", lambda *_: "time-limit")
    assert smsp.solve(instance, start=list(instance.names), time_limit=0).objective > best.objective
    assert smsp.solve(instance, start=best, time_limit=0).objective == best.objective
