"""Each agent's best choice from a short menu of copies, within their personal rows.

This is dynamic programming for many agents at once. It goes through the menu a copy at a time. A
*state* is one agent's choice so far. Two states have the same future if they have the same totals
in the rows that later copies count in, and then only the better is kept. With credits and groups
that do not overlap, few states are left, and the choice is the best one but for rare collisions.
"""

from dataclasses import dataclass

import numpy as np

from evenhand.model.arrays import Flags, Floats, Ints, counts_before, firsts, offsets, stable_order
from evenhand.model.rows import Rows

SLOTS = 251
"""The most states of one agent. They are hashed into these slots, and the better one stays."""
BATCH = 400  # Agents at a time, whose states then fit the processor's cache.


@dataclass(frozen=True)
class _Tables:
    """The menus as dense arrays by agent, copy and personal row. Gaps hold zeros."""

    gain: Floats
    """Per agent and copy; -inf in a gap."""
    size: Floats
    """Per agent, copy and row."""
    need: Floats
    """This and the others are per agent and row: what the choice must add to reach the minimum,"""
    room: Floats
    """what it may add,"""
    penalty: Floats
    """and what each 1 that it misses costs."""


def best_choices(
    agent: Ints, gain: Floats, rows: Rows, penalty: Floats, chance: np.random.Generator
) -> Flags:
    """Marks the copies that each agent chooses, for the most gain less the penalties.

    Copy k is on the menu of `agent[k]`, which is sorted. `rows` are personal rows over these
    copies, with bounds on what the choice adds to them, and a `penalty` each for missing 1.
    """
    owner = np.cumsum(firsts(agent)) - 1
    place = _places(owner, rows, chance)
    row_owner = np.zeros(len(rows), np.int64)
    row_owner[rows.row] = owner[rows.entry]
    by_owner = stable_order(row_owner)
    column = np.empty(len(rows), np.int64)
    column[by_owner] = counts_before(row_owner[by_owner], np.ones(len(rows), np.int64))

    agents, length, width = (int(index.max(initial=0)) + 1 for index in (owner, place, column))
    tables = _Tables(
        np.full((agents, length), -np.inf),
        np.zeros((agents, length, width)),
        *np.zeros((3, agents, width)),
    )
    tables.gain[owner, place] = gain
    tables.size[owner[rows.entry], place[rows.entry], column[rows.row]] = rows.size
    tables.need[row_owner, column] = rows.lower
    tables.room[row_owner, column] = rows.upper
    tables.penalty[row_owner, column] = penalty
    batches = [slice(first, first + BATCH) for first in range(0, agents, BATCH)]
    bits = np.concatenate([_choose(tables, batch, chance) for batch in batches])
    chosen: Flags = (bits[owner] >> place) & 1 > 0
    return chosen


def _places(owner: Ints, rows: Rows, chance: np.random.Generator) -> Ints:
    """Each copy's place on its menu. Those of one small row come together, so that it soon ends."""
    members = np.bincount(rows.row, minlength=len(rows))
    rank = np.argsort(np.lexsort((chance.random(len(rows)), members)))
    rank[members == 1] = len(rows)
    smallest = np.full(len(owner), len(rows))
    np.minimum.at(smallest, rows.entry, rank[rows.row])
    order = stable_order(owner * (len(rows) + 1) + smallest)
    place = np.empty(len(owner), np.int64)
    place[order] = np.arange(len(owner)) - offsets(owner, len(owner))[owner]
    return place


def _choose(tables: _Tables, batch: slice, chance: np.random.Generator) -> Ints:
    """The best choice of each agent in `batch`, with a bit for each copy."""
    gain, size = tables.gain[batch], tables.size[batch]
    need, room, penalty = tables.need[batch], tables.room[batch], tables.penalty[batch]
    agents, length, width = size.shape
    # A state's slot depends on its totals in the rows that are still to be added to.
    still_open = np.cumsum(size[:, ::-1], axis=1)[:, ::-1] > size
    factors = still_open * chance.integers(1, SLOTS, width)
    slot_score, slot_state = np.empty(agents * SLOTS), np.empty(agents * SLOTS, np.int64)

    owner, bits = np.arange(agents), np.zeros(agents, np.int64)
    totals, score = np.zeros((agents, width)), np.zeros(agents)
    for place in range(length):
        added = size[owner, place]
        fits = (totals + added <= room[owner]).all(axis=1) & (gain[owner, place] > -np.inf)
        parent = np.flatnonzero(fits)
        taker, before, added = owner[parent], totals[parent], added[parent]
        mended = np.clip(need[taker] - before, 0, added)
        earned = gain[taker, place] + np.einsum("sr,sr->s", mended, penalty[taker])

        owner = np.append(owner, taker)
        bits = np.append(bits, bits[parent] | (1 << place))
        totals = np.concatenate([totals, before + added])
        score = np.append(score, score[parent] + earned)

        hashed = np.einsum("sr,sr->s", totals, factors[owner, place]).astype(np.int64)
        slot = owner * SLOTS + hashed % SLOTS
        slot_score[slot] = -np.inf
        np.maximum.at(slot_score, slot, score)
        best = np.flatnonzero(score == slot_score[slot])
        slot_state[slot[best]] = best
        kept = best[slot_state[slot[best]] == best]
        owner, bits, totals, score = owner[kept], bits[kept], totals[kept], score[kept]
    # No row is open any more, so each agent has one state left.
    return bits[np.argsort(owner)]
