"""Negative cycle cancelling: find many improving chains of exchanges at once.

Goods are nodes, and an exchange is an edge from the good taken to the good given up, which the
next agent can then take. The last node, the root, stands for nothing, with edges for drawing a
spare copy and for leaving one over. So every chain is a cycle, and if no agent appears in it
twice, the gains of its edges add up.

Prices on the nodes change no cycle's gain. Balanced prices leave a surplus on few edges, and
among those the method of Bellman and Ford finds the improving cycles.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from evenhand.clock import Clock
from evenhand.model.arrays import Flags, Floats, Ints, counts_before

SELECTIONS = 3  # Of promising edges. A later one is made only if the earlier ones gained little.
BALANCING = 3  # Sweeps before a selection and after it. More hardly change which edges are chosen.
DAMPING = 0.45  # 1/2 balances one node exactly, but neighbours that move together then oscillate.
SWEEPS = 3  # Between looks for cycles. Most have about as many edges, and a look costs as much.
LOOKS = 10  # So many looks that together gain little end the search among the selected edges.
NOISE = 1e-11  # A surplus below this is rounding error.


@dataclass(frozen=True)
class Edges:
    """The edges of the graph. Each uses up a turn of its `owner`: an agent, or a row's slack."""

    tail: Ints
    head: Ints
    owner: Ints
    gain: Floats

    def __getitem__(self, chosen: Ints | Flags) -> "Edges":
        return Edges(self.tail[chosen], self.head[chosen], self.owner[chosen], self.gain[chosen])

    def surplus(self, prices: Floats) -> Floats:
        surplus: Floats = self.gain + prices[self.head] - prices[self.tail]
        return surplus

    def highest(self, surplus: Floats, nodes: int, least: float) -> tuple[Floats, Floats]:
        """Per node, the highest surplus that leaves it and the highest that enters it."""
        leaving, entering = np.full((2, nodes), least)
        above = np.flatnonzero(surplus > least)
        np.maximum.at(leaving, self.tail[above], surplus[above])
        np.maximum.at(entering, self.head[above], surplus[above])
        return leaving, entering

    def balance(self, prices: Floats, sweeps: int) -> None:
        """Move each price towards where those two are equal (Osborne's balancing)."""
        for _ in range(sweeps):
            leaving, entering = self.highest(self.surplus(prices), len(prices), 0.0)
            prices += DAMPING * (leaving - entering)


