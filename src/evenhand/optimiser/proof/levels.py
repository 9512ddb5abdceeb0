"""A correction of the relaxation's prices, for the goods that minimums force on people.

The relaxation sees only a sample of the pairs that nobody bid on. So it may pay too much for a
good that must be given out, and in the bound everyone with room would take that good. `Levels`
corrects this by raising the lowest prices to one level.
"""

from collections.abc import Iterator

import numpy as np

from evenhand.checks.welfare.prices import Prices
from evenhand.model.bundles import Allocation
from evenhand.model.instance import Instance

MOST_CLASSES = 4  # Each costs a few passes. The largest have the most agents with room.


class Levels:
    """Learns from `allocation` which goods go to those who did not bid on them."""

    def __init__(self, instance: Instance, allocation: Allocation) -> None:
        agents, goods = allocation.agent, allocation.good
        self._instance = instance
        worthless = instance.room_beyond_runs(agents, goods) > 0
        self._holders, self._unbid = agents[worthless], goods[worthless]

    def classes(self) -> list[frozenset[int] | None]:
        """The sets of agents who must take a minimum of each good. None stands for everyone."""
        quotas = self._instance.rules.quotas
        found = dict.fromkeys(q.agents for q in quotas if q.each and q.min > q.or_none)
        everyone = self._instance.agents
        ordered = sorted(found, key=lambda agents: -len(everyone if agents is None else agents))
        return ordered[:MOST_CLASSES] or [None]

    def levelled(self, prices: Prices, agents: frozenset[int] | None) -> Iterator[Prices]:
        """`prices` with no good cheaper for `agents` than 0, or than their typical unbid one."""
        instance = self._instance
        goods = np.arange(len(instance.goods), dtype=np.int64)
        keys = goods.copy()
        for index, quota in enumerate(instance.rules.quotas):
            if quota.each and quota.min > quota.or_none and quota.agents == agents:
                listed = goods if quota.goods is None else np.fromiter(quota.goods, np.int64)
                keys[listed] = instance.rulebook.key("quota", index=index) + listed
        cost = prices.of_pairs(instance, np.full(len(goods), min(agents or [0])), goods)
        unbid = self._unbid[np.isin(self._holders, list(agents))] if agents else self._unbid
        typical = np.quantile(cost[unbid], [0.25, 0.5, 0.9]) if len(unbid) else np.zeros(0)
        for level in np.unique(np.round(np.append(typical, 0), 4)).tolist():
            if (cost < level - 1e-5).any():
                yield prices.raised(keys, np.maximum(level - cost, 0))
