"""Small tables as people write them, and the options that a message offers."""

import io
import re
import shlex

import openpyxl

from smsp import _flags as flags
from smsp._cli.parser import given, parse

OPTIONS = re.compile(r"(?:--[a-z-]+ (?:'[^']*'|[^\s';]*[^\s';,.]|(?<==))+ ?)+")


def offered(message):
    """The keywords of `read` for each run of options in a message."""
    return [given(parse(["solve", "-", *shlex.split(run)]), flags.READING) for run in OPTIONS.findall(message)]


def csv(text):
    """A file whose lines are parted by bars."""
    return text.replace("|", "\n").encode()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
