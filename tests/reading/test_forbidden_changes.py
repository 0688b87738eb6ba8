import math

import pandas as pd
import pytest
from table_cases import csv, workbook

import smsp

JOBS = csv("job,p,family|1,1,Red|2,1,Blue|3,1,Red")


def bans(setups, jobs=JOBS, **options):
    instance = smsp.read(jobs, setups=csv(setups) if isinstance(setups, str) else setups, **options)
    assert not instance.warnings
    return {pair for pair, time in instance.setups.items() if time == math.inf}


@pytest.mark.parametrize("mark", ["X", " x", "inf", "Infinity", "∞", "\u00d7", "not allowed", "Verboten", "interdit"])
def test_marks(mark):
    assert bans(f"from,Red,Blue|Red,0,{mark}|Blue,2,0") == {("Red", "Blue")}


@pytest.mark.parametrize(
    "setups",
    [
        "from,to,setup|Red,Blue,X|Blue,Red,2",
        "from,to,time,crew|Red,Blue,X,1|Blue,Red,2,1",
        "Red,Blue,X|Blue,Red,2",
        "from,Red,Blue|Red,,X|Blue,2,||X,forbidden,",
        "to \\ from,Red,Blue|Red,,2|Blue,X,",
        b'{"Red": {"Blue": "X"}, "Blue": {"Red": 2}}',
        b'[{"from": "Red", "to": "Blue", "time": Infinity}, {"from": "Blue", "to": "Red", "time": 2}]',
        {("Red", "Blue"): math.inf, ("Blue", "Red"): 2},
        pd.DataFrame([[0, math.inf], [2, 0]], index=["Red", "Blue"], columns=["Red", "Blue"]),
        workbook(Setups=[[None, "Red", "Blue"], ["Red", 0, "x"], ["Blue", 2, 0]]),
    ],
    ids=lambda setups: ascii(setups)[:30],
)
def test_forms(setups):
    assert bans(setups) == {("Red", "Blue")}


def test_a_family_that_no_job_has_may_be_all_bans():
    found = bans("from,Red,Blue,Nut|(start),1,X,X|Red,0,1,X|Blue,2,0,X|Nut,X,X,-")
    assert found == {(None, "Blue"), (None, "Nut"), ("Red", "Nut"), ("Blue", "Nut"), ("Nut", "Red"), ("Nut", "Blue")}


def test_a_family_may_be_called_x():
    jobs = csv("job,p,family|1,1,X|2,1,Y")
    assert bans("from,X,Y|X,0,3|Y,X,0", jobs) == bans("from,to,time|X,Y,3|Y,X,X", jobs) == {("Y", "X")}


def test_a_matrix_of_jobs_with_no_names():
    assert bans("X,X,1|2,X,3|1,1,X", csv("job,p|A,1|B,1|C,1")) == {("A", "B")}


@pytest.mark.parametrize(
    ("setups", "is_banned"),
    [
        ("from,Red,Blue|Red,X,1|Blue,2,X", False),
        ("from,Red,Blue|Red,inf,1|Blue,2,", False),
        ("from,to,time|Red,Red,X|Red,Blue,1|Blue,Red,2|Blue,Blue,X", False),
        ("from,Red,Blue|Red,X,1|Blue,2,0", True),
        ("from,Red,Blue|Red,forbidden,1|Blue,2,", True),
        ("from,to,time|Red,Red,X|Red,Blue,1|Blue,Red,2", True),
    ],
)
def test_a_diagonal_that_is_struck_out_forbids_nothing(setups, is_banned):
    assert bans(setups) == ({("Red", "Red")} if is_banned else set())


def test_a_dash_is_still_a_missing_time():
    with pytest.raises(smsp.InputError, match="from 'Red' to 'Blue' is missing"):
        bans("from,Red,Blue|Red,0,-|Blue,2,0")
