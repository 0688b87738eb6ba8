"""Reads numbers exactly, however they are written."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from smsp._model.numbers import MAX_MAGNITUDE, Numbers, exact_column, exact_float, simple_value
from smsp._model.types import Flags, Floats, Ints
from smsp._reading.cells.table import CellError, Column, Table

# A numerator and a denominator. Far quicker to make than a Fraction.
Ratio: TypeAlias = tuple[int, int]
Values: TypeAlias = Numbers | Sequence[Ratio | None]

_GIVE_DECIMAL = "give --decimal point or --decimal comma"
_OTHER_MARK = {".": ",", ",": "."}
_MARKS = {"point": ".", "comma": ","}
# Fewer digits than this cannot be a float's rounding noise.
_NOISY_DIGITS = 14
_LONGEST_NUMBER = 80
_SIMPLE = re.compile(r"(-?\d+)(?:([.,])(\d+))?")
# A whole column, one cell a line, of numbers short enough that floats tell them apart.
_SHORT_DECIMALS = 4
_SHORT_LINES = re.compile(rf"(?:(?:-?[0-9]{{1,9}}[.,][0-9]{{1,{_SHORT_DECIMALS}}}|-?[0-9]{{1,15}})?\n)*+")
_LIKE_THOUSANDS = re.compile(r"[.,][0-9]{3}\n")
_CURRENCY = re.compile(r"^(R\$|US\$|[$€£])\s*|\s*[$€£]$")
_SPELLINGS = {
    mark: re.compile(
        rf"(?=[-+]?[{mark}]?\d)(?P<sign>[-+]?)"
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[{other} '])(?:\d{{2,3}}(?P=group))*\d{{3}}(?!.*[eE]))"
        rf"(?:[{mark}](?P<fraction>\d*))?(?:[eE](?P<exponent>[-+]?\d{{1,3}}))?"
    )
    for mark, other in _OTHER_MARK.items()
}
# Numbers that make sense with only this decimal mark, one a line.
_TELLING = {
    mark: re.compile(
        rf"^ *-?(\d*[{mark}](\d\d?|\d{{4,}})|(0|\d{{4,}})?[{mark}]\d{{3}}|"
        rf"\d+([{other}]\d{{3}})+([{mark}]\d+|[{other}]\d{{3}})) *$",
        re.MULTILINE,
    )
    for mark, other in _OTHER_MARK.items()
}


class NumberReader:
    """Reads the numbers of one table. All its `columns` together settle whether 1.234 has three decimals."""

    def __init__(
        self, table: Table, columns: Sequence[Column], decimal: str | None, remedy: str = _GIVE_DECIMAL
    ) -> None:
        self._table, self._columns, self._remedy = table, columns, remedy
        self._stated_mark = _MARKS.get(decimal or "")
        self._noted_thousands = False

    def at_once(self, column: Column) -> Numbers | None:
        """A column of short plain numbers and blanks, without a call for each cell. None for any other column."""
        types = set(map(type, column.cells)) - {type(None)}
        if types == {str}:
            values = self._short_floats(column.cells)
        else:
            try:
                values = np.array(column.cells, dtype=float) if types <= {int, float} else None
            except OverflowError:
                return None
        if values is None:
            return None
        present = ~np.isnan(values)
        values[~present] = 0
        scale = 1 if (values == np.rint(values)).all() else 10**_SHORT_DECIMALS
        if (np.abs(values) >= (10**15 if scale == 1 else 10**9)).any():
            return None
        scaled = np.rint(values * scale)
        return _in_lowest_terms(scaled.astype(np.int64), scale, present) if (scaled / scale == values).all() else None

    def _short_floats(self, cells: Sequence[str | None]) -> Floats | None:
        text = "\n".join([cell or "" for cell in cells]) + "\n"
        if text.count("\n") != len(cells) or not _SHORT_LINES.fullmatch(text):
            return None
        if self._stated_mark or _LIKE_THOUSANDS.search(text):
            mark = self._stated_mark or self._evident_mark
            if mark is None or _OTHER_MARK[mark] in text:
                return None
        return np.array([float(cell or "nan") for cell in text.replace(",", ".").split("\n")[:-1]])

    def ratio(self, cell: object) -> Ratio | None:
        """The cell's value, or None if it is not a number."""
        if isinstance(cell, str):
            return self._from_text(cell)
        if isinstance(cell, bool):
            return None
        if isinstance(cell, int | Fraction):
            return cell.numerator, cell.denominator
        if isinstance(cell, float) and math.isfinite(cell):
            if cell.is_integer():
                return int(cell), 1
            whole, _, fraction = repr(cell).partition(".")
            if len(whole) + len(fraction) < _NOISY_DIGITS and fraction.isdecimal():
                return int(whole + fraction), 10 ** len(fraction)
            return exact_float(cell).as_integer_ratio()
        if isinstance(cell, Decimal) and cell.is_finite() and abs(cell.adjusted()) < _LONGEST_NUMBER:
            return _without_noise(cell)
        return None

    def number(self, cell: object) -> Ratio:
        if (value := self.ratio(cell)) is None:
            raise CellError("is not a number")
        return value

    def weight(self, cell: object) -> Ratio:
        """A number that may be a percentage or a sum of money."""
        if (value := self.ratio(cell)) is not None:
            return value
        if isinstance(cell, str) and cell.rstrip().endswith("%"):
            numerator, denominator = self.number(cell.rstrip()[:-1])
            return numerator, 100 * denominator
        return self.money(cell)

    def money(self, cell: object) -> Ratio:
        return self.number(_CURRENCY.sub("", cell.strip()) if isinstance(cell, str) else cell)

    def _from_text(self, text: str) -> Ratio | None:
        if len(text) < _NOISY_DIGITS and (simple := _SIMPLE.fullmatch(text)):
            whole, mark, fraction = simple.groups()
            if mark is None:
                return int(whole), 1
            if mark == self._stated_mark or (
                self._stated_mark is None and (len(fraction) != 3 or mark == self._evident_mark)
            ):
                return int(whole + fraction), 10 ** len(fraction)
        if len(text.strip()) > _LONGEST_NUMBER or any(unicodedata.category(letter) == "No" for letter in text):
            return None
        text = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-").replace("\u2019", "'")
        readings = {mark: _value(found) for mark, form in _SPELLINGS.items() if (found := form.fullmatch(text))}
        if not readings:
            return None
        if self._stated_mark is not None:
            if self._stated_mark not in readings:
                raise CellError("does not have the decimal mark that --decimal gives")
            return readings[self._stated_mark]
        return readings.popitem()[1] if len(set(readings.values())) == 1 else self._settle(text, readings)

    def _settle(self, text: str, readings: dict[str, Ratio]) -> Ratio:
        mark = self._evident_mark
        if mark is None or not (mark in text or self._telling_marks):
            low, high = sorted(numerator / denominator for numerator, denominator in readings.values())
            raise CellError(f"could mean {low:g} or {high:g}; {self._remedy}")
        if mark not in text and not self._noted_thousands:
            self._noted_thousands = True
            self._table.notes.append(f"Other numbers have {mark!r} as decimal mark, so {text} is in thousands.")
        return readings[mark]

    @cached_property
    def _telling_marks(self) -> list[str]:
        text = "\n".join(cell for column in self._columns for cell in column.cells if isinstance(cell, str))
        return [mark for mark, telling in _TELLING.items() if ("," in text or mark == ".") and telling.search(text)]

    @cached_property
    def _evident_mark(self) -> str | None:
        if self._telling_marks:
            return self._telling_marks[0] if len(self._telling_marks) == 1 else None
        return "." if self._table.expects_point else None


