from pathlib import Path

import pytest

import smsp

PLANT = """
from = 2027-05-03 08:00:00
shifts = "Mon-Fri 08:00-16:00"
downtime = ["closed.csv"]
objective = "makespan"
time-limit = 5
no_pause = false

[column]
processing_time = "Cases/Cases per hour"
"""


@pytest.fixture(autouse=True)
def plant():
    Path("plant").mkdir()
    Path("plant/plant.toml").write_text(PLANT)
    Path("plant/closed.csv").write_text("date\n2027-05-04\n")
    Path("lots.csv").write_text("Lot,Cases,Cases per hour,Rank\nA,600,100,1\nB,300,50,1\n")
    return "lots.csv", "--settings", "plant/plant.toml"


def test_one_file_serves_every_command(cli, plant):
    assert cli("solve", *plant, "-o", "plan.csv", "--json").records[0]["objective"] == 52
    assert cli("check", plant[0], "plan.csv", *plant[1:], "--json").records[0]["objective"] == 52
    assert cli("bound", *plant, "--json").records[0]["lower_bound"] == 52
    assert cli("export", *plant, "--objective", "weighted-flow", "-o", "model.lp").status == 0
    assert [record["objective"] for record in cli("solve", "lots.csv", *plant, "--json").records] == [52, 52]


def test_the_command_line_overrides_and_says_what_closure_is_lost(cli, plant):
    (record,) = cli("solve", *plant, "--shifts", "Mon-Fri 08:00-20:00", "--column", "weight=Rank", "--json").records
    assert (record["objective"], record["warnings"]) == (12, [])
    Path("other.csv").write_text("date\n2027-06-01\n")
    (record,) = cli("solve", *plant, "--downtime", "other.csv", "--json").records
    assert (record["objective"], "closed.csv' no longer counts" in record["warnings"][0]) == (28, True)


def test_python_reads_with_the_settings_and_solves_by_them():
    instance = smsp.read("lots.csv", settings="plant/plant.toml")
    assert smsp.solve(instance).objective == smsp.solve(instance, settings="plant/plant.toml").objective == 52
    assert smsp.solve(instance, objective="weighted-start").objective == 6
    assert smsp.check("lots.csv", ["A", "B"], settings="plant/plant.toml").objective == 52
    assert smsp.solve_many("lots.csv", settings="plant/plant.toml")[0].objective == 52
    with pytest.raises(smsp.InputError, match="has --from, which applies to reading"):
        smsp.solve(smsp.Instance([1]), settings="plant/plant.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('unit = "hours"\nshift = "Mon 8-16"', "bad.toml, line 2: unknown setting 'shift'; did you mean shifts?"),
        ("[machine]\nunit = 1", "bad.toml, line 1: unknown setting 'machine'"),
        ('objective = "speed"', "bad.toml, line 1: unknown objective 'speed'; choose from"),
        ('time-limit = "soon"', "bad.toml, line 1: 'soon' is not a number"),
        ("time-limit = 1\ntime_limit = 2", "bad.toml, line 2: 'time_limit' is given twice"),
        ("time-limit = -1", "bad.toml, line 1: --time-limit must be"),
        ('\nholidays = "XY"', "bad.toml, line 2: --holidays has no country 'XY'"),
        ('shifts = ["Mon 8"]', "bad.toml, line 1: the shifts 'Mon 8'"),
        ('unit = "moons"', "bad.toml, line 1: unknown --unit 'moons'"),
        ('no-pause = "yes"', "bad.toml, line 1: no-pause must be true or false"),
        ("seed = [1, 2]", "bad.toml, line 1: seed takes one value"),
        ("shifts = Mon-Fri", "bad.toml is not valid TOML: Invalid value (at line 1"),
        ('setups = "gone.csv"', "cannot read gone.csv"),
    ],
)
def test_a_bad_setting_is_refused_with_its_line(cli, text, message):
    Path("bad.toml").write_text(text)
    assert cli("solve", "jobs.csv", "--settings", "bad.toml").is_refusal(message)


def test_files_named_in_the_settings_are_not_overwritten(cli, plant):
    assert cli("solve", *plant, "-o", "plant/closed.csv").is_refusal("would overwrite the input")
    assert cli("solve", "jobs.csv", "--settings", "none.toml").is_refusal("cannot read none.toml")
