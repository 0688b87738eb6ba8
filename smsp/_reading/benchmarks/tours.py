"""Reads tours as jobs of no duration: TSPLIB's files (Reinelt, 1991), and matrices with time windows.

The machine begins at the first node. Where a tour returns there, that node is also the last job.
"""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from smsp._errors import InputError
from smsp._model.changeovers import MAX_KINDS
from smsp._reading.benchmarks.distances import DISTANCES, TRIANGLES
from smsp._reading.benchmarks.lines import Line, headerless_table
from smsp._reading.cells.table import Column, Grid, Table, listing, show

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_TYPES = ("ATSP", "SOP", "TSP")


def is_tsplib(text: str) -> bool:
    opening = text[:5000]
    return all(re.search(rf"(?m)(^|\r)\s*{key}\b", opening) for key in (r"DIMENSION\s*:?\s*\d*", r"[A-Z_]+_SECTION"))


def has_time_windows(lines: list[Line]) -> bool:
    """Whether they begin as such a file does. With five nodes or fewer, all must fit, as SiPSi's begin so too."""
    count = lines[0].cells[0] if len(lines) > 2 and len(lines[0].cells) == 1 else ""
    if not (count.isdecimal() and len(count) < 6 and len(lines[1].cells) == int(count) > 1):
        return False
    widths = [len(line.cells) for line in lines[1:]]
    return widths == [int(count)] * int(count) + [2] * int(count) or (int(count) > 5 and 2 in widths)


def time_windows_table(lines: list[Line], place: str) -> Table:
    """The number of nodes, a row of travel times from each, and then each one's first and last time of arrival."""
    count = _count(" ".join(lines[0].cells), f"{place}, row {lines[0].position + 1}: the number of nodes")
    wanted = [(count, f"{count:,} travel times")] * count + [(2, "a time window")] * count
    _check_widths(lines[1:], wanted, f"a tour of {count:,} nodes", place)
    if len(lines) <= 2 * count:
        raise InputError(f"{place} ends early: {count:,} rows of travel times and as many time windows must follow")
    matrix = _numbers(lines[1 : count + 1], place).reshape(count, count)
    windows = _numbers(lines[count + 1 :], place).reshape(count, 2)
    table = _round_trip(matrix, [str(node) for node in range(count)], place, "a tour with time windows")
    for field, times in zip(("release_date", "deadline"), np.roll(windows, -1, axis=0).T, strict=True):
        table.columns.append(Column(field, times.tolist(), len(table.columns)))
    table.positions = [line.position for line in (*lines[count + 2 :], lines[count + 1])]
    if float(windows[0, 0]):
        table.settings["from_"] = windows[0, 0]
    return table


def tsplib_table(text: str, place: str) -> Table:
    keys, sections = _parts(text, place)
    kind = keys.get("TYPE", "").partition(" ")[0]
    if kind not in _TYPES:
        raise InputError(f"{place}: TSPLIB's TYPE must be one of {listing(_TYPES)}, not {show(kind)}")
    if unknown := [name for name in sections if not re.match("EDGE_WEIGHT|NODE_COORD|DISPLAY_DATA", name)]:
        raise InputError(f"{place}: TSPLIB's {show(unknown[0])} is not supported")
    count = _count(keys.get("DIMENSION", ""), f"{place}: DIMENSION")
    if keys.get("EDGE_WEIGHT_TYPE", "EXPLICIT") == "EXPLICIT":
        layout = keys.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
        matrix = _listed_matrix(sections.get("EDGE_WEIGHT_SECTION", []), layout, count, place)
    else:
        matrix = _distances(sections.get("NODE_COORD_SECTION", []), keys["EDGE_WEIGHT_TYPE"], count, place)
    if kind == "SOP":
        return _ordering(matrix, place)
    return _round_trip(matrix, [str(node) for node in range(1, count + 1)], place, f"TSPLIB's {kind}")


def is_bare_ordering(lines: list[Line]) -> bool:
    """Whether the rows begin as those of a SOP matrix do, in which the first node comes before all others."""
    firsts = [line.cells[0] for line in lines[len(lines[0].cells) == 1 :]]
    return len(firsts) > 2 and firsts[0] == "0" and set(firsts[1:]) == {"-1"}


def bare_ordering_table(lines: list[Line], place: str) -> Table:
    """SOPLIB is often passed on as the matrix alone, or with the number of nodes before it."""
    has_count = len(lines[0].cells) == 1
    subject = f"{place}, row {lines[0].position + 1}: the number of nodes"
    count, rows = _count(lines[0].cells[0] if has_count else str(len(lines[0].cells)), subject), lines[has_count:]
    _check_widths(rows, [(count, f"{count:,} numbers")] * count, f"a SOP matrix of {count:,} nodes", place)
    if len(rows) < count:
        raise InputError(f"{place} ends early: a SOP matrix of {count:,} nodes needs as many rows")
    return _ordering(_numbers(rows, place).reshape(count, count), place)


def _ordering(matrix: Any, place: str) -> Table:
    """The entry -1 says that its column comes before its row."""
    names, follows = [str(node) for node in range(1, len(matrix) + 1)], matrix.astype(float) == -1
    np.fill_diagonal(follows, False)
    if follows[0].any():
        raise InputError(f"{place}: node 1 is the start, but -1 puts node {follows[0].argmax() + 1} before it")
    matrix, follows = np.where(follows, "0", matrix), follows[1:, 1:]
    is_implied = follows.astype(np.float32) @ follows.astype(np.float32) > 0
    # In a cycle, all would seem implied.
    if not (follows & follows.T).any() and not (is_implied & ~follows).any():
        follows &= ~is_implied
    table = _table(matrix[:, 1:], names, [[names[1 + job] for job in np.flatnonzero(row)] for row in follows], place)
    table.notes.append(f"Read as TSPLIB's SOP, by default for setup-time. The machine begins at node {names[0]}.")
    return table


