from datetime import UTC, datetime, timedelta

import pytest

import smsp


def read(header, *rows, **options):
    return smsp.read("\n".join([header, *rows]).encode(), **options)


@pytest.mark.parametrize(
    "cell", ["1:30", "01:30:00", "90 min", "1h30", "1h 30m", "1,5 h", "PT1H30M", "0 days 01:30:00", "5400s", "1.5"]
)
def test_durations(cell):
    assert read("job;Duration (hours)", f"A;{cell}").processing_times.tolist() == [1.5]


def test_unit_of_durations_that_carry_their_own():
    assert read("job;p", "A;26:20").processing_times.tolist() == [26 + 1 / 3]
    assert read("job;p", "A;1:30", unit="minutes").processing_times.tolist() == [90]
    assert read("job;p (mm:ss)", "A;1:30", unit="seconds").processing_times.tolist() == [90]
    assert read("p;r", "90 min;30") == smsp.Instance([90], [30])


def test_columns_are_converted_to_the_unit_of_the_durations():
    instance = read("p (min);r (h);due (days)", "30;1,5;1")
    assert instance == smsp.Instance([30], [90], due_dates=[1440])
    assert "Converted 'r (h)' from hours to minutes." in instance.notes


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-16T14:30", "2026/3/16 14:30:00", "16/03/2026 14:30", "3/16/26 2:30 PM", "16.03.2026, 14:30"),
        *("16 Mar 2026 14:30", "March 16, 2026 2:30pm", "Mon 16-Mar-26 14:30", "16 de março de 2026 às 14h30"),
        *("46097.6041666667", "1773671400000"),
    ],
)
def test_dates(cell):
    assert read("p (h);release", f"1;{cell}")._calendar.origin == datetime(2026, 3, 16, 14, 30)


def test_time_counts_from_the_earliest_release():
    instance = read("p;r;due", "1;2026-03-16 08:20;", "2;2026-03-16 08:00;2026-03-15", unit="hours")
    assert instance.release_dates.tolist() == [1 / 3, 0]
    assert instance.due_dates[1] == -32
    assert instance._calendar.unit == timedelta(hours=1)


def test_times_of_day():
    instance = read("p (min);r;due", "5;8:30;1:00 PM", "5;08:00;9:00")
    assert (instance.release_dates.tolist(), instance.due_dates.tolist()) == ([30, 0], [300, 60])


def test_large_plain_releases_are_not_dates():
    assert read("p;r", "1;46097")._calendar is read("p (h);r (h)", "1;46097")._calendar is None
    assert read("p (min);r", "1;46097")._calendar is None
    assert read("p (days);r", "1;20260316")._calendar.origin == datetime(2026, 3, 16)


def test_time_zones_count_real_time():
    instance = read("p (h);r", "1;2026-03-29T01:00:00+01:00", "1;2026-03-29T03:00:00+02:00")
    assert instance.release_dates.tolist() == [0, 1]
    assert instance._calendar.origin == datetime(2026, 3, 29, tzinfo=UTC)


def test_order_of_day_and_month():
    with pytest.raises(smsp.InputError, match=r"row 2, column 'r': '03/04/2026' .*--date-order"):
        read("p (h);r", "1;03/04/2026")
    assert read("p (h);r", "1;03/04/2026", date_order="mdy")._calendar.origin.month == 3
    assert read("p (h);r;due", "1;03/04/2026;13/04/2026")._calendar.origin.month == 4
    assert read("p (h);r (mm/dd/yyyy)", "1;03/04/2026")._calendar.origin.month == 3


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["p;r", "1;2026-03-16"], {}, "the durations need a unit; give --unit"),
        (["p (min);r", "1;2026-03-16"], {"unit": "hours"}, "in minutes, but --unit says hours"),
        (["p (shifts);r", "1;2026-03-16"], {}, "not in 'shifts'"),
        (["p (h);r (months)", "1;2"], {}, "cannot be converted"),
        (["p (h);due", "1;2026-03-16"], {}, "nothing says when work can start"),
        (["p (h);r", "1;2026-03-16", "1;5"], {}, "row 3, column 'r': '5' is not a date"),
        (["p (h);r", "1;2026-02-30"], {}, "is not a valid date"),
        (["p (h);r", "1;March 2026"], {}, "is not a valid date"),
        (["p (h);r", "1;13/01/2026", "1;01/13/2026"], {}, "row 3, .*does not have the day first"),
        (["p (h);r", "1;2026-03-16T08:00Z", "1;2026-03-16T08:00"], {}, "row 3, .*time zone"),
        (["p (min);w", "1:30;1"], {}, r"put \(h:mm\) or \(mm:ss\)"),
        (["p;w", "1:30;1", "45;1"], {}, "row 3, .*'45' has no unit"),
        (["p;w", "-1:30;1"], {}, "must not be negative"),
        (["p;w", "2026-03-16;1"], {}, "is a date, where a number is needed"),
    ],
)
def test_refusals_name_their_cause(lines, options, message):
    with pytest.raises(smsp.InputError, match=message):
        read(*lines, **options)
