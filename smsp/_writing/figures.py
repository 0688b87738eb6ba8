"""Numbers for people."""

from __future__ import annotations

from datetime import datetime


def figure(value: float | datetime | None) -> str:
    """A time or a cost."""
    if isinstance(value, int):
        return str(value)
    if value is None:
        return "-"
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    return f"{value:.15g}"


def span(length: float, unit: str | None) -> str:
    """A length of time, rounded for reading."""
    text = figure(round(length, 2) if length >= 1 else float(f"{length:.2g}"))
    return text if unit is None else f"{text} {unit.removesuffix('s') if text == '1' else unit}"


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
