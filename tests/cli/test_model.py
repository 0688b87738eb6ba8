"""Optional jobs, lags, forbidden changeovers and setups after release, from the command line."""

from pathlib import Path

import pytest

import smsp

OFFERS = "job,p,due,skip cost\nA,2,2,\nB,5,3,1.5\nC,1,3,9\n"
ARRIVALS = "job,p,release,setup\nA,1,4,2\n"


def test_check_lists_the_skipped_jobs_and_their_costs(cli):
    Path("offers.csv").write_text(OFFERS)
    Path("old.csv").write_text("job,start\nA,0\nB,2\nC,\n")
    Path("plan.csv").write_text("job,start\nA,0\nC,2\n")
    lines = [
        " ".join(line.split()) for line in cli("check", "offers.csv", "plan.csv", "--start", "old.csv").out.split("\n")
    ]
    assert {"skipped 1 of 3, costing 1.5 (B)", "changes 1 newly skipped, 1 newly accepted", "B 1.5"} <= set(lines)
    assert {"C accepted - 2 -", "B skipped - - -"} <= set(lines)


@pytest.mark.parametrize("words", [["--setup-after-release"], ["--settings", "plant.toml"]])
def test_setup_after_release_is_a_flag_and_a_setting(cli, words):
    Path("arrivals.csv").write_text(ARRIVALS)
    Path("plant.toml").write_text("setup-after-release = true")
    Path("plan.csv").write_text("job,start\nA,4\n")
    assert [cli("check", "arrivals.csv", "plan.csv", *more).status for more in ([], words)] == [0, 1]
    assert cli("solve", "jobs.csv", *words).is_refusal("--setup-after-release does not apply to jobs.csv")


def test_a_plan_that_skips_every_job_is_saved_and_drawn(cli):
    Path("offers.csv").write_text("job,p,due,skip cost\nA,5,1,1\n")
    assert cli("solve", "offers.csv", "-o", "plan.csv", "--plot", "plan.svg").status == 0
    Path("offers.csv").write_text("job,p,due,skip cost\nA,5,1,9\nB,1,9,\n")
    (record,) = cli("solve", "offers.csv", "--start", "plan.csv", "--json").records
    assert (record["changes"]["new"], record["changes"]["accepted"], Path("plan.svg").exists()) == (["B"], ["A"], True)


@pytest.mark.parametrize("words", [[], ["--workers", "1"]])
def test_forbidden_changeovers_are_blamed_and_not_deadlines(cli, words):
    Path("lots.csv").write_text("job,p,family\nA,1,Nut\nB,1,Rye\n")
    Path("setups.csv").write_text("from,Nut,Rye\nNut,0,X\nRye,X,0\n")
    status, out, err = cli("solve", "lots.csv", "--setups", "setups.csv", *words)
    assert (status, "Nut to Rye" in out + err, "deadline" in (out + err).lower()) == (3, True, False)


def test_a_batch_resumes_only_with_the_same_flag_and_costs(cli):
    def is_solved(text, *words):
        Path("arrivals.csv").write_text(text)
        return bool(cli("solve", "arrivals.csv", "-o", "all.jsonl", "--resume", "--json", *words).records)

    optional = "job,p,release,setup,skip cost\nA,1,4,2,{}\n"
    assert [is_solved(ARRIVALS), is_solved(ARRIVALS), is_solved(ARRIVALS, "--setup-after-release")] == [1, 0, 1]
    assert [is_solved(optional.format(cost)) for cost in (1, 1, 2)] == [1, 0, 1]
    assert smsp.check("arrivals.csv", "all.jsonl").skipped == ("A",)
    assert smsp.solve_many([ARRIVALS.encode()], setup_after_release=True)[0].schedule[0].start == 6
