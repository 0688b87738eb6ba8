import csv
import json
import subprocess
import sys
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from plans import ACROSS_BREAKS, planned

import smsp
from smsp._model.dates import Calendar
from smsp._reading.files.workbook import read_grids
from smsp._writing import check_output, instance_csv, spreadsheet_safe, workbook

HOURS = Calendar(datetime(2026, 3, 2, 8), timedelta(hours=1))


def saved(tmp_path, name, *columns, **more):
    smsp.write(smsp.solve(smsp.Instance(*columns, **more)), tmp_path / name)
    return tmp_path / name


def test_csv_schedule_carries_extra_columns_in_running_order(tmp_path):
    path = saved(tmp_path, "a.csv", [2, 0.5], [1, 0], [3, 1], extra={"customer": ["Ito, Ltd", None], "Start": [7, 8]})
    assert path.read_text().splitlines() == [
        "order,job,start,end,wait,cost,customer,input Start,duration,release_date",
        "1,J2,0,0.5,0,0,,8,0.5,0",
        '2,J1,1,3,0,3,"Ito, Ltd",7,2,1',
    ]


def test_csv_tells_excel_about_utf8_and_keeps_formulas_as_text(tmp_path):
    path = saved(tmp_path, "a.csv", [1, 2], names=["=SUM(A1)", "Peça"], extra={"@note": ["-5", 'a\r"b"']})
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [(row[1], row[6]) for row in csv.reader(file)]
    assert rows == [("job", "'@note"), ("'=SUM(A1)", "-5"), ("Peça", 'a\r"b"')]


def test_only_text_that_could_run_gets_an_apostrophe():
    for text in ("=1", "+A1", "-1+2", "@x", "\tx", "\rx", "'x", "-", "-inf", "-1\n"):
        assert spreadsheet_safe(text) == f"'{text}"
    for text in ("-1", "+2.5", "-1e3", "a=1", ""):
        assert spreadsheet_safe(text) == text


def test_numbers_keep_every_digit():
    instance = smsp.Instance([Decimal("123456789.123456789"), 1], [Fraction(1, 3), 1.125], [Decimal("1e-9"), 10**8])
    assert instance_csv(instance).splitlines()[1:] == [
        "J1,123456789.123456789,0.3333333333333333,0.000000001",
        "J2,1,1.1250,100000000",
    ]


def test_json_result_extends_what_the_command_prints(tmp_path):
    extra = {"cell": [np.float32(0.1), float("nan")], "day": [date(2026, 1, 2), np.datetime64("NaT", "s")]}
    result = smsp.solve(smsp.Instance([1.5, 2], extra=extra, _calendar=HOURS))
    smsp.write(result, tmp_path / "a.json")
    record = json.loads((tmp_path / "a.json").read_text())
    assert (record["format"], record["format_version"], record["unit"]) == ("smsp-result", 1, "hours")
    assert all(record[key] == value for key, value in result.to_dict().items() if key != "schedule")
    given = {"duration": 2, "release_date": "2026-03-02T08:00:00"}
    times = {"start": "2026-03-02T09:30:00", "end": "2026-03-02T11:30:00", "wait": 1.5}
    assert record["schedule"][1] == {"order": 2, "job": "J2", **times, "cost": 1.5, "cell": None, "day": None, **given}
    numbers = {"processing_time": 1.5, "release_date": "2026-03-02T08:00:00", "weight": 1}
    assert record["jobs"][0] == {"job": "J1", **numbers, "cell": 0.1, "day": "2026-01-02"}


def test_workbook_has_real_dates_and_numbers_and_a_summary(tmp_path):
    extra = {"quantity": ["12", "2.5"], "code": ["007", "8"]}
    book = openpyxl.load_workbook(saved(tmp_path, "a.xlsx", [1.5, 2], names=["=A1", "5"], extra=extra, _calendar=HOURS))
    assert book.sheetnames == ["Schedule", "Summary"]
    sheet = book["Schedule"]
    assert [cell.value for cell in sheet[2][:8]] == [
        1,
        "=A1",
        HOURS.origin,
        datetime(2026, 3, 2, 9, 30),
        0,
        0,
        12,
        "007",
    ]
    assert (sheet["B2"].data_type, sheet["B3"].value, sheet.freeze_panes) == ("s", "5", "A2")
    assert sheet.column_dimensions["C"].width > len("2026-03-02 08:00")
    assert (
        dict(book["Summary"].values).items() >= {"status": "optimal", "objective": 1.5, "unit of time": "hours"}.items()
    )


