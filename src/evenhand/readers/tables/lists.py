"""A table with several goods in one cell: ticked boxes, or with `--ranks` an order."""

import itertools
from collections import Counter

from evenhand.model.errors import InputError, Problem, quote
from evenhand.readers.advice import written
from evenhand.readers.draft import Catalog, Draft
from evenhand.readers.names import Cell, key_of, near_misses, some
from evenhand.readers.tables import doubts, list_cells, words
from evenhand.readers.tables.agent_rows import People
from evenhand.readers.tables.bids import Bids
from evenhand.readers.tables.column import Column
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.spelling import merged, note_near_misses


def read_lists(columns: Columns, catalog: Catalog) -> Draft:
    table, ranked = columns.table, bool(columns.options.ranked)
    if columns.options.scale:
        message = "does not apply to lists of goods. Leave it out."
        raise InputError(Problem("--scale", message, fix={"scale": None}))
    people, bids = People(columns), Bids(columns, catalog)
    columns.check_headed()
    lists = _list_columns(columns)
    columns.take(*lists)
    columns.set_aside(*columns.free)
    written_as = {
        c: [list_cells.as_written(table, row, cells, c) for _, (row, cells) in people.rows]
        for c in lists
    }
    parts: dict[tuple[Column, Cell], list[str]] = {}
    for column, cells in written_as.items():
        separator = list_cells.separator_of(cells)
        # In a grid of ticks, "Free on [Mon]" holds "am, pm".
        start = f"{column.question[1]} " if column.question and len(lists) > 1 else ""
        for cell in dict.fromkeys(cells):
            names = list_cells.split(cell, separator, catalog.find)
            parts[column, cell] = [start + name for name in names if not bids.is_no_good(name)]
    uses: Counter[Cell] = Counter(
        n for c in lists for cell in written_as[c] for n in parts[c, cell]
    )
    goods = {cell: catalog.spelling(name) for cell, name in merged(table, uses).items()}
    bids.check_size(0, len(set(goods.values())))
    for bidder, row, cells in people.bidders(bids):
        for column in lists:
            for rank, name in enumerate(
                parts[column, list_cells.as_written(table, row, cells, column)], 1
            ):
                bids.good(good := goods[name], row, column.index)
                if bidder.values.setdefault(good, rank if ranked else 1) != rank and ranked:
                    message = (
                        f"{quote(good)} is listed twice in this row. Keep its best place only."
                    )
                    table.fault(row, column.index, message)
    if not catalog.place:
        note_near_misses(table, list(near_misses(Counter(goods[n] for n in uses.elements()))))
        table.notes.append(f"The goods are {some(list(bids.goods))}: those that someone named.")
        _question_commas(columns, list(parts.values()))
    if not ranked:
        table.notes.append("Each good that someone lists is worth 1 to them.")
        if any(
            list_cells.are_ordered((parts[c, cell] for cell in written_as[c]), c.header)
            for c in lists
        ):
            table.warn(
                "The order within a cell is not used. If the best comes first, add --ranks.",
                ranks=True,
            )
    doubts.warn_of_refusals(bids, [column.header for column in lists])
    draft = bids.draft("list", f"lists of goods with {people.described()}")
    draft.one_copy = True
    return draft


def _list_columns(columns: Columns) -> list[Column]:
    if chosen := columns.with_role("value"):
        return chosen
    used = [column for column in columns.free if column.sample]
    found = [c for c in used if words.asked_rule(c.header) in (None, "min", "max", "size")]
    found = found or used
    lists = [
        column for column in found if list_cells.are_lists(list_cells.sample(columns.table, column))
    ]
    asked = {column.question[0] for column in lists if column.question}
    lists = [c for c in found if c in lists or (c.question and c.question[0] in asked)]
    lists = lists or [column for column in found if column.is_text] or found
    if not lists:
        message = "no column lists goods. Add one after the participants' names."
        columns.table.refuse(columns.table.header_row, columns.first.index, message)
    if len(lists) > 1 and not (len(asked) == 1 and all(column.question for column in lists)):
        fix = {"values": columns.name(lists[0])}
        message = (
            f"{some([column.header for column in lists])} could each list the goods. Choose one "
            f"or several, as in {written(**fix)}."
        )
        columns.table.refuse(columns.table.header_row, lists[0].index, message, **fix)
    return lists


def _question_commas(columns: Columns, lists: list[list[str]]) -> None:
    """ "Sat, 9am" is cut in two. It shows where a name twice in one list, or one always follows."""
    uses = Counter(name for names in lists for name in names)
    pairs = Counter(pair for names in lists for pair in itertools.pairwise(names))
    twins = [(a, b) for (a, b), n in pairs.items() if n > 1 and n == uses[a] == uses[b]]
    twice = [names for names in lists if len(set(map(key_of, names))) < len(names)]
    if suspects := [*twins, *twice]:
        columns.table.warn(
            f"{some(suspects[0][:2])} count as two goods. If a good's name holds a comma, "
            "list the goods with --goods FILE."
        )
