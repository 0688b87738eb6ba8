import pytest

import smsp
from smsp._model.objective import Objective
from smsp._reading.schedules.plan import read_plan
from smsp._runtime.budget import Budget
from smsp._start import start_schedule

GOAL = Objective("weighted-start")
LAST_WEEK = {"C": 0, "Old": 2, "B": 5, "A": 9}


def starts(instance, plan):
    given, _, warnings = start_schedule(instance, GOAL, read_plan(plan, instance), Budget())
    return None if given is None else given.to_array().tolist(), " ".join(warnings)


def jobs(**keywords):
    return smsp.Instance([1, 4, 2, 3], names=["A", "B", "C", "New"], **keywords)


def test_feasible_plan_is_kept_as_it_is():
    assert starts(jobs(), {"A": 0, "B": 2, "C": 7, "New": 20}) == ([0, 2, 7, 20], "")


def test_gone_jobs_are_dropped_and_new_ones_go_last():
    times, warning = starts(jobs(available_from=10), LAST_WEEK)
    assert (times, "'Old'" in warning, "'New'" in warning) == ([16, 12, 10, 17], True, True)


def test_order_yields_to_predecessors_and_pins():
    assert starts(jobs(predecessors=[[], ["New"], [], []]), LAST_WEEK)[0] == [2, 6, 0, 3]
    assert starts(jobs(fixed_starts=[None, None, None, 4]), LAST_WEEK)[0] == [11, 7, 0, 4]
    pinned = jobs(fixed_starts=[None, None, None, 7], setup_times=2, downtime=[(13, 14)], may_pause=False)
    assert starts(pinned, LAST_WEEK)[0] == [20, 14, 2, 7]


def test_plan_that_misses_a_deadline_now_is_set_aside():
    instance = jobs(deadlines=[None, None, None, 3])
    result = smsp.solve(instance, start=LAST_WEEK)
    assert (result.status, "is not used" in result.warnings[0]) == ("optimal", True)


@pytest.mark.parametrize(
    ("plan", "message"),
    [({"A": 0, "B": 0, "C": 7, "New": 9}, "overlaps"), (["X", "Y"], r"X is an unknown job \(and 5")],
)
def test_plan_that_is_wrong_and_not_just_old_is_refused(plan, message):
    with pytest.raises(smsp.InputError, match=f"not feasible: .*{message}"):
        starts(jobs(), plan)
