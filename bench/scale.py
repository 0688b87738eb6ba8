"""Certified gaps, time and memory on instances too large for the time-indexed model. Exits 1 if a target is missed.

Each solve is the real command in its own process, under a cap on its address space, so this needs Linux.
The yardstick is the gap between plain ratio dispatching and the preemptive mean-busy-time bound.
"""

from __future__ import annotations

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from reporting import figure, markdown_table, run_command

import smsp
from smsp._bounds.preemptive import PreemptiveSchedule
from smsp._heuristics.construct import dispatch_order
from smsp._model.objective import choose_objective
from smsp._problem.scaling import to_problem

# Jobs, longest duration and seconds allowed.
SIZES = ((200, 36_000, 10), (1_000, 100, 10), (10_000, 100, 10), (100_000, 100, 30))
CAP_BYTES = 2 * 10**9
HEURISTIC_RUNS = 7


class Measured(NamedTuple):
    result: dict[str, Any]
    wall: float
    peak_megabytes: float


def yardstick(instance: smsp.Instance) -> float:
    problem, scale = to_problem(instance, choose_objective(instance))
    upper = problem.value(problem.earliest_starts(dispatch_order(problem, problem.wspt_order, problem.release)))
    return float(scale.unit * (upper - PreemptiveSchedule(problem).bound) / scale.user_cost(upper))


def measure(instance: smsp.Instance, *options: str, cap: int = CAP_BYTES) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        smsp.write(instance, path := Path(folder) / "jobs.csv")
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "smsp", "solve", path, "--json", "--threads", "1", *options],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
        )
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - began
    if status:
        raise smsp.SmspError(f"the solve of {instance.name} failed with wait status {status}")
    return Measured(json.loads(output), wall, usage.ru_maxrss / 1000)


def gap_rows(seeds: int, misses: list[str]) -> Iterator[list[str]]:
    for jobs, pmax, seconds in SIZES:
        for seed in range(seeds):
            instance = smsp.generate(jobs, pmax, seed=seed)
            result, _, peak = measure(instance, "--time-limit", str(seconds))
            usual = yardstick(instance)
            if result["gap"] > usual / 2 or result["runtime"] > seconds + 1:
                misses.append(f"{instance.name}, seed {seed}")
            gaps = (f"{usual:.4%}", f"{result['gap']:.4%}", figure(result["gap"] / usual))
            yield [f"{jobs:,}", f"{pmax:,}", str(seed), *gaps, figure(result["runtime"], 1), figure(peak, 0)]


def heuristic_rows(misses: list[str]) -> Iterator[list[str]]:
    """Medians, as a single run this short is mostly noise."""
    solving, whole = {}, {}
    for jobs in (10_000, 100_000):
        instance = smsp.generate(jobs, 100)
        runs = [measure(instance, "--method", "heuristic") for _ in range(HEURISTIC_RUNS)]
        solving[jobs], whole[jobs] = median(run.result["runtime"] for run in runs), median(run.wall for run in runs)
        yield [f"{jobs:,}", figure(solving[jobs], 3), figure(whole[jobs])]
    if whole[100_000] >= 2:
        misses.append("--method heuristic in 2 s")
    if solving[100_000] > 15 * solving[10_000]:
        misses.append("--method heuristic in at most 15 times as long for ten times the jobs")


def memory_rows(misses: list[str]) -> Iterator[list[str]]:
    """A hard instance for `dp`: once with --memory-limit, and once with only a tight cap that it must discover."""
    instance = smsp.generate(500, 50)
    for megabytes, options, cap in ((400, ("--memory-limit", "0.4"), CAP_BYTES), (600, (), 600 * 10**6)):
        result, _, peak = measure(instance, "--method", "dp", "--time-limit", "30", *options, cap=cap)
        if peak > megabytes:
            misses.append(f"the memory limit of {megabytes} MB")
        yield [" ".join(options) or f"a cap of {megabytes} MB", figure(peak, 0), result["stats"]["stop_reason"]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3, help="instances of each size; each seed takes a minute")
    misses: list[str] = []
    header = ["Jobs", "pmax", "Seed", "Yardstick", "Gap", "Gap / yardstick", "Seconds", "Peak MB"]
    print(markdown_table(header, gap_rows(parser.parse_args().seeds, misses)), end="\n\n")
    print(markdown_table(["Jobs", "Heuristic (s)", "Whole command (s)"], heuristic_rows(misses)), end="\n\n")
    print(markdown_table(["Limit", "Peak MB", "Stopped by"], memory_rows(misses)))
    for miss in misses:
        print(f"missed: {miss}", file=sys.stderr)
    return bool(misses)


if __name__ == "__main__":
    run_command(main)
