"""Checks an installed wheel on any system: the command, its data files, the kernels and the MIP solver's process."""

import json
import platform
import subprocess
import sys

JOBS = "job,processing_time,release_date,weight\nJ1,1,1,4\nJ2,6,0,8\nJ3,10,7,1\nJ4,1,2,5\n"


def smsp(*words: str, stdin: str = "") -> str:
    # -I keeps a checkout from hiding the wheel.
    command = [sys.executable, "-I", "-m", "smsp", *words]
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, text=True, check=True).stdout


def optimum(jobs: str, *options: str) -> int:
    result = json.loads(smsp("solve", "-", "--json", *options, stdin=jobs))
    assert result["status"] == "optimal", result
    return result["objective"]


assert optimum(JOBS) == optimum(JOBS, "--workers", "2") == 47
# python-mip cannot be installed on macOS 14 or older.
if sys.platform != "darwin" or int(platform.release().partition(".")[0]) >= 24:
    assert optimum(JOBS, "--method", "mip", "--no-fixing") == 47
drawn = smsp("generate", "--jobs", "60", "--pmax", "30")
assert optimum(drawn) == optimum(drawn, "--method", "dp", "--threads", "1")
