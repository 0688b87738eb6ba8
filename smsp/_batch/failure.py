"""Any exception as one line, or as a result. Loads no NumPy, whose own failure to load may need describing."""

from __future__ import annotations

import smsp
from smsp._errors import SmspError


def describe(error: BaseException) -> str:
    if isinstance(error, SmspError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return " ".join(f"unexpected {type(error).__name__}: {error}".split()).rstrip(":")


def failed(name: str, error: BaseException) -> smsp.Result:
    return smsp.Result(name, "error", message=describe(error))
