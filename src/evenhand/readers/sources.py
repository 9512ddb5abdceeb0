"""Send each kind of source to its reader, with the tables of goods and of pairs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from evenhand.model.errors import InputError, Problem
from evenhand.model.instance import Instance
from evenhand.model.messages import Message, note, option
from evenhand.readers import in_memory
from evenhand.readers.assumptions import Assumptions
from evenhand.readers.complete import complete, merge
from evenhand.readers.document import Document
from evenhand.readers.draft import Catalog, Draft
from evenhand.readers.fairpyx import is_fairpyx_instance, read_fairpyx, shape_of
from evenhand.readers.files.json_text import parse_json
from evenhand.readers.files.source import fetch, is_file
from evenhand.readers.files.workbook import Sheet
from evenhand.readers.instance_json import TOP_FIELDS, from_dict
from evenhand.readers.names import some
from evenhand.readers.options import OPTIONS, SUPPLY, Options
from evenhand.readers.preflib import read_preflib
from evenhand.readers.questions import ask, refusal
from evenhand.readers.sheets import (
    is_ticks,
    lists_goods,
    main_sheet,
    pairs_sheets,
    unapplied,
    visible,
)
from evenhand.readers.size_checks import check_json
from evenhand.readers.tables.goods import read_goods
from evenhand.readers.tables.pairs import Pairs
from evenhand.readers.tables.read import read_table
from evenhand.readers.understanding import Understanding

_TABLE = tuple(name for name in OPTIONS if name not in ("sheet", "encoding"))


def _is_instance(data: Mapping[Any, Any]) -> bool:
    """Whether a dict is meant as the instance JSON, or else as {agent: {good: value}}."""
    if data and not any(key in data for key in ("format", "goods", "agents")):
        return False
    flat = all(
        isinstance(row, Mapping) and row and all(isinstance(v, Real | str) for v in row.values())
        for row in data.values()
    )
    return not flat or all(key in TOP_FIELDS for key in data)


class Sources:
    def __init__(self, options: Options, assumed: Assumptions, seen: Understanding) -> None:
        self.options, self.assumed, self.seen = options, assumed, seen
        self.pairs: list[Sheet] = []
        self.used: set[str] = set()
        """The places of the sheets that have been read."""
        self.opened: dict[str, tuple[Sheet, str]] = {}
        """By place, each sheet of a workbook that holds anything, with the workbook's name."""
        self.notes: list[str] = []
        self.catalog = Catalog()
        self.usable: list[str] = []
        """The options that reading a file has put to use, whatever kind of input follows."""

    def read(self, source: Any) -> Instance:
        goods, pairs = self.options.goods, self.options.pairs
        if is_file(source):
            source = Document(fetch(source), self.options.encoding)
        if goods is not None:
            self.catalog = self._goods(goods)
        if pairs is not None:
            self.pairs = self._pairs(pairs)
            self.used |= {sheet.place for sheet in self.pairs}
        is_document = isinstance(source, Document)
        found = self._file(source) if is_document else self._object(source, "the input")
        if isinstance(found, Instance):
            return found
        found.notes += [*self.notes, *self._unused_sheets()]
        self.seen.goods, self.seen.ranks = list(found.goods), found.deepest_rank is not None
        merge(found, self.catalog, self.options)
        may_add_names = self.assumed.needs_every_good and found.is_table and not self.catalog.place
        for sheet in self.pairs:
            Pairs(found, self.options, may_add_names).add(sheet)
        self.seen.goods = list(found.goods)
        instance, self.seen.loads = complete(found, self.options, self.assumed.defaults)
        return instance

    def _unused_sheets(self) -> Iterator[Message]:
        """Name the sheets that were not read, and warn of those that look like rules."""
        unused = [entry for place, entry in self.opened.items() if place not in self.used]
        if names := [sheet.title for sheet, _ in unused]:
            template = "Ignored the {count:sheet|sheets} {listed}."
            facts = {"names": names, "listed": some(names), "count": len(names)}
            yield note(template, kind="unused_sheets", **facts)
        yield from filter(None, (unapplied(sheet, book) for sheet, book in unused))

    def _allow(self, kind: str, *options: str) -> None:
        self.options.allow_only(kind, *options, *self.usable)

    def _kind(self, document: Document) -> str:
        if document.kind == "workbook":
            name = document.upload.name
            self.opened |= {sheet.place: (sheet, name) for sheet in document.sheets if sheet.rows}
        else:
            self.usable.append("encoding")
            self.notes += document.notes
        return document.kind

    def _goods(self, goods: Any) -> Catalog:
        if in_memory.is_frame(goods):
            sheets = [in_memory.frame_sheet(goods, "the DataFrame of goods")]
        elif in_memory.is_rows(goods):
            sheets = [in_memory.rows_sheet(goods, "the table of goods")]
        elif not is_file(goods):
            return in_memory.listed_goods(goods)
        else:
            file = Document(fetch(goods), self.options.encoding)
            name = file.upload.name
            if self._kind(file) == "json":
                return replace(in_memory.listed_goods(parse_json(file.text, name)), place=name)
            shown = visible(file.sheets) or [Sheet(name, [])]
            sheets = list(filter(lists_goods, shown)) or shown[:1]
            for other in sheets[1:]:
                other.marks_cells = False
            self.used |= {sheet.place for sheet in sheets}
        self.usable.append("decimal")
        return read_goods(sheets, self.options.decimal, self.notes, self.seen)

    def _pairs(self, pairs: Any) -> list[Sheet]:
        if in_memory.is_frame(pairs):
            return [in_memory.frame_sheet(pairs, "the DataFrame of pairs")]
        if in_memory.is_sequence(pairs):
            return [in_memory.rows_sheet(pairs, "the table of pairs")] if len(pairs) else []
        if not is_file(pairs):
            template = "{given:q} is not a table. Give a file, or rows of three cells."
            raise refusal(option("pairs"), template, given=pairs)
        file = Document(fetch(pairs), self.options.encoding)
        self._kind(file)
        shown = visible(file.sheets)
        if not shown:
            self.notes.append(
                ask("{place} is empty, so it states no pairs.", place=file.upload.name)
            )
        found = shown if len(shown) < 2 else pairs_sheets(shown) or [*filter(is_ticks, shown[1:])]
        if shown and not found:
            template = 'has several sheets. Give the one with the pairs the title "Pairs".'
            raise refusal(file.upload.name, template)
        return [replace(sheet, marks_cells=False) for sheet in found]

    def _table(self, sheet: Sheet) -> Draft:
        return read_table(sheet, self.options, self.assumed, self.catalog, self.seen)

    def _file(self, file: Document) -> Draft | Instance:
        name, kind = file.upload.name, self._kind(file)
        if kind == "workbook":
            self._allow("a workbook", *_TABLE, "sheet")
            return self._workbook(file.sheets, name)
        if not file.text or file.text.isspace():
            raise refusal(name, "is empty. Give a table or an instance in JSON.")
        if kind == "json":
            check_json(file.text, name)
            return self._object(parse_json(file.text, name), name)
        if kind == "preflib":
            return read_preflib(file.text, name, self.options, self.usable, self.assumed.scale)
        self._allow("a text table", *_TABLE)
        return self._table(file.sheets[0])

    def _workbook(self, sheets: Sequence[Sheet], name: str) -> Draft:
        main = main_sheet(sheets, self.options.sheet, name)
        lists = [] if self.catalog.place else list(filter(lists_goods, visible(sheets)))
        lists = [replace(sheet, marks_cells=False) for sheet in lists if sheet is not main]
        if lists:
            self.catalog = read_goods(lists, self.options.decimal, self.notes, self.seen)
        self.used |= {sheet.place for sheet in (main, *lists)}
        return self._table(main)

    def _object(self, source: Any, place: str) -> Draft | Instance:
        if is_fairpyx_instance(source):
            source, place = shape_of(source, source.agents, source.items), "the fairpyx instance"
        if isinstance(source, Mapping):
            if "valuations" in source:
                self._allow("a fairpyx instance", *SUPPLY)
                return read_fairpyx(source, place)
            if _is_instance(source):
                self._allow("an instance in JSON's shape", *SUPPLY)
                return self._instance(source, place)
        elif in_memory.is_frame(source):
            self._allow("a DataFrame", *_TABLE)
            return self._table(in_memory.frame_sheet(source, "the DataFrame"))
        elif not in_memory.is_sequence(source):
            message = Message(
                "{given:q} is not an instance. Give a path, a dict of {participants} and their "
                "values, a 2-D array or a DataFrame.",
                given=source,
            )
            raise InputError(Problem(place, message))
        elif in_memory.is_table(source):
            self._allow("a list of rows", *_TABLE)
            return self._table(in_memory.rows_sheet(source, place))
        self._allow(
            "a dict or an array of values", *SUPPLY, "scale", "answers", "ranks", "negative"
        )
        return in_memory.read_values(source, place, self.options, self.catalog)

    def _instance(self, data: Mapping[Any, Any], place: str) -> Draft | Instance:
        """The instance JSON states everything, so it needs completing only under options."""
        rest = {"goods": self.catalog.copies, **data} if self.catalog.place else dict(data)
        goods, agents = rest.pop("goods", None), rest.pop("agents", None)
        supplied = any(getattr(self.options, name) is not None for name in SUPPLY)
        supplied = supplied or bool(self.assumed.defaults)
        if not (supplied and isinstance(goods, Mapping) and isinstance(agents, Mapping)):
            return from_dict(data, self.notes)
        if not all(isinstance(good, str) for good in goods):
            return from_dict(data)
        return Draft(place, dict(goods), dict(agents), rest)
