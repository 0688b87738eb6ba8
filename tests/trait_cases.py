"""Small problems with exactly the traits asked for. A new trait needs an entry in COSTS, CONSTRAINTS, SHOPS or EXTRAS."""

import itertools
import operator
import random
from contextlib import suppress
from functools import cache, reduce

from cases import REPEAT, Case, case_of, random_cost, random_setup_weight, scaled
from enumeration import random_instance, with_columns, with_extras, with_shop
from lexicographic import lexicographic_optimum, old_plan
from magnitudes import MAGNITUDES, magnified
from tour_cases import tour_cases

import smsp
from smsp._model.numbers import exact_column
from smsp._model.objective import Objective, choose_second_goal
from smsp._problem.goals import Goals
from smsp._problem.scaling import to_exact_problems
from smsp._problem.traits import CALENDAR, SHOP, SUM_COSTS, WINDOWS, Trait


def rising_cost(rng):
    salt, step = rng.randint(0, 99), rng.randint(1, 4)
    return lambda job, end: (end + job) // step * ((salt + 7 * job) % 5)


COSTS = {
    Trait.NONE: lambda _: "weighted-start",
    Trait.TARDINESS: lambda _: "weighted-tardiness",
    Trait.TARDINESS | Trait.EARLINESS: lambda _: "earliness-tardiness",
    Trait.FEES: lambda _: "weighted-tardy-jobs",
    Trait.TABLE: rising_cost,
    Trait.TABLE | Trait.EARLINESS: random_cost,
    Trait.BOTTLENECK: lambda rng: rng.choice(["makespan", "max-lateness"]),
}
CONSTRAINTS = (Trait.RELEASES, Trait.DEADLINES, Trait.INSTANTS)
WINDOW_SETS = [
    reduce(operator.or_, chosen, Trait.NONE)
    for count in range(len(CONSTRAINTS) + 1)
    for chosen in itertools.combinations(CONSTRAINTS, count)
]
SHOPS = [
    calendar | order | setups
    for calendar in (Trait.NONE, Trait.BREAKS, CALENDAR)
    for order in (Trait.NONE, Trait.PRECEDENCES)
    for setups in (Trait.NONE, Trait.SETUPS, Trait.SETUPS | Trait.TIES)
][1:]
# Each with what it needs.
EXTRAS = {
    Trait.DUE_WINDOWS: Trait.EARLINESS,
    Trait.ATTACHED_SETUPS: Trait.SETUPS,
    Trait.LAGS: Trait.PRECEDENCES,
    Trait.OPTIONAL_JOBS: Trait.NONE,
}
ANY_EXTRA = reduce(operator.or_, EXTRAS)


