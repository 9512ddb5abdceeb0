"""Tables that can be read as a grid, but probably mean something else."""

from collections.abc import Iterable, Sequence

from evenhand.model.errors import quote
from evenhand.readers.advice import keys_of, written
from evenhand.readers.draft import Catalog
from evenhand.readers.names import key_of, text_of
from evenhand.readers.tables import words
from evenhand.readers.tables.agent_rows import People, ignoring_row
from evenhand.readers.tables.column import Column, is_value
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.header import filled
from evenhand.readers.tables.special_rows import as_row, is_tally, row_role

IF_GOOD = "If it is a good, add --layout grid."

_END_ROWS = 10
_END_COLUMNS = 3


def check_header_is_one(columns: Columns, people: People) -> None:
    """Refuse a first row that reads like an agent's, since they would be lost."""
    headers = [column.header for column in columns.free if not column.listed]
    titled = any(
        not c.header or "\\" in c.header or c.names_people or c.is_aside for c in people.naming
    )
    titled = titled or any(words.counter(c.key) or words.good(c.key) for c in people.naming)
    values = [is_value(h, columns.options) or h.lower() in words.NO_ANSWER for h in headers]
    if values and all(values) and not titled:
        message = (
            f"{quote(headers[0])} looks like a value, not the name of a good. Add a header row "
            "that names the goods, or add --header-rows 0 to call them by their letters. If this "
            "row does name them, add --layout grid instead."
        )
        columns.table.refuse(
            columns.table.header_row, columns.free[0].index, message, header_rows=0
        )


def check_goods_run_across(columns: Columns, people: People, catalog: Catalog) -> None:
    table = columns.table
    if table.transposed:
        return
    signs = [c for c in people.naming if words.good(c.key) and c not in columns.stated]
    signs += [column for column in columns.free if words.stock(column.key)]
    if catalog.place and not any(column.listed for column in columns.free):
        listed = people.rows and all(catalog.find(name) for name, _ in people.rows[:5])
        signs += people.naming if listed else []
    if signs:
        message = (
            f"{quote(table.column_name(signs[0].index))} suggests that each row is a good. If so, "
            "add --transpose. If each row is a participant, add --layout grid."
        )
        table.refuse(table.header_row, signs[0].index, message, transpose=True)


def check_columns_are_goods(columns: Columns, people: People) -> None:
    """Refuse a column of numbers that may say something else."""
    statements = any(not column.header.endswith("?") for column in columns.free)
    leave = "leave it out with {}. " + IF_GOOD
    for column in columns.free:
        if column.sure or column.question:
            continue
        if setting := columns.misspelt_setting(column):
            _offer(columns, column, setting, f'is not a setting. Did you mean "{setting}"? If so')
        elif words.speaks_of_totals(column.header):
            columns.doubt(column, f"may be a total. If so, {leave}")
        elif not people.naming and column is columns.first and _holds_ids(column, columns):
            fix = {"agent_column": columns.name(column)}
            message = f"may hold the participants' ids. If so, add {written(**fix)}. {IF_GOOD}"
            columns.fault(column, message, **fix)
        elif words.trait(column.key) or (statements and column.header.endswith("?")):
            if column.is_text and any(other.is_numeric for other in columns.free):
                continue  # Its words are reported.
            role = {"max": "max_goods", "min": "min_goods"}.get(
                words.rule_kind(column.header) or ""
            )
            role = role or ("max_goods" if column.key.endswith(("wanted", "needed")) else None)
            if role:
                bound = "most" if role == "max_goods" else "fewest"
                _offer(
                    columns, column, role, f"may be the {bound} goods for each participant. If so"
                )
            else:
                claim = written(**columns.giving(column, "entitlement"))
                other = f"If a higher number is a greater claim, add {claim} instead."
                if column.key.endswith("size"):
                    other += " Either way, each row takes one seat whatever its size."
                columns.doubt(column, f"may describe the participants. If so, {leave} {other}")
        elif column.is_dates and any(other.is_numeric for other in columns.free):
            columns.doubt(column, "holds dates, not values. Write numbers, or else add {}.")
            columns.set_aside(column)
        elif column in (columns.free[0], columns.free[-1]) and _holds_codes(column, columns):
            columns.doubt(column, f"holds what look like ids, not values. If so, {leave}")
        elif not _question_rule(columns, column) and _stands_out(column, columns):
            said = "counts as a good, but may describe the participants. If so, add {}."
            columns.question(column, said)


