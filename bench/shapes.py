"""Time to a proof, or the gap at the limit, on the shapes of data in recipes.py.

python bench/shapes.py 100 200 --time-limit 10
python bench/shapes.py 1000 10000 --shapes 'tard*' earliness --time-limit 30
python bench/shapes.py 40 --shapes setups --save FOLDER
"""

from __future__ import annotations

import argparse
from fnmatch import fnmatch
from pathlib import Path

from contenders import solve, warm_up
from recipes import SHAPES
from reporting import figure, markdown_table, run_command

import smsp


def cell(result: smsp.Result) -> str:
    if result.status == "optimal":
        return f"{figure(result.runtime)} s"
    if result.gap is None:
        return result.status
    # Rounded to two digits first, as 100 would otherwise print as 1e+02.
    return f"gap {float(f'{100 * result.gap:.2g}'):g}%"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="+", type=int)
    parser.add_argument("--shapes", nargs="+", default=["*"], metavar="PATTERN", help=", ".join(SHAPES))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--save", type=Path, metavar="FOLDER", help="writes the instances there, and solves nothing")
    args = parser.parse_args()
    chosen = {name: shape for name, shape in SHAPES.items() if any(fnmatch(name, one) for one in args.shapes)}
    if not chosen or min(args.jobs) < 1:
        parser.error("no shape matches, or a number of jobs is not positive")
    if args.save:
        for name, shape in chosen.items():
            for jobs in args.jobs:
                smsp.write(shape.instance(jobs, args.seed), args.save / f"{jobs}_{name}.json")
        return 0
    warm_up()
    print(markdown_table(["Shape", *(f"{jobs:,} jobs" for jobs in args.jobs)], []))
    for name, shape in chosen.items():
        options = {"objective": shape.objective, "threads": args.threads, "time_limit": args.time_limit}
        cells = [cell(solve(shape.instance(jobs, args.seed), **options)) for jobs in args.jobs]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    return 0


if __name__ == "__main__":
    run_command(main)
