"""Skip costs, lags, due windows, forbidden changeovers and setups after release, in saved files."""

import json
import math
from datetime import datetime
from fractions import Fraction

import openpyxl
import pytest
from table_cases import csv, workbook

import smsp

FORMATS = ["csv", "json", "xlsx"]
NAMES = ["A", "A+2", "C", "=D"]
IN_THE_TABLE = {
    "skip_costs": {"skip_costs": [2.5, None, 0, 7]},
    "no skip costs": {"skip_costs": [None] * 4},
    "due_from": {"due_from": [1, None, 2.5, 9], "due_dates": [4, 5, None, 9]},
    "lag": {"lag": [None, 2, 0, 1.5], "predecessors": [None, "A", "A", ["A", "C"]]},
    "lags": {
        "predecessors": [None, "A", ["A", "A+2"], ["A", "C"]],
        "lag": [None, None, None, 4],
        "lags": {("A", "A+2"): 1.125, ("A", "C"): 2, ("A+2", "C"): Fraction(1, 3), ("C", "=D"): 0},
    },
}
OF_THE_MACHINE = {
    "bans": {"families": ["x", "y", "x", "y"], "setups": {("x", "y"): "X", ("y", "x"): 2, (None, "x"): math.inf}},
    "diagonal": {
        "families": ["x", "y", "x", "y"],
        "setups": {("x", "y"): 1, ("y", "x"): 2, ("x", "x"): "X", ("y", "y"): "X"},
    },
    "after release": {"setup_times": 1, "setup_after_release": True},
}
BOOK = {"job": ["A", "B", "C"], "p": [2, 3, 4], "due": [2, 4, 5], "skip_cost": [5, 1.5, 9], "note": ["a", "b", "c"]}


def result_of(instance, plan, **options):
    return smsp.check(instance, plan, **options)._result


@pytest.mark.parametrize("dated", [{}, {"release_dates": [datetime(2027, 5, 3, 8)] * 4, "unit": "hours"}])
@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("feature", IN_THE_TABLE | OF_THE_MACHINE)
def test_an_instance_reads_back(tmp_path, feature, suffix, dated):
    keywords, path = (IN_THE_TABLE | OF_THE_MACHINE)[feature] | dated, tmp_path / f"jobs.{suffix}"
    if dated and feature == "due_from":
        keywords |= {"due_from": [datetime(2027, 5, 4)] * 4, "due_dates": [datetime(2027, 5, 5)] * 4}
    extra = dict.fromkeys(("lag", "Skip cost", "due_from"), (1, 2, 3, 4))
    instance = smsp.Instance([1, 2, 3, 4], names=NAMES, extra=extra, **keywords)
    if suffix == "csv" and feature in OF_THE_MACHINE:
        with pytest.raises(smsp.InputError, match="would lose setup"):
            smsp.write(instance, path)
        return
    smsp.write(instance, path)
    again = smsp.read(path)
    assert (again, len(again.extra)) == (instance, 3)
    if suffix == "json":
        assert json.loads(path.read_text(), parse_constant=pytest.fail)["format_version"] == 4


def test_in_an_older_file_these_headers_are_extra_columns(tmp_path):
    extra = {"lag": (0, 2), "skip_cost": (3, 4), "due_from": (1, 1)}
    instance = smsp.Instance([1, 2], due_dates=[5, 5], predecessors=[None, "J1"], extra=extra, available_from=0)
    smsp.write(instance, tmp_path / "jobs.json")
    assert json.loads((tmp_path / "jobs.json").read_text())["format_version"] == 2
    rows = [["job", "processing_time", "release_date", "weight", "due_date", "predecessors", *extra]]
    rows += [["J1", 1, 0, 1, 5, None, 0, 3, 1], ["J2", 2, 0, 1, 5, "J1", 2, 4, 1]]
    old_book = workbook(Jobs=rows, **{"smsp settings": [["item", "value"], ["from", 0]]})
    for again in map(smsp.read, (tmp_path / "jobs.json", old_book)):
        assert (again, again.extra) == (instance, extra)
    assert len(smsp.read(old_book).warnings) == 3


def test_a_workbook_of_a_later_version_is_refused():
    book = workbook(Jobs=[["p"], [1]], **{"smsp settings": [["item", "value"], ["format_version", 99]]})
    with pytest.raises(smsp.InputError, match=r"format_version 99.*upgrade smsp"):
        smsp.read(book)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("plan", [{"A": 0, "C": 2}, {}], ids=["some", "all"])
def test_skipped_jobs_are_saved_and_do_not_run(tmp_path, suffix, plan):
    instance, path = smsp.read(BOOK), tmp_path / f"plan.{suffix}"
    result = result_of(instance, plan)
    smsp.write(result, path)
    for saved in (path, result, result.to_dict()):
        verdict = smsp.check(instance, saved, start=saved)
        assert (verdict.violations, verdict.schedule, verdict.skipped) == ((), result.schedule, result.skipped)
        assert (verdict.objective, verdict.changes.new, verdict.changes.skipped) == (2.5 if plan else 15.5, (), ())
    as_jobs = smsp.read(path)
    assert dict(zip(as_jobs.names, as_jobs.skip_costs, strict=True)) == {"A": 5, "B": 1.5, "C": 9}
    assert "B is not scheduled" in smsp.check({"job": BOOK["job"], "p": BOOK["p"]}, path).violations


def test_a_planner_sees_the_skipped_job(tmp_path):
    result = result_of(BOOK, {"A": 0, "C": 2})
    smsp.write(result, tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines()[::3] == [
        "order,job,start,end,wait,cost,note,duration,release_date,due_date,lateness,skip_cost,skipped",
        ",B,,,,1.5,b,3,0,4,,1.5,yes",
    ]
    smsp.write(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [row[1].font.italic for row in book["Schedule"]] == [False, False, False, True]
    assert dict(book["Summary"].values).items() >= {"skipped jobs": 1, "skip cost": 1.5}.items()


@pytest.mark.parametrize("plan", ["job,start|A,0|B,|C,2", "order,job,Skipped|1,A,no|2,C,|,B,yes"])
def test_a_plan_edited_by_hand(plan):
    verdict = smsp.check(BOOK, csv(plan))
    assert (verdict.violations, verdict.skipped, verdict.objective) == ((), ("B",), 2.5)


def test_a_skipped_job_with_a_start_is_refused():
    with pytest.raises(smsp.InputError, match="row 3, column 'skipped': 'B' is skipped, but has its times"):
        smsp.check(BOOK, csv("job,start,skipped|A,0,no|B,2,yes"))


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_schedule_read_as_jobs_keeps_its_lags_and_windows(tmp_path, suffix):
    instance = smsp.read(csv("job,p,due from,due,after|A,1,0,4,|B,2,3,9,A+2"))
    smsp.write(result_of(instance, {"A": 0, "B": 3}), tmp_path / f"plan.{suffix}")
    again = smsp.read(tmp_path / f"plan.{suffix}")
    assert (again, [warning for warning in again.warnings if "lag" in warning]) == (instance, [])
