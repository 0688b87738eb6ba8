"""Reads a file with no header and one row a job, given its layout. Counts and labels may surround the jobs."""

from __future__ import annotations

import re
from itertools import groupby

from smsp._errors import InputError
from smsp._reading.benchmarks.lines import Line, headerless_table, name_skipped, suggest_layouts
from smsp._reading.cells.table import Column, Table, as_text, is_blank, is_blank_row, show
from smsp._reading.cells.values import is_placeholder, is_value
from smsp._reading.options import TEXT_FIELDS, Layout

_COUNT_LABEL = re.compile(r"\b(n|jobs|tasks|size)\b", re.IGNORECASE)


def tables_by_row(lines: list[Line], layout: Layout, place: str) -> list[Table]:
    """One table for each run of lines that fit the layout."""
    width = len(layout.fields)
    # A count may look like a job: alone in a file of one column, or as "50 2" in one of two.
    counts_itself = width <= 2 < len(lines) and lines[0].filled == [str(len(lines) - 1), "2"][:width]
    numeric = [at for at, field in enumerate(layout.fields) if field and field not in TEXT_FIELDS]
    # Gap i comes before block i, and one more gap after the last.
    gaps: list[list[Line]] = [lines[:counts_itself]]
    blocks: list[list[Line]] = []
    for are_jobs, run in groupby(lines[counts_itself:], lambda line: _is_job(line, width, numeric)):
        if are_jobs:
            blocks.append(list(run))
            gaps.append([])
        else:
            gaps[-1] += run
    if not blocks:
        raise InputError(f"{place}: no row has the {width} values that --layout names; {suggest_layouts(lines, {})}")
    _check_gaps(gaps, blocks, width, place)
    tables = []
    for gap, block in zip(gaps, blocks, strict=False):
        columns = [Column(field, [line.cells[at] for line in block], at) for at, field in enumerate(layout.fields)]
        tables.append(headerless_table(place, columns, [line.position for line in block]))
        name_skipped(tables[-1], gap + gaps[-1] if block is blocks[-1] else gap)
    if counts_itself and width == 1:
        tables[0].warnings.append("The first number is taken for the count of jobs; if it is a job, add the header p.")
    return tables


def _is_job(line: Line, width: int, numeric: list[int]) -> bool:
    cells = line.cells
    if len(cells) < width or not is_blank_row(cells[width:]) or (width > 1 and is_blank_row(cells[1:])):
        return False
    given = [cells[at] for at in numeric if not is_blank(cells[at]) and not is_placeholder(cells[at])]
    return bool(given) and all(map(is_value, given)) and not as_text(given[0]).endswith(":")


def _check_gaps(gaps: list[list[Line]], blocks: list[list[Line]], width: int, place: str) -> None:
    """Either a count vouches for every block, or what touches a block is plainly no damaged job."""

    def refuse(line: Line, complaint: str) -> InputError:
        return InputError(f"{place}, row {line.position + 1}: {show(' '.join(line.filled))} {complaint}")

    counted = [any(_counts(line, len(block)) for line in gap) for gap, block in zip(gaps, blocks, strict=False)]
    for number in (number for number, is_counted in enumerate(counted) if not is_counted):
        before, block, after = gaps[number][-1:], blocks[number], gaps[number + 1][:1]
        is_next_count = any(counted[number + 1 : number + 2]) and len(after[0].filled) == 1
        if after and not is_next_count and not _is_label(after[0], gaps[0]):
            raise refuse(after[0], f"is not a job with the {width} values that --layout names, nor a label or a count")
        # A lone number may also be that of the instance, or of all instances.
        if before and _looks_numeric(before[0]) and before[0].filled not in ([str(number + 1)], [str(len(blocks))]):
            raise refuse(before[0], f"is neither a job nor the count of the {len(block):,} that follow")
        if any(counted):
            raise refuse(block[0], "begins jobs that have no count, unlike the others")


def _counts(line: Line, jobs: int) -> bool:
    is_bare = line.numbers == line.filled and len(line.numbers) <= 2
    return (is_bare or bool(_COUNT_LABEL.search(" ".join(line.filled)))) and str(jobs) in line.numbers


def _looks_numeric(line: Line) -> bool:
    return not _is_label(line, []) and (is_value(line.filled[0]) or len(line.numbers) > 1)


def _is_label(line: Line, preamble: list[Line]) -> bool:
    """Words alone, a name with a value as in "opt: 24", or a line that begins as one above the first block does."""
    word = line.filled[0]
    is_familiar = not is_value(word) and any(other.filled[0] == word for other in preamble)
    return not line.numbers or is_familiar or bool(re.match(r"\D[^:=]*[:=](?!\d\d\b)", " ".join(line.filled)))
