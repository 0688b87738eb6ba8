from typing import final

import numpy as np
from numpy.typing import NDArray

from smsp._labels.graph_guides import NeighbourTables
from smsp._labels.guide import Guide
from smsp._labels.partners import Partners
from smsp._lagrangian.precedence_prices import PrecedencePrices
from smsp._model.types import Flags, Floats, Ints
from smsp._neighbours.graph import NeighbourGraph
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

class LagrangianGuide(Guide): ...

@final
class NeighbourGuide(LagrangianGuide):
    def __init__(self, graph: NeighbourGraph, multipliers: Floats, tables: NeighbourTables) -> None: ...

@final
class PriceGuide(LagrangianGuide):
    def __init__(self, problem: Problem, edges: Ints, prices: Floats, shift: int, budget: Budget) -> None: ...
    def survivors(self, limit: float) -> tuple[Flags, Floats]: ...

@final
class PathGuide(LagrangianGuide):
    def __init__(
        self,
        problem: Problem,
        multipliers: Floats,
        ceiling: int,
        way_on: NDArray[np.float32],
        penalties: Floats,
        period: int,
        prices: PrecedencePrices | None,
        partners: Partners | None,
        proves: bool = False,
    ) -> None: ...
