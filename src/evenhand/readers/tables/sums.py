"""Whether a row or a column of a grid adds up the others. Only plain numbers can tell."""

import math
from collections.abc import Iterable, Sequence

from evenhand.readers.names import Cell
from evenhand.readers.tables.numbers import Numbers
from evenhand.readers.tables.table import Response, at

BEYOND_CHANCE = 8
"""Sums with this many terms in all are unlikely to come out right by accident."""
_ROUNDING = 0.01
_SAMPLED_CELLS = 20_000

Terms = tuple[float, ...]
"""The numbers above 0 that make up a sum."""


def _terms(numbers: Numbers, cells: Iterable[Cell]) -> Terms:
    return tuple(filter(None, [numbers.plain(cell) for cell in cells if cell != ""]))


def sums_below(
    numbers: Numbers, rows: Sequence[Response], totals: Response, columns: Iterable[int]
) -> list[Terms] | None:
    """The terms of each total that a row gives for these rows. None if one does not add up."""
    found = []
    for column in columns:
        if (total := numbers.plain(at(totals.cells, column))) > 0:
            terms = _terms(numbers, (at(response.cells, column) for response in rows))
            if math.isclose(sum(terms), total, rel_tol=_ROUNDING):
                found.append(terms)
            elif not math.isnan(sum(terms)):
                return None
    return found


def sums_beside(
    numbers: Numbers, rows: Sequence[Response], totals: int, columns: Sequence[int]
) -> list[Terms | None]:
    """For each of the first rows, the terms of its total, or None if that does not add up."""
    found = []
    for _, _, cells in rows[: _SAMPLED_CELLS // (len(columns) + 1) + 1]:
        total = numbers.plain(at(cells, totals))
        terms = _terms(numbers, (at(cells, column) for column in columns))
        if not math.isnan(total + sum(terms)):
            found.append(terms if math.isclose(sum(terms), total, rel_tol=_ROUNDING) else None)
    return found
