"""Calendars as people have them: iCalendar files, public holidays, rosters, and dates given in Python."""

import pickle
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import smsp
from smsp._model.repeats import Repeats
from smsp._model.timetable import closed_periods

MONDAY = datetime(2027, 5, 3, 8)
JOBS = {"job": ["A", "B"], "hours": [10, 10]}
WEEK = {"from_": MONDAY, "shifts": "Mon-Fri 08:00-16:00"}
DAILY = "DTSTART:20270503T120000\nDTEND:20270503T123000\nRRULE:FREQ=DAILY"


def ics(*events, head=""):
    body = "".join(f"BEGIN:VEVENT\n{event}\nEND:VEVENT\n" for event in events)
    return f"BEGIN:VCALENDAR\nVERSION:2.0\n{head}{body}END:VCALENDAR\n".replace("\n", "\r\n").encode()


def closed(calendar, days=3, **options):
    """In hours from Monday 08:00."""
    instance = smsp.read(JOBS, **{"from_": MONDAY, "downtime": calendar} | options)
    return [tuple(map(float, period)) for period in closed_periods(instance, Fraction(0), Fraction(24 * days))]


def done(instance):
    return smsp.solve(instance, objective="makespan").schedule[-1].end


@pytest.mark.parametrize(
    ("events", "periods"),
    [
        (["DTSTART;VALUE=DATE:20270504"], [(16, 40)]),
        (["DTSTART:20270503T090000\nDURATION:PT45M"], [(1, 1.75)]),
        ([DAILY], [(4, 4.5), (28, 28.5), (52, 52.5)]),
        ([DAILY + ";COUNT=2"], [(4, 4.5), (28, 28.5)]),
        ([DAILY + ";UNTIL=20270504T120000"], [(4, 4.5), (28, 28.5)]),
        ([DAILY + "\nEXDATE:20270504T120000"], [(4, 4.5), (52, 52.5)]),
        ([DAILY + ";COUNT=1\nRDATE:20270504T081000"], [(4, 4.5), (24 + 1 / 6, 24 + 2 / 3)]),
        (["DTSTART:19990105T070000\nDTEND:19990105T090000\nRRULE:FREQ=WEEKLY;BYDAY=MO"], [(0, 1)]),
        ([DAILY + "\nSTATUS:CANCELLED"], []),
        (
            [
                f"UID:1\n{DAILY}",
                "UID:1\nRECURRENCE-ID:20270504T120000\nDTSTART:20270504T140000\nDTEND:20270504T141500",
                "UID:1\nRECURRENCE-ID:20270505T120000\nDTSTART:20270505T120000\nDURATION:PT1H\nSTATUS:CANCELLED",
            ],
            [(4, 4.5), (30, 30.25)],
        ),
        (["UID:1\nDTSTART;VALUE=DATE:20270504", "UID:1\nDTSTART;VALUE=DATE:20270505"], [(16, 64)]),
        (["UID:1\nDTSTART;VALUE=DATE:20270504", "UID:1\nSEQUENCE:1\nDTSTART;VALUE=DATE:20270505"], [(40, 64)]),
    ],
)
def test_every_event_is_closed_time(events, periods):
    assert np.ravel(closed(ics(*events))).tolist() == pytest.approx(np.ravel(periods).tolist())


def test_times_with_a_zone_follow_it_and_others_are_local():
    berlin = "DTSTART;TZID=Europe/Berlin:20270104T120000\nDURATION:PT1H\nRRULE:FREQ=WEEKLY"
    utc = "DTSTART:20270504T100000Z\nDURATION:PT1H"
    assert closed(ics(berlin, utc, DAILY + ";COUNT=1"), time_zone="Europe/London") == [(3, 4.5), (27, 28)]
    assert closed(ics(berlin, utc, head="X-WR-TIMEZONE:Europe/Berlin\n")) == [(4, 5), (28, 29)]
    assert "taken to be in 'Europe/Berlin'" in smsp.read(JOBS, from_=MONDAY, downtime=ics(berlin)).warnings[0]
    with pytest.raises(smsp.InputError, match=r"has times in 'UTC'.*--time-zone"):
        closed(ics(utc))


