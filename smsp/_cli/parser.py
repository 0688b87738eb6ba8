"""The commands, their help, and which options each takes."""

from __future__ import annotations

import argparse
import sys
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from smsp import _flags
from smsp._cli.repeats import KeepLast, repeat_warnings
from smsp._errors import InputError
from smsp._version import __version__


class _Command(NamedTuple):
    module: str
    purpose: str
    operands: Mapping[str, Mapping[str, Any]]
    groups: Mapping[str, Mapping[str, Mapping[str, Any]]]
    examples: tuple[str, ...]


_FILE = {"file": {"metavar": "FILE", "help": "a job table, or - for standard input"}}
_FILES = {"files": {"metavar": "FILE", "nargs": "+", "help": "a job table, a folder of them, or - for standard input"}}
_READING = {"reading": _flags.TABLE, "the machine": _flags.SETTINGS | _flags.MACHINE, "replanning": _flags.REPLANNING}
_AROUND_SEARCH = {"output": _flags.OUTPUT, **_READING, "batches": _flags.BATCH}

_COMMANDS = {
    "solve": _Command(
        "solve",
        "find the best schedule, with a proof or a certified gap",
        _FILES,
        {"search": _flags.SEARCH_OF["solve"], **_AROUND_SEARCH},
        (
            "jobs.csv",
            "orders.xlsx --column processing_time=Hours -o schedule.xlsx --plot gantt.png",
            "jobs.csv --objective weighted-flow --time-limit 10 --json",
            "orders.csv --shifts 'Mon-Fri 08:00-16:00' --downtime holidays.csv --setups changeovers.csv",
            "orders.csv --settings plant.toml --start monday.xlsx --now '2026-03-04 10:00' --then change",
            "instances/ --workers 4 -o results.jsonl --resume",
        ),
    ),
    "bound": _Command(
        "solve",
        "stop after the Lagrangian phase, with both bounds and the share of variables fixed",
        _FILES,
        {"search": _flags.SEARCH_OF["bound"], **_AROUND_SEARCH},
        ("jobs.csv --lp", "jobs.csv --dual volume --iterations 2000"),
    ),
    "generate": _Command(
        "generate",
        "draw a random instance",
        {},
        {"instance": _flags.DRAWING},
        ("--jobs 50 --pmax 20 --seed 1 -o jobs.csv", "--jobs 50 --pmax 20 | smsp solve -"),
    ),
    "export": _Command(
        "export",
        "write the model, less the fixed variables, for any other solver",
        _FILE,
        {
            "output": _flags.MODEL,
            "search": _flags.SEARCH_OF["export"],
            **_READING,
        },
        ("jobs.csv -o model.lp", "jobs.csv -o model.mps --no-fixing --formulation capacity"),
    ),
    "check": _Command(
        "check",
        "verify and score a schedule, given with start times or as a bare order",
        {**_FILE, "schedule": {"metavar": "SCHEDULE", "help": "job names in order, with or without start times"}},
        {
            "scoring": _flags.SEARCH_OF["check"] | {"json": _flags.OUTPUT["json"]},
            **_READING,
        },
        ("jobs.csv schedule.csv", "jobs.csv order.txt --objective makespan"),
    ),
}

_EPILOG = """\
The job table needs a processing_time column. It may also have job, release_date,
weight, due_date, deadline, earliness_weight, tail, may_pause, predecessors, fixed_start,
family, setup_time, skip_cost, due_from and lag. smsp COMMAND --help lists the options.

exit status:
  0 a schedule was found     2 bad input or usage    4 no schedule within the limits
  1 check found a violation  3 proven infeasible     130 interrupted, 143 terminated"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=_Formatter, allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """An option that was not given is None, so that the library's own default holds.

    `warnings` holds the doubts about the command line, which every result repeats.
    """
    arguments, rest = _build().parse_known_args(_with_dashed_values(sys.argv[1:] if argv is None else argv))
    unknown = [word for word in rest if word.startswith("-") and word != "-"]
    if unknown:
        _refuse_option(unknown[0].partition("=")[0], arguments.command)
    if arguments.command is None:
        raise InputError(f"give a command ({', '.join(_COMMANDS)}), as in smsp solve jobs.csv; see smsp --help")
    if "files" in arguments:
        arguments.files += rest
    elif rest:
        raise InputError(f"unexpected argument {rest[0]!r}; see smsp {arguments.command} --help")
    arguments.warnings = repeat_warnings(arguments)
    return arguments


def add_settings(arguments: argparse.Namespace) -> None:
    """Those that the command does not take are passed over, so that one file serves them all."""
    from smsp._reading.settings import beneath, lost_closures, read_settings

    names = [name for group in _COMMANDS[arguments.command].groups.values() for name in group]
    typed, settings = given(arguments, dict.fromkeys(names)), read_settings(arguments.settings)
    arguments.warnings += tuple(lost_closures(typed, settings))
    vars(arguments).update(beneath(typed, settings, names))


def _with_dashed_values(argv: Sequence[str]) -> list[str]:
    """Joins `--layout -,p,w` into one word, since argparse would take the value for an option."""
    words: list[str] = []
    for word in argv:
        if words and words[-1] == "--layout" and word.startswith(("-,", "-/")):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def given(arguments: argparse.Namespace, group: Mapping[str, object]) -> dict[str, Any]:
    """The options of one group of `_flags` that the user gave, as keyword arguments."""
    keywords = {name: value for name, value in vars(arguments).items() if name in group and value is not None}
    if isinstance(pairs := keywords.get("column"), list):
        keywords["column"] = _flags.by_field(pairs)
    return keywords


def _build() -> _Parser:
    parser = _Parser(
        prog="smsp",
        description="Sequence jobs on one machine and prove how good the sequence is.",
        epilog=f"{_examples([(name, command.examples[0]) for name, command in _COMMANDS.items()])}\n\n{_EPILOG}",
    )
    parser.add_argument("--version", action="version", version=f"smsp {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for name, command in _COMMANDS.items():
        operands = [operand["metavar"] + "..." * ("nargs" in operand) for operand in command.operands.values()]
        subparser = subparsers.add_parser(
            name,
            help=command.purpose,
            usage=" ".join(["%(prog)s", *operands, "[options]"]),
            description=f"{command.purpose[0].upper()}{command.purpose[1:]}.",
            epilog=_examples([(name, example) for example in command.examples]),
        )
        subparser.set_defaults(module=command.module)
        for operand, settings in command.operands.items():
            subparser.add_argument(operand, **settings)
        for title, options in command.groups.items():
            group = subparser.add_argument_group(title)
            for option, settings in options.items():
                group.add_argument(
                    *_flags.spellings(option), dest=option, default=None, **{"action": KeepLast, **settings}
                )
    return parser


def _examples(calls: list[tuple[str, str]]) -> str:
    return "examples:" + "".join(f"\n  smsp {command} {words}" for command, words in calls)


def _options_of(command: str) -> list[str]:
    return [word for group in _COMMANDS[command].groups.values() for name in group for word in _flags.spellings(name)]


def _refuse_option(option: str, command: str | None) -> NoReturn:
    import difflib

    owners = [name for name in _COMMANDS if option in _options_of(name)]
    if command is None or command in owners:
        raise InputError(f"the command comes before {option}, as in smsp solve jobs.csv; see smsp --help")
    if owners:
        raise InputError(f"{option} does not apply to {command}, only to {', '.join(owners)}")
    close = difflib.get_close_matches(option, _options_of(command), n=1)
    raise InputError(f"unknown option {option}; " + (f"did you mean {close[0]}?" if close else "see --help"))
