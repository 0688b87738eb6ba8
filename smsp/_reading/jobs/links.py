"""One predecessor as it is written: "A", "A+2h", or Microsoft Project's "4FS+2 days"."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from smsp._model.numbers import MAX_MAGNITUDE
from smsp._reading.cells.headers import Header, fold, unit_named
from smsp._reading.cells.numerals import NumberReader, Ratio, ratios_of
from smsp._reading.cells.spans import UNIT_SECONDS, Span, parse_span
from smsp._reading.cells.table import CellError, Column, Table, listing, show
from smsp._reading.cells.values import is_nonzero
from smsp._reading.cells.words import any_of, section
from smsp._reading.times.clock import GIVE_UNIT, Clock

_PLAIN_LINK = "finish-to-start"
_AMOUNT = r"\s*-?\s*[.,]?\d[^+;]{0,60}"
_LAG = re.compile(_AMOUNT)
# Numbers with their units, as in "1h 30min". A number after a comma or a mere space is the next job.
_ONE_AMOUNT = re.compile(r"[-+\s]*+[.,]?(?:\d++(?:[.,:]\d++)*+(?:(?:\s*+[^\d\s,\[\]'\"]++){1,2}+\s*+|$))++")
_SHORT_UNITS = {"w": "weeks", "dy": "days", "dys": "days", "t": "days"}


class Link(NamedTuple):
    """`kind` is None if none is written. `lag` has its sign."""

    name: str
    kind: str | None = None
    lag: str = ""


def split_link(text: str, is_label: Callable[[str], bool]) -> Link:
    """A label wins over a link, so that a job may be called "4SS" or "A+1"."""
    if is_label(text):
        return Link(text)
    name, plus, lag = text.rpartition("+")
    has_lag = bool(plus and _LAG.fullmatch(lag))
    if has_lag and is_label(name):
        return Link(name, None, plus + lag)
    if (found := _link_pattern().fullmatch(text)) and (found[1].isdecimal() or is_label(found[1])):
        return Link(found[1], _link_kinds()[found[2].lower()], found[3] or "")
    # Its job may be done, and have left the table.
    return Link(name.strip(), None, plus + lag) if has_lag and name.strip() and is_one_amount(lag) else Link(text)


def is_one_amount(lag: str) -> bool:
    return bool(_ONE_AMOUNT.fullmatch(lag))


class LagReader:
    """Reads the lags in a column of predecessors, as real time on the clock of the durations."""

    def __init__(self, table: Table, column: Column, numbers: NumberReader, clock: Clock) -> None:
        self._table, self._column, self._numbers, self._clock = table, column, numbers, clock
        self._in_working_time: list[str] = []

    def read(self, index: int, text: str, link: Link) -> Fraction | None:
        """None if the link has no lag. It must be from finish to start."""
        try:
            if link.kind not in (None, _PLAIN_LINK):
                raise CellError(f"is a {link.kind} link; only finish-to-start can be planned")
            if not is_nonzero(link.lag):
                return Fraction(0) if link.lag else None
            amount, is_elapsed = _in_plain_units(link.lag[1:])
            if link.lag.startswith("-") or amount.startswith("-"):
                raise CellError("is a link with a lead, or negative lag, which cannot be planned")
            if "%" in amount:
                raise CellError("gives its lag as a percentage; write it as a time, such as +2h")
            lag = self._length(amount)
        except CellError as error:
            raise self._table.error(self._column, index, f"{show(text)} {error}") from None
        if link.kind is not None and not is_elapsed:
            self._in_working_time.append(text)
        return lag

    def about_working_time(self) -> list[str]:
        """A warning, for a machine with breaks."""
        if not self._in_working_time:
            return []
        return [
            f"Microsoft Project counts working time in {listing(map(show, dict.fromkeys(self._in_working_time)))}, but "
            "a lag is real time here and runs on through breaks; to confirm it, write elapsed time as in 4FS+2ed."
        ]

    def _length(self, amount: str) -> Fraction:
        value: Ratio | Span | None = self._numbers.ratio(amount) or parse_span(amount, self._numbers, Header())
        if value is None:
            raise CellError("has a lag that is no length of time; write it as in +2, +90min or +2d")
        if isinstance(value, Span) and self._clock.unit not in UNIT_SECONDS:
            raise CellError(
                f"has a lag with a unit, so the durations need one of {', '.join(UNIT_SECONDS)}; {GIVE_UNIT}"
            )
        lengths = self._clock.in_unit(self._table, replace(self._column, header=""), [value])
        (ratio,) = ratios_of(self._clock.rounded(lengths, keep_positive=True))
        assert ratio is not None
        if ratio[0] > MAX_MAGNITUDE * ratio[1]:
            raise CellError("has a lag that is too large (the limit is 18 digits)")
        return Fraction(*ratio)


def _in_plain_units(amount: str) -> tuple[str, bool]:
    """Turns Project's "2 ed" into "2 d", and tells whether it was marked as elapsed time."""
    amount, mark = fold(amount).strip().removesuffix("?"), any_of("elapsed")
    if not (found := re.fullmatch(r"([\d.,]+)\s*([a-z ]+)\.?", amount)):
        return amount, False
    for word, is_elapsed in ((found[2], False), (re.sub(rf"^{mark} ?| {mark}$", "", found[2]), True)):
        if word == "m" or word in _SHORT_UNITS or unit_named(word):
            return f"{found[1]} {_SHORT_UNITS.get(word, word)}", is_elapsed
    return amount, False


@cache
def _link_kinds() -> dict[str, str]:
    return {code: kind for kind, codes in section("links").items() for code in codes}


@cache
def _link_pattern() -> re.Pattern[str]:
    """A label, a kind and perhaps a lag."""
    return re.compile(rf"(?i)(.{{1,200}}?)[\s:(]*({'|'.join(_link_kinds())})\)?\s*([-+]{_AMOUNT})?")
