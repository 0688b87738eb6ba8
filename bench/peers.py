"""Runs smsp beside other exact solvers, one after another and each on one thread, and compares the optima.

    python bench/peers.py --sizes 50_30 100_30 --sipsi PATH --table peers.md --plot peers.png
    python bench/peers.py jobs/*.csv --solvers smsp cp-sat
    python bench/peers.py wt_sds_41.instance families.csv --solvers smsp cp-sat
    python bench/peers.py *.atsp *.sop *.tw --solvers smsp cp-sat cabs --time-limit 10
    python bench/peers.py wt100.txt --optima wtbest100b.txt --sips PATH
    python bench/peers.py --fresh 500 --sipsi PATH

Exits 1 if two answers contradict each other. With --optima or --fresh, a missing proof also exits 1.
"""

from __future__ import annotations

import argparse
import math
import random
import statistics
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import compress
from pathlib import Path

from contenders import Answer, agree, run_cabs, run_cbc_alone, run_cp_sat, run_sips, run_sipsi, run_smsp, warm_up
from reporting import figure, markdown_table, run_command, size, until_interrupted

import smsp
from smsp._choices import OBJECTIVES
from smsp._errors import import_optional
from smsp._files import check_writable, replacing

LABELS = {"smsp": "smsp", "sipsi": "SiPSi", "sips": "SiPS", "cp-sat": "CP-SAT", "cabs": "CABS", "cbc": "CBC alone"}
# SiPSi prints its time to this precision.
SHORTEST_TIME = 1e-4
TELLING_RATIO = 1.25


@dataclass(frozen=True)
class Race:
    """Every solver's answer for one instance."""

    name: str
    answers: dict[str, Answer]
    published: float | None

    @property
    def best(self) -> float:
        return min(answer.upper for answer in self.answers.values())

    @property
    def agrees(self) -> bool:
        known = [] if self.published is None else [Answer(0, self.published, self.published)]
        return agree([*known, *self.answers.values()])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("files", nargs="*", type=Path, help="job tables, each with any NAME.setups.csv, or benchmark files")
    add("--sizes", nargs="+", type=size, default=[], metavar="JOBS_PMAX", help="generate an instance of each size")
    add("--spread", type=float, default=0.5, help="the spread of the release dates for --sizes")
    add("--fresh", type=int, default=0, metavar="N", help="generate N instances of varied pmax and spread")
    add("--fresh-jobs", nargs=2, type=int, default=[30, 80], metavar=("LEAST", "MOST"), help="default: 30 80")
    add("--seed", type=int, default=0)
    add("--optima", type=Path, metavar="FILE", help="the published optima, in the order of the instances")
    add("--sipsi", type=Path, metavar="PATH", help="a SiPSi executable")
    add("--sips", type=Path, metavar="PATH", help="a SiPS executable")
    add("--solvers", nargs="+", choices=LABELS, help="default: all but CABS; with --optima or --fresh no general one")
    add("--objective", choices=OBJECTIVES, help="for smsp, CP-SAT and CABS; by default each file's own")
    add("--time-limit", type=float, default=60, metavar="SECONDS", help="for each instance and solver")
    add("--table", type=Path, metavar="FILE", help="save the Markdown table")
    add("--plot", type=Path, metavar="FILE", help="draw the instances solved against time")
    args = parser.parse_args()
    if not (args.files or args.sizes or args.fresh > 0):
        parser.error("give files, --sizes or --fresh")
    if not args.time_limit > 0 or not 1 <= args.fresh_jobs[0] <= args.fresh_jobs[1]:
        parser.error("--time-limit must be positive, and --fresh-jobs a range from 1 up")
    if args.plot and args.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        parser.error("--plot must end in .png, .svg or .pdf")
    if args.solvers is None:
        general = [] if args.optima or args.fresh else ["cp-sat", "cbc"]
        args.solvers = ["smsp", *(name for name in ("sipsi", "sips") if getattr(args, name)), *general]
    for name in ("sipsi", "sips"):
        if name in args.solvers and getattr(args, name) is None:
            parser.error(f"the solver {name} needs --{name} PATH")
    if args.objective and not set(args.solvers) <= {"smsp", "cp-sat", "cabs"}:
        parser.error("--objective needs --solvers from smsp, cp-sat and cabs")
    if args.fresh and len(set(args.solvers)) < 2:
        parser.error("--fresh needs a solver to agree with, such as --sipsi PATH")
    return args


def read_with_setups(path: Path) -> list[smsp.Instance]:
    setups = path.with_suffix(f".setups{path.suffix}")
    return smsp.read_all(path, setups=setups) if setups.exists() else smsp.read_all(path)


def choose_instances(args: argparse.Namespace) -> list[tuple[str, smsp.Instance]]:
    chosen = [(instance.name, instance) for path in args.files for instance in read_with_setups(path)]
    chosen += [(f"{jobs}_{pmax}", smsp.generate(jobs, pmax, args.spread, args.seed)) for jobs, pmax in args.sizes]
    rng = random.Random(args.seed)
    for _ in range(args.fresh):
        jobs, pmax = rng.randint(*args.fresh_jobs), rng.choice([2, 5, 10, 20, 30, 50, 100])
        spread, seed = rng.choice([0.1, 0.2, 0.5, 0.6, 0.8, 1.0, 1.5]), rng.randrange(2**31)
        name = f"--jobs {jobs} --pmax {pmax} --spread {spread} --seed {seed}"
        chosen.append((name, smsp.generate(jobs, pmax, spread, seed)))
    return chosen


