"""A proof by cases: a quota that may stay empty is either closed or open, with prices for each.

One list of prices cannot see the minimum of such a quota, since fractions could mix the two cases.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from evenhand.checks.claims import FalseClaim
from evenhand.checks.welfare.bound import Rivals
from evenhand.checks.welfare.prices import Prices, read_prices, write_prices
from evenhand.model.instance import Instance
from evenhand.model.wording import quote

DEEPEST = 64
"""Splits within one another."""


@dataclass(frozen=True)
class Split:
    """The quota's row `key` has a total of 0 in one case, and meets its minimum in the other."""

    key: int
    closed: "Cases"
    open: "Cases"


Cases = Prices | Split


def write_cases(instance: Instance, cases: Cases, order: Sequence[str]) -> dict[str, Any]:
    """The cases by name, with the rates in `order`."""
    if isinstance(cases, Prices):
        return write_prices(instance, cases, order)
    [rule] = instance.rulebook.describe([cases.key])
    return {
        "split": [rule.name] if rule.good is None else [rule.name, rule.good],
        "closed": write_cases(instance, cases.closed, order),
        "open": write_cases(instance, cases.open, order),
    }


def read_cases(
    rivals: Rivals, given: object, fields: Sequence[str] = ()
) -> Iterator[tuple[Rivals, Prices]]:
    """The rivals and the prices of each case. Every one of `rivals` falls under some case."""
    if not isinstance(given, Mapping) or "split" not in given:
        yield rivals, read_prices(rivals.instance, given, fields, rivals.closed)
        return
    if given.keys() != {"split", "closed", "open"}:
        raise FalseClaim("a split in the proof does not have exactly a closed and an open case")
    if len(rivals.closed) + len(rivals.opened) == DEEPEST:
        raise FalseClaim(f"the proof has more than {DEEPEST} splits within one another")
    key = _closable_row(rivals.instance, given["split"])
    yield from read_cases(rivals.where(key, is_open=False), given["closed"], fields)
    yield from read_cases(rivals.where(key, is_open=True), given["open"], fields)


def _closable_row(instance: Instance, named: object) -> int:
    """The key of the row that a split names: [quota], or [quota, good] if it is for `each`."""
    for index, quota in enumerate(instance.rules.quotas):
        if not (quota.or_none and isinstance(named, list) and named[:1] == [quota.name]):
            continue
        if not quota.each and len(named) == 1:
            return instance.rulebook.key("quota", index=index)
        good = instance.good_index.get(named[-1]) if isinstance(named[-1], str) else None
        is_counted = good is not None and (quota.goods is None or good in quota.goods)
        if quota.each and len(named) == 2 and is_counted:
            return instance.rulebook.key("quota", good=good or 0, index=index)
    raise FalseClaim(f"the proof splits on {quote(named)}, which is no quota that may stay empty")
