"""The rows of a grid that are not agents: copies, totals and averages."""

import math
from collections.abc import Sequence

from evenhand.formats.names import Cell, text_of
from evenhand.formats.tables import words
from evenhand.formats.tables.bids import Bids
from evenhand.formats.tables.numbers import BadCell
from evenhand.formats.tables.people import People
from evenhand.formats.tables.table import Row, Table, at, filled
from evenhand.model.errors import quote

_LONGEST_LABEL = 30
_ROUNDING = 0.01


def take_special_rows(people: People, bids: Bids, goods: dict[int, str]) -> None:
    """Take out the row of copies, and rows of totals with the notes below them."""
    table = people.table
    kept: list[tuple[str, Row]] = []
    stock: list[tuple[str, Row]] = []
    totals_above = False
    for entry in people.rows:
        name, (row, cells) = entry
        label = name if people.naming and name else text_of(cells[filled(cells)[0]])
        key = words.squashed(label) if len(label) < _LONGEST_LABEL else ""
        is_total = words.total(key)
        if words.copies(key):
            stock.append(entry)
            for index, good in goods.items():
                bids.copies(good, (row, index, at(cells, index)))
            if key != "copies":
                table.notes.append(f"Read {quote(label)} as the copies of each good.")
            continue
        if is_total or words.speaks_of_totals(label):
            readings = (_agreements(table, rows, cells, goods) for rows in (kept, kept + stock))
            adds_up = any(all(found) and (is_total or found) for found in readings)
            if is_total and not adds_up:
                message = (
                    f"{quote(label)} is not the sum of the rows above it. If it gives the copies "
                    f'of each good, rename it "copies". If it is an agent, rename her. Otherwise '
                    f"add --ignore {quote(label)}."
                )
                table.fault(row, people.column, message)
            is_total = is_total or adds_up
        totals_above = is_total or words.average(key) or (totals_above and len(filled(cells)) == 1)
        if totals_above:
            table.notes.append(f"Ignored {quote(label)}, in {table.address(row, people.column)}.")
        else:
            kept.append(entry)
    people.rows = kept
    if len(kept) > 2:
        name, (_, cells) = kept[-1]
        if len(found := _agreements(table, kept[:-1], cells, goods)) > 1 and all(found):
            table.notes.append(
                f"Counted {quote(name)} as an agent, though her values are the sums of the "
                f"others'. --ignore {quote(name)} leaves her out."
            )


def _agreements(
    table: Table, rows: Sequence[tuple[str, Row]], totals: list[Cell], goods: dict[int, str]
) -> list[bool]:
    """Whether each total is the sum of `rows`, up to the first that is not.

    Only columns of plain numbers can tell.
    """

    def number(cell: Cell) -> float:
        try:
            return table.numbers.amount(cell)[0]
        except BadCell:
            return math.nan

    found = []
    for index in goods:
        if (total := number(at(totals, index))) > 0:
            own = sum(number(cell) for _, (_, cells) in rows if (cell := at(cells, index)) != "")
            if not math.isnan(own):
                found.append(math.isclose(own, total, rel_tol=_ROUNDING))
                if not found[-1]:
                    break
    return found
