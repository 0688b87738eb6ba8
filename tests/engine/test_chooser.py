"""The chooser, on made-up methods and on whole solves."""

import itertools
import math

import numpy as np
import pytest
from cases import problem_of

import smsp
from smsp._engine.chooser import Competitor, share_work
from smsp._engine.run import Run
from smsp._engine.steps import finish, until, within
from smsp._linear.rounds import improve_linear
from smsp._model.options import Options
from smsp._runtime.budget import Budget
from smsp._strategy import exact
from smsp._strategy.coarse import close_on_finer_clocks
from smsp._strategy.first import first_bounds
from smsp._strategy.labelling import label_by_prices
from smsp._strategy.methods import pack_targets, solve_by_choice
from smsp._textbook.tardy_jobs import solve_tardy_jobs

STEP = 1_000_000


def open_run(time_limit=math.inf, **options):
    """Its gap is too narrow to favour any method."""
    run = Run(problem_of(smsp.Instance([1, 2])), Budget(time_limit), options=Options(**options))
    run.starts, run.lower, run.upper = np.array([0, 1]), 10**15 - 10**11, 10**15
    return run


def method(run, *, gains=False, entry=STEP, steps=None, error=None, **fields):
    def work():
        yield entry
        for step in itertools.islice(itertools.count(1), steps):
            run.budget.count(STEP)
            if gains and step & (step - 1) == 0:
                run.raise_bound(run.lower + (run.upper - run.lower) // 10)
            yield None
        if error:
            raise error

    return Competitor(work(), **fields)


def race(run, *competitors, steps=2_000):
    finish(within(run.budget, steps * STEP, share_work(run, competitors)))
    return [each.work / run.budget.work for each in competitors]


@pytest.mark.parametrize(("winner", "least_share"), [(0, 0.95), (1, 0.7)])
def test_the_method_that_gains_gets_most_of_the_work_and_the_other_is_not_shut_out(winner, least_share):
    run = open_run()
    shares = race(run, *(method(run, gains=number == winner) for number in range(2)))
    assert shares[winner] > least_share
    assert shares[1 - winner] > 0.01


@pytest.mark.parametrize(("outlook", "least", "most"), [(1, 0.45, 0.55), (0, 0.01, 0.05)])
def test_a_method_that_states_its_outlook_is_judged_by_that(outlook, least, most):
    run = open_run()
    assert least < race(run, method(run, gains=True), method(run, outlook=lambda: outlook))[1] < most


def test_a_method_that_is_slow_to_get_going_waits_until_the_others_have_worked_as_long():
    for steps, has_begun in ((500, False), (5_000, True)):
        run = open_run()
        slow, _ = race(run, method(run, entry=500 * STEP), method(run, gains=True), steps=steps)
        assert (slow > 0) == has_begun


def test_heuristics_get_more_of_the_work_at_a_wide_gap():
    narrow, wide = open_run(), open_run()
    wide.lower = 0
    little, much = (race(run, method(run), method(run, kind="heuristic"))[1] for run in (narrow, wide))
    assert 0 < 5 * little < much


def test_while_no_method_gains_a_weaker_one_is_not_starved():
    run = open_run()
    assert min(race(run, method(run), method(run))) > 0.4


def test_a_method_without_priority_keeps_no_weaker_one_waiting():
    def share_behind(has_priority):
        run = open_run()
        return race(run, method(run, gains=True, has_priority=has_priority), method(run))[1]

    assert share_behind(has_priority=False) > 4 * share_behind(has_priority=True)


@pytest.mark.parametrize(("announced", "is_followed"), [(500 * STEP, True), (None, False)])
def test_a_long_step_that_was_announced_is_not_held_against_a_method(announced, is_followed):
    run = open_run()

    def building():
        yield STEP
        run.budget.count(STEP)
        yield announced
        run.budget.count(500 * STEP)
        yield from method(run).steps

    builder = Competitor(building())
    finish(until(lambda: builder.work > 550 * STEP, share_work(run, [builder])))
    assert (builder.success > 0.5) == is_followed


@pytest.mark.parametrize(
    ("rise", "best_gap", "has_priority", "is_followed"),
    [(0.5, 10**14, True, True), (0.01, 10**14, True, False), (0.5, 10**9, True, False), (0.5, 10**9, False, True)],
)
def test_a_weaker_method_keeps_its_share_while_its_own_bound_rises_fast_and_is_near(
    rise, best_gap, has_priority, is_followed
):
    run = open_run()
    run.lower = 0

    def far_ahead():
        yield STEP
        run.raise_bound(run.upper - best_gap)
        yield from method(run, gains=True).steps

    def catching_up():
        bound = 0
        for step in itertools.count(1):
            yield STEP
            run.budget.count(STEP)
            if step & (step - 1) == 0:
                run.raise_bound(bound := bound + rise * (run.upper - bound))

    _, share = race(run, Competitor(far_ahead(), has_priority=has_priority), Competitor(catching_up()))
    assert (share > 0.4) if is_followed else (share < 0.05)


@pytest.mark.parametrize(("gains", "least", "most"), [(True, 0.4, 0.6), (False, 0.7, 0.9)])
def test_at_a_wide_gap_a_heuristic_that_gains_gets_most_of_the_work_unless_a_bound_gains_too(gains, least, most):
    run = open_run()
    run.lower = 0

    def improving():
        while True:
            yield None
            run.budget.count(STEP)
            run.upper -= 1

    _, share = race(run, method(run, gains=gains), Competitor(improving(), kind="heuristic"), steps=10_000)
    assert least < share < most


def test_a_heuristic_that_has_stopped_gaining_soon_gives_way_to_a_bound_that_gains():
    run = open_run(time_limit=10**6)
    run.lower = 0

    def drying_up():
        for step in itertools.count():
            yield None
            run.budget.count(STEP)
            run.upper -= step < 1_000

    _, share = race(run, method(run, gains=True), Competitor(drying_up(), kind="heuristic"), steps=12_000)
    assert 0.15 < share < 0.35


def test_the_narrower_the_gap_the_less_a_long_step_waits_for_the_heuristics():
    def work_before_it(gap):
        run = open_run()
        run.lower = int(run.upper * (1 - gap))

        def building():
            yield STEP
            run.budget.count(STEP)
            yield 3_000 * STEP
            run.raise_bound(run.upper)

        finish(share_work(run, [Competitor(building()), heuristic := method(run, kind="heuristic")]))
        return heuristic.work

    # The doubt in a proof is a tenth as large, and the step counts for a tenth besides.
    assert 0 < 20 * work_before_it(0.025) < work_before_it(0.25)


def test_with_no_time_limit_a_heuristic_that_gains_nothing_ends():
    run = open_run()
    finish(share_work(run, [heuristic := method(run, kind="heuristic")]))
    assert heuristic.work > 100 * STEP


def test_a_method_that_runs_out_of_memory_leaves_the_field_to_the_others():
    run = open_run()
    other = method(run, steps=50)
    with pytest.raises(MemoryError):
        race(run, method(run, steps=1, error=MemoryError), other)
    assert other.work >= 50 * STEP


@pytest.mark.parametrize(("name", "tries"), [("auto", False), ("dp", True)])
def test_only_dp_tries_a_method_that_is_out_of_reach(name, tries):
    run = open_run(method=name)
    finish(share_work(run, [huge := method(run, entry=1e15, steps=1)]))
    assert (huge.work > 0) == tries


def test_the_result_names_only_the_methods_that_gained():
    run = open_run()
    race(run, method(run, approach="idle"), method(run, gains=True, approach="busy"))
    assert list(run.approaches) == ["busy"]


def with_due_dates(jobs, longest, **columns):
    base = smsp.generate(jobs, longest, seed=1)
    due_dates = base.release_dates + np.random.default_rng(0).integers(0, jobs * longest // 6, jobs)
    return smsp.Instance(base.processing_times, base.release_dates, base.weights, due_dates=due_dates, **columns)


@pytest.mark.parametrize(
    "instance",
    [
        smsp.generate(150, 30),
        smsp.generate(300, 30, spread=1.3),
        with_due_dates(40, 3600),
        with_due_dates(30, 3600, earliness_weights=[3] * 30),
        with_due_dates(30, 50, families=list("abc") * 10, setup_times=20),
    ],
    ids=["linear", "parts", "tardiness", "earliness", "setups"],
)
def test_neither_the_time_limit_nor_the_threads_change_a_run_that_reaches_no_limit(instance, monkeypatch):
    def trace(time_limit, threads):
        budget = Budget(time_limit, 1e9, threads)
        monkeypatch.setattr("smsp._solve.budget_for", lambda *_: budget)
        before = budget.work
        result = smsp.solve(instance)
        return result.status, result.schedule, result.stats["approach"], budget.work - before

    assert trace(100, 1) == trace(10**6, 2) == trace(100, 3)


def work_to_prove(problem, algorithm):
    run = Run(problem, Budget(math.inf))
    first_bounds(run)
    algorithm(run)
    assert run.closed
    return run.budget.work


def test_the_first_opening_gives_its_schedule_in_one_step():
    run = Run(problem_of(smsp.generate(200, 30)))
    first_bounds(run)
    dispatched, steps = run.upper, improve_linear.steps(run)
    next(steps), next(steps)
    assert run.upper < dispatched


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("alone", "jobs", "longest", "slack"), [(close_on_finer_clocks, 40, 30, 80), (solve_tardy_jobs, 100, 100, 1200)]
)
def test_on_tardy_jobs_neither_the_graph_nor_the_choice_of_jobs_is_starved(alone, jobs, longest, slack, seed):
    base = smsp.generate(jobs, longest, seed=seed)
    due_dates = base.release_dates + base.processing_times + np.random.default_rng(seed).integers(0, slack, jobs)
    instance = smsp.Instance(base.processing_times, base.release_dates, base.weights, due_dates=due_dates)
    problem = problem_of(instance, "weighted-tardy-jobs")
    assert work_to_prove(problem, solve_by_choice) < 4 * work_to_prove(problem, alone)


@pytest.mark.parametrize("seed", range(3))
def test_a_coarse_graph_does_not_starve_the_labels_that_would_prove(seed):
    rng = np.random.default_rng(seed)
    seconds = rng.integers(600, 36_000, 25)
    releases = np.sort(rng.integers(0, seconds.sum() // 2, 25))
    weights, due_dates = rng.integers(1, 11, 25), releases + seconds + rng.integers(0, seconds.sum() // 4, 25)
    predecessors = [[f"J{rng.integers(job) + 1}"] if job else [] for job in range(25)]
    problem = problem_of(smsp.Instance(seconds, releases, weights, due_dates=due_dates, predecessors=predecessors))
    assert work_to_prove(problem, solve_by_choice) < 7 * work_to_prove(problem, label_by_prices)


@pytest.mark.parametrize("seed", range(3))
def test_linking_a_whole_time_graph_is_announced(seed, monkeypatch):
    # Jobs of no duration rule out the graph of neighbours.
    rng = np.random.default_rng(seed)
    durations, weights, due_dates = rng.integers(0, 6, 150), rng.integers(1, 11, 150), rng.integers(0, 300, 150)
    instance = smsp.Instance(durations, rng.integers(0, 200, 150), weights, due_dates=due_dates)
    run, link, done = Run(problem_of(instance)), exact.link_survivors, []

    def counted_link(*arguments):
        before = run.budget.work
        graph = link(*arguments)
        done.append(run.budget.work - before)
        return graph

    monkeypatch.setattr(exact, "link_survivors", counted_link)
    first_bounds(run)
    *_, announced = until(lambda: done, exact.close_over_time.steps(run))
    assert done[0] / 2 < announced < 4 * done[0]


@pytest.mark.parametrize("seed", range(3))
def test_carliers_search_does_not_starve_the_packing_of_whole_jobs(seed):
    base = smsp.generate(24, 24, seed=seed)
    nights = [(96 * day + 32, 96 * day + 96) for day in range(30)]
    instance = smsp.Instance(base.processing_times, 4 * base.release_dates, downtime=nights, may_pause=[False] * 24)
    problem = problem_of(instance, "makespan")
    assert work_to_prove(problem, solve_by_choice) < 4 * work_to_prove(problem, pack_targets)
