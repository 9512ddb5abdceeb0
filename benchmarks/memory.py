"""The peak memory of processes, in MiB."""

import contextlib
import resource
import sys
from pathlib import Path


def own_peak() -> float:
    """That of this process. On Linux, `getrusage` would include the parent's memory."""
    if sys.platform != "linux":
        return _by_usage(resource.RUSAGE_SELF)
    return _peak(_status(Path("/proc/self")))


def peak_of_ended_child() -> float:
    """The highest among the processes that this one has waited for."""
    return _by_usage(resource.RUSAGE_CHILDREN)


def peak_of_children(parent: int) -> float:
    """The sum over the living children of `parent`, such as a solver's worker. 0 but on Linux."""
    total = 0.0
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, KeyError):  # It has just ended.
            status = _status(process)
            if int(status["PPid"]) == parent:
                total += _peak(status)
    return total


def _by_usage(whose: int) -> float:
    return resource.getrusage(whose).ru_maxrss / (2**10 if sys.platform == "linux" else 2**20)


def _status(process: Path) -> dict[str, str]:
    lines = (process / "status").read_text(errors="replace").splitlines()
    return dict(line.split(":", 1) for line in lines)


def _peak(status: dict[str, str]) -> float:
    return int(status["VmHWM"].split()[0]) / 2**10
