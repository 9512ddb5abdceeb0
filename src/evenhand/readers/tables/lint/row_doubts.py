"""Rows that may be no participant's, and participants who may have answered twice."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from evenhand.model.messages import Fix, Message
from evenhand.model.vocabulary import masked
from evenhand.readers.fields import MOST_PROBLEMS
from evenhand.readers.names import Cell, key_of, keys_of, text_of
from evenhand.readers.questions import Finding, answer, stop
from evenhand.readers.tables import words
from evenhand.readers.tables.apply.bids import Bids
from evenhand.readers.tables.column import Column
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.sums import BEYOND_CHANCE, sums_below
from evenhand.readers.tables.table import Response, at, filled, lone_names

_CONDITIONS = {
    "ignore": "it does not count",
    "participant": "it is {a_participant}",
    "copies": "it gives the {copies} of each {good}",
    "min": "it gives the minimum of each {good}",
    "credits": "it gives the credits of each {good}",
}
_END_ROWS = 10
_STANDS_OUT = 1.5
"""A row with this many times the total of any other is unlike the participants'."""


class RowDoubts:
    def __init__(self, columns: Columns, bids: Bids) -> None:
        self.columns, self.table, self.options = columns, columns.table, columns.options
        self.bids, self.plan = bids, bids.plan
        self.naming = [column.index for column in self.plan.having("name")]
        self.column = self.naming[0] if self.naming else columns.first.index
        unread = columns.having(self.plan, "ignore", "detail")
        settled = ["ignore"] if self.plan.layout == "long" else ["ignore", "detail"]
        self.personal = [c for c in unread if c.identifies and c.stated not in settled]

    def all(self) -> Iterator[Finding]:
        """At most one doubt about each row, unless an option has said what it is."""
        responses, stated = self.bids.responses, set(map(key_of, self.columns.row_roles))
        doubts = dict(self._twice())
        for row in self.plan.rows:
            if row.reason == "false total":
                total = Response(row.label, row.index, [])
                template = "{text:q} is not the sum of the rows above it."
                doubts[row.index] = stop(self._ask(total, template, "ignore", "copies"))
        used = {row for row, _ in self.table.body} if responses else set()
        suspects = [
            (r, self._alone(r)) for r in lone_names(responses, self.naming) if r.row - 1 not in used
        ]
        if self.plan.is_grid:  # Rows that describe the goods stand at the top or at the bottom.
            ends = responses[:_END_ROWS] + responses[_END_ROWS:][-_END_ROWS:]
            suspects += [(response, self._about_goods(response)) for response in ends]
        for response, found in suspects:
            if stated.isdisjoint(keys_of(response.name)) and (doubt := next(found, None)):
                doubts.setdefault(response.row, doubt)
        return iter(doubts.values())

    def _ask(self, response: Response, template: str, *roles: str) -> Message:
        answers, name = [], masked(response.name)
        for role in dict.fromkeys([*roles, "participant", "ignore"]):
            options = {"ignore": [name]} if role == "ignore" else {"roles": {name: role}}
            answers.append(answer(_CONDITIONS[role], **options))
        spot = response.row, self.column, response.name
        return self.table.ask(spot, template, *answers, kind="row-role")

    def _alone(self, response: Response) -> Iterator[Finding]:
        yield stop(
            self._ask(response, "{text:q} stands alone below the table, like a note.", "ignore")
        )

    def _about_goods(self, response: Response) -> Iterator[Finding]:
        """A stated layout settles all but the mildest doubts, which do not stop the reading."""
        key, responses = words.squashed(response.name), self.bids.responses
        describes = "{text:q} may describe the {goods}."
        if not self.options.layout:
            if words.credits(key):
                yield stop(self._ask(response, describes, "credits"))
            if words.appraisal(key):
                yield stop(self._ask(response, describes, "ignore"))
            if key in words.SETTINGS:
                template = "{text:q} suggests that the {participants} run across the top."
                across = answer("each column is {a_participant}", transpose=True)
                down = answer("each row is {a_participant}", layout="grid")
                yield stop(
                    self.table.ask(
                        (response.row, self.column, response.name), template, across, down
                    )
                )
            if words.speaks_of_supply(response.name) and len(filled(response.cells)) > 1:
                yield stop(self._ask(response, describes, "copies"))
        if len(responses) < 3 or not response.name:
            return
        if response is responses[-1]:
            goods = [column.index for column in self.plan.having("value")]
            sums = sums_below(self.bids.numbers, responses[:-1], response, goods) or []
            if len(sums) > 1:
                doubt = self._ask(
                    response,
                    "{text:q} counts as {a_participant}, but is the sum of the rows above it.",
                    "ignore",
                )
                is_telling = sum(map(len, sums)) >= max(BEYOND_CHANCE, 2 * len(sums))
                yield stop(doubt) if is_telling and not self.options.layout else doubt
        if response in responses[:2] + responses[-2:] and (role := self._supply_role(response)):
            template = "{text:q} counts as {a_participant}, but may be the stock or a minimum."
            yield self._ask(response, template, role)

    def _supply_role(self, response: Response) -> str | None:
        """For a row of whole numbers that is called like a unit, or that dwarfs the others."""
        bids, key = self.bids, words.squashed(response.name)
        sample, bidder = bids.plain_values(), bids.agents.get(response.name)
        values = (
            list(bidder.values.values()) if bidder and sample and not bids.answers.scaled else []
        )
        if not values or not all(isinstance(v, float) and v.is_integer() for v in values):
            return None
        if words.least(key):
            return "min"
        if (
            bids.supply["copies"]
            or any(self.columns.catalog.copies.values())
            or self.options.copies
        ):
            return None
        totals = [sum(other) for other in sample if other != values]
        is_outermost = response in (bids.responses[0], bids.responses[-1])
        dwarfs = is_outermost and len(totals) > 1 and len(values) == len(bids.goods) > 1
        dwarfs = (
            dwarfs and sum(values) >= _STANDS_OUT * max(totals) and max(totals) <= 2 * min(totals)
        )
        return "copies" if words.unit(key) or words.most(key) or dwarfs else None

    def _twice(self) -> Iterator[tuple[int, Finding]]:
        """Rows with the name, the address or the id of an earlier one."""
        table, bids = self.table, self.bids
        for column in self.personal:
            yield from (
                self._namesakes(column) if self.plan.layout == "long" else self._shared(column)
            )
        is_long = self.plan.layout == "long"
        index = self.plan.having("value")[0].index if is_long else self.column
        for (name, row, cells), earlier in bids.repeats[:MOST_PROBLEMS]:
            spot, where = (row, index, name), table.address(earlier, index)
            template = "{text:q} answered twice, here and in {earlier}."
            if is_long:
                template = "{text:q} answered twice for this {good}, here and in {earlier}."
            elif table.repeats_header(cells):
                continue
            yield (
                row,
                stop(
                    table.ask(spot, template, *self._remedies, earlier=where, kind="answered-twice")
                ),
            )
        for name, row, cells in bids.responses[:1] + bids.responses[-1:]:
            if table.repeats_header(cells):
                yield (
                    row,
                    table.fault(
                        (row, self.column, name), "{text:q} repeats the header. Delete it."
                    ),
                )
            elif self._is_second_header(name, cells):
                template = "{text:q} starts a row that looks like a second header."
                joined = answer("it is part of the header", header_rows=len(table.header.rows) + 1)
                left_out = answer(_CONDITIONS["ignore"], ignore=[masked(name)])
                yield row, stop(table.ask((row, self.column, name), template, joined, left_out))

    def _is_second_header(self, name: str, cells: list[Cell]) -> bool:
        is_first = cells is self.table.body[0][1] and self.options.header_rows is None
        is_valued = any(map(self.columns.notation.is_value, filter(None, cells)))
        return is_first and name == at(self.table.header.cells, self.column) != "" and not is_valued

    @cached_property
    def _remedies(self) -> list[Fix]:
        """For a name that stands twice. Addresses or ids that all differ may tell people apart."""
        remedies, responses = [], self.bids.responses
        if not self.options.duplicates:
            remedies.append(answer("the last answer counts", duplicates="last"))
            remedies.append(answer("the first answer counts", duplicates="first"))
        for column in self.personal if responses else ():
            rows = {
                response.row: key_of(at(response.cells, column.index)) for response in responses
            }
            differ = any(rows[later.row] != rows[earlier] for later, earlier in self.bids.repeats)
            if differ and all(rows.values()) and column.key not in ("id", "responseid"):
                apart = answer("they are two people", **self.columns.giving(column, "name"))
                same = self._one_person(**self.columns.giving(column, "ignore"))
                return [apart, same]
        return remedies

    def _one_person(self, **options: Any) -> Fix:
        which = self.options.duplicates or "last"
        condition = Message("it is one person, whose {which} answer counts", which=which)
        return answer(condition, duplicates=which, **options)

    def _shared(self, column: Column) -> Iterator[tuple[int, Finding]]:
        """One address or id under two names."""
        first: dict[str, int] = {}
        for _, row, cells in self.bids.responses:
            mark = key_of(at(cells, column.index))
            is_known = "@" in mark if column.is_email else mark not in ("", *words.NO_ANSWER)
            if is_known and (earlier := first.setdefault(mark, row)) != row:
                doubt = self.table.ask(
                    (row, column.index, mark),
                    "{text:q} appears twice, here and in {earlier}.",
                    answer("they are two people", **self.columns.giving(column, "ignore")),
                    self._one_person(**self.columns.giving(column, "name")),
                    earlier=self.table.address(earlier, column.index),
                )
                yield row, stop(doubt)

    def _namesakes(self, column: Column) -> Iterator[tuple[int, Finding]]:
        """In a long table, two people with one name would be merged. Their addresses show it."""
        first: dict[str, str] = {}
        is_settled = self.plan.system or self.columns.having(self.plan, "name")[0].stated
        for row, cells in self.bids.names.rows if column.is_email and not is_settled else ():
            who = self.bids.spellings[at(cells, self.column)]
            address = text_of(at(cells, column.index)).lower()
            if "@" in address and first.setdefault(who, address) != address:
                doubt = self.table.ask(
                    (row, column.index, who),
                    "{text:q} has the address {other:q} above.",
                    answer("they are two people", **self.columns.giving(column, "name")),
                    answer("it is one person", **self.columns.giving(column, "ignore")),
                    other=first[who],
                )
                yield row, stop(doubt)
                return
