"""Refuses a model that would not fit, before anything big is allocated."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._cuts.network import network_size, variables_by_job
from smsp._errors import InputError
from smsp._milp.formulations import MODELS, require_formulation
from smsp._milp.model import Allowed
from smsp._milp.settings import DEFAULT_FORMULATION
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

# Bytes for each (row or column, nonzero): in CBC as its search begins, and while a file is written.
_BYTES_TO_SOLVE = (1800, 230)
_BYTES_TO_WRITE = (250, 100)
# Solvers index with 32 bits.
_MAX_NONZEROS = 2**31 - 1


class ModelSize(NamedTuple):
    variables: int
    rows: int
    nonzeros: int


def model_size(problem: Problem, allowed: Allowed, formulation: str) -> ModelSize:
    """An estimate from above, in time and memory linear in the jobs and precedences."""
    jobs = len(problem)
    precedences = np.zeros((0, 2), dtype=np.int64) if problem.precedences is None else problem.precedences
    if formulation == "disjunctive":
        pairs, links = jobs * (jobs - 1) // 2, len(precedences)
        windows = 0 if problem.due_span is None else jobs
        return ModelSize(
            pairs + 4 * jobs + windows, 2 * pairs + 2 * jobs + links, 6 * pairs + 5 * jobs + windows + 2 * links
        )
    starts = variables_by_job(problem, allowed)
    binaries, sums, links = (
        int(part.sum()) for part in (starts, starts[np.unique(precedences)], starts[precedences[:, 1]])
    )
    nodes, arcs = network_size(problem, binaries)
    skips = int(problem.is_optional.sum())
    rows, side_entries = jobs + nodes + sums + links, binaries + skips + 3 * sums + 2 * links
    if formulation == "flow":
        return ModelSize(arcs + sums + skips, rows, 2 * arcs + side_entries)
    spans = np.clip(problem.duration * (np.count_nonzero(problem.duration == 0) + 1.0), 1, nodes)
    return ModelSize(binaries + sums + skips, rows, int(starts @ spans) + side_entries)


def refuse_if_too_large(
    problem: Problem,
    allowed: Allowed,
    formulation: str | None,
    budget: Budget,
    *,
    export: bool = False,
    kept: float = 1.0,
) -> None:
    """Raises InputError if the model cannot state the problem, or is too large to solve or, with `export`, to write.

    Before fixing, `kept` is the least share of the model that can be expected to survive it.
    """
    formulation = formulation or DEFAULT_FORMULATION
    require_formulation(problem, formulation)
    size = model_size(problem, allowed, formulation)
    needed = _bytes(size, export)
    if kept * size.nonzeros > _MAX_NONZEROS:
        excess = "more than a MIP solver can index"
    elif kept * needed > budget.memory_left:
        excess = (
            f"which need about {needed / 1e9:,.2f} GB where the memory limit leaves {budget.memory_left / 1e9:,.2f}"
        )
    else:
        return
    remedies = ["solve with --method auto"]
    for other in ("flow", "disjunctive"):
        smaller = model_size(problem, allowed, other)
        fits = smaller.nonzeros <= _MAX_NONZEROS and _bytes(smaller, export) <= budget.memory_left
        if fits and MODELS[other].applies(problem):
            remedies.append(f"use --formulation {other}")
            break
    if formulation != "disjunctive":
        remedies.append("use a coarser unit of time")
    if size.nonzeros <= _MAX_NONZEROS:
        remedies.append("raise --memory-limit")
    raise InputError(
        f"the {formulation} model is too large: up to {size.variables:,} variables and {size.nonzeros:,} nonzeros, "
        f"{excess}; {', or '.join(remedies)}"
    )


def _bytes(size: ModelSize, export: bool) -> int:
    per_line, per_nonzero = _BYTES_TO_WRITE if export else _BYTES_TO_SOLVE
    return per_line * (size.variables + size.rows) + per_nonzero * size.nonzeros
