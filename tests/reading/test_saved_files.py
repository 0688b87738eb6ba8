import csv
import itertools
import subprocess
import sys
from pathlib import Path

import pytest

import smsp

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
EXPECTED = dict(list(csv.reader((INPUTS / "expected.csv").read_text().splitlines()))[1:])


def least_weighted_start(instance):
    columns = (instance.processing_times, instance.release_dates, instance.weights)

    def cost(order):
        free = total = 0
        for duration, release, weight in order:
            start = max(free, release)
            free, total = start + duration, total + weight * start
        return total

    return min(map(cost, itertools.permutations(zip(*(column.tolist() for column in columns), strict=True))))


@pytest.mark.parametrize("name", [name for name, value in EXPECTED.items() if value != "refused"])
def test_file_gives_its_optimum(name):
    assert least_weighted_start(smsp.read(INPUTS / name)) == pytest.approx(float(EXPECTED[name]), rel=1e-13)


@pytest.mark.parametrize("name", [name for name, value in EXPECTED.items() if value == "refused"])
def test_bad_cell_is_named_by_file_row_and_column(name):
    with pytest.raises(smsp.InputError, match=rf"{name}, row 8, column '(Processing Time|Release Date)': "):
        smsp.read(INPUTS / name)


@pytest.mark.parametrize(("name", "dated"), [("planner.csv", True), ("due_dates.csv", False)])
def test_examples(name, dated):
    instance = smsp.read(Path(__file__).parents[2] / "examples" / name)
    assert (len(instance), instance._calendar is not None) == (6, dated)


def test_plain_csv_imports_no_heavy_library():
    heavy = {"python_calamine", "charset_normalizer", "dateutil", "pandas", "polars"}
    code = f"import smsp, sys; smsp.read(sys.argv[1]); print(sorted({heavy} & set(sys.modules)))"
    call = [sys.executable, "-c", code, str(INPUTS / "calendar.csv")]
    assert subprocess.run(call, capture_output=True, text=True, check=True).stdout == "[]\n"
