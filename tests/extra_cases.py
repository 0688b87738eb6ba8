"""Small instances with optional jobs, lags, due windows, attached setups and forbidden changes, among all else."""

import random
from typing import NamedTuple

from anchors import anchored_optimum
from cases import REPEAT, case_of, default_horizon, random_cost, random_setup_weight
from enumeration import optimum, random_instance, with_extras, with_shop
from magnitudes import MAGNITUDES, magnified

import smsp
from smsp._choices import BOTTLENECK_OBJECTIVES, OBJECTIVES

EXTRAS = ("optional", "lags", "windows", "attached", "forbidden")
COSTS = (*OBJECTIVES, "table")


class Drawn(NamedTuple):
    rng: random.Random
    instance: smsp.Instance
    options: dict
    is_fine: bool

    def optimum(self, order=None):
        instance, objective, weight = self.instance, self.options["objective"], self.options["setup_weight"]
        if self.is_fine:
            return anchored_optimum(instance, objective, weight, order)
        return optimum(instance, objective, default_horizon(instance, objective), weight, order)


def has_meaning(extra, cost):
    return {"optional": cost not in BOTTLENECK_OBJECTIVES, "windows": cost == "earliness-tardiness"}.get(extra, True)


def draw(seed, extra, cost, jobs=(1, 6), large=False):
    """It has this extra, and each other feature by chance."""
    rng = random.Random(f"{seed} {extra} {cost}")
    extras = {each: has_meaning(each, cost) and (each == extra or rng.random() < 0.3) for each in EXTRAS}
    shop = {
        name: rng.random() < (0.1 if name == "pins" else 0.3)
        for name in ("breaks", "whole", "precedences", "setups", "pins")
    }
    shop["precedences"] |= extras["lags"]
    shop["setups"] |= extras["attached"] or extras["forbidden"] or cost == "setup-time"
    plain = random_instance(rng, "weighted-start" if cost == "table" else cost, rng.randint(*jobs), rng.random() < 0.35)
    instance, objective = (
        with_extras(rng, with_shop(rng, plain, **shop), **extras),
        random_cost(rng) if cost == "table" else cost,
    )
    weight, is_fine = random_setup_weight(rng, instance, objective), False
    if large:
        is_stepped = cost == "table" or (extras["lags"] and cost == "earliness-tardiness")
        magnitude = rng.choice([each for each in MAGNITUDES.values() if each.clock == 1 or not is_stepped])
        (instance, objective), is_fine = magnified(rng, instance, objective, magnitude), magnitude.clock > 1
    return Drawn(rng, instance, {"objective": objective, "setup_weight": weight}, is_fine)


def extra_cases(count, extra, cost, jobs=(2, 6)):
    """As `cases.cases`."""
    for seed in range(count * REPEAT):
        rng, instance, options, _ = draw(seed, extra, cost, jobs)
        if case := case_of(rng, instance, *options.values()):
            yield case
