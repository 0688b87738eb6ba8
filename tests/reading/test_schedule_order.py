"""A plan that has both positions and times."""

import pytest
from table_cases import csv

import smsp

JOBS = smsp.Instance([3, 2, 1], weights=[1, 2, 1], names=["A", "B", "C"])
# The last of A, B and C decides the setup before D.
INSTANTS = smsp.Instance(
    [0, 0, 0, 2],
    names=list("ABCD"),
    setups={(last, job): "ABCD".index(last) * (job == "D") for last in "ABCD" for job in "ABCD" if last != job},
)


@pytest.mark.parametrize(
    "text",
    [
        "order,job,start|1,B,3|2,A,0|3,C,5",
        "order,job,end|1,B,5|1.5,A,3|3,C,6",
        "Reihenfolge;Auftrag;Beginn|2;A;0|1;B;3|3;C;5",
        "Ordre;Tâche;Début|100;B;3|200;A;0|300;C;5",
        "1,B,3|2,A,0|3,C,5",
        "order,job,start,end,New order|1,A,0,3,2|2,B,3,5,1|3,C,5,6,3",
    ],
)
def test_the_times_are_followed_with_a_warning(text):
    verdict, result = smsp.check(JOBS, csv(text)), smsp.solve(JOBS, start=csv(text))
    (warning,) = verdict.warnings
    assert "puts 'B' before 'A', but the times do not. The times were followed" in warning
    assert (verdict.objective, result.stats["start_objective"], result.warnings) == (11, 11, (warning,))


@pytest.mark.parametrize(
    "text",
    [
        "order,job,start|3,C,5|1,A,0|2,B,3",
        "order,job,start|1,A,0|1,B,3|,C,5",
        "job,start|B,3|A,0|C,5",
        "Order,Job,Start|4711,A,0|4709,B,3|4800,C,5",
    ],
)
def test_no_contradiction(text):
    verdict = smsp.check(JOBS, csv(text))
    assert (verdict.objective, verdict.warnings) == (11, ())


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_columns_copied_from_the_jobs_are_no_positions(tmp_path, suffix):
    instance = smsp.read(csv("job,p,Order,Seq,No|A,5,1,1,1|B,1,2,2,2"))
    smsp.write(smsp.solve(instance), path := tmp_path / f"plan.{suffix}")
    verdict = smsp.check(instance, path)
    assert ([slot.job for slot in verdict.schedule], verdict.warnings) == (["B", "A"], ())


@pytest.mark.parametrize(
    ("text", "order", "setup"),
    [
        ("job,start|A,0|B,0|C,0|D,5", "ABCD", 2),
        ("order,job,start|2,A,0|3,B,0|1,C,0|4,D,5", "CABD", 1),
        ("order,job,end|3,A,0|2,B,0|1,C,0|4,D,7", "CBAD", 0),
    ],
)
def test_positions_break_ties_between_jobs_of_no_duration(text, order, setup):
    verdict = smsp.check(INSTANTS, csv(text), setup_weight=1)
    assert ("".join(slot.job for slot in verdict.schedule), verdict.warnings) == (order, ())
    result = smsp.solve(INSTANTS, start=csv(text), setup_weight=1)
    assert (verdict.objective, result.stats["start_objective"], result.warnings) == (5 + setup, 5 + setup, ())
