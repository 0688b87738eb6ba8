"""Optional jobs, lags, forbidden changeovers and setups after release, from the command line."""

from pathlib import Path

import pytest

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
