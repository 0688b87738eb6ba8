"""Every declared algorithm against enumeration, on every combination of the traits that it claims to bear."""

import importlib
import pkgutil
from contextlib import suppress

import pytest
from trait_cases import COMBINATIONS, cases_with

import smsp
from smsp._engine.budget import Stop
from smsp._engine.traits import ALGORITHMS, Trait

for module in pkgutil.walk_packages(smsp.__path__, "smsp."):
    if module.name.split(".")[1] not in ("__main__", "_batch", "_cli", "_plotting", "_reading", "_writing"):
        importlib.import_module(module.name)

declared = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda algorithm: algorithm.function.__name__)


@pytest.mark.parametrize("trait", Trait)
def test_cases_are_drawn_for_every_trait(trait):
    assert any(trait in traits for traits in COMBINATIONS)


@declared
def test_an_algorithm_agrees_with_enumeration_on_all_that_it_bears(algorithm):
    borne = [traits for traits in COMBINATIONS if algorithm.admits(traits)]
    assert borne
    for traits in borne:
        for case in cases_with(traits):
            run = case.poor_run()
            if not algorithm.proves:
                run.budget.fail_after(checks=200, check_every=2_000)
            with suppress(Stop):
                algorithm(run)
            assert run.problem.is_feasible(run.starts, run.order), traits
            assert run.lower <= case.best <= run.upper == run.problem.value(run.starts, run.order), traits
            assert run.closed or not algorithm.proves, traits


@declared
def test_an_unlisted_trait_switches_an_algorithm_off(algorithm):
    for traits in COMBINATIONS:
        if not algorithm.admits(traits):
            run = cases_with(traits)[0].poor_run()
            before = run.lower, run.upper
            algorithm(run)
            assert (run.lower, run.upper) == before
