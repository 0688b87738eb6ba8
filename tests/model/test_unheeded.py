"""Warnings that depend on the objective or on the answer."""

import pytest
from table_cases import csv, offered

import smsp

TAILS = csv("job,p,tail|A,3,2|B,2,9")


def test_every_command_reports_an_ignored_field(tmp_path):
    instance = smsp.read(TAILS)
    answers = smsp.solve(instance), smsp.bound(instance), smsp.export(instance, tmp_path / "model.lp")
    answers += smsp.check(instance, ["A", "B"]), *smsp.solve_many([instance])
    ((warning,),) = {answer.warnings for answer in answers}
    assert "ignores the tails; --objective makespan counts them, and --column tail= leaves them out" in warning
    assert smsp.solve(instance, objective="makespan").warnings == ()
    assert smsp.solve(smsp.read(TAILS, column={"tail": None})).warnings == ()


@pytest.mark.parametrize(
    ("text", "objective", "cause"),
    [
        ("p,w,d|3,1,5|2,2,4", "makespan", "the weights and the due dates; --objective weighted-tardiness"),
        ("p,w,d|3,1,5|2,2,4", "max-lateness", "the weights; --objective weighted-tardiness"),
        ("p,d,earliness|3,5,1", "weighted-tardiness", "the earliness weights; --objective earliness-tardiness"),
        ("p,earliness|3,1", None, "the earliness weights; they need due dates"),
    ],
)
def test_other_fields(text, objective, cause):
    (warning,) = smsp.solve(smsp.read(csv(text)), objective=objective).warnings
    assert cause in warning


def test_fields_that_change_nothing_and_custom_costs_are_quiet():
    assert smsp.solve(smsp.read(csv("p,w,d,tail|3,2,,0|2,2,,0")), objective="makespan").warnings == ()
    assert smsp.solve(smsp.read(TAILS), objective=lambda job, end: end).warnings == ()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("p,Deadline|3,3|3,4", {}),
        ("Dauer;Spätestes Ende|3;3|3;4", {}),
        ("3 3|3 4", {"layout": "p,deadline"}),
        ("Hours,Deadline date,Deadline time|3,2027-05-03,03:00|3,2027-05-03,04:00", {"from_": "2027-05-03"}),
    ],
)
def test_deadlines_that_may_be_due_dates(text, options):
    result = smsp.solve(smsp.read(csv(text), **options))
    (keywords,) = offered(*result.warnings)
    softened = smsp.solve(smsp.read(csv(text), **options, **keywords))
    assert (result.status, softened.status, softened.objective, softened.warnings) == ("infeasible", "optimal", 2, ())


@pytest.mark.parametrize("text", ["p,deadline,due|3,3,1|3,4,1", "p,deadline,fixed start|3,,0|3,,1|1,99,"])
def test_other_conflicts_get_no_such_advice(text):
    result = smsp.solve(smsp.read(csv(text)))
    assert result.status == "infeasible"
    assert not any("due dates" in warning for warning in result.warnings)


@pytest.mark.parametrize(("objective", "is_suggested"), [("weighted-tardiness", True), ("makespan", False)])
def test_deadlines_that_cannot_be_met_suggest_skip_costs_for_a_sum(objective, is_suggested):
    result = smsp.solve(smsp.read(csv("p,deadline,due|3,3,1|3,4,1")), objective=objective)
    assert any("skip_cost" in warning for warning in result.warnings) == is_suggested
