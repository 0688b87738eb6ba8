"""Reading speed. 100,000 rows should take about a second, and ten times as long as 10,000."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

import smsp

HEADERS = ("Job", "Duration (hours)", "Release", "Weight")
FIRST_RELEASE = datetime(2026, 3, 16)


def job_rows(count, kind):
    rng = np.random.default_rng(0)
    drawn = zip(*(rng.integers(1, high, count).tolist() for high in (10_000, 50 * count, 20)), strict=True)
    for job, (duration, release, weight) in enumerate(drawn):
        date = FIRST_RELEASE + timedelta(minutes=release)
        cells = {
            "decimals": (duration / 100, release / 1000, weight / 10),
            "decimal commas": (f"{duration / 100}".replace(".", ","), f"{release / 10}".replace(".", ","), weight),
            "iso dates": (duration / 100, date, weight),
            "local dates": (f"{duration // 60}:{duration % 60:02}", f"{date:%d/%m/%Y %H:%M}", weight),
        }
        yield (f"J{job}", *cells.get(kind, (duration, release, weight)))


def save(path, count, kind):
    rows = list(job_rows(count, kind))
    if kind == "json":
        path.write_text(json.dumps([dict(zip(HEADERS, row, strict=True)) for row in rows]))
    elif kind == "xlsx":
        with pytest.importorskip("xlsxwriter").Workbook(path) as book:
            sheet = book.add_worksheet()
            for at, row in enumerate([HEADERS, *rows]):
                sheet.write_row(at, 0, row)
    else:
        separator = {"decimal commas": ";", "aligned": "  "}.get(kind, ",")
        path.write_text("".join(separator.join(map(str, row)) + "\n" for row in [HEADERS, *rows]))


@pytest.mark.parametrize("count", [10_000, 100_000])
@pytest.mark.parametrize(
    "kind", ["integers", "decimals", "decimal commas", "iso dates", "local dates", "aligned", "json", "xlsx"]
)
def test_read(benchmark, tmp_path, kind, count):
    path = tmp_path / "jobs"
    save(path, count, kind)
    benchmark.group = f"read {count:,} rows"
    assert len(benchmark.pedantic(smsp.read, (path,), rounds=3)) == count
