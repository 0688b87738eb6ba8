import math

import pytest
from table_cases import csv, offered

import smsp


@pytest.mark.parametrize(
    "header",
    [
        *("skip_cost", "Rejection penalty", "Cost of rejection", "Outsourcing cost (EUR)", "Ablehnungskosten"),
        *("Coût de rejet", "Costo di rifiuto", "Custo de rejeição", "Coste de subcontratación"),
    ],
)
def test_headers_and_cells(header):
    instance = smsp.read(csv(f"job,p,{header}|A,1,$12.50|B,1,|C,1,-|D,1,0|E,1,inf"))
    costs = [None if math.isnan(cost) else cost for cost in instance.skip_costs]
    assert (costs, instance.warnings) == ([12.5, None, None, 0, None], ())


@pytest.mark.parametrize("header", ["Revenue", "Reject cost", "Cancellation fee", "Skip cots", "Umsatz"])
def test_a_doubtful_column_is_offered_and_not_read(header):
    text = csv(f"job,p,{header}|A,1,5|B,1,7")
    instance = smsp.read(text)
    read, left = offered(*instance.warnings)
    assert (instance.skip_costs, smsp.read(text, **read).skip_costs.tolist()) == (None, [5, 7])
    assert not smsp.read(text, **left).warnings


@pytest.mark.parametrize("header", ["Rejects", "Rejection rate", "Cost", "Material cost"])
def test_other_columns_are_left_alone(header):
    instance = smsp.read(csv(f"job,p,{header}|A,1,5|B,1,7"))
    assert (instance.skip_costs, instance.warnings) == (None, ())


@pytest.mark.parametrize(("cell", "cause"), [("-1", "negative"), ("high", "not a number"), ("5%", "not a number")])
def test_a_bad_cost_is_named(cell, cause):
    with pytest.raises(smsp.InputError, match=f"row 3, column 'Skip cost': .*{cause}"):
        smsp.read(csv(f"job,p,Skip cost|A,1,5|B,1,{cell}"))
