"""One column of a table: its header, and what its cells look like."""

import re
from dataclasses import dataclass
from functools import cached_property

from evenhand.model.sizes import MAX_GOODS
from evenhand.readers.draft import Catalog
from evenhand.readers.names import Cell, key_of, text_of
from evenhand.readers.options import PAIR_RULES, Options
from evenhand.readers.size_checks import check_limit
from evenhand.readers.tables import words
from evenhand.readers.tables.header import at, filled
from evenhand.readers.tables.numbers import is_number, steps
from evenhand.readers.tables.table import Table

_SAMPLED_ROWS = 500
_SAMPLED_CELLS = 60
_MOST_OTHER_COLUMNS = 100
_BRACKETS = re.compile(r"([^\[]*?) ?\[ ?(.+?) ?\]")
_EMAIL = re.compile(r"[^@ ]+@[^@ ]+")
_HOST = re.compile(r"\d{1,3}(\.\d{1,3}){3}")
_DAY = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_MOMENT = re.compile(_DAY.pattern + r",?[ T]\d\d?:\d\d.*")


def is_value(cell: Cell, options: Options) -> bool:
    """Whether a cell is written like a value, be it a valid one or not."""
    if is_number(cell):
        return True
    if key_of(cell) in PAIR_RULES or options.scaled(cell):
        return True
    return steps(text_of(cell)) is not None or bool(options.ranked and words.answer_rank(cell))


@dataclass(eq=False)
class Column:
    index: int
    header: str
    sample: list[Cell]
    """Its first answers."""
    options: Options
    listed: bool
    """Whether the list of goods has it, which makes it a good whatever it is called."""
    chosen: bool = False
    """Whether an option says that it holds values, whatever it is called."""

    @property
    def sure(self) -> bool:
        return self.listed or self.chosen

    @cached_property
    def word(self) -> str:
        """The header for `words`. Of a corner such as "Student \\ Project", the first half."""
        return words.squashed(self.header.partition("\\")[0])

    @property
    def key(self) -> str:
        """`word`, unless the column holds values whatever it is called."""
        return "" if self.sure else self.word

    @cached_property
    def value_share(self) -> float:
        values = sum(is_value(cell, self.options) for cell in self.sample)
        return values / max(len(self.sample), 1)

    @property
    def is_text(self) -> bool:
        return bool(self.sample) and self.value_share < 1 / 3

    @property
    def is_numeric(self) -> bool:
        return self.value_share > 1 / 2

    @cached_property
    def question(self) -> tuple[str, str] | None:
        """("Rate each course", "Algebra") for "Rate each course [Algebra]"."""
        match = _BRACKETS.fullmatch(self.header) if len(self.header) < 2000 else None
        return (match[1], match[2]) if match else None

    def _holds(self, pattern: re.Pattern[str]) -> bool:
        return bool(self.sample) and all(pattern.fullmatch(text_of(c)[:300]) for c in self.sample)

    @cached_property
    def is_email(self) -> bool:
        return (words.email(self.key) and not self.is_numeric) or self._holds(_EMAIL)

    @cached_property
    def is_timestamp(self) -> bool:
        return words.timestamp(self.key) or self._holds(_MOMENT)

    @property
    def is_dates(self) -> bool:
        return len(self.sample) > 1 and self._holds(_DAY)

    @property
    def names_people(self) -> bool:
        return not self.sure and self._names_people

    @cached_property
    def _names_people(self) -> bool:
        kinds = words.agent, words.name, words.first_name, words.last_name
        return any(kind(self.word) for kind in kinds)

    @property
    def is_aside(self) -> bool:
        return not self.chosen and self._is_aside

    @cached_property
    def _is_aside(self) -> bool:
        """Whether it says something about the row that is clearly not a value."""
        if self.listed or self.question:
            return False
        if words.phone(self.key):  # Unless the phone is one of the goods.
            return all(len(re.findall(r"\d", text_of(cell))) > 6 for cell in self.sample)
        if (words.remark(self.key) or self.names_people) and not self.is_numeric:
            return True
        if self.is_text and self._holds(_HOST):
            return True
        kinds = words.identifier, words.total, words.average
        return self.is_timestamp or self.is_email or any(kind(self.key) for kind in kinds)


def columns_of(table: Table, catalog: Catalog) -> list[Column]:
    """Every column with a header or a filled cell."""
    samples: dict[int, list[Cell]] = {index: [] for index in filled(table.header)}
    if len(samples) > MAX_GOODS + _MOST_OTHER_COLUMNS:
        check_limit(len(samples), MAX_GOODS, "goods", table.sheet.place)
    width = len(table.header)
    unnamed = [index for index in range(width) if index not in samples]
    for position, (_, cells) in enumerate(table.body):
        if position < _SAMPLED_ROWS:
            indices = filled(cells)
        elif unnamed or len(cells) > width:
            indices = [i for i in filled(cells) if at(table.header, i) == ""]
        else:
            continue
        for index in indices:
            sample = samples.setdefault(index, [])
            if len(sample) < _SAMPLED_CELLS and str(cells[index]).lower() not in words.NO_ANSWER:
                sample.append(cells[index])
    headers = {index: text_of(at(table.header, index)) for index in sorted(samples)}
    return [
        Column(
            index,
            header,
            samples[index],
            table.options,
            bool(catalog.place and catalog.find(header)),
        )
        for index, header in headers.items()
    ]
