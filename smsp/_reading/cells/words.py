"""The words of all the languages in `languages/`, merged. english.toml explains their notation."""

from __future__ import annotations

import tomllib
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any


@cache
def _languages() -> list[dict[str, Any]]:
    paths = sorted(Path(__file__).with_name("languages").glob("*.toml"))
    return [tomllib.loads(path.read_text("utf-8")) for path in paths]


def _expand(patterns: str) -> list[str]:
    """Expands "due date|day|, d" to "due date", "due day", "due" and "d"."""
    return [
        " ".join(filter(None, words))
        for pattern in patterns.split(",")
        for words in product(*(word.split("|") for word in pattern.split()))
    ]


@cache
def section(name: str) -> dict[str, dict[str, int]]:
    """For each entry of a section, the rank of each of its phrases."""
    entries: dict[str, dict[str, int]] = {}
    for language in _languages():
        for entry, ranks in language.get(name, {}).items():
            phrases = entries.setdefault(entry, {})
            for rank, patterns in enumerate([ranks] if isinstance(ranks, str) else ranks):
                for phrase in _expand(patterns):
                    phrases.setdefault(phrase, rank)
    return entries


@cache
def words(entry: str) -> frozenset[str]:
    return frozenset(section("words")[entry])


def any_of(entry: str) -> str:
    """A regular expression for the words of an entry."""
    return f"(?:{'|'.join(sorted(words(entry), key=lambda word: (-len(word), word)))})"
