"""What a second goal gains on the order books of plant.py.

    python bench/goals.py ties 30 150 400 1500
    python bench/goals.py replan 30 60 150 400 --time-limit 10

`ties` gives the setup time with and without the short search, and exits 1 if that adds more than a fifth and 0.1 s.
`replan` adds a rush order a tenth of the way into a plan, and gives the cost and the moves with and without `change`.
"""

from __future__ import annotations

import argparse
from typing import Any

from contenders import warm_up
from plant import DAY, KINDS
from reporting import figure, markdown_table, run_command

import smsp

COLUMNS = ("processing_times", "release_dates", "weights", "due_dates", "families", "may_pause", "predecessors")


def book(kind: str, jobs: int, days_later: int, rush_due: int | None = None) -> smsp.Instance:
    """The rush order is a copy of the first job."""
    drawn = KINDS[kind].instance(jobs, 0)
    columns = {name: list(column) for name in COLUMNS if (column := getattr(drawn, name)) is not None}
    columns["due_dates"] = [due + days_later * DAY for due in columns["due_dates"]]
    rush = {"release_dates": 0, "weights": 10, "due_dates": rush_due, "predecessors": ()}
    for name, column in columns.items() if rush_due else ():
        column.append(rush.get(name, column[0]))
    return smsp.Instance(**columns, setups=drawn.setups, downtime=drawn.downtime)


def ties(kind: str, jobs: int, days_later: int, options: dict[str, Any]) -> tuple[list[str], bool]:
    instance = book(kind, jobs, days_later)
    results = [smsp.solve(instance, then=then, **options) for then in ("none", None, "setup-time")]
    added = results[1].stats["phase_seconds"].get("then", 0)
    first = results[1].runtime - added
    times = [figure(result.stats["setup_time"], 0) for result in results]
    row = [figure(results[1].objective, 0), f"{first:.2f} s", *times[:2], f"{added:.2f} s"]
    return [*row, times[2] + ", proven" * results[2].stats["then_proven"]], added <= first / 5 + 0.1


def replan(kind: str, jobs: int, days_later: int, options: dict[str, Any]) -> tuple[list[str], bool]:
    options = options | {"setup_weight": 0 if days_later else KINDS[kind].setup_weight}
    plan = smsp.solve(book(kind, jobs, days_later), **options)
    instance, now = book(kind, jobs, days_later, plan.schedule[jobs // 3].end), plan.schedule[jobs // 10].start + 1
    results = [smsp.solve(instance, start=plan, now=now, then=then, **options) for then in (None, "change")]
    row = [cell for result in results for cell in (figure(result.objective, 0), f"{len(result.changes.moved):,}")]
    return [f"{len(results[0].schedule):,}", *row[:-1], row[-1] + ", proven" * results[1].stats["then_proven"]], True


TABLES = {
    "ties": (ties, ["Cost", "Solve", "Setups with `none`", "By default", "Added", "With `setup-time`"]),
    "replan": (replan, ["Jobs left", "Cost", "Moved", "Cost with `change`", "Moved"]),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("jobs", nargs="+", type=int)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=["paint", "machining"])
    parser.add_argument("--days-later", type=int, default=14, help="by which all due dates are put off")
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    args = parser.parse_args()
    if min(args.jobs) < 1:
        parser.error("a number of jobs must be positive")
    measure, header = TABLES[args.table]
    warm_up()
    print(markdown_table(["Book", *header], []))
    holds = True
    for jobs, kind in ((jobs, kind) for jobs in args.jobs for kind in args.kinds):
        row, is_met = measure(kind, jobs, args.days_later, {"threads": 1, "time_limit": args.time_limit})
        holds &= is_met
        print(f"| {jobs}_{kind} | {' | '.join(row)} |", flush=True)
    return 0 if holds else 1


if __name__ == "__main__":
    run_command(main)
