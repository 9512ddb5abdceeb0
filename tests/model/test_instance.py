import hashlib
import json
import random

import pytest

import evenhand
from evenhand.model import canonical
from evenhand.model.name_order import name_order

import reference
from support import random_instance


@pytest.mark.parametrize("seed", range(100))
def test_values_match_enumeration(seed):
    data = random_instance(seed)
    instance = evenhand.load(data)
    for index, name in enumerate(instance.agents):
        agent = instance.agent(index)
        for counts, expected in reference.value_table(data, name).items():
            bundle = {good: count for good, count in enumerate(counts) if count}
            assert agent.value(bundle) == pytest.approx(expected)
            assert agent.limits.allows(bundle) == reference.allowed(
                data, name, instance.named(bundle)
            )


@pytest.mark.parametrize("kind", ["splc", "needs", "roles"])
@pytest.mark.parametrize("seed", range(15))
def test_gains_are_differences_of_values(seed, kind):
    instance = evenhand.load(random_instance(seed, kind))
    valuation, goods = instance.agent(0).valuation, range(len(instance.goods))
    for bundle in reference.bundles_within(dict.fromkeys(goods, 2)):
        more = [valuation.value({**bundle, g: bundle.get(g, 0) + 1}) for g in goods]
        expected = [value - valuation.value(bundle) for value in more]
        assert valuation.gains(bundle, goods).tolist() == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_best_part_of_a_large_bundle_under_overlapping_groups(seed):
    chance = random.Random(seed)
    goods = [f"g{j}" for j in range(10)]
    data = {
        "goods": dict.fromkeys(goods, 1),
        "groups": [{"goods": goods[j : j + 3], "max": 1} for j in range(8)],
        "agents": {"a": {"values": {good: chance.randint(1, 9) for good in goods}}},
    }
    value = evenhand.load(data).agent(0).value(dict.fromkeys(range(10), 1))
    assert value == reference.value(data, "a", data["goods"])


@pytest.mark.parametrize("seed", range(40))
def test_canonical_form_reads_back_as_itself(seed):
    instance = evenhand.load(random_instance(seed))
    again = evenhand.load(instance.to_dict())
    assert again.to_dict() == instance.to_dict()
    assert again.digest == instance.digest


def test_digest_ignores_spelling_but_not_meaning():
    def digest(values, **top):
        return evenhand.load({"goods": {"x": 3, "y": 1}, "agents": {"a": values}, **top}).digest

    base = digest({"values": {"x": [7, 7]}, "max_goods": 2})
    assert digest({"values": {"y": 0, "x": [[7.0, 2], 0]}, "entitlement": 1}, max_goods=2) == base
    assert digest({"values": {"x": 7}, "max_goods": 2}) != base


def _in_every_class(scale):
    needs = [{"value": 3 * scale, "goods": ["a", "b"]}, {"value": 7 * scale, "goods": ["b"]}]
    agents = {
        "plain": {"values": {"a": [7 * scale, 3 * scale], "b": 11 * scale}},
        "capped": {"values": {"a": 9 * scale, "b": 2 * scale}, "max_value": 7 * scale},
        "barred": {"values": {"a": 3 * scale, "b": 50 * scale}, "forbidden": ["b"]},
        "needs": {"needs": needs},
        "roles": {"roles": [{"a": 3 * scale, "b": 13 * scale}, {"b": 5 * scale}]},
        "function": {"values": lambda bundle: scale * (3 * ("a" in bundle) + 7 * ("b" in bundle))},
        "nothing": {"values": {}},
    }
    return evenhand.load({"goods": {"a": 2, "b": 2}, "agents": agents})


@pytest.mark.parametrize("scale", [0.1, 1 / 3, 100, 1e-30, 7.7e40])
def test_values_in_units_do_not_depend_on_the_scale(scale):
    one, scaled = _in_every_class(1), _in_every_class(scale)
    assert scaled.in_units.runs.cells.keys.tolist() == scaled.runs.cells.keys.tolist()
    assert scaled.in_units.runs.worth.tolist() == one.in_units.runs.worth.tolist()
    for bundle in ({0: 1}, {0: 2, 1: 1}, {1: 2}):
        bundles = [bundle] * len(one.agents)
        values = scaled.in_units.values(bundles).tolist()
        assert values == one.in_units.values(bundles).tolist()
        assert values == pytest.approx((one.values(bundles) / one.units).tolist(), rel=1e-12)


AWKWARD = [
    "Room 9",
    "Room 10",
    "room 09",
    "é",
    'a "b"',
    "a\\",
    "😀",
    "\uffff",
    "9:00",
    "A",
    "{",
    ",",
]


@pytest.mark.parametrize("seed", range(60))
def test_digest_is_that_of_the_canonical_json(seed, monkeypatch):
    monkeypatch.setattr(canonical, "_BLOCK", 5)
    chance = random.Random(seed)

    def value():
        worths = [chance.choice([0, 1, 7, 0.1, 1 / 3, 1e16, 2.0**53, 1e-7]) for _ in range(3)]
        high, middle, low = sorted(worths, reverse=True)
        return chance.choice([worths[0], worths[0], [high], [[high, 3]], [high, [middle, 2], low]])

    def agent():
        goods = chance.sample(AWKWARD, chance.randint(0, 5))
        valuation = chance.choice(
            [{"values": {good: value() for good in goods}}] * 3
            + [{"needs": [{"value": 2.5, "goods": goods}]}, {"roles": [dict.fromkeys(goods, 3)]}]
        )
        extras = {"entitlement": chance.choice([2, 0.3]), "max_goods": 3, "max_value": 4.5}
        extras |= {"min_goods": 1, "max_credits": 2.5, "required": {"A": 2}}
        extras |= {"forbidden": ["é", ","], "avoid": ["{"]}
        return valuation | dict(chance.sample(sorted(extras.items()), chance.randint(0, 3)))

    agents = {name: agent() for name in chance.sample(AWKWARD, chance.randint(1, len(AWKWARD)))}
    instance = evenhand.load({"goods": dict.fromkeys(AWKWARD, 5), "agents": agents})
    text = json.dumps(instance.to_dict(), sort_keys=True, separators=(",", ":"))
    assert instance.digest == "sha256:" + hashlib.sha256(text.encode()).hexdigest()
    assert list(instance.agents) == sorted(agents, key=name_order)
