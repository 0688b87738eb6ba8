"""What other systems install, and what a user without python-mip gets."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from anchors import anchored_optimum

import smsp

PLATFORMS = runpy.run_path(str(Path(__file__).parents[1] / ".ci" / "platforms.py"))
EXAMPLE = smsp.Instance([1, 6, 10, 1], [1, 0, 7, 2], [4, 8, 1, 5])


@pytest.mark.parametrize("name", PLATFORMS["SYSTEMS"])
def test_python_mip_is_required_wherever_it_has_wheels(name):
    required = PLATFORMS["requirements"](PLATFORMS["SYSTEMS"][name])
    assert any(line.startswith("mip") for line in required) != name.startswith(("macOS 11", "macOS 14"))
    assert ("numpy>=2" in required) == (name == "Windows")


def test_integers_of_32_bits_are_refused():
    code = "import functools, numpy; numpy.arange = functools.partial(numpy.arange, dtype='int32'); import smsp._cli"
    command = [sys.executable, "-c", f"{code}; raise SystemExit(smsp._cli.main(['solve', '-']))"]
    done = subprocess.run(command, input="processing_time\n1\n", capture_output=True, text=True)
    assert done.returncode == 2
    assert "on Windows NumPy 2 or later" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_mip_route_says_what_is_missing_and_the_rest_works(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mip", None)
    with pytest.raises(smsp.SmspError, match=r"needs python-mip.*macOS 15"):
        smsp.solve(EXAMPLE, method="mip")
    with pytest.raises(smsp.SmspError, match="needs python-mip"):
        smsp.bound(EXAMPLE, lp=True)
    smsp.export(EXAMPLE, tmp_path / "model.lp")
    assert "x_" in (tmp_path / "model.lp").read_text()
    assert smsp.solve(EXAMPLE).objective == 47


def test_auto_needs_no_mip_solver_for_earliness_on_a_fine_clock(monkeypatch):
    durations, due_dates = [3 * 10**9 + 1, 2 * 10**9 + 3, 4 * 10**9 + 7], [9 * 10**9, 9 * 10**9, 9 * 10**9 + 11]
    instance = smsp.Instance(durations, due_dates=due_dates, earliness_weights=[1, 2, 3], release_dates=[0, 5, 7])
    monkeypatch.setitem(sys.modules, "mip", None)
    result = smsp.solve(instance)
    assert (result.status, result.objective) == ("optimal", anchored_optimum(instance, "earliness-tardiness"))
