"""Checks with `pip download` that what smsp requires has wheels on each system that it builds wheels for.

pip reads markers for the system that it runs on, so they are read here. Name extras to check those too.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

PYTHONS = ("3.11", "3.14")


class System(NamedTuple):
    sys_platform: str
    platform_machine: str
    platform_release: str
    tags: tuple[str, ...]


def _linux(machine: str) -> System:
    tags = (f"manylinux2014_{machine}", *(f"manylinux_2_{minor}_{machine}" for minor in range(17, 29)))
    return System("linux", machine, "6.8.0-1021-azure", tags)


SYSTEMS = {
    **{f"Linux {machine}": _linux(machine) for machine in ("x86_64", "aarch64")},
    **{
        f"macOS {version} {machine}": System("darwin", machine, release, (f"macosx_{version}_0_{machine}",))
        for version, release in ((11, "20.6.0"), (14, "23.6.0"), (15, "24.0.0"), (26, "25.1.0"))
        for machine in ("x86_64", "arm64")
    },
    "Windows": System("win32", "AMD64", "10", ("win_amd64",)),
}


def requirements(system: System, *extras: str) -> list[str]:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    lines = [*project["dependencies"], *(line for extra in extras for line in project["optional-dependencies"][extra])]
    markers = {name: value for name, value in system._asdict().items() if name != "tags"}
    needed = [each for each in map(Requirement, lines) if each.marker is None or each.marker.evaluate(markers)]
    return [str(each).partition(";")[0] for each in needed]


def failure(system: System, python: str, extras: list[str], folder: str) -> str | None:
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:", "--dest", folder]
    command += [f"--python-version={python}", *(f"--platform={tag}" for tag in system.tags)]
    done = subprocess.run([*command, *requirements(system, *extras)], capture_output=True, text=True)
    return next(line for line in done.stderr.splitlines() if "ERROR" in line)[:200] if done.returncode else None


def main(extras: list[str]) -> int:
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, system in SYSTEMS.items():
            for python in PYTHONS:
                error = failure(system, python, extras, folder)
                print(f"{name}, Python {python}: {error or 'ok'}", flush=True)
                failures += error is not None
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
