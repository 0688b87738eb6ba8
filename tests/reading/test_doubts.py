"""A doubtful reading gets a warning or a refusal, and each option that it offers works."""

import pytest
from table_cases import offered

import smsp


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("job,p,Priority\nA,3,1\nB,2,5", "If it is a weight"),
        ("job,p,Priority\nA,3,High\nB,2,low", "--weights low=1,High=4"),
        ("job,p,Weight\nA,3,Hoch\nB,2,Mittel", "--weights Mittel=2,Hoch=4"),
        ("job,p,Relase date\nA,3,1\nB,2,5", "If it is the release_date"),
        ("job,Hours,Ship day\nA,3,1\nB,2,5", "If it is the due_date"),
        ("job,p (h),r,Leverdatum\nA,3,2026-05-04,2026-05-06", "If it is the due_date"),
        ("job,p (h),Out by (h)\nA,3,9", "If it is the due_date"),
        ("job,Hours,Stückzahl\nA,3,10\nB,2,5", "the time of one piece"),
        ("job,Hours,Work centre\nA,3,Saw 1\nB,2,Saw 2", "all jobs are put on one machine"),
        ("job,p,Late fee\nA,3,1\nB,2,5", "If it is a weight"),
        ("job,Hours,Order date\nA,3,2026-05-04", "If it is the release_date"),
        ("job,p,Successors\nA,3,B\nB,2,", "predecessors instead"),
        ("job,Time\nA,8:00\nB,13:30", "times of day"),
        ("job,Hours,Due week\nA,3,19", "weeks of the year"),
        ("job,p,Cleaning\nA,3,1", "If it is the setup_time"),
        ("job,p,setup,Colour\nA,3,1,red\nB,2,1,red", "If it is the family"),
        ("job,Time,Booked\nA,3,1", "is taken for the duration"),
        ("job,p,Weight,Width\nA,3,1,40", "may be a mass"),
    ],
)
def test_each_option_in_a_warning_settles_it(text, cause):
    (warning,) = smsp.read(text.encode()).warnings
    assert cause in warning
    assert offered(warning)
    assert [smsp.read(text.encode(), **keywords).warnings for keywords in offered(warning)] == [()] * len(
        offered(warning)
    )


@pytest.mark.parametrize(
    "text",
    [
        "job,p,w,d,Customer,Colour,Notes\nA,3,1,5,Acme,red,ship by truck\nB,2,2,9,Bolt,red,",
        "job,Hours,Machine,Qty,Priority\nA,3,M1,1,High\nB,2,M1,1,High",
        "job,p,Cost,Weight (kg),Ship to\nA,3,10,4,Leeds\nB,2,12,5,York",
        "job,Hours,Available from,Due,Created\nA,3,2026-05-04,2026-05-06,2026-04-01",
        "weight length\n3 5\n1 2",
        "job,Cycle time\nA,3",
    ],
)
def test_clean_table_gets_no_warning(text):
    assert smsp.read(text.encode()).warnings == ()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Name,Length,Speed\nA,3,10", "may be a size"),
        ("Order,Menge,Zeit (min/Stk)\nA,3,10", "the time of one piece"),
        ("Order,Pieces,Run time per piece\nA,3,10", "the time of one piece"),
        ("Job,Kiln slot,Ship day\nO,1,2\nP,3,4\nS,5,6", "no processing_time column"),
        ("job,p,weight\nA,1,2\nB,3,High", "words need numbers"),
        ("job,Hours,Due\nA,3,2026-05-04", "nothing says when work can start"),
        ("4\n4 26 2\n4 20 5\n7 22 7\n6 28 7", "laid out as a SiPSi file"),
        ("6\n" + "".join(f"{row} 4 26 2\n" for row in range(6)), "the numbers of its rows"),
        ("4\n4 26 0\n4 20 5\n7 22 7\n6 28 7", "due before their release"),
        ("10\n" + "40 2 260\n70 9 200\n" * 5, "as weights would be"),
        ("2\n2\n4 1 2\n4 3 5\n1\n7 6 7", "has no header"),
        ("data.1:\n2\n4 2 26\n4 5 20\n\nopt:\n0", "has no header"),
        ("3 2\n1 4\n2 5\n6 1", "has no header"),
        ("A;4;26\nB;4;20", "has no header"),
        ("4 4 7 6 10 7\n26 20 22 28 11 24\n2 5 7 7 4 1", "--layout p/d/w"),
        ("6\n4 4 7 6 10 7\n26 20 22 28 11 24\n2 5 7 7 4 1", "--layout p/d/w"),
    ],
)
def test_each_option_in_a_refusal_works(text, cause):
    with pytest.raises(smsp.InputError, match=cause) as refusal:
        smsp.read(text.encode())
    choices = [keywords for keywords in offered(str(refusal.value)) if "HEADER" not in str(keywords)]
    assert choices
    for keywords in choices:
        assert smsp.read_all(text.encode(), **keywords)


