"""Replanning from a moment up to which a plan was followed."""

import random
from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from cases import REPEAT
from enumeration import optimum, random_instance, with_shop

import smsp

BOOK = {"job": list("ABCDE"), "hours": [4, 3, 5, 2, 2], "due": [30, 30, 30, 11, 16], "weight": [1, 1, 1, 5, 1]}
PLAN = {"job": list("ABCDE"), "start": [0, 4, 7, 12, 14], "end": [4, 7, 12, 14, 16]}
FAMILIES = {"family": list("xxyxy"), "setup": [2] * 5}
WITH_SETUPS = {"job": list("ABCDE"), "start": [2, 6, 11, 18, 22], "family": FAMILIES["family"]}


def starts(result):
    return {slot.job: slot.start for slot in result.schedule}


def without(table, *jobs):
    kept = [at for at, job in enumerate(table["job"]) if job not in jobs]
    return {header: [cells[at] for at in kept] for header, cells in table.items()}


def replan(table=BOOK, plan=PLAN, now=5, then=None, **options):
    return smsp.solve(smsp.read(table, start=plan, now=now, **options), then=then)


def test_done_jobs_leave_and_the_one_under_way_stays():
    result = replan(then="change")
    assert (starts(result), result.objective, result.warnings) == ({"B": 4, "D": 7, "C": 9, "E": 14}, 0, ())
    assert result.changes == smsp.Changes(("D", "C"), (), ("A",), (), (), {"D": 12, "C": 7})
    assert smsp.solve(smsp.read(BOOK), start=PLAN, now=5, then="change").schedule == result.schedule


@pytest.mark.parametrize(("now", "freeze", "kept"), [(7, None, ""), (5, 2, "B"), (5, "2:01", "BC"), (7, 6, "CD")])
def test_freeze_keeps_what_starts_within_its_span(now, freeze, kept):
    instance = smsp.read(BOOK, start=PLAN, now=now, freeze=freeze)
    pins = [] if instance.fixed_starts is None else instance.fixed_starts
    assert "".join(job for job, pin in zip(instance.names, pins, strict=False) if pin == pin) == kept


def test_the_changes_name_new_dropped_and_late_jobs(tmp_path):
    book = {header: [*cells, cell] for (header, cells), cell in zip(BOOK.items(), ["=Rush", 6, 15, 9], strict=True)}
    result = replan(without(book, "C"))
    assert result.to_dict()["changes"] == {
        "moved": ["D", "E"],
        "new": ["=Rush"],
        "done": ["A"],
        "dropped": ["C"],
        "became_late": ["E"],
        "old_starts": {"D": 12, "E": 14},
    }
    smsp.write(result, tmp_path / "plan.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Changes"].values)[1:] == [
        ("D", "moved", 12, 7, -5),
        ("=Rush", "new", None, 9, None),
        ("E", "moved, became late", 14, 15, 1),
        ("C", "dropped", None, None, None),
        ("A", "done", None, None, None),
    ]
    assert smsp.check(without(book, "C"), tmp_path / "plan.xlsx", start=PLAN, now=5).changes == result.changes


def test_a_done_job_is_a_predecessor_in_the_table_or_not():
    book = BOOK | {"predecessors": ["", "", "", "A", "C"]}
    assert starts(replan(book)) == starts(replan(without(book, "A")))
    with pytest.raises(smsp.InputError, match=r"row 4, .*'C' is not a job, and the plan does not have it done"):
        replan(without(book, "C"))


@pytest.mark.parametrize("suffix", [None, "xlsx", "json"])
def test_a_new_plan_remembers_what_was_done_as_long_as_the_table_needs_it(tmp_path, suffix):
    book = BOOK | FAMILIES | {"predecessors": ["", "", "", "", "A"]}
    first = second = replan(book, WITH_SETUPS, 9)
    if suffix:
        smsp.write(first, second := tmp_path / f"plan.{suffix}")
    again = replan(book, second, 9)
    assert (again.schedule, again.changes) == (first.schedule, smsp.Changes((), (), ("A", "B"), (), (), {}))
    assert replan(without(book, "A", "B"), second, 10).changes.done == ("A",)
    assert smsp.solve(smsp.read(book), start=second).changes.done == ()


