"""Run one algorithm on one instance, in a process of its own, and report through a file.

Usage: worker.py ALGORITHM INSTANCE.pickle REPORT.json. The time runs from the instance as a dict
in memory to the bundles. It leaves out starting Python and importing the library.
"""

import json
import pickle
import resource
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any


def run_evenhand(data: dict[str, Any]) -> dict[str, Any]:
    import evenhand

    start = time.perf_counter()
    result = evenhand.allocate(data)
    seconds, memory = time.perf_counter() - start, peak_memory()
    calls = sum(getattr(agent.get("values"), "calls", 0) for agent in data["agents"].values())
    stored = result.to_dict()
    start = time.perf_counter()
    evenhand.verify(data, stored)
    return {
        "seconds": seconds,
        "memory": memory,
        "verify": time.perf_counter() - start,
        "calls": calls,
        "stopped": result.stopped,
        "bundles": result.bundles,
        "bounds": {name: outcome.share_bound for name, outcome in result.agents.items()},
    }


def run_fairpyx(algorithm: str, data: dict[str, Any]) -> dict[str, Any]:
    import fairpyx

    goods, agents = data["goods"], data["agents"]
    clashes: dict[str, set[str]] = {good: set() for good in goods}
    for group in data.get("groups", ()):
        for good in group["goods"]:
            clashes[good] |= set(group["goods"]) - {good}
    default = data.get("max_goods", len(goods))
    start = time.perf_counter()
    instance = fairpyx.Instance(
        valuations={name: agent["values"] for name, agent in agents.items()},
        agent_capacities={name: agent.get("max_goods", default) for name, agent in agents.items()},
        item_capacities=goods,
        agent_conflicts={name: set(agent.get("forbidden", ())) for name, agent in agents.items()},
        item_conflicts=clashes,
    )
    bundles = fairpyx.divide(getattr(fairpyx.algorithms, algorithm), instance=instance)
    return {
        "seconds": time.perf_counter() - start,
        "memory": peak_memory(),
        "bundles": {name: Counter(bundle) for name, bundle in bundles.items()},
    }


def peak_memory() -> float:
    """In MiB. On Linux `ru_maxrss` would include the parent's memory."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10


if __name__ == "__main__":
    name, source, target = sys.argv[1:]
    given = pickle.loads(Path(source).read_bytes())
    report = run_evenhand(given) if name == "evenhand" else run_fairpyx(name, given)
    Path(target).write_text(json.dumps(report))
