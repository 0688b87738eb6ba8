"""What optional jobs, lags, due windows, attached setups and forbidden changeovers mean, and what is refused."""

import math
from datetime import datetime, timedelta
from itertools import permutations

import pytest

import smsp


def painted(colours, forbidden, **columns):
    """One job of each colour."""
    setups = {(one, other): math.inf if one + other in forbidden else 1 for one, other in permutations(colours, 2)}
    return smsp.Instance([1] * len(colours), names=list(colours), families=list(colours), setups=setups, **columns)


def starts(result):
    return {slot.job: slot.start for slot in result.schedule}


def test_a_job_is_skipped_only_if_that_is_cheaper():
    for cost, skipped, objective in [(2, ("J2",), 2), (4, (), 3)]:
        result = smsp.solve(smsp.Instance([3, 3], weights=[5, 1], due_dates=[3, 3], skip_costs=[None, cost]))
        assert (result.status, tuple(result.skipped), result.objective) == ("optimal", skipped, objective)


def test_a_skipped_job_takes_its_successors_along():
    instance = smsp.Instance([5, 1], deadlines=[4, None], predecessors=[[], ["J1"]], skip_costs=[7, 100])
    result = smsp.solve(instance)
    assert (result.status, result.objective, len(result.schedule)) == ("optimal", 107, 0)
    assert not smsp.check(instance, ["J2"]).feasible


def test_a_job_that_must_run_keeps_its_predecessors():
    instance = smsp.Instance([5, 1], weights=[1, 9], predecessors=[[], ["J1"]], skip_costs=[0, None])
    assert starts(smsp.solve(instance)) == {"J1": 0, "J2": 5}


@pytest.mark.parametrize("objective", ["makespan", "max-lateness"])
def test_skip_costs_need_a_sum(objective):
    with pytest.raises(smsp.InputError, match=f"skip_cost.*{objective}|{objective}.*skip_cost"):
        smsp.solve(smsp.Instance([1, 2], due_dates=[1, 1], skip_costs=[1, 1]), objective=objective)


def test_other_jobs_run_during_a_lag():
    instance = smsp.Instance([2, 1, 3], weights=[5, 5, 1], predecessors=[[], ["J1"], []], lag=[0, 3, 0])
    assert starts(smsp.solve(instance)) == {"J1": 0, "J3": 2, "J2": 5}
    assert "lag" in smsp.check(instance, {"J1": 0, "J2": 4, "J3": 5}).violations[0]


def test_a_lag_runs_on_through_the_night():
    instance = smsp.Instance(
        [timedelta(hours=8), timedelta(hours=1)],
        available_from=datetime(2027, 5, 3, 8),
        shifts="Mon-Fri 08:00-16:00",
        predecessors=[[], ["J1"]],
        lag=timedelta(hours=17),
    )
    assert starts(smsp.solve(instance))["J2"] == datetime(2027, 5, 4, 9)


def test_the_lag_of_a_pair_replaces_that_of_the_job():
    for own in (
        {"predecessors": [[], [], ["J1+1", "J2"]]},
        {"predecessors": [[], [], ["J1", "J2"]], "lags": {("J1", "J3"): 1}},
    ):
        assert smsp.Instance([1, 1, 1], lag=[0, 0, 6], **own).lags == {("J1", "J3"): 1, ("J2", "J3"): 6}


def test_an_end_within_the_due_window_is_free():
    instance = smsp.Instance([2], weights=[3], earliness_weights=[2], due_from=[5], due_dates=[8])
    assert [smsp.check(instance, {"J1": start}).objective for start in (1, 3, 6, 7)] == [4, 0, 0, 3]


@pytest.mark.parametrize(("attached", "start"), [(False, 5), (True, 7)])
def test_an_attached_setup_waits_for_the_release(attached, start):
    instance = smsp.Instance([1, 1], [0, 5], setup_times=2, setup_after_release=attached)
    assert starts(smsp.solve(instance))["J2"] == start
    assert smsp.check(instance, {"J1": 2, "J2": 5}).feasible != attached


def test_a_forbidden_change_is_bridged_by_a_third_family():
    instance = painted("WGB", ["BW", "WB"], weights=[5, 1, 9])
    assert list(starts(smsp.solve(instance))) == ["B", "G", "W"]
    assert "forbidden" in smsp.check(instance, ["B", "W", "G"]).violations[0]


def test_a_family_that_nothing_may_touch_is_named():
    result = smsp.solve(painted("WGB", ["BW", "WB", "BG", "GB"]))
    assert result.status == "infeasible"
    assert "B" in result.conflict_families
    assert "B to W" in result.message


def test_only_the_changes_at_fault_are_named():
    result = smsp.solve(painted("WGBR", ["GB", "RW"], predecessors=[[], ["W"], ["G"], ["B"]]))
    assert sorted(result.conflict_families) == ["B", "G"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"skip_costs": [1, -1]}, "skip_cost.*negative"),
        ({"skip_costs": [1]}, "skip_cost"),
        ({"predecessors": [[], ["J1"]], "lag": [0, -2]}, "lag.*negative"),
        ({"predecessors": [[], ["J1"]], "lags": {("J2", "J1"): 2}}, "no such precedence"),
        ({"due_dates": [4, 4], "due_from": [1, 5]}, "closes before it opens"),
        ({"due_from": [1, 5]}, "no due dates"),
        ({"setup_after_release": True}, "setup-after-release"),
        ({"setup_times": 1, "setup_after_release": "yes"}, "True or False"),
    ],
)
def test_bad_values_are_refused(columns, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.Instance([1, 1], **columns)