def test_finished_jobs_are_warned_of_only_if_they_are_planned_again():
    assert not replan(BOOK | {"status": ["Done", *["Open"] * 4]}).warnings
    assert "as finished" in replan(BOOK | {"status": ["Done", "Open", "Done", "Open", "Open"]}).warnings[0]


@pytest.mark.parametrize("gone", [(), ("A", "B")])
@pytest.mark.parametrize(("now", "free", "state"), [(9, 9, "x"), (10, 11, "y"), (11, 11, "y")])
def test_the_machine_is_set_up_as_the_plan_left_it_and_finishes_a_setup(gone, now, free, state):
    plan = WITH_SETUPS | {"end": [6, 9, 16, 20, 24]}
    instance = smsp.read(without(BOOK | FAMILIES, *gone), start=plan, now=now, freeze=3)
    assert (instance.available_from, instance.set_up_for, instance.warnings) == (free, state, ())
    assert starts(smsp.solve(instance))["C"] == 11


def test_an_unknown_last_family_is_warned_of():
    plan = {"job": WITH_SETUPS["job"], "start": WITH_SETUPS["start"]}
    assert "setups after 'B'" in replan(without(BOOK | FAMILIES, "A", "B"), plan, 9).warnings[0]


def test_a_breakdown_pauses_the_job_under_way():
    result = replan(downtime=[(5, 8)])
    assert (result.schedule[0][:3], result.warnings) == (("B", 4, 10), ())


@pytest.mark.parametrize(
    ("table", "plan", "options", "message"),
    [
        ({}, {"start": [0, 3, 7, 12, 14], "end": [4, 6, 12, 14, 16]}, {}, "row 2: 'B' starts while 'A' runs"),
        ({}, {"job": list("ABCDA")}, {}, "row 5: 'A' is repeated from row 1"),
        ({}, {"end": [4, 3, 12, 14, 16]}, {}, "row 2: 'B' ends before it starts"),
        ({"release": [0, 6, 0, 0, 0]}, {}, {}, "row 2: 'B' starts at 4, before its release at 6"),
        ({"fixed_start": [None, 3, None, None, None]}, {}, {}, "row 2: 'B' starts at 4, but its fixed start is 3"),
        ({"fixed_start": [None, None, 2, None, None]}, {}, {}, "row 3: 'C' has not begun by --now"),
        ({"predecessors": ["", "E", "", "", ""]}, {}, {}, "row 2: 'B' has begun before its predecessor 'E'"),
        ({"hours": [6, 3, 5, 2, 2]}, {}, {}, "row 1: 'A' ends at 4, but by the table and the calendar at 6"),
        ({"hours": [4, 1, 5, 2, 2]}, {}, {}, "row 2: 'B' ends at 7, .* give the shifts"),
        ({}, {}, {"downtime": [(5, 8)], "no_pause": True}, "row 2: B .* may not pause, and it is under way"),
        ({}, {}, {"downtime": [(5, 6)], "freeze": 4}, "row 3: C .* overlaps B, .* --freeze keeps that start"),
        ({}, {}, {"from_": 9, "freeze": 4}, "row 3: 'C' is frozen, but the machine is not free before 9"),
        ({}, {}, {"now": 16}, "every job .* is done"),
        ({}, {}, {"now": "2027-05-05"}, "--now is a date, but the jobs have plain numbers"),
        ({}, {}, {"now": "soon"}, "--now 'soon' is not a number"),
        ({}, {}, {"freeze": -1}, "--freeze must not be negative"),
        ({}, {}, {"now": None, "freeze": 1}, "--freeze needs --now"),
    ],
)
def test_a_plan_that_contradicts_the_table_is_refused_with_its_row(table, plan, options, message):
    with pytest.raises(smsp.InputError, match=message):
        replan(BOOK | table, PLAN | plan, **options)


def test_a_bare_order_has_no_past_and_no_starts_to_keep():
    with pytest.raises(smsp.InputError, match="an order with no times"):
        replan(plan=list("ABCDE"))
    with pytest.raises(smsp.InputError, match="needs a plan with start times"):
        smsp.solve(smsp.read(BOOK), start=list("ABCDE"), then="change")


