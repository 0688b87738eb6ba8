"""Tours that are large enough to need cuts, branches and memories, and small enough to enumerate."""

import itertools
import random
from functools import cache

import numpy as np
from cases import REPEAT, case_of

import smsp


def random_tour(rng, jobs, *, families=False, precedences=False, windows=False, weights=False, dates=False, fine=1):
    """Places in a few clusters, where subtours pay. Some changes break the triangle inequality, and some are free."""
    names = [f"J{job + 1}" for job in range(jobs)]
    labels = [rng.choice("abcde") for _ in names] if families else names
    centres = [(rng.randint(0, 25), rng.randint(0, 25)) for _ in range(3)]
    place = {label: np.add(rng.choice(centres), (rng.randint(0, 3), rng.randint(0, 3))) for label in (None, *labels)}
    noise, wild = rng.choice([0, 2, 8]), rng.choice([0, 0, 0.2])

    def time(value):
        return value and value * fine + rng.randrange(fine)

    def setup(one, other):
        return rng.choice([0, 60]) if rng.random() < wild else int(np.abs(place[one] - place[other]).sum())

    pairs = [(one, other) for one in place for other in place if other and (one != other or rng.random() < wild)]
    setups = {pair: time(setup(*pair) + rng.randint(0, noise)) for pair in pairs}
    durations = [time(rng.randint(rng.random() < 0.8, 6)) for _ in names]
    columns = {"setups": setups, "families": labels if families else None, "available_from": 0}
    order = rng.sample(range(jobs), jobs)
    if precedences:
        share, before = rng.choice([0.05, 0.15, 0.3]), {job: order[:at] for at, job in enumerate(order)}
        columns["predecessors"] = [[names[i] for i in before[job] if rng.random() < share] for job in range(jobs)]
    ends, now, last, width = {}, 0, None, rng.choice([20, 60, 120])
    for job in order:
        now = ends[job] = now + setups.get((last, labels[job]), 0) + durations[job]
        last = labels[job]
    if windows:
        columns["release_dates"] = [max(ends[j] - durations[j] - time(rng.randint(0, width)), 0) for j in range(jobs)]
        columns["deadlines"] = [ends[job] + time(rng.randint(0, width)) for job in range(jobs)]
    if dates:
        columns["due_dates"] = [None if job and rng.random() < 0.15 else ends[job] // 2 for job in range(jobs)]
    if weights:
        columns["weights"] = [rng.randint(0, 3) + (not job) for job in range(jobs)]
    return smsp.Instance(durations, **columns)


@cache
def tour_cases(count, objective="setup-time", jobs=(6, 8), **features):
    """Every third is on a clock so fine that no graph can have a level for each time."""
    found = []
    for seed in range(count * REPEAT):
        rng, fine = random.Random(f"{objective} {features} {seed}"), 10**7 if seed % 3 == 2 else 1
        instance = random_tour(rng, rng.randint(*jobs), dates=objective == "max-lateness", fine=fine, **features)
        weight = rng.choice([0, 2]) if objective == "weighted-completion" else 0
        found.append(case_of(rng, instance, objective, weight, fine_clock=True))
    return found


def feasible_orders(problem):
    orders = map(np.array, itertools.permutations(range(len(problem))))
    return [order for order in orders if problem.is_feasible(problem.earliest_starts(order), order)]


def matrix_tour(matrix, **columns):
    """Jobs of one unit, with a last row of setups for the start."""
    labels = [f"J{job + 1}" for job in range(matrix.shape[1])]
    rows = zip([*labels, None], matrix.tolist(), strict=True)
    setups = {(one, other): time for one, row in rows for other, time in zip(labels, row, strict=True) if one != other}
    return smsp.Instance(**{"processing_times": [1] * len(columns.get("families", labels))} | columns, setups=setups)


def plane_tour(jobs, seed=0, **columns):
    """Nearly symmetric, so that the assignment bound is weak."""
    rng = np.random.default_rng(seed)
    places = rng.integers(0, 100, (jobs + 1, 2))
    return matrix_tour(
        np.abs(places[:, None] - places[:-1]).sum(axis=2) + rng.integers(0, 4, (jobs + 1, jobs)), **columns
    )
