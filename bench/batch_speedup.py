"""Times one batch of generated instances on one worker and on two, as whole commands.

Exits with status 1 unless two workers reach the target and both runs give the same objectives.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import smsp

TARGET = 1.7


def run_batch(folder: Path, workers: int) -> tuple[float, dict[str, float]]:
    """The wall seconds, and the objective of each instance."""
    # Left to itself, a lone worker would spread each solve over every core.
    options = ["--json", "--threads", "1", "--workers", str(workers)]
    command = [sys.executable, "-P", "-m", "smsp", "solve", str(folder), *options]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - began
    if done.returncode:
        sys.exit(f"the batch ended with status {done.returncode}: {done.stderr}")
    records = [json.loads(line) for line in done.stdout.splitlines()]
    # A solve that stops at the time limit takes as long on any number of cores, so it would flatter the result.
    if unproven := [record["instance"] for record in records if record["status"] != "optimal"]:
        sys.exit(f"{len(unproven)} instances reached a limit; lower --jobs")
    return seconds, {record["instance"]: record["objective"] for record in records}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--pmax", type=int, default=50)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seed in range(arguments.instances):
            smsp.write(smsp.generate(arguments.jobs, arguments.pmax, spread=0.5, seed=seed), folder / f"{seed}.csv")
        alone, expected = run_batch(folder, workers=1)
        paired, found = run_batch(folder, workers=2)
    print(f"{len(found)} instances of {arguments.jobs} jobs with durations up to {arguments.pmax}")
    print(f"one worker {alone:.2f} s, two workers {paired:.2f} s: {alone / paired:.2f} times as fast (target {TARGET})")
    if found != expected:
        print("the two runs disagree on an objective")
    return int(found != expected or alone / paired < TARGET)


if __name__ == "__main__":
    sys.exit(main())