def test_a_fixed_start_before_from_is_under_way_and_needs_no_setup():
    jobs = smsp.Instance([5, 2], [3, 0], fixed_starts=[2, None], setup_times=4, available_from=6)
    result = smsp.solve(jobs)
    assert (starts(result), result.stats["setup_time"]) == ({"J1": 2, "J2": 11}, 4)
    assert "before the machine is free" in smsp.check(jobs, {"J1": 2, "J2": 0}).violations[0]


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_a_saved_plan_with_odd_durations_replans_with_nothing_moved(tmp_path, suffix, zone):
    monday, rates = datetime(2027, 3, 25, 8), [7, 11, 13, 17, 19, 23]
    book = {"job": list("ABCDEF"), "hours": [Fraction(90, rate) for rate in rates], "due": [datetime(2027, 6, 1)] * 6}
    book |= {"family": list("xxxyyy"), "setup": [0.25] * 6}
    plant = {"shifts": "Mon-Fri 08:00-16:00", "time_zone": zone}
    plan = smsp.solve(smsp.read(book, from_=monday, **plant))
    smsp.write(plan, path := tmp_path / f"plan.{suffix}")
    now = plan.schedule[1].start + timedelta(minutes=1)
    for table in (book, without(book, plan.schedule[0].job)):
        result = replan(table, path, now.replace(microsecond=0), "change", freeze="4 days", **plant)
        assert (result.changes.moved, result.warnings, len(result.schedule)) == ((), (), 5)
    smsp.write(result, again := tmp_path / "again.json")
    assert smsp.check(again, again, objective="weighted-start").objective == pytest.approx(
        smsp.check(result.instance, result, objective="weighted-start").objective
    )


def test_a_plan_whose_dates_lost_their_format_is_read_as_dates():
    plan = {"job": ["A", "B"], "start": [46510.25, 46510.5]}
    instance = smsp.read({"job": ["A", "B"], "hours": [2, 3]}, start=plan, now="2027-05-03 13:00")
    assert smsp.solve(instance).schedule[0][:2] == ("B", datetime(2027, 5, 3, 12))


def test_frozen_jobs_of_no_duration_keep_their_order():
    jobs = smsp.Instance([0, 0, 1], setups={(f"J{a}", f"J{b}"): 5 * (a < b) for a in (1, 2, 3) for b in (1, 2, 3)})
    result = smsp.solve(jobs, start={"J3": 0, "J2": 1, "J1": 1}, now=0, freeze=9)
    assert [slot.job for slot in result.schedule] == ["J3", "J2", "J1"]


def test_a_pin_cuts_a_setup_short():
    book = BOOK | FAMILIES | {"fixed_start": [None, None, None, 10, None]}
    assert starts(replan(book, WITH_SETUPS, 10))["D"] == 10


def test_starts_off_the_tables_clock_can_be_kept():
    result = smsp.solve(smsp.Instance([2, 3], due_dates=[9, 9]), start={"J1": 0.5, "J2": 2.75}, then="change")
    assert (starts(result), result.stats["then_proven"]) == ({"J1": 0.5, "J2": 2.75}, True)


def test_a_batch_replans_each_instance():
    results = smsp.solve_many([BOOK, smsp.read(BOOK)], start=PLAN, now=5, then="change", workers=2)
    assert [result.changes.moved for result in results] == [("D", "C")] * 2


@pytest.mark.parametrize("objective", ["weighted-tardiness", "earliness-tardiness", "weighted-flow", "makespan"])
def test_a_plan_can_always_be_kept_and_is_improved_as_enumeration_has_it(objective):
    for seed in range(40 * REPEAT):
        rng = random.Random(f"{objective} {seed}")
        features = [rng.random() < 0.5 for _ in range(4)]
        instance = with_shop(rng, random_instance(rng, objective, rng.randint(2, 6)), *features)
        plan = smsp.solve(instance, objective="weighted-start")
        first, last = plan.schedule[0].start, plan.schedule[-1].end
        if first == last:
            continue
        now, freeze = rng.randint(first, last - 1), rng.choice([0, 0, 2, 1000])
        result = smsp.solve(instance, objective=objective, start=plan, now=now, freeze=freeze)
        left = {slot.job: slot.start for slot in plan.schedule if slot.end > now}
        assert set(starts(result)) == set(left)
        if result.instance.due_dates is None or not np.isnan(result.instance.due_dates).all():
            assert result.objective == optimum(result.instance, objective)
        assert smsp.check(result.instance, left).feasible
        for job, start in starts(result).items():
            assert start == left[job] if left[job] < now + freeze else start >= now
