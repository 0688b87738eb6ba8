"""What the terminal shows of a plan that is checked or made again."""

from pathlib import Path

import pytest

SHIFTS = "--shifts", "Mon-Fri 08:00-16:00"
ORDERS = """Order,Hours,Release,Due,Setup
A,5,2027-05-03 08:00,2027-05-03 16:00,1
B,5,2027-05-03 08:00,2027-05-04 09:00,1
"""


@pytest.fixture
def plan(cli):
    Path("orders.csv").write_text(ORDERS)
    return cli("solve", "orders.csv", *SHIFTS, "-o", "plan.csv", "--plot", "plan.html")


def test_check_prints_the_summary_and_the_table_of_solve(cli, plan):
    solved, checked = (
        [" ".join(line.split()) for line in done.out.splitlines()]
        for done in (plan, cli("check", "orders.csv", "plan.csv", *SHIFTS))
    )
    of_the_search = ("status", "lower bound", "gap", "time", "stopped")
    assert [line for line in solved if not line.startswith(of_the_search)] == [
        line for line in checked if line != "schedule feasible"
    ]
    assert any(line.startswith("late jobs 1 of 2") for line in checked)
    assert Path("plan.html").read_text().startswith("<!DOCTYPE html>")


@pytest.mark.usefixtures("plan")
def test_a_plan_that_fails_only_for_want_of_shifts_says_so(cli):
    done = cli("check", "orders.csv", "plan.csv")
    assert (done.status, "no shifts were given" in done.out) == (1, True)
    assert "no shifts were given" in cli("check", "orders.csv", "plan.csv", "--json").records[0]["warnings"][0]
    assert "no shifts were given" in cli("solve", "orders.csv", "--start", "plan.csv").err
    Path("orders.csv").write_text(ORDERS.replace("A,5", "A,5.5"))
    assert "no shifts" not in cli("check", "orders.csv", "plan.csv").out


@pytest.mark.usefixtures("plan")
def test_the_changes_are_listed_and_both_commands_give_the_second_goal(cli):
    Path("orders.csv").write_text(ORDERS + "\x1b[2J,1,2027-05-03 08:00,2027-05-03 12:00,0\n")
    replan = *SHIFTS, "--start", "plan.csv", "--now", "2027-05-03 10:00", "--then", "change"
    lines = [" ".join(line.split()) for line in cli("solve", "orders.csv", *replan, "-o", "new.csv").out.splitlines()]
    assert {"changes 1 moved, 1 new", "then 1 (change, proven)", r"\x1b[2J new - 2027-05-03 14:00 -"} <= set(lines)
    assert "B moved 2027-05-03 15:00 2027-05-04 08:00 17" in lines
    assert cli("check", "orders.csv", "new.csv", *replan, "--json").records[0]["stats"]["then_value"] == 1
