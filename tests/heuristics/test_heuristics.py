import itertools

import numpy as np
import pytest
from cases import KINDS, cases, problem_of

import smsp
from smsp._engine.run import Run
from smsp._heuristics.construct import greedy_order, offer_classic, order_around
from smsp._heuristics.dispatch import dispatch, preempt
from smsp._heuristics.improver import Improver
from smsp._heuristics.search import LocalSearch
from smsp._problem.timing import best_starts
from smsp._runtime.budget import Budget


def cost(problem, order):
    return problem.value(problem.earliest_starts(np.array(order)))


def later_moves(order):
    for source, target in itertools.combinations(range(len(order)), 2):
        yield [*order[:source], *order[source + 1 : target + 1], order[source], *order[target + 1 :]]


def best_moves(problem, order):
    """At each place in turn."""
    for at in range(len(order) - 1):
        moves = []
        for later in range(at + 1, len(order)):
            job, between, other = order[at], order[at + 1 : later], order[later]
            for middle in ([*between, other, job], [other, *between, job], [other, job, *between]):
                moves.append([*order[:at], *middle, *order[later + 1 :]])
        yield min(moves, key=lambda move: cost(problem, move))


def test_the_dissertations_example_goes_from_67_to_47():
    problem = problem_of(smsp.Instance([1, 6, 10, 1], [1, 0, 7, 2], [4, 8, 1, 5]))
    assert cost(problem, greedy_order(problem)) == 67
    run = Run(problem)
    offer_classic(run)
    assert run.upper == 47


def test_the_classic_search_equals_its_description():
    for case in cases(100):
        problem, order = case.problem, greedy_order(case.problem).tolist()
        while better := [move for move in best_moves(problem, order) if cost(problem, move) < cost(problem, order)]:
            order = better[0]
        run = Run(problem)
        offer_classic(run)
        assert run.starts.tolist() == problem.earliest_starts(np.array(order)).tolist()


@pytest.mark.parametrize("seed", range(5))
def test_the_classic_preset_gives_its_own_heuristics_schedule(seed):
    instance = smsp.generate(30, 10, seed=seed)
    run = Run(problem_of(instance))
    offer_classic(run)
    # A loop that ran to a proof could end on a better schedule.
    result = smsp.bound(instance, preset="classic", iterations=1)
    assert [row.job for row in result.schedule] == [instance.names[job] for job in run.order]
    assert "approach" not in result.stats


def test_dispatching_and_preemption_equal_a_simulation():
    for case in cases(80, zero_durations=False):
        duration, release = case.problem.duration, case.problem.release
        left, order, now = list(range(len(duration))), [], 0
        while left:
            now = max(now, release[left].min())
            order.append(next(job for job in left if release[job] <= now))
            left.remove(order[-1])
            now += duration[order[-1]]
        assert dispatch(duration, release).tolist() == order

        units = [[] for _ in duration]
        for now in range(case.problem.horizon):
            ready = [job for job in range(len(duration)) if release[job] <= now and len(units[job]) < duration[job]]
            if ready:
                units[ready[0]].append(now)
        first, delay, end, _ = preempt(duration, release)
        assert (first.tolist(), end.tolist()) == ([run[0] for run in units], [run[-1] + 1 for run in units])
        assert first + delay + (duration - 1) / 2 == pytest.approx([np.mean(run) for run in units])


@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness", "weighted-tardy-jobs"])
def test_incremental_costs_stay_true_and_no_later_move_is_missed(objective):
    for case in cases(60, objective):
        problem, search = case.problem, LocalSearch(case.problem, Budget(), seed=1)
        search.load(problem.order(case.poor_run().starts), problem.release)
        search.iterate(5, 1.0)
        assert search.total == cost(problem, search.order())
        before = None
        while search.total != before:
            before = search.total
            search.load(search.order(), problem.release)
            search.iterate(0)
        assert all(cost(problem, move) >= search.total for move in later_moves(search.order().tolist()))


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_the_best_timing_of_the_best_order_is_the_optimum(objective, deadlines):
    for case in cases(40, objective, deadlines, jobs=(1, 4)):
        problem = case.problem
        timed = [best_starts(problem, np.array(order)) for order in itertools.permutations(range(len(problem)))]
        assert min(problem.value(starts) for starts in timed if problem.is_feasible(starts)) == case.best


def test_repair_keeps_first_visits_and_inserts_missing_jobs(monkeypatch):
    run, polished = Run(problem_of(smsp.Instance([2, 2, 2, 3]))), []
    run.offer_order(np.arange(4))
    monkeypatch.setattr(Improver, "polish", lambda _, order, kicks: polished.append(order.tolist()))
    Improver(run).repair(np.array([1, 0, 2, 1]), np.array([7, 0, 0, 4]))
    assert polished == [[2, 1, 3, 0]]


def test_a_descent_begins_with_the_unsettled_jobs_alone():
    problem = problem_of(smsp.Instance([2, 1, 2, 1], [0, 0, 50, 50]))
    search = LocalSearch(problem, Budget())
    search.load(np.arange(4), problem.release, np.array([False, False, False, True]))
    search.iterate(0)
    assert search.order().tolist() == [0, 1, 3, 2]


def test_iterated_search_mostly_reaches_the_optimum():
    reached = []
    for case in cases(60, jobs=(5, 8)):
        run = case.poor_run()
        Improver(run).iterate(50)
        reached.append(run.upper == case.best)
    assert np.mean(reached) > 0.95


def test_dispatching_around_bookings_meets_their_deadlines():
    for case in cases(300, deadlines=True):
        problem = case.problem
        priority = np.array(case.rng.sample(range(len(problem)), len(problem)))
        booked = problem.order(case.poor_run().starts)
        booked = booked[(problem.latest + problem.duration)[booked] < problem.release.max() + problem.duration.sum()]
        order = order_around(problem, priority, booked)
        assert sorted(order) == list(range(len(problem)))
        assert problem.is_feasible(problem.earliest_starts(order))


def test_one_deadline_hardly_spoils_a_long_schedule():
    free = smsp.generate(3000, 20)
    deadlines = [None] * len(free)
    urgent = int((free.weights / free.processing_times).argmin())
    deadlines[urgent] = free.release_dates[urgent] + 100
    instance = smsp.Instance(free.processing_times, free.release_dates, free.weights, deadlines=deadlines)
    assert smsp.solve(instance, method="heuristic").gap < 0.005


@pytest.mark.parametrize(("objective", "deadlines"), KINDS)
def test_local_search_improves_and_stays_feasible(objective, deadlines):
    saved = 0
    for case in cases(20, objective, deadlines, jobs=(5, 7)):
        run = case.poor_run()
        before = run.upper
        Improver(run).iterate(3)
        assert run.problem.is_feasible(run.starts)
        assert case.best <= run.upper <= before
        saved += before - run.upper
    assert saved
