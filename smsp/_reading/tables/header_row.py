"""Finds the header in a grid. A line is the header only if its words and the cells beside them agree."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from smsp._reading.cells.headers import CHOSEN, Match, Vocabulary, hints, parse_header
from smsp._reading.cells.table import Row, as_text, is_blank, is_blank_row
from smsp._reading.cells.values import holds_values, is_figure, is_value, sample

SEARCHED_ROWS = 100
_SEARCHED_CELLS = 1000


class HeaderRow(NamedTuple):
    """Compares by how surely the row at `position`, or the column if `transposed`, is the header."""

    heads_values: bool
    is_all_text: bool
    fields: int
    position: int
    transposed: bool = False
    # Whether it rests on a symbol such as "P" among unknown words, so that it may be a row of names.
    is_weak: bool = False


def find_header(rows: Sequence[Row], vocabulary: Vocabulary) -> HeaderRow | None:
    """The row that names the most fields. Failing that, the first column, if it is mostly names of fields."""
    filled = islice(((at, row) for at, row in enumerate(rows) if not is_blank_row(row)), SEARCHED_ROWS)
    lines = [(at, row[:_SEARCHED_CELLS]) for at, row in filled]
    across = None
    for number, (position, line) in enumerate(lines):
        if across and across[:2] == (True, True) and any(map(is_figure, line)):
            continue
        found = _as_header(position, line, [row for _, row in lines[number + 1 :]], vocabulary)
        if found and (across is None or found[:3] > across[:3]):
            across = found
    if across and across.heads_values and not across.is_weak:
        return across
    is_contested = across is not None and across.heads_values
    down = _first_column([row for _, row in lines], vocabulary, share=1 if is_contested else 0.5)
    if down and is_contested:
        return down._replace(is_weak=True) if down.fields > 1 else across
    return down or across


def _as_header(position: int, line: Row, below: list[Row], vocabulary: Vocabulary) -> HeaderRow | None:
    texts = {at: as_text(cell) for at, cell in enumerate(line) if not is_blank(cell)}
    matches = {at: match for at, text in texts.items() if not is_figure(text) and (match := vocabulary.match(text))}
    if vocabulary.chosen and (_counts_columns(texts) or any(not _is_symbol(texts[at]) for at in matches)):
        # A number can head a column, but not in a row that could as well be a job.
        matches |= {at: match for at, text in texts.items() if (match := vocabulary.match(text))}
    required = [at for at, match in matches.items() if match.field in vocabulary.required]
    if not required:
        return None
    beneath = ([row[at] for row in below if at < len(row)] for at in required)
    heads_values = any(holds_values(cells) or any(map(vocabulary.is_name, cells)) for cells in beneath)
    by_symbol = all(_is_symbol(texts[at]) and matches[at].rank != CHOSEN for at in required)
    is_all_text = not any(map(is_figure, texts.values()))
    fields = len({match.field for match in matches.values()})
    has_name = any(map(vocabulary.is_name, texts.values()))
    if not is_all_text and (not heads_values or has_name or (by_symbol and fields < 2)):
        return None
    if has_name and not heads_values:
        return None
    return HeaderRow(heads_values, is_all_text, fields, position, is_weak=by_symbol and len(matches) < len(texts))


def _first_column(rows: list[Row], vocabulary: Vocabulary, share: float) -> HeaderRow | None:
    """The header of a table that has one column a job. A label counts if this `share` of its row are values."""
    wide = [row for row in rows if len(sample(row)) > 1]
    position = next((at for at, cells in enumerate(zip_longest(*wide)) if not is_blank_row(cells)), 0)
    labelled = [(as_text(row[position]), sample(row[position + 1 :])) for row in wide if len(row) > position]
    labels = [
        label for label, cells in labelled if label.strip() and sum(map(is_value, cells)) >= share * len(cells) > 0
    ]
    matches: dict[str, Match] = {
        label: m for label in labels if not is_figure(label) and (m := vocabulary.match(label))
    }
    required = [match for match in matches.values() if match.field in vocabulary.required]
    if not required or all(map(vocabulary.is_name, labels)):
        return None
    fields = {label: match.field for label, match in matches.items() if match.field != "job" or match in required}
    unknown = [label for label in labels if label not in matches and not hints(label)]
    spelt_out = {field for label, field in fields.items() if not _is_symbol(label)}
    if len(fields) > len(unknown) or len(spelt_out) > 1 or any(match.rank == CHOSEN for match in required):
        return HeaderRow(True, True, len(set(fields.values())), position, transposed=True)
    return None


def _is_symbol(text: str) -> bool:
    header = parse_header(text)
    return len(header.keys[0]) <= 2 and not header.remarks


def _counts_columns(texts: dict[int, str]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, as pandas heads columns that have no names."""
    return len(texts) > 1 and list(texts.values()) == list(map(str, range(len(texts))))
