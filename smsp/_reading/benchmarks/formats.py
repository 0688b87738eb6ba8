"""Recognises the files of OR-Library, SiPSi, Cicirello and TSPLIB, and doubts look-alikes."""

from __future__ import annotations

import io
import math
import re
from contextlib import suppress
from pathlib import PurePath

import numpy as np

from smsp._errors import InputError
from smsp._reading.benchmarks import tours
from smsp._reading.benchmarks.by_field import split_by_field
from smsp._reading.benchmarks.lines import Line, counts_up, headerless_table, suggest_layouts
from smsp._reading.benchmarks.oddities import HEAVIEST_WEIGHT
from smsp._reading.cells.table import Column, Grid, Table, show
from smsp._reading.files.source import Source
from smsp._reading.options import Layout

_SIPSI_LAYOUTS = {3: Layout.parse("p,r,d"), 4: Layout.parse("p,r,d,w"), 5: Layout.parse("p,r,d,e,w")}
_ORLIB_LAYOUT = Layout.parse("p/w/d")
_ORLIB_LONGEST, _ORLIB_HEAVIEST = 100, 10
# With fewer jobs, any table could show OR-Library's ranges by chance.
_FEWEST_TELLING_JOBS = 10
_COMMENT = re.compile(r"#[^\r\n]*")
_NUMBER_CHARACTERS = re.compile(r"[-+.\deE\s]*")
_CICIRELLO_SECTIONS = {"Process Times:": "processing_time", "Weights:": "weight", "Duedates:": "due_date"}
_CICIRELLO_SETUPS = "Setup Times:"


def benchmark_tables(source: Source, format: str | None) -> list[Table] | None:
    """One table an instance, or None if the text is in none of these formats."""
    name, _, count = (format or "").partition(":")
    if name not in ("", "orlib", "sipsi", "tsplib", "tsptw"):
        return None
    if name in ("", "tsplib") and tours.is_tsplib(source.content):
        return [tours.tsplib_table(source.content, source.place)]
    if not name and re.search(r"(?m)^Begin Problem Specification\s*$", source.content[:5000]):
        return [_cicirello(source)]
    text = _COMMENT.sub("", source.content)
    if not name and not (_NUMBER_CHARACTERS.fullmatch(text) and re.match(r"\s*\d", text)):
        return None
    lines = [Line(at, cells) for at, line in enumerate(io.StringIO(text, newline=None)) if (cells := line.split())]
    if not lines:
        raise InputError(f"{source.place} holds nothing but comments")
    if name in ("", "tsplib") and tours.is_bare_ordering(lines):
        return [tours.bare_ordering_table(lines, source.place)]
    if name == "tsplib":
        return [tours.tsplib_table(source.content, source.place)]
    if name == "tsptw" or (not name and tours.has_time_windows(lines)):
        return [tours.time_windows_table(lines, source.place)]
    starts_as_sipsi = len(lines) > 1 and len(lines[0].cells) == 1 and len(lines[1].cells) in _SIPSI_LAYOUTS
    if name == "sipsi" or (not name and starts_as_sipsi):
        return [_sipsi(lines, source, certain=bool(name))]
    jobs = int(count) if count else _orlib_job_count(lines, source.name, certain=bool(name))
    if jobs is None and name:
        raise InputError(
            f"{source.place}: the number of jobs an instance is unclear; give it as in --format orlib:40, "
            f"or leave out --format and {suggest_layouts(lines, {})}"
        )
    return None if jobs is None else _orlib(lines, jobs, source.place)


def _sipsi(lines: list[Line], source: Source, certain: bool) -> Table:
    (first, (count, *others)), *rows = lines
    place, advice = source.place, f"{'leave out --format and ' * certain}{suggest_layouts(lines, {})}"
    if others or not count.isdecimal() or not rows:
        raise InputError(f"{place}, row {first + 1}: a SiPSi file has the job count on a line alone; {advice}")
    width = len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width or width not in _SIPSI_LAYOUTS:
            raise InputError(
                f"{place}, row {row.position + 1}: has {len(row.cells)} values, but in a SiPSi file all jobs have "
                f"'p r d', 'p r d w' or 'p r d earliness w'; if it is another kind of file, {advice}"
            )
    if count.lstrip("0") != str(len(rows)):
        raise InputError(f"{place}, row {first + 1}: it promises {show(count)} jobs, but {len(rows)} follow")
    commented = None if certain else _layout_in_comment(source.content, width)
    fields = (commented or _SIPSI_LAYOUTS[width]).fields
    columns = [Column(name, [row.cells[at] for row in rows], at) for at, name in enumerate(fields)]
    table = headerless_table(place, columns, [row.position for row in rows])
    if fields != _SIPSI_LAYOUTS[width].fields:
        table.notes.append("Read the columns as the comment names them.")
        return table
    table.notes.append("Read in SiPSi's format.")
    if not commented and (doubt := _doubt(table)):
        reason, is_implausible = doubt
        if is_implausible and not certain:
            raise InputError(f"{place} is laid out as a SiPSi file, but read so, {reason}; {advice}")
        table.warnings.append(f"Read as a SiPSi file, {reason}; to be sure, {advice}.")
    return table


