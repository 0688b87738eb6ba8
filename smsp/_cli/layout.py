"""Tables for a terminal."""

from __future__ import annotations

import unicodedata
from collections.abc import Container, Sequence

from smsp._cli.console import safe

# A longer cell sticks out of its column, and does not widen every row.
_WIDEST_COLUMN = 60


def facts(pairs: Sequence[tuple[str, str]]) -> list[str]:
    return table(pairs, left=(0, 1))


def table(rows: Sequence[Sequence[str]], left: Container[int]) -> list[str]:
    """Aligns the columns whose index is in `left` to the left, and the others to the right."""
    columns = [_padded(cells, index in left) for index, cells in enumerate(zip(*rows, strict=True))]
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _padded(cells: Sequence[str], to_left: bool) -> list[str]:
    pad = str.ljust if to_left else str.rjust
    if (whole := "".join(cells)).isascii() and whole.isprintable():
        widest = min(max(map(len, cells)), _WIDEST_COLUMN)
        return [pad(cell, widest) for cell in cells]
    cells = [safe(cell) for cell in cells]
    widths = [_width(cell) for cell in cells]
    widest = min(max(widths), _WIDEST_COLUMN)
    return [pad(cell, widest + len(cell) - width) for cell, width in zip(cells, widths, strict=True)]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text if not unicodedata.combining(char))
