"""The options of a solve, and which of them go together."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from os import PathLike
from typing import Any, TypedDict

from smsp import _choices
from smsp._errors import InputError
from smsp._model.objective import Objective, ObjectiveChoice
from smsp._model.result import Progress


class OptionKeywords(TypedDict, total=False):
    """The keyword arguments of `solve`, `bound` and `export`. docs/api.md describes them."""

    method: str
    solver: str | None
    formulation: str | None
    no_fixing: bool
    dual: str | None
    iterations: int | None
    preset: str | None
    lp: bool
    relaxation: str | None
    cuts: bool
    objective: ObjectiveChoice
    then: str | None
    horizon: float | None
    setup_weight: float | None
    time_limit: float | None
    gap: float
    memory_limit: float | None
    seed: int
    threads: int | None
    start: Any
    now: float | date | str | None
    freeze: float | timedelta | str | None
    settings: str | PathLike[str] | None
    progress: Callable[[Progress], object] | None


@dataclass(frozen=True)
class Options:
    """None stands for an option that was not given, so that one which does not apply can be refused."""

    method: str = "auto"
    solver: str | None = None
    formulation: str | None = None
    no_fixing: bool = False
    dual: str | None = None
    iterations: int | None = None
    preset: str | None = None
    lp: bool = False
    relaxation: str | None = None
    cuts: bool = False
    objective: ObjectiveChoice = None
    then: str | None = None
    horizon: float | None = None
    setup_weight: float | None = None
    time_limit: float | None = _choices.DEFAULT_TIME_LIMIT
    gap: float = 0.0
    memory_limit: float | None = None
    seed: int = 0
    threads: int | None = None
    progress: Callable[[Progress], object] | None = None

    @classmethod
    def parse(cls, command: str, keywords: Mapping[str, object]) -> Options:
        """Validates the keywords of `solve`, `bound` or `export`, except those that read a plan or a file."""
        known = list(OptionKeywords.__annotations__)
        for name in keywords:
            if name not in known:
                raise InputError(f"unknown option {name!r}; the options are {', '.join(known)}")
        options = cls(**{name: value for name, value in keywords.items() if name in cls.__annotations__})  # type: ignore[arg-type]
        options.check_values()
        options._check_combination(command)
        return options

    @property
    def route(self) -> str:
        """The method to run. An option that only `mip` has makes `auto` choose it."""
        wants_mip = self._given("solver", "formulation", "no_fixing", "preset", "cuts")
        return "mip" if self.method == "auto" and wants_mip else self.method

    def check_objective(self, command: str, objective: Objective) -> None:
        """Refuses options that mean nothing for this objective."""
        subject = f"the objective {objective.name}"
        if objective.is_bottleneck:
            if command == "export":
                raise InputError(f"export does not apply to {subject}, which is not a sum over jobs")
            if self.method in ("mip", "dp"):
                raise InputError(f"--method {self.method} does not apply to {subject}; use auto or heuristic")
            self._refuse(subject, "solver", "formulation", "no_fixing", "dual", "iterations", "preset", "lp")
            self._refuse(subject, "relaxation", "cuts")
        if objective.name not in _choices.LINEAR_OBJECTIVES:
            self._refuse(subject, "preset")
        if objective.function is not None and self.formulation == "disjunctive":
            raise InputError("--formulation disjunctive does not apply to a custom cost; use flow or capacity")

    def check_values(self) -> None:
        for name, choices in (
            ("method", _choices.METHODS),
            ("then", _choices.SECOND_GOALS),
            ("solver", _choices.SOLVERS),
            ("formulation", _choices.FORMULATIONS),
            ("dual", _choices.DUALS),
            ("preset", _choices.PRESETS),
            ("relaxation", _choices.RELAXATIONS),
        ):
            value = getattr(self, name)
            if value not in choices and (value is not None or name == "method"):
                raise InputError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")
        for name, kind, holds, wanted in (
            ("time_limit", numbers.Real, lambda value: value >= 0, "a number of seconds, 0 or more"),
            ("memory_limit", numbers.Real, lambda value: value > 0, "a positive number of gigabytes"),
            ("gap", numbers.Real, lambda value: 0 <= value <= 1, "a fraction from 0 to 1, such as 0.01 for 1%"),
            ("iterations", numbers.Integral, lambda value: value >= 0, "a whole number, 0 or more"),
            ("threads", numbers.Integral, lambda value: 1 <= value <= 1024, "a whole number from 1 to 1024"),
            ("seed", numbers.Integral, lambda value: 0 <= value < 2**63, "a whole number from 0 to 2**63 - 1"),
        ):
            value = getattr(self, name)
            if value is None and name not in ("gap", "seed"):
                continue
            if isinstance(value, bool) or not isinstance(value, kind) or not holds(value):  # type: ignore[no-untyped-call]
                raise InputError(f"{_flag(name)} must be {wanted}, not {value!r}")
        if self.progress is not None and not callable(self.progress):
            raise InputError("progress must be a function that takes a Progress")

    def _check_combination(self, command: str) -> None:
        if command != "solve" and self.method != "auto":
            raise InputError(f"--method does not apply to {command}")
        if command != "bound":
            self._refuse(command, "lp", "relaxation")
        elif not self.lp:
            self._refuse("bound without --lp", "solver", "formulation")
        if self.method in ("dp", "heuristic"):
            self._refuse(f"--method {self.method}", "solver", "formulation", "no_fixing", "cuts")
        if self.relaxation == "capacity":
            self._refuse("--relaxation capacity", "preset", "cuts")
        if self.method == "heuristic":
            self._refuse("--method heuristic", "dual", "iterations")
        if self.preset is not None and self.dual not in (None, "subgradient"):
            self._refuse("--preset classic", "dual")

    def _given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None and getattr(self, name) is not False]

    def _refuse(self, subject: str, *names: str) -> None:
        if given := self._given(*names):
            raise InputError(f"{_flag(given[0])} does not apply to {subject}")


DEFAULTS = Options()


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
