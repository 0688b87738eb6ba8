"""The choices that affect only how fast a MIP solver closes the gap."""

from dataclasses import dataclass

DEFAULT_SOLVER = "cbc"
DEFAULT_FORMULATION = "flow"


@dataclass(frozen=True)
class Tuning:
    """`cuts` and `preprocess` are python-mip's levels: -1 lets the solver choose and 0 is off."""

    cuts: int = -1
    preprocess: int = -1
    # Search only below the incumbent's cost.
    cutoff: bool = True
    # Begin from the incumbent if the model holds it. It then takes the place of the cutoff, which would reject it.
    start: bool = False


TUNING = {"cbc": Tuning(), "gurobi": Tuning(), "highs": Tuning()}
