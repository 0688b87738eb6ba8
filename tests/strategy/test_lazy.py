"""Only the releases that cheaper schedules break."""

import random

import pytest
from cases import REPEAT, case_of, problem_of

import smsp
from smsp._engine.params import LazyParams
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.construct import offer_dispatched
from smsp._strategy.exact import close_over_time
from smsp._strategy.lazy import add_broken_releases
from smsp._strategy.methods import solve_with_fewer_releases


def drawn(rng, jobs):
    durations = [rng.randint(1, 12) for _ in range(jobs)]
    releases = [rng.randint(0, sum(durations) // 2) for _ in durations]
    due_dates = [sum(pair) + rng.randint(0, sum(durations) // 4) for pair in zip(releases, durations, strict=True)]
    return smsp.Instance(durations, releases, [rng.randint(1, 9) for _ in durations], due_dates=due_dates)


@pytest.mark.parametrize("opening", [0, 1])
def test_the_bound_holds_and_mostly_reaches_the_optimum(opening, monkeypatch):
    monkeypatch.setattr(LazyParams, "opening_jobs", opening)
    gaps = []
    for seed in range(60 * REPEAT):
        rng = random.Random(seed)
        case = case_of(rng, drawn(rng, rng.randint(4, 7)), "weighted-tardiness")
        finish(add_broken_releases(run := case.poor_run(), close_over_time.steps))
        assert run.lower <= case.best <= run.upper
        gaps.append(run.upper - run.lower)
    assert gaps.count(0) > len(gaps) / 2


def test_on_a_long_backlog_it_agrees_with_the_graphs_alone():
    proofs = 0
    for seed in range(4 * REPEAT):
        problem = problem_of(drawn(random.Random(seed), 60), "weighted-tardiness")
        for run, solve in ((lazy := Run(problem), solve_with_fewer_releases), (whole := Run(problem), close_over_time)):
            offer_dispatched(run)
            solve(run)
        assert lazy.lower <= whole.upper <= lazy.upper
        proofs += lazy.closed
    assert proofs
