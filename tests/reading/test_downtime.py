"""Several sources of downtime, the columns that they have to spare, and working hours in their place."""

import json
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pytest
from table_cases import csv, workbook

import smsp

TUESDAY, THURSDAY = (24, 48), (72, 96)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("holidays.csv").write_text("date\n2027-05-04")
    Path("service.json").write_text('[{"start": "2027-05-06 00:00", "end": "2027-05-07 00:00"}]')


def read(downtime, jobs=b"job,Hours\nA,7", **options):
    return smsp.read(jobs, from_="2027-05-03", downtime=downtime, **options)


def daily(row, days):
    return "|".join(f"2027-05-{3 + day:02},{row}" for day in range(days))


@pytest.mark.parametrize(
    "downtime",
    [
        ["holidays.csv", "service.json"],
        (Path("holidays.csv"), None, [date(2027, 5, 6)]),
        [pd.DataFrame({"date": ["2027-05-04"]}), b"Datum\n06.05.2027"],
        ["2027-05-04", "2027-05-06"],
        [("2027-05-04 00:00", "2027-05-05 00:00"), ("2027-05-06 00:00", "2027-05-07 00:00")],
        workbook(Holidays=[["date"], [date(2027, 5, 4)]], Maintenance=[["date"], [date(2027, 5, 6)]]),
    ],
    ids=["files", "mixed", "frame", "days", "pairs", "sheets"],
)
def test_every_source_counts(downtime):
    instance = read(downtime)
    assert (instance.downtime, instance.warnings) == ((TUESDAY, THURSDAY), ())


def test_a_missing_second_file_is_named():
    with pytest.raises(smsp.InputError, match=r"cannot read gone\.csv"):
        read(["holidays.csv", "gone.csv"])


def test_a_sheet_of_holidays_is_not_settled_by_another_file():
    Path("book.xlsx").write_bytes(workbook(Jobs=[["Hours"], [7]], Holidays=[["date"], [date(2027, 5, 4)]]))
    assert "give --downtime book.xlsx" in read("service.json", "book.xlsx").warnings[0]
    both = read(["book.xlsx", "service.json"], "book.xlsx")
    assert (both.downtime, both.warnings) == ((TUESDAY, THURSDAY), ())


@pytest.mark.parametrize("saved", ["saved.json", "saved.xlsx"])
def test_saved_downtime_is_not_lost_in_silence(saved):
    smsp.write(read("holidays.csv"), saved)
    assert "1 of them no longer count" in smsp.read(saved, downtime="service.json").warnings[0]
    for kept in ("holidays.csv", saved):
        instance = smsp.read(saved, downtime=[kept, "service.json"])
        assert (instance.downtime, instance.warnings) == ((TUESDAY, THURSDAY), ())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,hours|2027-05-04,4", "The times under 'hours'"),
        ("date,capacity|2027-05-04,8|2027-05-06,0", "The times under 'capacity'"),
        ("date,open,close|2027-05-04,08:00,16:00", "The times under 'open', 'close'"),
        ("date,hours|2027-05-04,1e400", "The times under 'hours'"),
        ("date,repeat|2027-05-04,weekly", "each row counts once"),
        ("date,Ligne|2027-05-04,Nord|2027-05-06,Sud", "--where Ligne=Nord"),
        ("date,Saw|2027-05-04,Saw 1|2027-05-06,Saw 2", "--where Saw='Saw 1'"),
        ("date,Bundesland|2027-05-04,BY|2027-05-06,BW", "--where Bundesland=BY"),
        ("date,is_working_day|2027-05-04,0|2027-05-06,1", "--where is_working_day=0"),
        (f"date,start,end|{daily('08:00,16:00', 3)}", "looks like working hours"),
        (f"Datum,Schicht,Von,Bis|{daily('Früh,06:00,14:00', 1)}", "looks like working hours"),
        (f"date,start,end,note|{daily('08:00,16:00,available', 2)}", "looks like working hours"),
        (f"date,kind|{daily('working day', 5)}", "looks like working hours"),
    ],
)
def test_what_is_not_used_is_reported(text, cause):
    (warning,) = read(csv(text)).warnings
    assert cause in warning


@pytest.mark.parametrize(
    "text",
    [
        "date,name,weekday,year|2027-05-04,Labour day,Tue,2027|2027-05-06,Ascension,Thu,2027",
        "date,line,repeat|2027-05-04,North,no|2027-05-06,North,",
        "id,date,technician,cost|1,2027-05-04,Bob,200|2,2027-05-06,Ann,300",
        "start,end,duration (min)|2027-05-04 08:00,2027-05-04 10:00,120",
        f"date,start,end|{daily('12:00,13:00', 5)}",
        f"date,start,end|{daily('22:00,06:00', 5)}",
        f"date,start,end,reason|{daily('08:00,16:00,closed', 5)}",
        f"date,start,end,note|{daily('08:00,16:00,not available', 5)}",
        f"date,type|{daily('repair', 2)}|{daily('cleaning', 2)}",
    ],
)
def test_a_clean_file_is_quiet(text):
    assert read(csv(text)).warnings == ()


def test_a_saved_file_cannot_name_other_files():
    smsp.write(read("holidays.csv"), "saved.json")
    saved = json.loads(Path("saved.json").read_text())
    with pytest.raises(smsp.InputError, match="needs the columns start and end"):
        smsp.read(saved | {"downtime": ["holidays.csv"]})


def test_a_batch_takes_a_list():
    Path("jobs.csv").write_text("Hours\n49")
    (result,) = smsp.solve_many(["jobs.csv"], from_="2027-05-03", downtime=["holidays.csv", "service.json"])
    assert result.schedule[0].end == datetime(2027, 5, 7, 1)


def test_a_roster_may_mark_a_holiday():
    roster = csv(f"date,start,end,note|{daily('08:00,16:00,late shift', 4)}|2027-05-07,08:00,12:00,half holiday")
    assert "looks like working hours" in read(roster).warnings[-1]


def test_the_name_of_a_file_tells_of_working_hours():
    Path("shifts.csv").write_text("start,end\n0,8\n24,32")
    assert "looks like working hours" in smsp.read(b"p\n7", downtime="shifts.csv").warnings[0]


def test_maintenance_is_read_from_a_calendar_that_also_has_shifts():
    header = "date,shift_start,shift_end,maintenance_start,maintenance_end"
    instance = read(csv(f"{header}|{daily('08:00,16:00,11:00,12:00', 2)}"))
    assert instance.downtime == ((11, 12), (35, 36))
    assert ["'shift_start', 'shift_end' in" in warning for warning in instance.warnings] == [True]
