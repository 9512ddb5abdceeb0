"""The best way to give each agent one option, as a minimum-cost flow among the goods.

This is the primal-dual method, arranged so that NumPy moves many agents at once. Every agent
always holds an option that is best at the prices, and goods are over- or underfilled meanwhile.
Each phase changes the prices along shortest paths, and moves agents who have become indifferent.
Benefits and prices are whole numbers, so the end is exact.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evenhand.clock import Clock
from evenhand.model.arrays import Ints, counts_before, firsts, members, stable_order

FAR = 2**61


@dataclass(frozen=True, eq=False)
class Options:
    """What the agents can choose: option k gives `agent[k]` a copy of the good `node[k]`.

    They are sorted by agent, and every agent has some. The node after the goods stands for nothing.
    """

    agent: Ints
    node: Ints
    benefit: Ints

    def __getitem__(self, kept: Ints) -> "Options":
        return Options(self.agent[kept], self.node[kept], self.benefit[kept])

    @cached_property
    def starts(self) -> Ints:
        return np.flatnonzero(firsts(self.agent))

    def behind(self, prices: Ints) -> Ints:
        """How much less each option brings at these prices than its agent's best."""
        profit = self.benefit - prices[self.node]
        behind: Ints = np.maximum.reduceat(profit, self.starts)[self.agent] - profit
        return behind


def best_choices(
    options: Options, copies: Ints, chosen: Ints, prices: Ints, margin: int, clock: Clock
) -> tuple[Ints, Ints] | None:
    """Each agent's option in a choice with the most benefit, and prices that prove it.

    `chosen` and `prices`, in which nothing costs 0, are any start. Options that are more than
    `margin` behind are set aside until prices have moved that far. None if time runs out.
    """
    chance, chosen = np.random.Generator(np.random.PCG64(0)), chosen.copy()
    while not clock.expired():
        behind = options.behind(prices)
        better = chance.permutation(
            np.flatnonzero((behind == 0) & (behind[chosen] > 0)[options.agent])
        )
        chosen[options.agent[better]] = better
        # An agent with one option left keeps it, and is no part of the flow.
        near = np.flatnonzero(behind <= margin)
        free = np.bincount(options.agent[near], minlength=len(chosen)) > 1
        near = near[free[options.agent[near]]]
        fixed = np.bincount(options.node[chosen[~free]], minlength=len(prices))[:-1]
        open_options = replace(options[near], agent=(np.cumsum(free) - 1)[options.agent[near]])
        flow = _Flow(
            open_options, copies - fixed, np.searchsorted(near, chosen[free]), prices, chance
        )
        flow.balance(margin, clock)
        chosen[free], prices = near[flow.chosen], flow.prices
        if not flow.excess.any():
            return chosen, prices
        margin = min(2 * margin + 1, FAR)
    return None


class _Flow:
    """A choice for each agent, with the `excess` of each good: the choices less its copies.

    Copies that nobody holds count as `spare` where the price is 0, and otherwise as a gap.
    """

    def __init__(
        self,
        options: Options,
        copies: Ints,
        chosen: Ints,
        prices: Ints,
        chance: np.random.Generator,
    ) -> None:
        self.options, self.chosen, self.prices, self.chance = options, chosen, prices, chance
        over = np.bincount(options.node[chosen], minlength=len(prices))[:-1] - copies
        self.spare = np.maximum(-over, 0) * (prices[:-1] == 0)
        self.excess = over + self.spare

    def balance(self, margin: int, clock: Clock) -> None:
        """Excess seeks the nearest gap, and in every other phase each gap the nearest excess.

        Ends early where two prices would have to move more than `margin` apart.
        """
        sign, start, within = 1, self.prices, True
        while within and self.excess.any() and not clock.expired():
            if (sign * self.excess > 0).any():
                within = self._phase(sign, margin - int(np.ptp(self.prices - start)))
            sign = -sign

    def _phase(self, sign: int, reach: int) -> bool:
        """Move prices and agents once. Says whether all excess had a way within `reach`."""
        options, prices, root = self.options, self.prices, len(self.spare)
        profit, held = options.benefit - prices[options.node], self.chosen[options.agent]
        behind = profit[held] - profit
        moves = np.flatnonzero((behind <= reach) & (held != np.arange(len(held))))
        # An arc moves an agent to another option, makes a copy spare, or takes a spare one. The
        # root takes in or gives out any number, so only arcs that lead there are needed.
        goods = np.flatnonzero(self.spare) if sign > 0 else np.arange(root)
        ends = options.node[held[moves]], options.node[moves]
        tail, head = (
            np.append(ends[sign < 0], goods),
            np.append(ends[sign > 0], np.full(len(goods), root)),
        )
        cost = np.append(behind[moves], prices[goods])
        excess = np.append(sign * self.excess, -FAR)
        distance, level, within = _distances(tail, head, cost, excess, reach)
        self.prices = prices + sign * distance

        # Send the excess along the shortest paths, in a wave for each level, the furthest first.
        arcs = np.flatnonzero(cost + distance[head] == distance[tail])
        arcs = self.chance.permutation(arcs[level[head[arcs]] < level[tail[arcs]]])
        arcs = arcs[stable_order(level[tail[arcs]] * (root + 1) + tail[arcs])]
        owner = np.append(options.agent[moves], len(self.chosen) + np.arange(len(goods)))
        spare_room = self.spare[goods] if sign > 0 else np.full(len(goods), 2**53)
        room = np.append(np.ones_like(self.chosen), spare_room)
        room = np.minimum(room, np.maximum(excess, 0).sum())
        last, sent = np.zeros(len(room), np.int64), np.zeros(len(tail), np.int64)
        for wave in np.split(arcs, np.flatnonzero(np.diff(level[tail[arcs]])) + 1)[::-1]:
            wave = wave[(excess[tail[wave]] > 0) & (room[owner[wave]] > 0)]
            if not len(wave):
                continue
            last[owner[wave]] = wave
            wave = wave[last[owner[wave]] == wave]
            source, most = tail[wave], room[owner[wave]]
            amount = np.minimum(np.maximum(excess[source] - counts_before(source, most), 0), most)
            np.subtract.at(excess, source, amount)
            np.add.at(excess, head[wave], amount)
            room[owner[wave]] -= amount
            sent[wave] = amount
        made = moves[sent[: len(moves)] > 0]
        self.chosen[options.agent[made]] = made
        self.spare[goods] -= sign * sent[len(moves) :]
        self.excess = sign * excess[:-1]
        return within


def _distances(
    tail: Ints, head: Ints, cost: Ints, excess: Ints, reach: int
) -> tuple[Ints, Ints, bool]:
    """The cost from each node to a gap, and the sweep that found it (Bellman and Ford).

    No cost counts as more than that of the furthest excess, or than `reach`.
    """
    order = stable_order(head)
    tail, cost = tail[order], cost[order]
    into = np.append(0, np.cumsum(np.bincount(head, None, len(excess))))
    distance, level = np.where(excess < 0, 0, reach + 1), np.zeros(len(excess), np.int64)
    sources, nodes, sweep = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0), 0
    while len(nodes):
        which, arcs = members(into, nodes)
        before, sweep = distance.copy(), sweep + 1
        np.minimum.at(distance, tail[arcs], distance[nodes][which] + cost[arcs])
        nodes, furthest = np.flatnonzero(distance < before), int(distance[sources].max())
        level[nodes] = sweep
        nodes = nodes[distance[nodes] < furthest]
    level[distance > min(furthest, reach)] = sweep + 1
    return np.minimum(distance, min(furthest, reach)), level, furthest <= reach
