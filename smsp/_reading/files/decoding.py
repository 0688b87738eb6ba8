"""Turns bytes into text."""

from __future__ import annotations

import codecs
import re

from smsp._errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 100_000
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_LOWER = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_UPPER = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜ"
_SIGNS = "\xa0ºª°€£§©®µ×½¼²\u2013\u2014\u2018\u2019“”…«»"  # noqa: RUF001
_NOT_WESTERN = re.compile(
    rf"[^\x00-\x7f{_LOWER}{_UPPER}{_SIGNS}]|[{_LOWER}{_UPPER}]{{3}}|[a-z][{_UPPER}]|[a-z][^\x00-\x7f{_LOWER}\xa0\u2013\u2019][a-z]"
)


def decode(data: bytes, place: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    stated = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    notes = []
    try:
        text = data.decode(stated or "utf-8")
    except UnicodeError as error:
        if stated:
            where = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(f"{place} is not valid {stated}{where}; give its encoding with --encoding") from None
        text, guess = _decode_by_guess(data)
        notes.append(f"The text is not valid UTF-8 and was read as {guess}; if names look wrong, give --encoding.")
    if re.match(r"[^\r\n\x00-\x08]*+[\x00-\x08]", text) or (notes and "\x00" in text):
        raise InputError(f"{place} is not text, JSON or a workbook; save it as CSV or xlsx")
    return text.lstrip("\ufeff").removesuffix("\x1a"), notes


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, every other byte of digits and Latin letters is zero."""
    even, odd = data[0:400:2], data[1:400:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _decode_by_guess(data: bytes) -> tuple[str, str]:
    """The text and the name of its likely encoding."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 4 * as_utf8.count("\ufffd"):
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
        return data.decode(errors="surrogateescape").translate(strays), "UTF-8 with a few bytes of cp1252"
    page = _guess_code_page(sample)
    return data.decode(page, errors="replace"), page


def _guess_code_page(sample: bytes) -> str:
    # A few accents are too little for statistics, so the pages of English and Portuguese users are tried first.
    readings = {page: sample.decode(page, errors="replace") for page in _WESTERN_PAGES}
    if plausible := [page for page, text in readings.items() if not _NOT_WESTERN.search(text)]:
        if _WESTERN_PAGES[0] in plausible:
            return _WESTERN_PAGES[0]
        return max(plausible, key=lambda page: sum(map(readings[page].count, "çãõáéíóúê")))
    from charset_normalizer import from_bytes

    best = from_bytes(sample.rpartition(b"\n")[0] or sample, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    keeps_ascii = best is not None and "a,1\n".encode(best.encoding) == b"a,1\n"
    return best.encoding if best and keeps_ascii else _WESTERN_PAGES[0]
