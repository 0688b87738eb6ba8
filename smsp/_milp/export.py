"""Writes a model as an LP or a free MPS file, with the user's own objective.

python-mip's writer would round the costs, drop the constant and rename the file.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from pathlib import Path

from smsp._errors import InputError, SmspError
from smsp._files import check_writable, replacing
from smsp._milp.child import ChildCrashed, call_in_child
from smsp._milp.formulations import formulate
from smsp._milp.model import Model, Names, Reduction
from smsp._milp.settings import DEFAULT_FORMULATION
from smsp._milp.size import model_size, refuse_if_too_large
from smsp._problem.problem import Problem
from smsp._problem.scaling import Scale
from smsp._runtime.budget import Budget

# A variable fixed at 1 carries the constant, as readers disagree on how a file states one.
_ONE = "constant"
# Some readers take no line of more than 255 characters.
_TERMS_PER_LINE = 4
_LONGEST_NAME = 200
# The nonzeros of a model that takes less time than a child needs to start. Limits and Ctrl-C can end a child at once.
_WRITTEN_AT_ONCE = 50_000


def check_model_path(path: Path) -> None:
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"cannot write {path}: the name of a model must end in .lp or .mps")
    check_writable(path)


def write_model(
    path: Path,
    problem: Problem,
    scale: Scale,
    names: Sequence[str],
    reduction: Reduction,
    formulation: str | None,
    budget: Budget,
) -> None:
    """Replaces `path`, or leaves it as it was if a limit raises Stop or MemoryError."""
    check_model_path(path)
    refuse_if_too_large(problem, reduction.allowed, formulation, budget, export=True)
    budget.check()
    with replacing(path) as scratch:
        task = partial(_write, scratch.absolute(), problem, scale, list(names), reduction, formulation)
        size = model_size(problem, reduction.allowed, formulation or DEFAULT_FORMULATION)
        if size.nonzeros <= _WRITTEN_AT_ONCE and not reduction.cuts.size:
            task()
            return
        try:
            call_in_child(task, budget.check, budget.memory_left)
        except ChildCrashed as crash:
            raise SmspError(f"cannot write {path}: {crash}") from crash


def _write(
    path: Path, problem: Problem, scale: Scale, names: Sequence[str], reduction: Reduction, formulation: str | None
) -> None:
    built = formulate(problem, reduction, formulation)
    comment, body = ("\\", _lp_lines) if path.suffix.lower() == ".lp" else ("*", _mps_lines)
    header = (f"{comment} {line}" for line in _header(built.legend, scale, names))
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in chain(header, body(built.model, scale)))


def _header(legend: str, scale: Scale, names: Sequence[str]) -> Iterator[str]:
    yield "Jobs on one machine, written by smsp. The objective is in the units of the job table."
    yield legend
    time = "t" if scale.breaks is None else "(t + closed)"
    yield f"Model time t is time ({scale.origin} + {scale.step} {time}) / {scale.ticks} in the job table."
    if scale.breaks is not None:
        yield "Model time stands still in breaks. At first closed is 0."
        for at, closed in zip(scale.breaks.at.tolist(), scale.breaks.closed[1:].tolist(), strict=True):
            yield f"from t = {at}: closed = {closed}"
    for number, name in enumerate(names, 1):
        # JSON leaves only printable ASCII, so a name cannot end its comment.
        quoted = json.dumps(name)
        yield f"job {number}: {quoted if len(quoted) <= _LONGEST_NAME else quoted[:_LONGEST_NAME] + '...'}"


def _lp_lines(model: Model, scale: Scale) -> Iterator[str]:
    columns = _spell(model.column_names)
    yield "Minimize"
    yield f" cost: {_signed(scale.user_cost(model.constant))} {_ONE}"
    yield from _wrapped(f"+{cost} {name}" for cost, name in zip(_costs(model, scale), columns, strict=True))
    yield "Subject To"
    rows = model.by_row()
    for row, name in enumerate(_spell(model.row_names)):
        terms = [f"{value:+} {columns[column]}" for column, value in zip(*rows.line(row), strict=True)]
        yield f" {name}: {terms[0] if terms else f'0 {_ONE}'}"
        yield from _wrapped(terms[1:])
        yield f"  {'=' if model.senses[row] == '=' else '<='} {model.right_side[row]}"
    yield "Bounds"
    yield f" {_ONE} = 1"
    yield from (f" {lower} <= {name} <= {upper}" for name, lower, upper in _continuous(model, columns))
    if model.binary.any():
        yield "Binaries"
        yield from _wrapped(_binaries(model, columns))
    yield "End"


def _mps_lines(model: Model, scale: Scale) -> Iterator[str]:
    columns, rows = _spell(model.column_names), _spell(model.row_names)
    yield "NAME smsp FREE"
    yield "ROWS"
    yield " N cost"
    yield from (f" {'E' if sense == '=' else 'L'} {name}" for sense, name in zip(model.senses, rows, strict=True))
    yield "COLUMNS"
    yield f" {_ONE} cost {_signed(scale.user_cost(model.constant))}"
    matrix = model.by_column()
    for column, (name, cost) in enumerate(zip(columns, _costs(model, scale), strict=True)):
        yield f" {name} cost {cost}"
        yield from (f" {name} {rows[row]} {value}" for row, value in zip(*matrix.line(column), strict=True))
    yield "RHS"
    yield from (f" rhs {name} {value}" for name, value in zip(rows, model.right_side.tolist(), strict=True) if value)
    yield "BOUNDS"
    yield f" FX bound {_ONE} 1"
    for name, lower, upper in _continuous(model, columns):
        yield f" LO bound {name} {lower}"
        yield f" UP bound {name} {upper}"
    yield from (f" BV bound {name}" for name in _binaries(model, columns))
    yield "ENDATA"


def _spell(families: list[Names]) -> list[str]:
    return [name for family in families for name in family.spell()]


def _binaries(model: Model, columns: list[str]) -> Iterator[str]:
    return (name for name, binary in zip(columns, model.binary.tolist(), strict=True) if binary)


def _continuous(model: Model, columns: list[str]) -> Iterator[tuple[str, int, int]]:
    for column in (~model.binary).nonzero()[0].tolist():
        yield columns[column], int(model.lower[column]), int(model.upper[column])


def _costs(model: Model, scale: Scale) -> Iterator[int | float]:
    """Whole costs are exact, and the others are the nearest double."""
    numerator, denominator = scale.unit.as_integer_ratio()
    costs = map(int, model.cost)
    return (cost * numerator if denominator == 1 else cost * numerator / denominator for cost in costs)


def _signed(value: Fraction) -> str:
    return f"{value.numerator if value.denominator == 1 else float(value):+}"


def _wrapped(terms: Iterable[str]) -> Iterator[str]:
    terms = iter(terms)
    while line := " ".join(islice(terms, _TERMS_PER_LINE)):
        yield f"  {line}"
