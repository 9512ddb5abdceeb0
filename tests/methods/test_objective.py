"""Who is served when not everyone can be, that scales do not matter, and what is left over."""

import copy
import random
from collections import Counter

import pytest

import evenhand

from rule_cases import with_rules
from support import CASES

FIELD = CASES / "field"


@pytest.mark.parametrize("rules", [{}, {"quotas": [{"min": 1}]}, {"max_goods": 1}])
def test_the_larger_claims_get_the_seats(rules):
    agents = {
        f"{claim}-{i}": {"values": {"seat": 0.5}, "entitlement": claim}
        for claim in (1, 3)
        for i in range(100)
    }
    result = evenhand.allocate({"goods": {"seat": 100}, "agents": agents, **rules})
    assert {name[0] for name, bundle in result.bundles.items() if bundle} == {"3"}


def test_the_lottery_gives_the_house_whatever_the_scale():
    def winners(scale):
        heirs = {"A": {"house": 978 * scale, "car": 22 * scale}, "B": {"house": 978, "car": 22}}
        return ["house" in evenhand.allocate(heirs, seed=seed).bundles["A"] for seed in range(40)]

    assert winners(1) == winners(10) == winners(100) == winners(0.37)
    assert 10 <= sum(winners(1)) <= 30


def scaled(stated, factor):
    if isinstance(stated, list):
        return [[s[0] * factor, s[1]] if isinstance(s, list) else s * factor for s in stated]
    return stated * factor


def larger(seed):
    chance = random.Random(seed)
    goods = {f"g{j}": chance.randint(1, 4) for j in range(14)}
    agents = {
        f"a{i}": {"values": {good: chance.randint(1, 5) for good in chance.sample(list(goods), 6)}}
        for i in range(chance.choice([4, 30, 50]))
    }
    return {"goods": goods, "agents": agents, "max_copies": 1, "max_goods": chance.randint(1, 4)}


@pytest.mark.parametrize("seed", range(30))
def test_nobodys_scale_changes_a_bundle(seed):
    data = larger(seed) if seed % 2 else with_rules(seed * 5 + seed % 3)
    other, chance = copy.deepcopy(data), random.Random(seed)
    for agent in other["agents"].values():
        if isinstance(agent.get("values"), dict):
            factor = chance.choice([3, 100, 0.001])
            agent["values"] = {good: scaled(own, factor) for good, own in agent["values"].items()}
            if "max_value" in agent:
                agent["max_value"] *= factor
    for method in ["auto"] if seed % 2 else ["auto", "nash"]:
        one, two = (evenhand.allocate(d, method=method, best_effort=True) for d in (data, other))
        assert one.bundles == two.bundles


@pytest.mark.parametrize("seed", range(12))
def test_give_all_chooses_the_tie_that_leaves_nothing(seed):
    options = {"copies": 2, "max_copies": 1, "max_goods": 2}
    instance = evenhand.load(FIELD / "give-all-paper-short.csv", **options)
    result = evenhand.allocate(instance, give_all=True, seed=seed)
    assert sorted(own.value for own in result.agents.values()) == [1, 2, 2]
    assert not result.unallocated


@pytest.mark.parametrize("options", [{"give_all": True}, {}])
def test_worthless_copies_are_spread_evenly(options):
    agents = {f"r{i}": {"values": {f"p{i}": 1}, "max_goods": 4 + i} for i in range(40)}
    data = {"goods": {f"p{j}": 2 for j in range(60)}, "agents": agents, "max_copies": 1}
    if not options:
        data["quotas"] = [{"each": True, "min": 2}]
    result = evenhand.allocate(data, **options)
    assert {(len(own.bundle), own.value) for own in result.agents.values()} == {(3, 1)}


def test_the_default_is_not_dominated_on_an_estate():
    instance = evenhand.load(FIELD / "dominated-estate.json")
    assert evenhand.audit(instance, evenhand.allocate(instance)).to_dict()["pareto_optimal"][
        "holds"
    ]


def field(name, **options):
    goods = FIELD / f"{name}.goods.csv"
    instance = evenhand.load(
        FIELD / f"{name}.csv", goods=goods if goods.exists() else None, **options
    )
    result = evenhand.allocate(instance)
    evenhand.verify(instance, result)
    return result, Counter(good for bundle in result.bundles.values() for good in bundle)


def test_the_field_cases_with_rules():
    result, sizes = field("workshops", min_goods=1, max_goods=1)
    assert Counter(own.value for own in result.agents.values()) == {3: 59, 2: 22, 1: 9}
    assert min(sizes.values()) >= 6 and len(sizes) == 8
    sizes = field("minimum-group-size", max_goods=1)[1]
    assert sizes == {"Tides": 1, "Maps": 1, "Bees": 2}
    assert [len(bundle) for bundle in field("minimum-load")[0].bundles.values()] == [2, 2]
    sizes = field("supervisor-cap", max_goods=1)[1]
    assert sizes["Tides"] + sizes["Maps"] == 1 == sizes["Bees"]
