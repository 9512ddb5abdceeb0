"""Whether it pays to list only favourites, where everyone gets one good.

    python benchmarks/short_lists.py INSTANCE.json

Ten participants who miss all their favourites are drawn. Each in turn strikes out every other
choice while the rest stay honest, and the goods are divided again with the same seed.
"""

import random
import sys
from typing import Any

import evenhand

TRIALS = 10


def favourites(entry: dict[str, Any]) -> dict[str, Any]:
    best = max(entry["values"].values())
    return {good: worth for good, worth in entry["values"].items() if worth == best}


def trial(data: dict[str, Any], method: str) -> str:
    agents, honest = data["agents"], evenhand.allocate(data, method=method)
    missed = [
        name
        for name, bundle in honest.bundles.items()
        if favourites(agents[name]).keys().isdisjoint(bundle)
    ]
    drawn, gained = random.Random(0).sample(missed, min(TRIALS, len(missed))), 0
    for name in drawn:
        short = {**agents[name], "values": favourites(agents[name])}
        again = evenhand.allocate({**data, "agents": {**agents, name: short}}, method=method)
        gained += again.agents[name].value > 0
    placed = sum(outcome.value > 0 for outcome in honest.agents.values())
    return (
        f"{method}: {placed} of {len(agents)} placed, {len(missed)} miss every favourite; "
        f"a short list won one in {gained} of {len(drawn)} trials"
    )


if __name__ == "__main__":
    for chosen in ("auto", "round-robin"):
        print(trial(evenhand.load(sys.argv[1]).to_dict(), chosen))
