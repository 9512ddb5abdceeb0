"""The order in which names are listed."""

import re
from collections.abc import Sequence

_DIGITS = re.compile(r"([0-9]+)")


def name_order(name: str) -> tuple[str, str]:
    """The sort key of names: "Room 9" comes before "Room 10". Digests depend on it."""
    return _padded(name), name


def in_name_order(names: Sequence[str]) -> list[int]:
    """The positions of `names` in `name_order`. No name may hold half of a character."""
    keys = list(zip(_padded("\ud800".join(names)).split("\ud800"), names, strict=False))
    return sorted(range(len(names)), key=keys.__getitem__)


def _padded(text: str) -> str:
    parts = _DIGITS.split(text)
    parts[1::2] = [digits.zfill(20) for digits in parts[1::2]]
    return "".join(parts)
