"""Looks inside a zipped workbook before the library does, since that allocates every cell up to the last one."""

from __future__ import annotations

import html
import io
import re
import zipfile
from xml.etree import ElementTree

from smsp._errors import InputError
from smsp._reading.options import MAX_UNPACKED_BYTES, check_cell_count

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)><(?!/)""")
_ERROR_CELL = re.compile(rb'\sr="([A-Z]+)(\d+)"[^<>]*\st="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCALCULATED_CELL = re.compile(rb'\sr="([A-Z]+)(\d+)"(?![^<>]*\st="str")[^<>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*|/)?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d+)""")
_ODS_NAME = re.compile(rb"""table:name=(["'])(.*?)\1""")
_ODS_ERROR = re.compile(rb"""value-type=["']error""")
_ODS_TEXT = re.compile(rb"\s*<text:p>([^<]*)")
_MOST_ODS_ERRORS = 100_000


class Archive:
    def __init__(self, data: bytes, place: str) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in self._zip.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{place} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB")
        # This also catches a member that is larger than it claims.
        if damaged := self._zip.testzip():
            raise zipfile.BadZipFile(f"bad checksum in {damaged}")
        self._members = {name.lower().replace("\\", "/"): name for name in self._zip.namelist()}
        self._sheets: dict[str, str] = {}
        self._ods_errors: dict[str, dict[tuple[int, int], str]] = {}
        if "xl/workbook.xml" in self._members:
            self._sheets = self._sheet_members()
        elif "content.xml" in self._members:
            self._ods_errors = _inspect_ods(self._read("content.xml"), place)
        else:
            raise InputError(f"{place} is a zip file but not an xlsx or ods workbook; save the table as xlsx or CSV")

    def inspect_sheet(self, name: str, place: str) -> dict[tuple[int, int], str]:
        """Refuses a sheet that is too large, and returns the cells whose formula failed or was never calculated."""
        if not self._sheets:
            return self._ods_errors.get(name, {})
        xml = self._read(self._sheets[name])
        rows, columns = set(), set()
        for cell in _FILLED_CELL.finditer(xml):
            columns.add(cell[1])
            rows.add(cell[2])
        check_cell_count(place, max(map(int, rows), default=0), max(map(_column_number, columns), default=0))
        failed = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
        if b"</f>" in xml:
            failed += [(*cell, b"#formula with no saved value") for cell in _UNCALCULATED_CELL.findall(xml)]
        return {(int(row) - 1, _column_number(letters) - 1): text.decode() for letters, row, text in failed}

    def _read(self, member: str) -> bytes:
        return self._zip.read(self._members[member.lower()])

    def _sheet_members(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        return {
            sheet.get("name", ""): "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
            for sheet in ElementTree.fromstring(self._read("xl/workbook.xml")).iterfind(".//{*}sheet")
            for attribute, link in sheet.attrib.items()
            if attribute.endswith("}id") and link in targets
        }


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper()[:8])))


def _inspect_ods(xml: bytes, place: str) -> dict[str, dict[tuple[int, int], str]]:
    """Refuses a file that is too large, and returns each sheet's error cells.

    Rows and cells carry repeat counts, so a few bytes can stand for a whole sheet. All sheets load at once.
    """
    top = row = column = height = width = earlier_rows = 0
    sheets: dict[str, dict[tuple[int, int], str]] = {}
    errors: dict[tuple[int, int], str] = {}
    for tag in _ODS_TAG.finditer(xml):
        kind, attributes = tag[1], tag[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if kind == b"table":
            row, height, earlier_rows = 0, 0, earlier_rows + height
            errors = sheets[html.unescape(name[2].decode()) if (name := _ODS_NAME.search(attributes)) else ""] = {}
        elif kind == b"table-row":
            top, row, column = row, row + repeat, 0
        else:
            column += repeat
            if b"office:" in attributes:
                height, width = row, max(width, column)
            if b"error" in attributes and _ODS_ERROR.search(attributes):
                if len(errors) + (row - top) * repeat > _MOST_ODS_ERRORS:
                    raise InputError(f"{place} has more than {_MOST_ODS_ERRORS:,} cells with errors; mend them")
                text = shown[1].decode() if (shown := _ODS_TEXT.match(xml, tag.end())) else "#N/A"
                errors |= {(at, left): text for at in range(top, row) for left in range(column - repeat, column)}
    check_cell_count(place, earlier_rows + height, width)
    return sheets