def _round_trip(matrix: Any, names: list[str], place: str, kind: str) -> Table:
    ways = np.roll(np.vstack([matrix, matrix[:1]]), -1, axis=1)
    ways[0, -1] = "0"
    table = _table(ways, [*names, names[0]], [*[[]] * (len(names) - 1), names[1:]], place)
    table.notes.append(f"Read as {kind}, by default for setup-time. The job {names[0]} is the return to the start.")
    return table


def _table(ways: Any, names: list[str], predecessors: list[list[str]], place: str) -> Table:
    """The first name and the first row of `ways` are for the start."""
    jobs = names[1:]
    np.fill_diagonal(ways[1:], "0")
    if (is_negative := ways.astype(float) < 0).any():
        tail, head = np.argwhere(is_negative)[0]
        raise InputError(f"{place}: the way from node {names[tail]} to node {jobs[head]} must not be negative")
    fields: dict[str, Sequence[Any]] = {"job": jobs, "processing_time": ["0"] * len(jobs), "predecessors": predecessors}
    columns = [Column(field, list(cells), at) for at, (field, cells) in enumerate(fields.items())]
    table = headerless_table(place, columns, range(len(jobs)))
    rows = [[name, *row] for name, row in zip(["(start)", *jobs], ways.tolist(), strict=True)]
    table.settings["setups"] = Grid(place, [["from", *jobs], *rows], expects_point=True)
    table.objective = "setup-time"
    return table


def _parts(text: str, place: str) -> tuple[dict[str, str], dict[str, list[Line]]]:
    keys: dict[str, str] = {}
    sections: dict[str, list[Line]] = {}
    section = None
    for at, line in enumerate(io.StringIO(text, newline=None)):
        if line.strip() == "EOF":
            break
        if found := re.fullmatch(r"\s*([A-Z_]+_SECTION)\s*:?(.*)", line, re.DOTALL):
            section = sections.setdefault(found[1], [])
            section.append(Line(at, found[2].split()))
        elif found := re.fullmatch(r"\s*([A-Z_]+)\s*(?::|\s(?=\S))\s*(.*?)\s*", line):
            keys[found[1]], section = found[2], None
        elif section is not None:
            section.append(Line(at, line.split()))
        elif line.strip():
            raise InputError(f"{place}, row {at + 1}: {show(line.strip())} is not a line of a TSPLIB file")
    return keys, sections


def _count(text: str, subject: str) -> int:
    if not (text.isdecimal() and len(text) < 6 and 2 <= int(text) <= MAX_KINDS):
        raise InputError(f"{subject} must be a whole number from 2 to {MAX_KINDS:,}, not {show(text)}")
    return int(text)


def _check_widths(rows: list[Line], wanted: list[tuple[int, str]], subject: str, place: str) -> None:
    """`wanted` has each row's width, and what it holds."""
    for row, (width, content) in zip(rows, [*wanted, (-1, "no more rows")], strict=False):
        if len(row.cells) != width:
            raise InputError(f"{place}, row {row.position + 1}: {subject} needs {content} here")


def _numbers(lines: list[Line], place: str) -> Any:
    """As text, so that they stay exact."""
    for line in lines:
        if not all(map(_NUMBER.fullmatch, line.cells)):
            cell = next(cell for cell in line.cells if not _NUMBER.fullmatch(cell))
            raise InputError(f"{place}, row {line.position + 1}: {show(cell)} is not a number")
    return np.array([cell for line in lines for cell in line.cells], dtype=object)


def _listed_matrix(lines: list[Line], layout: str, count: int, place: str) -> Any:
    if layout not in TRIANGLES:
        raise InputError(f"{place}: TSPLIB's EDGE_WEIGHT_FORMAT {show(layout)} is not supported")
    numbers, (rows, columns) = _numbers(lines, place), np.nonzero(TRIANGLES[layout](*np.indices((count, count))))
    # TSPLIB's SOP files repeat the dimension, and SOPLIB's do not.
    if len(numbers) == len(rows) + 1 and numbers[0] == str(count):
        numbers = numbers[1:]
    if len(numbers) != len(rows):
        raise InputError(
            f"{place}: the EDGE_WEIGHT_SECTION has {len(numbers):,} numbers, but {count:,} nodes need {len(rows):,}"
        )
    matrix = np.full((count, count), "0", dtype=object)
    matrix[columns, rows] = numbers
    matrix[rows, columns] = numbers
    return matrix


def _distances(lines: list[Line], kind: str, count: int, place: str) -> Any:
    if kind not in DISTANCES:
        raise InputError(f"{place}: TSPLIB's EDGE_WEIGHT_TYPE {show(kind)} is not supported")
    lines = [line for line in lines if line.cells]
    for node, line in enumerate(lines, 1):
        if len(line.cells) != 3 or line.cells[0].lstrip("0") != str(node):
            raise InputError(f"{place}, row {line.position + 1}: node {node:,} and its two coordinates must come here")
    if len(lines) != count:
        raise InputError(f"{place}: the NODE_COORD_SECTION has {len(lines):,} nodes, but DIMENSION is {count:,}")
    points = _numbers(lines, place).reshape(count, 3)[:, 1:].astype(float)
    if np.abs(points).max() > 1e15:
        raise InputError(f"{place}: the coordinates are too large")
    return DISTANCES[kind](points).astype(np.int64).astype(str).astype(object)