def test_endless_repeats_are_expanded_only_as_far_as_the_plan_needs(monkeypatch):
    reach, between = [], Repeats.between
    monkeypatch.setattr(Repeats, "between", lambda self, *span: reach.append(span[1]) or between(self, *span))
    instance = smsp.read(JOBS, downtime=ics(DAILY), **WEEK)
    assert not reach
    assert done(instance) == datetime(2027, 5, 5, 13, 30)
    assert max(reach) < MONDAY + timedelta(days=60)
    far = smsp.check(instance, {"A": datetime(2031, 5, 5, 12, 10), "B": datetime(2031, 6, 2, 8)})
    assert far.violations == ("A starts at 2031-05-05 12:10:00, during a break",)


@pytest.mark.parametrize(
    ("calendar", "message"),
    [
        (ics(DAILY, "DTSTART:2027-05-03\nDURATION:PT1H"), "line 8: .*DTSTART"),
        (ics("SUMMARY:Service"), "line 3: the event has no DTSTART"),
        (ics("DTSTART:20270503T120000\nDTEND:20270503T110000"), "line 3: the event ends at .* before its start"),
        (ics(DAILY.replace("DAILY", "SOMETIMES")), "line 3: .*RRULE"),
        (ics(DAILY + ";INTERVAL=0"), "line 3: .*INTERVAL"),
        (ics(DAILY + ";BYMONTH=2;BYMONTHDAY=30"), "line 3: no day fits"),
        (ics(DAILY.replace("DAILY", "SECONDLY;BYSETPOS=2")), "line 3: .*BYSETPOS"),
        (ics(DAILY)[:-30], "line 6: it is cut off"),
        (ics(DAILY, DAILY).replace(b"END:VEVENT\r\n", b"", 1), "line 3: the event has no END:VEVENT"),
        (ics("DTSTART:20270503T120000\nDURATION:PT1S\nRRULE:FREQ=SECONDLY;INTERVAL=2"), "line 3: .*repeats too often"),
        (ics("DTSTART:19700503T120000\nDURATION:PT1S\nRRULE:FREQ=MINUTELY"), "line 3: .*repeats too often"),
        (ics("DTSTART;VALUE=DATE:20270504\nRRULE:FREQ=DAILY"), "line 3: .*no working time after 2027-05-03 16:00"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_calendar_is_refused_with_its_line(tmp_path, calendar, message):
    (tmp_path / "closed.ics").write_bytes(calendar)
    with pytest.raises(smsp.InputError, match=rf"closed\.ics, {message}"):
        done(smsp.read(JOBS, downtime=tmp_path / "closed.ics", **WEEK))


def test_holidays_of_a_country_or_a_region_are_closed():
    long = {"hours": [160]}
    ends = [done(smsp.read(long, holidays=code, **WEEK)).date() for code in (None, "DE", "de-by", ["DE", "GB-ENG"])]
    assert ends == [date(2027, 5, 28), date(2027, 6, 1), date(2027, 6, 2), date(2027, 6, 3)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"holidays": "Germany", **WEEK}, "no country 'GERMANY'"),
        ({"holidays": "DE-XX", **WEEK}, "no region 'XX' in DE; choose from BB, BE"),
        ({"holidays": "DE"}, "has no dates, which --holidays needs"),
        ({"downtime": ics(DAILY)}, "is a calendar, but .* has no dates"),
        (
            {"shifts": b"date,start,end\n2027-05-03,08:00,\n2027-05-04,08:00,16:00\n", "from_": MONDAY},
            "row 2, column 'end': the time is missing",
        ),
        ({"shifts": b"date,start,end\n2027-05-03,00:00,00:00\n", "from_": MONDAY}, "row 2, .*ends as it starts"),
        ({"shifts": b"date,start,end\n2027-05-03,,\n", "from_": MONDAY}, "holds no shifts"),
        ({"shifts": "roster.csv", "from_": MONDAY}, r"cannot read roster\.csv"),
    ],
)
def test_bad_calendar_options_name_their_cause(options, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.read(JOBS, **options)


ROSTER = b"""Date,Shift,Start,End
2027-05-03,Early,06:00,14:00
2027-05-04,,off,off
2027-05-05,Night,22:00,06:00
2027-05-07,Early,06:00,14:00
"""


def test_a_day_with_no_row_in_the_roster_is_closed():
    instance = smsp.read(JOBS, from_=MONDAY, shifts=ROSTER)
    assert (done(instance), instance.warnings) == (datetime(2027, 5, 7, 12), ())
    late = smsp.check(instance, {"A": MONDAY, "B": datetime(2027, 5, 7, 6)})
    assert late.violations == ("B is not done when the roster ends at 2027-05-07 14:00:00",)


def test_a_roster_adds_to_the_weekly_shifts():
    saturday = [{"date": "2027-05-08", "start": "08:00", "end": "12:00"}]
    instance = smsp.read({"hours": [50]}, from_=MONDAY, shifts=[WEEK["shifts"], saturday])
    assert done(instance) == datetime(2027, 5, 10, 14)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "ends at 2027-05-07 14:00:00: it needs 1.5 hours more of working time"),
        ({"setup_time": 1}, "it needs 4.5 hours more"),
        ({"no_pause": True}, "it needs 7.5 hours more"),
    ],
)
def test_work_that_does_not_fit_the_roster_is_measured(options, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.solve(smsp.read({"hours": [8, 8, 7.5]}, from_=MONDAY, shifts=ROSTER, **options))


def test_deadlines_that_no_roster_would_help_stay_infeasible():
    jobs = {"hours": [5, 5], "deadline": [MONDAY + timedelta(hours=6)] * 2}
    assert smsp.solve(smsp.read(jobs, from_=MONDAY, shifts=ROSTER)).status == "infeasible"


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_the_calendar_is_saved_whole_without_its_private_words(tmp_path, suffix, zone):
    calendars = [ics(DAILY + "\nSUMMARY:Secret"), ics("DTSTART;VALUE=DATE:20270507\nRRULE:FREQ=WEEKLY")]
    roster = [(datetime(2027, 5, 8, 8), datetime(2027, 5, 8, 12))]
    options = {"downtime": calendars, "holidays": "DE", "shifts": [WEEK["shifts"], roster], "time_zone": zone}
    instance = smsp.read({"hours": [30, 30]}, from_=MONDAY, **options)
    smsp.write(instance, path := tmp_path / f"jobs.{suffix}")
    for twin in (smsp.read(path), pickle.loads(pickle.dumps(instance))):
        assert (twin, done(twin), twin.warnings) == (instance, done(instance), ())
    assert suffix == "xlsx" or ('"format_version": 3' in path.read_text() and "Secret" not in path.read_text())


@pytest.mark.parametrize("column", [list, iter, pd.Series, lambda dates: np.array(dates, dtype="datetime64[m]")])
def test_an_instance_takes_dates_and_shifts(column):
    releases, due = [MONDAY, datetime(2027, 5, 4, 9)], [datetime(2027, 5, 4, 12), None]
    machine = {"shifts": WEEK["shifts"], "holidays": "DE", "downtime": [date(2027, 5, 5)]}
    instance = smsp.Instance(
        [timedelta(minutes=90), timedelta(hours=10)], column(releases), due_dates=column(due), **machine
    )
    assert instance == smsp.read({"hours": [1.5, 10], "release": releases, "due": due}, **machine)
    assert (instance.unit, done(instance)) == ("hours", datetime(2027, 5, 7, 11))


def test_an_instance_takes_a_roster_and_counts_summer_time():
    start = datetime(2027, 3, 27, 22, tzinfo=ZoneInfo("Europe/Berlin"))
    night = [(start, "2027-03-28 06:00"), ("2027-03-29 06:00", "2027-03-29 14:00")]
    instance = smsp.Instance([480], due_dates=[600], available_from=start, roster=night, unit="minutes")
    assert (done(instance), instance.due_dates.tolist()) == (datetime(2027, 3, 29, 5, tzinfo=UTC), [600])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"release_dates": [MONDAY]}, "need a unit"),
        ({"release_dates": [MONDAY], "unit": "shifts"}, "unknown unit 'shifts'"),
        ({"due_dates": [MONDAY], "unit": "hours"}, "nothing says when work can start"),
        ({"release_dates": [MONDAY], "due_dates": [5], "unit": "hours"}, "5 stands beside dates"),
        ({"release_dates": [MONDAY], "due_dates": [MONDAY.replace(tzinfo=UTC)], "unit": "hours"}, "time zone"),
        ({"holidays": "DE"}, "holidays need dates"),
        ({"roster": []}, "the roster has no shifts"),
        ({"roster": [(0, 3), (5, 8)], "may_pause": False}, "fits in no shift: the longest lasts 3"),
    ],
)
def test_bad_dates_in_python_name_their_cause(arguments, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.Instance([4], **arguments)
