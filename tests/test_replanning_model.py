"""Replanning with skipped jobs, lags, forbidden changeovers and setups after release."""

import pickle
import random

import pytest
from table_cases import csv

import smsp
from smsp._writing.changes import change_rows

OPTIONAL = {"job": list("ABCDE"), "p": [2] * 5, "skip_cost": [9] * 5}
LAGGED = "job,p,pred,lag,Status|A,2,,,Done|B,2,,,Open|C,2,,,Open|D,1,A,10,Open"
PLAN = {"job": list("ABCD"), "start": [0, 2, 4, 12], "end": [2, 4, 6, 13]}


def test_changes_tell_what_is_newly_skipped_or_accepted():
    plan = {"schedule": {"A": 0, "B": 2}, "skipped": ["C", "D", "Gone"]}
    verdict = smsp.check(OPTIONAL, {"C": 2}, start=plan, now=2)
    changes = pickle.loads(pickle.dumps(verdict.changes))
    assert (changes, changes.skipped, changes.accepted) == (((), ("E",), ("A",), (), (), {}), ("B", "E"), ("C",))
    assert verdict.to_dict()["changes"].items() >= {"skipped": ["B", "E"], "accepted": ["C"]}.items()
    assert [row[:4] for row in change_rows(verdict._result)] == [
        ("C", "accepted", None, 2),
        ("B", "skipped", None, None),
        ("E", "new, skipped", None, None),
        ("A", "done", None, None),
    ]


def test_a_frozen_job_cannot_be_skipped():
    verdict = smsp.check(OPTIONAL, {"A": 0}, start={"A": 0, "B": 2}, now=1, freeze=2)
    assert verdict.violations == ("B is not scheduled",)


def test_a_skipped_job_that_missed_its_fixed_start_stays_out():
    book = {"job": ["A", "B"], "p": [2, 2], "skip_cost": [9, 1], "fixed_start": [None, 1]}
    options = {"start": csv("job,start|A,4|B,"), "now": 3}
    assert smsp.check(book, {"A": 3}, **options).feasible
    assert not any(smsp.check(book, {"A": 5, "B": start}, **options).feasible for start in (1, 3))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (LAGGED, {}),
        (LAGGED, {"where": "Status=Open"}),
        (LAGGED.replace("|A,2,,,Done", ""), {}),
        (LAGGED.replace("|A,2,,,Done", "").replace("A,10", "A+10,"), {}),
        (LAGGED.replace("A,10", "1FS+10,"), {"where": "Status=Open"}),
    ],
)
@pytest.mark.parametrize("suffix", ["json", "xlsx", None])
def test_a_lag_outlasts_its_predecessor_through_two_replans(tmp_path, text, options, suffix):
    first = smsp.read(csv(text), start=PLAN, now=3, **options)
    assert "lasts until 12" in smsp.check(first, {"B": 2, "C": 4, "D": 11}).violations[0]
    plan = smsp.check(first, {"B": 2, "C": 4, "D": 12})._result
    if suffix:
        smsp.write(first, tmp_path / f"jobs.{suffix}")
        again = smsp.read(tmp_path / f"jobs.{suffix}")
        assert (again, again.warnings) == (first, ())
        smsp.write(plan, tmp_path / f"plan.{suffix}")
    second = smsp.read(csv(text), start=tmp_path / f"plan.{suffix}" if suffix else plan, now=7, **options)
    assert (second.names, first.warnings, second.warnings) == (("D",), (), ())
    assert [smsp.check(second, {"D": start}).feasible for start in (11, 12)] == [False, True]


def test_with_no_end_in_the_plan_a_lag_counts_from_the_latest_it_can_be():
    plan = {"schedule": {"C": 4, "D": 14}, "changes": {"done": ["A", "B"]}}
    instance = smsp.read(csv(LAGGED), start=plan, now=5)
    assert "does not say when 'A' ended" in instance.warnings[0]
    assert [smsp.check(instance, {"C": 4, "D": start}).feasible for start in (13, 14)] == [False, True]


def test_a_job_that_is_gone_may_have_a_plus_in_its_name():
    instance = smsp.read(csv("job,p,pred|B,1,A+9"), start={"A+9": 0, "B": 2}, now=1)
    assert smsp.check(instance, {"B": 1}).feasible


