"""Warnings about values that can be read, but may not mean what they were taken for."""

import itertools
import math
import re
from collections.abc import Iterable
from typing import Any

from evenhand.model.errors import quote
from evenhand.readers.advice import written
from evenhand.readers.tables import words
from evenhand.readers.tables.bids import Bids
from evenhand.readers.tables.special_rows import as_row

_SAMPLED_AGENTS = 200
_GAPS = 2
"""How far ranks may run past the number of goods, as when one was struck off the form."""
_UNRANKED = (9, 99, 999, 9999)
"""What people write among ranks for a good that they did not rank."""
_STANDS_OUT = 1.5
"""A row with this many times the total of any other is unlike the participants'."""


def _plain(bids: Bids) -> list[list[float]]:
    """The values of the first participants who have any; nothing unless all are plain numbers."""
    sample = [
        list(b.values.values()) for b in itertools.islice(bids.agents.values(), _SAMPLED_AGENTS)
    ]
    plain = all(isinstance(value, float) for own in sample for value in own)
    return list(filter(None, sample)) if plain else []


def warn_of_ranks(bids: Bids) -> None:
    """Small whole numbers among which most people have a 1."""
    options, sample = bids.options, _plain(bids)
    if options.ranked or bids.answers.scaled or not sample:
        return
    numbers = {value for own in sample for value in own}
    if len(numbers) > 2 and max(numbers) in _UNRANKED:
        numbers.remove(max(numbers))
    small = max(numbers) <= len(bids.goods) + _GAPS and all(map(float.is_integer, numbers))
    telling = [own for own in sample if len(set(own)) > 1]
    if small and telling and 2 * sum(1 in own for own in telling) >= len(telling):
        bids.table.warn(
            "The values look like ranks, but a higher one counts as better. "
            "If 1 is the best, add --ranks.",
            ranks=True,
        )


def warn_of_burdens(bids: Bids, labels: Iterable[str]) -> None:
    """Chores are scored by how much they are disliked, and must all be done."""
    sheet, options = bids.table.sheet, bids.options
    file = re.split(r"[/\\]", sheet.place)[-1]
    burdens = any(map(words.speaks_of_burdens, [*labels, sheet.title, file]))
    tasks = any(words.squashed(label) in ("task", "tasks", "job", "jobs") for label in labels)
    if not (burdens or tasks) or options.scale or options.fill or not bids.agents:
        return
    fix: dict[str, Any] = {"ranks": True} if not options.ranked else {}
    fix["fill"] = "all"
    if options.max_goods is None and "max_goods" not in bids.columns.settings:
        copies = sum(
            n or bids.catalog.copies.get(g) or options.copies or 1 for g, n in bids.goods.items()
        )
        fix["max_goods"] = math.ceil(copies / len(bids.agents))
    said = (
        "These may be tasks, and one that nobody wants may be left undone."
        if options.ranked
        else "A higher number means more wanted, so each task tends to go to whoever gave it the "
        "highest. If a higher number means more disliked, the result is backwards."
    )
    bids.table.warn(
        f"{said} To share out tasks, have everyone rank them, with 1 for the most welcome, and "
        f"add {written(**fix)} so that all are done and nobody does too many.",
        **fix,
    )


def warn_of_refusals(bids: Bids, questions: Iterable[str]) -> None:
    """The answers to "When can you not come?" are no wishes. A scale says what they are."""
    refusals = (q for q in questions if words.asked_rule(q) in ("forbidden", "avoid"))
    if not bids.options.scale and (asked := next(refusals, "")):
        bids.table.warn(
            f"The answers under {quote(asked)} count as wishes. If they say what people cannot "
            "or would rather not have, the result is backwards: give what they do want, and name "
            'the rest in a column headed "forbidden" or "avoid".'
        )


def warn_of_stock(bids: Bids) -> None:
    """A first or last row that is called like a unit, or whose numbers dwarf the others'."""
    names = list(bids.agents)
    if bids.options.ranked or len(names) < 3 or not (sample := _plain(bids)):
        return
    stocked = any(bids.goods.values()) or any(bids.catalog.copies.values()) or bids.options.copies
    for name in dict.fromkeys([*names[:2], *names[-2:]]):
        values, key = bids.agents[name].values, words.squashed(name)
        own = list(values.values())
        if not own or not all(isinstance(value, float) and value.is_integer() for value in own):
            continue
        totals = [sum(other) for other in sample if other != own]
        large = (
            len(totals) > 1 and len(own) == len(bids.goods) > 1 and name in (names[0], names[-1])
        )
        large = large and sum(own) >= _STANDS_OUT * max(totals) and max(totals) <= 2 * min(totals)
        role = "min" if words.least(key) else "copies"
        if role == "min" or (not stocked and (words.unit(key) or words.most(key) or large)):
            fix = as_row(name, role)
            what = "the minimum of each good" if role == "min" else "the stock of each good"
            bids.table.warn(
                f"{quote(name)} counts as a participant, but may be {what}, and no participant. "
                f"If so, add {written(**fix)}.",
                **fix,
            )


def warn_of_lone_good(bids: Bids) -> None:
    """One column of numbers under "Papers" is likelier to name goods than to value one."""
    (column, *others), options = bids.columns.free, bids.options
    named = any(words.good(words.squashed(word)) for word in column.header.split()[:30])
    if (
        not (others or column.listed or options.layout)
        and named
        and not re.search(r"\d", column.header)
    ):
        bids.table.warn(
            f"{quote(column.header)} counts as the only good, and its cells as values. If they "
            "name goods, add --layout list.",
            layout="list",
        )
