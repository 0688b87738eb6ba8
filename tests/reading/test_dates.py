"""The order of day and month in dates with dots, and times of day in --shifts."""

from datetime import datetime

import pytest
from table_cases import csv

import smsp

MAY_4, APRIL_5 = datetime(2027, 5, 4), datetime(2027, 4, 5)


def first_start(instance, plan=None):
    return smsp.check(instance, plan or instance.names).schedule[0].start


@pytest.mark.parametrize(
    ("text", "options", "start"),
    [
        ("Hours,r|1,04.05.2027", {}, MAY_4),
        ("Hours,r|1,4.5.27 0:00", {}, MAY_4),
        ("Hours|1", {"from_": "04.05.2027"}, MAY_4),
        ("Hours,r,d|1,04.05.2027,05/25/2027", {}, MAY_4),
        ("Hours,r,d|1,04.05.2027,05.25.2027", {}, APRIL_5),
        ("Hours,r|1,04.05.2027", {"date_order": "mdy"}, APRIL_5),
    ],
)
def test_with_dots_the_day_comes_first_unless_denied(text, options, start):
    assert first_start(smsp.read(csv(text), **options)) == start


def test_dots_do_not_settle_slashes():
    with pytest.raises(smsp.InputError, match="could have the day or the month first"):
        smsp.read(csv("Hours,r,d|1,04.05.2027,05/06/2027"))


@pytest.mark.parametrize(("order", "start"), [(None, MAY_4), ("mdy", APRIL_5)])
def test_dots_in_a_plan(order, start):
    instance = smsp.read(csv("job,Hours,r|A,1,2027-04-01"), date_order=order)
    assert first_start(instance, csv("job,start|A,04.05.2027")) == start


def on_monday(hours):
    return smsp.read(csv("Hours|1|1|1|1|1|1|1|1|1|1"), from_="2027-05-03", shifts=f"Mon {hours}")


@pytest.mark.parametrize(
    ("hours", "plainly"),
    [
        ("8AM-4PM", "08:00-16:00"),
        ("8:00 am - 4:00 pm", "08:00-16:00"),
        ("8.30 a.m. to 4 p.m.", "08:30-16:00"),
        ("9-5pm", "09:00-17:00"),
        ("8am-noon and 1-5pm", "08:00-12:00,13:00-17:00"),
        ("10PM-6AM", "22-6"),
        ("12am-12pm", "00:00-12:00"),
        ("8h30-16h", "08.30-16.00"),
    ],
)
def test_times_in_shifts(hours, plainly):
    ours, theirs = (smsp.check(instance, instance.names) for instance in map(on_monday, (hours, plainly)))
    assert (ours.schedule, ours.warnings, theirs.warnings) == (theirs.schedule, (), ())


@pytest.mark.parametrize(("hours", "span"), [("9-5", "9-5"), ("8am-12pm,1:00-5:00", "1:00-5:00")])
def test_small_hours_may_be_meant_for_the_afternoon(hours, span):
    (warning,) = on_monday(hours).warnings
    assert f"reads {span} on a clock of 24 hours" in warning


def test_a_time_that_no_day_has():
    with pytest.raises(smsp.InputError, match="'13pm-2pm' that no day has"):
        on_monday("13pm-2pm")
