import numpy as np
from numpy.typing import NDArray

from smsp._model.types import Floats, Ints
from smsp._neighbours.graph import NeighbourGraph

def heads_of(graph: NeighbourGraph, period: int) -> tuple[NDArray[np.intc], Floats, NDArray[np.intc], Ints, Floats]: ...
