import json
import random
import subprocess
import sys

import enumeration
import numpy as np
import pytest

import smsp
from smsp._choices import FORMULATIONS
from smsp._milp import Reduction, check_model_path, write_model
from smsp._model.objective import choose_objective
from smsp._problem.scaling import to_problem
from smsp._runtime.budget import Budget, Stop

# Each solver's own file reader, in a process of its own. `optimum` is None for an infeasible model.
READERS = {
    "cbc": """
import gc, mip
gc.disable()
def optimum(path):
    model = mip.Model(solver_name="CBC")
    model.read(path)
    model.max_mip_gap = 0
    return model.objective_value if model.optimize().name == "OPTIMAL" else None
""",
    "highs": """
import highspy
def optimum(path):
    model = highspy.Highs()
    assert model.readModel(path).name != "kError"
    model.setOptionValue("mip_rel_gap", 0)
    model.run()
    return model.getObjectiveValue() if model.getModelStatus().name == "kOptimal" else None
""",
    "gurobi": """
import gurobipy
def optimum(path):
    model = gurobipy.read(path)
    model.Params.MIPGap = 0
    model.optimize()
    return model.ObjVal if model.Status == gurobipy.GRB.OPTIMAL else None
""",
}
NAMES = ["a b\nEnd", "\\ * é\r\x00 <= 3", "x" * 5000, "Subject To"]
EXAMPLE = smsp.Instance([1, 6, 10, 1], [1, 0, 7, 2], [4, 8, 1, 5], names=NAMES)


def write(path, instance=EXAMPLE, objective=None, formulation=None, allowed=None, budget=None):
    problem, scale = to_problem(instance, choose_objective(instance, objective))
    write_model(path, problem, scale, instance.names, Reduction(allowed), formulation, budget or Budget())
    return path


def cases():
    """(instance, objective, allowed, optimum)"""
    yield EXAMPLE, None, None, 47
    yield EXAMPLE, None, [np.array([start]) for start in (6, 0, 8, 7)], 67
    yield smsp.Instance([0.5, 3, 5, 0.5], [-9.5, -10, -6.5, -9], [0.4, 0.8, 0.1, 0.5]), None, None, 2.35 - 18
    yield smsp.Instance([3, 1], deadlines=[2, None]), None, None, None
    rng = random.Random(3)
    for objective in enumeration.SUM_OBJECTIVES:
        instance = enumeration.random_instance(rng, objective, jobs=4, deadlines=rng.random() < 0.5)
        yield instance, objective, None, enumeration.optimum(instance, objective)


@pytest.mark.parametrize("reader", READERS)
def test_other_solvers_find_the_users_optimum(tmp_path, reader):
    paths, optima = [], []
    for instance, objective, allowed, optimum in cases():
        for formulation in FORMULATIONS:
            for suffix in ("lp", "mps"):
                paths.append(write(tmp_path / f"{len(paths)}.{suffix}", instance, objective, formulation, allowed))
                optima.append(optimum)
    code = "import json, pathlib, sys\npathlib.Path(sys.argv[1]).write_text(json.dumps([*map(optimum, sys.argv[2:])]))"
    answers = tmp_path / "answers.json"
    done = subprocess.run([sys.executable, "-c", READERS[reader] + code, answers, *paths], capture_output=True)
    if reader == "gurobi" and b"expired" in done.stderr:
        pytest.skip("the licence bundled with gurobipy has expired")
    assert done.returncode == 0, done.stderr
    assert json.loads(answers.read_text()) == pytest.approx(optima, abs=1e-4)


def test_costs_keep_every_digit(tmp_path):
    text = write(tmp_path / "m.lp", smsp.Instance([1, 1], [0, 0], [123456789012345, 0.5])).read_text()
    assert "+123456789012345.0 x_1_1" in text
    assert "+0.5 x_2_1" in text


def test_the_header_maps_back_to_jobs_and_times(tmp_path):
    text = write(tmp_path / "m.lp", smsp.Instance([1, 1.5], [7.5, 8], names=["cut", "glue\n"])).read_text()
    assert '\\ job 1: "cut"\n\\ job 2: "glue\\n"\n' in text
    assert "(15 + 1 t) / 2" in text


@pytest.mark.parametrize(("name", "last_line"), [("m.lp", "End"), ("m.MPS", "ENDATA")])
def test_the_suffix_alone_chooses_the_format(tmp_path, name, last_line):
    folder = tmp_path / "old.mps.models"
    folder.mkdir()
    assert write(folder / name).read_text().splitlines()[-1] == last_line
    assert [path.name for path in folder.iterdir()] == [name]


@pytest.mark.parametrize(("name", "cause"), [("m.txt", r"\.lp or \.mps"), ("missing/m.lp", "does not exist")])
def test_a_bad_path_is_refused(tmp_path, name, cause):
    with pytest.raises(smsp.InputError, match=cause):
        check_model_path(tmp_path / name)


@pytest.mark.parametrize(("budget", "error"), [(Budget(0), Stop), (Budget(60, 100), smsp.InputError)])
def test_a_limit_leaves_the_old_file_whole(tmp_path, budget, error):
    path = tmp_path / "m.lp"
    path.write_text("old")
    with pytest.raises(error):
        write(path, budget=budget)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
