import itertools
import random

import numpy as np
import pytest
from cases import REPEAT, case_of, cases, problem_of

import smsp
from smsp._engine.run import Run
from smsp._engine.steps import finish, within
from smsp._runtime.budget import Budget, Stop
from smsp._textbook.contenders import Contenders
from smsp._textbook.tardy_jobs import solve_tardy_jobs
from smsp._textbook.verdicts import search_verdicts

OBJECTIVE = "weighted-tardy-jobs"


def crowded(rng, count, spread=0.5, slack=0.4, longest=9):
    durations = [rng.randint(1, longest) for _ in range(count)]
    releases = [rng.randint(0, int(spread * sum(durations))) for _ in durations]
    due = [r + p + rng.randint(0, int(slack * sum(durations))) for r, p in zip(releases, durations, strict=True)]
    return smsp.Instance(durations, releases, [rng.randint(1, longest) for _ in durations], due_dates=due)


def small_cases(count):
    yield from cases(count, OBJECTIVE, jobs=(2, 6))
    for rng in map(random.Random, range(count * REPEAT)):
        yield case_of(rng, crowded(rng, 6, rng.choice([0, 0.5]), longest=rng.choice([2, 9])), OBJECTIVE)


def test_the_solver_and_the_branching_alone_each_reach_the_optimum():
    for case in small_cases(60):
        solve_tardy_jobs(run := case.poor_run())
        assert run.lower == run.upper == case.best or not case.problem.late_fee.any()
        if len((contenders := Contenders(run := case.poor_run())).problem):
            list(search_verdicts(contenders))
            assert run.upper == case.best


def test_the_prices_prove_that_the_shed_work_is_the_cheapest():
    for rng in map(random.Random, range(40 * REPEAT)):
        contenders = Contenders(Run(problem_of(crowded(rng, 25, slack=rng.choice([0.05, 0.3])), OBJECTIVE)))
        bound = contenders.relax(np.zeros(25, dtype=np.int8))
        edges, prices, least = contenders.prices()
        assert least.sum() - prices[:-1] @ np.diff(edges) == pytest.approx(bound, abs=1e-6)
        release, due_end, kept = contenders.problem.release, contenders.due_end, contenders.shedder.kept
        for since, until in itertools.product(release, due_end):
            assert kept[(since <= release) & (due_end <= until)].sum() <= max(until - since, 0)


@pytest.mark.parametrize("longest", [10, 300])
def test_without_releases_it_agrees_with_the_plain_recursion(longest):
    problem = problem_of(crowded(random.Random(0), 400, spread=0, longest=longest), OBJECTIVE)
    saved = np.zeros(problem.horizon + 1, dtype=np.int64)
    for job in np.argsort(problem.due + problem.duration):
        ends = slice(problem.duration[job], problem.due[job] + problem.duration[job] + 1)
        saved[ends] = np.maximum(saved[ends], saved[: problem.due[job] + 1] + problem.late_fee[job])
    solve_tardy_jobs(run := Run(problem))
    assert run.lower == run.upper == problem.late_fee.sum() - saved.max()


def test_auto_proves_hundreds_of_jobs_with_releases():
    result = smsp.solve(crowded(random.Random(1), 200, slack=0.25, longest=50), objective=OBJECTIVE)
    assert result.status == "optimal"
    assert "a choice of the jobs that are on time" in result.stats["approach"]


@pytest.mark.parametrize("checks", [1, 5, 50])
def test_a_limit_leaves_a_true_bound(checks):
    problem = problem_of(crowded(random.Random(2), 40, slack=0.05), OBJECTIVE)
    run = Run(problem, Budget())
    run.budget.fail_after(checks, check_every=500)
    with pytest.raises(Stop):
        solve_tardy_jobs(run)
    longer = Run(problem)
    finish(within(longer.budget, 1e8, solve_tardy_jobs.steps(longer)))
    assert run.lower <= longer.upper
