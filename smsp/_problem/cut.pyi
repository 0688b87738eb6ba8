from smsp._model.types import Flags, Ints

UNCUTTABLE: int

def source_side(nodes: int, tails: Ints, heads: Ints, capacities: Ints) -> tuple[Flags, int]: ...
