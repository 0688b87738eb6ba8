"""Prints Tables 4.1 to 4.6 of Gomes (2008) in Markdown, size by size, beside the published figures.

    python bench/tables.py --quick
    python bench/tables.py --tables 1 3 --variants default cuts --record runs.jsonl
    python bench/tables.py --compare jobs/*.csv

The dissertation's instances were not published, so ours are only drawn the same way. Its times are those of CPLEX 9.1
and a 1.83 GHz laptop. Exits 1 if two answers contradict each other.
"""

from __future__ import annotations

import argparse
import csv
import statistics
import sys
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from contenders import agree, warm_up
from reporting import figure, markdown_table, run_command, size, until_interrupted
from trials import NOT_RUN, VARIANTS, Measurement, Record

import smsp

BOUND_SIZES = list(product((75, 100, 200, 300, 400), (10, 20, 30, 40, 50)))
MIP_SIZES = list(product((20, 30, 40, 50, 60, 70, 75, 100, 200), (10, 20, 30)))
QUICK_BOUND_SIZES = [(75, 10), (75, 30), (100, 10)]
QUICK_MIP_SIZES = [(20, 10), (20, 20), (30, 10)]
QUICK_TIME_LIMIT = 3.0
# CBC alone does not finish these within the default limit.
TOO_HARD_ALONE = {f"{jobs}_{pmax}" for jobs, pmax in MIP_SIZES if (jobs, pmax) > (40, 20)}
with Path(__file__).with_name("published.csv").open() as file:
    PUBLISHED = {row["size"]: row for row in csv.DictReader(file)}


class Trial(NamedTuple):
    """One instance. Each run is made when a table first needs it."""

    instance: smsp.Instance
    record: Record
    tries_alone: bool

    def run(self, kind: str, variant: str = "default") -> Measurement:
        if kind == "alone" and not self.tries_alone:
            return NOT_RUN
        return self.record.get(self.instance, kind, variant)


class Cell(NamedTuple):
    """`is_floor` marks a value that a limit cut short."""

    value: float | None
    is_floor: bool = False
    closed_by: str | None = None


class Column(NamedTuple):
    title: str
    cell: Callable[[Trial], Cell]
    decimals: int = 2


def shortfall(lower: float | None, upper: float | None) -> Cell:
    """How far `lower` is below `upper`, in percent."""
    return Cell(None if lower is None or not upper else 100 * (upper - lower) / upper)


def published(key: str, trial: Trial) -> Cell:
    text = PUBLISHED.get(trial.instance.name, {}).get(key)
    return Cell(float(text) if text else None)


def compared(title: str, key: str, cell: Callable[[str, Trial], Cell], decimals: int = 2) -> list[Column]:
    """The published figure, and then ours in each variant."""
    ours = [Column(variant, partial(cell, variant), decimals) for variant in VARIANTS]
    return [Column(f"{title}: published", partial(published, key), decimals), *ours]


def beside(title: str, key: str, cell: Callable[[Trial], Cell], decimals: int) -> list[Column]:
    return [Column(f"{title}: published", partial(published, key), decimals), Column("here", cell, decimals)]


def gap(variant: str, trial: Trial) -> Cell:
    return shortfall(trial.run("bound", variant).lower, trial.run("bound", variant).upper)


def optimum(trial: Trial) -> float | None:
    return found.upper if (found := trial.run("optimum")).answer.proven else None


def solver_seconds(kind: str, variant: str, trial: Trial) -> Cell:
    run = trial.run(kind, variant)
    return Cell(run.solver_seconds, not run.answer.proven, run.closed_by)


def route_seconds(variant: str, trial: Trial) -> Cell:
    run = trial.run("route", variant)
    return Cell(run.seconds, not run.answer.proven, run.closed_by)


def saved(variant: str, trial: Trial) -> Cell:
    route, alone = route_seconds(variant, trial), solver_seconds("alone", "default", trial)
    return Cell(None if route.is_floor else shortfall(route.value, alone.value).value, alone.is_floor)


