"""The options of `read`, and the limits on what it takes."""

from __future__ import annotations

import codecs
import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, time, timedelta, tzinfo
from fractions import Fraction
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple, TypedDict

from smsp._choices import DATE_ORDERS, DECIMALS, FIELDS, FORMATS, UNITS
from smsp._errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_CELLS = 40_000_000
TEXT_FIELDS = ("job", "predecessors", "family", "may_pause")
SYMBOLS = {
    "p": "processing_time",
    "r": "release_date",
    "w": "weight",
    "d": "due_date",
    "e": "earliness_weight",
    "q": "tail",
}


class ReadKeywords(TypedDict, total=False):
    """The keyword arguments of `read` and `read_all`. docs/input.md describes them."""

    sheet: str | int | None
    column: Mapping[str, str | int | None] | None
    unit: str | None
    format: str | None
    select: int | None
    decimal: str | None
    date_order: str | None
    encoding: str | None
    number_duplicates: bool
    layout: str | Sequence[str] | None
    where: Mapping[str, Any] | str | Sequence[str] | None
    weights: Mapping[Any, float] | str | None
    due_fraction: float | str | None
    due_time: time | str | None
    time_zone: str | None
    round: float | timedelta | str | None
    from_: float | date | str | None
    shifts: Any
    holidays: str | Sequence[str] | None
    day_length: float | timedelta | str | None
    downtime: Any
    no_pause: bool
    setup_time: float | timedelta | str | None
    setups: Any
    set_up_for: str | None
    setup_after_release: bool | None
    start: Any
    now: float | date | str | None
    freeze: float | timedelta | str | None
    settings: str | PathLike[str] | None


class Layout(NamedTuple):
    """The fields of a file with no header. An empty one is skipped. `by_field` puts them one after another."""

    fields: tuple[str, ...]
    by_field: bool

    @classmethod
    def parse(cls, text: str) -> Layout:
        names = [name.strip() for name in re.split(r"[,/]", text.lower())]
        named = tuple("" if name == "-" else SYMBOLS.get(name, name) for name in names)
        if unknown := [name for name in names if name not in ("-", *SYMBOLS, *FIELDS)]:
            raise InputError(f"--layout has no field {unknown[0]!r}; choose from -, {', '.join([*SYMBOLS, *FIELDS])}")
        if "processing_time" not in named or any(named.count(field) > 1 for field in FIELDS) or {",", "/"} <= {*text}:
            raise InputError(f"--layout needs p and no field twice, as in p,w,d or p/w/d, not {text!r}")
        return cls(named, "/" in text)


