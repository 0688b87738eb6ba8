"""Options that take one value and were given several."""

from __future__ import annotations

import argparse
import os
from contextlib import suppress
from typing import Any


class KeepLast(argparse.Action):
    """Stores the last value, and records them all in `arguments.values_given`."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None) -> None:
        vars(namespace).setdefault("values_given", {}).setdefault(self.option_strings[-1], []).append(values)
        setattr(namespace, self.dest, values)


def repeat_warnings(arguments: argparse.Namespace) -> tuple[str, ...]:
    warnings = []
    for flag, (*earlier, last) in getattr(arguments, "values_given", {}).items():
        if lost := dict.fromkeys(_shown(value) for value in earlier if not _is_same(value, last)):
            warnings.append(f"{flag} is given more than once; only {_shown(last)} counts, and not {' or '.join(lost)}.")
    return tuple(warnings)


def _is_same(first: Any, second: Any) -> bool:
    """Also true of 1 and 1.0, and of two paths to one file."""
    if not isinstance(first, str | os.PathLike):
        return bool(first == second)
    with suppress(ValueError):
        return float(str(first)) == float(str(second))
    return os.path.abspath(str(first)) == os.path.abspath(str(second))


def _shown(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value) if isinstance(value, int) else repr(str(value))
