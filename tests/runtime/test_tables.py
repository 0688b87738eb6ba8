import numpy as np
import pytest

from smsp._runtime.budget import Budget, Stop
from smsp._runtime.tables import infinities


def test_a_large_table_is_filled_to_its_last_cell():
    table = infinities((3, 1_000_003), Budget())
    assert table.shape == (3, 1_000_003)
    assert (table == np.inf).all()


def test_a_limit_strikes_while_a_large_table_is_filled():
    budget = Budget()
    budget.fail_after(checks=2)
    with pytest.raises(Stop):
        infinities((3, 1_000_003), budget)
