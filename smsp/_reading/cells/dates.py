"""Reads dates and times of day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from fractions import Fraction
from functools import cache, lru_cache

from smsp._reading.cells.headers import fold, parse_header
from smsp._reading.cells.table import CellError, Column
from smsp._reading.cells.words import section, words

# The years 2000 to 2049, as spreadsheets count days and as pandas counts milliseconds in JSON.
SERIAL_DAYS = range(36_526, 54_789)
_EPOCH_MILLISECONDS = range(946_684_800_000, 2_524_608_000_000)
_COMPACT_DAYS = range(2000_01_01, 2050_01_01)
END_OF_DAY = ("24:00", "24:00:00")
_LONGEST_DATE = 80
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)")
_TIME = re.compile(
    r"(?<![\d:.+])(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|h|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?)? ?(z|(?:utc|gmt)?[-+]\d\d:?\d\d|utc|gmt)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_YEAR_LAST = re.compile(r"(?<![\d/.:-])(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d/-])")
_IN_FIGURES = re.compile(r"(?<![\d.])(\d{4}([-/.])\d\d?\2\d\d?(?!\d)|\d\d?([-/.])\d\d?\3(\d{4}|\d\d)(?!\d))")
_WORD_BEFORE_FIGURE = re.compile(r"(?<![a-z])([a-z]{3,})\W*(?:del? )?(?=\d)")
# A year of two digits is from 1970 to 2069.
_FIRST_YEAR = 1970


def is_date(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date)
    if len(cell) > _LONGEST_DATE:
        return False
    if len(cell) <= 6 and (no_year := re.fullmatch(r"\d\d?-([a-z]{3})", cell.lower())):
        return no_year[1] in _months()
    return bool(_IN_FIGURES.search(cell)) or any(word in _months() for word in _WORD_BEFORE_FIGURE.findall(fold(cell)))


def has_time(cell: object) -> bool:
    """Whether a date is written with a time of day. A stored midnight cannot be told from none."""
    if isinstance(cell, str):
        return bool(re.search(r"[T ]\d\d:\d\d", cell) or _TIME.search(_tidy(cell), 6))
    return isinstance(cell, datetime) and cell.time() != time()


@cache
def _months() -> dict[str, int]:
    """Each month's names, and those beginnings of them that no other month has."""
    numbers: dict[str, set[int]] = {}
    for name, rank in section("ranked")["months"].items():
        for length in range(3, len(name) + 1):
            numbers.setdefault(name[:length], set()).add(rank + 1)
    return {name: months.pop() for name, months in numbers.items() if len(months) == 1}


def is_weekday(word: str) -> bool:
    return len(word) > 1 and any(name.startswith(word) for name in words("weekdays"))


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else _FIRST_YEAR + (int(digits) - _FIRST_YEAR) % 100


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
    """Reads the dates of one table. All its `columns` together settle whether 03/04 is in March or in April.

    If they do not, those of `jobs` do. With dots the day comes first, unless a header or other dotted dates deny it.
    """

    def __init__(self, columns: Sequence[Column], order: str | None, jobs: DateReader | None = None) -> None:
        self._columns, self._stated_order, self._jobs = columns, order, jobs
        self._orders: dict[bool, str | None] = {}
        self._days: dict[str, date] = {}

    def moment(self, cell: object) -> datetime:
        try:
            moment = self._from_text(cell) if isinstance(cell, str) else cell
        except (ValueError, OverflowError):
            raise CellError("is not a valid date; write it as in 2026-03-16 08:00") from None
        if not isinstance(moment, date):
            raise CellError("is not a date, but other times in the table are")
        return moment if isinstance(moment, datetime) else datetime.combine(moment, time())

    def _from_text(self, cell: str) -> datetime | None:
        if cell.endswith(END_OF_DAY) and (day_only := re.fullmatch(r"(.+)[T ]24:00(:00)?", cell)):
            midnight = self._from_text(day_only[1].strip())
            return midnight and midnight + timedelta(days=1)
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
            self._days[day] = self._day(re.sub(r"(?<=\d)t$", "", day))
        return datetime.combine(self._days[day], _time(clock) if clock else time())

    def _day(self, text: str) -> date:
        parts = [part for part in re.findall(r"[a-z]+|\d+", text) if part not in words("in_dates")]
        names = [part for part in parts if part.isalpha()]
        figures = text.strip(" ,.-abcdefghijklmnopqrstuvwxyz")
        if len(parts) - len(names) == 2:
            return _spelt_day(names, [part for part in parts if part not in names])
        if not all(map(is_weekday, names)):
            raise ValueError(text)
        if found := _YEAR_FIRST.fullmatch(figures):
            return date(*map(int, found.groups()))
        if not (found := _YEAR_LAST.fullmatch(figures)):
            raise ValueError(text)
        first, second, year = int(found[1]), int(found[3]), _full_year(found[4])
        order = self._order(has_dots=found[2] == ".")
        if order is None and first != second and max(first, second) <= 12:
            raise CellError("could have the day or the month first; give --date-order dmy or --date-order mdy")
        day, month = (second, first) if order == "mdy" else (first, second)
        if month > 12 >= day:
            cause = "--date-order says" if self._stated_order else "the header or another date has"
            raise CellError(f"does not have the {'month' if order == 'mdy' else 'day'} first, as {cause}")
        return date(year, month, day)

    def _order(self, has_dots: bool) -> str | None:
        if has_dots not in self._orders:
            order = self._stated_order or evident_order(self._columns, only_dotted=has_dots)
            otherwise = self._jobs._order(has_dots) if self._jobs and not order else "dmy" if has_dots else None
            self._orders[has_dots] = order or otherwise
        return self._orders[has_dots]


def is_dotted(text: str) -> bool:
    return (found := _YEAR_LAST.search(text)) is not None and found[2] == "."


def evident_order(columns: Sequence[Column], only_dotted: bool = False) -> str | None:
    """The order that a header such as "Due (dd/mm/yyyy)" or a day above 12 shows."""
    for column in columns:
        for remark in parse_header(column.header).remarks:
            if found := re.match(r"(dd|jj|tt|gg) mm|mm dd", remark):
                return "dmy" if found[1] else "mdy"
    for column in columns:
        for cell in column.cells:
            if isinstance(cell, str) and (found := _YEAR_LAST.search(cell)) and (found[2] == "." or not only_dotted):
                first, second = int(found[1]), int(found[3])
                if min(first, second) <= 12 < max(first, second):
                    return "dmy" if first > 12 else "mdy"
    return None


def _tidy(text: str) -> str:
    return " ".join(fold(text).split()).removesuffix(" uhr")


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


def _spelt_day(names: list[str], figures: list[str]) -> date:
    """The month is the last such name, since "mar" may also be a Tuesday."""
    months = [name for name in names if name in _months()]
    day, year = figures[::-1] if len(figures[0]) == 4 else figures
    if not months or len(year) not in (2, 4) or not all(name == months[-1] or is_weekday(name) for name in names):
        raise ValueError(names)
    return date(_full_year(year), _months()[months[-1]], int(day))