@dataclass(frozen=True)
class ReadOptions:
    """The options as given. The properties hold those that can be parsed without the table."""

    sheet: str | int | None = None
    column: Mapping[str, str | int | None] | None = None
    unit: str | None = None
    format: str | None = None
    select: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    number_duplicates: bool = False
    layout: Any = None
    where: Any = None
    weights: Any = None
    due_fraction: Any = None
    due_time: Any = None
    time_zone: Any = None
    round: Any = None
    from_: Any = None
    shifts: Any = None
    holidays: Any = None
    day_length: Any = None
    downtime: Any = None
    no_pause: bool = False
    setup_time: Any = None
    setups: Any = None
    set_up_for: Any = None
    setup_after_release: Any = None
    start: Any = None
    now: Any = None
    freeze: Any = None
    # All that the file of settings holds, and the doubts about what overrides it.
    settings: Mapping[str, Any] | None = None
    warnings: Sequence[str] = ()
    # The tables among the shifts.
    roster: Any = None
    # Only a saved file gives these.
    origin: Any = None
    repeats: Any = None

    @classmethod
    def parse(cls, keywords: Mapping[str, Any]) -> ReadOptions:
        """`settings` must have been read, as `settings.read_options` does."""
        known = list(ReadKeywords.__annotations__)
        if unknown := [name for name in keywords if name not in known]:
            raise InputError(f"unknown option {unknown[0]!r}; the options for reading are {', '.join(known)}")
        options = cls(**keywords)
        options._check_choices()
        options._check_columns()
        for name in ("parsed_layout", "conditions", "word_weights", "due_share", "due_offset", "zone"):
            getattr(options, name)
        return options

    def with_defaults(self, settings: Mapping[str, Any]) -> ReadOptions:
        """With the values that a saved file holds for the options that were not given."""
        missing = {name: value for name, value in settings.items() if getattr(self, name) is None}
        if self.setup_time is not None:
            missing.pop("setups", None)
        return replace(self, **missing) if missing else self

    @property
    def has_shifts(self) -> bool:
        return bool(self.shifts or self.roster)

    @property
    def chosen_headers(self) -> dict[str, str]:
        """The header given for each field. An empty one says that no column is that field."""
        replaced = {"due_date": self.due_fraction, "setup_time": self.setup_time}
        chosen = {field: "" for field, option in replaced.items() if option is not None}
        return chosen | {field: "" if header is None else str(header) for field, header in (self.column or {}).items()}

    @cached_property
    def parsed_layout(self) -> Layout | None:
        return None if self.layout is None else Layout.parse(",".join(texts_of(self.layout, "--layout")))

    @cached_property
    def conditions(self) -> dict[str, list[object]]:
        """The values that each header of --where may have. One that ends in "!" has those that it may not."""
        if isinstance(self.where, Mapping):
            many = (list, tuple, set, frozenset)
            return {str(key): list(value) if isinstance(value, many) else [value] for key, value in self.where.items()}
        conditions: dict[str, list[object]] = {}
        for text in texts_of(self.where, "--where"):
            header, value = _pair(text, "--where", "Machine=M1")
            conditions.setdefault(header, []).append(value)
        return conditions

    @cached_property
    def word_weights(self) -> dict[str, Fraction]:
        if isinstance(self.weights, Mapping):
            pairs = list(self.weights.items())
        else:
            parts = (part for text in texts_of(self.weights, "--weights") for part in text.split(","))
            pairs = [_pair(part, "--weights", "Low=1,High=8") for part in parts]
        weights = {str(word).strip().casefold(): _not_negative(value, "--weights") for word, value in pairs}
        if len(weights) < len(pairs):
            raise InputError("--weights gives a word twice")
        return weights

    @cached_property
    def due_share(self) -> Fraction | None:
        return None if self.due_fraction is None else _not_negative(self.due_fraction, "--due-fraction")

    @cached_property
    def due_offset(self) -> timedelta | None:
        if self.due_time is None:
            return None
        if not (clock := re.fullmatch(r"([01]?\d|2[0-3]|24(?=[:0]*$)):([0-5]\d)(?::([0-5]\d))?", str(self.due_time))):
            raise InputError(f"--due-time must be from 00:00 to 24:00, not {self.due_time!r}")
        return timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=int(clock[3] or 0))

    @cached_property
    def zone(self) -> tzinfo | None:
        if self.time_zone is None:
            return None
        from zoneinfo import ZoneInfo

        try:
            return ZoneInfo(str(self.time_zone))
        except (LookupError, ValueError, OSError):
            raise InputError(f"unknown --time-zone {self.time_zone!r}; write it as in Europe/Berlin") from None

    def refuse(self, subject: str, *names: str) -> None:
        """Fails if one of these options was given, since it would have no effect."""
        for name in names:
            if (value := getattr(self, name)) is not None and value is not False:
                raise InputError(f"--{name.rstrip('_').replace('_', '-')} does not apply to {subject}")

    def _check_choices(self) -> None:
        for name, choices in (("unit", UNITS), ("decimal", DECIMALS), ("date_order", DATE_ORDERS)):
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"unknown --{name.replace('_', '-')} {value!r}; choose from {', '.join(choices)}")
        if self.format not in (None, *FORMATS) and not re.fullmatch(r"orlib:[1-9][0-9]{0,8}", str(self.format)):
            raise InputError(f"unknown --format {self.format!r}; choose from {', '.join(FORMATS)} or orlib:JOBS")
        if self.select is not None and not (isinstance(self.select, numbers.Integral) and self.select >= 1):
            raise InputError(f"--select must be a whole number from 1 up, not {self.select!r}")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise InputError(f"unknown --encoding {self.encoding!r}; try utf-8, utf-16 or cp1252") from None

    def _check_columns(self) -> None:
        if self.column is not None and not isinstance(self.column, Mapping):
            raise InputError("column must map fields to headers, as in {'processing_time': 'Hours'}")
        if unknown := [field for field in self.chosen_headers if field not in FIELDS]:
            raise InputError(f"--column has no field {unknown[0]!r}; choose from {', '.join(FIELDS)}")
        for field, option in (("due_date", "due_fraction"), ("setup_time", "setup_time")):
            if self.chosen_headers.get(field):
                self.refuse(f"a table with --column {field}=HEADER", option)


def check_replanning(start: object, now: object, freeze: object) -> None:
    if now is not None and start is None:
        raise InputError("--now needs the plan that was followed, as in --start plan.xlsx; without one, give --from")
    if freeze is not None and now is None:
        raise InputError("--freeze needs --now, from which it counts")


def texts_of(value: Any, flag: str) -> list[str]:
    """The texts of an option that may be repeated."""
    texts = [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{flag} takes a text or a list of texts, not {value!r}")
    return texts


def _pair(text: str, flag: str, example: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{flag} is written as in {example}, not {text!r}")
    return name.strip(), value.strip()


def _not_negative(value: object, flag: str) -> Fraction:
    if not re.fullmatch(r"(\d{1,18}(\.\d{0,30})?|\.\d{1,30})(e-?\d\d?)?|\d{1,18}/[1-9]\d{0,17}", str(value)):
        raise InputError(f"{flag} needs a number, 0 or more, not {value!r}")
    return Fraction(str(value))


def check_cell_count(place: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{place}: {rows:,} rows by {columns:,} columns are more than the limit of {MAX_CELLS:,} cells; "
            "delete what lies outside the table"
        )
