"""Prices from the fractional relaxation, for instances that are too large for the simplex method.

The relaxation sees only a sample of the pairs that nobody bid on. So it may pay too much for a
good that must be given out, and in the bound everyone with room would take that good. `Levels`
corrects this by raising the lowest prices to one level.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evenhand.checks.welfare.prices import Prices
from evenhand.model.arrays import Floats, Ints, totals
from evenhand.model.instance import Instance
from evenhand.optimiser.relaxation import Relaxation

SAMPLED = 3  # Unbid goods on offer to each agent. With fewer, single agents set their prices.
MOST_CLASSES = 4  # Each costs a few passes. The largest have the most agents with room.


def prices_of(relaxation: Relaxation, units: Floats | None = None) -> Prices:
    """A relaxation's duals as the proof counts them. `units` are needed if it lacks some runs."""
    count = len(relaxation.instance.agents)
    own = [layer.key for layer in relaxation.layers]
    keys = np.sort(np.concatenate([np.zeros(0, np.int64), *own]))
    rates = relaxation.rates * (relaxation.instance.units if units is None else units)
    return Prices(keys, short(relaxation.prices(keys) * count), 0.0, short(rates * count))


def short(numbers: Floats) -> Floats:
    """Rounded to five digits, which are quicker to write and read. The relaxation has no more."""
    scale = 10.0 ** np.clip(4 - np.floor(np.log10(np.maximum(np.abs(numbers), 1e-30))), 0, 22)
    rounded: Floats = np.rint(numbers * scale) / scale
    return rounded


def raised(prices: Prices, keys: Ints, by: Floats) -> Prices:
    joined, row = np.unique(np.append(prices.keys, keys), return_inverse=True)
    return replace(
        prices, keys=joined, amounts=totals(row, np.append(prices.amounts, by), len(joined))
    )


class Levels:
    """`agents` and `goods` are the pairs that an allocation within the minimums holds."""

    def __init__(self, instance: Instance, agents: Ints, goods: Ints) -> None:
        self._instance, self._held = instance, (agents, goods)
        worthless = instance.room_beyond_runs(agents, goods) > 0
        self._holders, self._unbid = agents[worthless], goods[worthless]

    def widened(self, instance: Instance) -> Instance:
        """With the held pairs, and some of the unbid goods among them on offer to everyone."""
        agents, goods = self._held
        if len(self._unbid):
            everyone = np.repeat(np.arange(len(instance.agents), dtype=np.int64), SAMPLED)
            offered = np.random.Generator(np.random.PCG64(0)).choice(self._unbid, len(everyone))
            agents, goods = np.append(agents, everyone), np.append(goods, offered)
        return instance.widened(agents, goods)

    def classes(self) -> list[frozenset[int] | None]:
        """The sets of agents who must take a minimum of each good. None stands for everyone."""
        quotas = self._instance.rules.quotas
        found = dict.fromkeys(own.agents for own in quotas if own.each and own.min > own.or_none)
        ordered = sorted(found, key=lambda own: -len(self._instance.agents if own is None else own))
        return ordered[:MOST_CLASSES] or [None]

    def levelled(self, prices: Prices, agents: frozenset[int] | None) -> Iterator[Prices]:
        """`prices` with no good cheaper for `agents` than 0, or than their typical unbid one."""
        instance = self._instance
        goods = np.arange(len(instance.goods), dtype=np.int64)
        keys = goods.copy()
        for index, quota in enumerate(instance.rules.quotas):
            if quota.each and quota.min > quota.or_none and quota.agents == agents:
                own = goods if quota.goods is None else np.fromiter(quota.goods, np.int64)
                keys[own] = instance.rulebook.key("quota", index=index) + own
        cost = prices.of_pairs(instance, np.full(len(goods), min(agents or [0])), goods)
        unbid = self._unbid[np.isin(self._holders, list(agents))] if agents else self._unbid
        typical = np.quantile(cost[unbid], [0.25, 0.5, 0.9]) if len(unbid) else np.zeros(0)
        for level in np.unique(np.round(np.append(typical, 0), 4)).tolist():
            if (cost < level - 1e-5).any():
                yield raised(prices, keys, np.maximum(level - cost, 0))
