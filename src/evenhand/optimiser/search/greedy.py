"""Lazy greedy picking (Minoux): agents take turns at the stock."""

import heapq
import math

import numpy as np

from evenhand.clock import Clock
from evenhand.model.arrays import Ints
from evenhand.model.bundles import Bundle
from evenhand.model.instance import Instance
from evenhand.model.limits import Basket
from evenhand.model.valuations.base import Growing


class Picker:
    """Tracks each agent's favourite among the copies that are left and that they may add."""

    def __init__(
        self, instance: Instance, bundles: list[Bundle], stock: Ints | None = None
    ) -> None:
        """`stock` is needed if the bundles of agents who will not pick are left empty."""
        self.instance = instance
        self.bundles = list(bundles)
        self.values: list[float] = instance.values(bundles).tolist()
        self.stock: list[int] = (instance.left_over(bundles) if stock is None else stock).tolist()
        self._wishes: dict[int, list[tuple[float, int]]] = {}
        self._baskets: dict[int, Basket] = {}
        self._growing: dict[int, Growing] = {}

    def favourite(self, index: int) -> tuple[int, float] | None:
        """The good that adds most for them, and how much; None if nothing adds anything."""
        agent = self.instance.agent(index)
        if index not in self._wishes:
            self._baskets[index] = Basket(agent.limits, self.bundles[index])
            self.bundles[index] = self._baskets[index].bundle
            self._growing[index] = agent.valuation.growing(self.bundles[index])
            firsts = {good: -worth for good, worth, _ in reversed(self.instance.runs.of(index))}
            self._wishes[index] = sorted((gain, good) for good, gain in firsts.items())
        wishes, headroom = self._wishes[index], agent.max_value - self.values[index]
        # Gains only fall, so one is recomputed only when it reaches the top.
        while wishes and headroom > 0:
            stale, good = heapq.heappop(wishes)
            if self.stock[good] and self._baskets[index].room(good):
                gain = self._growing[index].gain(good)
                if gain > 0:
                    heapq.heappush(wishes, (-gain, good))
                    if -gain <= stale:
                        return good, min(gain, headroom)
        return None

    def room(self, index: int, good: int) -> int:
        """How many copies of their favourite `good` they can take and use."""
        agent, bundle = self.instance.agent(index), self.bundles[index]
        unused = agent.usable[good] - bundle.get(good, 0)
        return min(self.stock[good], unused, self._baskets[index].room(good))

    def take(self, index: int, good: int, copies: int) -> None:
        self.values[index] += self._growing[index].add(good, copies)
        self._baskets[index].add(good, copies)
        self.stock[good] -= copies


def pick_for_welfare(
    instance: Instance,
    bundles: list[Bundle],
    agents: list[int],
    clock: Clock,
    stock: Ints | None = None,
) -> list[Bundle]:
    """Let `agents` add copies greedily, always where Nash welfare gains most."""
    picker, weights = Picker(instance, bundles, stock), instance.fractions.tolist()
    turns = [(-np.inf, index) for index in agents]
    while turns and not clock.expired():
        stale, index = heapq.heappop(turns)
        if choice := picker.favourite(index):
            good, gain = choice
            value = picker.values[index]
            fresh = -weights[index] * math.log1p(gain / value) if value else -np.inf
            if fresh <= stale:
                # Lots grow with what they hold, so the number of copies hardly matters.
                lot = 1 + picker.bundles[index].get(good, 0) // 8
                picker.take(index, good, min(lot, picker.room(index, good)))
            heapq.heappush(turns, (fresh, index))
    return picker.bundles
