"""Fair division by enumeration, straight from the definitions. Shares no code with evenhand.

Instances are dicts shaped like the instance JSON, and bundles are {good: count}.
"""

import functools
import itertools
import math
from fractions import Fraction

from scipy.optimize import linprog


def bundles_within(stock):
    goods = list(stock)
    for counts in itertools.product(*(range(stock[good] + 1) for good in goods)):
        yield {good: count for good, count in zip(goods, counts, strict=True) if count}


def entitlement(data, name):
    stated = {a: Fraction(str(spec.get("entitlement", 1))) for a, spec in data["agents"].items()}
    return stated[name] / sum(stated.values())


def allowed(data, name, bundle):
    agent = data["agents"][name]
    max_goods = agent.get("max_goods", data.get("max_goods", math.inf))
    max_copies = agent.get("max_copies", data.get("max_copies", math.inf))
    return (
        sum(bundle.values()) <= max_goods
        and all(count <= max_copies for count in bundle.values())
        and not any(bundle.get(good) for good in agent.get("forbidden", ()))
        and all(
            sum(bundle.get(good, 0) for good in group["goods"]) <= group["max"]
            for group in data.get("groups", ())
        )
    )


def copy_values(stated, copies):
    """The worth of the 1st, 2nd, ... of `copies` copies."""
    if not isinstance(stated, list):
        return [stated] * copies
    runs = (entry if isinstance(entry, list) else [entry, 1] for entry in stated)
    return ([worth for worth, count in runs for _ in range(count)] + [0] * copies)[:copies]


def _best_matching(roles, bundle):
    if not roles:
        return 0
    options = [
        worth + _best_matching(roles[1:], {**bundle, good: bundle[good] - 1})
        for good, worth in roles[0].items()
        if bundle.get(good)
    ]
    return max([_best_matching(roles[1:], bundle), *options])


def _unlimited_value(agent, bundle):
    if "needs" in agent:
        return sum(n["value"] for n in agent["needs"] if any(bundle.get(g) for g in n["goods"]))
    if "roles" in agent:
        return _best_matching(agent["roles"], bundle)
    if callable(agent["values"]):
        return agent["values"](bundle)
    return sum(sum(copy_values(agent["values"].get(g, 0), n)) for g, n in bundle.items())


def value(data, name, bundle):
    """The value of the bundle's best part within the agent's limits."""
    agent = data["agents"][name]
    parts = [bundle] if allowed(data, name, bundle) else bundles_within(bundle)
    best = max(_unlimited_value(agent, part) for part in parts if allowed(data, name, part))
    return min(best, agent.get("max_value", math.inf))


def value_table(data, name):
    """The value of every bundle, keyed by its counts in the order of data["goods"]."""
    table = {}
    for counts in itertools.product(*(range(k + 1) for k in data["goods"].values())):
        bundle = {good: n for good, n in zip(data["goods"], counts, strict=True) if n}
        if allowed(data, name, bundle):
            table[counts] = value(data, name, bundle)
        else:
            smaller = ((*counts[:j], n - 1, *counts[j + 1 :]) for j, n in enumerate(counts) if n)
            table[counts] = max(table[less] for less in smaller)
    return table


def _splits(stock):
    for taken in itertools.product(*(range(k + 1) for k in stock)):
        yield taken, tuple(k - t for k, t in zip(stock, taken, strict=True))


def mms(data, name):
    table = value_table(data, name)

    @functools.cache
    def best(stock, parts):
        if parts == 1:
            return table[stock]
        return max(min(table[taken], best(rest, parts - 1)) for taken, rest in _splits(stock))

    return best(tuple(data["goods"].values()), len(data["agents"]))


def aps(data, name):
    """The largest z with a lottery over bundles worth z that uses her entitlement of each good."""
    table = value_table(data, name)
    supply = [float(entitlement(data, name) * k) for k in data["goods"].values()]

    def reachable(z):
        columns = [counts for counts, worth in table.items() if worth >= z]
        uses = list(zip(*columns, strict=True))
        return -linprog([-1] * len(columns), A_ub=uses, b_ub=supply).fun >= 1 - 1e-9

    levels = sorted(set(table.values()))
    low, high = 0, len(levels) - 1
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if reachable(levels[middle]) else (low, middle - 1)
    return levels[low]


def value_profiles(data):
    """Every tuple of the agents' values, in their order, that some allocation gives."""
    tables = [value_table(data, name) for name in data["agents"]]

    @functools.cache
    def profiles(stock, agent):
        if agent == len(tables):
            return {()}
        return {
            (tables[agent][taken], *others)
            for taken, rest in _splits(stock)
            for others in profiles(rest, agent + 1)
        }

    return profiles(tuple(data["goods"].values()), 0)


def feasible(data, bundles):
    """Whether {agent: bundle} is within the supply and every limit."""
    return all(allowed(data, name, bundle) for name, bundle in bundles.items()) and all(
        sum(bundle.get(good, 0) for bundle in bundles.values()) <= copies
        for good, copies in data["goods"].items()
    )
