"""Every option of the command line and of a file of settings, each defined once."""

from __future__ import annotations

import argparse
import os
import re
from pathlib import Path
from typing import Any

from smsp import _choices
from smsp._errors import InputError


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _whole(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None


def _field_and_header(text: str) -> tuple[str, str | None]:
    field, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not FIELD=HEADER, as in processing_time=Hours")
    return field.strip(), header or None


def by_field(pairs: list[tuple[str, str | None]]) -> dict[str, str | None]:
    headers = dict(pairs)
    for field, header in pairs:
        if headers[field] != header:
            raise InputError(f"--column names two columns for {field}")
    return headers


def names_a_file(text: str, folder: Path = Path()) -> bool:
    return text == "-" or bool(re.search(r"\.[A-Za-z]{3,8}$", text)) or os.path.isfile(folder / text)


def _switch(meaning: str) -> dict[str, Any]:
    return {"action": "store_true", "help": meaning}


def _value(metavar: str, kind: object, meaning: str) -> dict[str, Any]:
    return {"metavar": metavar, "type": kind, "help": meaning}


def _repeatable(metavar: str, kind: object, meaning: str) -> dict[str, Any]:
    return {"action": "append", **_value(metavar, kind, meaning)}


def _choice(choices: tuple[str, ...], meaning: str) -> dict[str, Any]:
    return {"choices": choices, "metavar": "NAME", "help": f"{meaning}: {', '.join(choices)}"}


# The keys of SEARCH, READING and REPLANNING are the keyword arguments of `smsp.solve` and `smsp.read`.
SEARCH = {
    "objective": _choice(_choices.OBJECTIVES, "what to minimise (default: follows the columns)"),
    "then": _choice(
        _choices.SECOND_GOALS, "what to minimise among the best schedules (default with setups: their time)"
    ),
    "setup_weight": _value("W", _number, "add W for each unit of setup time to a sum objective (default 0)"),
    "time_limit": _value(
        "SECONDS", _number, f"per instance, all phases together (default {_choices.DEFAULT_TIME_LIMIT:g}; inf for none)"
    ),
    "gap": _value("FRACTION", _number, "stop at this gap, such as 0.01 for 1%%"),
    "memory_limit": _value("GB", _number, "stay under this memory (default: half of what is available)"),
    "threads": _value("N", _whole, "for one solve (default: the cores available, shared among a batch's workers)"),
    "seed": _value("N", _whole, "fix the random choices (default 0)"),
    "method": _choice(_choices.METHODS, "how to solve (default auto)"),
    "solver": _choice(_choices.SOLVERS, "the back end of python-mip (default cbc)"),
    "formulation": _choice(_choices.FORMULATIONS, "the model"),
    "no_fixing": _switch("keep every variable of the model"),
    "dual": _choice(_choices.DUALS, "how the multipliers are updated"),
    "iterations": _value("N", _whole, f"of the Lagrangian loop (default {_choices.DEFAULT_ITERATIONS})"),
    "preset": _choice(_choices.PRESETS, "run the heuristic and loop of Gomes (2008) exactly as printed"),
    "cuts": _switch("strengthen the bound and the model by relax-and-cut"),
    "relaxation": _choice(_choices.RELAXATIONS, "which constraints are priced (default assignment)"),
    "lp": _switch("also solve the LP relaxation"),
}

TABLE = {
    "sheet": _value("NAME", str, "the sheet of a workbook"),
    "column": _repeatable(
        "FIELD=HEADER",
        _field_and_header,
        "take a field from this column, from a product or quotient such as 'Qty*Cycle time' or 'Cases/Cases per hour', "
        f"or with FIELD= from none; repeatable: {', '.join(_choices.FIELDS)}",
    ),
    "unit": _value("NAME", str, f"the unit of the durations, beside dates: {', '.join(_choices.UNITS)}"),
    "format": _value("NAME", str, f"where the content leaves doubt: {', '.join(_choices.FORMATS)}"),
    "select": _value("N", _whole, "only the Nth instance of a file that holds several"),
    "decimal": _choice(_choices.DECIMALS, "the decimal mark"),
    "date_order": _choice(_choices.DATE_ORDERS, "whether the day or the month comes first (default with dots: dmy)"),
    "encoding": _value("NAME", str, "the text encoding, such as cp1252"),
    "number_duplicates": _switch("number repeated job names instead of refusing them"),
    "layout": _value(
        "FIELDS", str, "the columns of a file with no header, as in p,w,d; or p/w/d for one field after another"
    ),
    "where": _repeatable(
        "HEADER=VALUE",
        str,
        "only the rows with this value, or with != the others, in each file with the column; repeatable",
    ),
    "weights": _value("WORD=N,...", str, "numbers for the words of the weight column, as in Low=1,High=8"),
    "due_fraction": _value("H", str, "every job is due at this share of the total duration, rounded down"),
    "due_time": _value("HH:MM", str, "the time of a due date or deadline that has none (default 00:00)"),
    "time_zone": _value("NAME", str, "the zone of the dates, such as Europe/Berlin, so that summer time counts"),
    "round": _value("STEP", str, "round the times to this step, such as 0.25 or 15min"),
}

MACHINE = {
    "from_": _value("WHEN", str, "when the machine is free (default: 0, or with dates the earliest release)"),
    "shifts": _repeatable(
        "HOURS",
        str,
        "the weekly working time, as in 'Mon-Fri 08:00-12:00,13:00-17:00' or 'Sat 8AM-1PM', or a file with a roster of "
        "date, start and end; repeatable",
    ),
    "holidays": _repeatable("CC", str, "close on the public holidays of a country or region, as in DE or US-CA"),
    "day_length": _value("HOURS", str, "with --shifts: the hours of work in a duration of one day, such as 8 or 24"),
    "downtime": _repeatable(
        "FILE", str, "an .ics calendar, or a table of start and end or of whole days in a date column; repeatable"
    ),
    "no_pause": _switch("no job may stop for a break, unless its may_pause says so"),
    "setup_time": _value("X", str, "before the first job and each change of family, or with no families every job"),
    "setups": _value(
        "FILE",
        str,
        "setup times as a matrix with 'from' in its rows, or a list of from, to, setup_time; X forbids a change",
    ),
    "set_up_for": _value("NAME", str, "the family or job that the machine is set up for at the start"),
    "setup_after_release": _switch("a job's setup cannot begin before its release"),
}
READING = TABLE | MACHINE

REPLANNING = {
    "start": _value("PLAN", str, "begin from this schedule or order, and report the saving and what changed"),
    "now": _value("WHEN", str, "the plan was followed until then: its finished jobs go, and one under way stays"),
    "freeze": _value("SPAN", str, "the plan's jobs that start within this span after --now keep their starts too"),
}
SETTINGS = {
    "settings": _value("FILE", str, "a TOML file of options by their long names; the command line overrides it")
}


def _search_without(*names: str) -> dict[str, dict[str, Any]]:
    return {name: flag for name, flag in SEARCH.items() if name not in names}


SEARCH_OF = {
    "solve": _search_without("relaxation", "lp"),
    "bound": _search_without("method"),
    "export": _search_without("method", "solver", "relaxation", "lp"),
    "check": {name: SEARCH[name] for name in ("objective", "then", "setup_weight")},
}

OUTPUT = {
    "json": _switch("print one JSON object an instance, and nothing else"),
    "output": _value(
        "FILE", Path, "save the schedule (.csv, .json, .xlsx), or each result of a batch as it comes (.jsonl, .csv)"
    ),
    "plot": _value("FILE", Path, "draw the schedule (.png, .svg, .pdf), or make a page of it to share (.html)"),
    "plot_solver": _switch("with --plot: add the surviving start times and the bounds over time (bound always does)"),
}

BATCH = {
    "workers": _value("N", _whole, "solve on N processes (default 1)"),
    "scheduler": _value("ADDRESS", str, "solve on the Dask cluster at this address, such as tcp://HOST:8786"),
    "resume": _switch("skip the instances that the results file of -o already holds"),
}

DRAWING = {
    "jobs": {"required": True, **_value("N", _whole, "the number of jobs")},
    "pmax": {"required": True, **_value("P", _whole, "the longest duration")},
    "spread": _value("FRACTION", _number, "releases run up to this share of the total duration (default 0.5)"),
    "seed": SEARCH["seed"],
    "output": _value("FILE", Path, "save the instance (.csv, .json, .xlsx) instead of printing it"),
}

MODEL = {
    "output": {"required": True, **_value("MODEL", Path, "the file to write (.lp, .mps)")},
    "json": OUTPUT["json"],
}


def spellings(name: str) -> tuple[str, ...]:
    return ("-o", "--output") if name == "output" else ("--" + name.rstrip("_").replace("_", "-"),)
