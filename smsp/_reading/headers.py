"""What a header says: a field, and perhaps a unit."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from smsp._reading import words

_LONGEST_HEADER = 120
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_SMALL_WORDS = frozenset(("of", "the", "in", "de", "da", "do", "em", "por", "a"))
UNITS_BY_WORD = {word: unit for unit, names in words.UNIT_WORDS.items() for word in names}
# The unit of the figure before the first colon.
_CLOCK_FORMATS = {"h mm": "hours", "hh mm": "hours", "h mm ss": "hours", "hh mm ss": "hours", "mm ss": "minutes"}


class Header(NamedTuple):
    """`keys` are the ways to read the name, best first. `remarks` is what stood in brackets."""

    keys: tuple[str, ...]
    unit: str | None
    remarks: tuple[str, ...]

    @property
    def clock_unit(self) -> str | None:
        return next((_CLOCK_FORMATS[remark] for remark in self.remarks if remark in _CLOCK_FORMATS), None)


class Match(NamedTuple):
    """A lower rank is a surer match. A column that the user chose has rank -1."""

    field: str
    rank: int


def fold(text: str) -> str:
    """Lower case, without accents or invisible characters."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))


def _split(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W_]+", text) if word not in _SMALL_WORDS]


def _key(parts: Sequence[str]) -> str:
    key = "".join(parts)
    return key.removesuffix("s") if len(key) > 2 else key


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    if len(text) > _LONGEST_HEADER:
        return Header((), None, ())
    folded = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    remarks = tuple(" ".join(_split(remark)) for remark in _BRACKETS.findall(folded))
    unit = next((UNITS_BY_WORD[remark] for remark in remarks if remark in UNITS_BY_WORD), None)
    name = _split(re.sub(r"\b([prwd])_j\b", r"\1j", _BRACKETS.sub(" ", folded)))
    keys = [_key(name)]
    if unit is None and name and name[-1] in UNITS_BY_WORD and keys[0] not in _job_phrases():
        # "Duration in hours" is a duration, and so is a bare "Hours".
        unit = UNITS_BY_WORD[name[-1]]
        if len(name) > 1 or name[0] in (
            "hours",
            "horas",
            "hrs",
            "minutes",
            "minutos",
            "mins",
            "days",
            "dias",
            "seconds",
        ):
            keys.append(_key(name[:-1] or ["time"]))
    elif len(name) > 1 and re.fullmatch(r"[prwd]j?", name[-1]):
        keys.append(_key(name[:-1]))
    keys += [_key(remark.split()) for remark in remarks if re.fullmatch(r"[prwd] ?j", remark)]
    return Header(tuple(keys), unit, remarks)


def _index(fields: Mapping[str, Sequence[Sequence[str]]]) -> dict[str, Match]:
    return {
        _key(_split(phrase)): Match(name, rank)
        for name, ranks in fields.items()
        for rank, phrases in reversed(list(enumerate(ranks)))
        for phrase in phrases
    }


@cache
def _job_phrases() -> dict[str, Match]:
    return _index(words.JOB_WORDS)


@cache
def _schedule_phrases() -> dict[str, Match]:
    return _index(words.SCHEDULE_WORDS)


@cache
def _doubtful_phrases() -> dict[str, Match]:
    return _index({name: [phrases] for name, phrases in words.DOUBTFUL_WORDS.items()})


@dataclass(frozen=True)
class Vocabulary:
    """The headers of one kind of table. A header row has at least one of the `required` fields."""

    phrases: Mapping[str, Match]
    required: tuple[str, ...]
    chosen: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of_jobs(cls, chosen: Mapping[str, str]) -> Vocabulary:
        return cls(_job_phrases(), ("processing_time",), chosen)

    @classmethod
    def of_schedules(cls) -> Vocabulary:
        return cls(_schedule_phrases(), ("job", "start", "end", "position"))

    def match(self, text: str) -> Match | None:
        for name, wanted in self.chosen.items():
            if wanted and is_same_header(text, wanted):
                return Match(name, -1)
        header = parse_header(text)
        found = _look_up(header, self.phrases)
        return None if found is None or found.field in self.chosen or _is_measure(header) else found


def is_same_header(text: str, wanted: str) -> bool:
    """Whether a user who types `wanted` may mean this header. They may leave out its brackets."""
    if text.strip() == wanted.strip():
        return True
    ours, theirs = parse_header(text), parse_header(wanted)
    return any(ours.keys[:1]) and ours.keys[:1] == theirs.keys[:1] and theirs.remarks in ((), ours.remarks)


def doubtful_field(text: str) -> str | None:
    """The field that a header such as "priority" or "Weight (kg)" may or may not be."""
    header = parse_header(text)
    found = _look_up(header, _doubtful_phrases()) or _look_up(header, _job_phrases())
    return found.field if found else None


def misspelt_field(text: str) -> str | None:
    phrases = _job_phrases()
    for key in parse_header(text).keys:
        if len(key) > 3 and (close := difflib.get_close_matches(key, phrases, n=1, cutoff=0.82)):
            return phrases[close[0]].field
    return None


def _look_up(header: Header, phrases: Mapping[str, Match]) -> Match | None:
    return next((phrases[key] for key in header.keys if key in phrases), None)


def _is_measure(header: Header) -> bool:
    """Whether the header gives a mass or a distance, which is neither a job's weight nor its length."""
    if header.keys[0] in ("weight", "peso"):
        return any(remark in words.MASS_UNITS for remark in header.remarks)
    return header.keys[0] == "length" and bool(header.remarks) and header.unit is None
