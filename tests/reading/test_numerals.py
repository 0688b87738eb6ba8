from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import smsp
from smsp._reading.cells.numerals import NumberReader, to_numbers
from smsp._reading.cells.table import Column, Table


def weights(*cells, separator=";", **options):
    text = "".join(f'{row}{separator}"{cell}"\n' for row, cell in [("p", "w"), *((1, cell) for cell in cells)])
    column = smsp.read(text.encode(), **options)._exact.weight
    return [Fraction(numerator, column.denominator) for numerator in column.numerators.tolist()]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *(
            (cell, "3/2")
            for cell in ("1.5", "1,5", " +1.50 ", "15e-1", "1,500E+00", "150%", "R$ 1,50", "\uff11.\uff15")
        ),
        *((cell, "1234.5") for cell in ("1,234.5", "1.234,5", "1 234,5", "1\xa0234.5", "1'234.5")),
        ("1,234,567", "1234567"),
        ("0,125", "1/8"),
        ("0.30000000000000004", "3/10"),
        ("2.999999999999999889e-01", "3/10"),
        ("0.333333333333333", "1/3"),
        ("1.0000000001", "1.0000000001"),
        ("0.1234567890123456", "0.1234567890123456"),
        ("123456789012345678.0", "123456789012345678"),
    ],
)
def test_spellings_are_read_exactly(cell, value):
    assert weights(cell) == [Fraction(value)]


@pytest.mark.parametrize(("cell", "separator"), [("1.234", ";"), ("1,234", ";"), ("1.234", "\t"), ("1,234", ",")])
def test_three_decimals_or_thousands(cell, separator):
    with pytest.raises(smsp.InputError, match=r"row 2, .*could mean 1.234 or 1234; give --decimal"):
        weights(cell, separator=separator)
    readings = {weights(cell, separator=separator, decimal=mark)[0] for mark in ("point", "comma")}
    assert readings == {Fraction("1.234"), 1234}


def test_other_cells_or_the_separator_settle_the_mark():
    assert weights("1.234", "0.5")[0] == weights("1.234", separator=",")[0] == Fraction("1.234")
    assert weights("1.234", "0,5")[0] == weights("1,234", "0.5", separator=",")[0] == 1234
    with pytest.raises(smsp.InputError, match="--decimal"):
        weights("1.234", "0,5", "0.5")
    with pytest.raises(smsp.InputError, match="decimal mark that --decimal gives"):
        weights("0,5", decimal="point")


@pytest.mark.parametrize("cell", ["nan", "inf", "1.2.3", "1,23,4", "1_0", "0x10", "2²", "1 2", "#DIV/0!", "9" * 5000])
def test_what_is_not_a_number(cell):
    with pytest.raises(smsp.InputError, match=r"row 3, column 'w': .* is not a number"):
        weights("1", cell)


@pytest.mark.parametrize(("cell", "message"), [("1e19", "too large"), ("1e999", "too large"), ("1e-500", "decimals")])
def test_magnitude_limits(cell, message):
    with pytest.raises(smsp.InputError, match=f"row 3, column 'w': .*{message}"):
        weights("1", cell)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(
    st.lists(st.from_regex(r"(-?[0-9]{1,10}([.,][0-9]{1,5})?)?", fullmatch=True), min_size=1, max_size=3)
    | st.lists(st.none() | st.integers() | st.floats() | st.integers().map(lambda n: n / 1000), min_size=1, max_size=3)
)
@example(["1.234", "0,5"])
@example(["1.234", "", "-0.5"])
def test_reading_a_column_at_once_agrees_with_reading_each_cell(cells):
    column = Column("w", cells, 0)
    table = Table("jobs", [column], range(len(cells)))
    reader = NumberReader(table, [column], None, "")
    quick = reader.at_once(column)
    assert quick is None or quick.same_as(to_numbers(table.convert(column, reader.number), "weight"))
