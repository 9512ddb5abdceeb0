"""How long `market` takes on invented markets with three value steps per agent and good."""

import random
import statistics
import sys
import time
from typing import Any

import evenhand

KINDS = {
    "plain": "values 1 to 100",
    "ties": "values 1 to 4",
    "identical": "identical agents",
    "satiated": "satiated agents, unequal budgets",
    "sparse": "unwanted goods, zero copies",
    "huge": "stocks from 1 to 10^9",
    "units": "one agent's values span 10^40",
}


def invented(kind: str, agents: int, goods: int, seed: int) -> dict[str, Any]:
    chance = random.Random(seed)
    sizes = {"huge": [1, 7, 10**4, 10**9], "sparse": range(4), "satiated": range(agents, 60)}
    stock = {f"good {j}": chance.choice(sizes.get(kind, range(1, 31))) for j in range(goods)}

    def steps(copies: int) -> list[list[float]]:
        unit = 10.0 ** chance.randint(-20, 20) if kind == "units" else 1
        worths = sorted(chance.sample(range(1, 5 if kind == "ties" else 101), 3), reverse=True)
        return [[w * unit, chance.randint(1, copies if kind == "huge" else 3)] for w in worths]

    def agent() -> dict[str, Any]:
        wanted = list(stock)[2:] if kind == "sparse" else list(stock)
        if kind in ("sparse", "satiated"):
            wanted = chance.sample(wanted, chance.randint(1, len(wanted)))
        entitlement = chance.choice([1, 2, 5, 100]) if kind == "satiated" else 1
        return {"values": {good: steps(stock[good]) for good in wanted}, "entitlement": entitlement}

    first = agent()
    people = {f"agent {i}": first if kind == "identical" else agent() for i in range(agents)}
    return {"goods": stock, "agents": people}


def _measure(kind: str, agents: int, goods: int, seeds: int) -> dict[str, Any]:
    seconds, solved = [], 0
    for seed in range(seeds):
        instance = evenhand.load(invented(kind, agents, goods, seed))
        start = time.perf_counter()
        solved += evenhand.market(instance).stopped == "done"
        seconds.append(time.perf_counter() - start)
    return {
        "market": KINDS[kind],
        "agents": agents,
        "goods": goods,
        "seeds": seeds,
        "solved": solved,
        "median_seconds": statistics.median(seconds),
        "slowest_seconds": max(seconds),
    }


def run(quick: bool) -> dict[str, Any]:
    rows = [_measure(kind, 20, 20, 2 if quick else 20) for kind in KINDS]
    if not quick:
        rows += [_measure("plain", *size, 1) for size in ((50, 50), (100, 100), (700, 20))]
    return {"rows": rows}


def render(figures: dict[str, Any]) -> str:
    lines = [
        "| Market | Participants × goods | Solved | Median, s | Slowest, s |",
        "|---|---|---|---|---|",
    ]
    line = (
        "| {market} | {agents} × {goods} | {solved} of {seeds} "
        "| {median_seconds:.2f} | {slowest_seconds:.2f} |"
    )
    return "\n".join(lines + [line.format(**row) for row in figures["rows"]])


if __name__ == "__main__":
    print(render(run(quick="--quick" in sys.argv)))
