"""Runs evenhand, another checkout of it and its peers on a case, each in a process of its own."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cases import CP_SAT, FLOW, HERE, PROGRAM, Case
from judging import claims, judge

import evenhand

EVENHAND, BASELINE = "evenhand", "baseline"

PEER_SECONDS = 90
"""After this, a peer is killed. CP-SAT and the plain program stop themselves before."""

Figures = dict[str, Any]
"""What was measured of one algorithm on one case. It has a "failure" if there was no allocation."""
Rows = dict[str, Figures]
"""The figures of each algorithm on one case, evenhand's first."""


@dataclass(frozen=True)
class Setup:
    """The options of a run of the benchmarks, and what it has measured so far."""

    quick: bool
    fairpyx: str | None
    """A Python that has fairpyx."""
    ortools: str | None
    """A Python that has OR-Tools."""
    baseline: Path | None
    """Another checkout of evenhand."""
    cache: Path | None
    """A folder in which instances are kept between runs."""
    only_cases: Sequence[str]
    """Texts, one of which must be in a case's name. If there are none, every case runs."""
    without: Sequence[str]
    """Peers to leave out."""
    measured: dict[str, Rows] = field(default_factory=dict)

    def runs(self, case: Case) -> bool:
        if self.quick and not case.quick:
            return False
        return not self.only_cases or any(text in case.name for text in self.only_cases)

    def checkouts(self) -> dict[str, Path]:
        found = {EVENHAND: HERE.parent}
        if self.baseline:
            found[BASELINE] = self.baseline
        return found

    def peers(self, case: Case) -> dict[str, str]:
        """Those of the case's peers that can run, each with its Python."""
        pythons = {PROGRAM: sys.executable, FLOW: self.ortools, CP_SAT: self.ortools}
        wanted = (name for name in case.peers if name not in self.without)
        return {name: python for name in wanted if (python := pythons.get(name, self.fairpyx))}


def environment(checkout: Path) -> dict[str, str]:
    """The environment in which Python imports evenhand from `checkout`."""
    return {**os.environ, "PYTHONPATH": str(checkout / "src")}


def _work(
    python: str, order: dict[str, Any], checkout: Path = HERE.parent, seconds: float | None = None
) -> Figures:
    """Have `worker.py` carry out `order`, within `seconds`, and return its report."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        try:
            subprocess.run(
                [python, HERE / "worker.py", json.dumps(order, default=str), report],
                env=environment(checkout),
                capture_output=True,
                text=True,
                timeout=seconds,
                check=True,
            )
        except subprocess.TimeoutExpired:
            return {"failure": f"over {seconds:.0f} s", "seconds": seconds}
        except subprocess.CalledProcessError as error:
            print(error.stderr, file=sys.stderr)
            last_line = error.stderr.strip().rpartition("\n")[2] or "killed"
            return {"failure": f"failed ({last_line.partition(':')[0]})"}
        return json.loads(report.read_bytes())


def in_process(case: Case, setup: Setup, folder: Path) -> tuple[evenhand.Instance, Rows]:
    """Time each algorithm from a dict in memory to its bundles."""
    source = case.saved(setup.cache or folder, ".pickle")
    order, rows = {"instance": source, "options": case.options}, {}
    for name, checkout in setup.checkouts().items():
        allocating = {**order, "algorithm": EVENHAND, "verify": name == EVENHAND}
        rows[name] = row = _work(sys.executable, allocating, checkout)
        if "result" in row:
            row |= claims(row.pop("result"))
    for name, python in setup.peers(case).items():
        rows[name] = _work(python, {**order, "algorithm": name}, seconds=PEER_SECONDS)
    return evenhand.load(pickle.loads(source.read_bytes())), rows


def as_commands(case: Case, setup: Setup, folder: Path) -> tuple[evenhand.Instance, Rows]:
    """Time whole commands. Each reads the same JSON file, solves it and writes a result file."""
    source, rows = case.saved(setup.cache or folder, ".json"), {}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in case.options.items()]
    for name, checkout in setup.checkouts().items():
        program, target = [sys.executable, "-m", "evenhand"], folder / f"{name}.json"
        allocating = {"command": [*program, "allocate", source, "-o", target, *flags]}
        rows[name] = row = _work(sys.executable, allocating, checkout)
        if "failure" in row:
            continue
        row |= claims(json.loads(target.read_bytes()))
        if name == EVENHAND:
            row["verify"] = _work(sys.executable, {"command": [*program, "verify", source, target]})
            if "failure" in row["verify"]:
                rows[name] = {"failure": "not verified"}
    if python := setup.peers(case).get(FLOW):
        target = folder / "flow.json"
        rows[FLOW] = _work(sys.executable, {"command": [python, HERE / "flow.py", source, target]})
        if "failure" not in rows[FLOW]:
            rows[FLOW]["bundles"] = json.loads(target.read_bytes())
    return evenhand.load(source), rows


def compare(
    cases: Sequence[Case],
    setup: Setup,
    measure: Callable[[Case, Setup, Path], tuple[evenhand.Instance, Rows]] = in_process,
) -> dict[str, Rows]:
    """Measure the cases that `setup` chooses, and judge every allocation in the same way."""
    compared = {}
    for case in filter(setup.runs, cases):
        print(f"  {case.name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            instance, rows = measure(case, setup, Path(folder))
        share_bounds = rows[EVENHAND].pop("share_bounds", {})
        for name, row in rows.items():
            if "failure" in row:
                print(f"    {name}: {row['failure']}", file=sys.stderr)
            else:
                row |= judge(instance, row.pop("bundles"), share_bounds)
                row["optimum"] = case.optimum
                print(
                    f"    {name}: {row['seconds']:.2f} s, Nash {row['nash']:.6g}", file=sys.stderr
                )
        compared[case.name] = setup.measured[case.name] = rows
    return compared