class CycleSearch:
    """Collects improving cycles that `accept` allows, within each owner's `turns`.

    `prices` are refined in place, and are a good start for the next search.
    """

    def __init__(
        self, edges: Edges, turns: Ints, prices: Floats, accept: Callable[[Ints], bool]
    ) -> None:
        self._edges, self._turns, self._prices, self._accept = edges, turns, prices, accept
        self._chosen: list[int] = []
        self._gained = 0.0

    def run(self, breadth: int, enough: float, clock: Clock) -> Ints:
        """The edges of the cycles, found among about `breadth` edges at a time."""
        edges, prices = self._edges, self._prices
        edges.balance(prices, BALANCING)
        near = self._promising(breadth)
        edges[near].balance(prices, BALANCING)
        for _ in range(SELECTIONS):
            lifted = self._cancel(near, enough, clock)
            if self._gained > enough or lifted is None:
                break
            # No cycle is left among these edges. One with others has a surplus at such prices.
            prices[:] = lifted - lifted[-1]
            outside = self._turns[edges.owner] > 0
            outside[near] = False
            if not (edges.surplus(prices)[outside] > NOISE).any():
                break
            near = np.union1d(near, self._promising(breadth))
        return np.array(self._chosen, np.int64)

    def _promising(self, breadth: int) -> Ints:
        """The edges with the highest surplus, and each node's best way in and out."""
        edges, surplus = self._edges, self._edges.surplus(self._prices)
        if len(surplus) <= breadth:
            return np.arange(len(surplus))
        surplus[self._turns[edges.owner] == 0] = -np.inf
        cut = np.partition(surplus, -breadth)[-breadth]
        chosen, level = surplus > cut, np.flatnonzero(surplus == cut)
        chosen[level[:: 1 + len(level) // breadth]] = True
        highest = edges.highest(surplus, len(self._prices), -np.inf)
        for ends, most in zip((edges.tail, edges.head), highest, strict=True):
            best, one_each = np.flatnonzero(surplus == most[ends]), np.full(len(most), -1)
            one_each[ends[best]] = best
            chosen[one_each[one_each >= 0]] = True
        return np.flatnonzero(chosen)

    def _cancel(self, near: Ints, enough: float, clock: Clock) -> Floats | None:
        """Take cycles of the edges `near`. Returns prices that prove it if none is left."""
        edges, turns = self._edges[near], self._turns
        paths = _Paths(edges, self._prices)
        paths.close(turns[edges.owner] == 0)
        history = [self._gained]
        while len(history) <= LOOKS or self._gained - history[-LOOKS] > enough / 4:
            if not all(paths.lift() for _ in range(SWEEPS)):
                return paths.prices
            if clock.expired():
                break
            closed = np.zeros(len(near), bool)
            for cycle in paths.cycles(turns):
                owners, gains = edges.owner[cycle], edges.gain[cycle]
                if len(set(owners.tolist())) < len(cycle):
                    twice = np.flatnonzero((owners == owners[:, None]).sum(axis=0) > 1)
                    closed[cycle[twice[gains[twice].argmin()]]] = True
                elif gains.sum() > 0 and self._accept(near[cycle]):
                    turns[owners] -= 1
                    self._chosen += near[cycle].tolist()
                    self._gained += gains.sum()
                else:
                    closed[cycle[gains.argmin()]] = True
            paths.close(closed | (turns[edges.owner] == 0))
            history.append(self._gained)
        return None


class _Paths:
    """Bellman and Ford's paths: each node remembers the edge by which its price last rose.

    A cycle of those edges gains.
    """

    def __init__(self, edges: Edges, prices: Floats) -> None:
        self.prices, self._root = prices.copy(), len(prices) - 1
        self._edges = Edges(edges.tail, edges.head, edges.owner, edges.gain.copy())
        self._from_root = np.flatnonzero(edges.tail == self._root)
        self._way = np.full(len(prices) + 1, -1)  # The edge -1 leads to a dead end after the root.
        self._head = np.append(edges.head, len(prices))

    def lift(self) -> bool:
        """Raise each price by the highest surplus that leaves it. Says whether there was any."""
        surplus = self._edges.surplus(self.prices)
        above = np.flatnonzero(surplus > NOISE)
        tail, surplus, rise = self._edges.tail[above], surplus[above], np.zeros(len(self.prices))
        np.maximum.at(rise, tail, surplus)
        best = surplus == rise[tail]
        self._way[tail[best]] = above[best]
        self.prices += rise
        return len(above) > 0

    def close(self, edges: Flags) -> None:
        """Take the marked edges out of the graph."""
        self._edges.gain[edges] = -np.inf
        self._way[np.append(edges, False)[self._way]] = -1

    def cycles(self, turns: Ints) -> Iterator[Ints]:
        """The cycles of remembered edges, then each gainful way from the root back to it.

        Many chains pass the root, and it can remember only one. Those that meet an owner who has
        no turn left are skipped.
        """
        edges, way, root = self._edges, self._way, self._root
        end, gain = self._head[way], edges.gain[way]
        end[root] = root
        gain[root] = 0
        following, owner = end.tolist(), edges.owner[way].tolist()
        for _ in range(len(way).bit_length()):
            end, gain = end[end], gain + gain[end]

        blocked: set[int] = set()

        def to_root(node: int) -> list[int] | None:
            nodes = []
            while node != root:
                nodes.append(node)
                if node in blocked or not turns[owner[node]]:
                    blocked.update(nodes)
                    return None
                node = following[node]
            return nodes

        waiting = set(end[end < root].tolist())
        while waiting:
            nodes = [waiting.pop()]
            while (node := following[nodes[-1]]) != nodes[0]:
                nodes.append(node)
            waiting.difference_update(nodes)
            if all(turns[owner[node]] for node in nodes):
                yield way[nodes]
        first = self._from_root[end[edges.head[self._from_root]] == root]
        total = edges.gain[first] + gain[edges.head[first]]
        first, total = first[total > 0], total[total > 0]
        # No more ways can pass a node than the owner of its remembered edge has turns.
        by_head = np.lexsort((-total, edges.head[first]))
        first, total, head = first[by_head], total[by_head], edges.head[first[by_head]]
        fits = counts_before(head, np.ones_like(head)) < turns[edges.owner[way[head]]]
        for edge in first[fits][np.argsort(-total[fits], kind="stable")].tolist():
            if turns[edges.owner[edge]] and (rest := to_root(int(edges.head[edge]))) is not None:
                yield np.append(edge, way[rest])
