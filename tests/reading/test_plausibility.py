"""Numbers that can be read as they are, but suggest another meaning, layout or unit."""

import re

import pytest
from table_cases import csv

import smsp

P_D_W = "5 30 1|7 20 3|4 25 2|9 19 5|3 18 1"
P_W_D = "5 1 30|7 3 20|4 2 25|9 5 19|3 1 18"
DATED = "Duration,r,Due|" + "|".join(f"{length},2027-05-03,2027-05-04" for length in (90, 120, 45, 240))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("p,d|1,-1|2,-1.0|2,4", {}, "'d' has -1 for 2 of 3 jobs"),
        ("p,deadline|1,-1|2,5", {}, "'deadline' has -1 for 1 of 2 jobs"),
        ("p,fixed start|1,-1|2,5", {}, "if it means none"),
        ("p,r|1,-1|2,-1|2,4", {}, "if it means none, write 0"),
        (P_D_W, {"layout": "p,w,d"}, "--layout p,d,w fits the numbers better"),
        ("1 5 30|2 7 20|3 4 25|4 9 10|5 3 18|6 2 9", {"layout": "p,w,d"}, "name it job"),
        ("Minutes,Due|120,3|200,5|90,2|300,8", {}, "if their units differ"),
        (DATED, {"unit": "days"}, "check that the durations are in days"),
        ("Hours,Due|4,46100|8,46101", {}, "a spreadsheet's dates"),
        ("Hours,Setup|4,30|2,45|1,60", {}, "The setups have no unit"),
    ],
)
def test_implausible_numbers_get_a_warning(text, options, cause):
    (warning,) = smsp.read(csv(text), **options).warnings
    assert cause in warning


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("p,d|1,-1|2,5|2,9", {}),
        ("p,d|1,-1|2,-1|2,-3|1,-7|2,4", {}),
        ("p,d|4,0|8,0|9,0|3,0", {}),
        ("Hours,Due|4,3|8,5|9,12|3,8", {}),
        ("Minutes,Due (days)|120,3|200,5|90,2|300,8", {}),
        ("Hours,Setup (min)|4,30|2,45|1,60", {}),
        (P_D_W, {"layout": "p,d,w"}),
        (DATED, {"unit": "minutes"}),
    ],
)
def test_plausible_ones_get_none(text, options):
    assert smsp.read(csv(text), **options).warnings == ()


@pytest.mark.parametrize(
    ("text", "layout"),
    [(P_D_W, "p,d,w"), (P_W_D, "p,w,d"), ("4 4 7 6 9 7|26 20 22 28 11 24|2 5 7 7 4 1", "p/d/w")],
)
def test_the_most_plausible_layout_is_offered_first(text, layout):
    with pytest.raises(smsp.InputError) as refusal:
        smsp.read(csv(text))
    assert re.findall(r"--layout (\S+)", str(refusal.value))[0] == layout