def _layout_in_comment(text: str, width: int) -> Layout | None:
    for comment in _COMMENT.findall(text[:5000]):
        if len(names := re.findall(r"[a-z_]+", re.sub(r"\b([prwdeq])_?[ij]\b", r"\1", comment.lower()))) == width:
            with suppress(InputError):
                return Layout.parse(",".join(names))
    return None


def _doubt(table: Table) -> tuple[str, bool] | None:
    """Why the columns seem to be in another order, and whether that is beyond doubt."""
    try:
        values = {column.header: np.array(column.cells, dtype=float).clip(-1e18, 1e18) for column in table.columns}
    except ValueError:
        return None
    durations, dues = values["processing_time"], values["due_date"]
    releases, total, jobs = values["release_date"], durations.sum(), len(dues)
    if jobs > 3 and counts_up(table.columns[0].cells):
        return "its durations are the numbers of its rows", jobs > 5
    # Due dates of 0 turn tardiness into completion time, and with no releases they may well be tight.
    if not releases.any() or dues.min() < 0 or np.median(dues) == 0:
        return None
    are_early = dues.max() < (releases.max() + total) / 3
    if (share := (dues < releases).mean()) > 0.5:
        return "most jobs are due before their release", are_early or share > 0.75
    if are_early and (dues < releases + durations).mean() > 0.5:
        return "most jobs are due before they can end", jobs > 3
    if "weight" in values and (values["weight"] > dues).mean() > 0.5:
        return "most weights are larger than the due dates", False
    are_light = releases.max() <= HEAVIEST_WEIGHT
    if 1 <= releases.min() < releases.max() < total / (3 if are_light else 20):
        is_sure = are_light and jobs >= _FEWEST_TELLING_JOBS and "weight" not in values
        return "its releases are all small and none is 0, as weights would be", is_sure
    return None


def _orlib(lines: list[Line], jobs: int, place: str) -> list[Table]:
    count = sum(len(line.cells) for line in lines)
    if count % (3 * jobs):
        raise InputError(
            f"{place}: {count:,} numbers are not whole OR-Library instances of {jobs} jobs ({3 * jobs} numbers "
            "each); if the job count is wrong, give it with --format orlib:JOBS"
        )
    for line in lines:
        if bad := [cell for cell in line.cells if not re.fullmatch(r"-?\d+", cell)]:
            raise InputError(f"{place}, row {line.position + 1}: {show(bad[0])} is not a whole number")
    tables = split_by_field([cell for line in lines for cell in line.cells], _ORLIB_LAYOUT, jobs, place)
    for table in tables:
        table.notes.append(f"Read in OR-Library's format, with {jobs} jobs an instance.")
        weights, dues = (np.array(column.cells, dtype=float) for column in table.columns[1:])
        if weights.max() > _ORLIB_HEAVIEST and (weights > dues).mean() > 0.5:
            table.warnings.append(
                "In OR-Library's order, p/w/d, most weights are larger than the due dates; --layout p/d/w swaps them."
            )
    return tables


def _cicirello(source: Source) -> Table:
    """A set of weighted tardiness with setups (Cicirello, 2003). Jobs count from 0, and -1 is the start."""
    sections: dict[str, list[Line]] = {}
    for at, text in enumerate(io.StringIO(source.content, newline=None)):
        if text.lstrip()[:1].isalpha():
            section = sections[text.strip()] = []
        elif text.strip() and sections:
            section.append(Line(at, text.split()))
    place, jobs = source.place, len(sections.get("Process Times:", ()))
    for title in (*_CICIRELLO_SECTIONS, _CICIRELLO_SETUPS):
        if title not in sections or (title in _CICIRELLO_SECTIONS and len(sections[title]) != jobs):
            raise InputError(f"{place}: in Cicirello's format, {title!r} must follow, with a line for each job")
        for line in sections[title]:
            if len(line.cells) != (3 if title == _CICIRELLO_SETUPS else 1):
                raise InputError(
                    f"{place}, row {line.position + 1}: {show(' '.join(line.cells))} does not fit {title!r}"
                )
    columns = [
        Column(field, [line.cells[0] for line in sections[title]], at)
        for at, (title, field) in enumerate(_CICIRELLO_SECTIONS.items())
    ]
    table = headerless_table(f"{place}, jobs", columns, range(jobs))
    table.notes.append("Read in Cicirello's format; its job 0 is J1.")
    names = {"-1": "(start)"} | {str(job): f"J{job + 1}" for job in range(jobs)}
    rows = {at: [names.get(a, a), names.get(b, b), time] for at, (a, b, time) in sections[_CICIRELLO_SETUPS]}
    table.settings["setups"] = Grid(
        place, [["from", "to", "setup_time"], *(rows.get(at, []) for at in range(1, max(rows, default=0) + 1))]
    )
    return table


def job_count_in_name(name: str) -> int | None:
    named = re.fullmatch(r"wt_?0*([1-9]\d{0,6})", PurePath(name).stem, re.IGNORECASE)
    return int(named[1]) if named else None


def _orlib_job_count(lines: list[Line], name: str, certain: bool) -> int | None:
    """By a file name such as wt40.txt, by the ranges that OR-Library draws from, or by one line a field."""
    if named := job_count_in_name(name):
        return named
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
