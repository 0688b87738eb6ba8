import itertools
import json
import random
from datetime import datetime
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from enumeration import optimum, random_instance, with_shop

import smsp
from smsp._choices import OBJECTIVES
from smsp._model.numbers import Numbers
from smsp._model.verify import find_violations

JOBS = smsp.Instance([1, 6, 10, 1], [1, 0, 7, 2], [4, 8, 1, 5])
ORDER = ["J1", "J4", "J2", "J3"]
STARTS = {"J3": 9, "J1": 1, "J2": 3, "J4": 2}
SLOTS = [{"job": job, "start": start} for job, start in STARTS.items()]
DATED = smsp.read({"job": ["A", "B"], "p (h)": [2, 1], "r": ["2026-04-03 08:00", "2026-04-03 09:00"]})


@pytest.mark.parametrize(
    "schedule",
    [
        *(ORDER, np.array(ORDER), [0, 3, 1, 2], json.dumps(ORDER).encode(), {"order": ORDER}, {"schedule": ORDER}),
        *(separator.join(ORDER).encode() for separator in ("\n", "\r\n", ",", ", ", " ", ";", "\t", " -> ", "-")),
        *(f"{header}\nJ1\nJ4\nj2\nJ3\n".encode() for header in ("job", "Order", "Sequence", "My plan")),
        b"1 4 2 3\n",
        b"order,job\n4,J3\n1,J1\n3,J2\n2,J4\n",
        b"Tarefa;Posicao\nJ3;40\nJ1;10\nJ2;30\nJ4;20\n",
        b"1,J1\n2,J4\n3,J2\n4,J3\n",
        b"job,processing_time,weight\nJ1,1,4\nJ4,1,5\nJ2,6,8\nJ3,10,1\n",
        *(STARTS, SLOTS, list(STARTS.items()), pd.DataFrame(SLOTS), pd.Series(STARTS), {"schedule": SLOTS}),
        *(json.dumps(data).encode() for data in (STARTS, SLOTS, {"starts": STARTS})),
        {"J3": (9, 19), "J1": (1, 2), "J2": (3, 9), "J4": (2, 3)},
        b"Week 12\nOrder;Start time;Finish\nJ3;9,0;19\nJ1;1;2\nJ2;3;9\nJ4;2;3\n",
        b"job,end\nJ3,19\nJ1,2\nJ2,9\nJ4,3\n",
        b"J3 9\nJ1 1\nJ2 3\nJ4 2\n",
        b"job,J3,J1,J2,J4\nstart,9,1,3,2\n",
    ],
)
def test_every_form_of_the_optimal_schedule(schedule):
    verdict = smsp.check(JOBS, schedule)
    assert (verdict.feasible, verdict.violations, verdict.objective) == (True, (), 47)
    assert [(slot.job, slot.start) for slot in verdict.schedule] == [(job, STARTS[job]) for job in ORDER]


def test_our_own_results():
    result = smsp.solve(JOBS, method="heuristic")
    line = json.dumps(result.to_dict())
    other = json.dumps(result.to_dict() | {"instance": "other.csv", "schedule": []})
    for schedule in (result, result.schedule, result.to_dict(), line.encode(), f"{other}\n{line}\n".encode()):
        assert smsp.check(JOBS, schedule).schedule == result.schedule


def test_each_violation_is_named():
    instance = smsp.Instance([2, 2, 2, 2], [0, 5, 0, 0], deadlines=[None, None, 6, None], names=["A", "B", "C", "D"])
    verdict = smsp.check(instance, b"job,start,end\nA,3,5\nB,4,6\nC,7,10\nA,20,22\nX,30,31\n")
    assert (verdict.feasible, verdict.objective) == (False, None)
    assert verdict.violations == (
        "A is repeated: it is scheduled more than once",
        "X is an unknown job",
        "C lasts 3 from its start to its end, but its duration is 2",
        "D is not scheduled",
        "B starts at 4, before its release at 5",
        "C ends at 9, after its deadline at 6",
        "B starts at 4 and overlaps A, which runs until 5",
    )


def test_order_with_a_job_left_out():
    verdict = smsp.check(JOBS, b"J2\nJ9\nJ1\nJ3\n")
    assert verdict.violations == ("J9 is an unknown job", "J4 is not scheduled")


def test_given_starts_are_scored_as_they_are():
    verdict = smsp.check(JOBS, STARTS | {"J3": 9.25}, objective="weighted-completion")
    assert verdict.to_dict() | {"schedule": None} == {
        "feasible": True,
        "violations": [],
        "objective_name": "weighted-completion",
        "objective": 114.25,
        "schedule": None,
    }
    assert not smsp.check(JOBS, STARTS | {"J3": 8.999999}).feasible


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_best_bare_order_is_the_optimum(objective):
    rng = random.Random(1)
    for _ in range(6):
        instance = random_instance(rng, objective, jobs=4, deadlines=True)
        instance = with_shop(rng, instance, setups=True) if objective == "setup-time" else instance
        verdicts = [
            smsp.check(instance, order, objective=objective) for order in itertools.permutations(instance.names)
        ]
        assert min((v.objective for v in verdicts if v.feasible), default=None) == optimum(instance, objective)


def test_names_that_hold_separators_or_look_like_headers():
    names = ["start", "Bolt, large", "job", "a b"]
    verdict = smsp.check(smsp.Instance([1] * 4, names=names), "\n".join(names[::-1]).encode())
    assert [slot.job for slot in verdict.schedule] == names[::-1]


