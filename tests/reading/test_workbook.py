import io
import struct
import sys
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import smsp
from smsp._reading.files import archive
from smsp._reading.files.binary_workbook import error_cells

ROWS = [["Order", "Duration", "Weight"], [1001, 3, 0.1 + 0.2], [1002, 7, 2]]
JOBS = smsp.Instance([3, 7], None, [0.3, 2], names=["1001", "1002"])
ODS_SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def xlsx(cells=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
        for reference, value in (cells or {}).items():
            sheet[reference] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as folder:
        for name, text in members.items():
            folder.writestr(name, text)
    return file.getvalue()


def ods(rows, attributes=""):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}{attributes}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    padding = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/></table:table-row>'  # noqa: E501
    content = (
        f"<office:document-content {ODS_SPACES}><office:body><office:spreadsheet>"
        f'<table:table table:name="Plan">{body}{padding}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def test_ods():
    assert smsp.read(ods(ROWS)) == JOBS


def test_the_sheet_with_jobs_is_found():
    instance = smsp.read(xlsx(Notes=[["Read me"]], Hidden=ROWS[:2], Plan=ROWS, Blank=[]))
    assert instance == JOBS
    assert "Read the sheet 'Plan'." in instance.notes


def test_several_sheets_with_jobs():
    data = xlsx(Old=ROWS[:2], New=ROWS)
    with pytest.raises(smsp.InputError, match="sheets 'Old', 'New'; pick one with --sheet"):
        smsp.read(data)
    assert [smsp.read(data, sheet=sheet) for sheet in ("New", "new", 2, "2")] == [JOBS] * 4
    with pytest.raises(smsp.InputError, match="no sheet 'Plan'; --sheet can be 'Old', 'New'"):
        smsp.read(data, sheet="Plan")


def test_cells_formatted_as_dates_and_times():
    rows = [["p", "r"], [time(1, 30), datetime(2026, 3, 16, 8, 20)], [timedelta(hours=26), date(2026, 3, 16)]]
    instance = smsp.read(xlsx(Plan=rows))
    assert (instance.processing_times.tolist(), instance.release_dates.tolist()) == ([1.5, 26], [0 + 25 / 3, 0])


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=B3+1", "no saved value")])
def test_failed_formula_is_not_an_absent_due_date(cell, shown):
    data = xlsx(Notes=[], Plan=[[], [None, "p", "due"], [None, 1, cell], [None, 2, 5]])
    with pytest.raises(smsp.InputError, match=f"sheet 'Plan', row 3, column 'due': .*{shown}"):
        smsp.read(data)


def test_errors_in_an_xls_stream_of_small_sectors():
    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def entry(name, start, size):
        return name.encode("utf-16-le").ljust(116, b"\0") + struct.pack("<IQ", start, size)

    def links(*sectors):
        return struct.pack(f"<{len(sectors)}i", *sectors).ljust(512, b"\xff")

    begin, end = record(0x809, bytes(16)), record(0x0A)
    true, failed = (record(0x205, struct.pack("<3H2B", row, 1, 0, 7, row)) for row in (0, 1))
    formula = record(0x06, struct.pack("<3H4B2H", 4, 2, 0, 2, 0, 42, 0, 0, 0xFFFF))
    book = begin + record(0x85, struct.pack("<I", 32)) + end + begin + true + failed + begin + end + formula + end
    header = struct.pack("<30xH16x6i4x", 9, 1, 0, 4096, 2, 1, -2) + links(0)[:436]
    directory = (entry("Root Entry", 3, 192) + entry("Workbook", 0, len(book))).ljust(512, b"\0")
    data = header + links(-3, -2, -2, -2) + directory + links(1, 2, -2) + book.ljust(512, b"\0")
    assert error_cells(data, 0) == {(1, 1): "#DIV/0!", (4, 2): "#N/A"}


def test_sparse_sheets_are_refused_before_they_are_loaded():
    for data in (xlsx({"XFD1048576": 1}, Plan=ROWS), ods(ROWS, ' table:number-columns-repeated="9000000"')):
        with pytest.raises(smsp.InputError, match="more than the limit of 40,000,000 cells"):
            smsp.read(data)


def test_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(smsp.InputError, match="unpacks to more than the limit of 1 MB"):
        smsp.read(zipped({"xl/workbook.xml": " " * 2**21}))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (xlsx(Plan=ROWS)[:900], "is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "is damaged"),
        (zipped({"jobs.csv": "p\n1"}), "a zip file but not"),
        (xlsx(Plan=[]), "is empty"),
    ],
    ids=["cut short", "bad xls", "zip", "empty"],
)
def test_refusals_name_their_cause(data, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.read(data)


def test_missing_library_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(smsp.SmspError, match=r'pip install "\.\[excel\]"'):
        smsp.read(xlsx(Plan=ROWS))
