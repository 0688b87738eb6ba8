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


def alike(rng, jobs, objective):
    """Many jobs of few durations, so that labels of different jobs meet."""
    tick, heaviest = rng.choice([1, 1, 10**6]), rng.choice([3, 20, 10**4])
    durations = [tick * rng.choice([2, 3, 3, 7]) for _ in range(jobs)]
    releases = [rng.randint(0, sum(durations) * 2 // rng.choice([3, 4])) for _ in durations]
    due_dates = [release + rng.randint(0, rng.choice([5, 20]) * tick) for release in releases]
    return smsp.Instance(durations, releases, [rng.randint(0, heaviest) for _ in durations], due_dates=due_dates)


def searched(problem):
    labels = LabelSearch(run := Run(problem))
    finish(labels.search(Guide(problem), 10**6))
    return run, labels.count


def switch_off(monkeypatch, rule):
    monkeypatch.setattr(f"smsp._labels.pruning.{rule}", NEVER)


def assert_optima_are_kept(draw, objective, seeds, jobs):
    for rng in map(random.Random, range(seeds * REPEAT)):
        case = case_of(rng, draw(rng, rng.randint(*jobs), objective), objective)
        run, _ = searched(case.problem)
        assert run.lower == run.upper == case.best


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_overtaking_keeps_an_optimum(objective):
    assert_optima_are_kept(drawn, objective, seeds=100, jobs=(2, 6))


@pytest.mark.parametrize("objective", OBJECTIVES[:2])
def test_substitution_keeps_an_optimum(objective, monkeypatch):
    switch_off(monkeypatch, "OVERTAKING")
    assert_optima_are_kept(alike, objective, seeds=150, jobs=(3, 6))


@pytest.mark.parametrize(
    ("rule", "draw", "seeds", "jobs", "objective"),
    [("OVERTAKING", drawn, 60, (9, 12), objective) for objective in OBJECTIVES]
    + [("SUBSTITUTION", alike, 150, (10, 18), objective) for objective in OBJECTIVES[:2]],
)
def test_on_more_jobs_it_saves_labels_and_changes_no_optimum(rule, draw, seeds, jobs, objective, monkeypatch):
    rngs = [random.Random(seed) for seed in range(seeds * REPEAT)]
    problems = [problem_of(draw(rng, rng.randint(*jobs), objective), objective) for rng in rngs]
    with_it = [searched(problem) for problem in problems]
    switch_off(monkeypatch, rule)
    without = [searched(problem) for problem in problems]
    assert [run.upper for run, _ in with_it] == [run.upper for run, _ in without]
    assert sum(count for _, count in with_it) < 0.95 * sum(count for _, count in without)


def assert_solves_agree_without(rule, instances, monkeypatch):
    with_it = [smsp.solve(instance).objective for instance in instances]
    switch_off(monkeypatch, rule)
    assert with_it == [smsp.solve(instance).objective for instance in instances]


def test_a_backlog_beyond_its_list_changes_no_optimum(monkeypatch):
    instances = [smsp.generate(90, 30, spread=0.3, seed=seed) for seed in range(10 * REPEAT)]
    assert_solves_agree_without("OVERTAKING", instances, monkeypatch)


def test_sets_of_several_words_change_no_optimum(monkeypatch):
    instances = [smsp.generate(140, 2 + seed % 5, seed=seed) for seed in range(15 * REPEAT)]
    assert_solves_agree_without("SUBSTITUTION", instances, monkeypatch)
