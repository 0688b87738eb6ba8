"""The largest proofs with release dates, and what more threads gain. Exits 1 if two runs disagree on the schedule.

    python bench/frontier.py 400_10 400_30 400_50 --seeds 4 --threads 1 2
    python bench/frontier.py 500_20 600_20 --time-limit 300

Each solve is the real command in its own process, so this needs Linux.
"""

from __future__ import annotations

import argparse
from statistics import geometric_mean

from reporting import figure, markdown_table, run_command, size
from scale import Measured, measure

import smsp


def cell(run: Measured) -> str:
    outcome = f"{figure(run.result['runtime'], 2)} s" if is_proven(run) else f"gap {run.result['gap']:.4%}"
    return f"{outcome}, {figure(run.peak_megabytes, 0)} MB"


def is_proven(run: Measured) -> bool:
    return bool(run.result["status"] == "optimal")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sizes", nargs="+", type=size, metavar="JOBS_PMAX")
    parser.add_argument("--seeds", type=int, default=1, help="instances of each size")
    parser.add_argument("--threads", type=int, nargs="+", default=[1])
    parser.add_argument("--time-limit", default="60", metavar="SECONDS")
    parser.add_argument("--memory-limit", default="4", metavar="GB")
    args = parser.parse_args()
    limits = ("--time-limit", args.time_limit, "--memory-limit", args.memory_limit)
    print(markdown_table(["Size", "Seed", *(f"{count} threads" for count in args.threads)], []))
    speedups, disagrees = [], False
    for jobs, pmax in args.sizes:
        for seed in range(args.seeds):
            instance = smsp.generate(jobs, pmax, seed=seed)
            runs = [measure(instance, *limits, "--threads", str(count), cap=2**40) for count in args.threads]
            print(f"| {instance.name} | {seed} | {' | '.join(map(cell, runs))} |", flush=True)
            if len(runs) > 1 and all(map(is_proven, runs)):
                speedups.append(runs[0].result["runtime"] / runs[-1].result["runtime"])
                disagrees |= any(run.result["schedule"] != runs[0].result["schedule"] for run in runs)
    if speedups:
        print(f"\nThe last column is {geometric_mean(speedups):.2f} times as fast as the first, as a geometric mean.")
    return disagrees


if __name__ == "__main__":
    run_command(main)
