"""The runs behind the dissertation's tables. A record file lets them be made a few at a time."""

from __future__ import annotations

import json
import math
import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from contenders import Answer, run_cbc_alone, solve, unless_interrupted

import smsp
from smsp._model.options import OptionKeywords

VARIANTS: dict[str, OptionKeywords] = {"classic": {"preset": "classic"}, "default": {}, "cuts": {"cuts": True}}


@dataclass(frozen=True)
class Measurement:
    """`seconds` is None for a run on a busy machine."""

    lower: float | None
    upper: float | None
    seconds: float | None
    solver_seconds: float | None = None
    fixed: float | None = None
    variables: int | None = None
    closed_by: str | None = None

    @classmethod
    def of(cls, result: smsp.Result) -> Measurement:
        stats = result.stats
        solver, fixed = stats["phase_seconds"].get("mip", 0.0), 100 * stats["fixed"] / stats["variables"]
        bounds = result.lower_bound, result.objective
        return cls(*bounds, result.runtime, solver, fixed, stats["variables"], stats.get("closed_by"))

    @property
    def answer(self) -> Answer:
        return Answer(
            0, -math.inf if self.lower is None else self.lower, math.inf if self.upper is None else self.upper
        )


NOT_RUN = Measurement(None, None, None)


class Record:
    """Makes each run once. With a path, it appends them there as JSON lines, and begins with those it finds."""

    def __init__(self, path: Path | None, limit: float, variants: list[str], *, timed: bool) -> None:
        self._path, self._limit, self._variants, self._timed = path, limit, variants, timed
        lines = path.read_text().splitlines() if path and path.exists() else []
        self._known = {(name, kind): Measurement(**values) for name, kind, values in map(json.loads, lines)}

    def get(self, instance: smsp.Instance, kind: str, variant: str) -> Measurement:
        """`kind` is bound, route, alone, lp or optimum. The last three belong to the variant default."""
        key = (instance.name, f"{kind} {variant}")
        if key not in self._known and variant in self._variants:
            found = self._measure(instance, kind, VARIANTS[variant])
            self._known[key] = found if self._timed else replace(found, seconds=None, solver_seconds=None)
            line = json.dumps([*key, asdict(self._known[key])])
            print(line, file=sys.stderr)
            if self._path:
                with self._path.open("a") as file:
                    print(line, file=file)
        return self._known.get(key, NOT_RUN)

    def answers(self, instance: smsp.Instance) -> list[Answer]:
        return [found.answer for (name, _), found in self._known.items() if name == instance.name]

    def _measure(self, instance: smsp.Instance, kind: str, options: OptionKeywords) -> Measurement:
        if kind == "bound":
            return Measurement.of(unless_interrupted(smsp.bound(instance, time_limit=None, **options)))
        if kind == "optimum":
            return Measurement.of(solve(instance, time_limit=self._limit, threads=1))
        if kind == "route":
            model = "capacity" if "preset" in options else None
            return Measurement.of(solve(instance, method="mip", formulation=model, time_limit=self._limit, **options))
        if kind == "alone":
            answer = run_cbc_alone(instance, self._limit)
            return Measurement(answer.lower, answer.upper, answer.seconds, answer.seconds)
        value = unless_interrupted(smsp.bound(instance, lp=True, time_limit=self._limit)).stats["lp_bound"]
        # The solver's tolerance must not read as a contradiction.
        return Measurement(value and value - 1e-3, None, None)
