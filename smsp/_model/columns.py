"""Validates the arguments of an instance that have one entry a job."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Set
from typing import Any, TypeAlias

import numpy as np

from smsp._errors import InputError, JobError
from smsp._model.dating import reusable
from smsp._model.numbers import Numbers, exact_column
from smsp._model.types import Flags

Column: TypeAlias = Iterable[Any] | Numbers


def require_length(length: int, field: str, count: int) -> None:
    if length != count:
        raise InputError(f"{field} has {length} values for {count} jobs")


def sized(values: Column, field: str, count: int) -> Numbers:
    column = exact_column(values, field)
    require_length(len(column), field, count)
    return column


def if_given(values: Column | None, field: str, count: int) -> Numbers | None:
    return None if values is None else sized(values, field, count)


def amounts(values: Column | None, field: str, count: int) -> Numbers | None:
    """A column that may be left out or have gaps, and has no negative value."""
    return None if values is None else not_negative(sized(values, field, count), field)


def one_or_each(values: Any, count: int) -> Any:
    """A single value stands for every job."""
    if values is None or isinstance(values, Iterable | Numbers):
        return reusable(values)
    return [values] * count


def required(values: Column, field: str, count: int) -> Numbers:
    column = sized(values, field, count)
    if not column.present.all():
        raise JobError(field, int(column.present.argmin()), "is missing")
    return column


def not_negative(column: Numbers, field: str) -> Numbers:
    negative = column.numerators < 0
    if negative.any():
        job = int(negative.argmax())
        raise JobError(field, job, f"must not be negative, but is {column.to_array()[job]:g}")
    return column


def entries(values: object, field: str, count: int) -> list[Any]:
    """A column of anything but numbers, in which NaN and empty text become None."""
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{field} must be a sequence with one entry a job, not {type(values).__name__}")
    cells = [None if _is_blank(cell) else cell for cell in values]
    require_length(len(cells), field, count)
    return cells


def yes_or_no(values: object, field: str, count: int) -> Flags:
    """One answer for all jobs, or one for each. None means yes."""
    if isinstance(values, bool | np.bool_):
        return np.full(count, values)
    cells = entries(values, field, count)
    for job, cell in enumerate(cells):
        if cell is not None and not (isinstance(cell, int | float | np.bool_ | np.number) and cell in (0, 1)):
            raise JobError(field, job, f"must be True or False, not {cell!r}")
    return np.array([cell is None or bool(cell) for cell in cells])


def job_names(names: Iterable[object] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"J{number}" for number in range(1, count + 1))
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"names must be a sequence with one name a job, not {type(names).__name__}")
    texts = tuple(map(str, names))
    require_length(len(texts), "names", count)
    if len(set(texts)) < count:
        seen: set[str] = set()
        for job, text in enumerate(texts):
            if text in seen:
                raise JobError("name", job, f"{text!r} is used twice")
            seen.add(text)
    return texts


def _is_blank(cell: object) -> bool:
    return not cell if isinstance(cell, str) else isinstance(cell, float) and math.isnan(cell)
