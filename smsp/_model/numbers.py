"""Exact columns of numbers: whole numerators over one denominator."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from smsp._errors import InputError, JobError
from smsp._model.types import BigInts, Flags, Floats, Ints, Number

MAX_MAGNITUDE = 10**18
# Leaves room to add a few such values in 64 bits.
MAX_TOTAL = 2**61
# Any float has fewer decimals.
_MOST_DECIMALS = 400
_FLOAT_DIGITS = 15
_SECONDS_PER_DAY = 86_400
_SMALL_DENOMINATOR = 1_000
_TOO_FINE = "has too many decimals to be scaled exactly; round the column"


@dataclass(frozen=True, eq=False)
class Numbers:
    """Value i is `numerators[i] / denominator`. Where `present` is false there is none, and the numerator is 0.

    The numerators are Python integers where a column has too many decimals for 64 bits.
    """

    numerators: Ints
    denominator: int
    present: Flags

    @classmethod
    def whole(cls, numerators: Ints, denominator: int = 1) -> Numbers:
        return cls(numerators, denominator, np.ones(len(numerators), dtype=bool))

    @classmethod
    def fitted(cls, numerators: BigInts | Ints, denominator: int, present: Flags) -> Numbers:
        """In machine integers, if they hold the values."""
        return cls(in_machine_integers(numerators * present), denominator, present)

    @classmethod
    def absent(cls, count: int) -> Numbers:
        return cls(np.zeros(count, dtype=np.int64), 1, np.zeros(count, dtype=bool))

    @classmethod
    def of(cls, values: Sequence[Fraction | None]) -> Numbers:
        """For values that were worked out, to which the limits on input do not apply."""
        denominator = math.lcm(*{value.denominator for value in values if value is not None})
        numerators = np.array([0 if value is None else int(value * denominator) for value in values], dtype=object)
        return cls.fitted(numerators, denominator, np.array([value is not None for value in values], dtype=bool))

    def at(self, index: int) -> Fraction | None:
        return Fraction(int(self.numerators[index]), self.denominator) if self.present[index] else None

    def only(self, indices: Sequence[int]) -> Numbers:
        """In lowest terms."""
        numerators, present = self.numerators[list(indices)], self.present[list(indices)]
        factor = math.gcd(self.denominator, *numerators.tolist())
        return Numbers.fitted(numerators.astype(object) // factor, self.denominator // factor, present)

    def __len__(self) -> int:
        return len(self.numerators)

    def over(self, denominator: int) -> BigInts:
        """The numerators over a multiple of this column's denominator."""
        scaled: BigInts = self.numerators.astype(object)
        return scaled if denominator == self.denominator else scaled * (denominator // self.denominator)

    def addable(self, denominator: int) -> BigInts | Ints:
        """As `over`, but in machine integers, which are far quicker, where a sum of two cannot overflow."""
        factor = denominator // self.denominator
        fits = int(np.abs(self.numerators).max(initial=1)) * factor < MAX_TOTAL
        return in_machine_integers(self.numerators) * factor if fits else self.over(denominator)

    def to_array(self) -> Ints | Floats:
        """A read-only array: integers if every value is whole and present, otherwise floats with NaN for none."""
        values: Ints | Floats = self.numerators.view()
        if self.denominator > 1 or not self.present.all():
            numerators = self.numerators if self.denominator <= MAX_MAGNITUDE else self.over(self.denominator)
            values = np.where(self.present, numerators / self.denominator, np.nan).astype(float)
        values.flags.writeable = False
        return values

    def differs_from(self, other: Numbers) -> Flags:
        """Where both have a value."""
        common = math.lcm(self.denominator, other.denominator)
        return np.asarray(self.present & other.present & (self.addable(common) != other.addable(common)))

    def same_as(self, other: Numbers) -> bool:
        common = self.denominator * other.denominator
        return np.array_equal(self.present, other.present) and np.array_equal(self.over(common), other.over(common))


def in_machine_integers(values: Any) -> Ints:
    """If they hold the values. Otherwise the values as they are."""
    fits = values.dtype == object and np.abs(values).max(initial=0) < MAX_TOTAL
    return np.asarray(values.astype(np.int64) if fits else values)


def locate(edges: BigInts, values: BigInts, side: Literal["left", "right"]) -> Ints:
    """As `np.searchsorted`, which is slow on Python integers."""
    return np.searchsorted(in_machine_integers(edges), in_machine_integers(values), side)


def sorted_by(*keys: Any) -> Ints:
    """As `np.lexsort`, but several times as quick where the last key has no ties."""
    order = np.argsort(keys[-1])
    in_order = keys[-1][order]
    return (np.lexsort(keys) if (in_order[1:] == in_order[:-1]).any() else order).astype(np.int64)


def distinct(values: Any) -> Ints:
    """As a plain `np.unique`, which first imports `numpy.ma` and then hashes, far more slowly than this sorts."""
    return np.asarray(np.unique(values, return_counts=True)[0])


def plain(value: Fraction | int) -> Number:
    """An int where the value is whole, otherwise the nearest float.

    From 2^53 on, an int is nearer. A float could then lift a bound above a whole cost.
    """
    if value.denominator == 1:
        return int(value)
    return float(value) if abs(value.numerator) < 2**53 * value.denominator else round(value)


def plain_list(numerators: BigInts | Ints, denominator: int) -> list[Number]:
    values: list[Any] = numerators.tolist()
    if denominator == 1:
        return values
    if max(map(abs, values), default=0) >= 2**53 * denominator:
        return [plain(Fraction(value, denominator)) for value in values]
    return [value / denominator if value % denominator else value // denominator for value in values]


def exact_float(value: float) -> Fraction:
    """The number that a float stands for: 0.30000000000000004 is 3/10, and a float of no such kind is its digits."""
    simple = simple_value(value)
    return Fraction(Decimal(repr(value))) if simple is None else simple


def simple_value(value: float) -> Fraction | None:
    """The short decimal or simple fraction that a float is, but for rounding noise."""
    if value.is_integer():
        return Fraction(int(value))
    decimal = Decimal(f"{value:.{_FLOAT_DIGITS}g}")
    if len(decimal.as_tuple().digits) < _FLOAT_DIGITS - 1:
        return Fraction(decimal)
    simple = Fraction(value).limit_denominator(_SECONDS_PER_DAY)
    if float(simple) == value:
        return simple
    # Subtraction leaves more noise than the last digit. Some fraction is always that near, so it must be a likely one.
    is_likely = simple.denominator <= _SMALL_DENOMINATOR or _SECONDS_PER_DAY % simple.denominator == 0
    is_near = abs(simple - Fraction(value)) <= max(min(abs(value) * 1e-13, 1e-11), 2 * math.ulp(value))
    return simple if is_likely and is_near else None


def exact_column(values: object, field: str) -> Numbers:
    """Converts numbers of any Python or NumPy type without rounding. None and NaN mean that there is no value."""
    if isinstance(values, Numbers):
        return values
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{field} must be a sequence with one number a job, not {type(values).__name__}")
    if isinstance(values, np.ndarray):
        if values.ndim != 1:
            raise InputError(f"{field} must have one dimension, not {values.ndim}")
        keep_type = values.dtype.kind in "mM" or values.dtype in (np.float16, np.float32)
        values = list(values) if keep_type else values.tolist()
    exact = [value if type(value) is int else _exact(value, field, job) for job, value in enumerate(values)]
    denominator = _common_denominator(exact)
    if denominator > MAX_MAGNITUDE:
        # Among many floats some equal a fraction by chance, and together those would need a vast denominator.
        exact = [_as_printed(value) for value in exact] if any(map(_is_long_decimal, exact)) else exact
        if (denominator := _common_denominator(exact)) > 10**_MOST_DECIMALS:
            raise JobError(field, max(range(len(exact)), key=lambda job: (exact[job] or 0).denominator), _TOO_FINE)
    scaled = [0 if value is None else value.numerator * (denominator // value.denominator) for value in exact]
    largest = max(max(scaled), -min(scaled)) if scaled else 0
    if largest > MAX_MAGNITUDE * denominator:
        raise JobError(field, list(map(abs, scaled)).index(largest), "is too large (the limit is 18 digits)")
    present = np.array([value is not None for value in exact], dtype=bool)
    return Numbers(np.array(scaled, dtype=np.int64 if largest <= MAX_MAGNITUDE else object), denominator, present)


def _common_denominator(values: list[Fraction | int | None]) -> int:
    """Or just one that is too large."""
    denominator = 1
    for part in {value.denominator for value in values if value is not None}:
        if (denominator := math.lcm(denominator, part)) > 10**_MOST_DECIMALS:
            break
    return denominator


def _is_long_decimal(value: Fraction | int | None) -> bool:
    return value is not None and value.denominator > _SECONDS_PER_DAY**2 and math.gcd(value.denominator, 10) > 1


def _as_printed(value: Fraction | int | None) -> Fraction | int | None:
    if value is None or not _SMALL_DENOMINATOR < value.denominator <= _SECONDS_PER_DAY:
        return value
    return value if _SECONDS_PER_DAY % value.denominator == 0 else Fraction(Decimal(repr(float(value))))


def exact_number(value: object, field: str) -> Fraction:
    """One number that belongs to no job."""
    try:
        exact = _exact(value, field, 0)
    except JobError as error:
        raise InputError(f"{field} {error.complaint}") from None
    if exact is None:
        raise InputError(f"{field} is missing")
    return Fraction(exact)


def _exact(value: Any, field: str, job: int) -> Fraction | int | None:
    if value is None or isinstance(value, Fraction):
        return value
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        raise JobError(field, job, f"must be a number, not {value!r}")
    if isinstance(value, numbers.Integral):
        return int(value)
    if math.isnan(value):
        return None
    if math.isinf(value):
        raise JobError(field, job, "must be finite")
    if isinstance(value, Decimal):
        if value and value.adjusted() < -_MOST_DECIMALS:
            raise JobError(field, job, _TOO_FINE)
        return Fraction(value)
    # A narrow float prints as the decimal that was meant.
    return exact_float(float(str(value)) if isinstance(value, np.float16 | np.float32) else float(value))
