"""Lists and matrices of setups, as plants and papers write them."""

import pytest
from table_cases import csv, workbook

import smsp

LOTS = csv("job,Minutes,family|A,7,Red|B,6,Blue")
PAIRS = {("Red", "Blue"): 30, ("Blue", "Red"): 60}


def setups_of(jobs, setups, **options):
    instance = smsp.read(jobs, setups=setups, **options)
    assert instance.warnings == ()
    return {pair: time for pair, time in instance.setups.items() if time}


@pytest.mark.parametrize(
    "text",
    [
        "from_sku,to_sku,changeover_min|Red,Blue,30|Blue,Red,60",
        "ToProduct,FromProduct,ChangeoverHours|Blue,Red,0.5|Red,Blue,1",
        "Von Artikel;Nach Artikel;Rüstzeit (Std)|Red;Blue;0,5|Blue;Red;1",
        "Da;A;Minuti|Red;Blue;30|Blue;Red;60",
        "id,prev_family,next_family,cost,setup_sec|1,Red,Blue,9,1800|2,Blue,Red,8,3600",
        "from,to,time,unit|Red,Blue,30,min|Blue,Red,1,h",
        "from,to,setup_hours_est|Red,Blue,0.5|Blue,Red,1",
        "sku_a,sku_b,t|Red,Blue,30|Blue,Red,60",
        ",Red,Blue|Code,R1,B2|Red,0,30|Blue,60,0",
        "Flavour,Red,Blue|Article,7001,7002|Red,0,30|Blue,60,0",
        ",,Red,Blue|,,7001,7002|Red,7001,0,30|Blue,7002,60,0",
    ],
)
def test_lists_and_rows_of_codes(text):
    assert setups_of(LOTS, csv(text)) == PAIRS


@pytest.mark.parametrize("start", ["Start", "Début", "Idle", "Initial setup", "0", "-", ""])
def test_a_first_row_and_column_for_the_start(start):
    matrix = csv(f"from,{start},Red,Blue|{start},0,1,2|Red,9,0,30|Blue,9,60,0")
    assert setups_of(LOTS, matrix) == {(None, "Red"): 1, (None, "Blue"): 2, **PAIRS}


@pytest.mark.parametrize(
    "text", ["0 4 5|9 0 3|9 6 0", ",0,1,2|0,0,4,5|1,9,0,3|2,9,6,0", ",J0,J1,J2|J0,0,4,5|J1,9,0,3|J2,9,6,0"]
)
def test_a_matrix_of_jobs_with_one_for_the_start(text):
    assert setups_of(csv("p|1|2"), csv(text)) == {(None, "J1"): 4, (None, "J2"): 5, ("J1", "J2"): 3, ("J2", "J1"): 6}


def test_another_name_for_the_start_is_asked_about():
    matrix = csv(",Dry,Red,Blue|Dry,0,1,2|Red,0,0,30|Blue,0,60,0")
    assert "--set-up-for Dry" in smsp.read(LOTS, setups=matrix).warnings[0]
    assert setups_of(LOTS, matrix, set_up_for="Dry")["Dry", "Blue"] == 2
    with pytest.raises(smsp.InputError, match="--set-up-for Dry"):
        smsp.read(csv("job,p|Red,1|Blue,1"), setups=matrix)


@pytest.mark.parametrize(
    "jobs", [csv("p,family|1,0.0|2,1.0"), csv("p;family|1;0,0|2;1"), {"p": [1, 2], "family": [0.0, 1]}]
)
def test_families_that_passed_through_floats(jobs):
    assert setups_of(jobs, csv("from,0,1|0,0,8|1,9,0")) == {("0", "1"): 8, ("1", "0"): 9}


def test_other_decimals_part_families():
    assert smsp.read(csv("p,family|1,1.1|1,1.10"), setup_time=1).families == ("1.1", "1.10")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,clean_min,setup_min|Red,Blue,3,1|Blue,Red,4,2", "The times under 'clean_min'"),
        ("from,to,line,minutes|Red,Blue,N,3|Blue,Red,S,4", "--where line=N"),
        ("from,to,cost|Red,Blue,3|Blue,Red,4", "'cost' in --setups is taken for the setup_time"),
    ],
)
def test_doubts(text, cause):
    (warning,) = smsp.read(LOTS, setups=csv(text)).warnings
    assert cause in warning


def test_two_columns_that_could_be_the_time_are_refused():
    with pytest.raises(smsp.InputError, match="both 'L1' and 'L2' could be the setup_time"):
        smsp.read(LOTS, setups=csv("from,to,L1,L2|Red,Blue,3,5|Blue,Red,4,6"))


@pytest.mark.parametrize(
    "jobs",
    [
        [["job", "p", "Predecessor"], ["A", 1, None], ["B", 2, "A"]],
        [["job", "p", "Available from", "Ship to"], ["A", 1, 0, "Leeds"], ["B", 2, 1, "York"]],
    ],
)
@pytest.mark.parametrize(
    "setups",
    [
        [[None, "A", "B"], ["A", 0, 3], ["B", 4, 0]],
        [["ID", "from", "to", "time"], [1, "A", "B", 3], [2, "B", "A", 4]],
        [["x", "y", "z"], ["A", "B", 3], ["B", "A", 4]],
    ],
)
def test_the_jobs_own_sheet_is_not_taken_for_setups(jobs, setups):
    book = workbook(Jobs=jobs, Sheet2=setups, Notes=[["Made in May"]])
    assert setups_of(book, book, sheet="Jobs") == {("A", "B"): 3, ("B", "A"): 4}


def test_a_second_sheet_of_setups_is_reported():
    matrix = [[None, "Red", "Blue"], ["Red", 0, 3], ["Blue", 4, 0]]
    (warning,) = smsp.read(LOTS, setups=workbook(North=matrix, South=matrix)).warnings
    assert "sheet 'South' is not used" in warning
