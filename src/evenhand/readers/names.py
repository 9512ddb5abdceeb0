"""Names as people type them: when two spellings mean the same agent or good."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from evenhand.model.errors import quote
from evenhand.model.vocabulary import masked

Cell = str | float
"""A cell of a table: text, "" if empty, or a number that the file marks as one."""

_INVISIBLE = dict.fromkeys([0, 0x1A, 0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_WHOLE_WITH_POINT = re.compile(r"([0-9]+)[.,]00?")
_MOST_COMPARED = 5000


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return str(int(cell)) if float(cell).is_integer() and abs(cell) < 1e18 else repr(cell)


def tidy(text: str) -> str:
    """`text` without stray spaces or invisible marks, and with its accents composed."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def plain_id(name: str) -> str:
    """An id such as "1.0" as "1"; any other name as it is."""
    match = _WHOLE_WITH_POINT.fullmatch(name)
    return match[1] if match else name


def narrow(text: str) -> str:
    """`text` with full-width letters, digits and signs as the ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def key_of(name: Cell) -> str:
    """The same for names that differ only in spaces, letter case, a full stop or an id's ".0"."""
    key = narrow(tidy(text_of(name))).casefold()
    return key[:-1] if key[-1:] == "." and key[-2:-1].isalpha() else plain_id(key)


def keys_of(name: Cell) -> tuple[str, str]:
    """The keys under which an option may give a name: as it is, and as advice prints it."""
    key = key_of(name)
    return key, masked(key)


def key_in(name: Cell, stated: Mapping[str, object]) -> str | None:
    """The key under which an option, such as a scale, has this name."""
    return next((key for key in keys_of(name) if key in stated), None) if stated else None


def spellings(uses: Mapping[Cell, int]) -> dict[Cell, str]:
    """The name that each cell stands for: the commonest spelling, whatever the rows' order."""
    names: dict[str, str] = {}
    keys = {cell: key_of(cell) for cell in uses}
    for cell in sorted(
        uses, key=lambda cell: (-uses[cell], text_of(cell).isupper(), text_of(cell))
    ):
        names.setdefault(keys[cell], text_of(cell))
    return {cell: names[key] for cell, key in keys.items()}


def near_misses(uses: Counter[str]) -> Iterator[tuple[str, str]]:
    """Each name that is used once and is a slip of the hand away from another, with that other.

    Only slips in words of five letters or more count, so "Room A" is no slip for "Room B".
    """
    seen: dict[str, str] = {}
    for name in sorted(uses, key=lambda name: (-uses[name], name))[:_MOST_COMPARED]:
        key = key_of(name)[:100]
        words = re.finditer(r"[^\W\d_]{5,}", key)
        forms = [key, *(key[:i] + key[i + 1 :] for word in words for i in range(*word.span()))]
        other = next((seen[form] for form in forms if form in seen), None)
        if other is not None and uses[name] == 1:
            yield name, other
        for form in forms:
            seen.setdefault(form, name)


def some(names: Sequence[str], most: int = 8) -> str:
    """Names for a message, cut short after `most`."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + more
