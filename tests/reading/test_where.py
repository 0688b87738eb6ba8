"""--where, in the jobs and in the files beside them."""

import pytest
from table_cases import csv

import smsp

JOBS = csv("job,p,family,Line|A,1,Red,North|B,2,Blue,North|C,3,Red,South")
DOWNTIME = csv("start,end,line|1,2,North|3,4,South|5,6,|7,8,all")
SETUPS = csv("from,to,line,setup|Red,Blue,North,3|Blue,Red,North,4|Red,Blue,South,5|Blue,Red,South,6")


@pytest.mark.parametrize("where", ["Line=north", "Line != South", {"Line!": "South"}])
def test_it_filters_every_file_with_the_column(where):
    instance = smsp.read(JOBS, where=where, downtime=DOWNTIME, setups=SETUPS)
    assert (instance.names, instance.downtime, instance.warnings) == (("A", "B"), ((1, 2), (5, 6), (7, 8)), ())
    assert instance.setups == {("Red", "Blue"): 3, ("Blue", "Red"): 4}


def test_the_jobs_need_not_have_the_column():
    jobs = csv("job,p,family|A,1,Red|B,2,Blue")
    assert smsp.read(jobs, where="line=South", setups=SETUPS).setups["Blue", "Red"] == 6
    with pytest.raises(smsp.InputError, match="no column 'lane'"):
        smsp.read(jobs, where="lane=South", downtime=DOWNTIME)
    with pytest.raises(smsp.InputError, match=r"leaves no setups.*'North', 'South'"):
        smsp.read(jobs, where="line=East", setups=SETUPS)
    with pytest.raises(smsp.InputError, match=r"given twice.*--where line=North"):
        smsp.read(jobs, setups=SETUPS)


@pytest.mark.parametrize(
    ("where", "downtime", "lost"),
    [
        ("Line=L1", "start,end,Line|1,2,Line 1", "Line 1"),
        ("Line=L1", "start,end,Line|1,2,L-1|3,4,L1", "L-1"),
        ("Status=Open", "start,end,Status|1,2,Confirmed|3,4,Open", "Confirmed"),
    ],
)
def test_rows_that_may_be_left_out_by_mistake(where, downtime, lost):
    (warning,) = smsp.read(csv("job,p,Line,Status|A,1,L1,Open"), where=where, downtime=csv(downtime)).warnings
    assert f"with '{lost}' under" in warning


def test_a_header_may_end_in_an_exclamation_mark():
    assert smsp.read(csv("job,p,Mine!|A,1,y|B,2,n"), where={"Mine!": "y"}).names == ("A",)


def test_an_exclusion_that_leaves_two_machines_still_warns():
    (warning,) = smsp.read(csv("job,p,Machine|A,1,M1|B,1,M2|C,1,M3"), where="Machine!=M3").warnings
    assert "'M1', 'M2', but all jobs are put on one machine" in warning


def test_it_filters_a_plan():
    plan = csv("job,start,Line|A,0,North|C,0,South|B,1,North")
    assert smsp.check(smsp.read(JOBS, where="Line=North"), plan).violations == ()
