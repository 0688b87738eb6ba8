from smsp._model.types import Floats, Ints
from smsp._neighbours.graph import NeighbourGraph

def look_ahead(graph: NeighbourGraph, multipliers: Floats, until: Ints, period: int) -> tuple[Floats, Floats]: ...
