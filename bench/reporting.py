"""What the benchmark commands share: arguments, Ctrl-C, errors and Markdown."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import smsp

T = TypeVar("T")


def size(text: str) -> tuple[int, int]:
    """Parses JOBS_PMAX, the dissertation's name for an instance."""
    if not (found := re.fullmatch(r"([1-9]\d*)_([1-9]\d*)", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 100_30 (jobs_pmax)")
    return int(found[1]), int(found[2])


def figure(value: float | None, decimals: int = 2) -> str:
    return "-" if value is None else f"{value:,.{decimals}f}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def until_interrupted(measurements: Iterable[T]) -> tuple[list[T], bool]:
    """The measurements that finished, and whether Ctrl-C cut the rest."""
    finished = []
    try:
        for measurement in measurements:
            finished.append(measurement)
    except KeyboardInterrupt:
        return finished, True
    return finished, False


def run_command(main: Callable[[], int]) -> None:
    try:
        sys.exit(main())
    except smsp.SmspError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
