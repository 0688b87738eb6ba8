from typing import final

from smsp._labels.expansion import Expansion

@final
class SlidingExpansion(Expansion): ...
