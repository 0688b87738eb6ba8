import math
import sys

import numpy as np
import pytest

from smsp._milp.evidence import Report, Target, certified_bound
from smsp._milp.model import Model, Names


def bound(report, cost=1000, upper=1, **target):
    model = Model(constant=7)
    model.add_columns(Names("x", (np.arange(1),)), cost, upper=upper)
    return certified_bound(model, Target(**target), report) - 7


def test_a_finished_search_proves_its_objective():
    assert bound(Report("optimal", 99.9999999)) == bound(Report("optimal", 100.0000001)) == 100


def test_optimal_proves_no_more_than_the_gap_it_was_given():
    assert bound(Report("optimal", 100), absolute_gap=5.5) == 95
    assert bound(Report("optimal", 100), relative_gap=0.1) == 90


def test_infeasible_proves_the_cutoff_only():
    assert bound(Report("infeasible"), cutoff=49.5) == 50
    assert bound(Report("optimal", 100), cutoff=49.5) == 50
    assert bound(Report("infeasible")) == math.inf


def test_a_bound_at_the_time_limit_is_rounded_up():
    assert bound(Report("unfinished", 100, 80.2, timed_out=True)) == 81
    assert bound(Report("unfinished", 100, 80.0000001, timed_out=True)) == 80


@pytest.mark.parametrize(
    "report",
    [
        Report("unfinished", bound=sys.float_info.max, timed_out=True),
        Report("unfinished", bound=math.nan, timed_out=True),
        Report("unfinished", 100, 100, timed_out=True),
        Report("unfinished", 100, 99.001, timed_out=True),
        Report("optimal", 100, timed_out=True),
        Report("infeasible", timed_out=True),
        Report("unfinished", 100, 80),
        Report("optimal"),
    ],
)
def test_doubtful_reports_prove_nothing(report):
    assert bound(report) == bound(report, cutoff=200.5) == 0


def test_large_numbers_give_no_proof():
    assert 0.99e12 < bound(Report("optimal", 1e12), cost=10**12) < 1e12
    assert bound(Report("infeasible"), upper=10**9) == 0
