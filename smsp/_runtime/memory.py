"""How much memory this process has, and how much more it can get."""

from __future__ import annotations

import re
import sys
from pathlib import Path

GIGABYTE = 1e9
# For version 2 and version 1: the folder, the limit, the usage, and the cached files of the group and those below it.
_CGROUP_NAMES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def default_limit_gb() -> float:
    return available_bytes() / 2 / GIGABYTE


def available_bytes(root: Path = Path("/")) -> float:
    """The least of what the machine, the container and the process's own limits have left."""
    return max(min(_machine_room(root), *_container_rooms(root), *_process_rooms(root)), 0)


def resident_bytes(root: Path = Path("/")) -> float:
    if (resident := _kilobytes(root / "proc/self/status", "VmRSS")) is not None:
        return resident
    import psutil

    return psutil.Process().memory_info().rss


def _machine_room(root: Path) -> float:
    # Reading /proc spares every small solve the import.
    if (available := _kilobytes(root / "proc/meminfo", "MemAvailable")) is not None:
        return available
    import psutil

    return psutil.virtual_memory().available


def _container_rooms(root: Path) -> list[float]:
    """A limit on any control group from the process's own up to the top applies."""
    groups = [Path(line.split(":", 2)[-1].lstrip("/")) for line in _read(root / "proc/self/cgroup").splitlines()]
    rooms = [float("inf")]
    for group in {Path(), *groups, *(parent for own in groups for parent in own.parents)}:
        for controller, limit_file, usage_file, cache_key in _CGROUP_NAMES:
            folder = root / "sys/fs/cgroup" / controller / group
            if (limit := _read(folder / limit_file).strip()).isdigit():
                # The usage counts cached files, which the system gives back on demand.
                cached = re.search(rf"^{cache_key} (\d+)", _read(folder / "memory.stat"), re.MULTILINE)
                rooms.append(int(limit) - int(_read(folder / usage_file) or 0) + (int(cached[1]) if cached else 0))
    return rooms


def _process_rooms(root: Path) -> list[float]:
    if sys.platform == "win32":
        return []
    import resource

    limits = (
        (resource.getrlimit(resource.RLIMIT_AS)[0], "VmSize"),
        (resource.getrlimit(resource.RLIMIT_DATA)[0], "VmData"),
    )
    status = root / "proc/self/status"
    return [limit - (_kilobytes(status, used) or 0) for limit, used in limits if limit != resource.RLIM_INFINITY]


def _kilobytes(path: Path, key: str) -> float | None:
    found = re.search(rf"^{key}:\s+(\d+) kB", _read(path), re.MULTILINE)
    return 1024.0 * int(found[1]) if found else None


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
