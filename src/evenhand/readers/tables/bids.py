"""Gather what a table's cells say about each agent."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from evenhand.model.errors import Problem, quote
from evenhand.model.sizes import MAX_AGENTS, MAX_COPIES, MAX_GOODS, NO_LIMIT
from evenhand.readers.draft import Catalog, Draft, read_note, to_borda
from evenhand.readers.names import Cell, key_of, some, text_of
from evenhand.readers.size_checks import check_limit
from evenhand.readers.tables import words
from evenhand.readers.tables.answers import SPREADSHEET_ERROR, Answers, Word
from evenhand.readers.tables.column import Column
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.header import at
from evenhand.readers.tables.numbers import BadCell
from evenhand.readers.tables.rule_cells import apply_rule_cells
from evenhand.readers.tables.scales import warn_of_scale
from evenhand.readers.tables.slots import Slots
from evenhand.readers.tables.unapplied import warn_of_unapplied
from evenhand.readers.tables.wordy import Spot, report_words

_MOST_REMEMBERED = 2**14  # Among more cells, looking one up is as slow as reading it.
_MOST_WORDS = 200
_FRACTION = "fraction"
_NO_GOOD = (
    "none",
    "no preference",
    "no choice",
    "nothing",
    "none of these",
    "none of the above",
    "not answered yet",
)


@dataclass(slots=True)
class Bidder:
    values: dict[str, Any] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    unit: str | None = None
    """The sign on their values: None before the first, then "", "%" or a currency."""


class Bids:
    """The agents and goods of a table, as its layout's reader hands over their cells."""

    def __init__(self, columns: Columns, catalog: Catalog) -> None:
        self.columns, self.table, self.options = columns, columns.table, columns.options
        self.catalog, self.answers = catalog, Answers(columns)
        self.agents: dict[str, Bidder] = {}
        self.goods: dict[str, int | None] = {}
        self.minimums: dict[str, int] = {}
        self.credits: dict[str, float] = {}
        self.first_use: dict[str, Problem] = {}
        self.slots: Slots | None = None
        self._meanings: dict[Cell, tuple[Any, str]] = {}
        self._words: dict[str, list[Spot]] = {}
        self._known_words: dict[str, None] = {}
        self._entitlements: dict[str, Spot] = {}
        self._details: dict[Column, dict[str, str]] | None = None
        self._rule_cells: dict[Column, list[tuple[str, int, Cell]]] = {}

    def agent(self, name: str) -> Bidder:
        if name not in self.agents:
            self.agents[name] = Bidder()
        return self.agents[name]

    def good(self, name: str, row: int, column: int) -> None:
        if name not in self.goods:
            self.goods[name], self.first_use[name] = None, self.table.where(row, column)

    def check_size(self, agents: int, goods: int) -> None:
        check_limit(agents, MAX_AGENTS, "participants", self.table.sheet.place)
        check_limit(goods, MAX_GOODS, "goods", self.table.sheet.place)

    def is_no_good(self, cell: Cell) -> bool:
        """Whether a cell that should name a good says that there is none."""
        return not self.catalog.find(key_of(cell)) and self.answers.is_blank(cell, also=_NO_GOOD)

    def add(self, bidder: Bidder, good: str, row: int, column: int, cell: Cell) -> None:
        """Record a filled cell as `bidder`'s value of `good`."""
        meaning = self._meanings.get(cell)
        if meaning is None:
            if len(self._meanings) > _MOST_REMEMBERED:
                self._meanings.clear()
            try:
                meaning = self._meanings[cell] = self.answers.meaning(cell)
            except BadCell as bad:
                return self.table.reject(row, column, cell, bad)
            except Word:
                return self._words.setdefault(key_of(cell), []).append((row, column, cell))
            if isinstance(cell, str) and self.options.scaled(cell):
                self._known_words[cell] = None
        worth, unit = meaning
        if type(worth) is str:
            bidder.fields.setdefault(worth, []).append(good)
        elif worth:
            bidder.values[good] = worth
            if self.table.percents:
                cell, unit = self._shown((row, column, cell), unit)
            if unit != bidder.unit and unit != _FRACTION:
                self._change_unit(bidder, unit, (row, column, cell))
        return None

    def _shown(self, spot: Spot, unit: str) -> tuple[Cell, str]:
        """A cell and its unit as a workbook shows them. 0.25 may stand beside 40%, and 25 not."""
        row, column, cell = spot
        if isinstance(cell, str) or not self.table.percents:
            return cell, unit
        if self.table.is_percent(row, column):
            return f"{100 * cell:g}%", "%"
        return cell, _FRACTION if cell < 1 else unit

    def _change_unit(self, bidder: Bidder, unit: str, spot: Spot) -> None:
        if bidder.unit is not None and ("%" in (unit, bidder.unit) or (unit and bidder.unit)):
            others = f"are in {bidder.unit}" if bidder.unit else "have no sign"
            message = (
                f"{quote(text_of(spot[2]))} cannot be compared with this participant's values that "
            )
            self.table.fault(*spot[:2], f"{message}{others}. Write them all in one unit.")
        else:
            bidder.unit = unit or bidder.unit or ""

    def describe(self, good: str, role: str, spot: Spot) -> None:
        """Record a good's "copies", "min" or "credits"."""
        stated: dict[str, Any] = {"copies": self.goods, "min": self.minimums}.get(
            role, self.credits
        )  # type: ignore[assignment]
        if self.answers.is_blank(spot[2]):
            return None
        try:
            numbers = self.table.numbers
            given = (
                numbers.amount(spot[2])[0]
                if role == "credits"
                else numbers.whole(spot[2], MAX_COPIES)
            )
        except BadCell as bad:
            return self.table.reject(*spot, bad)
        if (before := stated.get(good)) not in (None, given):
            message = f"{quote(good)} has {given:,} {role} here but {before:,} above. Keep one."
            self.table.fault(*spot[:2], message)
        stated[good] = given
        return None

    def about(self, name: str, bidder: Bidder, row: int, cells: list[Cell]) -> None:
        """Record what a row says of its participant: limits, rules and details."""
        columns = self.columns
        if self._details is None:
            self._details = {c: {} for c in columns.all if columns.roles.get(c) == "detail"}
        for column, texts in list(self._details.items()):
            if (cell := at(cells, column.index)) != "" and texts.setdefault(
                name, text_of(cell)
            ) != text_of(cell):
                del self._details[column]  # In a long table, it is about the good or the pair.
                columns.roles[column] = "ignore"
        for column in columns.rules:
            if (cell := at(cells, column.index)) != "" and name in self.agents:
                self._rule_cells.setdefault(column, []).append((name, row, cell))
        for setting, column in columns.settings.items():
            spot = row, column.index, at(cells, column.index)
            if self.answers.is_blank(spot[2]):
                continue
            try:
                given = self._setting(setting, spot[2])
            except BadCell as bad:
                self.table.reject(*spot, bad)
                continue
            if bidder.fields.setdefault(setting, given) != given:
                message = f"{quote(text_of(spot[2]))} differs from their {setting} above."
                self.table.fault(*spot[:2], f"{message} Keep one.")
            if setting == "entitlement":
                shown, kind = self._shown(
                    spot, next((s for s in "%/" if s in text_of(spot[2])), "")
                )
                self._entitlements.setdefault(kind, (row, column.index, shown))

    def _setting(self, setting: str, cell: Cell) -> Any:
        if setting in ("max_goods", "max_copies", "min_goods"):
            return self.table.numbers.whole(
                cell, MAX_COPIES if setting == "min_goods" else NO_LIMIT
            )
        parts = re.fullmatch("([0-9]{1,9}) ?/ ?([1-9][0-9]{0,8})", text_of(cell))
        number = (
            Fraction(*map(int, parts.groups())) if parts else self.table.numbers.amount(cell)[0]
        )
        if setting == "entitlement" and not number:
            raise BadCell("is not a positive entitlement. Raise it, or remove the participant.")
        return number

    def _check_entitlements(self) -> None:
        kinds = self._entitlements
        blank = [name for name, agent in self.agents.items() if "entitlement" not in agent.fields]
        parts = kinds.get("%") or kinds.get("/")
        if parts and (blank or ("%" in kinds and kinds.keys() - {"%", _FRACTION})):
            message = (
                f"{quote(parts[2])} is a part of the whole, but other entitlements are blank or "
                "written another way. Write them all alike."
            )
            self.table.fault(*parts[:2], message)
        elif kinds and blank:
            self.table.notes.append(f"The entitlement is blank for {some(blank)}, so it is 1.")

    def draft(self, layout: str, how: str, ranked: bool = False) -> Draft:
        """Everything gathered. `how` says in which layout the table was read."""
        table, notes, columns = self.table, self.table.notes, self.columns
        table.seen.layout = self.options.layout or ("slots" if self.slots else layout)
        written = [*self._known_words, *(text_of(own[0][2]) for own in self._words.values())]
        table.seen.words = list({key_of(word): word for word in written[:_MOST_WORDS]}.values())
        if self._words:
            numbers = any(m[0] and not self.options.scaled(c) for c, m in self._meanings.items())
            report_words(columns, self._words, numbers)
        self._check_entitlements()
        table.problems += [columns.unknown("--ignore", n) for n in columns.ignored_rows.values()]
        table.problems += [columns.unknown("--role", n) for n, _ in columns.row_roles.values()]
        if not self.agents and not table.problems:
            message = "has a header but no participants. Add a row for each below it."
            table.problems.append(Problem(table.sheet.place, message))
        read = read_note(len(self.agents), len(self.goods), table.sheet.place, f"as {how}")
        notes.insert(0, read)
        draft = Draft(
            table.sheet.place,
            dict(self.goods),
            {name: {"values": a.values, **a.fields} for name, a in self.agents.items()},
            notes=notes,
            problems=table.problems,
            first_use=self.first_use,
            minimums=self.minimums,
            credits=self.credits,
            details={
                column.header: texts for column, texts in (self._details or {}).items() if texts
            },
            is_table=True,
        )
        if self.slots:
            self.slots.apply(draft, self.options.max_copies)
        warn_of_unapplied(columns, apply_rule_cells(columns, self._rule_cells, draft, self.catalog))
        for setting, column in columns.settings.items():
            if column.word not in words.SETTINGS:
                notes.append(f"Read {quote(column.header)} as each participant's {setting}.")
        names = (name for name in (*self.agents, *self.goods) if name[:1] == "#")
        if broken := [name for name in names if SPREADSHEET_ERROR.fullmatch(key_of(name))]:
            table.warn(f"{some(broken)} counts as a name, but is a spreadsheet error. Correct it.")
        columns.note_ignored()
        if draft.details:
            notes.append(f"The lists of results still show {some(list(draft.details))}.")
        self.answers.note()
        minimums = bool(self.minimums or self.catalog.minimums)
        warn_of_scale(columns, self.answers.scaled, list(self.answers.labels), minimums)
        if ranked or self.options.ranked:
            to_borda(draft)
        return draft
