"""Reads a file with no header that holds all values of one field, then all of the next, and so on."""

from __future__ import annotations

from itertools import pairwise
from typing import TypeAlias

from smsp._errors import InputError
from smsp._reading.benchmarks.lines import Line, headerless_table, name_skipped
from smsp._reading.cells.table import Column, Table
from smsp._reading.cells.values import is_value
from smsp._reading.options import Layout

# Numbers, each with its row.
Block: TypeAlias = list[tuple[int, str]]


def tables_by_field(lines: list[Line], layout: Layout, jobs: int | None, place: str) -> list[Table]:
    """One table an instance. `jobs` is the size of each, if the user or the file's name gives it."""
    count, numbered = len(layout.fields), [line for line in lines if line.numbers]
    # A lone number at the top or beside a label may be an aside: a count of instances, or an optimum.
    asides = {
        line.position
        for above, line in pairwise([Line(-1, []), *lines])
        if len(line.values) == 1 and (not above.numbers or not is_value(line.filled[0]))
    }
    blocks = _counted_blocks(numbered, count, asides)
    if not blocks and numbered and numbered[0].position in asides:
        blocks = _counted_blocks(numbered[1:], count, asides)
    if jobs is not None and (not blocks or any(len(block) != count * jobs for block in blocks)):
        blocks = [_numbers(numbered)] if len(_numbers(numbered)) % (count * jobs) == 0 else []
    elif not blocks:
        blocks = _paragraphs(numbered, count) or _paragraphs([x for x in numbered if x.position not in asides], count)
    if not any(blocks):
        raise InputError(
            f"{place}: cannot tell where each of the {count} fields of --layout ends; put each on a line of its own, "
            "or give the number of jobs as in --format orlib:40"
        )
    used = {position for block in blocks for position, _ in block}
    tables: list[Table] = []
    for block in blocks:
        tables += split_by_field([cell for _, cell in block], layout, jobs or len(block) // count, place, len(tables))
    name_skipped(tables[0], [line for line in lines if line.position not in used])
    return tables


def split_by_field(cells: list[str], layout: Layout, jobs: int, place: str, earlier: int = 0) -> list[Table]:
    runs = iter([cells[start : start + jobs] for start in range(0, len(cells), jobs)])
    return [
        headerless_table(
            f"{place}, instance {earlier + number + 1}",
            [Column(field, next(runs), at) for at, field in enumerate(layout.fields)],
            range(jobs),
        )
        for number in range(len(cells) // (jobs * len(layout.fields)))
    ]


def _numbers(lines: list[Line]) -> Block:
    """Every number with its row. A label may open a line, but a word among the numbers is kept, to be refused."""
    return [(line.position, word) for line in lines for word in line.values]


def _counted_blocks(lines: list[Line], count: int, asides: set[int]) -> list[Block]:
    """The blocks, if a line with the number of jobs opens each."""
    blocks, at = [], 0
    while at < len(lines):
        (jobs, *others), end = lines[at].values, at + 1
        if others:
            return []
        block: Block = []
        while jobs.isdecimal() and len(jobs) < 9 and len(block) < count * int(jobs) and end < len(lines):
            block += _numbers([lines[end]])
            end += 1
        if block and len(block) == count * int(jobs):
            blocks.append(block)
            at = end
        elif blocks and lines[at].position in asides:
            at += 1
        else:
            return []
    return blocks


def _paragraphs(lines: list[Line], count: int) -> list[Block]:
    """The blocks, if each field is one line, or else one paragraph, of an equal number of values."""
    paragraphs: list[list[Line]] = []
    for line in lines:
        if not paragraphs or line.position > paragraphs[-1][-1].position + 1 or not is_value(line.filled[0]):
            paragraphs.append([])
        paragraphs[-1].append(line)
    by_line = all(len(paragraph) == count for paragraph in paragraphs)
    fields = [_numbers([line]) for line in lines] if by_line else list(map(_numbers, paragraphs))
    groups = [fields[at : at + count] for at in range(0, len(fields), count)]
    if all(len(group) == count and len(set(map(len, group))) == 1 for group in groups):
        return [[number for field in group for number in field] for group in groups]
    return []
