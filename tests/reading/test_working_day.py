"""Work that is given in days, on a machine with shifts."""

from datetime import datetime

import pytest
from table_cases import csv, offered

import smsp

WEEK = {"from_": "2027-05-03 08:00", "shifts": "Mon-Fri 08:00-16:00"}


def end(instance):
    return smsp.check(instance, instance.names).schedule[-1].end


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Days|2", {}),
        ("Duration|2", {"unit": "days"}),
        ("Duration|1d|1d 0h", {}),
        ("Dauer (Tage);w|0,5;1|1,5;1", {}),
        ("Hours,Setup (days)|0,1|0,1", {}),
    ],
)
def test_the_warning_offers_both_meanings(text, options):
    (warning,) = smsp.read(csv(text), **WEEK, **options).warnings
    working, whole = (smsp.read(csv(text), **WEEK, **options, **keywords) for keywords in offered(warning))
    assert working.warnings == whole.warnings == ()
    assert end(working) in (datetime(2027, 5, 4, 16), datetime(2027, 5, 5, 8))
    assert end(whole) in (datetime(2027, 5, 10, 16), datetime(2027, 5, 11, 8))


@pytest.mark.parametrize("text", ["Duration (weeks)|1", "Duration (working days)|5", "Duration|4d 8h"])
def test_a_working_week(text):
    assert end(smsp.read(csv(text), **WEEK, day_length=8)) == datetime(2027, 5, 7, 16)


def test_due_dates_in_days_are_real_time():
    instance = smsp.read(csv("Hours,Due (days)|2,3"), **WEEK, day_length="7:30")
    assert (instance.due_dates.tolist(), instance.warnings) == ([72], ())


def test_a_machine_that_never_stops_leaves_no_doubt():
    assert smsp.read(csv("Days|2"), from_="2027-05-03", shifts="Mon-Sun 00:00-24:00").warnings == ()


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize("options", [{}, {"day_length": 8}])
def test_saved_days_do_not_shrink_again(tmp_path, suffix, options):
    instance = smsp.read(csv("Days|2"), **WEEK, day_length=8)
    smsp.write(instance, path := tmp_path / f"saved.{suffix}")
    saved = smsp.read(path, **options)
    assert (saved, saved.warnings) == (instance, ())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"day_length": 8}, "no --shifts"),
        ({**WEEK, "day_length": 0}, "more than 0"),
        ({**WEEK, "day_length": 25}, "24"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(smsp.InputError, match=cause):
        smsp.read(csv("Days|2"), **options)