def read_optima(path: Path | None, count: int) -> list[float | None]:
    if path is None:
        return [None] * count
    try:
        optima: list[float | None] = [float(word) for word in path.read_text().split()]
    except (OSError, ValueError) as error:
        raise smsp.InputError(f"cannot read the optima in {path}: {error}") from None
    if len(optima) != count:
        raise smsp.InputError(f"{path} holds {len(optima)} optima for {count} instances")
    return optima


def run_races(args: argparse.Namespace) -> Iterator[Race]:
    runners: dict[str, Callable[[smsp.Instance, float], Answer]] = {
        "smsp": partial(run_smsp, objective=args.objective),
        "sipsi": partial(run_sipsi, args.sipsi),
        "sips": partial(run_sips, args.sips),
        "cp-sat": partial(run_cp_sat, objective=args.objective),
        "cabs": partial(run_cabs, objective=args.objective),
        "cbc": run_cbc_alone,
    }
    instances = choose_instances(args)
    optima = read_optima(args.optima, len(instances))
    if "smsp" in args.solvers:
        warm_up()
    for (name, instance), optimum in zip(instances, optima, strict=True):
        race = Race(name, {solver: runners[solver](instance, args.time_limit) for solver in args.solvers}, optimum)
        print(*table_row(race), sep="  ", file=sys.stderr)
        yield race


def table_row(race: Race) -> list[str]:
    def cell(answer: Answer) -> str:
        if answer.proven:
            return figure(answer.seconds, 3)
        if math.isfinite(answer.upper - answer.lower) and answer.upper:
            return f"gap {(answer.upper - answer.lower) / abs(answer.upper):.2%}"
        return "no proof"

    return [race.name, f"{race.best:,.15g}" if race.agrees else "DISAGREE", *map(cell, race.answers.values())]


def report(races: list[Race]) -> str:
    solvers = list(races[0].answers)
    seconds = {solver: [max(race.answers[solver].seconds, SHORTEST_TIME) for race in races] for solver in solvers}
    ratios = {
        solver: [theirs / first for theirs, first in zip(seconds[solver], seconds[solvers[0]], strict=True)]
        for solver in solvers
    }
    base = LABELS[solvers[0]]

    def both_proven(solver: str) -> float | None:
        are_proven = (race.answers[solver].proven and race.answers[solvers[0]].proven for race in races)
        return statistics.geometric_mean(both) if (both := list(compress(ratios[solver], are_proven))) else None

    summary = {
        "Proven": lambda solver: f"{sum(race.answers[solver].proven for race in races)} of {len(races)}",
        "Mean seconds": lambda solver: figure(statistics.mean(seconds[solver]), 3),
        "Most seconds": lambda solver: figure(max(seconds[solver]), 3),
        f"Time / {base}'s, geometric mean": lambda solver: figure(statistics.geometric_mean(ratios[solver])),
        f"Time / {base}'s, least": lambda solver: figure(min(ratios[solver])),
        f"Time / {base}'s where both prove, geometric mean": lambda solver: figure(both_proven(solver)),
        "At the best objective": lambda solver: str(sum(race.answers[solver].upper == race.best for race in races)),
    }
    rows = [*map(table_row, races), *([f"**{label}**", "", *map(cell, solvers)] for label, cell in summary.items())]
    table = markdown_table(["Instance", "Best objective", *(f"{LABELS[solver]} (s)" for solver in solvers)], rows)
    wins = (
        f"{LABELS[solver]} beats {base} on: {'; '.join(wins_of(solver, races)) or 'none'}." for solver in solvers[1:]
    )
    return "\n\n".join([table, "A run with no proof counts with the time at which it stopped.", *wins]) + "\n"


def wins_of(solver: str, races: list[Race]) -> Iterator[str]:
    """Over the first solver. A proof that is only a little sooner may be noise."""
    for race in races:
        first, other = next(iter(race.answers.values())), race.answers[solver]
        if other.upper < first.upper:
            yield f"{race.name} (schedule)"
        elif other.proven and (not first.proven or TELLING_RATIO * other.seconds < first.seconds):
            yield f"{race.name} ({'time' if first.proven else 'proof'})"
        elif other.lower > first.lower:
            yield f"{race.name} (bound)"


def plot(races: list[Race], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    canvas = Figure(figsize=(7, 4), layout="constrained")
    axes = canvas.subplots()
    every = [max(answer.seconds, SHORTEST_TIME) for race in races for answer in race.answers.values()]
    first, last = min(every) / 2, max(every) * 1.5
    for solver in races[0].answers:
        answers = (race.answers[solver] for race in races)
        times = sorted(max(answer.seconds, SHORTEST_TIME) for answer in answers if answer.proven)
        axes.step([first, *times, last], [*range(len(times) + 1), len(times)], where="post", label=LABELS[solver])
    axes.set(
        xscale="log", xlim=(first, last), xlabel="Seconds for one instance", ylabel=f"Instances proven, of {len(races)}"
    )
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    canvas.legend(loc="outside upper center", ncols=len(LABELS), frameon=False)
    with replacing(path) as scratch:
        canvas.savefig(scratch, dpi=150)


def main() -> int:
    args = parse_arguments()
    for path in filter(None, (args.table, args.plot)):
        check_writable(path)
    if args.plot:
        import_optional("matplotlib", "bench", "--plot")
    races, interrupted = until_interrupted(run_races(args))
    if races:
        print(text := report(races))
        if args.table:
            with replacing(args.table) as scratch:
                scratch.write_text(text, encoding="utf-8")
        if args.plot:
            plot(races, args.plot)
    faults = [f"the answers for {race.name} disagree: {race}" for race in races if not race.agrees]
    if args.optima or args.fresh:
        faults += [f"{race.name} lacks a proof" for race in races if not all(a.proven for a in race.answers.values())]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 130 if interrupted else 0


if __name__ == "__main__":
    run_command(main)
