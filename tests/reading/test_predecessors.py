"""Predecessors as Microsoft Project writes them."""

import re

import pytest
from table_cases import csv

import smsp


@pytest.mark.parametrize(
    "text",
    [
        'ID,Task Name,Duration,Predecessors|7,a,1,|8,b,1,7FS|9,c,1,"7FS+0d,8"',
        'Task Name,Duration,Predecessors|a,1 day,|b,1 day?,1|c,2 days,"1,2FS"',
        "Task Name,Duration,Predecessors|a,1,|b,1,1.0|c,1,1 2",
        "WBS,Task Name,Duration,Predecessors|1,a,1,|1.1,b,1,1|1.2,c,1,1;2",
        "Task,Duration,Predecessors|a,1,|b,1,aFS|c,1,a (FS); b FS",
        'Nr.;Vorgangsname;Dauer;Vorgänger|1;a;1 Tag;|2;b;2 Tage;1EA|3;c;1 Tag;"1;2EA"',
        'Nom de la tâche;Durée;Prédécesseurs|a;1 jour;|b;2 jours;1FD|c;1 jour;"1FD;2"',
    ],
)
def test_links_and_row_numbers(text):
    instance = smsp.read(csv(text))
    assert (instance.predecessors, instance.warnings) == (((), ("a",), ("a", "b")), ())


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("1SS", "is a start-to-start link"),
        ("1FF-1d", "is a finish-to-finish link"),
        ("1SF", "is a start-to-finish link"),
        ("1AA", "is a start-to-start link"),
        ("1FS+2 days", "has a lag with a unit, so the durations need one"),
        ("1FS+50%", "gives its lag as a percentage"),
        ("1FS+2 mons", "has a lag that is no length of time"),
        ("1FS-2d", "is a link with a lead"),
        ("1+-2", "is a link with a lead"),
        ("1SS+2d", "is a start-to-start link"),
        ("1+" + "9" * 20, "has a lag that is too large"),
        ("1FS-50%", "is a link with a lead"),
        ("7", "is not a job"),
    ],
)
def test_other_links_are_refused_by_name(link, cause):
    with pytest.raises(smsp.InputError, match=f"row 3.*'{re.escape(link)}' {cause}"):
        smsp.read(csv(f"Task,Duration,Predecessors|a,1,|b,1,{link}"))


def test_a_name_wins_over_a_link():
    assert smsp.read(csv("job,p,after|4,1,|4SS,1,|c,1,4SS")).predecessors[2] == ("4SS",)


def test_an_unknown_order_number_is_no_row_number():
    with pytest.raises(smsp.InputError, match="'1' is not a job"):
        smsp.read(csv("Order,Hours,Predecessors|1001,1,|1002,1,1"))


@pytest.mark.parametrize(("status", "warnings"), [("Done", 0), ("On hold", 1)])
def test_rows_are_counted_before_where(status, warnings):
    table = csv(f"Task,Duration,Predecessors,Status|a,1,,{status}|b,1,1,Open|c,1,2,Open")
    instance = smsp.read(table, where="Status=Open")
    assert (instance.predecessors, len(instance.warnings)) == (((), ("b",)), warnings)
