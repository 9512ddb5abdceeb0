"""Read the ordinary agents of an instance all at once, as arrays.

An ordinary agent maps known goods to plain numbers, and has at most whole numbers beside. Nothing
here words a fault: anyone who is not surely right is left to be read, and refused, one by one.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

import numpy as np

from evenhand.model.arrays import Flags, Floats, Ints
from evenhand.model.sizes import LARGEST_NUMBER, MAX_VALUES, NO_LIMIT, SMALLEST_NUMBER

_NUMBERS = frozenset((int, float, np.float64, np.int64))
_EMPTY: dict[Any, Any] = {}


@dataclass(frozen=True)
class Ordinary:
    marks: Flags
    """Per agent: whether they are ordinary. The rest says nothing about the others."""
    stated: int
    """How many values they state, zeros included."""
    agent: Ints
    good: Ints
    worth: Floats
    wholes: dict[str, Ints]
    """Per field and agent, the number given or else the default."""


def read_ordinary(
    agents: Sequence[Any], goods: Mapping[str, int], wholes: Mapping[str, int], apart: Iterable[str]
) -> Ordinary:
    """`wholes` has the fields that take a whole number, with their defaults.

    The fields of `apart` are read elsewhere, and leave an agent ordinary.
    """
    known = frozenset(("values", *wholes, *apart))
    records = [
        agent
        if type(agent) is dict and type(agent.get("values")) is dict and known.issuperset(agent)
        else _EMPTY
        for agent in agents
    ]
    values = list(map(dict.get, records, repeat("values"), repeat(_EMPTY)))
    sizes = np.fromiter(map(len, values), np.int64, len(values))
    marks = np.fromiter(map(bool, records), bool, len(records))
    if sizes.sum() > MAX_VALUES:
        values, sizes[:], marks[:] = [], 0, False
    agent = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
    good = np.fromiter(
        map(goods.get, chain.from_iterable(values), repeat(-1)), np.int64, len(agent)
    )
    worth = _floats(list(chain.from_iterable(map(dict.values, values))))
    # The limits themselves are left out, since a whole number past one can round to it.
    right = (good >= 0) & ((worth == 0) | ((worth > SMALLEST_NUMBER) & (worth < LARGEST_NUMBER)))
    marks[agent[~right]] = False

    columns = {}
    used = set(chain.from_iterable(records))
    for key, default in wholes.items():
        columns[key] = np.full(len(records), default, np.int64)
        if key in used:
            given = map(dict.get, records, repeat(key), repeat(default))
            columns[key][:] = [n if type(n) is int and 0 < n <= NO_LIMIT else 0 for n in given]
            marks &= columns[key] > 0
    if not (kept := marks[agent] & (worth != 0)).all():
        agent, good, worth = agent[kept], good[kept], worth[kept]
    return Ordinary(marks, int(sizes[marks].sum()), agent, good, worth, columns)


def _floats(numbers: list[Any]) -> Floats:
    """NaN stands for anything but a plain number."""
    if not _NUMBERS.issuperset(map(type, numbers)):
        numbers = [number if type(number) in _NUMBERS else np.nan for number in numbers]
    try:
        return np.fromiter(numbers, float, len(numbers))
    except OverflowError:
        return np.full(len(numbers), np.nan)