def test_workbook_writes_as_text_what_excel_would_change(tmp_path):
    path = saved(tmp_path, "a.xlsx", [1], [10**17 + 1], names=["<r>&</r>"], extra={"built": [date(1850, 1, 2)]})
    row = read_grids(path.read_bytes(), "", 1)["Schedule"].rows[1]
    assert (row[1], row[2], row[6]) == ("<r>&</r>", "100000000000000001", "1850-01-02")


def test_what_excel_cannot_hold_is_refused(tmp_path, monkeypatch):
    with pytest.raises(smsp.InputError, match="32,767 characters"):
        saved(tmp_path, "a.xlsx", [1], extra={"note": ["x" * 32_768]})
    monkeypatch.setattr(workbook, "MAX_ROWS", 3)
    check_output(tmp_path / "a.xlsx", smsp.Instance([1, 1]))
    with pytest.raises(smsp.InputError, match="3 rows are more than"):
        check_output(tmp_path / "a.xlsx", smsp.Instance([1, 1, 1]))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_no_schedule_keeps_the_old_sheet(tmp_path, name):
    (tmp_path / name).write_text("old")
    with pytest.raises(smsp.InputError, match=r"no schedule.*infeasible"):
        saved(tmp_path, name, [2], deadlines=[1])
    assert (tmp_path / name).read_text() == "old"


def test_json_records_a_result_without_a_schedule(tmp_path):
    record = json.loads(saved(tmp_path, "a.json", [2], deadlines=[1]).read_text())
    assert (record["status"], record["schedule"], record["conflict"]) == ("infeasible", [], ["J1"])


def test_bad_outputs_are_refused_early(tmp_path, monkeypatch):
    with pytest.raises(smsp.InputError, match="must end in"):
        check_output(tmp_path / "a.xls")
    with pytest.raises(smsp.InputError, match="does not exist"):
        check_output(tmp_path / "nowhere" / "a.CSV")
    with pytest.raises(smsp.InputError, match="takes a Result or an Instance"):
        smsp.write([1, 2], tmp_path / "a.csv")
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    with pytest.raises(smsp.SmspError, match=r"\[excel\]"):
        check_output(tmp_path / "a.xlsx")


def test_a_schedule_shows_lateness_and_setups_across_a_break(tmp_path):
    path = tmp_path / "a.csv"
    smsp.write(planned([1, 6, 10], **ACROSS_BREAKS), path)
    assert path.read_text().splitlines() == [
        "order,job,start,end,wait,cost,duration,release_date,due_date,lateness,family,setup_start,setup_time",
        "1,J1,1,5,1,1,2,0,4,1,_red,0,1",
        "2,J2,6,7,1,0,1,5,,,_red,,0",
        "3,J3,10,11,4,0,1,6,11,0,blue,7,2",
    ]


def test_late_rows_stand_out_and_the_sheet_fits_a_pages_width(tmp_path):
    book = openpyxl.load_workbook(saved(tmp_path, "a.xlsx", [1, 2], [3, 0], due_dates=[3, 2], extra={"x": [None] * 2}))
    sheet = book["Schedule"]
    assert [{cell.fill.patternType for cell in row} for row in sheet[2:3]] == [{None}, {"solid"}]
    page = sheet.page_setup
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, page.fitToWidth or 1, page.fitToHeight) == (True, 1, 0)
    assert dict(book["Summary"].values).items() >= {"late jobs": 1, "late by, in all": 1, "all done": 4}.items()


def test_long_tables_are_written_whole(tmp_path, monkeypatch):
    columns = [1, 2, 3, 4, 5], [0, 0.5, 7, 1, 2]
    whole = saved(tmp_path, "a.csv", *columns, names=[*"abcdé"]).read_bytes()
    monkeypatch.setattr("smsp._writing.cells._CHUNK", 2)
    assert saved(tmp_path, "a.csv", *columns, names=[*"abcdé"]).read_bytes() == whole


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_disk_that_fills_at_any_point_gives_one_error_and_keeps_the_old_file(tmp_path):
    script = """
import gc, resource, sys, smsp
for jobs in (2, 150):
    instance = smsp.generate(jobs, 9)
    for size in (0, 300, 1000, 3000, 5000) + (9000, 17000) * (jobs > 2):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
        try:
            smsp.write(instance, sys.argv[1])
        except smsp.InputError as error:
            print(error)
        gc.collect()
"""
    path = tmp_path / "a.xlsx"
    path.write_text("old")
    done = subprocess.run([sys.executable, "-B", "-c", script, path], capture_output=True, text=True, check=False)
    assert (done.stderr, done.stdout.splitlines()) == ("", [f"cannot write {path}: File too large"] * 12)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
