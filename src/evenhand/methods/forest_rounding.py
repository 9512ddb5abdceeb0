"""The paper's rounding: cancel cycles, root the forest at agents, give goods to their parents."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from evenhand.model.arrays import Floats, Ints, counts, totals
from evenhand.model.runs import Runs

_NEARLY = 1e-12


def round_by_forest(runs: Runs, amounts: Floats, stock: Ints) -> Ints:
    """Whole amounts per run that cost each agent at most her best copy. May break `max_goods`."""
    # Filling each cell's best runs first leaves at most one fractional run in a cell.
    held = totals(runs.cell, amounts, len(runs.cells))
    amounts = np.clip(held[runs.cell] - runs.before, 0, runs.count)
    whole = np.floor(amounts).astype(np.int64)
    graph = _Graph(runs, amounts - whole)
    graph.cancel_cycles()
    spare = stock - counts(runs.good, whole, len(stock))
    for run in [*graph.completed, *graph.parent_edges()]:
        if spare[runs.good[run]] > 0:  # Fails only for a piece that is a rounding error.
            spare[runs.good[run]] -= 1
            whole[run] += 1
    return whole


class _Graph:
    """Agents and goods as nodes, joined by the runs that hold part of a copy."""

    def __init__(self, runs: Runs, parts: Floats) -> None:
        self.runs = runs
        self.part = {run: float(parts[run]) for run in np.flatnonzero(parts > _NEARLY).tolist()}
        self.completed: list[int] = []

    def _adjacency(self) -> dict[int, dict[int, int]]:
        """Per node, its neighbours and the runs that lead there. Good j is the node -1 - j."""
        edges: dict[int, dict[int, int]] = defaultdict(dict)
        for run in self.part:
            agent, good = int(self.runs.agent[run]), -1 - int(self.runs.good[run])
            edges[agent][good] = edges[good][agent] = run
        return edges

    def cancel_cycles(self) -> None:
        core = self._adjacency()
        _prune(core, list(core))
        while core:
            # Every node of the core has two neighbours, so a walk must come round.
            node, previous = next(reversed(core)), None
            seen: dict[int, int] = {}
            while node not in seen:
                seen[node] = len(seen)
                node, previous = next(n for n in core[node] if n != previous), node
            cycle = list(seen)[seen[node] :]
            if cycle[0] >= 0:
                cycle = [*cycle[1:], cycle[0]]
            steps = list(zip(cycle, [*cycle[1:], cycle[0]], strict=True))
            self._shift([core[one][other] for one, other in steps])
            for one, other in steps:
                if core[one][other] not in self.part:
                    del core[one][other], core[other][one]
            _prune(core, cycle)

    def _shift(self, cycle: list[int]) -> None:
        """Move amounts round a cycle that starts at a good, until one is 0 or a whole copy.

        Every agent keeps her value and every other good its load. Of the two directions, one
        does not raise the load on the first good. The paper reads the rates off the duals; taking
        them from the worths needs no optimal solution, and no positive prices.
        """
        logs = [0.0]
        for taken, given in zip(cycle[::2], cycle[1::2], strict=True):
            rate = logs[-1] + math.log(self.runs.worth[taken]) - math.log(self.runs.worth[given])
            logs += [rate, rate]
        sign, top = (1 if logs[-1] >= 0 else -1), max(logs)
        rates = {run: sign * (-1) ** k * math.exp(logs[k] - top) for k, run in enumerate(cycle)}
        step = min(((rate > 0) - self.part[run]) / rate for run, rate in rates.items() if rate)
        for run, rate in rates.items():
            self.part[run] += step * rate
            if self.part[run] >= 1 - _NEARLY:
                self.completed.append(run)
            if not _NEARLY < self.part[run] < 1 - _NEARLY:
                del self.part[run]

    def parent_edges(self) -> list[int]:
        """For each good in the forest, the run that joins it to its parent."""
        forest, chosen = self._adjacency(), []
        for root in sorted(node for node in forest if node >= 0):
            waiting = [root]
            while waiting:
                node = waiting.pop()
                for child, run in forest.pop(node, {}).items():
                    del forest[child][node]
                    waiting.append(child)
                    if child < 0:
                        chosen.append(run)
        return chosen


def _prune(core: dict[int, dict[int, int]], nodes: Iterable[int]) -> None:
    """Remove, starting at `nodes`, every node that has come to have under two neighbours."""
    waiting = list(nodes)
    while waiting:
        node = waiting.pop()
        if node in core and len(core[node]) < 2:
            for neighbour in core.pop(node):
                del core[neighbour][node]
                waiting.append(neighbour)
