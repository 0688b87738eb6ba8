"""Reads a list of setups, which has one row for each pair."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from smsp._errors import InputError
from smsp._reading.cells.headers import Vocabulary, fold, has_word, parse_header, side_hints
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.table import Grid, Row, as_text, is_blank, is_blank_row
from smsp._reading.cells.values import holds_values, is_figure
from smsp._reading.machine.setup_tables import (
    NO_WORDS,
    SetupTable,
    holds_times,
    is_bare_square,
    is_start,
    is_time,
    unit_in,
    without_asides,
)
from smsp._reading.tables.combined import with_unit_column
from smsp._reading.tables.header_row import SEARCHED_ROWS, HeaderRow
from smsp._reading.tables.layout import table_under

_UNKNOWN = 3


class ListHeader(NamedTuple):
    """The header's row, if there is one, and the columns of from, to and the time.

    `is_guess` if no header says from and to. `rival` is a column that could as well hold the time.
    """

    position: int | None
    places: tuple[int, int, int]
    is_guess: bool = False
    rival: int | None = None


def list_header(rows: Sequence[Row], known: NameIndex) -> ListHeader | None:
    for position, row in enumerate(rows[:SEARCHED_ROWS]):
        texts = {at: as_text(cell) for at, cell in enumerate(row) if not is_blank(cell)}
        if len(texts) < 3 or known.count(row) > 1 or sum(map(is_figure, texts.values())) > 1:
            continue
        if found := _as_header(position, texts, rows[position + 1 :], known):
            return found
    return None


def bare_list(rows: Sequence[Row], known: NameIndex) -> ListHeader | None:
    filled = [row for row in rows[:SEARCHED_ROWS] if not is_blank_row(row)]
    is_triples = bool(filled) and all(len(row) == 3 and is_time(row[2]) for row in filled)
    if is_triples and not is_bare_square(rows, len(known)) and known.count(row[1] for row in rows if row[1:]):
        return ListHeader(None, (0, 1, 2)) if known.has(filled[0][0]) or is_start(filled[0][0]) else None
    return None


def as_list(grid: Grid, header: ListHeader, known: NameIndex) -> SetupTable:
    position = header.position
    table = table_under(None if position is None else HeaderRow(True, True, 3, position), grid, NO_WORDS)
    table, units = without_asides(table, known)
    by_place = {column.position - grid.corner[1]: column for column in table.columns}
    sources, targets, times = (by_place.pop(at) for at in header.places)
    if header.rival is not None:
        rival = table.title(by_place[header.rival])
        raise InputError(f"{table.place}: both {table.title(times)} and {rival} could be the setup_time; head one so")
    if has_word(parse_header(times.header), "measure"):
        table.warnings.append(
            f"{table.title(times)} in {table.place} is taken for the setup_time; if it is, head it so."
        )
    if header.is_guess:
        table.notes.append(f"The setups are taken to be from {table.title(sources)} to {table.title(targets)}.")
    # In "setup_hours_est" the unit stands amid the words. A short one, as in "min_setup", may be none.
    amid = [f"({word})" for word in parse_header(times.header).words if len(word) > 3]
    unit = unit_in([*grid.rows[: position or 0], *units, [times.header, *amid]])
    if (joined := with_unit_column(table, times)) is not times:
        table.columns = [joined if column is times else column for column in table.columns]
    spare = [column for column in by_place.values() if column not in joined.parts]
    return SetupTable(table, sources, targets, [joined], unit, spare)


def _as_header(position: int, texts: dict[int, str], rows: Sequence[Row], known: NameIndex) -> ListHeader | None:
    below = {at: [row[at] for row in rows if len(row) > at and not is_blank_row(row)] for at in texts}
    counts = {at: known.count(set(map(as_text, cells))) for at, cells in below.items()}
    sides = {at: _side(text) for at, text in texts.items()}
    source, target = (
        max((at for at in texts if sides[at] == side), key=counts.__getitem__, default=None) for side in ("from", "to")
    )
    is_guess = source is None or target is None
    if source is None or target is None:
        # Two columns of names and one of numbers are a list, whatever their headers say.
        named = [at for at in texts if counts[at] and (len(texts) == 3 or not holds_values(below[at]))][:2]
        if len(named) < 2 or any(known.has(text) or is_figure(text) for text in texts.values()):
            return None
        is_turned = sides[named[1]] == "from" or (
            sides[named[0]] == "to" and not texts[named[0]].upper().startswith("A")
        )
        source, target = named[::-1] if is_turned else named
    elif known.has(texts[target]) or not (counts[target] or (counts[source] and not holds_values(below[target]))):
        return None
    others = [at for at in texts if at not in (source, target)]
    ranks = {at: (_rank_as_time(texts[at]), not holds_times(below[at], known)) for at in others}
    time = min(others, key=ranks.__getitem__)
    rival = next((at for at in others if at != time and ranks[at] == ranks[time] >= (_UNKNOWN, False)), None)
    return None if is_guess and rival is not None else ListHeader(position, (source, target, time), is_guess, rival)


def _side(header: str) -> str | None:
    """Whether the header, or its first or last word, says "from" or "to", as in "from_sku" and "Product to"."""
    parts = re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)))
    for text in (header, *parts[:1], *(word for word in parts[-1:] if len(word) > 1)):
        if (match := Vocabulary.of_setups().match(text)) and match.field in ("from", "to"):
            return match.field
    return None


def _rank_as_time(text: str) -> int:
    """Lower for a header that more surely stands over the setup times."""
    match, header, kinds = Vocabulary.of_setups().match(text), parse_header(text), side_hints(text)
    if match and match.field in ("setup_time", "processing_time"):
        return match.field != "setup_time"
    if has_word(header, "measure") or "machine" in kinds or "site" in kinds:
        return _UNKNOWN + 1
    return 2 if header.unit or "setup_time" in kinds or has_word(header, "moment") else _UNKNOWN
