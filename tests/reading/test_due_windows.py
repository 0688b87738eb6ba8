import pytest
from table_cases import csv, offered

import smsp


@pytest.mark.parametrize(
    "header",
    [
        *("due_from", "Due from", "Earliest due", "Window start", "Delivery window start", "Fällig ab"),
        *("Échéance au plus tôt", "Scadenza dal", "Início da janela", "Entrega desde"),
    ],
)
def test_headers(header):
    instance = smsp.read(csv(f"job,p,{header},Due,Earliness cost|A,1,3,5,1|B,1,4,4,1"))
    assert (instance.due_from.tolist(), instance.due_dates.tolist(), instance.warnings) == ([3, 4], [5, 4], ())


@pytest.mark.parametrize(
    ("headers", "field"),
    [("Earliest due,x", "due_date"), ("Window start,Due", "release_date"), ("Earliest finish,Due", "release_date")],
)
def test_what_may_be_something_else_is_not_read(headers, field):
    instance = smsp.read(csv(f"job,p,{headers}|A,1,3,5|B,1,4,6"))
    assert (instance.due_from, list(offered(instance.warnings[0])[0]["column"])) == (None, [field])


def test_beside_a_release_it_is_offered():
    text = csv("job,p,Release,Window start,Due|A,1,0,3,5|B,1,0,4,6")
    assert smsp.read(text, **offered(*smsp.read(text).warnings)[0]).due_from.tolist() == [3, 4]


def test_a_day_opens_at_its_start_whatever_the_due_time():
    text = csv("job,hours,Due from,Due until|A,1,2027-05-04,2027-05-04|B,1,2027-05-03 12:00,2027-05-05")
    instance = smsp.read(text, from_="2027-05-03", due_time="17:00")
    assert (instance.due_from.tolist(), instance.due_dates.tolist()) == ([24, 12], [41, 65])


@pytest.mark.parametrize(("cell", "cause"), [("9", "closes before it opens"), ("soon", "is not a number")])
def test_a_bad_opening_is_named(cell, cause):
    with pytest.raises(smsp.InputError, match=f"row 3, column 'Due from': .*{cause}"):
        smsp.read(csv(f"job,p,Due from,Due|A,1,3,5|B,1,{cell},6"))
