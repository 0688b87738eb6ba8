"""Sousa and Wolsey's inequalities, their kernels and relax-and-cut, against enumeration."""

import itertools
import random

import numpy as np
import pytest
from cases import cases, problem_of
from start_enumeration import least_cost
from trait_cases import COMBINATIONS, cases_with

import smsp
from smsp._cuts.graph import CutGraph, summable
from smsp._cuts.inequalities import Cuts
from smsp._cuts.network import network_over
from smsp._cuts.passes import Passes
from smsp._cuts.probing import probing_rounds
from smsp._cuts.relax_and_cut import relax_and_cut
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.survivors import allowed_starts
from smsp._problem.traits import Trait
from smsp._runtime.budget import Budget, Stop


def schedules(problem):
    """Every feasible schedule, with any idle time."""
    found = [()]
    for job, duration in enumerate(problem.duration.tolist()):
        found = [
            (*starts, start)
            for starts in found
            for start in problem.window(job).tolist()
            if all(start + duration <= s or s + p <= start for s, p in zip(starts, problem.duration, strict=False))
        ]
    return np.array(found)


def every_cut(problem):
    spans = [(t, t + more) for t in range(problem.horizon) for more in range(1, problem.duration.max())]
    rows = [(job, *span) for span in spans for job in np.flatnonzero(problem.duration)]
    return Cuts(*np.array(rows, dtype=np.int64).reshape(-1, 3).T.copy())


def matrix(cuts, problem, network):
    end = network.start + problem.duration[network.job]
    rows = [cuts.holds(cut, network.job, network.start, end) for cut in range(cuts.size)]
    return np.array(rows, dtype=float).reshape(cuts.size, len(end))


def tiny_problems(count):
    rng = random.Random(0)
    for _ in range(count):
        jobs = rng.randint(2, 4)
        durations = [rng.randint(2, 5), *(rng.randint(0, 4) for _ in range(jobs - 1))]
        yield problem_of(smsp.Instance(durations, [rng.randint(0, 4) for _ in durations]))


def test_every_cut_holds_for_every_schedule():
    for problem in tiny_problems(25):
        starts, cuts, jobs = schedules(problem), every_cut(problem), np.arange(len(problem))
        for cut in range(cuts.size):
            assert cuts.holds(cut, jobs, starts, starts + problem.duration).sum(axis=1).max() <= 1


def test_prices_and_loads_follow_the_cuts_as_defined():
    rng = np.random.default_rng(0)
    for problem in tiny_problems(25):
        allowed = [np.unique(rng.choice(problem.window(job), 5)) for job in range(len(problem))]
        network, cuts, jobs = CutGraph(problem, Budget(), allowed).network, every_cut(problem), len(problem)
        passes, rows = Passes(network, problem.duration, Budget()), matrix(cuts, problem, network)
        values, multipliers = rng.random(len(network.job)), summable(rng.random(jobs + cuts.size))
        lengths = values + multipliers[network.job] + multipliers[jobs:] @ rows
        assert passes.lengths(values, multipliers, cuts) == pytest.approx([*lengths, 0])
        assert passes.loads(np.arange(len(values)), values, cuts)[jobs:] == pytest.approx(rows @ values)


def test_separation_finds_the_most_violated_cut():
    rng, violated = np.random.default_rng(1), 0
    for problem in tiny_problems(40):
        graph = CutGraph(problem, Budget())
        for share in (1, 0.5, 0.3):
            graph.shortest_path(rng.uniform(-30, 0, len(problem)))
            graph.blend(share)
        loads = matrix(every_cut(problem), problem, graph.network) @ graph.mean
        found = matrix(graph.violated_cuts(100), problem, graph.network) @ graph.mean
        assert (found > 1).all()
        assert found.max(initial=1) == pytest.approx(loads.max(initial=1))
        violated += len(found) > 0
    assert violated > 10


def test_sums_of_prices_are_exact():
    prices = summable(np.random.default_rng(0).lognormal(0, 8, 500) - 1)
    assert prices.min() == 0
    assert {sum(order, 0.0) for order in itertools.islice(itertools.permutations(prices.tolist()[::-1]), 50)} == {
        sum(prices.tolist())
    }


def assert_keeps_an_optimum(case, iterations):
    run, graph = case.poor_run(), CutGraph(case.problem, Budget())
    list(relax_and_cut(Dual(run, case.any_multipliers()), graph, iterations, fixes=True))
    assert run.lower <= case.best <= run.upper
    if run.upper > case.best:
        assert least_cost(case.problem, allowed_starts(graph.survivors())) == case.best


def test_bounds_and_fixing_hold_with_every_trait():
    for traits in [traits for traits in COMBINATIONS if Trait.BOTTLENECK not in traits][::3]:
        assert_keeps_an_optimum(cases_with(traits)[0], 50)


def test_bounds_and_fixing_hold_as_the_loop_converges():
    for case in cases(12, jobs=(4, 5)):
        assert_keeps_an_optimum(case, 200)


def test_cuts_pass_the_lp_bound_and_fix_more():
    instance = smsp.generate(20, 10, seed=2)
    plain, cut = smsp.bound(instance, lp=True), smsp.bound(instance, cuts=True)
    assert plain.stats["lp_bound"] + 1 < cut.lower_bound <= smsp.solve(instance).objective
    assert cut.stats["fixed"] > plain.stats["fixed"]
    assert cut.stats["cuts"] > 0


@pytest.mark.parametrize("setups", [{}, {"families": ["a", "b", "a"], "setups": {("a", "b"): 2, ("b", "a"): 1}}])
def test_a_limit_strikes_while_a_network_is_built(setups):
    budget = Budget()
    budget.fail_after(checks=2)
    with pytest.raises(Stop):
        CutGraph(problem_of(smsp.Instance([2, 3, 4], [0, 1, 2], [1, 2, 3], **setups)), budget)


def test_probing_keeps_an_optimum():
    gains = 0
    for case in [*cases(25, jobs=(4, 5)), *cases(10, "earliness-tardiness", deadlines=True, jobs=(4, 5))]:
        run = case.run_below(0)
        network = network_over(case.problem, None)
        for left in probing_rounds(Dual(run, case.any_multipliers()), network):
            assert run.upper == case.best or least_cost(case.problem, left.allowed(len(case.problem))) == case.best
            gains += run.lower > 0 and len(left.job) < len(network.job)
        assert run.lower <= case.best <= run.upper
    assert gains
