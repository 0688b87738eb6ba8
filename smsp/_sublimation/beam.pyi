from smsp._model.types import Ints
from smsp._sublimation.graph import Graph

def beam_search(graph: Graph, limit: float, labels: float) -> tuple[Ints, Ints] | None: ...
