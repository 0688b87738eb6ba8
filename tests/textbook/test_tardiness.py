import random

import pytest
from cases import REPEAT, case_of, problem_of

import smsp
from smsp._engine.params import TextbookParams
from smsp._engine.run import Run
from smsp._heuristics.construct import offer_dispatched
from smsp._strategy.exact import close_over_time
from smsp._textbook.tardiness import solve_total_tardiness


def unweighted(rng, count, shortest, longest):
    durations = [rng.randint(shortest, longest) for _ in range(count)]
    first = rng.randint(0, sum(durations) // 2)
    due = [first + rng.randint(0, sum(durations) // 4) for _ in durations]
    return smsp.Instance(durations, weights=[0, *[3] * (count - 1)], due_dates=due)


@pytest.fixture(params=["plain", "priced", "coarsely priced"])
def _pricing(request, monkeypatch):
    if request.param != "plain":
        monkeypatch.setattr(TextbookParams, "unpriced_parts", 1)
        monkeypatch.setattr(TextbookParams, "listed_times", 7 if request.param == "coarsely priced" else 1000)
        # With no help from rounding, the search has to find the schedule itself.
        monkeypatch.setattr("smsp._capacity.pricing.offer_rounded", lambda *_, **__: None)


@pytest.mark.usefixtures("_pricing")
def test_it_agrees_with_enumeration():
    for rng in map(random.Random, range(25 * REPEAT)):
        case = case_of(rng, unweighted(rng, 6, rng.randint(0, 1), rng.choice([3, 9])), "weighted-tardiness")
        if solve_total_tardiness.applies(case.problem):
            solve_total_tardiness(run := case.poor_run())
            assert run.lower == run.upper == case.best


@pytest.mark.usefixtures("_pricing")
def test_it_agrees_with_the_general_solver():
    for rng in map(random.Random, range(3 * REPEAT)):
        problem = problem_of(unweighted(rng, 30, 1, 30))
        special, general = Run(problem), Run(problem)
        for run, solve in ((special, solve_total_tardiness), (general, close_over_time)):
            offer_dispatched(run)
            solve(run)
        assert special.lower == special.upper == general.upper


def test_auto_proves_hundreds_of_jobs():
    result = smsp.solve(unweighted(random.Random(0), 300, 1, 100))
    assert result.status == "optimal"
    assert "decomposition at the longest job" in result.stats["approach"]
