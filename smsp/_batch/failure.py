"""Puts any exception into one line."""

from __future__ import annotations

from smsp._errors import SmspError


def describe(error: BaseException) -> str:
    if isinstance(error, SmspError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return " ".join(f"unexpected {type(error).__name__}: {error}".split()).rstrip(":")
