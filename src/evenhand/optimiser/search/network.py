"""The rows that join agents, as a tree along which copies flow.

Supplies and quotas mostly nest: a supervisor's quota holds the supplies of some projects, and a
supply holds the quota for one class of agents. Each such row is a node, below the smallest row
that holds it, and a cell hangs on its smallest row. A chain of exchanges may go down into a row
that can rise and up out of one that can fall, and so keeps them all.
"""

from dataclasses import dataclass

import numpy as np

from evenhand.checks.welfare.prices import Prices
from evenhand.model.arrays import Flags, Floats, Ints, firsts
from evenhand.model.rows import Rows


@dataclass(frozen=True, eq=False)
class Network:
    """The nodes are the goods, then the rows of `quotas`, and last the root."""

    supply: Rows
    quotas: Rows
    node: Ints
    """Per cell, and the root for the cell -1."""
    parent: Ints
    """Per node but the root."""

    @property
    def root(self) -> int:
        return len(self.parent)

    def prices(self, of_rows: Prices) -> Floats:
        """Per node, what a copy pays to its row and to all the rows above it."""
        paid = np.append(of_rows.of_rows(np.append(self.supply.key, self.quotas.key)), 0)
        above = np.append(self.parent, self.root)
        while (above != self.root).any():
            paid, above = paid + paid[above], above[above]
        return paid

    def slack(self, held: Ints) -> tuple[Floats, Floats]:
        """How far each node's total can rise and fall."""
        rise, fall = map(np.append, self.supply.slack(held), self.quotas.slack(held))
        return rise, fall


def network(supply: Rows, rest: Rows) -> tuple[Network, Flags]:
    """The tree, and which rows of `rest` are in it. Where two rows cross, the larger one is."""
    goods, nested = len(supply), (rest.agent < 0) & _respects_supplies(supply, rest)
    while nested.any():
        quotas = rest.only(nested)
        root = goods + len(quotas)
        cell, row = np.append(supply.entry, quotas.entry), np.append(supply.row, goods + quotas.row)
        order = np.lexsort((row, -np.bincount(row)[row], cell))
        cell, row = cell[order], row[order]
        above = np.where(firsts(cell), root, np.roll(row, 1))
        parent, crosses = np.full(root, root), np.zeros(root + 1, bool)
        parent[row] = above
        crosses[row[parent[row] != above]] = True
        if not crosses.any():
            node = np.append(row[np.roll(firsts(cell), -1)], root)
            return Network(supply, quotas, node, parent), nested
        # A row below one that crosses may nest once that one is gone.
        crosses[row[crosses[above]]] = False
        nested[nested] = ~crosses[goods:root]
    flat = Network(supply, rest.only(nested), np.append(supply.row, goods), np.full(goods, goods))
    return flat, nested


def _respects_supplies(supply: Rows, rest: Rows) -> Flags:
    """Marks the rows that lie within one good, or hold all the cells of each of their goods."""
    shared = rest.agent[rest.row] < 0
    keys = rest.row[shared].astype(np.int64) * len(supply) + supply.row[rest.entry[shared]]
    keys, cells = np.unique(keys, return_counts=True)
    row, good = np.divmod(keys, max(len(supply), 1))
    partial = cells < np.bincount(supply.row, minlength=len(supply))[good]
    whole = np.bincount(row[partial], minlength=len(rest)) == 0
    marks: Flags = whole | (np.bincount(row, minlength=len(rest)) == 1)
    return marks