LOWER = Column("Lower bound", lambda t: Cell(t.run("bound").lower), 0)
UPPER = Column("Upper bound", lambda t: Cell(t.run("bound").upper), 0)
TABLES = {
    1: (
        "Lagrangian bounds",
        [
            LOWER,
            UPPER,
            *compared("Gap (%)", "first_gap", gap),
            *compared("Seconds", "first_seconds", lambda v, t: Cell(t.run("bound", v).seconds), 1),
        ],
    ),
    2: (
        "The instances",
        [
            *beside("Variables", "variables", lambda t: Cell(t.run("bound").variables), 0),
            *beside("Mean duration", "duration", lambda t: Cell(float(t.instance.processing_times.mean())), 0),
            *beside("Mean weight", "weight", lambda t: Cell(float(t.instance.weights.mean())), 0),
        ],
    ),
    3: (
        "LP and Lagrangian bounds, and fixing",
        [
            Column("LP bound", lambda t: Cell(t.run("lp").lower), 1),
            LOWER,
            *compared("Gap (%)", "gap", gap),
            *compared("Fixed (%)", "fixed", lambda v, t: Cell(t.run("bound", v).fixed), 1),
        ],
    ),
    4: (
        "The MIP solver without and with fixing",
        [
            *beside("Whole model (s)", "alone_seconds", partial(solver_seconds, "alone", "default"), 1),
            *compared("After fixing (s)", "mip_seconds", partial(solver_seconds, "route"), 1),
        ],
    ),
    5: (
        "Distance of the bounds from the optimum",
        [
            Column("Optimum", lambda t: Cell(optimum(t)), 0),
            *compared("Lower (%)", "below", lambda v, t: shortfall(t.run("bound", v).lower, optimum(t))),
            *compared("Upper (%)", "above", lambda v, t: shortfall(optimum(t), t.run("bound", v).upper)),
        ],
    ),
    6: (
        "The whole route against the solver alone",
        [*compared("Seconds", "route_seconds", route_seconds, 1), *compared("Saved (%)", "saved", saved, 0)],
    ),
}


def shown(cell: Cell, decimals: int) -> str:
    text = ">" * (cell.is_floor and cell.value is not None) + figure(cell.value, decimals)
    return f"{text} {cell.closed_by}" if cell.closed_by else text


def mean(cells: list[Cell], decimals: int) -> str:
    known = [cell for cell in cells if cell.value is not None]
    value = statistics.mean(cell.value or 0 for cell in known) if known else None
    partly = f" (of {len(known)})" if 0 < len(known) < len(cells) else ""
    return shown(Cell(value, any(cell.is_floor for cell in known)), decimals) + partly


def table(number: int, rows: list[tuple[str, list[Cell]]]) -> str:
    title, columns = TABLES[number]
    lines = [[name, *map(shown, cells, (column.decimals for column in columns))] for name, cells in rows]
    means = [mean([cells[place] for _, cells in rows], column.decimals) for place, column in enumerate(columns)]
    body = markdown_table(["Instance", *(column.title for column in columns)], [*lines, ["**Mean**", *means]])
    return f"## Table 4.{number}: {title}\n\n{body}\n"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add, source = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    source("--quick", action="store_true", help="three small sizes a table, in about a minute")
    source(
        "--sizes", nargs="+", type=size, metavar="JOBS_PMAX", help="these sizes in every table, and all with CBC alone"
    )
    source("--compare", nargs="+", type=Path, metavar="FILE", help="the route against CBC alone on these job tables")
    add("--tables", nargs="+", type=int, choices=TABLES, help="default: all, or 6 with --compare")
    add("--variants", nargs="*", choices=VARIANTS, default=list(VARIANTS), help="to run; none prints just the record")
    add("--record", type=Path, metavar="FILE", help="keeps each run, and skips those that it holds")
    add("--untimed", action="store_true", help="leaves out the times, for a busy machine")
    add("--time-limit", type=float, metavar="SECONDS", help="for each LP and solve; default 120, or 3 with --quick")
    args = parser.parse_args()
    if args.time_limit is None:
        args.time_limit = QUICK_TIME_LIMIT if args.quick else 120.0
    if not args.time_limit > 0:
        parser.error("--time-limit must be positive")
    return args


def choose_instances(args: argparse.Namespace) -> list[list[smsp.Instance]]:
    """Those of Table 4.1, and those of the other tables."""
    if args.compare:
        return [[instance for path in args.compare for instance in smsp.read_all(path)]] * 2
    both = (QUICK_BOUND_SIZES, QUICK_MIP_SIZES) if args.quick else (BOUND_SIZES, MIP_SIZES)
    return [[smsp.generate(jobs, pmax) for jobs, pmax in args.sizes or sizes] for sizes in both]


def main() -> int:
    args = parse_arguments()
    first, others = choose_instances(args)
    record = Record(args.record, args.time_limit, args.variants, timed=not args.untimed)
    warm_up()
    for number in args.tables or ([6] if args.compare else TABLES):
        instances, columns = first if number == 1 else others, TABLES[number][1]
        trials = [Trial(one, record, bool(args.sizes) or one.name not in TOO_HARD_ALONE) for one in instances]
        rows, interrupted = until_interrupted((t.instance.name, [col.cell(t) for col in columns]) for t in trials)
        if rows:
            print(table(number, rows), flush=True)
        if interrupted:
            return 130
    wrong = {one.name: answers for one in (*first, *others) if (answers := record.answers(one)) and not agree(answers)}
    for name, answers in wrong.items():
        print(f"the answers for {name} disagree: {answers}", file=sys.stderr)
    return 1 if wrong else 0


if __name__ == "__main__":
    run_command(main)
