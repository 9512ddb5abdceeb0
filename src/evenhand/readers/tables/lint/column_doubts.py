"""Columns that may be something other than what the plan takes them for: one question each."""

import re
from collections.abc import Iterator
from typing import Any

from evenhand.model.messages import Message
from evenhand.readers.names import key_of, text_of
from evenhand.readers.options import PAIR_RULES, SETTINGS
from evenhand.readers.questions import Finding, answer, stop
from evenhand.readers.tables import words
from evenhand.readers.tables.apply.bids import Bids
from evenhand.readers.tables.column import Column
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.lint.worded import columns_of_other_text
from evenhand.readers.tables.plan import ColumnPlan
from evenhand.readers.tables.sums import BEYOND_CHANCE, sums_beside
from evenhand.readers.tables.table import at

_CONDITIONS = {
    "ignore": "it does not count",
    "detail": "it is only for the lists",
    "value": "it holds wishes",
    "name": "it says who answered",
    "entitlement": "a higher number is a greater claim",
    "min_goods": "it is the fewest {items} that each should get",
    "max_goods": "it is the most {items} that each may get",
    "forbidden": "it names {goods} that they must never get",
    "required": "it names {goods} that they must get",
    "avoid": "it names {goods} to give only as a last resort",
}
"""When a column has each role. These are the answers to a question about it."""
_PAIRS = " Say who must or must not get {a_good} with {--pairs FILE}."
_HOW_TO_APPLY = {
    "size": "The column {text:q} is not applied: each row counts as one {participant}, and takes "
    "one seat whatever its size. State the {copies} as the number of rows that {a_good} can take.",
    "apart": "The column {text:q} is not applied: each {participant} is placed alone. To keep "
    "people together, give them one row. To keep them apart, add a quota to the JSON that "
    '"evenhand convert" prints.',
}
_LIMITS = {"min": "min_goods", "max": "max_goods"}
_END_COLUMNS = 3
_MOST_UNUSED = 200


