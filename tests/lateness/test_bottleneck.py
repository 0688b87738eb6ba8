import itertools
import random

import numpy as np
import pytest
from enumeration import optimum, random_instance

import smsp
from smsp._bottleneck.deadlines import meet_deadlines
from smsp._bottleneck.lateness import close_by_carlier
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._model.objective import choose_objective
from smsp._model.options import Options
from smsp._problem.scaling import to_problem
from smsp._runtime.budget import Budget, Stop
from smsp._strategy.conflicts import name_conflict
from smsp._strategy.first import first_bounds


def start_run(instance, objective="makespan", budget=None, **options):
    problem, scale = to_problem(instance, choose_objective(instance, objective))
    return Run(problem, budget, scale, Options(**options))


def solve_bottleneck(run):
    first_bounds(run)
    close_by_carlier(run)


def windows(duration, release, deadline):
    return smsp.Instance(duration, release, deadlines=deadline)


def fits(instance, jobs):
    columns = (instance.processing_times, instance.release_dates, instance.deadlines)
    return not len(jobs) or optimum(windows(*(column[list(jobs)] for column in columns)), "makespan") is not None


def packing(sizes, bins, room):
    """Jobs to be packed into the gaps between fixed jobs of length 1."""
    posts = [(room + 1) * number + room for number in range(bins - 1)]
    deadlines = [(room + 1) * bins - 1] * len(sizes) + [post + 1 for post in posts]
    return windows([*sizes] + [1] * len(posts), [0] * len(sizes) + posts, deadlines)


def planted(jobs, seed):
    """Tight windows around a hidden schedule."""
    rng = np.random.default_rng(seed)
    duration = rng.integers(1, 50, jobs)
    end = np.cumsum(duration + rng.integers(0, 3, jobs))
    return duration, end - duration - rng.integers(0, 100, jobs), end + rng.integers(0, 100, jobs)


@pytest.mark.parametrize("deadlines", [False, True])
@pytest.mark.parametrize("objective", ["makespan", "max-lateness"])
def test_agrees_with_enumeration(objective, deadlines):
    rng = random.Random(1)
    for _ in range(400):
        instance = random_instance(rng, objective, deadlines=deadlines)
        best = optimum(instance, objective)
        exact, fast = start_run(instance, objective), start_run(instance, objective)
        solve_bottleneck(exact)
        first_bounds(fast)
        assert exact.closed
        if best is None:
            assert exact.lower == fast.lower == NO_SCHEDULE
            assert not fits(instance, exact.conflict)
        else:
            assert exact.scale.user_cost(exact.upper) == best
            assert fast.lower <= exact.upper <= fast.upper < NO_SCHEDULE


def test_conflicts_are_infeasible_and_need_every_job():
    rng = random.Random(2)
    sizes = set()
    for _ in range(400):
        duration = [rng.choice([0, 1, 2, 5, 8]) for _ in range(7)]
        release = [rng.randint(0, 25) for _ in duration]
        deadline = [
            r + p + rng.randint(-1 if rng.random() < 0.05 else 0, 12) for r, p in zip(release, duration, strict=True)
        ]
        instance = windows(duration, release, deadline)
        run = start_run(instance, "weighted-start")
        meet_deadlines(run)
        assert (run.starts is not None) == fits(instance, range(7)) == (run.conflict is None)
        if run.conflict is not None:
            name_conflict(run, run.problem)
            sizes.add(len(run.conflict))
            assert run.lower == NO_SCHEDULE
            assert not fits(instance, run.conflict)
            assert all(fits(instance, rest) for rest in itertools.combinations(run.conflict, len(run.conflict) - 1))
    assert sizes >= {1, 2, 3, 4}


def test_a_job_of_no_duration_may_touch_another_but_not_fall_inside_it():
    touching, inside = start_run(windows([4, 0], [0, 4], [4, 4])), start_run(windows([4, 0], [0, 2], [4, 2]))
    meet_deadlines(touching)
    meet_deadlines(inside)
    assert touching.scale.user_starts(touching.starts).numerators.tolist() == [0, 4]
    assert inside.conflict.tolist() == [0, 1]


def test_times_of_eighteen_digits():
    rng = random.Random(3)
    for _ in range(40):
        duration, release, due = ([rng.randrange(top * 10**16) for _ in range(5)] for top in (20, 60, 100))
        run = start_run(smsp.Instance(duration, release, due_dates=due), "max-lateness")
        solve_bottleneck(run)
        orders = map(np.array, itertools.permutations(range(5)))
        assert run.lower == run.upper == min(run.problem.value(run.problem.earliest_starts(order)) for order in orders)


def test_thousands_of_separate_decisions_are_not_retried():
    duration, release, deadline = planted(20_000, seed=4)
    feasible = start_run(windows(duration, release, deadline))
    meet_deadlines(feasible)
    assert feasible.starts is not None

    last = int(deadline.max())
    blocked = start_run(windows([*duration, 4, 1], [*release, last, last + 2], [*deadline, last + 5, last + 3]))
    meet_deadlines(blocked)
    name_conflict(blocked, blocked.problem)
    assert blocked.conflict.tolist() == [20_000, 20_001]


def test_a_time_limit_of_zero_still_gives_a_schedule_and_a_bound():
    duration, release, due = planted(30_000, seed=5)
    run = start_run(smsp.Instance(duration, release, due_dates=due), "max-lateness", Budget(0))
    with pytest.raises(Stop):
        solve_bottleneck(run)
    assert -NO_SCHEDULE < run.lower <= 0 < run.upper < NO_SCHEDULE


def test_running_out_of_time_is_not_infeasibility():
    run = start_run(packing(range(100, 141), bins=20, room=299), budget=Budget(0))
    with pytest.raises(Stop):
        meet_deadlines(run)
    assert run.conflict is None
    assert not run.closed


def test_a_stop_while_shrinking_keeps_the_proof():
    run = start_run(windows([2] * 1000, [0] * 1000, [1999] * 1000), budget=Budget(0))
    meet_deadlines(run)
    name_conflict(run, run.problem)
    assert run.lower == NO_SCHEDULE
    assert len(run.conflict) == 1000


def test_stops_at_the_wanted_gap():
    run = start_run(smsp.Instance([10, 1], [0, 1], due_dates=[-90, -100]), "max-lateness", gap=0.5)
    with pytest.raises(Stop, match="gap"):
        solve_bottleneck(run)
    assert (run.lower, run.upper) == (102, 111)
