"""The column of a grid that adds up each row. The numbers decide, as well as the header."""

import math
from collections.abc import Iterator

from evenhand.model.errors import quote
from evenhand.readers.advice import written
from evenhand.readers.tables import words
from evenhand.readers.tables.agent_rows import People
from evenhand.readers.tables.column import Column
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.header import at
from evenhand.readers.tables.lookalikes import IF_GOOD
from evenhand.readers.tables.numbers import Numbers, plain_number
from evenhand.readers.tables.special_rows import BEYOND_CHANCE, ROUNDING

_SAMPLED_CELLS = 20_000


def take_sum_column(columns: Columns, people: People) -> None:
    """Set aside a last column of sums. Question a good that adds up, and a total that does not."""
    free = columns.free
    if columns.options.scale or columns.options.ranked or any(c.question for c in free):
        return
    totals = [c for c in people.aside if words.total(c.key)]
    stamped = any(column.is_timestamp for column in people.aside)  # A quiz's total is its score.
    if len(totals) == 1 and not stamped and not (columns.options.ignore or columns.stated):
        rows = list(_sums(totals[0], free, people))
        if rows and not any(adds_up for adds_up, _ in rows):
            message = "is not the sum of the other columns. Rename it if it is a good, or add {}."
            columns.doubt(totals[0], message)
    if len(free) < 3 or (last := free[-1]).sure:
        return
    rows = list(_sums(last, free[:-1], people))
    if not rows or not all(adds_up for adds_up, _ in rows):
        return
    distinct = {parts for _, parts in rows if len(parts) > 1}
    telling = len(distinct) > 2 and sum(map(len, distinct)) >= BEYOND_CHANCE
    if words.speaks_of_totals(last.header) or (not last.header and len(rows) > 1):
        columns.set_aside(last)
    elif telling and not columns.options.layout:
        columns.doubt(last, "is the sum of the other columns. Leave it out with {}. " + IF_GOOD)
    elif last.header and distinct:
        fix = columns.ignoring(last)
        columns.table.warn(
            f"Counted {quote(last.header)} as a good, though its values are the sums of the "
            f"others. {written(**fix)} leaves it out.",
            **fix,
        )


def _sums(
    total: Column, others: list[Column], people: People
) -> Iterator[tuple[bool, tuple[float, ...]]]:
    """For the first rows of plain numbers: whether `total` is the sum, and the terms above 0."""
    table = people.table
    columns = [total, *others]
    rows = people.rows[: _SAMPLED_CELLS // len(columns) + 1]
    sample = [[at(cells, column.index) for column in columns] for _, (_, cells) in rows]
    numbers = Numbers(
        people.columns.options.decimal,
        table.sheet.separator,
        lambda: (cell for cells in sample for cell in cells),
        [],
    )
    for stated, *cells in sample:
        parts = [plain_number(numbers, cell) for cell in cells if cell != ""]
        number = plain_number(numbers, stated)
        if not math.isnan(number + sum(parts)):
            yield math.isclose(sum(parts), number, rel_tol=ROUNDING), tuple(filter(None, parts))
