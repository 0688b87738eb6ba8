"""Seeded small problems, with their optima by enumeration, for testing one stage at a time."""

import itertools
import os
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from anchors import anchored_optimum
from enumeration import optimum, random_instance, with_shop
from magnitudes import MAGNITUDES, magnified

import smsp
from smsp._bottleneck.deadlines import meet_deadlines
from smsp._engine.run import Run
from smsp._model.objective import choose_objective
from smsp._problem.scaling import to_problem
from smsp._problem.times import Times
from smsp._problem.traits import SHOP, Trait

# Multiplies the number of cases in every property test of the solver.
REPEAT = int(os.environ.get("SMSP_REPEAT", "1"))
KINDS = [
    (objective, deadlines)
    for objective in ("weighted-start", "weighted-tardiness", "weighted-tardy-jobs", "earliness-tardiness", "table")
    for deadlines in (False, True)
]


class Case(NamedTuple):
    rng: random.Random
    instance: smsp.Instance
    objective: object
    problem: object
    scale: object
    best: int
    setup_weight: object = 0

    @property
    def options(self):
        """The keywords with which `smsp.solve` has this case's costs."""
        return {"objective": self.objective, "setup_weight": self.setup_weight}

    def poor_run(self):
        """A run whose incumbent is just some feasible schedule."""
        run = Run(self.problem)
        for _ in range(20):
            order = np.array(self.rng.sample(range(len(self.problem)), len(self.problem)))
            if self.problem.skip_cost is not None:
                order = order[[not optional or self.rng.random() < 0.7 for optional in self.problem.is_optional[order]]]
            order = self.problem.keeping_precedences(order)
            if run.offer(self.problem.earliest_starts(order), order):
                return run
        if self.problem.traits & (SHOP | Trait.SURCHARGE | Trait.OPTIONAL_JOBS):
            jobs, sizes = range(len(self.problem)), range(len(self.problem), -1, -1)
            orders = (np.array(order, dtype=int) for size in sizes for order in itertools.permutations(jobs, size))
            orders = (order for order in orders if self.problem.is_optional[np.setdiff1d(jobs, order)].all())
            assert any(run.offer(self.problem.earliest_starts(order), order) for order in orders)
        meet_deadlines(run)
        return run

    def run_below(self, *slacks):
        """A run with no schedule, whose ceiling is one of these amounts above the optimum."""
        run = Run(self.problem)
        run.upper = int(self.best) + 1 + self.rng.choice(slacks)
        return run

    def any_multipliers(self):
        size = self.rng.choice([0, 1, 10, 100])
        return np.array([self.rng.uniform(-3 * size, size) for _ in range(len(self.problem))])


def random_cost(rng):
    """A cost of no particular shape, with many ties."""
    salt, most = rng.random(), rng.choice([2, 5, 50])
    return lambda job, end: hash((salt, job, end)) // 7 % most - 1


def cases(count, objective="weighted-start", deadlines=False, jobs=(1, 7), zero_durations=True):
    """Feasible cases only. `best` is the optimum in problem costs."""
    for seed in range(count * REPEAT):
        rng = random.Random(f"{objective} {deadlines} {seed}")
        named = "weighted-start" if objective == "table" else objective
        instance = random_instance(rng, named, rng.randint(*jobs), deadlines, zero_durations)
        chosen = random_cost(rng) if objective == "table" else objective
        if case := case_of(rng, *_sometimes_dear(seed, rng, instance, chosen)):
            yield case


def shop_cases(count, objective, jobs=(1, 6), **features):
    """As `cases`, with the `features` of `with_shop` and often deadlines. `best` is None if nothing is feasible."""
    for seed in range(count * REPEAT):
        rng = random.Random(f"{objective} {features} {seed}")
        named = "weighted-start" if objective == "table" else objective
        plain = random_instance(rng, named, rng.randint(*jobs), deadlines=rng.random() < 0.4)
        instance, chosen = with_shop(rng, plain, **features), random_cost(rng) if objective == "table" else objective
        weight = random_setup_weight(rng, instance, chosen)
        instance, chosen = _sometimes_dear(seed, rng, instance, chosen)
        yield case_of(rng, instance, chosen, weight) or Case(
            rng, instance, chosen, *scaled(instance, chosen, weight), None, weight
        )


def _sometimes_dear(seed, rng, instance, objective):
    """Beyond single precision, but not double. `large_cases_with` goes further."""
    if seed % 4 < 3:
        return instance, objective
    return magnified(rng, instance, objective, MAGNITUDES["costs past 2^24"])


def random_setup_weight(rng, instance, objective):
    has_setups = instance.setups is not None or instance.setup_times is not None
    takes_one = has_setups and objective not in ("makespan", "max-lateness", "setup-time")
    return rng.choice([0, 0, 1, Fraction(5, 2)]) if takes_one else 0


def case_of(rng, instance, objective, setup_weight=0, fine_clock=False):
    """None if nothing is feasible."""
    if fine_clock:
        best = anchored_optimum(instance, objective, setup_weight)
    else:
        best = optimum(instance, objective, default_horizon(instance, objective), setup_weight)
    if best is None:
        return None
    problem, scale = scaled(instance, objective, setup_weight)
    return Case(rng, instance, objective, problem, scale, (best - scale.offset) / scale.unit, setup_weight)


def default_horizon(instance, objective):
    """The last end for which a custom cost is asked. The other objectives need none."""
    if not callable(objective):
        return None
    clock = Times(instance, choose_objective(instance, objective)).clock
    return clock.origin + clock.elapsed(clock.horizon)


def scaled(instance, objective, setup_weight=0):
    return to_problem(instance, choose_objective(instance, objective, setup_weight=setup_weight))


def problem_of(instance, objective=None):
    return scaled(instance, objective)[0]
