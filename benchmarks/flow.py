"""A peer: OR-Tools' min-cost flow, which maximises the total value. It imports nothing of ours.

It states supplies, loads, forbidden goods, and quotas that do not overlap. A flow cannot state
`or_none` or groups that cross, so those are left out, and the benchmark counts what that breaks.

Usage, as a whole command: flow.py INSTANCE.json RESULT.json
"""

import gc
import json
import sys
from itertools import chain
from typing import Any

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

MOST_PAIRS = 1_000_000
UNBID_PER_GOOD = 10
"""A minimum can need pairs without a bid. Past `MOST_PAIRS`, each good gets this many at random."""


class Network:
    """Arcs with lower bounds, which become supplies at their ends."""

    def __init__(self) -> None:
        self.flow = SimpleMinCostFlow()
        self.supplies = np.zeros(0, np.int64)

    def nodes(self, count: int) -> np.ndarray:
        self.supplies = np.concatenate([self.supplies, np.zeros(count, np.int64)])
        return np.arange(len(self.supplies) - count, len(self.supplies))

    def arcs(self, tails: Any, heads: Any, most: Any, cost: Any = 0, least: Any = 0) -> np.ndarray:
        tails, heads, most, cost, least = np.broadcast_arrays(tails, heads, most, cost, least)
        if least.any():
            np.subtract.at(self.supplies, tails, least)
            np.add.at(self.supplies, heads, least)
        return self.flow.add_arcs_with_capacity_and_unit_cost(tails, heads, most - least, cost)

    def solve(self, arcs: np.ndarray) -> np.ndarray:
        self.flow.set_nodes_supplies(np.arange(len(self.supplies)), self.supplies)
        if (status := self.flow.solve()) != self.flow.OPTIMAL:
            raise RuntimeError(status.name)
        return self.flow.flows(arcs)


def _pairs(data: dict[str, Any], index: dict[str, int], unbid: bool) -> tuple[np.ndarray, ...]:
    """The agent, the good and the whole-number worth of each pair that gets an arc."""
    agents = data["agents"].values()
    values = [agent["values"] for agent in agents]
    who = np.repeat(np.arange(len(values)), list(map(len, values)))
    what = np.fromiter(map(index.__getitem__, chain.from_iterable(values)), np.int64, len(who))
    worth = np.fromiter(chain.from_iterable(map(dict.values, values)), float, len(who))
    worth = np.rint(worth * (1000 if (worth % 1).any() else 1)).astype(np.int64)
    if unbid:
        goods = len(index)
        if len(values) * goods <= MOST_PAIRS:
            more = np.arange(len(values) * goods)
        else:
            drawn = np.random.default_rng(0).integers(len(values), size=(UNBID_PER_GOOD, goods))
            more = (drawn * goods + np.arange(goods)).ravel()
        keys, first = np.unique(np.concatenate([who * goods + what, more]), return_index=True)
        who, what, worth = *np.divmod(keys, goods), np.concatenate([worth, 0 * more])[first]
    barred = [
        i * len(index) + index[good]
        for i, agent in enumerate(agents)
        for good in agent.get("forbidden", ())
    ]
    kept = ~np.isin(who * len(index) + what, barred) if barred else slice(None)
    return who[kept], what[kept], worth[kept]


def allocate(data: dict[str, Any]) -> dict[str, dict[str, int]]:
    agents, names, goods = data["agents"], list(data["agents"]), list(data["goods"])
    index = {good: j for j, good in enumerate(goods)}
    copies = np.array(list(data["goods"].values()))
    quotas = [quota for quota in data.get("quotas", ()) if not quota.get("or_none")]
    stock = int(copies.sum())

    def per_agent(key: str, absent: int) -> np.ndarray:
        default = data.get(key, absent)
        return np.array([agent.get(key, default) for agent in agents.values()])

    least, most = per_agent("min_goods", 0), per_agent("max_goods", stock)
    who, what, worth = _pairs(data, index, least.any() or any("min" in quota for quota in quotas))
    network = Network()
    people, shelves, (sink,) = (network.nodes(n) for n in (len(names), len(goods), 1))
    network.supplies[people], network.supplies[sink] = most, -most.sum()
    network.arcs(people, sink, most - least)
    heads, exits, filled = shelves[what], np.full(len(goods), sink), np.zeros_like(copies)
    for quota in quotas:
        listed = np.array([index[good] for good in quota.get("goods", goods)])
        low, high = quota.get("min", 0), quota.get("max", stock)
        if "agents" in quota:  # These agents reach each good through a gate.
            gates = shelves.copy()
            gates[listed] = network.nodes(len(listed))
            network.arcs(gates[listed], shelves[listed], high, least=low)
            members = set(quota["agents"])
            inside = np.array([name in members for name in names])[who]
            heads[inside] = gates[what[inside]]
        elif quota.get("each"):
            filled[listed], copies[listed] = low, np.minimum(copies[listed], high)
        else:  # These goods reach the sink through a gate.
            exits[listed] = gate = network.nodes(1)
            network.arcs(gate, sink, high, least=low)
    network.arcs(shelves, exits, copies, least=filled)
    held = network.solve(network.arcs(who, heads, per_agent("max_copies", stock)[who], -worth))

    bundles: dict[str, dict[str, int]] = {name: {} for name in names}
    holdings = (column[held > 0].tolist() for column in (who, what, held))
    for i, j, count in zip(*holdings, strict=True):
        bundles[names[i]][goods[j]] = count
    return bundles


if __name__ == "__main__":
    gc.disable()  # As evenhand does while it reads.
    with open(sys.argv[1], encoding="utf-8") as source:
        answer = allocate(json.load(source))
    with open(sys.argv[2], "w", encoding="utf-8") as target:
        target.write(json.dumps(answer))
