"""A long table: a row for each agent and good, with the value."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from evenhand.formats.draft import Catalog, Draft
from evenhand.formats.names import Cell, key_of, near_misses, some, spellings, text_of
from evenhand.formats.tables import words
from evenhand.formats.tables.bids import Bids
from evenhand.formats.tables.columns import Column, Columns, is_value
from evenhand.formats.tables.doubts import check_ranks_declared
from evenhand.formats.tables.people import without_ignored
from evenhand.formats.tables.table import Row, Table, at
from evenhand.model.errors import quote

_MOST_COLUMNS = 12


class Roles(NamedTuple):
    agent: Column
    good: Column
    value: Column


def _roles(columns: Columns) -> Roles | None:
    """The three columns that a long reading would use, if the others can be left out."""
    free = list(columns.free)
    if len(free) > _MOST_COLUMNS:
        return None
    headed = any(words.good(c.key) for c in free) and any(words.value(c.key) for c in free)
    spares: list[Callable[[Column], bool]] = [
        lambda c: not c.header and (c is not columns.first or c.is_numeric),
        lambda c: words.copies(c.key) or words.timestamp(c.key),
        lambda c: words.remark(c.key) and c.key not in ("date", "time"),
        lambda c: c.is_aside and not (c.names_people or c.is_email or words.identifier(c.key)),
        lambda c: c.is_aside and not c.names_people,
        lambda c: headed and not c.is_numeric and not _is_known(c),
    ]
    for spare in spares:
        for column in reversed(free):
            if len(free) > 3 and column is not columns.named_agent and spare(column):
                free.remove(column)
    if len(free) != 3 or columns.named_agent not in (None, *free):
        return None
    others = [column for column in free if column is not columns.named_agent]
    numeric = [column for column in others if column.is_numeric and not _is_known(column)]
    texts = sum(column.is_text for column in free)
    named = [column for column in others if words.value(column.key)]
    value = (named or (numeric if texts == 2 else []) or others)[-1]
    first, second = (column for column in free if column is not value)
    if columns.named_agent:
        swap = second is columns.named_agent
    elif second.names_people:
        swap = not first.names_people and not first.is_email
    else:
        swap = first.key in ("good", "item") and (second.is_text or bool(named))
    return Roles(second, first, value) if swap else Roles(first, second, value)


def _is_known(column: Column) -> bool:
    return column.names_people or words.good(column.key) or words.value(column.key)


def is_long(columns: Columns) -> bool:
    """Whether a table is long rather than a grid of two goods. Refuses where both would fit."""
    table, roles = columns.table, _roles(columns)
    if roles is None or roles.value.names_people or words.timestamp(roles.agent.key):
        return False
    agent, good, value = roles
    if good.listed or good.question or (value.is_aside and not words.value(value.key)):
        return False
    named_good = words.good(good.key)
    if words.value(value.key) and (named_good or good.is_text):
        return True
    names = Counter(at(cells, agent.index) for _, cells in table.body)
    repeats = len(names) < len(table.body)
    if words.value(value.key) and repeats:
        return True
    if good.is_text:
        if (
            not set(map(key_of, good.sample)).isdisjoint(map(key_of, value.sample))
            and value.is_text
        ):
            return False  # Both columns hold answers such as "yes".
        unnamed = agent.is_numeric and not agent.names_people and not words.identifier(agent.key)
        if not unnamed:
            return repeats or named_good
        if not repeats or len(set(good.sample)) < len(good.sample):
            return repeats  # Between two columns of numbers, a grid's names would not recur.
    else:
        pairs = {(at(cells, agent.index), at(cells, good.index)) for _, cells in table.body}
        ids = all(key_of(cell).isalnum() for _, cell in pairs) and len(pairs) == len(table.body)
        # Three columns of numbers are a grid without names, unless two look much like ids.
        recur = max(len(names), len({cell for _, cell in pairs})) * 2 <= len(table.body)
        named = agent.is_text or agent.names_people
        if not (repeats and ids and (named or (recur and not agent.header.isdigit()))):
            return False
    twice = f"; but then {quote(text_of(names.most_common(1)[0][0]))} appears twice"
    message = (
        f"{quote(good.header)} may list goods, or be a good itself. If each row gives an agent, "
        "a good and its value, add --layout long. If each row is an agent, add --layout grid"
        f"{'' if good.is_text else twice}."
    )
    return table.refuse(table.header_row, good.index, message)


def read_long(columns: Columns, catalog: Catalog) -> Draft:
    table, roles, bids = columns.table, _roles(columns), Bids(columns)
    if roles is None:
        message = (
            "a long table has three columns: agent, good and value. This one has "
            f"{some([table.column_name(c.index) for c in columns.free]) or 'none'}. "
            "Leave out any others with --ignore."
        )
        table.refuse(table.header_row, columns.first.index, message)
    agent, good, value = (column.index for column in roles)
    stock = next((c for c in columns.free if c not in roles and words.copies(c.key)), None)
    _check_header(columns, roles)
    columns.set_aside(*(c for c in columns.free if c not in (*roles, stock)))
    columns.take(roles.agent, roles.good)
    table.number_columns = [value, *(column.index for column in columns.settings.values())]

    rows = _answers(columns, roles)
    agent_uses, good_uses = (Counter(cells[i] for _, cells in rows) for i in (agent, good))
    agents = merged(table, agent_uses)
    goods = {cell: catalog.spelling(name) for cell, name in merged(table, good_uses).items()}
    bids.check_size(len(set(agents.values())), len(set(goods.values())))
    seen: dict[str, dict[str, int]] = {name: {} for name in agents.values()}
    for row, cells in rows:
        who, what, cell = agents[cells[agent]], goods[cells[good]], cells[value]
        if not who or (not what and cell != ""):
            missing = "good" if who else "agent"
            table.fault(row, good if who else agent, f"the {missing} is missing. Fill it in.")
            continue
        bidder = bids.agent(who)
        bids.settings(bidder, row, cells)
        if not what:
            continue
        bids.good(what, row, good)
        if (earlier := seen[who].setdefault(what, row)) != row:
            message = (
                f"{quote(who)} values {quote(what)} twice, here and in "
                f"{table.address(earlier, value)}. Delete the row that should not count."
            )
            table.fault(row, value, message)
        elif cell != "":
            bids.add(bidder, what, row, value, cell)
        if stock:
            bids.copies(what, (row, stock.index, at(cells, stock.index)))
    if not catalog.place:
        uses: Counter[str] = Counter()
        for cell, count in good_uses.items():
            uses[goods[cell]] += count
        note_near_misses(table, list(near_misses(uses)))
    names = [quote(table.column_name(column.index)) for column in roles]
    how = "a long table with agents in {}, goods in {} and values in {}".format(*names)
    return bids.draft(how + (f", and copies in {quote(stock.header)}" if stock else ""))


def _check_header(columns: Columns, roles: Roles) -> None:
    table = columns.table
    if is_value(roles.value.header, columns.options) and table.sheet.labels is None:
        columns.fault(roles.value, "is a value, not a header. Add a first row: agent,good,value.")
    check_ranks_declared(columns, [roles.value])
    columns.check_headed(*roles, columns.first)


def _answers(columns: Columns, roles: Roles) -> list[Row]:
    """The rows without those of totals, each long enough to hold the three columns."""
    table, agent, good = columns.table, roles.agent.index, roles.good.index
    width = max(column.index for column in roles) + 1
    rows = []
    for entry in table.body:
        row, cells = entry
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        who, what = cells[agent], cells[good]
        if "" in (who, what) and words.total(words.squashed(label := text_of(who or what))):
            table.notes.append(f"Ignored {quote(label)}, in row {row + 1}.")
        elif who != "" or not columns.only_remarks(cells):
            rows.append(entry)
    return without_ignored(rows, lambda row: row[1][agent], columns)


def merged(table: Table, uses: Counter[Cell]) -> dict[Cell, str]:
    """`spellings`, with a note of those that were taken for the same name."""
    names = spellings(uses)
    changed = [(text_of(cell), name) for cell, name in names.items() if text_of(cell) != name]
    if changed:
        more = f", and likewise {len(changed) - 1:,} more" * (len(changed) > 1)
        table.notes.append("Took {} for {}{}.".format(*map(quote, changed[0]), more))
    return names


def note_near_misses(table: Table, misses: list[tuple[str, str]]) -> None:
    for name, other in misses[:5]:
        table.notes.append(
            f"{quote(name)} is named once, and counts as a good of its own. "
            f"Did you mean {quote(other)}?"
        )
