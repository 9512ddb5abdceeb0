"""Every method against enumeration."""

import functools
import itertools
import math
import random

import pytest

import evenhand
from evenhand.model.bundles import Allocation
from evenhand.optimiser import pipeline
from evenhand.optimiser.enumeration import dynamic_program
from evenhand.optimiser.start import Start

import reference
import rule_cases
from support import KINDS, known_cases, random_instance

METHODS = ["auto", "half-mms", "third-aps", "optimal", "nash", "round-robin"]


def promised(data):
    """The guarantees that must apply, read off the instance by the rules of the docs."""
    agents = data["agents"].values()
    separable = all(isinstance(agent.get("values"), dict) for agent in agents)
    equal = len({agent.get("entitlement", 1) for agent in agents}) == 1
    groups = [set(group["goods"]) for group in data.get("groups", ())]
    nested = all(a <= b or b <= a or not a & b for a in groups for b in groups)
    unlimited = not groups and not any("max_goods" in agent for agent in agents)
    third = (separable and nested) or unlimited
    return {
        "half-mms": 1 / 2 if separable and equal and not groups else None,
        "third-aps": third and 1 / 3,
    }


def check(data, shares, method, **options):
    """Allocate, and check the result against the true shares. None if the method refuses."""
    floors = promised(data)
    floors["auto"] = floors["optimal"] = floors["half-mms"] or floors["third-aps"]
    try:
        result = evenhand.allocate(data, method=method, **options)
    except evenhand.InputError:
        assert method in ("half-mms", "third-aps")
        assert not floors[method]
        return None
    assert reference.feasible(data, result.bundles)
    assert (result.guarantee or 0) >= (floors.get(method) or 0)
    for name, outcome in result.agents.items():
        assert outcome.value == pytest.approx(reference.value(data, name, outcome.bundle))
        assert outcome.share_bound >= shares[name] * (1 - 1e-11)
        assert outcome.ratio is None or outcome.ratio >= (result.guarantee or 0)
    assert evenhand.verify(data, result).worst_ratio == pytest.approx(result.worst_ratio)
    return result


@functools.cache
def solved(seed):
    data = random_instance(seed)
    return data, {name: reference.aps(data, name) for name in data["agents"]}


def standing(values, shares, weights, units):
    """The order of priorities, straight from its definition."""
    ratios = sorted(round(v / share, 9) for v, share in zip(values, shares, strict=True) if share)
    served = [own for own in zip(values, weights, units, strict=True) if own[0]]
    entitled = round(sum(weight for _, weight, _ in served), 9)
    welfare = sum(weight * math.log(v / unit) for v, weight, unit in served)
    capped = [min(ratio, 1) for ratio in ratios]
    return min(ratios, default=0), capped, len(served), entitled, welfare


@functools.cache
def judged(seed):
    """How to judge values, and the best standings without the first 0, 1 and 2 priorities."""
    data, shares = solved(seed)
    weights = [float(reference.entitlement(data, name)) for name in shares]
    units = [rule_cases.unit(data, name) for name in shares]
    judge = functools.partial(standing, shares=list(shares.values()), weights=weights, units=units)
    standings = [judge(values) for values in reference.value_profiles(data)]
    return judge, [max(own[skip:] for own in standings) for skip in range(3)]


def assert_best(seed, result, skip):
    judge, best = judged(seed)
    got = judge([outcome.value for outcome in result.agents.values()])[skip:]
    assert got[:-1] == best[skip][:-1]
    assert got[-1] == pytest.approx(best[skip][-1], abs=1e-6)


def assert_nothing_useful_left(data, result):
    for name, outcome in result.agents.items():
        for good in result.unallocated:
            more = {**outcome.bundle, good: outcome.bundle.get(good, 0) + 1}
            assert reference.value(data, name, more) <= outcome.value * (1 + 1e-12)


@pytest.fixture
def without_enumeration(monkeypatch):
    """Sends small instances down the paths that larger ones take."""
    monkeypatch.setattr(dynamic_program, "takes", lambda *_: False)


