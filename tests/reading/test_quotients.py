import pytest

import smsp


def durations(text, expression, **options):
    instance = smsp.read(text.encode(), column={"processing_time": expression}, from_="2027-05-03", **options)
    return instance.processing_times.tolist(), instance.unit, instance.warnings


@pytest.mark.parametrize(
    ("text", "expression", "options", "value", "unit"),
    [
        ("Cases,Cases per hour\n600,400", "Cases/Cases per hour", {}, 1.5, "hours"),
        ("Cases,Cases/h\n600,400", "Cases / Cases/h", {}, 1.5, "hours"),
        ("Length (m);Speed (m/min)\n600;0,5", "Length/Speed", {}, 1200, "minutes"),
        ("Menge,Stück pro Stunde\n600,400", "Menge/Stück pro Stunde", {}, 1.5, "hours"),
        ("Qty,Cycle (s),Cavities\n600,30,4", "Qty*Cycle (s)/Cavities", {}, 4500, "seconds"),
        ("Qty,Cycle,Cavities\n600,30 s,4", "Qty*Cycle/Cavities", {}, 4500, "seconds"),
        ("Cases,Cases per hour\n600,400", "Cases/Cases per hour*60", {"unit": "minutes"}, 90, "minutes"),
        ("Seconds\n5400", "Seconds/60", {"unit": "minutes"}, 90, "minutes"),
        ("min/pc,Qty\n2,3", "Qty*min/pc", {}, 6, "minutes"),
    ],
)
def test_a_quantity_over_a_rate_is_a_duration(text, expression, options, value, unit):
    assert durations(text, expression, **options) == ([value], unit, ())


@pytest.mark.parametrize(
    ("text", "expression", "message"),
    [
        ("Cases,Rate\n6,4\n6,0", "Cases/Rate", "row 3, column 'Rate': '0' divides"),
        ("Cases,Rate\n6,4\n6,", "Cases/Rate", "row 3, .*is missing"),
        ("Cases,Rate\n6,4 min", "Cases/Rate", "row 2, column 'Rate': a length of time cannot divide"),
        ("Cases,Rate\n6,4", "Cases/Speed", "no column 'Speed'"),
        ("Cases,Rate\n6,4", "Cases/0", "divides by 0"),
    ],
)
def test_a_bad_quotient_names_its_cell(text, expression, message):
    with pytest.raises(smsp.InputError, match=message):
        durations(text, expression, unit="hours")


def test_a_thousand_different_rates_are_read_and_replanned():
    book = {"Cases": [500] * 1000, "Cases per hour": list(range(1001, 2001))}
    options = {"column": {"processing_time": "Cases/Cases per hour"}, "from_": "2027-05-03", "shifts": "Mon-Fri 6-22"}
    instance = smsp.read(book, **options)
    assert instance.processing_times.tolist() == pytest.approx([500 / rate for rate in book["Cases per hour"]])
    plan = smsp.solve(instance, method="heuristic")
    again = smsp.solve(smsp.read(book, start=plan, now="2027-05-05 10:00", freeze="2d", **options), method="heuristic")
    assert (again.changes.moved, again.warnings, len(again.changes.done) > 100) == ((), (), True)


def test_a_table_with_only_a_rate_is_offered_the_quotient():
    with pytest.raises(smsp.InputError, match="processing_time='Cases/Cases per hour'"):
        smsp.read(b"Lot,Cases,Cases per hour,Due\nA,600,400,5\n")
