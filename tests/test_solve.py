import os
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cases import REPEAT, random_cost
from enumeration import optimum, random_instance, with_shop

import smsp
from smsp._choices import OBJECTIVES

EXAMPLE = smsp.Instance(processing_times=[1, 6, 10, 1], release_dates=[1, 0, 7, 2], weights=[4, 8, 1, 5])
HARD = smsp.generate(400, 30, seed=1)


def assert_valid_but_open(result, instance, reason):
    assert (result.status, result.stats["stop_reason"]) == ("feasible", reason)
    assert result.lower_bound < result.objective == smsp.check(instance, result).objective


@pytest.mark.parametrize("method", ["auto", "dp", "mip"])
def test_the_example(method):
    result = smsp.solve(EXAMPLE, method=method)
    assert (result.status, result.objective, result.lower_bound, result.gap) == ("optimal", 47, 47, 0.0)
    assert [slot[:3] for slot in result.schedule] == [("J1", 1, 2), ("J4", 2, 3), ("J2", 3, 9), ("J3", 9, 19)]
    assert result.stats["variables"] == 76


@pytest.mark.parametrize("deadlines", [False, True])
@pytest.mark.parametrize("objective", [*OBJECTIVES, "function"])
def test_solve_agrees_with_enumeration(objective, deadlines):
    for seed in range(60 * REPEAT):
        rng = random.Random(f"{objective} {deadlines} {seed}")
        chosen = random_cost(rng) if objective == "function" else objective
        instance = random_instance(rng, "weighted-start" if objective == "function" else objective, None, deadlines)
        instance = with_shop(rng, instance, setups=True) if objective == "setup-time" else instance
        best, result = optimum(instance, chosen), smsp.solve(instance, objective=chosen, seed=seed)
        assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
        quick = smsp.solve(instance, objective=chosen, method="heuristic")
        assert quick.status == "infeasible" if best is None else quick.lower_bound <= best <= quick.objective


