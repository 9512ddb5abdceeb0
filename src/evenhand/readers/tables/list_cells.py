"""Cells that name several goods: ticked boxes, or an order."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable

from evenhand.readers.names import Cell, key_of, text_of, tidy
from evenhand.readers.tables import words
from evenhand.readers.tables.column import Column
from evenhand.readers.tables.table import Table

_SEPARATORS = "\n;|>,"  # A comma is the likeliest to be part of a name.
_MOST_PIECES = 6
_SAMPLED_ROWS = 200
_ID = re.compile(r"[A-Za-z#]{0,3}[0-9]+")
_NOTHING = words.NO | words.NO_ANSWER
_NUMBERING = re.compile(r"\d{1,3}[.)] ")


def separator_of(cells: Iterable[Cell]) -> str:
    """Spaces separate only ids, as in "3 17 20"."""
    texts = {text_of(cell).strip() for cell in cells}
    used = set().union(*map(set, texts))
    ids = all(_ID.fullmatch(word) for text in texts for word in text.split())
    return next((mark for mark in _SEPARATORS if mark in used), " " if ids else ";")


def split(
    cell: Cell, separator: str, is_good: Callable[[str], object] = lambda _: None
) -> list[str]:
    """The names in a cell. A separator within brackets, or within a known name, cuts nothing."""
    text = text_of(cell)
    outside = r"(?![^()]{0,200}\))" if "(" in text else ""
    pieces, names = re.split(re.escape(separator) + outside, text), []
    start = 0
    while start < len(pieces):
        ends = range(min(len(pieces), start + _MOST_PIECES), start + 1, -1)
        end = next((e for e in ends if is_good(separator.join(pieces[start:e]))), start + 1)
        names.append(tidy(separator.join(pieces[start:end])))
        start = end
    names = list(filter(None, names))
    if names and all(name.startswith((f"{n}. ", f"{n}) ")) for n, name in enumerate(names, 1)):
        return [name if is_good(name) else _NUMBERING.sub("", name, 1) for name in names]
    return names


def in_order(cell: Cell, separator: str) -> list[str]:
    """The names in a cell that a program wrote, so that every separator cuts."""
    return [name.strip() for name in text_of(cell).split(separator) if name.strip()]


def known_names(cell: Cell, is_known: Callable[[str], object]) -> list[str]:
    """The names in a cell that stands alone, without words such as "none"."""
    names = split(cell, separator_of([cell]), is_known)
    spaced = [part for name in names for part in ([name] if is_known(name) else name.split())]
    if all(map(is_known, spaced)):
        return spaced
    return [name for name in names if is_known(name) or name.lower() not in _NOTHING]


def sample(table: Table, column: Column) -> list[list[str]]:
    """The keys of the names in a column's first cells."""
    cells = [table.as_written(*row, column.index) for row in table.body[:_SAMPLED_ROWS]]
    separator = separator_of(cells)
    return [list(map(key_of, split(cell, separator))) for cell in cells if cell != ""]


def are_lists(lists: Iterable[list[str]]) -> bool:
    """Whether cells have several parts, and those parts recur in other company."""
    distinct = set(map(tuple, lists))
    uses = Counter(name for names in distinct for name in set(names))
    recurring = sum(count for count in uses.values() if count > 1)
    return any(len(names) > 1 for names in distinct) and 2 * recurring >= uses.total()


def are_ordered(lists: Iterable[list[str]], header: str) -> bool:
    """A form lists ticked boxes in one order. People who rank do not."""
    if re.search(r"\b(tick|check|all that apply)\b", header, re.I):
        return False
    firsts = (list(dict.fromkeys(names))[:30] for names in itertools.islice(lists, _SAMPLED_ROWS))
    pairs = {pair for names in firsts for pair in itertools.combinations(names, 2)}
    return words.speaks_of_ranks(header) or any((b, a) in pairs for a, b in pairs)