@known_cases
def test_known_cases(case):
    data, results = case["instance"], {}
    for method in METHODS:
        results[method] = check(data, case["aps"], method)
    best = case["best_aps_ratio"]
    assert results["optimal"].optimal
    assert results["optimal"].worst_ratio == pytest.approx(best)
    for name, outcome in results["auto"].agents.items():
        assert outcome.share_bound == pytest.approx(case["aps"][name])
    if best:
        assert min(results["auto"].worst_ratio, 1) == pytest.approx(min(best, 1))
    if case.get("mms"):
        result = check(data, case["mms"], "optimal", share="mms")
        assert result.worst_ratio == pytest.approx(case["best_mms_ratio"])


@pytest.mark.parametrize("seed", range(100))
def test_small_instances_come_out_as_well_as_possible(seed):
    data, shares = solved(seed)
    assert_best(seed, check(data, shares, "optimal"), skip=0)
    assert_best(seed, check(data, shares, "auto"), skip=1)
    assert_best(seed, check(data, shares, "nash"), skip=2)


@pytest.mark.usefixtures("without_enumeration")
@pytest.mark.parametrize("seed", range(100))
def test_integer_programs_reach_the_optimum(seed):
    data, shares = solved(seed)
    for method, skip in (("optimal", 0), ("nash", 2)):
        result = check(data, shares, method)
        assert result.optimal
        assert_best(seed, result, skip)


@pytest.mark.usefixtures("without_enumeration")
@pytest.mark.parametrize("seed", range(100))
def test_search_wastes_nothing(seed):
    data, shares = solved(seed)
    result = check(data, shares, "auto")
    assert_nothing_useful_left(data, result)
    for name, outcome in result.agents.items():
        for good, count in outcome.bundle.items():
            less = {g: n for g, n in {**outcome.bundle, good: count - 1}.items() if n}
            assert reference.value(data, name, less) < outcome.value


@pytest.mark.parametrize("seed", range(200))
def test_guarantees_hold_on_the_methods_own_bounds(seed):
    """With no time, nothing is improved or tightened, so only the theorems are at work."""
    data, shares = solved(seed)
    for method in ("half-mms", "third-aps", "auto"):
        result = check(data, shares, method, time_limit=0, seed=seed)
    assert_nothing_useful_left(data, result)


@pytest.mark.parametrize("seed", range(60))
def test_auto_falls_back_to_its_floor_when_search_fails(seed, monkeypatch):
    data, shares = solved(seed)

    def everything_to_one(problem, clock):
        first, nothing = problem.instance.agent(0), Allocation.empty(len(data["agents"]))
        return Start(nothing.replaced({0: first.best_part(first.usable)}))

    monkeypatch.setattr(pipeline, "first_allocation", everything_to_one)
    assert check(data, shares, "auto", time_limit=0)


def shuffled(given, chance):
    if isinstance(given, dict):
        items = chance.sample(list(given.items()), len(given))
        return {key: own if key == "values" else shuffled(own, chance) for key, own in items}
    if isinstance(given, list):
        return [shuffled(entry, chance) for entry in chance.sample(given, len(given))]
    return given


@pytest.mark.usefixtures("without_enumeration")
@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_order_never_matters(seed):
    data, shares = solved(seed)
    other = shuffled(data, random.Random(seed))
    for agent in other["agents"].values():
        if isinstance(agent.get("values"), dict):
            agent["values"] = dict(reversed(agent["values"].items()))
    for method in METHODS:
        if result := check(data, shares, method):
            assert repr(evenhand.allocate(other, method=method).to_dict()) == repr(result.to_dict())


def test_the_seed_draws_a_fair_lottery():
    data = {"goods": {"prize": 1}, "agents": {name: {"values": {"prize": 1}} for name in "abc"}}
    winners = [
        name
        for seed in range(150)
        for name, bundle in evenhand.allocate(data, seed=seed).bundles.items()
        if bundle
    ]
    assert all(30 < winners.count(name) < 70 for name in "abc")


@pytest.mark.parametrize("seed", range(60))
def test_give_all_leaves_only_what_no_limit_admits(seed):
    data, shares = solved(seed)
    result = check(data, shares, random.Random(seed).choice(["auto", "round-robin"]), give_all=True)
    for name, bundle in result.bundles.items():
        for good in result.unallocated:
            assert not reference.allowed(data, name, {**bundle, good: bundle.get(good, 0) + 1})


