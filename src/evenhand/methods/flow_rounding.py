"""Round fractional amounts by a maximum flow, which respects `max_goods`."""

import numpy as np

from evenhand.model.arrays import Floats, Ints, counts, sums_before, totals
from evenhand.model.runs import Runs

_NEARLY = 1e-9


def round_by_flow(runs: Runs, amounts: Floats, stock: Ints) -> Ints:
    """Whole amounts per run that cost each agent at most her best copy, and add no copies.

    Each agent's fractional pieces are poured, best first, into slots of size 1. The fractions
    fill every whole slot within the stock, so a whole-number flow does too; and whatever fills a
    slot is worth as much as anything in the next one.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    whole = np.floor(amounts).astype(np.int64)
    pieces = runs.by_worth[(amounts > whole)[runs.by_worth]]
    agent, good, size = runs.agent[pieces], runs.good[pieces], (amounts - whole)[pieces]
    slots = np.floor(totals(agent, size, runs.agent_count) + _NEARLY).astype(np.int64)
    if not slots.any():
        return whole
    spare = np.minimum(stock - counts(runs.good, whole, len(stock)), len(pieces))

    # Nodes: the slots, then the pieces, then the goods, then the source and the sink.
    first_slot = np.cumsum(slots) - slots
    slot_nodes = np.arange(slots.sum())
    piece_nodes = len(slot_nodes) + np.arange(len(pieces))
    good_nodes = len(slot_nodes) + len(pieces) + np.arange(len(stock))
    source, sink = good_nodes[-1] + 1, good_nodes[-1] + 2
    start = sums_before(agent, size)
    low, high = np.floor(start).astype(np.int64), np.ceil(start + size).astype(np.int64) - 1
    arcs = [(np.full(len(slot_nodes), source), slot_nodes), (piece_nodes, good_nodes[good])]
    for slot, present in ((low, True), (high, high > low)):
        within = present & (slot < slots[agent])
        arcs.append(((first_slot[agent] + slot)[within], piece_nodes[within]))
    arcs.append((good_nodes, np.full(len(stock), sink)))
    tails, heads = (np.concatenate(ends).astype(np.int32) for ends in zip(*arcs, strict=True))
    capacity = np.ones(len(tails), np.int32)
    capacity[-len(stock) :] = spare

    network = csr_array((capacity, (tails, heads)), shape=(sink + 1, sink + 1))
    flow = maximum_flow(network, source, sink).flow
    whole[pieces] += flow[piece_nodes, good_nodes[good]]
    return whole