@pytest.mark.parametrize(
    "starts",
    [
        ("2026-04-03T08:00", "2026-04-03T10:30"),
        ("03/04/2026 08:00", "03/04/2026 10:30"),
        ("4/3/2026 8:00 AM", "4/3/2026 10:30 AM"),
        ("8:00", "10:30"),
        (0, 2.5),
    ],
)
def test_starts_for_dated_jobs(starts):
    verdict = smsp.check(DATED, dict(zip("AB", starts, strict=True)))
    assert (verdict.objective, verdict.schedule[1].start) == (2.5, datetime(2026, 4, 3, 10, 30))


def test_custom_cost_and_its_horizon():
    assert smsp.check(JOBS, ORDER, objective=lambda job, end: end**2).objective == 4 + 9 + 81 + 361
    verdict = smsp.check(JOBS, STARTS, objective=np.ones((4, 19), dtype=int))
    assert (verdict.violations, verdict.objective) == (("J3 ends after the horizon at 18",), None)


def test_ignored_columns_are_reported():
    assert "Columns ignored: 'strat'" in smsp.check(JOBS, b"job,strat\nJ1,1\nJ4,2\nJ2,3\nJ3,9\n").notes[0]


@pytest.mark.parametrize("header", ["Hours", "Time", "Run time (h)"])
def test_job_table_is_its_own_order(header):
    table = f"Order,Product,{header}\nB,Labels,3\nA,Start,1\nTotal,,4\n".encode()
    assert [(slot.job, slot.start) for slot in smsp.check(table, table).schedule] == [("B", 0), ("A", 3)]


def test_jobs_named_like_headers_in_a_schedule_without_one():
    instance = smsp.Instance([1, 2, 3], names=["C", "S", "end"])
    assert [slot.start for slot in smsp.check(instance, b"C,1\nS,2\nend,4\n").schedule] == [1, 2, 4]
    assert smsp.check(instance, b"job,time\nC,0\nS,5\nend,9\n").objective == 14


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
@pytest.mark.parametrize("start", [None, "2026-05-04 08:00"])
def test_schedule_of_full_precision_floats_reads_back(tmp_path, suffix, start):
    columns = np.random.default_rng(0).random((3, 60)) * [[9], [200], [300]]
    instance = smsp.read(dict(zip(["Hours", "r", "d"], columns, strict=True)), from_=start)
    result = smsp.solve(instance, method="heuristic", time_limit=0)
    smsp.write(result, path := tmp_path / f"plan{suffix}")
    for schedule in (path, result, result.to_dict()):
        verdict = smsp.check(instance, schedule)
        assert (verdict.violations, verdict.objective) == ((), pytest.approx(result.objective))


def test_small_overlap_among_full_precision_floats_is_found():
    instance = smsp.Instance([2.179534742297748, 1])
    assert "overlaps" in smsp.check(instance, {"J1": 0, "J2": 2.1795347}).violations[0]


SHOP = smsp.Instance(
    [3, 2, 2],
    names=["A", "B", "C"],
    downtime=[(4, 6)],
    may_pause=[True, True, False],
    predecessors=[[], ["A"], []],
    families=["x", "x", "y"],
    setup_times=2,
)


@pytest.mark.parametrize(
    "schedule",
    [["A", "B", "C"], b"job,end\nA,7\nB,9\nC,13\n", b"job,setup_start,start,end\nA,0,2,7\nB,,7,\nC,9,,13\n"],
)
def test_breaks_and_setups(schedule):
    verdict = smsp.check(SHOP, schedule, setup_weight=10)
    assert [slot[:3] for slot in verdict.schedule] == [("A", 2, 7), ("B", 7, 9), ("C", 11, 13)]
    assert (verdict.violations, verdict.objective, len(verdict.to_dict()["setups"])) == ((), 20 + 40, 2)


def test_violations_of_breaks_and_order():
    assert smsp.check(SHOP, b"job,start,end\nA,2,5\nB,7,9\nC,11,13\n").violations == (
        "A lasts 3 from its start to its end, but with its breaks it takes 5",
    )
    (violation,) = smsp.check(SHOP, ["B", "A", "C"]).violations
    assert "before its predecessor A ends" in violation


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ([], "holds no schedule"),
        (smsp.Result("", "infeasible"), "its status is infeasible"),
        (b"job,start\nJ1,soon\n", "row 2, column 'start': 'soon' is not a number"),
        (b"job,start\nJ1,2026-03-16\n", "the jobs have plain numbers"),
        (b"job,start\nJ1,1e30\n", "too large"),
        (b"start,end\n1,2\n", "no column of job names"),
        (b"job,position\nJ1,1\nJ2,1\n", "row 3, .*the position is repeated from row 2"),
        (b"job,begin,start time\nJ1,1,2\n", "both 'begin' and 'start time' could be the start"),
    ],
)
def test_refusals_name_their_cause(schedule, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.check(JOBS, schedule)


def test_times_past_machine_integers_are_still_checked_exactly():
    far = 10**17
    instance = smsp.Instance([Fraction(1, 1000), 1], [far, far], names=["a", "b"])
    starts = Numbers.whole(np.array([far, far]))
    violations = find_violations(instance, starts)
    assert len(violations) == 1
    # An overflow keeps the differences between times, so only the time in the message shows it.
    assert violations[0].startswith(f"b starts at {far} and overlaps a")
    assert find_violations(instance, Numbers.whole(np.array([far, far + 1]))) == []
