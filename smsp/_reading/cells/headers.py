"""What a header says: a field, and perhaps a unit."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from smsp._reading.cells.words import any_of, section, words

# Ranks of a match. The last two are those of the durations in `languages/`.
CHOSEN, SURE, PER_PIECE, VAGUE = -1, 0, 2, 3

_LONGEST_HEADER = 120
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_ELISION = re.compile(r"\b(d|l|dell)['\u2019]")
_SYMBOL = re.compile(r"[prwdq] ?j?")
# The unit of the figure before the first colon.
_CLOCK_FORMATS = {"h mm": "hours", "hh mm": "hours", "h mm ss": "hours", "hh mm ss": "hours", "mm ss": "minutes"}


class Header(NamedTuple):
    """`keys` are the ways to read the name, best first. `remarks` is what stood in brackets."""

    words: tuple[str, ...] = ()
    keys: tuple[str, ...] = ("",)
    unit: str | None = None
    remarks: tuple[str, ...] = ()
    per_piece: bool = False
    is_percent: bool = False

    @property
    def clock_unit(self) -> str | None:
        return next((_CLOCK_FORMATS[remark] for remark in self.remarks if remark in _CLOCK_FORMATS), None)


class Match(NamedTuple):
    """A lower rank is a surer match."""

    field: str
    rank: int


def fold(text: str) -> str:
    """Lower case, without accents or invisible characters."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))


def unit_named(word: str) -> str | None:
    return _units().get(word)


@cache
def _units() -> dict[str, str]:
    return {word: unit for unit, names in section("units").items() for word in names}


def _telling(parts: list[str]) -> list[str]:
    """Leaves out small words, unless there are no others, as in the header "De"."""
    small = words("small")
    return [word for word in parts if word not in small] or parts


def _split(text: str) -> list[str]:
    return _telling(re.findall(r"[^\W_]+", text))


@cache
def _per_piece() -> re.Pattern[str]:
    return re.compile(rf"(/|\b{any_of('per')} ) *{any_of('piece')}\b")


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    if len(text) > _LONGEST_HEADER:
        return Header()
    folded = _ELISION.sub("", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)))
    folded, per_piece = _per_piece().subn(" ", folded.replace("_per_", " per "))
    remarks = tuple(" ".join(_split(remark)) for remark in _BRACKETS.findall(folded))
    name = _split(re.sub(r"\b([prwdq])_j\b", r"\1j", _BRACKETS.sub(" ", folded)))
    keys = ["".join(name)]
    # In "p(j)" the j is an index, and not the French for days.
    unit = next(filter(None, (unit_named(remark) for remark in remarks if remark != "j" or len(keys[0]) > 1)), None)
    if unit is None and _names_a_length(keys[0]):
        unit = next(filter(None, (unit_named(word) for word in name if len(word) > 2)), None)
    elif unit is None and len(name) > 1 and not _ends_in_symbol(name) and (unit := unit_named(name[-1])):
        keys += ["".join(name[:-1]) + "time", "".join(name[:-1])]
    elif len(name) > 1 and _SYMBOL.fullmatch(name[-1]):
        keys.append("".join(name[:-1]))
    elif per_piece and unit is None and (unit := unit_named(keys[0])):
        keys.append("time")
    keys += [remark.replace(" ", "") for remark in remarks if len(remark) > 1 and _SYMBOL.fullmatch(remark)]
    return Header(tuple(name), tuple(keys), unit, remarks, bool(per_piece), "%" in text)


def rate_unit(text: str) -> str | None:
    """The unit of time in "Cases per hour" or "Speed (m/min)"."""
    found = re.findall(rf"(?:/|\b{any_of('per')} ) *([^\W\d]+)", fold(text).replace("_", " "))
    return unit_named(found[-1]) if found else None


def _ends_in_symbol(name: list[str]) -> bool:
    """True of "Due date d" and "Job j", where the letter is no unit, but not of "duration_d"."""
    return name[-1] == "j" or (name[-1] == "d" and len(name) > 2)


def _names_a_length(key: str) -> bool:
    match = _phrases("jobs").get(key)
    return match is not None and match.field == "processing_time"


@cache
def _phrases(*sections: str, borrowed: tuple[str, ...] = ()) -> dict[str, Match]:
    """The phrases of some sections, by key. `borrowed` fields come from the section on jobs, and yield to the rest."""
    fields = [(name, section("jobs")[name]) for name in borrowed]
    fields += [entry for name in sections for entry in section(name).items()]
    return {
        "".join(_telling(phrase.split())): Match(name, rank)
        for name, phrases in fields
        for phrase, rank in sorted(phrases.items(), key=lambda entry: -entry[1])
    }


