"""The rulebook's rows over a list of pairs, in the form in which a pass over them is quickest.

Every pair counts once in its good's supply and once in its agent's load, so those two layers need
no index of their entries. All other rows form a third layer.
"""

from dataclasses import dataclass, replace

import numpy as np

from evenhand.model.arrays import Flags, Floats, Ints, counts_before, stable_order, totals
from evenhand.model.instance import Instance

LOT, MOST_LOTS = 100_000, 6  # A lot costs one pass over all pairs, so there are few.


@dataclass(frozen=True, eq=False)
class Layer:
    """As `Rows`, but with no `entry` pair k counts in `row[k]`, and with no `size` it counts 1."""

    entry: Ints | None
    row: Ints
    size: Floats | None
    key: Ints
    agent: Ints
    lower: Floats
    upper: Floats
    or_none: Flags

    def __len__(self) -> int:
        return len(self.key)

    @property
    def pairs(self) -> Ints:
        return np.arange(len(self.row)) if self.entry is None else self.entry

    @property
    def sizes(self) -> Floats:
        return np.ones(len(self.row)) if self.size is None else self.size

    @property
    def least(self) -> Floats:
        """The minimums that hold in any case."""
        return np.where(self.or_none, 0, self.lower)

    def totals(self, amounts: Ints | Floats) -> Floats:
        """Each row's total when the pairs hold `amounts`."""
        counted = amounts if self.entry is None else amounts.take(self.entry)
        return totals(self.row, counted if self.size is None else counted * self.size, len(self))

    def charges(self, prices: Floats, pairs: int) -> Floats:
        """What a copy in each pair costs, at a price for each row."""
        charged = prices.take(self.row) if self.size is None else prices.take(self.row) * self.size
        return charged if self.entry is None else totals(self.entry, charged, pairs)

    def within(self, kept: Ints, pairs: int) -> "Layer":
        """The same rows over the `kept` pairs alone, in that order."""
        if self.entry is None:
            return replace(self, row=self.row.take(kept))
        index = np.full(pairs, -1)
        index[kept] = np.arange(len(kept))
        index = index[self.entry]
        at = np.flatnonzero(index >= 0)
        size = None if self.size is None else self.size[at]
        return replace(self, entry=index[at], row=self.row[at], size=size)

    def only(self, kept: Flags) -> "Layer":
        at = np.flatnonzero(kept[self.row])
        return Layer(
            at if self.entry is None else self.entry[at],
            (np.cumsum(kept, dtype=np.int64) - 1)[self.row[at]],
            None if self.size is None else self.size[at],
            self.key[kept],
            self.agent[kept],
            self.lower[kept],
            self.upper[kept],
            self.or_none[kept],
        )

    def binds(self, most: Ints) -> Flags:
        """Marks the rows that some amounts up to `most` would break, and others might not."""
        reach = self.totals(most)
        return (reach > self.upper) | ((self.lower > self.or_none) & (reach > 0))

    def slack(self, held: Ints) -> tuple[Floats, Floats]:
        """How far each row's total can rise and fall, with no more missing on the way."""
        sums = self.totals(held)
        closed = self.or_none & (sums == 0) & (self.lower > 1)
        lower = self.lower * (self.lower > self.or_none)
        return np.where(closed, 0, np.maximum(self.upper - sums, 0)), np.maximum(sums - lower, 0)


def layers(instance: Instance, agents: Ints, goods: Ints, most: Ints) -> tuple[Layer, Layer, Layer]:
    """The supplies, the loads, and the other rows that can bind if pairs hold up to `most`."""
    book = instance.rulebook
    supplies, loads = np.arange(len(instance.goods)), book.loads
    rows = book.layers(agents, goods)[2]
    size = None if (rows.size == 1).all() else rows.size
    rest = Layer(
        rows.entry, rows.row, size, rows.key, rows.agent, rows.lower, rows.upper, rows.or_none
    )
    return (
        Layer(None, goods, None, supplies, *book.bounds(supplies)),
        Layer(None, agents, None, loads, *book.bounds(loads)),
        rest.only(rest.binds(most)),
    )


def admitted(ceilings: list[Layer], held: Ints, order: Ints) -> Ints:
    """The pairs that get one more copy, if those in `order` take one in turn wherever it fits.

    The turns go in a few lots, as the rows soon fill up and most late pairs need no sorting.
    """
    more = np.zeros_like(held)
    for lot in np.array_split(order, min(1 + len(order) // LOT, MOST_LOTS)):
        more[_admitted(ceilings, held + more, lot)] = 1
    return np.flatnonzero(more)


def _admitted(ceilings: list[Layer], held: Ints, order: Ints) -> Ints:
    """A pair that fits even if all undecided pairs before it come in is decided at once."""
    rooms = [layer.upper - layer.totals(held) for layer in ceilings]
    for layer, room in zip(ceilings, rooms, strict=True):
        own = layer.within(order, len(held))
        order = np.delete(order, own.pairs[own.sizes > room[own.row]])
    queues = []
    for layer, room in zip(ceilings, rooms, strict=True):
        own = layer.within(order, len(held))
        by_row = stable_order(own.row.astype(np.int64) * len(order) + own.pairs)
        queues.append((own.pairs[by_row], own.row[by_row], own.sizes[by_row], room))
    waiting, entered = np.ones(len(order), bool), np.zeros(len(order), bool)
    while True:
        for turn, row, size, room in queues:
            waiting[turn[size > room[row]]] = False
        if not waiting.any():
            return order[entered]
        queues = [(t[at], r[at], s[at], room) for t, r, s, room in queues for at in [waiting[t]]]
        sure = waiting.copy()
        for turn, row, size, room in queues:
            sure[turn[counts_before(row, size.astype(np.int64)) + size > room[row]]] = False
        for turn, row, size, room in queues:
            room -= totals(row, size * sure[turn], len(room))
        entered |= sure
        waiting &= ~sure
