"""Options that are given more than once."""

from pathlib import Path

import pytest

COMMANDS = ["solve jobs.csv", "bound jobs.csv", "export jobs.csv -o model.lp", "check jobs.csv jobs.csv"]
BATCH = "solve jobs.csv -o results.jsonl"
BOTH = ("--downtime", "first.csv", "--downtime", "second.csv")


@pytest.fixture(autouse=True)
def downtime(folder):
    Path("first.csv").write_text("start,end\n0,10")
    Path("second.csv").write_text("start,end\n10,20")


@pytest.mark.parametrize("command", [*COMMANDS, BATCH])
def test_the_last_value_counts_with_a_warning(cli, command):
    (record,) = cli(*command.split(), "--from", "50", "--from", "20", "--json").records
    assert record["warnings"] == ["--from is given more than once; only '20' counts, and not '50'."]
    assert record["schedule"][0]["start"] == 20


@pytest.mark.parametrize("command", [*COMMANDS, BATCH])
def test_all_downtime_counts(cli, command):
    (record,) = cli(*command.split(), *BOTH, "--json").records
    assert (record["schedule"][0]["start"], record.get("warnings", [])) == (20, [])


def test_the_same_value_twice_is_quiet(cli):
    twice = "--gap 0 --gap 0.0 --from 1 --from 1.0 -o plan.csv --output ./plan.csv --json --json"
    assert cli("solve", "jobs.csv", *twice.split()).records[0]["warnings"] == []


def test_generate_warns_on_standard_error(cli):
    done = cli("generate", "--jobs", "2", "--jobs", "3", "--pmax", "5")
    assert (len(done.out.splitlines()), "only 3 counts, and not 2" in done.err) == (4, True)


def test_no_downtime_file_is_overwritten(cli):
    assert cli("solve", "jobs.csv", *BOTH, "-o", "first.csv").is_refusal("overwrite")


def test_resuming_notices_a_change_in_any_downtime_file(cli):
    def solved():
        return len(cli(*BATCH.split(), *BOTH, "--resume", "--json").records)

    assert (solved(), solved()) == (1, 0)
    Path("first.csv").write_text("start,end\n0,5")
    assert solved() == 1


def test_resuming_notices_another_day_length(cli):
    Path("jobs.csv").write_text("Days\n2")
    week = "--from", "2027-05-03", "--shifts", "Mon-Fri 8AM-4PM", "--resume", "--json"
    ends = [
        [record["schedule"][0]["end"][:10] for record in cli(*BATCH.split(), *week, "--day-length", hours).records]
        for hours in ("8", "8", "24")
    ]
    assert ends == [["2027-05-04"], [], ["2027-05-10"]]
