"""Lags in a column of their own, and beside a predecessor."""

import pytest
from table_cases import csv, offered

import smsp

SHIFTS = {"from_": "2027-05-03 08:00", "shifts": "Mon-Fri 08:00-16:00"}


@pytest.mark.parametrize(
    "header",
    [
        *("Lag", "min_lag", "Time lag (h)", "Wait after", "Cooling time", "Drying hours", "Liegezeit", "Trockenzeit"),
        *("Décalage", "Temps de séchage", "Sfasamento", "Tempo de cura", "Defasagem", "Tiempo de secado", "Desfase"),
    ],
)
def test_headers(header):
    instance = smsp.read(csv(f"job,hours,after,{header}|A,1,,|B,2,A,-|C,1,A;B,6"))
    assert (instance.lags, instance.warnings) == ({("A", "B"): 0, ("A", "C"): 6, ("B", "C"): 6}, ())


@pytest.mark.parametrize(
    "text",
    [
        "job,p,after,Wait|A,1,,|B,2,A,6",
        "job,p,after,Buffer|A,1,,|B,2,A,6",
        "job,p,after,Drying time|A,1,,3|B,2,A,6",
        "job,p,after,Drying time,Cooling time|A,1,,,|B,2,A,6,1",
    ],
)
def test_a_doubtful_column_is_offered_and_not_read(text):
    instance = smsp.read(csv(text))
    read, left = offered(instance.warnings[0])
    assert (instance.lags, smsp.read(csv(text), **read).lags) == (None, {("A", "B"): 6})
    assert not smsp.read(csv(text), **left).warnings


def test_without_predecessors_there_is_no_lag():
    assert smsp.read(csv("job,p,Curing time|A,1,3|B,2,4")).warnings == ()
    instance = smsp.read(csv("job,p,Lag|A,1,-3|B,2,4"))
    assert (instance.lag, "a lag needs predecessors" in instance.warnings[0]) == (None, True)


def test_a_lag_that_may_be_on_the_wrong_row():
    assert "'Lag' has no effect on 'A'" in smsp.read(csv("job,p,after,Lag|A,1,,2|B,2,A,")).warnings[0]
    text = csv("job,p,after,Drying time|A,1,,|B,2,A,5|C,1,B,")
    (warning,) = smsp.read(text).warnings
    assert ("before the job on its row" in warning, smsp.read(text, **offered(warning)[0]).warnings) == (True, ())


@pytest.mark.parametrize(("cell", "cause"), [("-1", "must not be negative"), ("soon", "is not a number")])
def test_a_bad_lag_is_named(cell, cause):
    with pytest.raises(smsp.InputError, match=f"row 4, column 'Lag': .*{cause}"):
        smsp.read(csv(f"job,p,after,Lag|A,1,,|B,2,A,1|C,1,B,{cell}"))


def test_a_day_of_lag_has_24_hours_with_shifts():
    text = csv("job,hours,after,Lag (days)|A,1,,|B,2,A,1|C,1,A+2d,")
    for options in ({}, {"day_length": 8}):
        instance = smsp.read(text, **SHIFTS, **options)
        assert (instance.lags, instance.warnings) == ({("A", "B"): 24, ("A", "C"): 48}, ())


@pytest.mark.parametrize(
    ("cell", "lags"),
    [
        ("A+2h", {"A": 2}),
        ("A+2", {"A": 2}),
        ("a + 90 min", {"A": 1.5}),
        ("A+1h 30min; Glass", {"A": 1.5, "Glass": 7}),
        ("A+1:30,Glass+1w", {"A": 1.5, "Glass": 168}),
        ("A+1,5h", {"A": 1.5}),
        ("A+1,5h, Glass", {"A": 1.5, "Glass": 7}),
        ("A+2h Glass+0", {"A": 2, "Glass": 0}),
        ("A+3;A+2", {"A": 3}),
        ("A+1", {"A+1": 7}),
        ("A+1+2h", {"A+1": 2}),
        ("C++;A", {"C++": 7, "A": 7}),
        ("C+++3", {"C++": 3}),
        ("1FS+2h", {"A": 2}),
        ("1FS+2 days,2", {"A": 48, "Glass": 7}),
        ("1FS+1 ed", {"A": 24}),
        ("1FS+3 ehrs?", {"A": 3}),
        ("1EA+2 Tage", {"A": 48}),
    ],
)
def test_a_pair_has_its_own(cell, lags):
    instance = smsp.read(csv(f'job,hours,Predecessors,lag|A,1,,|Glass,1,,|A+1,1,,|C++,1,,|Z,1,"{cell}",7'))
    assert (instance.lags, instance.warnings) == ({(name, "Z"): lag for name, lag in lags.items()}, ())


def test_a_comma_that_may_be_a_decimal_is_refused():
    with pytest.raises(smsp.InputError, match=r"row 4.*the comma in '1\+1,2'"):
        smsp.read(csv('ID,p,after|1,1,|2,1,|3,1,"1+1,2"'))


@pytest.mark.parametrize(("link", "is_doubted"), [("1FS+2d", True), ("1FS+2 edays", False), ("1+2d", False)])
def test_project_counts_working_time(link, is_doubted):
    text = csv(f"Task,Hours,Predecessors|a,1,|b,1,{link}")
    assert (len(smsp.read(text, **SHIFTS).warnings), smsp.read(text).warnings) == (is_doubted, ())


def test_round_applies_to_lags():
    assert smsp.read(csv("job,hours,after|A,1,|B,1,A+50min"), round=0.5).lags == {("A", "B"): 1}


def test_a_lag_after_a_job_that_where_leaves_out_is_not_lost_quietly():
    instance = smsp.read(csv("job,p,pred,Status|A,1,,Done|B,1,A+5,Open"), where="Status=Open")
    assert ["The lags after 'A' are not kept" in warning for warning in instance.warnings] == [True]
