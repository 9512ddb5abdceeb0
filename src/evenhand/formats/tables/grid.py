"""A grid: a row per agent and a column per good. A form export is one with more columns."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence

from evenhand.formats.draft import Catalog, Draft
from evenhand.formats.names import Cell, key_of, text_of
from evenhand.formats.tables import words
from evenhand.formats.tables.bids import Bids
from evenhand.formats.tables.columns import Column, Columns, is_value
from evenhand.formats.tables.numbers import BadCell, is_number
from evenhand.formats.tables.people import People
from evenhand.formats.tables.table import Row, Table, at, filled
from evenhand.model.errors import quote

_IF_GOOD = "If it is a good, add --layout grid."
_LONGEST_LABEL = 30


def read_grid(columns: Columns, catalog: Catalog) -> Draft:
    table, options = columns.table, columns.options
    people, bids = People(columns), Bids(columns)
    columns.check_headed()
    is_form = _is_form(columns, catalog)
    if is_form:
        columns.set_aside(*(c for c in columns.free if not c.question and not c.listed))
    if not options.layout and table.sheet.labels is None:
        _check_header_is_one(columns, people)
    if not options.layout:
        _check_goods_run_across(columns, people, catalog)
        _check_columns_are_goods(columns, people)
    goods = _goods(columns, bids, catalog, is_form)
    table.number_columns = [*goods, *(column.index for column in columns.settings.values())]
    _take_special_rows(people, bids, goods)

    short = []
    for bidder, row, cells in people.bidders(bids):
        for index, cell in enumerate(cells):
            if cell != "" and index in goods:
                bids.add(bidder, goods[index], row, index, cell)
        if table.sheet.separator and not table.transposed and len(cells) <= next(reversed(goods)):
            short.append(row + 1)
    if short:
        table.notes.append(
            f"Row {short[0]} has fewer cells than the header ({len(short):,} in all). "
            "The last goods count as 0 there."
        )
    _note_lookalikes(bids)
    layout = "a form export" if is_form else "a grid"
    return bids.draft(f"{layout} with {people.described()}")


def _is_form(columns: Columns, catalog: Catalog) -> bool:
    """Whether the goods are the [bracketed] parts of the headers."""
    asked = [column.question for column in columns.free if column.question and not column.listed]
    if columns.options.layout or not asked:
        return columns.options.layout == "form" and bool(asked)
    stamped = any(column.is_timestamp or column.is_email for column in columns.ignored)
    questions, items = Counter(q for q, _ in asked), {item for _, item in asked}
    if len(questions) == len(asked) and (len(items) < len(asked) or not stamped):
        return any(map(catalog.find, items))  # Units, as in "Rice [kg]".
    for column in columns.free if not stamped else ():
        if column.is_numeric and not (column.question or column.listed or "?" in column.header):
            message = (
                "has no [good] in its header, unlike other columns. "
                f"To leave it out, add --layout form. {_IF_GOOD}"
            )
            columns.fault(column, message)
    return True


def _check_header_is_one(columns: Columns, people: People) -> None:
    """Refuse a first row that reads like an agent's, since she would be lost."""
    headers = [column.header for column in columns.free if not column.listed]
    titled = any(
        not c.header or "\\" in c.header or c.names_people or c.is_aside for c in people.naming
    )
    titled = titled or any(words.counter(c.key) or words.good(c.key) for c in people.naming)
    values = [is_value(h, columns.options) or h.lower() in words.NO_ANSWER for h in headers]
    if values and all(values) and not titled:
        message = (
            f"{quote(headers[0])} looks like a value, not the name of a good. Add a header row "
            "that names the goods. If this row does name them, add --layout grid."
        )
        columns.table.refuse(columns.table.header_row, columns.free[0].index, message)


def _check_goods_run_across(columns: Columns, people: People, catalog: Catalog) -> None:
    table = columns.table
    if table.transposed:
        return
    signs = [c for c in people.naming if words.good(c.key) and c is not columns.named_agent]
    signs += [column for column in columns.free if column.key == "copies"]
    if catalog.place and not any(column.listed for column in columns.free):
        listed = people.rows and all(catalog.find(name) for name, _ in people.rows[:5])
        signs += people.naming if listed else []
    if signs:
        message = (
            f"{quote(table.column_name(signs[0].index))} suggests that each row is a good. If so, "
            "add --transpose. If each row is an agent, add --layout grid."
        )
        table.refuse(table.header_row, signs[0].index, message)


def _check_columns_are_goods(columns: Columns, people: People) -> None:
    for column in list(columns.free):
        leave = f"or leave it out with {columns.ignore_hint(column)}. {_IF_GOOD}"
        if setting := columns.misspelt_setting(column):
            columns.fault(column, f'is not a setting. Did you mean "{setting}"? Rename it, {leave}')
        elif words.trait(column.key) and not column.question:
            message = 'may describe the agents. Rename it "entitlement" or "max_goods" if it is one'
            columns.fault(column, f"{message}, {leave}")
        elif not people.naming and column is columns.first and _holds_ids(column, columns):
            option = f"--agent-column {quote(column.header)}"
            columns.fault(column, f"may hold the agents' ids. If so, add {option}. {_IF_GOOD}")


