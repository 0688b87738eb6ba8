"""Prints the equivalents of Tables 4.1 to 4.6 of Gomes (2008) in Markdown, beside the published averages.

    python bench/tables.py --quick
    python bench/tables.py --preset classic --tables 1 3
    python bench/tables.py --compare jobs/*.csv

The dissertation's instances were not published, so only averages over instances drawn the same way compare.
Its times are those of CPLEX 9.1 and a 1.83 GHz laptop. Exits 1 if two answers contradict each other.
"""

from __future__ import annotations

import argparse
import statistics
import sys
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import NamedTuple

from contenders import Answer, agree, run_cbc_alone, solve, unless_interrupted, warm_up
from reporting import figure, markdown_table, run_command, size, until_interrupted

import smsp
from smsp._choices import FORMULATIONS, PRESETS

BOUND_SIZES = list(product((75, 100, 200, 300, 400), (10, 20, 30, 40, 50)))
MIP_SIZES = list(product((20, 30, 40, 50, 60, 70, 75, 100, 200), (10, 20, 30)))
QUICK_BOUND_SIZES = [(75, 10), (75, 30), (100, 10)]
QUICK_MIP_SIZES = [(20, 10), (20, 20), (30, 10)]
# Three sizes with four limited runs each stay under a minute.
QUICK_TIME_LIMIT = 3.0


class Trial:
    """One instance. Each run is made when a table first needs it."""

    def __init__(self, instance: smsp.Instance, args: argparse.Namespace) -> None:
        self.instance, self._args = instance, args
        self.answers: list[Answer] = []

    @cached_property
    def bounds(self) -> smsp.Result:
        return self._kept(unless_interrupted(smsp.bound(self.instance, preset=self._args.preset, time_limit=None)))

    @cached_property
    def lp(self) -> smsp.Result:
        """A run of its own, so that the time limit falls on the LP and never on the bounds."""
        limit = self._args.time_limit
        return unless_interrupted(
            smsp.bound(self.instance, lp=True, iterations=0, formulation="capacity", time_limit=limit)
        )

    @cached_property
    def route(self) -> smsp.Result:
        args = self._args
        formulation = args.formulation or ("capacity" if args.preset else None)
        return self._kept(
            solve(self.instance, method="mip", preset=args.preset, formulation=formulation, time_limit=args.time_limit)
        )

    @cached_property
    def baseline(self) -> Answer:
        limit = self._args.time_limit
        if self._args.baseline == "alone":
            answer = run_cbc_alone(self.instance, limit)
        else:
            result = solve(self.instance, method="mip", no_fixing=True, formulation="capacity", time_limit=limit)
            answer = Answer.of_result(result)
        self.answers.append(answer)
        return answer

    @cached_property
    def optimum(self) -> float | None:
        if not any(answer.proven for answer in self.answers):
            self._kept(solve(self.instance, time_limit=self._args.time_limit))
        return next((answer.upper for answer in self.answers if answer.proven), None)

    def _kept(self, result: smsp.Result) -> smsp.Result:
        self.answers.append(Answer.of_result(result))
        return result


class Column(NamedTuple):
    """`published` is the mean of the dissertation's column. `stopped` marks a time that ended without a proof."""

    title: str
    value: Callable[[Trial], float | None]
    published: float
    decimals: int = 2
    stopped: Callable[[Trial], bool] = lambda _: False


def percent(part: float | None, whole: float | None) -> float | None:
    return None if part is None or not whole else 100 * part / whole


def shortfall(lower: float | None, upper: float | None) -> float | None:
    """How far `lower` is below `upper`, in percent."""
    return None if lower is None or upper is None else percent(upper - lower, upper)


def phase(result: smsp.Result, name: str) -> float:
    return float(result.stats["phase_seconds"].get(name, 0))


def bound_columns(lower: float, upper: float, gap: float, seconds: float) -> list[Column]:
    return [
        Column("Lower bound", lambda t: t.bounds.lower_bound, lower, 0),
        Column("Upper bound", lambda t: t.bounds.objective, upper, 0),
        Column("Gap (%)", lambda t: shortfall(t.bounds.lower_bound, t.bounds.objective), gap),
        Column("Seconds", lambda t: t.bounds.runtime, seconds),
    ]


def route_stopped(trial: Trial) -> bool:
    return not Answer.of_result(trial.route).proven


def seconds_saved(trial: Trial) -> float | None:
    return None if route_stopped(trial) else trial.baseline.seconds - trial.route.runtime


