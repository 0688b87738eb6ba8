"""The rule by which a waiting job overtakes another, with nothing else to prune the labels."""

import random

import pytest
from cases import REPEAT, case_of, problem_of

import smsp
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._labels.guide import Guide
from smsp._labels.search import LabelSearch
from smsp._problem.traits import Rule, Trait

OBJECTIVES = ["weighted-start", "weighted-tardiness", "earliness-tardiness"]


def drawn(rng, jobs, objective):
    """Durations and weights that differ by little or by much, so that the rule is often close."""
    longest, heaviest, tick = rng.choice([3, 8, 40]), rng.choice([2, 9, 50]), rng.choice([1, 1, 10**6])
    # Enumeration tries every wait.
    longest, tick = (min(longest, 8), 1) if objective == "earliness-tardiness" and jobs < 9 else (longest, tick)
    durations = [rng.randint(tick, longest * tick) for _ in range(jobs)]
    releases = [rng.randint(0, sum(durations) // rng.choice([1, 2, 4])) for _ in durations]
    columns = {"due_dates": [release + rng.randint(0, rng.choice([1, 3]) * longest * tick) for release in releases]}
    if objective == "earliness-tardiness":
        columns["earliness_weights"] = [rng.randint(0, heaviest) for _ in durations]
    return smsp.Instance(durations, releases, [rng.randint(0, heaviest) for _ in durations], **columns)


def searched(problem):
    labels = LabelSearch(run := Run(problem))
    finish(labels.search(Guide(problem), 10**6))
    return run, labels.count


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_it_keeps_an_optimum(objective):
    for seed in range(100 * REPEAT):
        rng = random.Random(seed)
        case = case_of(rng, drawn(rng, rng.randint(2, 6), objective), objective)
        run, _ = searched(case.problem)
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_on_more_jobs_it_saves_labels_and_changes_no_optimum(objective, monkeypatch):
    rngs = [random.Random(seed) for seed in range(60 * REPEAT)]
    problems = [problem_of(drawn(rng, rng.randint(9, 12), objective), objective) for rng in rngs]
    with_it = [searched(problem) for problem in problems]
    monkeypatch.setattr("smsp._labels.pruning.OVERTAKING", Rule(Trait.NONE, only=lambda _: False))
    without = [searched(problem) for problem in problems]
    assert [run.upper for run, _ in with_it] == [run.upper for run, _ in without]
    assert sum(count for _, count in with_it) < 0.95 * sum(count for _, count in without)


def test_a_backlog_beyond_its_list_changes_no_optimum(monkeypatch):
    instances = [smsp.generate(90, 30, spread=0.3, seed=seed) for seed in range(10 * REPEAT)]
    with_it = [smsp.solve(instance).objective for instance in instances]
    monkeypatch.setattr("smsp._labels.pruning.OVERTAKING", Rule(Trait.NONE, only=lambda _: False))
    assert with_it == [smsp.solve(instance).objective for instance in instances]
