"""The cost and the gap on the order books of plant.py, with CP-SAT beside smsp on the same instances.

    python bench/books.py 30 60 150 400 --cp-sat
    python bench/books.py 1500 15000 --kinds paint assembly --time-limit 60
    python bench/books.py 400 --save FOLDER

Exits 1 if two answers contradict each other.
"""

from __future__ import annotations

import argparse
import math
from pathlib import Path

from contenders import Answer, agree, run_cp_sat, solve, warm_up
from plant import KINDS
from reporting import figure, markdown_table, run_command

import smsp


def cells(answer: Answer) -> list[str]:
    if answer.upper == math.inf:
        return ["-", "no schedule"]
    gap = (answer.upper - max(answer.lower, 0)) / max(answer.upper, 1)
    return [figure(answer.upper, 0), f"{figure(answer.seconds, 1)} s" if answer.proven else f"gap {100 * gap:.3g}%"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="+", type=int)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1, help="for smsp; CP-SAT has one")
    parser.add_argument("--time-limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--cp-sat", action="store_true")
    parser.add_argument("--save", type=Path, metavar="FOLDER", help="writes the instances there, and solves nothing")
    args = parser.parse_args()
    if min(args.jobs) < 1:
        parser.error("a number of jobs must be positive")
    books = [(f"{jobs}_{name}", KINDS[name], jobs) for jobs in args.jobs for name in args.kinds]
    if args.save:
        for name, kind, jobs in books:
            smsp.write(kind.instance(jobs, args.seed), args.save / f"{name}.json")
        return 0
    warm_up()
    print(markdown_table(["Book", "smsp", "Proof", *["CP-SAT", "Proof"] * args.cp_sat], []))
    all_agree = True
    for name, kind, jobs in books:
        instance, costs = (
            kind.instance(jobs, args.seed),
            {"objective": kind.objective, "setup_weight": kind.setup_weight},
        )
        answers = [Answer.of_result(solve(instance, threads=args.threads, time_limit=args.time_limit, **costs))]
        if args.cp_sat:
            answers.append(run_cp_sat(instance, args.time_limit, **costs))
        all_agree &= agree(answers)
        row = [name + " DISAGREE" * (not agree(answers)), *(cell for answer in answers for cell in cells(answer))]
        print(f"| {' | '.join(row)} |", flush=True)
    return 0 if all_agree else 1


if __name__ == "__main__":
    run_command(main)