class ColumnDoubts:
    """Each check gives its doubts, the gravest first. A column keeps the first that it gets."""

    def __init__(self, columns: Columns, bids: Bids) -> None:
        self.columns, self.table, self.bids, self.plan = columns, columns.table, bids, bids.plan
        self.values = columns.having(self.plan, "value")
        self._has_numbers = any(column.is_numeric for column in self.values[:_MOST_UNUSED])
        self._all_ask = all(column.header.endswith("?") for column in self.values)
        self._first: dict[object, int] = {}

    def by_column(self, about_words: bool) -> dict[int, Finding]:
        wordy = columns_of_other_text(self.columns, self.bids) if about_words else []
        unused = set(self.plan.unused[:_MOST_UNUSED])
        doubts = {}
        for column, planned in zip(self.columns.all, self.plan.columns, strict=True):
            checks = [self._misplaced(column, planned)]
            if planned.good and not column.sure and not column.question:
                checks.append(self._no_good(column))
            if column in wordy:
                checks.append(self._other_text(column))
            if planned.good and not column.sure and not column.question:
                checks.append(self._unlike_goods(column))
            if planned in unused and column.sample and not column.stated:
                checks.append(self._unapplied(column, planned))
            if planned.reason == "position" and not planned.slot and not column.sure:
                checks.append(self._no_choice(column))
            if (doubt := next((found for check in checks for found in check), None)) is not None:
                doubts[column.index] = doubt
        return doubts

    def _ask(self, column: Column, template: str, *roles: str, **facts: Any) -> Message:
        """A question with an answer for each role, and one for leaving the column out."""
        conditions = _CONDITIONS | ({"value": "it is {a_good}"} if self.plan.is_grid else {})
        answers = [
            answer(
                conditions.get(role) or Message("it is each one's {role}", role=role),
                **self.columns.giving(column, role),
            )
            for role in dict.fromkeys([*roles, "ignore"])
        ]
        spot = self.table.heading(column.index)
        return self.table.ask(
            spot, template, *answers, kind="column-role", column=column.index, **facts
        )

    def _misplaced(self, column: Column, planned: ColumnPlan) -> Iterator[Finding]:
        """What no reading could make sense of."""
        table = self.table
        if planned.reason == "headless":
            row, cell = next(
                (r, c) for r, cells in table.body if (c := at(cells, column.index)) != ""
            )
            template = "{text:q} is under no header. Name its column."
            if column.index >= len(table.header.cells) and table.sheet.separator == ",":
                template += " If a comma has cut a cell in two, put that cell in quotes."
            leave_out = answer(_CONDITIONS["ignore"], **self.columns.giving(column, "ignore"))
            yield stop(table.ask((row, column.index, cell), template, leave_out))
        if planned.reason == "unbracketed":
            template = "{text:q} has no [{good}] in its header, unlike other columns."
            yield stop(self._ask(column, template, "ignore", "value"))
        if planned.good and self.columns.options.layout == "slots" and not planned.slot:
            yield stop(self._ask(column, '{text:q} names no time slot, as "Morning [Chess]" does.'))
        if planned.good or planned.role in SETTINGS:
            meaning = planned.role, planned.slot, key_of(planned.good)
            if (earlier := self._first.setdefault(meaning, column.index)) != column.index:
                what = Message("{good}") if planned.good else "setting"
                template = "{text:q} names the same {what} as {earlier}. Rename one, or delete one."
                where = table.address(table.header_row, earlier)
                yield stop(self._ask(column, template, what=what, earlier=where))

    def _no_good(self, column: Column) -> Iterator[Finding]:
        """A column of a grid that more likely says something else. A stated layout settles it."""
        if self.columns.options.layout:
            return
        at_an_end = column in (self.values[0], self.values[-1])
        if setting := words.misspelt_setting(column.key):
            template = "{text:q} is not a setting. Did you mean {setting:q}?"
            yield stop(self._ask(column, template, setting, "value", setting=setting))
        if words.speaks_of_totals(column.header):
            yield stop(self._ask(column, "{text:q} may be a total.", "ignore", "value"))
        if (
            column is self.columns.first
            and not self.plan.having("name")
            and self._holds_ids(column)
        ):
            yield stop(
                self._ask(column, "{text:q} may hold the {participants}' ids.", "name", "value")
            )
        describes = words.trait(column.key) or (column.header.endswith("?") and not self._all_ask)
        if describes and not (column.is_text and self._has_numbers):
            limit = _LIMITS.get(words.rule_kind(column.header) or "")
            if column.key.endswith(("wanted", "needed")):
                limit = limit or "max_goods"
            template = "{text:q} may describe the {participants}."
            if column.key.endswith("size"):
                template += " Each row takes one seat whatever its size."
            roles = [limit] if limit else ["ignore", "entitlement"]
            yield stop(self._ask(column, template, *roles, "value"))
        if column.is_dates and self._has_numbers:
            yield stop(self._ask(column, "{text:q} holds dates, not values."))
        if at_an_end and self._holds_codes(column):
            yield stop(self._ask(column, "{text:q} holds what look like ids.", "ignore", "value"))

    def _holds_ids(self, column: Column) -> bool:
        """Whether a column's numbers count up, or are much longer than the others."""
        ids = sorted(map(int, self._distinct_digits(column)))
        if not ids or self.table.sheet.labels is not None:
            return False
        count_up = len(ids) > 2 and ids[-1] - ids[0] == len(ids) - 1
        return count_up or len(str(ids[0])) > self._longest_beside(column, 0) + 1

    def _holds_codes(self, column: Column) -> bool:
        """Whether a column has long numbers of one length. Prices are round, and ids mostly not."""
        codes = self._distinct_digits(column)
        lengths, rounded = set(map(len, codes)), sum(code.endswith("0") for code in codes)
        if len(lengths) != 1 or 2 * rounded >= len(codes):
            return False
        return min(lengths) >= max(5, self._longest_beside(column, min(lengths)) + 3)

    def _distinct_digits(self, column: Column) -> list[str]:
        keys = list(map(key_of, column.sample))
        are_digits = all(key.isdecimal() and len(key) < 20 for key in keys)
        return keys if are_digits and len(set(keys)) == len(keys) > 1 else []

    def _longest_beside(self, column: Column, default: int) -> int:
        cells = (cell for other in self.values[:50] if other is not column for cell in other.sample)
        return max((len(text_of(cell).partition(".")[0]) for cell in cells), default=default)

    def _other_text(self, column: Column) -> Iterator[Finding]:
        template = "{text:q} holds words such as {word:q}, and no numbers."
        if len(self.values) == 2 and column is self.values[0]:
            template += (
                " A table with a row for each {participant} and {good} needs {--layout long}."
            )
        yield stop(self._ask(column, template, "ignore", "value", word=text_of(column.sample[0])))

    def _unlike_goods(self, column: Column) -> Iterator[Finding]:
        """A column that counts as a good, though its numbers or its header set it apart."""
        options, kind = self.columns.options, words.rule_kind(column.header)
        if (
            column is self.values[-1]
            and len(self.values) > 2
            and not (options.scale or options.ranked)
        ):
            others = [other.index for other in self.values[:-1]]
            sums = sums_beside(self.bids.numbers, self.bids.responses, column.index, others)
            distinct = {terms for terms in sums if terms and len(terms) > 1}
            if distinct and None not in sums:
                doubt = self._ask(
                    column,
                    "{text:q} counts as {a_good}, but is the sum of the other columns.",
                    "ignore",
                    "value",
                )
                is_telling = len(distinct) > 2 and sum(map(len, distinct)) >= BEYOND_CHANCE
                yield stop(doubt) if is_telling and not options.layout else doubt
        if options.layout or column.is_text:
            return
        if len(column.header.split()) < 4 and column.header not in ("Min", "Max"):
            template = "{text:q} counts as {a_good}, but may be a rule."
            if role := words.pair_rule(column.key) or _LIMITS.get(kind or ""):
                yield self._ask(column, template, role, "value")
            if kind == "eligible":
                template += " Say who may not get {a_good} with {--pairs FILE}."
                yield self._ask(column, template, "ignore", "value")
        if self._stands_out(column):
            template = "{text:q} counts as {a_good}, but may describe the {participants}."
            yield self._ask(column, template, "ignore", "value")

    def _stands_out(self, column: Column) -> bool:
        """Whether a column of numbers, near either end, is called unlike the goods.

        It speaks of a class or an amount, or lacks the code that they have: "Terms" by "CS101".
        """
        goods = self.values
        if (
            len(goods) < 3
            or column not in (*goods[:_END_COLUMNS], goods[-1])
            or not column.is_numeric
        ):
            return False
        if words.cohort(column.key):
            return True
        if words.speaks_of_supply(column.header):
            return not all(words.speaks_of_supply(other.header) for other in goods)
        plain = [other for other in goods if not re.search(r"\d", other.header)]
        at_an_end = plain in (goods[: len(plain)], goods[-1:])
        return column in plain and at_an_end and 4 * len(plain) <= len(goods)

    def _unapplied(self, column: Column, planned: ColumnPlan) -> Iterator[Finding]:
        """A column that is not read, although it looks as if it should have some effect."""
        label = column.question[0] if column.question else column.header
        if column.index in self.table.header.system or words.asks_why(label):
            return
        if self._is_false_total(column):
            template = "{text:q} is not the sum of the other columns."
            yield stop(self._ask(column, template, "ignore", "value"))
        kind, template = (
            words.rule_kind(label),
            "The column {text:q} may be a rule, and is not applied.",
        )
        role = _LIMITS.get(kind or "") or words.misspelt_setting(column.key)
        if kind == "size" and re.search("weight|priority|entitle", label.lower()):
            role = role or "entitlement"
        if role and column.is_numeric:
            yield self._ask(column, template, role, planned.role)
        elif role:
            template += " To apply it, write numbers in it under the header {role:q}."
            yield self._ask(column, template, planned.role, role=role)
        elif kind in PAIR_RULES and self._goods_named(column):
            yield self._ask(column, template, kind, planned.role)
        elif kind:
            yield self._ask(column, _HOW_TO_APPLY.get(kind, template + _PAIRS), planned.role)
        elif (
            column.is_text
            and not column.is_aside
            and 2 * self._goods_named(column) > len(column.sample)
        ):
            roles = ("value", *PAIR_RULES) if self.plan.layout == "choices" else PAIR_RULES
            template = "The column {text:q} names {goods}, and is not applied."
            yield self._ask(column, template, *roles, planned.role)

    def _is_false_total(self, column: Column) -> bool:
        """A column called Total that adds up in no row may be a good. In a quiz it is the score."""
        options, unused = self.columns.options, self.columns.having(self.plan, "ignore")
        if self.plan.layout != "grid" or not words.total(column.key) or options.ranked:
            return False
        if options.scale or options.ignore or any(other.stated for other in self.columns.all):
            return False
        if any(c.is_timestamp or (c is not column and words.total(c.key)) for c in unused):
            return False
        others = [other.index for other in self.values]
        return set(sums_beside(self.bids.numbers, self.bids.responses, column.index, others)) == {
            None
        }

    def _goods_named(self, column: Column) -> int:
        names = self.bids.names
        return sum(any(map(names.find, names.names_in(cell))) for cell in column.sample)

    def _no_choice(self, column: Column) -> Iterator[Finding]:
        """Only their places make these columns choices, so one may be a class or a town."""
        others = {key_of(cell) for c in self.values[:50] if c is not column for cell in c.sample}
        if (
            len(self.values) > 1
            and column.repeats
            and others.isdisjoint(map(key_of, column.sample))
        ):
            template = "{text:q} counts as a choice, but no other column names what it does."
            yield self._ask(column, template, "ignore", "value")
