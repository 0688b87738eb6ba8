"""Reads a TOML file of options, in which a plant is described once."""

from __future__ import annotations

import argparse
import difflib
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, time
from pathlib import Path
from typing import Any

from smsp import _flags
from smsp._errors import InputError
from smsp._model.closures import country_and_region
from smsp._model.options import Options
from smsp._model.shifts import daily_hours
from smsp._reading.options import ReadKeywords, ReadOptions, check_replanning

_FLAGS: dict[str, Any] = _flags.SEARCH | _flags.READING | _flags.REPLANNING | _flags.OUTPUT | _flags.BATCH
_PATHS = ("downtime", "setups", "start", "output", "plot")
# Those that may be a TOML table.
_TABLES = ("column", "where", "weights")
# The two ways to give setups exclude each other.
_RIVALS = {"setups": "setup_time", "setup_time": "setups"}
_MOST_BYTES = 2**20


def read_options(keywords: Mapping[str, Any]) -> ReadOptions:
    """The keywords of `read`, on top of the file of settings that they may name."""
    if keywords.get("settings") is None:
        options = ReadOptions.parse(keywords)
    else:
        settings = read_settings(keywords["settings"])
        merged = beneath(keywords, settings, ReadKeywords.__annotations__) | {"settings": settings}
        options = replace(ReadOptions.parse(merged), warnings=lost_closures(keywords, settings))
    check_replanning(options.start, options.now, options.freeze)
    return options


def read_settings(source: object) -> dict[str, Any]:
    """Each option as a keyword of the library. Paths count from the file's folder."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"settings must be the path of a TOML file, not {type(source).__name__}")
    path = Path(source)
    try:
        text = _text_of(path)
        entries = tomllib.loads(text)
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or 'save it as UTF-8'}") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    settings: dict[str, Any] = {}
    for key, value in entries.items():
        try:
            if (name := _name_of(key)) in settings:
                raise InputError(f"{key!r} is given twice")
            settings[name] = _parsed(name, value, path.parent)
            _check(name, settings[name])
        except (InputError, argparse.ArgumentTypeError) as error:
            raise InputError(f"{_place_of(key, text, path)}: {error}") from None
    return settings


def beneath(given: Mapping[str, Any], settings: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """The options `given`, and of these `names` the settings that they do not override."""
    merged = {name: settings[name] for name in names if name in settings and given.get(_RIVALS.get(name, "")) is None}
    merged |= {name: value for name, value in given.items() if value is not None or name not in merged}
    if "column" in merged and "column" in settings and isinstance(merged["column"], Mapping):
        merged["column"] = {**settings["column"], **merged["column"]}
    return merged


def lost_closures(given: Mapping[str, Any], settings: Mapping[str, Any]) -> list[str]:
    """Warnings, since whoever adds a breakdown seldom means to drop the holidays."""
    warnings = []
    for name, same in (("downtime", os.path.abspath), ("holidays", str.upper)):
        if (value := given.get(name)) is not None:
            values = value if isinstance(value, list | tuple) else [value]
            kept = {same(str(each)) for each in values if isinstance(each, str | os.PathLike)}
            if lost := [each for each in settings.get(name, ()) if same(each) not in kept]:
                warnings.append(
                    f"--{name} overrides the settings, so {', '.join(map(repr, lost))} no longer counts; "
                    f"to keep it, give it to --{name} too."
                )
    return warnings


def _text_of(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError(f"{path} is too large for a file of settings")
    return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")


def _name_of(key: str) -> str:
    names = {_flags.spellings(name)[-1].removeprefix("--"): name for name in _FLAGS}
    if name := names.get(key.replace("_", "-").strip("-")):
        return name
    close = difflib.get_close_matches(key.lower(), names, n=1)
    advice = f"did you mean {close[0]}?" if close else "the settings are the long options of smsp solve --help"
    raise InputError(f"unknown setting {key!r}; {advice}")


def _parsed(name: str, value: Any, folder: Path) -> Any:
    flag, spelling = _FLAGS[name], _flags.spellings(name)[-1].removeprefix("--")
    if flag.get("action") == "store_true":
        if not isinstance(value, bool):
            raise InputError(f"{spelling} must be true or false, not {value!r}")
        return value
    if isinstance(value, dict) and name in _TABLES:
        value = [f"{key}={each}" for key, values in value.items() for each in _listed(values)]
        value = ",".join(value) if name == "weights" else value
    is_repeatable, texts = flag.get("action") == "append", []
    for each in _listed(value) if is_repeatable else [value]:
        if isinstance(each, bool) or not isinstance(each, str | int | float | date | time):
            raise InputError(f"{spelling} takes {'texts' if is_repeatable else 'one value'}, not {each!r}")
        if (text := str(each)) not in flag.get("choices", [text]):
            raise InputError(f"unknown {spelling} {text!r}; choose from {', '.join(flag['choices'])}")
        is_path = name in _PATHS or (name == "shifts" and _flags.names_a_file(text, folder))
        texts.append(str(folder / os.path.expanduser(text)) if is_path else text)
    values = list(map(flag.get("type", str), texts))
    return _flags.by_field(values) if name == "column" else values if is_repeatable else values[0]


def _check(name: str, value: Any) -> None:
    """All that can be told without the jobs, so that the error names the line."""
    if name in _flags.SEARCH:
        Options(**{name: value}).check_values()
    elif name in _flags.READING:
        ReadOptions.parse({name: value})
    if name == "shifts":
        daily_hours(text for text in value if not _flags.names_a_file(text))
    for code in value if name == "holidays" else ():
        country_and_region(code)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _place_of(key: str, text: str, path: Path) -> str:
    found = re.search(rf"""(?m)^[ \t\[]*["']?{re.escape(key)}["']?[ \t]*[=.\]]""", text)
    return f"{path}, line {text.count(chr(10), 0, found.start()) + 1}" if found else str(path)
