"""Run one algorithm on one instance, in a process of its own, and report through a file.

Usage: worker.py ORDER REPORT.json, where ORDER is JSON in one of two forms.

- {"algorithm": NAME, "instance": PICKLE, "options": {...}}. The time runs from the instance as a
  dict in memory to the bundles. It leaves out starting Python and importing the library.
- {"command": [ARGUMENT, ...]}, to time a whole command. A child's peak memory starts from its
  parent's, so the parent must be as small as this.
"""

import importlib
import json
import os
import pickle
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import memory

REPEATS = 7
REPEATED_SECONDS = 3
"""A run is repeated until this much time is spent, and the median counts."""
SOLVERS = {"CP-SAT": "cp_sat", "plain program": "plain_program"}
"""The peers that stop at a time limit, and their modules."""
DEFAULT_TIME_LIMIT = 60
"""The same as evenhand's."""
SAMPLE_SECONDS = 0.5

Data = dict[str, Any]


def timed(work: Callable[[], Any]) -> tuple[Any, Data]:
    """The answer of `work`, and its time and memory."""
    times: list[float] = []
    while len(times) < REPEATS and sum(times) < REPEATED_SECONDS:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
        if len(times) == 1:
            peak = memory.own_peak() + memory.peak_of_children(os.getpid())
    return answer, {"seconds": statistics.median(times), "first": times[0], "memory": peak}


def run_evenhand(data: Data, options: Data, verify: bool) -> Data:
    import evenhand

    def allocate() -> Any:
        try:
            return evenhand.allocate(data, **options)
        except evenhand.InputError as refusal:
            return refusal

    result, report = timed(allocate)
    if isinstance(result, evenhand.InputError):
        return _no_allocation(report)
    report["result"] = stored = result.to_dict()
    if verify:
        report["verify"] = {"seconds": timed(lambda: evenhand.verify(data, stored))[1]["seconds"]}
    return report


def run_flow(data: Data) -> Data:
    import flow

    bundles, report = timed(lambda: flow.allocate(data))
    return report | {"bundles": bundles}


def run_solver(algorithm: str, data: Data, seconds: float) -> Data:
    solver = importlib.import_module(SOLVERS[algorithm])
    (bundles, finished), report = timed(lambda: solver.allocate(data, seconds))
    if bundles is None:
        return _no_allocation(report)
    return report | {"bundles": bundles, "stopped": "done" if finished else "time-limit"}


def _no_allocation(report: Data) -> Data:
    seconds = report["seconds"]
    return {"failure": f"no allocation after {seconds:.0f} s", "seconds": seconds}


def run_fairpyx(algorithm: str, data: Data) -> Data:
    import fairpyx

    goods, agents = data["goods"], data["agents"]
    clashes: dict[str, set[str]] = {good: set() for good in goods}
    for group in data.get("groups", ()):
        for good in group["goods"]:
            clashes[good] |= set(group["goods"]) - {good}
    max_goods = data.get("max_goods", len(goods))

    def divide() -> Data:
        instance = fairpyx.Instance(
            valuations={name: agent["values"] for name, agent in agents.items()},
            agent_capacities={
                name: agent.get("max_goods", max_goods) for name, agent in agents.items()
            },
            item_capacities=goods,
            agent_conflicts={
                name: set(agent.get("forbidden", ())) for name, agent in agents.items()
            },
            item_conflicts=clashes,
        )
        return fairpyx.divide(getattr(fairpyx.algorithms, algorithm), instance=instance)

    bundles, report = timed(divide)
    return report | {"bundles": {name: Counter(bundle) for name, bundle in bundles.items()}}


def run_command(arguments: list[str]) -> Data:
    start, peak_of_children = time.perf_counter(), 0.0
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as process:
        while process.returncode is None:
            try:
                process.wait(SAMPLE_SECONDS)
            except subprocess.TimeoutExpired:
                peak_of_children = max(peak_of_children, memory.peak_of_children(process.pid))
    if process.returncode:
        sys.exit(f"status {process.returncode}")
    peak = memory.peak_of_ended_child() + peak_of_children
    return {"seconds": time.perf_counter() - start, "memory": peak}


def carry_out(order: Data) -> Data:
    if "command" in order:
        return run_command(order["command"])
    algorithm, options = order["algorithm"], order["options"]
    data = pickle.loads(Path(order["instance"]).read_bytes())
    if algorithm == "evenhand":
        return run_evenhand(data, options, order["verify"])
    if algorithm == "OR-Tools":
        return run_flow(data)
    if algorithm in SOLVERS:
        return run_solver(algorithm, data, options.get("time_limit", DEFAULT_TIME_LIMIT))
    return run_fairpyx(algorithm, data)


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(carry_out(json.loads(sys.argv[1]))))