def _shop_combinations():
    """Each shop and cost with every window trait, and with one other set of them in turn. SMSP_REPEAT takes all."""
    for turn, (shop, cost) in enumerate(itertools.product(SHOPS, COSTS)):
        for windows in WINDOW_SETS if REPEAT > 1 else (WINDOWS, WINDOW_SETS[(turn + turn // len(COSTS)) % 7]):
            # A job is released no earlier than its predecessor can end.
            releases = Trait.RELEASES if Trait.PRECEDENCES in shop else Trait.NONE
            yield shop | cost | windows | releases | (Trait.INSTANTS if Trait.TIES in shop else Trait.NONE)


def _extra_combinations():
    """Each shop and cost with one set of the extras that it can have, in turn. SMSP_REPEAT takes all."""
    for turn, (shop, cost) in enumerate(itertools.product([Trait.NONE] * 4 + SHOPS, COSTS)):
        possible = [extra for extra, needs in EXTRAS.items() if needs in shop | cost]
        possible = [extra for extra in possible if not (extra, cost) == (Trait.OPTIONAL_JOBS, Trait.BOTTLENECK)]
        possible = [extra for extra in possible if not (extra == Trait.DUE_WINDOWS and Trait.TABLE in cost)]
        sets = [chosen for count in range(1, len(possible) + 1) for chosen in itertools.combinations(possible, count)]
        rounds = turn // len(COSTS)
        for chosen in sets if REPEAT > 1 else sets[(turn + rounds) % max(len(sets), 1) :][:1]:
            windows = WINDOW_SETS[(turn + 3 * rounds) % len(WINDOW_SETS)] | (
                Trait.INSTANTS if Trait.TIES in shop else Trait.NONE
            )
            is_released = Trait.PRECEDENCES in shop or Trait.ATTACHED_SETUPS in chosen
            yield reduce(operator.or_, chosen, shop | cost | windows | (Trait.RELEASES if is_released else Trait.NONE))


COMBINATIONS = [cost | windows for cost in COSTS for windows in WINDOW_SETS] + list(dict.fromkeys(_shop_combinations()))
COMBINATIONS += list(dict.fromkeys(_extra_combinations()))
SURCHARGED_COSTS = (Trait.TARDINESS, Trait.TARDINESS | Trait.EARLINESS, Trait.FEES)
# No instance has that trait, as it comes only with a second goal.
WITH_SURCHARGES = COMBINATIONS + [
    traits | Trait.SURCHARGE for traits in COMBINATIONS[::3] if traits & SUM_COSTS in SURCHARGED_COSTS
]


def draw(rng, traits):
    """An instance and an objective that are likely to have the traits."""
    objective = COSTS[traits & ~WINDOWS & ~SHOP & ~Trait.TIES & ~Trait.SURCHARGE & ~ANY_EXTRA](rng)
    named = "weighted-start" if callable(objective) else objective
    count = rng.randint(3, 5 if traits & SHOP else 6)
    drawn = random_instance(rng, named, count, Trait.DEADLINES in traits, zero_durations=False)
    durations = drawn.processing_times.copy()
    if Trait.INSTANTS in traits:
        durations[: rng.randint(2, 4) if Trait.TIES in traits else rng.randint(1, 2)] = 0
    first = min(drawn.release_dates.min(), 0) if Trait.SETUPS in traits else drawn.release_dates.min()
    releases = drawn.release_dates if Trait.RELEASES in traits else [first] * len(drawn)
    columns = {name: getattr(drawn, name) for name in ("due_dates", "deadlines", "earliness_weights")}
    instance = smsp.Instance(durations, releases, drawn.weights, **columns)
    if traits & SHOP:
        features = (trait in traits for trait in (Trait.BREAKS, Trait.WHOLE_JOBS, Trait.PRECEDENCES, Trait.SETUPS))
        instance = with_shop(rng, instance, *features, pins=Trait.DEADLINES in traits and rng.random() < 0.3)
    if traits & ANY_EXTRA:
        extras = (
            trait in traits for trait in (Trait.OPTIONAL_JOBS, Trait.LAGS, Trait.DUE_WINDOWS, Trait.ATTACHED_SETUPS)
        )
        instance = with_extras(rng, instance, *extras, forbidden=Trait.DEADLINES in traits and rng.random() < 0.5)
    return instance, objective


@cache
def cases_with(traits, count=None, magnitude=None):
    """By default only one with the traits of a shop, which have many more combinations."""
    found, wanted = [], (count or (1 if traits & SHOP else 4)) * REPEAT
    for seed in range(1000 * wanted):
        rng = random.Random(f"{traits} {seed} {magnitude or ''}".strip())
        instance, objective = draw(rng, traits)
        weight = random_setup_weight(rng, instance, objective)
        if magnitude:
            (instance, objective), weight = magnified(rng, instance, objective, magnitude), weight * magnitude.heft
        # Costs beyond 18 digits are refused.
        with suppress(*[smsp.InputError] * bool(magnitude)):
            if Trait.SURCHARGE in traits:
                found += filter(None, [_surcharged_case(rng, instance, objective, traits)])
            elif scaled(instance, objective, weight)[0].traits == traits:
                found += filter(None, [case_of(rng, instance, objective, weight, magnitude and magnitude.clock > 1)])
        if len(found) == wanted:
            return found
    raise AssertionError(f"too few cases with {traits} are drawn")


def _surcharged_case(rng, instance, objective, traits):
    """The weighted sum of two goals, whose optimum is theirs in turn."""
    then = rng.choice(["weighted-flow", "change"])
    plan = old_plan(rng, instance) if then == "change" else {}
    second = choose_second_goal(instance, then, exact_column(list(map(plan.get, instance.names)), "start"))
    (one, scale), (other, other_scale) = to_exact_problems(instance, Objective(objective), second)
    if one.is_wide or one.traits | Trait.SURCHARGE != traits:
        return None
    if (costs := lexicographic_optimum(instance, objective, then, plan)) is None:
        return None
    first, second = (
        int((cost - each.offset) / each.unit) for cost, each in zip(costs, (scale, other_scale), strict=True)
    )
    problem = Goals(one, other, 2**61).weighted(second + 1)
    has_room = (problem.late_rate + problem.late_fee == (second + 1) * (one.late_rate + one.late_fee)).all()
    is_wanted = has_room and problem.traits == traits
    return Case(rng, instance, objective, problem, scale, (second + 1) * first + second) if is_wanted else None


@cache
def tour_cases_with(traits, magnitude=None):
    """One that costs only its setups, if there can be any: by that objective, or as no job can be late."""
    other_costs = Trait.EARLINESS | Trait.TABLE | Trait.BOTTLENECK | Trait.SURCHARGE | Trait.OPTIONAL_JOBS
    if Trait.SETUPS not in traits or traits & other_costs:
        return []
    found = []
    for seed in range(3000 * REPEAT):
        rng = random.Random(f"tour {traits} {seed} {magnitude}")
        (instance, objective), weight = draw(rng, traits), rng.choice([1, 3])
        if objective == "weighted-start":
            objective, weight = "setup-time", 0
        else:
            instance = with_columns(instance, due_dates=[1000] * len(instance))
        if magnitude:
            instance, objective = magnified(rng, instance, objective, magnitude._replace(heft=1))
        with suppress(*[smsp.InputError] * bool(magnitude)):
            if (problem := scaled(instance, objective, weight)[0]).traits == traits and problem.costs_only_setups:
                found += filter(None, [case_of(rng, instance, objective, weight, magnitude and magnitude.clock > 1)])
        if len(found) == REPEAT:
            return found
    raise AssertionError(f"too few tours with {traits} are drawn")


def small_cases_with(traits):
    return cases_with(traits) + tour_cases_with(traits)


def large_cases_with(traits):
    """Each combination takes one magnitude in turn, and SMSP_REPEAT all. Stepping through time needs a coarse clock."""
    is_stepped = Trait.TABLE in traits or (Trait.EARLINESS in traits and traits & (Trait.SURCHARGE | Trait.LAGS))
    magnitudes = [each for each in MAGNITUDES.values() if each.clock == 1 or not is_stepped]
    turn = [each for each in WITH_SURCHARGES if each & ~WINDOWS & ~SHOP == traits & ~WINDOWS & ~SHOP].index(traits)
    chosen = magnitudes if REPEAT > 1 else [magnitudes[turn % len(magnitudes)]]
    cases = [case for each in chosen for case in cases_with(traits, 1, each) + tour_cases_with(traits, each)]
    # Weights that stay small on a fine clock, with no releases, are too rare among those.
    latencies = tour_cases(9, "weighted-completion", (4, 5), weights=True) if Trait.SETUPS in traits else []
    return cases + [case for case in latencies if case.problem.traits == traits and case.problem.horizon > 10**6]
