"""The last step: no good that someone could use is left over, and none is held in vain."""

import heapq

import numpy as np

from evenhand.clock import Clock
from evenhand.methods.picking import pick_for_welfare
from evenhand.model.arrays import Ints, counts
from evenhand.model.bundles import Bundle, changed
from evenhand.model.instance import Instance
from evenhand.model.runs import pair_keys


def use_leftovers(instance: Instance, bundles: list[Bundle]) -> list[Bundle]:
    """Bundles that are each worth at least as much, and to which no spare copy adds anything."""
    bundles, cells = list(bundles), instance.runs.cells
    wasteful = np.flatnonzero(~instance.separable | (instance.max_value < np.inf)).tolist()
    settled: list[Bundle | None] = [None] * len(bundles)
    while settled != bundles:
        for index in wasteful:
            if bundles[index] != settled[index]:
                bundles[index] = instance.agent(index).trimmed(bundles[index])
        settled = list(bundles)
        tempting = _tempting(instance, bundles)
        if not len(tempting):
            break
        takers = np.unique(cells.agent[tempting]).tolist()
        bundles = pick_for_welfare(instance, bundles, takers, Clock())
        # What is still tempting fits only in place of something that she holds.
        stock = instance.left_over(bundles).tolist()
        for cell in tempting.tolist():
            index, good = int(cells.agent[cell]), int(cells.good[cell])
            agent, old = instance.agent(index), bundles[index]
            if stock[good] and not agent.limits.room(old, good):
                new = agent.best_part(
                    changed(old, good, stock[good] if agent.greedy_is_best else 1)
                )
                if agent.value(new) > agent.value(old):
                    bundles[index] = new
                    for own in old.keys() | new.keys():
                        stock[own] += old.get(own, 0) - new.get(own, 0)
    return bundles


def _tempting(instance: Instance, bundles: list[Bundle]) -> Ints:
    """The cells where a spare copy might add value: all those where it does, and few others."""
    runs, cells, agents = instance.runs, instance.runs.cells, len(instance.agents)
    held = instance.held(bundles)
    filled = runs.filled(held)
    gain, loss = np.zeros(len(cells)), np.full(len(cells), np.inf)
    np.maximum.at(gain, runs.cell, runs.worth * (filled < runs.count))
    np.minimum.at(loss, runs.cell[filled > 0], runs.worth[filled > 0])

    # Each full cap or group costs her at least the cheapest copy that she holds in it.
    cost = np.zeros(len(cells))
    member, group = instance.groups.containing(cells.good)
    rows = np.unique(pair_keys(cells.agent[member], group), return_inverse=True)[1]
    for cell, row, limit in (
        (np.arange(len(cells)), cells.agent, instance.max_goods[cells.agent]),
        (member, rows, instance.groups.max[group]),
    ):
        cheapest = np.full(max(agents, len(row)), np.inf)
        np.minimum.at(cheapest, row, loss[cell])
        full = counts(row, held[cell], 0)[row] >= limit
        np.maximum.at(cost, cell[full], cheapest[row[full]])
    cost *= instance.separable[cells.agent]
    hungry = instance.values(bundles) < instance.max_value
    spare = instance.left_over(bundles) > 0
    return np.flatnonzero((gain > cost) & hungry[cells.agent] & spare[cells.good])


def give_all(instance: Instance, bundles: list[Bundle]) -> list[Bundle]:
    """Also place the copies that add nothing, evenly, until no limit leaves room for another."""
    bundles = [dict(bundle) for bundle in use_leftovers(instance, bundles)]
    stock = instance.left_over(bundles).tolist()
    # Whoever has the most room goes first, and so do the goods that the fewest may take.
    rooms = (
        cap - sum(b.values()) for cap, b in zip(instance.max_goods.tolist(), bundles, strict=True)
    )
    queue = sorted((-room, index) for index, room in enumerate(rooms) if room)
    barred = np.bincount([g for own in instance.forbidden.values() for g in own], None, len(stock))
    for good in np.argsort(-barred, kind="stable").tolist():
        passed = []
        while stock[good] and queue:
            lot = max(1, stock[good] // len(queue))
            minus_room, index = heapq.heappop(queue)
            lot = min(lot, instance.limits(index).room(bundles[index], good))
            if not lot:
                passed.append((minus_room, index))
                continue
            bundles[index][good] = bundles[index].get(good, 0) + lot
            stock[good] -= lot
            if minus_room + lot:
                heapq.heappush(queue, (minus_room + lot, index))
        for entry in passed:
            heapq.heappush(queue, entry)
    return bundles