def _stands_out(column: Column, columns: Columns) -> bool:
    """Whether a column of numbers, near either end, is called unlike the goods.

    It speaks of a class or an amount, or it has no code where the goods do: "Terms" before "CS101".
    """
    free = columns.free
    if not column.is_numeric or len(free) < 3 or column not in (*free[:_END_COLUMNS], free[-1]):
        return False
    if words.cohort(column.key):
        return True
    if words.speaks_of_supply(column.header):
        return not all(words.speaks_of_supply(other.header) for other in free)
    plain = [other for other in free if not any(map(str.isdigit, other.header))]
    at_an_end = plain in (free[: len(plain)], free[-1:])
    return column in plain and at_an_end and 3 * len(plain) <= len(free) - len(plain)


def _question_rule(columns: Columns, column: Column) -> bool:
    kind = words.pair_rule(column.key) or words.rule_kind(column.header)
    short = len(column.header.split()) < 4 and column.header not in ("Min", "Max")
    if (
        column.is_text
        or not short
        or not (words.pair_rule(column.key) or kind in ("eligible", "min", "max"))
    ):
        return False
    said = f"{quote(column.header)} counts as a good, but may be a rule."
    if kind == "eligible":
        fix = columns.ignoring(column)
        how = f"If so, add {written(**fix)}, and say who may not get a good with --pairs FILE."
    else:
        role = f"{kind}_goods" if kind in ("min", "max") else str(kind)
        fix = columns.giving(column, role)
        how = (
            f"If it gives each participant's {role}{' goods' * (role == kind)}, add "
            f"{written(**fix)}."
        )
    columns.table.warn(f"{said} {how}", **fix)
    return True


def _offer(columns: Columns, column: Column, role: str, doubt: str) -> None:
    fix, leave = columns.giving(column, role), written(**columns.ignoring(column))
    message = f"{doubt}, add {written(**fix)}. Otherwise leave it out with {leave}. {IF_GOOD}"
    columns.fault(column, message, **fix)


def check_rows_are_agents(people: People, goods: Iterable[int]) -> None:
    """Rows that describe the goods stand at the top or at the bottom."""
    rows, stated = people.rows, people.columns.row_roles
    for name, (row, cells) in rows[:_END_ROWS] + rows[_END_ROWS:][-_END_ROWS:]:
        key, fix = words.squashed(name), ignoring_row(name)
        leave = f"out with {written(**fix)}."
        if row_role(name, key) or not stated.keys().isdisjoint(keys_of(name)):
            continue
        if words.credits(key):
            fix = as_row(name, "credits")
            doubt = f"may describe the goods. If it gives their credits, add {written(**fix)}."
        elif words.appraisal(key):
            doubt = f"may describe the goods. Leave it {leave}"
        elif key in words.SETTINGS:
            doubt = "suggests that each column is a participant. If so, add --transpose."
            fix = {"transpose": True}
        elif words.speaks_of_supply(name) and len(filled(cells)) > 1:
            if row == rows[-1][1][0] and is_tally(people, goods):
                continue
            fix = as_row(name, "copies")
            doubt = (
                f'may give the "copies" of each good. If so, add {written(**fix)}. Otherwise '
                f"leave it {leave}"
            )
        else:
            continue
        message = f"{quote(name)} {doubt} If it is a participant, add --layout grid."
        people.table.fault(row, people.column, message, **fix)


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


def _holds_codes(column: Column, columns: Columns) -> bool:
    """Whether a column has long, distinct numbers of one length, unlike the other columns.

    Prices are round, and ids mostly are not.
    """
    codes = [text_of(cell) for cell in column.sample]
    if len(set(codes)) < max(len(codes), 2) or not all(map(str.isdecimal, codes)):
        return False
    others = (text_of(cell) for c in columns.free[:50] if c is not column for cell in c.sample)
    longest = max((len(text.partition(".")[0]) for text in others), default=len(codes[0]))
    lengths, rounded = set(map(len, codes)), sum(code.endswith("0") for code in codes)
    return len(lengths) == 1 and min(lengths) >= max(5, longest + 3) and 2 * rounded < len(codes)


def check_ranks_declared(columns: Columns, valued: Sequence[Column], alone: bool = False) -> None:
    """Refuse ranks as values, which would give everyone what they want least.

    `alone` says that the header describes the values, and names no good.
    """
    if columns.options.ranked or columns.options.scale:
        return
    ranked = [
        c for c in valued if words.speaks_of_ranks(c.header) or (alone and words.order(c.word))
    ]
    numbers = [column for column in valued if not column.is_text]
    if ranked and ranked[0] in numbers and (ranked[0].question or len(ranked) >= len(numbers)):
        message = (
            "speaks of ranks. If 1 is the best, add --ranks. If a higher number is better, "
            "reword the header."
        )
        columns.fault(ranked[0], message, ranks=True)
