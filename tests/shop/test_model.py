"""What an instance accepts, what it refuses and why, and what the verifier says of each kind of breach."""

import pickle
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest

import smsp
from smsp._choices import OBJECTIVES
from smsp._model.dates import Calendar
from smsp._model.timetable import closed_periods

HOUR = timedelta(hours=1)
MONDAY = Calendar(datetime(2026, 5, 4), HOUR)
PAIRS = {("a", "b"): 1, ("b", "a"): 2}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"predecessors": [["J3"], ["J1"], ["J2"]]}, "job 1: predecessors form a cycle: J1 -> J2 -> J3 -> J1"),
        ({"predecessors": ["J2", "J3", "J3"]}, "job 3: predecessors form a cycle: J3 -> J3"),
        ({"predecessors": [None, ["J1", "J9"], []]}, "job 2: predecessors name 'J9', which is not a job"),
        ({"predecessors": "J1"}, "one entry a job"),
        ({"may_pause": [True, "no", False]}, "job 2: may_pause must be True or False"),
        ({"tails": [0, -1, 0]}, "job 2: tail must not be negative"),
        ({"available_from": "now"}, "available_from must be a number"),
        ({"downtime": [(1, 2), (5, 4)]}, "downtime 2 ends at 4, before its start at 5"),
        ({"downtime": [3, 4]}, "downtime 1 must be a pair"),
        ({"shifts": ["Mon 8-12"]}, "shifts need dates"),
        ({"shifts": ["Mon-Fry 8-12"], "_calendar": MONDAY}, "'fry' where a day of the week is needed"),
        ({"shifts": ["Mon 8-25"], "_calendar": MONDAY}, "'8-25' that no day has"),
        ({"shifts": ["Mon 8"], "_calendar": MONDAY}, "'8' where a start and an end are needed"),
        ({"shifts": ["8:00-12:00"], "_calendar": MONDAY}, "need days and then hours"),
        ({"shifts": "Mon 8-10:30", "may_pause": False, "_calendar": MONDAY}, "job 3: .* fits in no shift: .* 2.5"),
        ({"families": list("aba"), "setups": {("a", "b"): 1}}, "the setup from 'b' to 'a' is missing"),
        ({"families": list("aba"), "setups": PAIRS | {("a", "b"): -1}}, "from 'a' to 'b' must not be negative"),
        ({"families": list("aba"), "setups": PAIRS | {(None, "c"): 1}}, "name 'c', but the table has no such family"),
        ({"families": list("aba"), "setups": PAIRS, "set_up_for": "c"}, "set up for 'c', but the setups have no"),
        ({"families": ["a", None, "b"], "setups": PAIRS}, "job 2: family is missing"),
        ({"families": list("aba"), "setups": PAIRS, "setup_times": 1}, "give only one of them"),
        ({"setup_times": 1, "set_up_for": "J4"}, "no such job"),
        ({"set_up_for": "J1"}, "there are no setup times"),
        ({"setups": [1]}, "must map pairs"),
    ],
)
def test_bad_constraints_name_their_cause(arguments, cause):
    with pytest.raises(smsp.InputError, match=cause):
        smsp.Instance(**{"processing_times": [1, 2, 3], **arguments})


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ({}, {"setup_weight": 1}, "needs setups"),
        ({"setup_times": 1}, {"setup_weight": -1}, "0 or more"),
        ({"setup_times": 1}, {"setup_weight": 1, "objective": "makespan"}, "not a sum"),
    ],
)
def test_a_setup_weight_is_refused_where_it_means_nothing(arguments, options, cause):
    with pytest.raises(smsp.InputError, match=cause):
        smsp.solve(smsp.Instance([1, 2], **arguments), **options)


def closed(shifts, until, calendar=MONDAY, **arguments):
    instance = smsp.Instance([1], shifts=shifts, _calendar=calendar, **arguments)
    return closed_periods(instance, Fraction(0), Fraction(until))


def test_shifts_and_downtime_merge():
    week = ["Mon-Tue 08:00-12:00, 13:00-17:30", "tue 17:30-20:00"]
    assert closed(week, 50) == [(0, 8), (12, 13), (17.5, 32), (36, 37), (44, 50)]
    assert closed(week, 34, downtime=[(11, 12), (9, 10), (9.5, 11), (20, 21)]) == [(0, 8), (9, 13), (17.5, 32)]


def test_a_night_shift_belongs_to_the_day_it_starts():
    assert closed(["Sun 22:00-06:00"], 180) == [(6, 166), (174, 180)]
    assert closed(["Fri-Mon 00:00-24:00"], 200) == [(24, 96), (192, 200)]
    assert closed(["Mon-Sun 06:00-06:00"], 500) == []


def test_shifts_that_touch_make_room_for_a_long_whole_job():
    instance = smsp.Instance([40], shifts=["Sun-Mon 0-24"], may_pause=False, _calendar=MONDAY)
    assert smsp.solve(instance, method="heuristic").schedule[0].start == datetime(2026, 5, 10)