@dataclass(frozen=True)
class Vocabulary:
    """The headers of one kind of table. A header row has at least one of the `required` fields."""

    phrases: Mapping[str, Match]
    required: tuple[str, ...]
    chosen: Mapping[str, str] = field(default_factory=dict)
    # Whether a cell is a job's name, where the jobs are known.
    is_name: Callable[[object], bool] = lambda _: False

    @classmethod
    def of_jobs(cls, chosen: Mapping[str, str]) -> Vocabulary:
        return cls(_phrases("jobs"), ("processing_time",), chosen)

    @classmethod
    def of_schedules(cls, is_name: Callable[[object], bool]) -> Vocabulary:
        return cls(_phrases("schedules", borrowed=("job",)), ("job", "start", "end", "position"), is_name=is_name)

    @classmethod
    def of_downtime(cls) -> Vocabulary:
        return cls(_phrases("schedules", "downtime"), ("date", "start", "closed_from"))

    @classmethod
    def of_setups(cls) -> Vocabulary:
        return cls(_phrases("setups", borrowed=("processing_time", "setup_time")), ("to",))

    def match(self, text: str) -> Match | None:
        for name, wanted in self.chosen.items():
            if wanted and any(
                is_same_header(text, part) for part in {wanted, *wanted.split("*"), *re.split("[*/]", wanted)}
            ):
                return Match(name, CHOSEN)
        header = parse_header(text)
        found = _look_up(header.keys, self.phrases)
        return None if found is None or found.field in self.chosen or _is_measure(header, found) else found


def is_same_header(text: str, wanted: str) -> bool:
    """Whether a user who types `wanted` may mean this header. They may leave out its brackets."""
    if text.strip() == wanted.strip():
        return True
    ours, theirs = parse_header(text), parse_header(wanted)
    same_name = ours.keys[0].removesuffix("s") == theirs.keys[0].removesuffix("s")
    return bool(ours.keys[0]) and same_name and theirs.remarks in ((), ours.remarks)


def hints(text: str) -> list[str]:
    """What a header that is not sure to be a field may be: a field, "quantity", "machine" and so on."""
    header = parse_header(text)
    found = _hinted(header, "hints")
    found += [name for name, pattern in _short_forms().items() if any(map(pattern.fullmatch, header.keys))]
    bare = [word for word in header.words if word not in words("label")]
    return found + ["machine"] * (" ".join(bare) in words("machine"))


def side_hints(text: str) -> list[str]:
    """As `hints`, with what matters only in a side file, such as "site" and "working"."""
    return hints(text) + _hinted(parse_header(text), "side_hints")


def _hinted(header: Header, name: str) -> list[str]:
    return [entry for entry, starts in _hint_starts(name).items() if any(w.startswith(starts) for w in header.words)]


def has_word(header: Header, entry: str) -> bool:
    return not words(entry).isdisjoint((*header.words, *header.remarks))


@cache
def _short_forms() -> dict[str, re.Pattern[str]]:
    forms = {name: f"(job)?{any_of(name)}({any_of('moment')}s?)*" for name in ("due_date", "release_date")}
    return {name: re.compile(form.replace(" ", "")) for name, form in forms.items()}


@cache
def _hint_starts(name: str) -> dict[str, tuple[str, ...]]:
    return {entry: tuple(starts) for entry, starts in section(name).items()}


def likeliest_field(text: str) -> str | None:
    """The field that a header names or misspells."""
    phrases, keys = _phrases("jobs"), parse_header(text).keys
    if (found := _look_up(keys, phrases)) is None:
        alike = [phrase for phrase in phrases if phrase[:1] == keys[0][:1]] if len(keys[0]) > 4 else []
        close = [match for key in keys for match in difflib.get_close_matches(key, alike, n=1, cutoff=0.85)]
        found = phrases[close[0]] if close else None
    # To an oven, a curing time is the duration.
    return None if found is None or (found.field == "lag" and found.rank > SURE) else found.field


def is_mass(header: Header) -> bool:
    return any(word in words("mass") for word in (*header.remarks, *header.words[1:]))


def _look_up(keys: Iterable[str], phrases: Mapping[str, Match]) -> Match | None:
    forms = (form for key in keys for form in (key, key.removesuffix("s") if len(key) > 2 else key))
    return next((phrases[form] for form in forms if form in phrases), None)


def _is_measure(header: Header, match: Match) -> bool:
    """Whether the header gives a mass or a distance, which is neither a job's weight nor its length, or a share."""
    if match.field == "weight":
        return is_mass(header)
    if header.is_percent and match.field != "earliness_weight":
        return True
    return header.keys[0] in words("length") and bool(header.remarks) and header.unit is None
