"""Pricing for column generation: which pairs that nobody bid on would improve a program.

Such a pair is worth nothing in itself, so it gains only what the prices of its rows pay for it.
Agents who face the same prices, but for that of their load, rank the goods alike. So one ranking
serves each such class, and no table of agents by goods is ever made.
"""

from collections.abc import Iterator

import numpy as np

from evenhand.model.arrays import Floats, Ints, counts_before, expand, locate, totals
from evenhand.model.instance import Instance
from evenhand.model.relation import Relation
from evenhand.model.rulebook import LOAD, Rulebook

WORTHWHILE = 1e-6  # Ten times the error that HiGHS allows in a price.
OFFERS = 3  # Per agent and round. Fewer take more rounds, and more only slow each one.


def charges(book: Rulebook, agents: Ints, goods: Ints, keys: Ints, prices: Floats) -> Floats:
    """What a copy costs in each pair, at the `prices` of the rows with the sorted `keys`."""
    entry, key, size = book.touching(agents, goods)
    position, priced = locate(keys, key)
    return totals(entry[priced], prices[position[priced]] * size[priced], len(agents))


def improving_pairs(
    instance: Instance, closed: Relation, keys: Ints, prices: Floats, load_prices: Floats
) -> tuple[Ints, Ints]:
    """Some pairs outside `closed` whose rows' `prices` sum below 0; none only if there are none.

    `keys` are the sorted keys of the priced rows. `load_prices` are further prices per agent.
    """
    book, goods = instance.rulebook, np.arange(len(instance.goods), dtype=np.int64)
    owner, slot = book.bounds(keys)[0], book.slots(keys)
    load = load_prices + totals(owner[slot == LOAD], prices[slot == LOAD], len(load_prices))
    prices = np.where((slot == LOAD) | book.is_pair(keys), 0.0, prices)
    taken = np.bincount(closed.pairs()[0], minlength=len(load))
    found = [(goods[:0], goods[:0])]
    for agents in _classes(instance, owner, slot, prices) if len(keys) and len(goods) else ():
        cost = charges(book, np.full(len(goods), agents[0]), goods, keys, prices)
        ranking = np.argsort(cost, kind="stable")
        paying = np.searchsorted(cost[ranking], -load[agents] - WORTHWHILE)
        agents, paying = agents[paying > 0], paying[paying > 0]
        offers = max(OFFERS, OFFERS * int(paying.max(initial=0)) // max(len(agents), 1))
        # Each starts at another place among the goods that pay, or all would take the same ones.
        who, step = expand(np.zeros_like(agents), np.minimum(paying, offers + taken[agents]))
        offered = ranking[(step + who * offers) % paying[who]]
        new = np.flatnonzero(~closed.has(agents[who], offered))
        new = new[counts_before(who[new], np.ones_like(new)) < offers]
        found.append((agents[who[new]], offered[new]))
    agents, goods = map(np.concatenate, zip(*found, strict=True))
    return agents, goods


def _classes(instance: Instance, owner: Ints, slot: Ints, prices: Floats) -> Iterator[Ints]:
    """The agents, in sets that have the same quotas and the same prices on their own rows."""
    everyone = np.arange(len(instance.agents), dtype=np.int64)
    marks: dict[int, list[object]] = {}
    for agent, quota in np.transpose(instance.rulebook.quotas_of(everyone)).tolist():
        marks.setdefault(agent, []).append(quota)
    own = (owner >= 0) & (prices != 0)
    for agent, *mark in zip(*(a[own].tolist() for a in (owner, slot, prices)), strict=True):
        marks.setdefault(agent, []).append(tuple(mark))
    classes: dict[tuple[object, ...], list[int]] = {}
    for agent, found in marks.items():
        classes.setdefault(tuple(found), []).append(agent)
    if len(marks) < len(everyone):
        yield np.delete(everyone, list(marks))
    yield from (np.array(agents, np.int64) for agents in classes.values())