def test_a_change_is_forbidden_from_the_state_that_the_plan_left():
    book = {"job": ["B", "C"], "p": [1, 1], "family": ["Plain", "Rye"]}
    setups = csv("from,Nut,Plain,Rye|Nut,0,X,0|Plain,1,0,1|Rye,1,1,0")
    plan = {"job": ["A", "C", "B"], "start": [0, 2, 4], "end": [2, 3, 5], "family": ["Nut", "Rye", "Plain"]}
    instance = smsp.read(book, setups=setups, start=plan, now=2)
    assert smsp.check(instance, {"B": 5, "C": 7}).violations == (
        "B is first, but the change from Nut to Plain is forbidden",
    )


def test_a_setup_in_hand_is_no_way_round_a_ban():
    book = {"job": ["A", "B", "C"], "p": [2, 1, 1], "family": ["Nut", "Plain", "Rye"]}
    setups = csv("from,Nut,Plain,Rye|Nut,0,X,2|Plain,1,0,1|Rye,1,1,0")
    instance = smsp.read(book, setups=setups, start={"A": 0, "C": 4, "B": 6}, now=3)
    assert [smsp.check(instance, plan).feasible for plan in ({"C": 4, "B": 6}, {"B": 5, "C": 7})] == [True, False]


def test_a_setup_that_an_earlier_replan_finished_is_not_done_again(tmp_path):
    book = {"job": list("ABC"), "p": [2, 1, 1], "release": [0, 0, 6], "family": list("xyy"), "setup": [0, 2, 2]}
    first = smsp.read(book, setup_after_release=True, start={"A": 0, "B": 4, "C": 6}, now=3)
    smsp.write(smsp.check(first, {"C": 6, "B": 7})._result, tmp_path / "plan.json")
    second = smsp.read(book, setup_after_release=True, start=tmp_path / "plan.json", now=5)
    assert (second.set_up_for, second.available_from) == ("y", 5)


@pytest.mark.parametrize(("release", "free_from"), [(0, 6), (3, 7), (5, 5)])
@pytest.mark.parametrize("told", [{}, {"setup_start": [None, 2]}])
def test_no_setup_is_in_hand_before_the_release(release, free_from, told):
    book = {"job": ["A", "B"], "p": [2, 1], "release": [0, release], "setup": [0, 4]}
    plan = {"job": ["A", "B"], "start": [0, 6], **told}
    instance = smsp.read(book, setup_after_release=True, start=plan, now=5)
    assert (instance.available_from, instance.set_up_for) == (free_from, "B" if release < 5 else None)


def random_book(rng):
    names = list("ABCDEF")
    jobs = {
        "job": names,
        "p": [rng.randint(1, 4) for _ in names],
        "release": [rng.randint(0, 6) for _ in names],
        "due": [rng.randint(4, 20) for _ in names],
        "skip_cost": [rng.choice([None, 2, 9]) for _ in names],
        "family": [rng.choice("xyz") for _ in names],
        "predecessors": [
            [f"{name}+{rng.randint(0, 12) / 2}" for name in names[:at] if rng.random() < 0.2] for at in range(6)
        ],
    }
    setups = {(last, then): rng.choice([0, 1, 2, 2, "X"]) for last in "xyz" for then in "xyz" if last != then}
    return jobs, {"setups": setups, "setup_after_release": rng.random() < 0.5}


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_optimal_plan_survives_two_replans(tmp_path, suffix):
    """With nothing new, what is left of the plan is feasible, and only a setup in hand can open a better one."""
    rng, path, replans = random.Random(suffix), tmp_path / f"plan.{suffix}", 0
    for _ in range(12):
        jobs, machine = random_book(rng)
        result, now = smsp.solve(smsp.read(jobs, **machine)), 0
        for _ in range(2):
            if not result.schedule or (now := now + rng.randint(1, 6)) >= result.schedule[-1].end:
                break
            smsp.write(result, path)
            left = smsp.read(jobs, start=path, now=now, **machine)
            followed, result = smsp.check(left, path), smsp.solve(left, then="change")
            assert (followed.violations, result.warnings, result.changes.new) == ((), (), ())
            if not any("setup for" in note for note in left.notes):
                assert (result.objective, result.changes.moved) == (followed.objective, ())
            replans += 1
    assert replans > 12
