"""evenhand and fairpyx side by side, judged by the same code and against the same bounds."""

import json
import os
import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import families
import numpy as np
from nash_bound import nash_bound

import evenhand
from evenhand.model.instance import Instance

HERE = Path(__file__).parent
DATA = Path(os.environ.get("EVENHAND_DATA", HERE.parent.parent / "shared" / "data"))
REAL = ("umass", "umass-scarce", "umass-timetable", "wpi-2017", "aamas-2021")
MATCHING = "iterated_maximum_matching_adjusted"
PEERS = (
    "round_robin",
    "bidirectional_round_robin",
    MATCHING,
    "utilitarian_matching",
    "almost_egalitarian_with_donation",
)
PEER_SECONDS = 90
REPEATED_SECONDS = 3
"""Anything quicker than this runs three times, and the run with the median time counts."""

Figures = dict[str, Any]


@dataclass(frozen=True)
class Case:
    name: str
    make: Callable[[], families.Data]
    peers: bool = True
    """Whether fairpyx can express it: additive values, and one copy of a good per agent."""
    quick: bool = False


def _read(path: Path) -> Any:
    return json.loads(path.read_text())


def cases() -> list[Case]:
    paths = {name: DATA / f"{name}.json" for name in REAL}
    if not all(path.exists() for path in paths.values()):
        print("Skipping the real instances; EVENHAND_DATA names their folder.", file=sys.stderr)
        paths = {}
    return [
        *(Case(name, partial(_read, path)) for name, path in paths.items()),
        Case("courses 500 × 40", partial(families.courses, 500, 40), quick=True),
        Case("courses 5,000 × 100", partial(families.courses, 5000, 100)),
        Case("courses 5,000 × 1,000", partial(families.courses, 5000, 1000), False),
        Case("courses 50,000 × 1,000", partial(families.courses, 50_000, 1000)),
        Case("estate 5 × 20", partial(families.estate, 5, 20), quick=True),
        Case("estate 20 × 100", partial(families.estate, 20, 100)),
        Case("food bank 200 × 100", partial(families.food_bank, 200, 100), False),
        Case("food bank, stocks × 1,000", partial(families.food_bank, 200, 100, 1000), False),
        Case("coverage 1,000 × 5,000", partial(families.coverage, 1000, 5000), False),
        Case("assignment 200 × 400", partial(families.assignment, 200, 400), False),
        Case("function 20 × 100", partial(families.function, 20, 100), False),
    ]


def _measure(python: str, algorithm: str, source: Path, seconds: float | None) -> Figures:
    target, reports = source.with_suffix(".json"), []
    command = [python, str(HERE / "worker.py"), algorithm, str(source), str(target)]
    while not reports or (len(reports) < 3 and reports[0]["seconds"] < REPEATED_SECONDS):
        try:
            subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=True)
        except subprocess.TimeoutExpired:
            return {"failure": f"over {seconds} s"}
        except subprocess.CalledProcessError as error:
            if algorithm == "evenhand":
                raise RuntimeError(error.stderr) from None
            last = error.stderr.strip().splitlines()[-1:] or ["killed"]
            return {"failure": f"failed ({last[0].split(':')[0]})"}
        reports.append(_read(target))
    return sorted(reports, key=lambda report: report["seconds"])[len(reports) // 2]


def _judge(instance: Instance, report: Figures, bounds: dict[str, float]) -> Figures:
    """The report with its bundles replaced by their figures."""
    named = report.pop("bundles")
    bundles = [
        {instance.good_index[good]: count for good, count in named.get(name, {}).items()}
        for name in instance.agents
    ]
    broken = [index for index, own in enumerate(bundles) if not instance.limits(index).allows(own)]
    oversold = int((instance.left_over(bundles) < 0).sum())
    for index in broken:
        bundles[index] = instance.agent(index).best_part(bundles[index])
    values = instance.values(bundles)
    ratios = [
        v / bounds[name] for name, v in zip(instance.agents, values, strict=True) if bounds[name]
    ]
    return report | {
        "values": values,
        "worst": min(ratios, default=None),
        "nothing": int((values == 0).sum()),
        "nash": float(np.exp(instance.fractions @ np.log(values))) if values.all() else 0.0,
        "total": float(values.sum()),
        "broken": len(broken) + oversold,
    }


def _compare(case: Case, peer_python: str | None, folder: Path) -> Figures:
    data, source = case.make(), folder / "instance.pickle"
    source.write_bytes(pickle.dumps(data))
    instance = evenhand.load(data)
    own = _measure(sys.executable, "evenhand", source, None)
    bounds = own.pop("bounds")
    rows = {"evenhand": _judge(instance, own, bounds)}
    for peer in PEERS if peer_python and case.peers else ():
        report = _measure(str(peer_python), peer, source, PEER_SECONDS)
        rows[peer] = report if "failure" in report else _judge(instance, report, bounds)
    bound = nash_bound(instance, rows["evenhand"]["values"])
    for row in rows.values():
        row.pop("values", None)
    return {"bound": bound, "rows": rows}


def _start_up() -> dict[str, float]:
    """Median seconds of whole commands, taken in turn so that they share any disturbance."""
    commands = {"import numpy": ["-c", "import numpy"]} | {
        path.name: ["-m", "evenhand", "allocate", str(path)]
        for path in sorted((HERE.parent / "examples").glob("*.*"))
        if path.suffix != ".md"
    }
    # An installed package has its bytecode.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(11):
        for name, arguments in commands.items():
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, *arguments], env=environment, capture_output=True, check=True
            )
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(own) for name, own in times.items()}


def run(quick: bool, peer_python: str | None) -> Figures:
    compared = {}
    with tempfile.TemporaryDirectory() as folder:
        for case in cases():
            if case.quick or not quick:
                print(f"Measuring {case.name}", file=sys.stderr)
                compared[case.name] = _compare(case, peer_python, Path(folder))
    return {"cases": compared, "start": _start_up()}