@pytest.mark.parametrize("friday", [datetime(2026, 3, 27), datetime(2026, 10, 23)])
def test_shifts_follow_the_local_clock_across_summer_time(friday):
    zone = ZoneInfo("Europe/Berlin")
    calendar = Calendar(friday.replace(tzinfo=zone), HOUR)
    instance = smsp.Instance([8, 8], weights=[2, 1], shifts=["Mon-Fri 08:00-16:00"], _calendar=calendar)
    second = smsp.solve(instance, method="heuristic").schedule[1]
    assert second.start.replace(tzinfo=None) == friday + timedelta(days=3, hours=8)
    assert second.start.astimezone(UTC) == (friday + timedelta(days=3, hours=8)).replace(tzinfo=zone)
    assert second.wait == (79 if friday.month == 3 else 81)
    night = closed(["Sat 22:00-06:00"], 60, calendar)
    assert night[1][0] - night[0][1] == (7 if friday.month == 3 else 9)


SHOP = {
    "processing_times": [2, 3, 1],
    "names": ["A", "B", "C"],
    "downtime": [(6, 10)],
    "may_pause": [True, False, True],
    "predecessors": [[], [], ["A"]],
    "families": list("aba"),
    "setups": PAIRS | {(None, "a"): 1},
    "available_from": 1,
}


@pytest.mark.parametrize(
    ("starts", "violation"),
    [
        ((0, 11, 4), "A starts at 0, before the machine is free at 1"),
        ((1, 11, 4), "A starts at 1, which leaves 0 for its setup of 1"),
        ((2, 12, 7), "C starts at 7, during a break"),
        ((2, 5, 14), "B starts at 5 and runs into a break, but may not pause"),
        ((3, 11, 2), "C starts at 2, before its predecessor A ends at 5"),
        ((2, 10, 5), "B starts at 10, which leaves 0 for its setup of 1 after C"),
        ((5, 13, 10), "C starts at 10 and overlaps A, which runs until 11"),
    ],
)
def test_the_verifier_names_each_breach(starts, violation):
    assert violation in smsp.check(smsp.Instance(**SHOP), dict(zip("ABC", starts, strict=True))).violations


def test_a_job_and_a_setup_may_pause():
    instance = smsp.Instance(**SHOP, fixed_starts=[None, None, 11])
    verdict = smsp.check(instance, {"B": 2, "A": 11, "C": 13})
    assert verdict.violations == ("C starts at 13, but its fixed start is 11",)
    verdict = smsp.check(smsp.Instance(**SHOP), {"B": 2, "A": 11, "C": 13}, setup_weight=10)
    assert (verdict.setups, verdict.objective) == ((smsp.Setup("A", 5, 11, 2),), 26 + 20)
    assert smsp.check(instance, {"A": 5, "C": 11, "B": 13}).schedule[0][:3] == ("A", 5, 11)


def test_constraints_count_in_equality_and_survive_pickling():
    instance = smsp.Instance(**SHOP)
    assert pickle.loads(pickle.dumps(instance)) == instance
    for name in ("downtime", "may_pause", "predecessors", "setups", "available_from"):
        assert smsp.Instance(**SHOP | {name: None}) != instance


@pytest.mark.parametrize("setup_times", [None, 1])
def test_pinned_jobs_that_collide_are_named(setup_times):
    instance = smsp.Instance([4, 1, 3, 2], fixed_starts=[10, None, 12, 20], setup_times=setup_times)
    result = smsp.solve(instance)
    assert (result.status, result.conflict) == ("infeasible", ("J1", "J3"))


def test_pinned_jobs_with_no_time_for_their_setup_are_named():
    setups = {("a", "b"): 3, ("b", "a"): 0}
    instance = smsp.Instance([4, 1, 3, 2], fixed_starts=[10, None, 15, 30], families=list("aabb"), setups=setups)
    assert smsp.solve(instance).conflict == ("J1", "J3")


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_conflict_is_named_though_some_of_its_jobs_have_no_due_date(objective):
    dates = {"due_dates": [1, None], "deadlines": [1, None], "earliness_weights": [1, 1]}
    result = smsp.solve(smsp.Instance([1, 1], setup_times=2, families=["X", "X"], **dates), objective=objective)
    assert (result.status, result.conflict) == ("infeasible", ("J1",))


def test_a_conflict_names_the_chain_that_makes_a_job_late():
    chain = smsp.Instance([3, 3, 9, 3], deadlines=[None, None, None, 8], predecessors=[[], ["J1"], [], ["J2"]])
    assert smsp.solve(chain).conflict == ("J1", "J2", "J4")


def test_a_tail_counts_only_for_makespan():
    instance = smsp.Instance([5, 1], weights=[1, 1], tails=[10, None])
    assert smsp.solve(instance, objective="makespan").objective == 15
    assert smsp.solve(instance, objective="weighted-completion").objective == 7
