"""Closes the gap with a MIP solver through python-mip, and writes the models for other solvers.

None for a solver or a formulation means the default in `settings`.
"""

from smsp._milp.closing import close_with_mip, has_default_solver, lp_bound, require_solver
from smsp._milp.export import check_model_path, write_model
from smsp._milp.model import Reduction
from smsp._milp.size import refuse_if_too_large

__all__ = [
    "Reduction",
    "check_model_path",
    "close_with_mip",
    "has_default_solver",
    "lp_bound",
    "refuse_if_too_large",
    "require_solver",
    "write_model",
]
