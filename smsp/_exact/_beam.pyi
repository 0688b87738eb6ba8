from smsp._exact._graph import Graph
from smsp._types import Ints

def beam_search(graph: Graph, limit: float, labels: float) -> Ints | None: ...
