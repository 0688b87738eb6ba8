"""Finds the jobs that a table marks as finished."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

from smsp._reading.dates import is_date
from smsp._reading.headers import fold, parse_header
from smsp._reading.table import Column, Table, as_text, listing, show
from smsp._reading.values import is_value, sample, yes_or_no
from smsp._reading.where import where_option
from smsp._reading.words import any_of, words

_TICKS = ("\u2713", "\u2714", "\u2705", "\u2611")
_WHOLE = re.compile(r"100([.,]0+)? ?%?")
_MOST_LISTED = 4


def about_finished(table: Table, column: Column) -> str | None:
    if not (finished := _finished_values(column)):
        return None
    cells = [text.strip() for text in column.texts]
    others = [text for text in dict.fromkeys(cells) if text not in finished]
    count = sum(text in finished for text in cells)
    marked = (
        f"{table.title(column)} marks {count:,} of {len(cells):,} jobs as finished ({listing(map(show, finished))})"
    )
    if not others:
        return f"{marked}, and all are scheduled again; if that is meant, delete the column."
    sign, values = ("=", others) if len(others) <= max(_MOST_LISTED, len(finished)) else ("!=", finished)
    options = " ".join(where_option(column, value, sign) for value in values)
    return f"{marked}, but they are scheduled; to leave them out, give {options}."


def finished_entries(table: Table) -> set[int]:
    marks = ((column, set(_finished_values(column))) for column in table.columns)
    return {at for column, done in marks if done for at, text in enumerate(column.texts) if text.strip() in done}


def _finished_values(column: Column) -> list[str]:
    header = parse_header(column.header)
    name = [word for word in header.words if word not in words("beside_status")]
    is_share = header.is_percent or any(word.startswith(("percent", "pct", "prozent", "porcent")) for word in name)
    is_status = bool(_status_header().fullmatch("".join(header.words)))
    is_flag = _says_finished(word for word in name if word not in words("moment") | words("measure"))
    if not (is_status or is_flag or _has_statuses(column, name)):
        return []
    values = list(dict.fromkeys(filter(None, map(str.strip, column.texts))))
    found = [value for value in values if _says_finished(_words_of(value))]
    if is_share or (is_status and not found):
        # A workbook holds 100% as 1.
        are_fractions = is_share and all(re.fullmatch(r"0([.,]\d+)?|1([.,]0+)?", value) for value in values)
        return found + [value for value in values if _WHOLE.fullmatch(value) or (are_fractions and value[0] == "1")]
    if is_flag and all(yes_or_no(value) is not None or value in _TICKS for value in sample(values)):
        return [value for value in values if yes_or_no(value) or value in _TICKS]
    if is_flag and len(sample(column.cells)) < len(column.cells) and "by" not in header.words:
        return found + [value for value in values if is_date(value)]
    return found


@cache
def _status_header() -> re.Pattern[str]:
    """Matches "Order status" and "Auftragsstatus", but not "Material status"."""
    return re.compile(f"{any_of('beside_status')}*{any_of('status')}{any_of('beside_status')}*(code|text|name)?")


def _has_statuses(column: Column, name: list[str]) -> bool:
    """Whether a header of one unknown word stands over both open and finished jobs."""
    if len(name) != 1 or name[0].startswith(tuple(words("other_subject"))):
        return False
    cells = [_words_of(cell) for cell in set(map(as_text, sample(column.cells))) if not is_value(cell)]
    is_open = [not words("unfinished").isdisjoint(cell) and len(cell) <= 2 for cell in cells]
    return any(is_open) and all(opened or _says_finished(cell) for opened, cell in zip(is_open, cells, strict=True))


def _words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"\(.*\)", "", fold(text)))


def _says_finished(parts: Iterable[str]) -> bool:
    """True of "Done" and "Order closed", but not of "Not done" or "Setup done"."""
    telling = [word for word in parts if word not in words("beside_status")]
    return bool(telling) and words("finished").issuperset(telling)