def test_cost_and_mass_are_only_pointed_out():
    assert "--column weight='Weight (kg)'" in smsp.read(b"job,p,Weight (kg)\nA,3,5\n").notes[2]


def test_sure_header_over_words_is_ignored_with_a_warning():
    instance = smsp.read(b"job,p,Released\nA,3,yes\n")
    assert instance == smsp.Instance([3], names=["A"])
    assert "'Released' is ignored" in instance.warnings[0]


def test_durations_without_a_unit_beside_a_column_with_one():
    data = b"Duration,Setup (min)\n2,30\n"
    assert "--unit" in smsp.read(data).warnings[0]
    assert smsp.read(data, unit="hours").setup_times.tolist() == [0.5]


@pytest.mark.parametrize(
    ("rows", "names", "warned"),
    [
        ("A,1,5\nB,2,6\nTotal,3,", "AB", False),
        ("A,1,5\nB,2,6\n,3,11", "AB", False),
        ("A,1,5\nB,2,6\nM1 total,3,\nC,4,7\nSubtotal,4,\nSumme,7,\nAverage,2.33,6", "ABC", False),
        ("A,1:30,5\nB,0:45,6\nTotal,2:15,", "AB", False),
        ("A,1,5\nB,2,6\nTotal,9,7", ["A", "B", "Total"], True),
        ("A,1,5\nB,2,6\nTotal,3,7", ["A", "B", "Total"], True),
        ("A,4,5\nTotal,4,7\nB,1,2", ["A", "Total", "B"], True),
        ("A,1,5\nB,2,6\nTotal Oil,9,7", ["A", "B", "Total Oil"], False),
    ],
)
def test_a_total_needs_its_figures_to_agree(rows, names, warned):
    instance = smsp.read(f"job,Hours,due\n{rows}".encode())
    assert (instance.names, bool(instance.warnings)) == (tuple(names), warned)


def test_rows_above_the_header_are_named():
    instance = smsp.read(b"Week 12\nA,1,2\njob,p,w\nB,3,4\n")
    assert "row 1 ('Week 12'), row 2 ('A')" in instance.notes[-1]
    assert instance.warnings[0].endswith("row 2 ('A').")


def test_sideways_table_may_have_a_job_called_p():
    instance = smsp.read(b",O,P,S\np,3,7,2\nw,4,3,9\n")
    assert instance == smsp.Instance([3, 7, 2], None, [4, 3, 9], names=["O", "P", "S"])
    assert "one column a job" in instance.warnings[0]


def warnings_with(header, cells=(12, 25, 7, 25), **options):
    return smsp.read({"job": list("ABCD"), "p": [3, 4, 2, 5], header: list(cells)}, **options).warnings


@pytest.mark.parametrize(
    ("header", "field"),
    [
        *((header, "due_date") for header in ("d_dates", "Due_dt", "ETD", "Finish by", "SLA", "Fälligkeitstag")),
        *((header, "release_date") for header in ("AT", "arrival_t", "r_time", "EST", "Submit time", "Inizio minimo")),
    ],
)
def test_a_column_that_looks_like_a_time(header, field):
    (warning,) = warnings_with(header)
    assert offered(warning) == [{"column": {field: header}}, {"column": {field: None}}]


@pytest.mark.parametrize("header", ["Fam", "SKU", "Werkzeug", "Couleur"])
def test_a_column_like_a_family_matters_only_with_setups(header):
    (warning,) = warnings_with(header, "abab", setup_time=1)
    assert ("If it is the family" in warning, warnings_with(header, "abab")) == (True, ())


@pytest.mark.parametrize(
    "header",
    [
        *("Machine_Availability", "Machine load (%)", "Availability %", "Auslastung", "Start temp", "Delivery cost"),
        *("Required operators", "Delivery zone", "Request no", "Release version", "Lag cost"),
    ],
)
def test_a_column_of_other_numbers_is_quiet(header):
    assert warnings_with(header) == ()