def _holds_ids(column: Column, columns: Columns) -> bool:
    keys = [key_of(cell) for cell in column.sample]
    if column.listed or columns.table.sheet.labels is not None:
        return False
    if len(set(keys)) < max(len(keys), 2) or not all(k.isdecimal() and len(k) < 20 for k in keys):
        return False
    ids = sorted(map(int, keys))
    others = (key_of(cell) for c in columns.free[1:50] for cell in c.sample)
    longest = max((len(key.partition(".")[0]) for key in others), default=0)
    return (len(ids) > 2 and ids[-1] - ids[0] == len(ids) - 1) or len(str(ids[0])) > longest + 1


def _goods(columns: Columns, bids: Bids, catalog: Catalog, is_form: bool) -> dict[int, str]:
    """The good of each column that is left."""
    table = columns.table
    bids.check_size(0, len(columns.free))
    if not columns.free:
        message = (
            "the header names no goods. Give a column for each good after the agents' names, "
            "separated by commas, semicolons or tabs."
        )
        table.refuse(table.header_row, columns.first.index, message)
    check_ranks_declared(columns, columns.free)
    goods: dict[int, str] = {}
    seen: dict[str, int] = {}
    for column in columns.free:
        asked = column.question if is_form and not column.listed else None
        name = catalog.spelling(asked[1] if asked else column.header)
        if (earlier := seen.setdefault(key_of(name), column.index)) != column.index:
            remedy = f"--ignore {quote(asked[0])}" if asked else "delete one"
            where = table.address(table.header_row, earlier)
            columns.fault(column, f"names the same good as {where}. Rename one, or {remedy}.")
        goods[column.index] = name
        bids.good(name, table.header_row, column.index)
    return goods


def check_ranks_declared(columns: Columns, valued: Sequence[Column]) -> None:
    """Refuse ranks as values, which would give everyone what she wants least."""
    if columns.options.ranks or columns.options.scale:
        return
    ranked = [column for column in valued if words.speaks_of_ranks(column.header)]
    if ranked and (ranked[0].question or len(ranked) == len(valued)):
        message = (
            "speaks of ranks. If 1 is the best, add --ranks. If a higher number is better, "
            "take that word out of the header."
        )
        columns.fault(ranked[0], message)


def _take_special_rows(people: People, bids: Bids, goods: dict[int, str]) -> None:
    """Take out the row of copies, and rows of totals with the notes below them."""
    table = people.table
    kept: list[tuple[str, Row]] = []
    totals_above = False
    for name, (row, cells) in people.rows:
        label = name or text_of(cells[filled(cells)[0]])
        if not people.naming or not name or name[0].isdigit():
            label = text_of(at(cells, people.columns.first.index)) or label
        key = words.squashed(label) if len(label) < _LONGEST_LABEL else ""
        if words.copies(key):
            for index, good in goods.items():
                bids.copies(good, (row, index, at(cells, index)))
            if key != "copies":
                table.notes.append(f"Read {quote(label)} as the copies of each good.")
        elif words.total(key) or words.average(key) or (totals_above and len(filled(cells)) == 1):
            if words.total(key) and not _adds_up(table, kept, cells, goods):
                message = (
                    f"{quote(label)} is not the sum of the rows above it. If it gives the copies "
                    f'of each good, rename it "copies". If it is an agent, rename her. Otherwise '
                    f"add --ignore {quote(label)}."
                )
                table.fault(row, people.column, message)
            table.notes.append(f"Ignored {quote(label)}, in {table.address(row, people.column)}.")
            totals_above = True
        else:
            kept.append((name, (row, cells)))
            totals_above = False
    people.rows = kept
    if len(kept) > 3 and len(goods) > 1 and _adds_up(table, kept[:-1], kept[-1][1][1], goods, True):
        name = quote(kept[-1][0])
        table.notes.append(
            f"Counted {name} as an agent, though her values are the sums of the others'. "
            f"--ignore {name} leaves her out."
        )


def _adds_up(
    table: Table,
    rows: Sequence[tuple[str, Row]],
    totals: list[Cell],
    goods: dict[int, str],
    surely: bool = False,
) -> bool:
    """Whether `totals` are the sums of `rows`, with or without the row of copies, up to rounding.

    Only columns of plain numbers can tell. Unless `surely`, it is enough that none says no.
    """

    def number(cell: Cell) -> float:
        try:
            return table.numbers.amount(cell).number if is_number(cell) else math.nan
        except BadCell:
            return math.nan

    agreed = 0
    for index in goods:
        if (total := number(at(totals, index))) > 0:
            cells = [cell for _, (_, own) in rows if (cell := at(own, index)) != ""]
            found = sum(map(number, cells))
            if math.isclose(found, total, rel_tol=1e-9 if surely else 0.01):
                agreed += 1
            elif surely or not (math.isnan(found) or _sums_all(table, index, total, number)):
                return False
    return agreed > 1 or not surely


def _sums_all(table: Table, index: int, total: float, number: Callable[[Cell], float]) -> bool:
    """Whether `total` is the sum of all the other cells in its column."""
    found = sum(number(cell) for _, cells in table.body if (cell := at(cells, index)) != "")
    return math.isclose(found, 2 * total, rel_tol=0.005)


def _note_lookalikes(bids: Bids) -> None:
    """Say so if every agent's values are 1, 2, 3 and so on, as ranks would be."""
    rankings = [
        list(bidder.values.values()) for bidder in itertools.islice(bids.agents.values(), 200)
    ]
    counted = all(
        all(isinstance(v, float) for v in own) and sorted(own) == list(range(1, len(own) + 1))
        for own in rankings
    )
    if counted and not bids.options.ranks and max(map(len, rankings), default=0) > 2:
        bids.table.notes.append(
            "The values look like ranks, but a higher one counts as better. "
            "If 1 is the best, add --ranks."
        )
