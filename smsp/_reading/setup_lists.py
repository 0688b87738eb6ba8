"""Finds the header of a list of setups, which has one row for each pair."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from smsp._reading.header_row import SEARCHED_ROWS
from smsp._reading.headers import Vocabulary, fold, has_word, hints, parse_header
from smsp._reading.names import NameIndex
from smsp._reading.table import Row, as_text, is_blank, is_blank_row
from smsp._reading.values import holds_values, is_figure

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
    elif known.has(texts[target]) or (holds_values(below[target]) and not counts[target]):
        return None
    others = [at for at in texts if at not in (source, target)]
    ranks = {at: (_rank_as_time(texts[at]), not holds_values(below[at])) for at in others}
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
    match, header, kinds = Vocabulary.of_setups().match(text), parse_header(text), hints(text)
    if match and match.field in ("setup_time", "processing_time"):
        return match.field != "setup_time"
    if has_word(header, "measure") or "machine" in kinds or "site" in kinds:
        return _UNKNOWN + 1
    return 2 if header.unit or "setup_time" in kinds or has_word(header, "moment") else _UNKNOWN
