"""Every route, stopped at its k-th look at the clock or refused its k-th allocation, returns something true.

CI also runs this under AddressSanitizer, which shows any state that a kernel left half updated.
"""

import random
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from cases import REPEAT
from setup_cases import print_shop
from tour_cases import plane_tour, random_tour

import smsp
from smsp._runtime.budget import Budget

NEVER = 10**15
# Far below the usual, so that kernels on small instances also stop midway.
STEPS_BETWEEN_CHECKS = 3000


def drawn(jobs, pmax, spread=0.5, *, due=False, deadlines=False, instants=False, shop=()):
    base, rng = smsp.generate(jobs, pmax, spread, seed=jobs), np.random.default_rng(jobs)
    durations, releases, total = base.processing_times.copy(), base.release_dates, int(base.processing_times.sum())
    durations[:2] *= not instants
    columns = {}
    if due:
        columns["due_dates"] = releases + durations + rng.integers(0, total // 3, jobs)
        columns["earliness_weights"] = rng.integers(1, 10, jobs)
    if deadlines:
        columns["deadlines"] = releases + rng.integers(total // 2, total, jobs)
    if "breaks" in shop:
        columns["downtime"] = [(start, start + pmax) for start in range(3 * pmax, total, 4 * pmax)]
        columns["may_pause"] = rng.random(jobs) < 0.5
    if "precedences" in shop:
        columns["predecessors"] = [[f"J{rng.integers(1, job + 1)}"] if job % 3 == 2 else [] for job in range(jobs)]
    if "setups" in shop:
        columns["families"] = [str(family) for family in rng.integers(0, 4, jobs)]
        columns["setup_times"] = pmax // 2
    if "lags" in shop:
        columns["lag"] = rng.integers(0, 4 * pmax, jobs)
    if "optional" in shop:
        columns["skip_costs"] = base.weights * rng.integers(1, total // 4, jobs)
    return smsp.Instance(durations, releases, base.weights, **columns)


def common_due(jobs, pmax):
    base = smsp.generate(jobs, pmax, 0, seed=jobs)
    due_dates = [int(base.processing_times.sum()) // 3] * jobs
    return smsp.Instance(base.processing_times, None, base.weights, due_dates=due_dates, earliness_weights=[5] * jobs)


def tour(stops):
    """Jobs of no duration at a few places, so that many start together."""
    rng = np.random.default_rng(stops)
    places = rng.choice(rng.integers(0, 12, (stops // 3, 2)), stops)
    legs = np.abs(places[:, None] - places).sum(axis=2)
    setups = {(f"J{a + 1}", f"J{b + 1}"): int(leg) for (a, b), leg in np.ndenumerate(legs) if a != b}
    return smsp.Instance([0] * stops, rng.integers(0, 60, stops), rng.integers(1, 10, stops), setups=setups)


class Route(NamedTuple):
    call: object
    instance: smsp.Instance
    options: dict
    # Routes that never end by themselves are followed this far.
    most_checks: int = NEVER


TARDY = {"objective": "weighted-tardiness"}
TARDY_JOBS = {"objective": "weighted-tardy-jobs"}
REPLAN = {"then": "change", "start": {f"J{job}": 9 * job for job in range(1, 15)}}
LATENESS = {"objective": "max-lateness"}
TOUR = {"objective": "setup-time"}
ROUTES = {
    "labels": Route(smsp.solve, drawn(45, 20), {"method": "dp"}),
    "splitting": Route(smsp.solve, drawn(30, 15, instants=True), {"method": "dp"}),
    "tardiness": Route(smsp.solve, drawn(35, 20, due=True), TARDY),
    "earliness": Route(smsp.solve, drawn(25, 20, due=True), {}),
    "common due date": Route(smsp.solve, common_due(20, 40_000), {}, 3000),
    "deadlines": Route(smsp.solve, drawn(30, 20, deadlines=True), {}),
    "tardy jobs": Route(smsp.solve, drawn(30, 20, due=True), TARDY_JOBS),
    "static": Route(smsp.solve, drawn(30, 20, 0, due=True), TARDY),
    "table": Route(smsp.solve, drawn(12, 8), {"objective": lambda job, end: (end * (job + 3)) % 17 + end}, 3000),
    "few jobs": Route(smsp.solve, drawn(30, 5000, due=True), TARDY, 3000),
    "fine clock": Route(smsp.solve, drawn(70, 30_000), {}, 4000),
    "fine earliness": Route(smsp.solve, drawn(25, 300_000, due=True), {}, 3000),
    "fine shifts": Route(smsp.solve, drawn(25, 300_000, due=True, shop=("breaks",)), TARDY, 3000),
    "early shifts": Route(smsp.solve, drawn(20, 300_000, due=True, shop=("breaks",)), {}, 600),
    "parts": Route(smsp.solve, drawn(150, 30, 1.5), {}),
    "lateness": Route(smsp.solve, drawn(60, 50, 0.9, due=True), LATENESS),
    "shifts": Route(smsp.solve, drawn(20, 12, due=True, shop=("breaks", "precedences")), TARDY),
    "setups": Route(smsp.solve, drawn(14, 10, due=True, shop=("setups",)), TARDY, 3000),
    "precedences": Route(smsp.solve, drawn(24, 8, due=True, shop=("setups", "precedences")), TARDY, 1500),
    "memories and branches": Route(smsp.solve, print_shop(26, 0), {**TARDY, "setup_weight": 5}, 200_000),
    "optional": Route(smsp.solve, drawn(35, 20, due=True, shop=("optional",)), TARDY, 1500),
    "lags": Route(smsp.solve, drawn(24, 10, due=True, shop=("precedences", "lags")), TARDY, 1500),
    "early lags": Route(smsp.solve, drawn(18, 10, due=True, shop=("precedences", "lags")), {}, 1500),
    "optional book": Route(
        smsp.solve,
        drawn(150, 30, due=True, shop=("breaks", "setups", "precedences", "lags", "optional")),
        TARDY,
        20_000,
    ),
    "coarse clocks": Route(smsp.solve, drawn(40, 30_000, due=True, shop=("setups",)), TARDY, 3000),
    "lateness with setups": Route(smsp.solve, drawn(20, 20, due=True, shop=("setups",)), LATENESS, 1500),
    "then setups": Route(
        smsp.solve, drawn(14, 10, due=True, shop=("setups",)), TARDY_JOBS | {"then": "setup-time"}, 1500
    ),
    "then flow": Route(
        smsp.solve, drawn(16, 10, due=True, shop=("breaks",)), TARDY_JOBS | {"then": "weighted-flow"}, 1500
    ),
    "then makespan": Route(smsp.solve, drawn(14, 10, due=True), {"then": "makespan"}, 1500),
    "then change": Route(smsp.solve, drawn(16, 10, due=True, shop=("breaks",)), TARDY_JOBS | REPLAN, 1500),
    "branch and cut": Route(smsp.solve, plane_tour(45), TOUR),
    "ordered tour": Route(smsp.solve, plane_tour(24, predecessors=[[f"J{j}"] * (j % 4 == 3) for j in range(24)]), TOUR),
    "tour with windows": Route(smsp.solve, random_tour(random.Random(1), 30, windows=True), TOUR, 3000),
    "tour for lateness": Route(smsp.solve, random_tour(random.Random(2), 24, dates=True), LATENESS, 3000),
    "latency": Route(smsp.solve, plane_tour(30), {}),
    "ties": Route(smsp.solve, tour(24), {}, 1500),
    "long": Route(smsp.solve, drawn(2100, 1000), {}, 1500),
    "long with due dates": Route(smsp.solve, drawn(2100, 1000, due=True), TARDY, 1500),
    "bound": Route(smsp.bound, drawn(50, 40), {"iterations": 30}),
    "bound with due dates": Route(smsp.bound, drawn(50, 40, due=True), {"iterations": 30}),
    "capacity": Route(smsp.bound, drawn(50, 40, due=True), {"relaxation": "capacity", "iterations": 30}),
    "cuts": Route(smsp.bound, drawn(25, 15), {"cuts": True, "iterations": 60}),
    "heuristic": Route(smsp.solve, drawn(60, 40, due=True), {"method": "heuristic"}),
}


def run_until(route, checks, claims):
    """The result, and how many checks and claims it took."""
    budget = Budget(threads=2)
    budget.fail_after(checks, claims, STEPS_BETWEEN_CHECKS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("smsp._solve.budget_for", lambda *_: budget)
        result = route.call(route.instance, **route.options)
    return result, checks - budget.checks_left, claims - budget.claims_left


@cache
def undisturbed(name):
    return run_until(ROUTES[name], ROUTES[name].most_checks, NEVER)


def moments(name, count):
    """Spread evenly, and also evenly on a logarithmic scale, as the first stages are the shortest."""
    rng = random.Random(name)
    draws = [rng.random() for _ in range(6 * REPEAT)]
    return sorted({max(round(value), 1) for draw in draws for value in (count * draw, max(count, 1) ** draw)})


def assert_agrees(result, whole):
    assert result.status in ("optimal", "feasible", "unknown")
    assert result.lower_bound is None or result.lower_bound <= whole.objective
    assert result.objective is None or result.objective >= whole.lower_bound


@pytest.mark.parametrize("name", ROUTES)
def test_a_stop_at_any_check(name):
    whole, checks, _ = undisturbed(name)
    reasons = set()
    for check in moments(name, checks):
        result = run_until(ROUTES[name], check, NEVER)[0]
        assert_agrees(result, whole)
        reasons.add(result.stats["stop_reason"])
    assert "time-limit" in reasons or not checks


@pytest.mark.parametrize("name", ROUTES)
def test_a_refusal_of_any_allocation(name):
    whole, _, claims = undisturbed(name)
    for claim in moments(name, claims):
        result, _, reached = run_until(ROUTES[name], ROUTES[name].most_checks, claim)
        assert_agrees(result, whole)
        assert reached >= min(claim, claims)
