"""The two rules that are worked out from a whole instance: even loads, and only what was asked."""

import bisect
from dataclasses import replace

import numpy as np

from evenhand.model.instance import Instance
from evenhand.model.sizes import MAX_VALUES
from evenhand.readers.size_checks import check_limit


def even_loads(instance: Instance) -> tuple[int, int]:
    """Bounds on a bundle's size, at most 1 apart, within which all copies can go out.

    Someone whose own limits lie outside them counts with the nearest load that they may have.
    """
    total, least, most = int(instance.copies.sum()), instance.rules.min_goods, instance.max_goods

    def given_out(load: int) -> int:
        return int(np.minimum(np.maximum(load, least), most).sum())

    top = min(total, int(most.max()))
    high = min(bisect.bisect_left(range(top + 1), total, key=given_out), top)
    if high > 0 and given_out(high) > total:
        return high - 1, high
    return high, high


def with_loads(instance: Instance, low: int, high: int) -> Instance:
    """Everyone gets these bounds, or the nearest that their own limits allow."""
    least, most = instance.rules.min_goods, instance.max_goods
    rules = replace(instance.rules, min_goods=np.maximum(np.minimum(low, most), least))
    return replace(instance, rules=rules, max_goods=np.minimum(np.maximum(high, least), most))


def with_only_asked(instance: Instance) -> Instance:
    """Forbid every pair of an agent and a good that has neither a value nor a rule."""
    shape = len(instance.agents), len(instance.goods)
    check_limit(shape[0] * shape[1], MAX_VALUES, "pairs", "--only-asked")
    unasked = np.ones(shape, bool)
    for runs in instance.stated, instance.runs:
        unasked[runs.agent, runs.good] = False
    for ruled in instance.rules.avoid, instance.rules.required:
        for agent, goods in ruled.items():
            unasked[agent, list(goods)] = False
    forbidden = dict(instance.forbidden)
    for agent in np.flatnonzero(unasked.any(axis=1)).tolist():
        others = np.flatnonzero(unasked[agent]).tolist()
        forbidden[agent] = frozenset(others).union(forbidden.get(agent, ()))
    return replace(instance, forbidden=forbidden)