WITHOUT_FIXING = Column(
    "CBC, whole model (s)", lambda t: t.baseline.seconds, 745.58, 2, lambda t: not t.baseline.proven
)
WHOLE_ROUTE = Column("Bound, fix and CBC (s)", lambda t: t.route.runtime, 560.36, 2, route_stopped)
TABLES = {
    1: ("Lagrangian bounds", bound_columns(2_875_726, 2_891_510, 0.54, 78.58)),
    2: (
        "The instances",
        [
            Column("Variables", lambda t: t.bounds.stats["variables"], 98_012, 0),
            Column("Mean duration", lambda t: float(t.instance.processing_times.mean()), 10.04),
            Column("Mean weight", lambda t: float(t.instance.weights.mean()), 9.41),
        ],
    ),
    3: (
        "LP and Lagrangian bounds, and fixing",
        [
            Column("LP bound", lambda t: t.lp.stats.get("lp_bound"), 249_751.2, 1),
            Column("LP (s)", lambda t: phase(t.lp, "lp"), 227.52, 2, lambda t: t.lp.stats.get("lp_bound") is None),
            *bound_columns(249_550, 251_069, 0.58, 6.85),
            Column("Fixed (%)", lambda t: percent(t.bounds.stats["fixed"], t.bounds.stats["variables"]), 59.96),
        ],
    ),
    4: (
        "The MIP without and with fixing",
        [
            WITHOUT_FIXING,
            Column("CBC after fixing (s)", lambda t: phase(t.route, "mip"), 553.51, 2, route_stopped),
            Column("Optimum", lambda t: t.optimum, 250_491, 0),
        ],
    ),
    # The dissertation's text gives 0.41 and 0.25, which are not the means of its rows.
    5: (
        "Distance of the bounds from the optimum",
        [
            Column("Lower bound (%)", lambda t: shortfall(t.bounds.lower_bound, t.optimum), 0.36),
            Column("Upper bound (%)", lambda t: shortfall(t.optimum, t.bounds.objective), 0.22),
        ],
    ),
    6: (
        "The whole route against the solver alone",
        [
            WITHOUT_FIXING,
            WHOLE_ROUTE,
            Column("Saved (s)", seconds_saved, 185.26),
            Column("Saved (%)", lambda t: percent(seconds_saved(t), t.baseline.seconds), 44.92),
        ],
    ),
}


def measured(trials: list[Trial], columns: list[Column]) -> Iterator[Trial]:
    for trial in trials:
        print(trial.instance.name, *(figure(column.value(trial)) for column in columns), sep="  ", file=sys.stderr)
        yield trial


def table(number: int, trials: list[Trial]) -> str:
    title, columns = TABLES[number]
    rows = [
        [trial.instance.name, *(">" * col.stopped(trial) + figure(col.value(trial), col.decimals) for col in columns)]
        for trial in trials
    ]
    means = []
    for column in columns:
        values = [value for trial in trials if (value := column.value(trial)) is not None]
        mean = figure(statistics.mean(values) if values else None, column.decimals)
        partly = f" (of {len(values)})" if 0 < len(values) < len(trials) else ""
        means.append(">" * any(map(column.stopped, trials)) + mean + partly)
    sizes = len(BOUND_SIZES if number == 1 else MIP_SIZES)
    rows.append(["**Mean**", *means])
    rows.append([f"**Published mean, {sizes} sizes**", *(figure(col.published, col.decimals) for col in columns)])
    text = f"### Table 4.{number}: {title}\n\n{markdown_table(['Instance', *(col.title for col in columns)], rows)}\n"
    if number == 6 and not any(map(route_stopped, trials)):
        share = percent(sum(trial.route.runtime for trial in trials), sum(trial.baseline.seconds for trial in trials))
        text += f"\nIn all, the route took {figure(share, 1)}% of the time of the solver alone.\n"
    if any(column.stopped(trial) for column in columns for trial in trials):
        text += '\nA time after ">" ended at a limit, without an answer.\n'
    return text


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add, source = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    source("--quick", action="store_true", help="three small sizes a table, in under a minute")
    source("--sizes", nargs="+", type=size, metavar="JOBS_PMAX", help="these sizes in every table")
    source("--compare", nargs="+", type=Path, metavar="FILE", help="the route against CBC alone on these job tables")
    add("--tables", nargs="+", type=int, choices=TABLES, help="default: all, or 6 with --compare")
    add("--preset", choices=PRESETS, help="the heuristic, the loop and the capacity model as printed")
    add("--formulation", choices=FORMULATIONS, help="the model after fixing")
    add("--baseline", choices=("alone", "no-fixing"), default="alone", help="no-fixing gives CBC our incumbent too")
    add("--time-limit", type=float, metavar="SECONDS", help="for each LP and MIP; default 120, or 3 with --quick")
    add("--seed", type=int, default=0, help="of the instances")
    args = parser.parse_args()
    if args.time_limit is None:
        args.time_limit = QUICK_TIME_LIMIT if args.quick else 120.0
    if not args.time_limit > 0:
        parser.error("--time-limit must be positive")
    return args


def choose_trials(args: argparse.Namespace) -> tuple[list[Trial], list[Trial]]:
    """Those of Table 4.1, and those of the other tables."""
    if args.compare:
        trials = [Trial(instance, args) for path in args.compare for instance in smsp.read_all(path)]
        return trials, trials
    first, others = (QUICK_BOUND_SIZES, QUICK_MIP_SIZES) if args.quick else (BOUND_SIZES, MIP_SIZES)

    def generate(sizes: list[tuple[int, int]]) -> list[Trial]:
        return [Trial(smsp.generate(jobs, pmax, seed=args.seed), args) for jobs, pmax in args.sizes or sizes]

    return generate(first), generate(others)


def main() -> int:
    args = parse_arguments()
    first, others = choose_trials(args)
    warm_up()
    for number in args.tables or ([6] if args.compare else TABLES):
        trials, interrupted = until_interrupted(measured(first if number == 1 else others, TABLES[number][1]))
        if trials:
            print(table(number, trials), flush=True)
        if interrupted:
            return 130
    wrong = [trial for trial in (*first, *others) if trial.answers and not agree(trial.answers)]
    for trial in wrong:
        print(f"the answers for {trial.instance.name} disagree: {trial.answers}", file=sys.stderr)
    return 1 if wrong else 0


if __name__ == "__main__":
    run_command(main)
