"""Finds the jobs that a table marks as finished."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

from smsp._reading.cells.dates import is_date
from smsp._reading.cells.headers import fold, parse_header
from smsp._reading.cells.table import Column, Table, as_text, is_blank, listing, show
from smsp._reading.cells.values import is_placeholder, is_value, sample, yes_or_no
from smsp._reading.cells.words import any_of, words
from smsp._reading.tables.where import where_option

_TICKS = ("\u2713", "\u2714", "\u2705", "\u2611")
_WHOLE = re.compile(r"100([.,]0+)? ?%?")
_FRACTION = re.compile(r"0([.,]\d+)?|1([.,]0+)?")
_PERCENT = ("percent", "pct", "prozent", "porcent", "pourcent")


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
    sign, values = ("=", others) if len(others) <= len(finished) else ("!=", finished)
    options = " ".join(where_option(column, value, sign) for value in values)
    return f"{marked}, but they are scheduled; to leave them out, give {options}."


def finished_entries(table: Table) -> set[int]:
    marks = ((column, set(_finished_values(column))) for column in table.columns)
    return {at for column, done in marks if done for at, text in enumerate(column.texts) if text.strip() in done}


def _finished_values(column: Column) -> list[str]:
    """Those of a status, of a share that is done, of a flag such as "Done?" and of a date such as "Completed on"."""
    header = parse_header(column.header)
    if any(word.startswith(tuple(words("other_subject"))) for word in header.words):
        return []
    name = _telling(header.words)
    is_status = any(map(_status_word().fullmatch, header.words))
    is_flag = _only_says_finished(name) or " ".join(header.words) in words("actual_end")
    if not (is_status or is_flag or (len(name) == 1 and _holds_statuses(column))):
        return []
    values = list(dict.fromkeys(filter(None, map(str.strip, column.texts))))
    found = [value for value in values if not is_date(value) and _says_finished(value)]
    is_share = header.is_percent or any(word.startswith(_PERCENT) for word in name)
    if is_share or (is_status and not found):
        # A workbook holds 100% as 1.
        are_fractions = is_share and all(map(_FRACTION.fullmatch, values))
        return found + [value for value in values if _WHOLE.fullmatch(value) or (are_fractions and value[0] == "1")]
    if is_flag and all(yes_or_no(value) is not None or value in _TICKS for value in sample(values)):
        return [value for value in values if yes_or_no(value) or value in _TICKS]
    if is_flag and "by" not in header.words and any(is_blank(cell) or is_placeholder(cell) for cell in column.cells):
        return found + list(filter(is_date, values))
    return found


@cache
def _status_word() -> re.Pattern[str]:
    """Also matches compounds, such as "Auftragsstatus"."""
    return re.compile(rf"(\w*status|{any_of('beside_status')}*{any_of('status')})(code|text|name)?")


def _holds_statuses(column: Column) -> bool:
    """Whether, whatever the header says, some cells mark open jobs and all others finished ones."""
    cells = [cell for cell in set(map(as_text, sample(column.cells))) if not is_value(cell)]
    others = [_words_of(cell) for cell in cells if not _says_finished(cell)]
    return bool(others) and all(len(parts) <= 2 and not words("unfinished").isdisjoint(parts) for parts in others)


def _only_says_finished(name: list[str]) -> bool:
    """True of "Completed on" and "Percent done", but not of "Finished goods"."""
    rest = set(name) - words("moment") - words("measure")
    return bool(rest) and rest <= words("finished")


def _says_finished(text: str) -> bool:
    """True of "Order closed" and "Completed late", but not of "Setup done" or "Completed partly"."""
    parts = _telling(_words_of(text))
    return bool(parts) and parts[0] in words("finished") and words("hedge").isdisjoint(parts)


def _words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", fold(text))


def _telling(parts: Iterable[str]) -> list[str]:
    return [word for word in parts if word not in words("beside_status")]
