"""Hands a model to python-mip. Only a child process may use this: see `child`."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from smsp._errors import SmspError
from smsp._milp.evidence import Claim, Report, Target
from smsp._milp.model import Model
from smsp._milp.native import NATIVES, one_line
from smsp._milp.settings import Tuning
from smsp._model.types import Floats

_CLAIMS: dict[str, Claim] = {
    "OPTIMAL": "optimal",
    # Every variable has bounds, so the model is never unbounded.
    **dict.fromkeys(("INFEASIBLE", "INT_INFEASIBLE", "INF_OR_UNBD", "CUTOFF"), "infeasible"),
}
# CBC prices infeasibility at 1e10, and mistakes costs near that for it.
_COST_BITS = 26
# Gurobi's range. CBC reads a seed of 0 as "use the clock".
_SEEDS = 2_000_000_000


class Backend:
    """One model in one solver, on one thread. Costs going in and out leave out the model's constant."""

    def __init__(self, model: Model, solver: str) -> None:
        import mip  # type: ignore[import-untyped]

        self._solver, native = solver, NATIVES[solver]
        self._unit = 2.0 ** max(int(model.cost.max()).bit_length() - _COST_BITS, 0)
        try:
            self._mip = mip.Model(solver_name=native.mip_name)
        except (mip.InterfacingError, OSError, AttributeError, NameError) as error:
            raise SmspError(f"the solver {solver} did not start: {native.explain(error)}") from None
        self._native = native(self._mip)
        self._mip.verbose = 0
        self._mip.threads = native.one_thread

        # CBC reports solutions by name. Rows come second, as HiGHS takes a column's entries slowly, one at a time.
        kinds = np.where(model.binary, mip.BINARY, mip.CONTINUOUS)
        columns = zip(
            *(part.tolist() for part in (model.lower, model.upper, model.cost / self._unit, kinds)), strict=True
        )
        self._variables = [self._mip.add_var(f"x{index}", *column) for index, column in enumerate(columns)]
        rows = model.by_row()
        for row, (sense, right_side) in enumerate(zip(model.senses, model.right_side.tolist(), strict=True)):
            positions, values = rows.line(row)
            self._mip.add_constr(mip.LinExpr([self._variables[at] for at in positions], values, -right_side, sense))

    def search(
        self, target: Target, tuning: Tuning, seed: int, seconds: float, on_solution: Callable[[Floats], object]
    ) -> Report:
        """Branch and bound. Where the solver allows, `on_solution` gets each better solution as it is found."""
        solver = self._mip
        solver.max_mip_gap, solver.max_mip_gap_abs = target.relative_gap, target.absolute_gap / self._unit
        solver.seed = 1 + seed % _SEEDS
        self._native.configure(tuning, solver.seed)
        self._native.watch(len(self._variables), on_solution)
        if math.isfinite(target.cutoff):
            solver.cutoff = target.cutoff / self._unit

        began = time.monotonic()
        status = self._optimize(max_seconds=seconds, **({} if target.nodes is None else {"max_nodes": target.nodes}))
        # The solver's clock is not ours, so a near miss counts.
        timed_out = time.monotonic() - began >= 0.98 * seconds
        claim = _CLAIMS.get(status, "unfinished")
        objective = solver.objective_value if status in ("OPTIMAL", "FEASIBLE") else None
        bound = solver.objective_bound if status in ("FEASIBLE", "NO_SOLUTION_FOUND") else None
        return Report(claim, self._cost(objective, math.inf), self._cost(bound, -math.inf), timed_out)

    def relax(self) -> Report:
        """Solves the LP relaxation."""
        import mip

        self._mip.lp_method = mip.LP_Method.DUAL
        claim = _CLAIMS.get(self._optimize(relax=True), "unfinished")
        return Report(claim, self._cost(self._mip.objective_value if claim == "optimal" else None, math.inf))

    def values(self) -> Floats:
        return np.array([self._mip.solver.var_get_x(variable) for variable in self._variables], dtype=np.float64)

    def _cost(self, value: float | None, missing: float) -> float:
        return missing if value is None else value * self._unit

    def _optimize(self, **options: Any) -> str:
        import mip

        try:
            return str(self._mip.optimize(**options).name)
        except mip.InterfacingError as error:
            raise SmspError(f"the solver {self._solver} failed: {one_line(error)}") from None
