"""Every declared algorithm against enumeration, on every combination of the traits that it claims to support."""

import importlib
import pkgutil
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from cases import REPEAT, case_of, problem_of
from tour_cases import random_tour
from trait_cases import WITH_SURCHARGES, cases_with, large_cases_with, small_cases_with

import smsp
from smsp._engine.algorithm import ALGORITHMS
from smsp._engine.params import LazyParams, SearchParams
from smsp._engine.run import Run
from smsp._problem.traits import Trait
from smsp._runtime.budget import Budget, Stop
from smsp._strategy.labelling import label_by_preemption
from smsp._strategy.methods import solve_by_choice, solve_in_parts

for module in pkgutil.walk_packages(smsp.__path__, "smsp."):
    if module.name.split(".")[1] not in ("__main__", "_batch", "_cli", "_plotting", "_reading", "_writing"):
        importlib.import_module(module.name)

ON_ANY_CLOCK = (label_by_preemption, solve_by_choice, solve_in_parts)
declared = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda algorithm: algorithm.function.__name__)


@pytest.fixture(autouse=True)
def _short_openings(monkeypatch):
    monkeypatch.setattr(SearchParams, "first_opening", (2, 10))
    monkeypatch.setattr(LazyParams, "opening_jobs", 0)
    monkeypatch.setattr(LazyParams, "least_slack_jobs", 0)


@pytest.mark.parametrize("trait", Trait)
def test_cases_are_drawn_for_every_trait(trait):
    assert any(trait in traits for traits in WITH_SURCHARGES)


def test_large_cases_pass_the_precision_of_floats_with_every_trait():
    cases = [case for traits in WITH_SURCHARGES for case in large_cases_with(traits)]
    for trait in Trait:
        with_it = [case for case in cases if trait in case.problem.traits]
        assert any(2**24 < abs(case.best) < 2**53 for case in with_it), trait
        assert trait == Trait.BOTTLENECK or any(case.best > 2**53 for case in with_it), trait
        assert trait == Trait.TABLE or any(case.problem.horizon > 2**31 for case in with_it), trait


def supported_cases(algorithm, draw=small_cases_with):
    cases = [case for traits in WITH_SURCHARGES if algorithm.admits(traits) for case in draw(traits)]
    cases = [case for case in cases if algorithm.applies(case.problem)]
    assert cases
    return cases


def attempt(algorithm, run, *, to_the_end=False):
    if not to_the_end:
        run.budget = Budget(memory_limit=2e7)
        run.budget.fail_after(checks=200, check_every=2_000)
    with suppress(Stop, MemoryError):
        algorithm(run)
    return run


@declared
@pytest.mark.parametrize("draw", [small_cases_with, large_cases_with], ids=["small", "large"])
def test_an_algorithm_agrees_with_enumeration_on_all_that_it_supports(algorithm, draw):
    for case in supported_cases(algorithm, draw):
        problem = case.problem
        must_prove = algorithm.proves and (problem.horizon < 1000 or algorithm in ON_ANY_CLOCK)
        run = attempt(algorithm, case.poor_run(), to_the_end=must_prove)
        assert problem.is_feasible(run.starts, run.order), problem.traits
        assert run.lower <= case.best <= run.upper == problem.value(run.starts, run.order), problem.traits
        assert run.closed or not must_prove, problem.traits


@declared
def test_an_algorithm_proves_no_more_than_it_found_though_its_schedules_are_lost(algorithm):
    for case in supported_cases(algorithm)[:: 1 if REPEAT > 1 else 3]:
        run = case.poor_run()
        run.offer = lambda *_: False
        assert attempt(algorithm, run).lower <= case.best, case.problem.traits


def raises_bounds(algorithm):
    runs = [(case.poor_run(), case.best) for case in supported_cases(algorithm)]
    return [run.lower < attempt(algorithm, run).lower for run, best in runs if run.lower < best]


def improves_schedules(algorithm):
    runs = [(case.poor_run(), case.best) for case in supported_cases(algorithm)]
    return [run.upper > attempt(algorithm, run).upper for run, best in runs if run.upper > best]


def finds_schedules(algorithm):
    problems = [case.problem for case in supported_cases(algorithm) if case.problem.has_deadlines]
    return [attempt(algorithm, Run(problem)).starts is not None for problem in problems]


def proves_with_one_weight_and_one_due_date(algorithm):
    rng, runs = random.Random(0), []
    for _ in range(20):
        durations = [rng.randint(1, 9) for _ in range(6)]
        for early in (0, 1):
            due_dates = [sum(durations) if early else sum(durations) // 2] * 6
            instance = smsp.Instance(durations, due_dates=due_dates, earliness_weights=[early] * 6)
            runs.append(case_of(rng, instance, "earliness-tardiness").poor_run())
    return [attempt(algorithm, run).closed for run in runs if algorithm.applies(run.problem) and not run.closed]


def improves_long_batches(algorithm):
    instances = [random_tour(random.Random(seed), 30, families=True) for seed in range(10)]
    runs = [Run(problem_of(instance, "setup-time")) for instance in instances]
    assert all(run.offer_order(np.arange(30)) for run in runs)
    return [run.upper > attempt(algorithm, run).upper for run in runs]


def bounds_long_backlogs(algorithm):
    instances = [smsp.generate(30, 10, seed=seed) for seed in range(6)]
    dated = [(each.processing_times, each.release_dates, each.weights) for each in instances]
    runs = [Run(problem_of(smsp.Instance(*columns, due_dates=columns[1] + 40))) for columns in dated]
    assert all(run.offer_order(np.arange(30)) for run in runs)
    return [run.lower < attempt(algorithm, run, to_the_end=True).lower for run in runs]


# What each algorithm that need not prove is for.
EFFECTS = {
    raises_bounds: """bound_quickly bound_by_least_setups bound_by_work bound_lateness bound_by_carlier
        offer_by_schrage search_by_prices bound_by_prices bound_by_batches improve_linear tour_families
        tour_within_windows tour_unordered_families solve_with_fewer_lags""",
    improves_schedules: """offer_dispatched offer_around_deadlines offer_classic offer_batched offer_selected
        offer_by_schrage search_locally search_within_targets anneal_within_targets search_by_prices improve_linear""",
    finds_schedules: """meet_deadlines pack_deadlines ask_deadlines search_within_deadlines anneal_within_deadlines
        find_schedule schedule_required_jobs offer_greedy""",
    bounds_long_backlogs: "solve_with_fewer_releases",
    improves_long_batches: "search_whole_batches",
    proves_with_one_weight_and_one_due_date: "solve_total_tardiness solve_common_due_date",
}


@declared
def test_an_algorithm_shows_its_effect(algorithm):
    listed = [effect for effect, names in EFFECTS.items() if algorithm.function.__name__ in names.split()]
    effects = [raises_bounds] if algorithm.proves else listed
    assert effects, "list it in EFFECTS"
    for effect in effects:
        assert not any(effect(replace(algorithm, function=lambda _: None))), effect
        shown = effect(algorithm)
        assert sum(shown) > len(shown) / 3, effect


@declared
def test_an_unlisted_trait_switches_an_algorithm_off(algorithm):
    for traits in WITH_SURCHARGES:
        if not algorithm.admits(traits):
            run = cases_with(traits)[0].poor_run()
            before = run.lower, run.upper
            algorithm(run)
            assert (run.lower, run.upper) == before
