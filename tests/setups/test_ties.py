"""Jobs of no duration that can start together, in an order on which the setups depend."""

import itertools
import random

import numpy as np
import pytest
from cases import REPEAT
from enumeration import optimum

import smsp
from smsp._problem.ties import Slots

# Only C, B, A runs with no setup, so all three start at 0.
CHAIN = smsp.Instance(
    [0, 0, 0, 2],
    names=list("ABCD"),
    setups={(a, b): 0 if f"{a}{b}" in ("CB", "BA", "AD") else 5 for a, b in itertools.permutations("ABCD", 2)},
)


def tour(rng, stops):
    """A tour with time windows, on which several stops share a place."""
    names, places = [f"J{stop + 1}" for stop in range(stops)], [rng.randint(0, 3) for _ in range(stops)]
    legs = itertools.permutations(range(stops), 2)
    setups = {(names[a], names[b]): 2 * abs(places[a] - places[b]) + (rng.random() < 0.2) for a, b in legs}
    releases, weights = ([rng.randint(0, 6) for _ in names] for _ in range(2))
    deadlines = [release + rng.randint(2, 14) for release in releases]
    return smsp.Instance([0] * stops, releases, weights, deadlines=deadlines, setups=setups)


@pytest.mark.parametrize(("method", "count"), [("auto", 60), ("dp", 30), ("mip", 4)])
@pytest.mark.parametrize(("objective", "weight"), [("weighted-start", 0), ("weighted-completion", 3), ("makespan", 0)])
def test_tours_agree_with_enumeration(method, count, objective, weight):
    for seed in range(count * REPEAT):
        instance, options = tour(random.Random(seed), 6), {"objective": objective, "setup_weight": weight}
        best = optimum(instance, objective, setup_weight=weight)
        result = smsp.solve(instance, **options, **{"method": method} if objective != "makespan" else {})
        assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
        assert best is None or smsp.check(instance, result, **options).objective == best


@pytest.mark.parametrize("options", [{}, {"cuts": True}, {"relaxation": "capacity"}], ids=str)
def test_bounds_hold(options):
    for seed in range(20 * REPEAT):
        instance = tour(random.Random(seed), 6)
        if (best := optimum(instance, setup_weight=2)) is not None:
            assert smsp.bound(instance, setup_weight=2, iterations=60, **options).lower_bound <= best


def test_the_schedule_lists_the_order():
    result = smsp.solve(CHAIN)
    assert [slot[:2] for slot in result.schedule] == [("C", 0), ("B", 0), ("A", 0), ("D", 0)]


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_saved_schedule_keeps_the_order(tmp_path, suffix):
    smsp.write(smsp.solve(CHAIN), path := tmp_path / f"plan.{suffix}")
    verdict = smsp.check(CHAIN, path)
    assert (verdict.feasible, [slot.job for slot in verdict.schedule]) == (True, list("CBAD"))
    assert smsp.solve(CHAIN, start=path).stats["start_objective"] == 0


def test_bare_times_are_feasible_if_any_order_fits_them():
    verdict = smsp.check(CHAIN, dict.fromkeys("ABCD", 0))
    assert (verdict.feasible, [slot.job for slot in verdict.schedule]) == (True, list("CBAD"))
    assert "setup of 5" in smsp.check(CHAIN, {"A": 0, "B": 1, "C": 0, "D": 9}).violations[0]


def test_a_bare_order_is_taken_as_it_is():
    assert [slot.start for slot in smsp.check(CHAIN, list("ABCD")).schedule] == [0, 5, 10, 15]


def test_a_predecessor_comes_first_among_jobs_that_start_together():
    instance = smsp.Instance([0, 0], predecessors=[["J2"], []], setups={("J2", "J1"): 4, ("J1", "J2"): 0})
    assert smsp.solve(instance).objective == 4
    assert not smsp.check(instance, {"J1": 0, "J2": 0}).feasible


def test_jobs_that_can_follow_each_other_at_one_time_fit_rising_slots():
    rng = np.random.default_rng(0)
    for _ in range(40):
        is_free = rng.random((5, 5)) < rng.choice([0.15, 0.4])
        slots = Slots.of(np.ones(5, dtype=bool), np.arange(5), np.arange(5), is_free)
        for jobs in itertools.chain.from_iterable(itertools.permutations(range(5), count) for count in range(2, 6)):
            if all(is_free[pair] for pair in itertools.pairwise(jobs)):
                slot = -1
                for job in jobs:
                    slot = max(slot + 1, slots.first[job])
                    assert slot < slots.first[job] + slots.depth[job] <= slots.per_time
