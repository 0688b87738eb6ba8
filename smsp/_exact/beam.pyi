from smsp._exact.graph import Graph
from smsp._model.types import Ints

def beam_search(graph: Graph, limit: float, labels: float) -> tuple[Ints, Ints] | None: ...
