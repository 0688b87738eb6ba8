"""Reads dates and times of day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING

from smsp._reading.headers import fold, parse_header
from smsp._reading.table import CellError, Column

if TYPE_CHECKING:
    from dateutil.parser import parserinfo

# The years 2000 to 2049, as spreadsheets count days and as pandas counts milliseconds in JSON.
SERIAL_DAYS = range(36_526, 54_789)
_EPOCH_MILLISECONDS = range(946_684_800_000, 2_524_608_000_000)
_COMPACT_DAYS = range(2000_01_01, 2050_01_01)
_LONGEST_DATE = 80
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)")
_TIME = re.compile(
    r"(?<![\d:.+])(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|h|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?)? ?(z|(?:utc|gmt)?[-+]\d\d:?\d\d|utc|gmt)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_YEAR_LAST = re.compile(r"(?<![\d/.:-])(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d/-])")
_MONTHS = "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z-]*\.?,? ")
_DATE_LIKE = re.compile(
    r"(?<![\d.])(\d{4}([-/.])\d\d?\2\d\d?(?!\d)|\d\d?([-/.])\d\d?\3(\d{4}|\d\d)(?!\d))|"
    r"\b(jan|fe[bv]|mar|a[pb]r|ma[yi]|ju[nl]|aug|ago|se[pt]|o[cu]t|nov|de[cz])[a-zç]*\W+(de )?\d",
    re.IGNORECASE,
)


def is_date(cell: object) -> bool:
    if isinstance(cell, str):
        return len(cell) <= _LONGEST_DATE and bool(_DATE_LIKE.search(cell))
    return isinstance(cell, date)


def numbered_date(number: Fraction) -> datetime:
    """The date that a number such as 46097.5 or 20260316 stands for."""
    whole = int(number)
    if whole in SERIAL_DAYS:
        return datetime(1899, 12, 30) + timedelta(seconds=round(number * 86_400))
    if whole in _EPOCH_MILLISECONDS:
        return datetime(1970, 1, 1) + timedelta(milliseconds=whole)
    if whole == number and whole in _COMPACT_DAYS:
        with suppress(ValueError):
            return datetime.fromisoformat(str(whole))
    raise CellError("is not a date")


def time_of_day(cell: object) -> time | None:
    """The time in a cell that holds one and no date."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, time) else None
    return _time_in_text(cell) if len(cell) <= _LONGEST_DATE else None


@lru_cache(maxsize=4096)
def _time_in_text(cell: str) -> time | None:
    found = _TIME.fullmatch(_tidy(cell))
    try:
        # A bare "2h" is a length of time.
        return _time(found) if found and (found[2] or found[5]) else None
    except ValueError:
        return None


class DateReader:
    """Reads the dates of one table. All its `columns` together settle whether 03/04 is in March or in April."""

    def __init__(self, columns: Sequence[Column], order: str | None) -> None:
        self._columns, self._stated_order = columns, order
        self._days: dict[str, date] = {}

    def moment(self, cell: object) -> datetime:
        try:
            moment = self._from_text(cell) if isinstance(cell, str) else cell
        except (ValueError, OverflowError):
            raise CellError("is not a valid date; write it as in 2026-03-16 08:00") from None
        if not isinstance(moment, date):
            raise CellError("is not a date, but other times in the table are")
        if not isinstance(moment, datetime):
            return datetime.combine(moment, time())
        # With a fixed offset, a difference of two dates is the time that really passes.
        offset = moment.utcoffset()
        return moment if offset is None else moment.replace(tzinfo=timezone(offset))

    def _from_text(self, cell: str) -> datetime | None:
        if _ISO.match(cell):
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                pass
        day, _, rest = cell.partition(" ")
        if day in self._days and (known := time_of_day(rest)) is not None:
            return datetime.combine(self._days[day], known)
        text = _tidy(cell)
        clock = _TIME.search(text, 6)
        day = text[: clock.start()] if clock else text
        if day not in self._days:
            if not is_date(cell):
                return None
            self._days[day] = self._day(_WEEKDAY.sub("", re.sub(r"((?<=\d)t|[ ,-]+(at |as )?)$", "", day)))
        return datetime.combine(self._days[day], _time(clock) if clock else time())

    def _day(self, text: str) -> date:
        if found := _YEAR_FIRST.fullmatch(text):
            return date(*map(int, found.groups()))
        if not (found := _YEAR_LAST.fullmatch(text)):
            return _spelt_day(text)
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        if len(found[4]) == 2:
            year += 2000 if year < 70 else 1900
        if self._order is None and first != second and max(first, second) <= 12:
            raise CellError("could have the day or the month first; give --date-order dmy or --date-order mdy")
        day, month = (second, first) if self._order == "mdy" else (first, second)
        if month > 12 >= day:
            cause = "--date-order says" if self._stated_order else "the header or another date has"
            raise CellError(f"does not have the {'month' if self._order == 'mdy' else 'day'} first, as {cause}")
        return date(year, month, day)

    @cached_property
    def _order(self) -> str | None:
        return self._stated_order or evident_order(self._columns)


def evident_order(columns: Sequence[Column]) -> str | None:
    """The order that a header such as "Due (dd/mm/yyyy)" or a day above 12 shows."""
    for column in columns:
        for remark in parse_header(column.header).remarks:
            if remark.startswith(("dd mm", "mm dd")):
                return "dmy" if remark.startswith("dd") else "mdy"
    for column in columns:
        for cell in column.cells:
            if isinstance(cell, str) and (found := _YEAR_LAST.search(cell)):
                first, second = int(found[1]), int(found[3])
                if min(first, second) <= 12 < max(first, second):
                    return "dmy" if first > 12 else "mdy"
    return None


def _tidy(text: str) -> str:
    return " ".join((text.lower() if text.isascii() else fold(text)).split())


def _time(clock: re.Match[str]) -> time:
    hour, minute, second, fraction, half, zone = clock.groups("")
    if half and int(hour) > 12:
        raise ValueError(hour)
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    offset = None
    if zone:
        digits = re.sub(r"\D", "", zone) or "0000"
        offset = timezone(timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if "-" in zone else 1))
    return time(hours, int(minute or 0), int(second or 0), int(fraction.ljust(6, "0")[:6]), offset)


def _spelt_day(text: str) -> date:
    from dateutil.parser import parse

    if re.search(r"\d[:h]", text):
        raise ValueError(text)
    # A part that the text lacks comes from the default, so two defaults show it.
    first, second = (
        parse(text, _month_names(), default=default, dayfirst=not text[:4].isdecimal(), ignoretz=True)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
    )
    if first != second or first.time() != time():
        raise ValueError(text)
    return first.date()


@cache
def _month_names() -> parserinfo:
    from dateutil.parser import parserinfo

    months = [(*english, name, name[:3]) for english, name in zip(parserinfo.MONTHS, _MONTHS.split(), strict=True)]
    bilingual = type("Bilingual", (parserinfo,), {"MONTHS": months, "JUMP": [*parserinfo.JUMP, "de"]})
    names: parserinfo = bilingual()
    return names
