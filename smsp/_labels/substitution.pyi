from typing import final

import numpy as np
from numpy.typing import NDArray

from smsp._problem.jobs import Jobs

@final
class Substitution:
    def __init__(self, jobs: Jobs, by_duration: NDArray[np.intc]) -> None: ...
