from smsp._setups.graph import SetupGraph
from smsp._sublimation.graph import Graph

def link(rows: SetupGraph, limit: float) -> Graph: ...
