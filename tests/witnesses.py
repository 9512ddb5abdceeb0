"""Checks the witnesses of `shares` from the definitions. Shares no code with evenhand."""

import math
from collections import Counter

import pytest

import reference


def at_least(value, bound):
    return value >= bound * (1 - 1e-12)


def best_affordable(data, name, prices):
    """By enumeration, the highest value within her part of the price of everything."""
    everything = sum(price * data["goods"][good] for good, price in prices.items())
    budget = math.floor(reference.entitlement(data, name) * everything)
    return max(
        reference.value(data, name, bundle)
        for bundle in reference.bundles_within(data["goods"])
        if sum(prices.get(good, 0) * count for good, count in bundle.items()) <= budget
        and reference.allowed(data, name, bundle)
    )


def check_partition(data, name, mms, value=reference.value):
    repeats = mms.get("repeats", [1] * len(mms["partition"]))
    assert sum(repeats) == len(data["agents"])
    used = Counter()
    for bundle, times in zip(mms["partition"], repeats, strict=True):
        assert reference.allowed(data, name, bundle)
        assert all(type(count) is int and count > 0 for count in bundle.values())
        assert at_least(value(data, name, bundle), mms["lower"])
        used.update({good: count * times for good, count in bundle.items()})
    assert all(count <= data["goods"][good] for good, count in used.items())


def check_lottery(data, name, aps, value=reference.value):
    assert math.fsum(entry["weight"] for entry in aps["lottery"]) == pytest.approx(1, abs=1e-12)
    used = Counter()
    for entry in aps["lottery"]:
        assert entry["weight"] > 0
        assert reference.allowed(data, name, entry["bundle"])
        assert at_least(value(data, name, entry["bundle"]), aps["lower"])
        used.update({good: count * entry["weight"] for good, count in entry["bundle"].items()})
    share = reference.entitlement(data, name)
    assert all(at_least(share * data["goods"][good], count) for good, count in used.items())


def check_lower_ends(data, found, value=reference.value):
    """Every partition and lottery of `found`, the JSON of `shares`, and the order of the ends."""
    assert found["agents"].keys() == data["agents"].keys()
    for name, own in found["agents"].items():
        mms, aps = own["mms"], own["aps"]
        assert aps["lower"] <= aps["upper"]
        check_lottery(data, name, aps, value)
        if mms:
            assert mms["lower"] <= min(mms["upper"], aps["lower"])
            assert mms["upper"] <= aps["upper"]
            check_partition(data, name, mms, value)


def check_exact(data, found):
    """Every witness of an instance that is small enough to enumerate, and that all ends meet."""
    check_lower_ends(data, found)
    for name, own in found["agents"].items():
        mms, aps = own["mms"], own["aps"]
        assert all(share["lower"] == share["upper"] for share in (mms, aps) if share)
        assert all(type(price) is int and 0 < price < 2**53 for price in aps["prices"].values())
        assert best_affordable(data, name, aps["prices"]) == pytest.approx(aps["upper"], rel=1e-12)


def value_of_runs(data, name, bundle):
    """`reference.value` for a bundle within limits, without listing every copy of `values`."""
    value = 0
    for good, left in bundle.items():
        stated = data["agents"][name]["values"].get(good, 0)
        for worth, count in stated if isinstance(stated, list) else [(stated, left)]:
            value, left = value + worth * min(count, left), left - min(count, left)
    return value
