"""Breaks, order and setups."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from table_cases import workbook

import smsp

COLOURS = b"job,Hours,family\nA,1,Red\nB,2,Blue\nC,3,Red\n"
WEEK = b"job,Hours,release\nA,1,2026-05-14 00:00\n"


def setups_of(instance):
    return {pair: time for pair, time in instance.setups.items() if time}


def test_columns():
    text = 'job;p;may pause;after;fixed start;family;setup\nA;1;nein;;;x;2\nB;2;;A;9;y;\nC;3;Yes;"a; B";-;x;1\n'
    assert smsp.read(text.encode()) == smsp.Instance(
        [1, 2, 3],
        names=["A", "B", "C"],
        may_pause=[False, True, True],
        predecessors=[[], ["A"], ["A", "B"]],
        fixed_starts=[None, 9, None],
        families=["x", "y", "x"],
        setup_times=[2, 0, 1],
    )
    assert list(smsp.read(text.encode(), no_pause=True).may_pause) == [False, False, True]


@pytest.mark.parametrize(
    "text",
    [
        'job;p;predecessors\nA, big;1;none\nB;2;A, big\nC;3;"B; A, big"',
        'ID,Task name,p,Predecessors\n1,Cut,1,\n2,Weld,2,1\n3,Paint,3,"1,2"',
        "p;pred\n1;\n2;1\n3;1 2",
        "job;p;pred\nA;1;[]\nB;2;['A']\nC;3;['A', 'B']",
    ],
)
def test_predecessors(text):
    assert smsp.read(text.encode())._precedences.tolist() == [[0, 1], [0, 2], [1, 2]]


def test_predecessor_on_another_machine():
    instance = smsp.read(b"job,p,pred,Machine\nA,1,,Saw\nB,2,A,Mill\nC,3,B,Mill\n", where="Machine=Mill")
    assert (instance._precedences.tolist(), "'A' before 'B'" in instance.warnings[0]) == ([[0, 1]], True)


@pytest.mark.parametrize(
    "setups",
    [
        b"from,Red,Blue\nRed,0,0.5\nBlue,2,0\n",
        b"Changeovers (min)\n\n;blue;RED\nRed;30;-\nBlue;;120\n",
        b"from/to\tRed\tBlue\nRed\t\t0:30\nBlue\t2h\tx\n",
        b"      Red  Blue\nRed   0    0.5\nBlue  2    0\n",
        b"to \\ from,Red,Blue\nRed,0,2\nBlue,0.5,0\n",
        b"from,to,setup_time\nRed,Blue,0.5\nBlue,Red,2\n",
        b"Nach;Von;Minuten\nBlue;Red;30\nRed;Blue;120\n",
        b"from,to,time\n,,min\nRed,Blue,30\nBlue,Red,120\nTotal,,150\n",
        b"Remark,Red,From,Blue\nslow,0,Red,0.5\n,2,Blue,0\n\nChecked in May,,,\n",
        b"Red,Blue,0.5\nBlue,Red,2\n",
        b'{"Red": {"Blue": 0.5}, "Blue": {"Red": 2}}',
        b'{"setups": [{"from": "Red", "to": "Blue", "time": 0.5}, {"from": "Blue", "to": "Red", "time": 2}]}',
        {("Red", "Blue"): 0.5, ("Blue", "Red"): 2},
        pd.DataFrame([[0, 0.5], [2, 0]], index=["Red", "Blue"], columns=["Red", "Blue"]),
        workbook(Jobs=[["job", "family"], ["A", "Red"]], Times=[[None, "Red", "Blue"], ["Red", 0, 0.5], ["Blue", 2]]),
    ],
    ids=lambda setups: ascii(setups)[:30],
)
def test_forms_of_setups(setups):
    assert setups_of(smsp.read(COLOURS, setups=setups)) == {("Red", "Blue"): 0.5, ("Blue", "Red"): 2}


def test_setups_from_the_start_and_from_an_idle_family():
    matrix = b",Red,Blue,A\n(start),4,5,6\nRed,,1,1\nBlue,2,,1\nA,7,8,\n"
    for set_up_for, first in ((None, 4), ("A", 7), ("red", 0)):
        assert (
            smsp.check(smsp.read(COLOURS, setups=matrix, set_up_for=set_up_for), list("ABC")).schedule[0].start == first
        )


@pytest.mark.parametrize(
    "setups", [np.array([[99, 3], [4, 99]]), b"-1 3\n4 -1\n", b",1,2\n1,0,3\n2,4,0\n", b"1 2 3\n2 1 4\n"]
)
def test_setups_between_jobs(setups):
    assert setups_of(smsp.read(b"job,p\n1,5\n2,6\n", setups=setups)) == {("1", "2"): 3, ("2", "1"): 4}


@pytest.mark.parametrize(
    ("setups", "message"),
    [
        (b",Red,Blue\nRed,0,\nBlue,2,0\n", "row 2, column 'Blue': the setup from 'Red' to 'Blue' is missing"),
        (b",Red,Blue\nRed,0,-1\nBlue,2,0\n", "row 2, column 'Blue': a setup time must not be negative"),
        (b",Red,Blue\nRed,0,1\nBleu,2,0\n", "row 3, column A: 'Bleu' is not a family"),
        (b"from,to,time\nRed,Bleu,1\n", "row 2, column 'to': 'Bleu' is not a family"),
        (b",Red,Blue\nRed,0,1\nBlue,2,0\n,2,1\n", "row 4, column A: '' is not a family"),
        (b",Red,Bleu\nRed,0,1\nBleu,2,0\n", "no setup from 'Red' to 'Blue'; it has 'Bleu'"),
        (b",Red,Blue\nRed,0,soon\nBlue,2,0\n", "row 2, column 'Blue': 'soon' is not a number"),
        (b"from,to,time\nRed,Blue,1\n", "no setup from 'Blue' to 'Red'"),
        (b"from,to,time\nRed,Blue,1\nBlue,Red,1\nRed,Blue,2\n", "row 4, .*is given twice"),
        (b",A,B,C\nA,0,1,1\nB,1,0,1\nC,1,1,0\n", "give --column family=job"),
    ],
)
def test_bad_setups(setups, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.read(COLOURS, setups=setups)


@pytest.mark.parametrize(
    ("downtime", "hours"),
    [
        (b"start,end\n2026-05-15 08:00,2026-05-15 12:00\n", [(32, 36)]),
        (b"Von;Bis;Grund\n15.05.2026 08:00;15.05.2026 12:00;Wartung\n", [(32, 36)]),
        (b"Date,From,To\n2026-05-15,22:00,06:00\n2026-05-18,,\n", [(46, 54), (96, 120)]),
        (b"Start date,Start time,End date,End time\n2026-05-15,8:00,2026-05-16,9:00\n", [(32, 57)]),
        (b"start,end\n2026-05-15,2026-05-15\n2026-05-18,2026-05-19\n", [(24, 48), (96, 144)]),
        (b"start,end\n2026-05-15,2026-05-16 24:00\n", [(24, 72)]),
        (b"Date,From,To\n2026-05-15,12:00,24:00\n", [(36, 48)]),
        (b"Holiday,Date\nWorks outing,15 May 2026\n", [(24, 48)]),
        (b"2026-05-15\n2026-05-16\n", [(24, 48), (48, 72)]),
        (b"date\n46157\n", [(24, 48)]),
        (b"start (min),end (min)\n90,120\n", [(1.5, 2)]),
        (b"start,end\n", []),
        ([(3, 5)], [(3, 5)]),
        ([date(2026, 5, 15)], [(24, 48)]),
        ([{"start": datetime(2026, 5, 14, 1), "end": datetime(2026, 5, 15)}], [(1, 24)]),
    ],
)
def test_forms_of_downtime(downtime, hours):
    instance = smsp.read(WEEK, downtime=downtime)
    assert (list(instance._machine.downtime), instance.warnings) == (hours, ())


def test_jobs_setups_and_downtime_in_one_workbook():
    book = workbook(
        Holidays=[["Date", "Name"], [date(2026, 5, 15), "Outing"]],
        Orders=[["job", "Hours", "release"], ["A", 1, date(2026, 5, 14)], ["B", 1, date(2026, 5, 14)]],
        Changeovers=[["From", "To", "Minutes"], ["A", "B", 30], ["B", "A", 60]],
    )
    assert [warning.split(" give ")[1].split()[0] for warning in smsp.read(book).warnings] == ["--downtime", "--setups"]
    instance = smsp.read(book, setups=book, downtime=book)
    assert (setups_of(instance), instance.warnings) == ({("A", "B"): 0.5, ("B", "A"): 1}, ())
    assert instance._machine.downtime == ((24, 48),)


def test_days_in_downtime():
    instance = smsp.read(WEEK, downtime=b"start,end\n2026-05-15,2026-05-17\n")
    assert (instance._machine.downtime, "means 00:00" in instance.warnings[0]) == (((24, 72),), True)
    assert smsp.read(b"Hours,r\n1,31/05/2026\n", downtime=b"date\n01/06/2026\n")._machine.downtime == ((24, 48),)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (b"job,p,pred\nA,1,\nB,2,Z\n", {}, "row 3, column 'pred': the predecessor 'Z' is not a job"),
        (b"job,p,pred\nA,1,B\nB,2,A\n", {}, "row 2, .*A -> B -> A"),
        (b"job,p,pred\nA,1,\nA,1,\nB,2,A\n", {"number_duplicates": True}, "row 4, .*several jobs"),
        (b"job,p,may_pause\nA,1,no\nB,2,maybe\n", {}, "row 3, .*'maybe' is neither yes nor no"),
        (WEEK + b"B,9,2026-05-14\n", {"shifts": "Mon 08:00-16:00", "no_pause": True}, "row 3, .*fits in no shift"),
        (COLOURS, {"shifts": "Mon 08:00-16:00"}, "--from"),
        (COLOURS + b"D,1,\n", {"setup_time": 1}, "row 5, column 'family': the family is missing"),
        (COLOURS, {"setup_time": -1}, "--setup-time must not be negative"),
        (COLOURS, {"set_up_for": "Red"}, "which has no setups"),
        (b"p,setup\n1,2\n", {"setups": [[0]]}, "give --column setup_time="),
        (b"p,Colour\n1,Red\n", {"setups": b",Red\nRed,0\n"}, "give --column family=Colour"),
        (COLOURS, {"downtime": b"start,end\n5,3\n"}, "row 2, column 'end': the end is before the start"),
        (COLOURS, {"downtime": b"start,end\n1,2\n5,\n"}, "row 3, column 'end': the end is missing"),
        (COLOURS, {"downtime": b"date\n2026-05-15\n"}, "the jobs have plain numbers"),
        (COLOURS, {"downtime": b"start,length\n1,2\n"}, "needs the columns start and end"),
        (WEEK, {"downtime": b"date\n05/06/2026\n"}, "--date-order"),
    ],
)
def test_refusals_name_their_cause(text, options, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.read(text, **options)


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_saved_instance_reads_back_and_yields_to_options(tmp_path, suffix):
    options = {"from_": "2026-05-14 08:00", "shifts": "Mon-Fri 08:00-16:00", "set_up_for": "Blue"}
    instance = smsp.read(COLOURS, downtime=[date(2026, 5, 15)], setups=b",Red,Blue\nRed,0,1\nBlue,2,0\n", **options)
    smsp.write(instance, path := tmp_path / f"jobs{suffix}")
    assert (smsp.read(path), smsp.read(path).warnings) == (instance, ())
    changed = smsp.read(path, from_="2026-05-14 10:00", setup_time=3)
    assert (changed.available_from, changed.setup_times.tolist()) == (2, [3, 3, 3])


def test_new_fields_stay_extra_columns_in_version_1():
    saved = {"format": "smsp-instance", "format_version": 1, "jobs": [{"processing_time": 1, "setup_time": 2}]}
    assert smsp.read(saved).extra == {"setup_time": (2,)}
    assert smsp.read(saved | {"format_version": 2, "from": 3}) == smsp.Instance([1], setup_times=2, available_from=3)
