"""Reads the headerless formats of OR-Library's weighted tardiness sets and of SiPSi."""

from __future__ import annotations

import io
import math
import re
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from smsp._errors import InputError
from smsp._reading.source import Source
from smsp._reading.table import Column, Table, show

_SIPSI_FIELDS = {
    3: ("processing_time", "release_date", "due_date"),
    4: ("processing_time", "release_date", "due_date", "weight"),
    5: ("processing_time", "release_date", "due_date", "earliness_weight", "weight"),
}
_ORLIB_FIELDS = ("processing_time", "weight", "due_date")
_ORLIB_LONGEST, _ORLIB_HEAVIEST = 100, 10
# With fewer jobs, any table could show OR-Library's ranges by chance.
_FEWEST_TELLING_JOBS = 10
_COMMENT = re.compile(r"#[^\r\n]*")
_NUMBER_CHARACTERS = re.compile(r"[-+.\deE\s]*")


class _Line(NamedTuple):
    position: int
    cells: list[str]


def benchmark_tables(source: Source, format: str | None) -> list[Table] | None:
    """One table an instance, or None if the text is in neither format."""
    name, _, count = (format or "").partition(":")
    if name not in ("", "orlib", "sipsi"):
        return None
    text = _COMMENT.sub("", source.content)
    if not name and not (_NUMBER_CHARACTERS.fullmatch(text) and re.match(r"\s*\d", text)):
        return None
    lines = [_Line(at, cells) for at, line in enumerate(io.StringIO(text, newline=None)) if (cells := line.split())]
    if not lines:
        raise InputError(f"{source.place} holds nothing but comments")
    starts_as_sipsi = len(lines) > 1 and len(lines[0].cells) == 1 and len(lines[1].cells) in _SIPSI_FIELDS
    if name == "sipsi" or (not name and starts_as_sipsi):
        return [_sipsi(lines, source.place)]
    jobs = int(count) if count else _orlib_job_count(lines, source.name, certain=bool(name))
    if jobs is None and name:
        raise InputError(f"{source.place}: the number of jobs an instance is unclear; give it as in --format orlib:40")
    return None if jobs is None else _orlib(lines, jobs, source.place)


def _sipsi(lines: list[_Line], place: str) -> Table:
    (first, (count, *others)), *rows = lines
    if others or not count.isdecimal() or not rows:
        raise InputError(f"{place}, row {first + 1}: a SiPSi file has the job count on a line alone, then the jobs")
    if count.lstrip("0") != str(len(rows)):
        raise InputError(
            f"{place}, row {first + 1}: as a SiPSi file it promises {show(count)} jobs, but {len(rows)} follow; "
            "mend the count, or give another --format"
        )
    width = len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width or width not in _SIPSI_FIELDS:
            raise InputError(
                f"{place}, row {row.position + 1}: has {len(row.cells)} values, but in a SiPSi file all jobs have "
                "'p r d', 'p r d w' or 'p r d earliness w'"
            )
    columns = [Column(name, [row.cells[at] for row in rows], at) for at, name in enumerate(_SIPSI_FIELDS[width])]
    positions = [row.position for row in rows]
    return Table(place, columns, positions, expects_point=True, notes=["Read in SiPSi's format."])


def _orlib(lines: list[_Line], jobs: int, place: str) -> list[Table]:
    cells = [cell for line in lines for cell in line.cells]
    if len(cells) % (3 * jobs):
        raise InputError(
            f"{place}: {len(cells):,} numbers are not whole OR-Library instances of {jobs} jobs ({3 * jobs} numbers "
            "each); if the job count is wrong, give it with --format orlib:JOBS"
        )
    for line in lines:
        if bad := [cell for cell in line.cells if not re.fullmatch(r"-?\d+", cell)]:
            raise InputError(f"{place}, row {line.position + 1}: {show(bad[0])} is not a whole number")
    return [
        Table(
            f"{place}, instance {number}",
            [
                Column(name, cells[start + at * jobs : start + (at + 1) * jobs], at)
                for at, name in enumerate(_ORLIB_FIELDS)
            ],
            range(jobs),
            notes=[f"Read in OR-Library's format, with {jobs} jobs an instance."],
        )
        for number, start in enumerate(range(0, len(cells), 3 * jobs), 1)
    ]


def _orlib_job_count(lines: list[_Line], name: str, certain: bool) -> int | None:
    """By a file name such as wt40.txt, by the ranges that OR-Library draws from, or by one line a field."""
    if named := re.fullmatch(r"wt_?0*([1-9]\d{0,6})", PurePath(name).stem, re.IGNORECASE):
        return int(named[1])
    cells = [cell for line in lines for cell in line.cells]
    if len(cells) % 3 == 0 and all(re.fullmatch(r"-?\d{1,18}", cell) for cell in cells):
        numbers, total = np.array(list(map(int, cells))), len(cells) // 3
        divisors = {d for low in range(1, math.isqrt(total) + 1) if total % low == 0 for d in (low, total // low)}
        fitting = []
        for jobs in divisors:
            durations, weights, _ = numbers.reshape(-1, 3, jobs).swapaxes(0, 1)
            light = weights.min() >= 1 and weights.max() <= _ORLIB_HEAVIEST
            if jobs >= _FEWEST_TELLING_JOBS and light and _ORLIB_HEAVIEST < np.median(durations) <= _ORLIB_LONGEST:
                fitting.append(jobs)
        if len(fitting) == 1:
            return fitting[0]
    if certain and len(lines) == 3 and len({len(line.cells) for line in lines}) == 1:
        return len(lines[0].cells)
    return None
