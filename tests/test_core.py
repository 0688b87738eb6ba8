import itertools
import math

import numpy as np
import pytest
from cases import KINDS, cases, problem_of

import smsp
from smsp._core import TimeGraph
from smsp._lagrangian.warm import warm_multipliers
from smsp._runtime.budget import Budget, Stop


def arcs_of(problem, multipliers, alive):
    return [
        (job, start, start + problem.duration[job], int(problem.costs(job, np.array(start))) + multipliers[job])
        for job, start in np.argwhere(alive).tolist()
    ]


def slow_paths(problem, arcs):
    """H(t) with the jobs of no duration at t, B(t) with them, and what they add."""
    horizon = problem.horizon
    instant = np.zeros(horizon + 1)
    ending, starting = [[] for _ in instant], [[] for _ in instant]
    for _, start, end, length in arcs:
        if start == end:
            instant[start] += min(length, 0)
        else:
            ending[end].append((start, length))
            starting[start].append((end, length))
    forward, backward = instant.copy(), instant.copy()
    for t in range(1, horizon + 1):
        forward[t] += min([forward[t - 1], *(forward[start] + length for start, length in ending[t])])
    for t in range(horizon - 1, -1, -1):
        backward[t] += min([backward[t + 1], *(backward[end] + length for end, length in starting[t])])
    return forward, backward, instant


def assert_matches_slow_version(problem, rounds):
    graph = TimeGraph(problem, Budget())
    assert graph.survivors().sum() == graph.size == problem.variables
    for multipliers, slack in rounds:
        arcs = arcs_of(problem, multipliers, graph.survivors())
        forward, backward, instant = slow_paths(problem, arcs)
        assert graph.shortest_path(multipliers) == forward[-1]
        if graph.counts.max() <= 1:
            on_path = np.flatnonzero(graph.counts)
            assert (problem.costs(on_path, graph.starts[on_path]) + multipliers[on_path]).sum() == forward[-1]
        graph.fix(forward[-1] + slack)
        ours_forward, ours_backward = graph.paths()
        assert ours_forward.tolist() == forward[: len(ours_forward)].tolist()
        assert ours_backward.tolist() == backward[: len(ours_backward)].tolist()
        kept = {
            (job, start)
            for job, start, end, length in arcs
            if forward[start] + (length if start < end else max(length, 0) - instant[end]) + backward[end]
            <= forward[-1] + slack
        }
        assert set(map(tuple, np.argwhere(graph.survivors()).tolist())) == kept
        if not graph.size:
            assert len({job for job, _ in kept}) < len(problem)
            return
        assert graph.size == len(kept)


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_kernels_equal_the_obvious_recursion(objective, deadlines):
    for case in cases(25, objective, deadlines):
        rounds = [(np.round(case.any_multipliers()), case.rng.choice([20, 200])) for _ in range(3)]
        assert_matches_slow_version(case.problem, rounds)


@pytest.mark.parametrize("pmax", [7, 40, 150])
def test_kernels_equal_the_obvious_recursion_over_many_words_and_blocks(pmax):
    problem = problem_of(smsp.generate(14, pmax, seed=pmax))
    rng = np.random.default_rng(pmax)
    typical = problem.late_rate * problem.horizon // 3
    rounds = [(np.round(-typical * rng.uniform(0.8, 1.2, 14)), typical.max() * share) for share in (4, 2, 1)]
    assert_matches_slow_version(problem, rounds)


@pytest.mark.parametrize("seed", range(6))
def test_kernels_equal_the_obvious_recursion_with_shared_durations_and_good_multipliers(seed):
    rng = np.random.default_rng(seed)
    durations = rng.choice([1, 3, 9, 63, 64, 130], 24)
    problem = problem_of(smsp.Instance(durations, rng.integers(0, 300, 24), rng.integers(1, 9, 24)))
    multipliers = warm_multipliers(problem, problem.earliest_starts(problem.by_rank))
    rounds = [(np.round(multipliers * rng.uniform(0.98, 1.02, 24)), slack) for slack in (8000, 3000, 1000)]
    assert_matches_slow_version(problem, rounds)


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_any_multipliers_give_a_bound(objective, deadlines):
    for case in cases(40, objective, deadlines):
        graph = TimeGraph(case.problem, Budget())
        for _ in range(4):
            multipliers = case.any_multipliers()
            assert graph.shortest_path(multipliers) - multipliers.sum() <= case.best + 1e-9


def test_fixing_keeps_every_optimal_order():
    for case in cases(60, jobs=(1, 5)):
        problem, graph = case.problem, TimeGraph(case.problem, Budget())
        for _ in range(5):
            multipliers = case.any_multipliers()
            graph.shortest_path(multipliers)
            graph.fix(float(case.best) + multipliers.sum() + 1e-9)
        schedules = [problem.earliest_starts(np.array(order)) for order in itertools.permutations(range(len(problem)))]
        optimal = [starts for starts in schedules if problem.value(starts) == case.best]
        assert optimal
        assert all(graph.survivors()[np.arange(len(problem)), starts].all() for starts in optimal)


def test_an_emptied_graph_has_no_path():
    graph = TimeGraph(problem_of(smsp.generate(5, 5)), Budget())
    graph.fix(graph.shortest_path(np.zeros(5)) - 1)
    assert (graph.size, graph.shortest_path(np.zeros(5))) == (0, math.inf)


def test_memory_is_booked_before_it_is_taken_and_given_back():
    problem = problem_of(smsp.generate(20, 20))
    with pytest.raises(MemoryError):
        TimeGraph(problem, Budget(memory_limit=1000))
    budget = Budget()
    graph = TimeGraph(problem, budget)
    assert budget.memory_used == TimeGraph.bytes_needed(problem)
    del graph
    assert budget.memory_used == 0


def test_a_huge_earliness_weight_does_not_swamp_the_multiplier_of_a_job_on_time():
    for due in range(60, 70):
        instance = smsp.Instance([1, 1], weights=[99, 99], due_dates=[due, 1], earliness_weights=[2**53 + 1, 1])
        assert TimeGraph(problem_of(instance), Budget()).shortest_path(np.array([-21.0, -0.25])) == -21.25


def test_a_limit_stops_the_listing_of_survivors_on_a_fine_clock_but_not_their_coarse_map():
    budget = Budget()
    graph = TimeGraph(problem_of(smsp.Instance([100_003, 200_000], [0, 7], [1, 3])), budget)
    budget.interrupt()
    assert graph.survivors(1000).any(axis=1).all()
    with pytest.raises(Stop):
        graph.survivors()
