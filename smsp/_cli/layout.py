"""Numbers and tables for people."""

from __future__ import annotations

import unicodedata
from collections.abc import Container, Sequence
from datetime import datetime

from smsp._cli.console import safe

# A longer cell sticks out of its column, and does not widen every row.
_WIDEST_COLUMN = 60


def figure(value: float | datetime | None) -> str:
    """A time or a cost."""
    if value is None:
        return "-"
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def percent(share: float | None) -> str:
    """Rounds to neither 0% nor 100%, since both are claims."""
    if share is None:
        return "-"
    if share in (0, 1):
        return f"{share:.0%}"
    if share < 0.0001:
        return f"{share:.6%}" if share >= 1e-8 else "<0.000001%"
    return ">99.99%" if 0.9999 < share < 1 else f"{share:.3%}" if share < 0.01 else f"{share:.2%}"


def seconds(duration: float) -> str:
    return f"{duration:.3f} s" if duration < 10 else f"{duration:.1f} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def facts(pairs: Sequence[tuple[str, str]]) -> list[str]:
    return table(pairs, left=(0, 1))


def table(rows: Sequence[Sequence[str]], left: Container[int]) -> list[str]:
    """Aligns the columns whose index is in `left` to the left, and the others to the right."""
    columns = []
    for index, raw in enumerate(zip(*rows, strict=True)):
        cells = [safe(cell) for cell in raw]
        widths = [_width(cell) for cell in cells]
        widest = min(max(widths), _WIDEST_COLUMN)
        pad = str.ljust if index in left else str.rjust
        columns.append([pad(cell, widest + len(cell) - width) for cell, width in zip(cells, widths, strict=True)])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text if not unicodedata.combining(char))