ORDINARY = {
    "one agent": {"goods": {"x": 2, "y": 1}, "agents": {"a": {"values": {"x": [3, 1], "y": 2}}}},
    "no goods": {"goods": {}, "agents": {"a": {"values": {}}, "b": {"needs": []}}},
    "zero copies": {
        "goods": {"x": 0, "y": 2},
        "agents": {n: {"values": {"x": 5, "y": 1}} for n in "ab"},
    },
    "identical": {
        "goods": {"x": 5, "y": 4},
        "agents": {n: {"values": {"x": 0.1, "y": 0.3}} for n in "abc"},
    },
    "all zero": {
        "goods": {"x": 2, "y": 1},
        "agents": {n: {"values": {"x": 0}, "forbidden": ["y"]} for n in "ab"},
    },
    "caps of zero": {
        "goods": {"x": 3},
        "agents": {
            "a": {"values": {"x": 1}, "max_goods": 0},
            "b": {"values": {"x": 1}, "max_value": 0},
            "c": {"values": {"x": 1}},
        },
    },
    "units": {
        "goods": {"x": 3, "y": 3, "z": 1},
        "agents": {
            "tiny": {"values": {"x": 1e-9, "y": 3e-9, "z": 2e-9}},
            "huge": {"values": {"x": 2e12, "y": 1e12, "z": 5e12}},
        },
    },
}


@pytest.mark.parametrize("enumerated", [True, False])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_corner_cases(name, method, enumerated, request):
    if not enumerated:
        request.getfixturevalue("without_enumeration")
    data = ORDINARY[name]
    shares = {a: reference.aps(data, a) if data["goods"] else 0 for a in data["agents"]}
    for give_all in (False, True):
        result = check(data, shares, method, give_all=give_all)
        assert result or (name, method) == ("no goods", "half-mms")


@pytest.mark.parametrize("method", ["auto", "half-mms", "third-aps", "round-robin"])
def test_work_does_not_follow_the_number_of_copies(method):
    values = {"x": [[5, 10**8], [2, 10**9]], "y": 3, "z": 10**9}
    data = {
        "goods": {"x": 10**9, "y": 10**9 - 1, "z": 1},
        "agents": {name: {"values": values} for name in "abc"},
    }
    result = evenhand.allocate(data, method=method, time_limit=None, give_all=True)
    assert not result.unallocated
    assert evenhand.verify(data, result).worst_ratio >= (result.guarantee or 0.3)


@pytest.mark.parametrize("seed", range(40))
def test_round_robin_is_the_plain_picking_sequence(seed):
    chance = random.Random(seed)
    goods = {f"g{j}": chance.randint(0, 60) for j in range(4)}
    worths = iter(chance.sample(range(1, 1000), 24))
    agents = {
        f"a{i}": {
            "values": {
                g: [[w, chance.randint(1, 25)] for w in sorted([next(worths), next(worths)])[::-1]]
                for g in goods
            },
            "entitlement": chance.randint(1, 4),
            "max_goods": chance.randint(1, 90),
        }
        for i in range(3)
    }
    data = {"goods": goods, "agents": agents}

    def sequence(order):
        bundles, stock = {name: {} for name in order}, dict(goods)
        turns = sorted(
            (k * 12 // agents[a]["entitlement"], i, a)
            for i, a in enumerate(order)
            for k in range(90)
        )
        for *_, name in turns:
            own = bundles[name]
            options = [
                (reference.copy_values(agents[name]["values"][g], own.get(g, 0) + 1)[-1], g)
                for g in goods
                if stock[g] and sum(own.values()) < agents[name]["max_goods"]
            ]
            gain, good = max(options, default=(0, None))
            if gain:
                own[good], stock[good] = own.get(good, 0) + 1, stock[good] - 1
        return bundles

    expected = [sequence(order) for order in itertools.permutations(agents)]
    assert evenhand.allocate(data, method="round-robin", time_limit=None).bundles in expected
