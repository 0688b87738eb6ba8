"""Overtaking and substitution, which move jobs that a label has left, with no bound to prune the labels."""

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
NEVER = Rule(Trait.NONE, only=lambda _: False)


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
def test_overtaking_keeps_an_optimum(objective):
    for seed in range(100 * REPEAT):
        rng = random.Random(seed)
        case = case_of(rng, drawn(rng, rng.randint(2, 6), objective), objective)
        run, _ = searched(case.problem)
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_on_more_jobs_overtaking_saves_labels_and_changes_no_optimum(objective, monkeypatch):
    rngs = [random.Random(seed) for seed in range(60 * REPEAT)]
    problems = [problem_of(drawn(rng, rng.randint(9, 12), objective), objective) for rng in rngs]
    with_it = [searched(problem) for problem in problems]
    monkeypatch.setattr("smsp._labels.pruning.OVERTAKING", NEVER)
    without = [searched(problem) for problem in problems]
    assert [run.upper for run, _ in with_it] == [run.upper for run, _ in without]
    assert sum(count for _, count in with_it) < 0.95 * sum(count for _, count in without)


def test_a_backlog_beyond_its_list_changes_no_optimum(monkeypatch):
    instances = [smsp.generate(90, 30, spread=0.3, seed=seed) for seed in range(10 * REPEAT)]
    with_it = [smsp.solve(instance).objective for instance in instances]
    monkeypatch.setattr("smsp._labels.pruning.OVERTAKING", NEVER)
    assert with_it == [smsp.solve(instance).objective for instance in instances]


def alike(rng, jobs, objective):
    """Many jobs of few durations, so that labels of different jobs meet."""
    tick, heaviest = rng.choice([1, 1, 10**6]), rng.choice([3, 20, 10**4])
    durations = [tick * rng.choice([2, 3, 3, 7]) for _ in range(jobs)]
    releases = [rng.randint(0, sum(durations) * 2 // rng.choice([3, 4])) for _ in durations]
    due_dates = [release + rng.randint(0, rng.choice([5, 20]) * tick) for release in releases]
    return smsp.Instance(durations, releases, [rng.randint(0, heaviest) for _ in durations], due_dates=due_dates)


@pytest.mark.parametrize("objective", OBJECTIVES[:2])
def test_substitution_keeps_an_optimum(objective, monkeypatch):
    monkeypatch.setattr("smsp._labels.pruning.OVERTAKING", NEVER)
    for seed in range(150 * REPEAT):
        rng = random.Random(seed)
        case = case_of(rng, alike(rng, rng.randint(3, 6), objective), objective)
        run, _ = searched(case.problem)
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("objective", OBJECTIVES[:2])
def test_on_more_jobs_substitution_saves_labels_and_changes_no_optimum(objective, monkeypatch):
    rngs = [random.Random(seed) for seed in range(150 * REPEAT)]
    problems = [problem_of(alike(rng, rng.randint(10, 18), objective), objective) for rng in rngs]
    with_it = [searched(problem) for problem in problems]
    monkeypatch.setattr("smsp._labels.pruning.SUBSTITUTION", NEVER)
    without = [searched(problem) for problem in problems]
    assert [run.upper for run, _ in with_it] == [run.upper for run, _ in without]
    assert sum(count for _, count in with_it) < 0.95 * sum(count for _, count in without)


def test_sets_of_several_words_change_no_optimum(monkeypatch):
    instances = [smsp.generate(140, 2 + seed % 5, seed=seed) for seed in range(15 * REPEAT)]
    with_it = [smsp.solve(instance).objective for instance in instances]
    monkeypatch.setattr("smsp._labels.pruning.SUBSTITUTION", NEVER)
    assert with_it == [smsp.solve(instance).objective for instance in instances]