def _value(spelling: re.Match[str]) -> Ratio:
    whole = re.sub(r"\D", "", spelling["whole"])
    return _without_noise(
        Decimal(f"{spelling['sign']}0{whole}.{spelling['fraction'] or 0}e{spelling['exponent'] or 0}")
    )


def _without_noise(written: Decimal) -> Ratio:
    exact = Fraction(written)
    if exact.denominator > 1 and _may_be_float(written) and abs(exact) < MAX_MAGNITUDE:
        # A float that was printed in full stands for a short decimal or a simple fraction. Other digits are meant.
        simple = simple_value(float(written))
        exact = exact if simple is None else simple
    return exact.as_integer_ratio()


def _may_be_float(written: Decimal) -> bool:
    """A float prints with up to 17 digits. With more, as NumPy writes, they are those of its binary value."""
    digits = _digits(written)
    return digits >= _NOISY_DIGITS and (digits <= 17 or Decimal(f"{float(written):.{digits - 1}e}") == written)


def _digits(number: Decimal) -> int:
    return len("".join(map(str, number.as_tuple().digits)).rstrip("0"))


def _in_lowest_terms(numerators: Ints, denominator: int, present: Flags) -> Numbers:
    common = math.gcd(int(np.gcd.reduce(numerators)), denominator)
    return Numbers(numerators // common, denominator // common, present)


def ratios_of(values: Values) -> Sequence[Ratio | None]:
    if not isinstance(values, Numbers):
        return values
    pairs = zip(values.numerators.tolist(), values.present.tolist(), strict=True)
    return [(numerator, values.denominator) if present else None for numerator, present in pairs]


def to_numbers(ratios: Values, field: str) -> Numbers:
    """Puts the values over their least common denominator. Raises JobError if they do not fit."""
    if isinstance(ratios, Numbers):
        return ratios
    denominator = 1
    for part in {ratio[1] for ratio in ratios if ratio}:
        if (denominator := math.lcm(denominator, part)) > MAX_MAGNITUDE:
            break
    else:
        scaled = [ratio[0] * (denominator // ratio[1]) if ratio else 0 for ratio in ratios]
        if max(map(abs, scaled), default=0) <= MAX_MAGNITUDE:
            present = np.array([ratio is not None for ratio in ratios], dtype=bool)
            return _in_lowest_terms(np.array(scaled, dtype=np.int64), denominator, present)
    # In lowest terms they may yet fit, and if not, this names the value at fault.
    return exact_column([Fraction(*ratio) if ratio else None for ratio in ratios], field)
