"""From fractional amounts to whole copies, with little left for the exchanges to repair.

The relaxation first goes on with a growing push towards whole numbers, which turns its objective
into about the expected welfare of rounding at random. The prices keep the rows balanced
meanwhile, and few fractions are left.
"""

import itertools

import numpy as np

from evenhand.clock import Clock
from evenhand.model.arrays import (
    Flags,
    Floats,
    Ints,
    counts_before,
    distinct,
    stable_order,
    sums_before,
    totals,
)
from evenhand.model.rows import Rows
from evenhand.optimiser.relaxation.fractional import STEPS, Relaxation

PUSHES = (0.3, 0.7, 1, 1)
"""At the ends of the epochs. A quicker rise leaves the exchanges more to do than it saves."""
NUDGE = 0.1  # Of a fraction's distance from a whole number: enough to break ties within an epoch.
LOT, MOST_LOTS = 100_000, 6  # A lot costs one pass over all pairs, so there are few.


def rounded(relaxation: Relaxation, clock: Clock) -> Ints:
    """The copies of each run. They keep every maximum, but may miss minimums.

    This pushes `relaxation` itself, whose prices and bound mean nothing afterwards.
    """
    runs = relaxation.runs
    if relaxation.weights.any() and not relaxation.is_out_of_time(clock):
        # Equal fractions would be pushed alike for ever.
        pieces = np.flatnonzero(relaxation.amounts > np.floor(relaxation.amounts))
        part = relaxation.amounts[pieces] % 1
        noise = np.random.Generator(np.random.PCG64(0)).uniform(-1, 1, len(pieces))
        relaxation.amounts[pieces] += NUDGE * noise * np.minimum(part, 1 - part)
        for first, last in itertools.pairwise(PUSHES):
            if not relaxation.advance(np.linspace(first, last, STEPS), clock):
                break

    # Round down, then up where the maximums allow. First come the pieces that evenly spaced marks
    # along each agent's fractions fall on, best goods first, which keeps them close to their value.
    amounts = relaxation.feasible(relaxation.amounts)
    whole = np.floor(amounts).astype(np.int64)
    pieces = np.flatnonzero(amounts > whole)
    worths, place = distinct(runs.worth[pieces])
    pieces = pieces[stable_order((runs.agent[pieces] + 1) * len(worths) - place)]
    owner, size = runs.agent[pieces], (amounts - whole)[pieces]
    start = sums_before(owner, size) + 0.5
    marked = np.floor(start + size) > np.floor(start)
    order = stable_order(((2 - size - marked) * 2**24).astype(np.int64))
    whole[admitted(relaxation.layers, whole, pieces[order])] += 1
    return whole


def admitted(layers: list[Rows], held: Ints, order: Ints) -> Ints:
    """The pairs that get one more copy, if those in `order` take one in turn wherever it fits.

    The turns go in a few lots, as the rows soon fill up and most late pairs need no sorting.
    """
    more = np.zeros_like(held)
    for lot in np.array_split(order, min(1 + len(order) // LOT, MOST_LOTS)):
        rooms = [rows.upper - rows.totals(held + more) for rows in layers]
        for rows, room in zip(layers, rooms, strict=True):
            of_lot = rows.within(lot, len(held))
            lot = np.delete(lot, of_lot.entry[of_lot.size > room[of_lot.row]])
        queues = [
            _Queues(rows.within(lot, len(held)), room, len(lot))
            for rows, room in zip(layers, rooms, strict=True)
        ]
        waiting = np.ones(len(lot), bool)
        while waiting.any():
            # A pair that fits even if all who wait before it come in is decided at once.
            sure = waiting.copy()
            for queue in queues:
                sure[queue.in_doubt(waiting)] = False
            more[lot[sure]] = 1
            waiting &= ~sure
            for queue in queues:
                waiting[queue.shut_out_by(sure)] = False
    return np.flatnonzero(more)


class _Queues:
    """For each of some rows, the pairs that wait for its `room`, in the order of their turns."""

    def __init__(self, rows: Rows, room: Floats, pair_count: int) -> None:
        order = stable_order(rows.row.astype(np.int64) * pair_count + rows.entry)
        self.pair, self.row, self.size = rows.entry[order], rows.row[order], rows.size[order]
        self.room = room

    def in_doubt(self, waiting: Flags) -> Ints:
        """The `waiting` pairs that would not fit if all before them came in."""
        kept = waiting[self.pair]
        self.pair, self.row, self.size = self.pair[kept], self.row[kept], self.size[kept]
        needed = counts_before(self.row, self.size.astype(np.int64)) + self.size
        return self.pair[needed > self.room[self.row]]

    def shut_out_by(self, entering: Flags) -> Ints:
        """Let the `entering` pairs in. Returns those for which there is then no room."""
        self.room -= totals(self.row, self.size * entering[self.pair], len(self.room))
        return self.pair[self.size > self.room[self.row]]