@pytest.mark.parametrize("objective", ["weighted-start", "weighted-tardiness", "weighted-tardy-jobs"])
def test_a_few_jobs_on_a_very_fine_clock_are_proven(objective):
    for seed in range(10):
        rng = random.Random(seed)
        durations = [rng.randint(1, 10**9) for _ in range(7)]
        releases, due = ([rng.randint(0, sum(durations) // 2) for _ in durations] for _ in range(2))
        instance = smsp.Instance(durations, releases, [rng.randint(1, 9) for _ in durations], due_dates=due)
        result = smsp.solve(instance, objective=objective)
        assert (result.status, result.objective) == ("optimal", optimum(instance, objective))


def test_costs_beyond_the_precision_of_floats_are_proven():
    for seed in range(30):
        rng = random.Random(seed)
        small = random_instance(rng, jobs=7)
        weights = [int(weight) * 10**13 + rng.randint(0, 3) for weight in small.weights]
        instance = smsp.Instance(small.processing_times, small.release_dates, weights)
        result = smsp.solve(instance, method="dp")
        assert (result.status, result.objective) == ("optimal", optimum(instance))


def test_an_instance_with_idle_time_is_split_and_gets_the_same_optimum(monkeypatch):
    instance = smsp.generate(120, 30, spread=1.6, seed=2)
    split = smsp.solve(instance)
    monkeypatch.setattr("smsp._strategy.methods.idle_cuts", lambda _: np.array([], dtype=np.int64))
    whole = smsp.solve(instance)
    assert "idle time" in split.stats["approach"]
    assert "idle time" not in whole.stats["approach"]
    assert (split.status, split.objective) == (whole.status, whole.objective)


def test_a_far_due_date_does_not_stretch_the_clock():
    instance = smsp.Instance([3, 4, 5], due_dates=[4, 6, 10**9 + 1], earliness_weights=[1, 1, 1])
    result = smsp.solve(instance)
    assert (result.status, result.objective, result.schedule[-1].end) == ("optimal", 2, 10**9 + 1)


def test_a_cost_table_is_read_by_job_and_end_time():
    table = [[9, 9, 5, 4, 9, 0], [9, 1, 9, 9, 9, -2]]
    result = smsp.solve(smsp.Instance([2, 1]), objective=table)
    assert (result.objective_name, result.objective) == ("custom", 1)
    assert [slot[:3] for slot in result.schedule] == [("J2", 0, 1), ("J1", 3, 5)]


def test_decimals_are_exact():
    result = smsp.solve(smsp.Instance([0.1 + 0.2, 0.1], [-0.5, -0.5], [0.7, 0.1]))
    assert result.objective == -0.37
    assert [slot[1:3] for slot in result.schedule] == [(-0.5, -0.2), (-0.2, -0.1)]


def test_start_reports_the_saving():
    result = smsp.solve(EXAMPLE, start=["J2", "J1", "J4", "J3"])
    assert (result.stats["start_objective"], result.stats["saving"]) == (67, 20)


def test_a_seed_repeats_and_threads_do_not_disturb_each_other():
    def trace(seed):
        result = smsp.solve(smsp.generate(70, 20, seed=seed), seed=seed)
        return result.status, result.schedule, result.stats["iterations"], result.stats["fixed"]

    alone = [trace(seed) for seed in range(4)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(trace, range(4))) == alone


@pytest.mark.parametrize("method", ["auto", "dp", "mip", "heuristic"])
def test_no_time_still_gives_a_schedule_and_a_bound(method):
    assert_valid_but_open(smsp.solve(HARD, method=method, time_limit=0), HARD, "time-limit")


@pytest.mark.parametrize("gigabytes", [0.001, 0.03])
def test_the_memory_limit_ends_dp_with_the_best_so_far(gigabytes):
    assert_valid_but_open(smsp.solve(HARD, method="dp", memory_limit=gigabytes), HARD, "memory-limit")


def test_gap_stops_early():
    result = smsp.solve(HARD, gap=0.005)
    assert_valid_but_open(result, HARD, "gap")
    assert result.gap <= 0.005


@pytest.mark.parametrize(("instance", "phase"), [(HARD, "bound"), (smsp.generate(3000, 100), "windows")])
def test_ctrl_c_returns_the_best_so_far(instance, phase):
    def interrupt(progress):
        if progress.phase == phase:
            os.kill(os.getpid(), signal.SIGINT)

    assert_valid_but_open(smsp.solve(instance, progress=interrupt), instance, "interrupted")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("objective", ["weighted-tardiness", "weighted-tardy-jobs", "earliness-tardiness"])
def test_other_objectives_get_a_schedule_and_a_bound_at_scale(objective):
    base = smsp.generate(2500, 1000)
    instance = smsp.Instance(
        base.processing_times,
        base.release_dates,
        base.weights,
        due_dates=base.release_dates + 20_000,
        earliness_weights=base.weights[::-1],
    )
    result = smsp.solve(instance, objective=objective, time_limit=0.3)
    assert 0 < result.lower_bound <= result.objective == smsp.check(instance, result, objective=objective).objective


def test_progress_only_improves_and_nothing_is_printed(capfd):
    seen = []
    result = smsp.solve(smsp.generate(80, 10), progress=seen.append)
    assert tuple(seen) == result.history
    assert [step.objective for step in seen] == sorted((step.objective for step in seen), reverse=True)
    assert [step.lower_bound for step in seen] == sorted(step.lower_bound for step in seen)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("call", [smsp.bound, lambda instance: smsp.solve(instance, method="mip")])
def test_a_model_too_large_is_refused_with_its_size(call):
    with pytest.raises(smsp.InputError, match=r"too large: .*[\d,]{11} variables"):
        call(smsp.generate(2000, 36_000))


def test_a_wrong_schedule_is_never_returned(monkeypatch):
    def corrupt(run):
        run.starts, run.upper = np.zeros(4, dtype=np.int64), 0
        return "proof"

    monkeypatch.setattr("smsp._strategy.routes.solve", corrupt)
    with pytest.raises(AssertionError, match="verification"):
        smsp.solve(EXAMPLE)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "magic"}, "unknown method"),
        ({"timelimit": 3}, "unknown option"),
        ({"time_limit": -1}, "--time-limit must be"),
        ({"time_limit": float("nan")}, "--time-limit must be"),
        ({"gap": 5}, "--gap must be a fraction"),
        ({"method": "dp", "solver": "cbc"}, "--solver does not apply"),
        ({"lp": True}, "--lp does not apply"),
        ({"objective": "weighted-tardiness"}, "needs the column due_date"),
        ({"objective": "makespan", "dual": "volume"}, "--dual does not apply to the objective makespan"),
        ({"objective": [[1, 2]]}, "one row for each"),
        ({"objective": lambda job, end: None}, "job index 0 at end time 2 is missing"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(smsp.InputError, match=cause):
        smsp.solve(EXAMPLE, **options)
