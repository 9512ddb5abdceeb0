"""Huge stocks, huge bundles and values far apart. A fault here mostly shows as endless work."""

import math
import random

import pytest

import evenhand
from evenhand.clock import Clock
from evenhand.fair_shares.bounds import anchor_bound
from evenhand.model.bundles import Allocation, changed
from evenhand.optimiser.leftovers.useful import use_leftovers
from evenhand.optimiser.search.greedy import pick_for_welfare

from support import random_instance

BILLION = 10**9


def test_a_good_too_slight_to_show_in_a_sum_is_still_given():
    needs = [{"value": 1e50, "goods": ["house"]}, {"value": 1e-50, "goods": ["pin"]}]
    data = {"goods": {"house": 1, "pin": 1}, "agents": {"A": {"needs": needs}}}
    assert evenhand.allocate(data).bundles == {"A": {"house": 1, "pin": 1}}


def test_a_third_for_functions_does_not_go_copy_by_copy():
    def root(bundle):
        return math.sqrt(bundle.get("rice", 0) + 2 * bundle.get("oil", 0))

    agents = {name: {"values": root} for name in "ABCD"}
    data = {"goods": {"rice": BILLION, "oil": BILLION}, "agents": agents}
    result = evenhand.allocate(data, method="third-aps")
    assert evenhand.verify(data, result).worst_ratio >= 1 / 3


def test_swaps_under_overlapping_groups_do_not_go_copy_by_copy():
    groups = [{"name": pair, "goods": list(pair), "max": BILLION} for pair in ("ab", "bc")]
    agents = {"A": {"values": {"a": 1, "b": 2}}}
    data = {"goods": dict.fromkeys("abc", BILLION), "groups": groups, "agents": agents}
    assert list(use_leftovers(evenhand.load(data), Allocation.of([{0: BILLION}]))) == [{1: BILLION}]


def test_a_lot_holds_no_copy_that_is_of_no_use():
    instance = evenhand.load({"goods": {"a": 999}, "agents": {"A": {"values": {"a": [[5, 101]]}}}})
    assert pick_for_welfare(instance, [{}], [0], Clock()) == [{0: 101}]


def test_a_bundle_of_many_goods_under_every_limit():
    goods = [f"g{number}" for number in range(10_000)]
    agent = {"values": {g: 1 + n % 7 for n, g in enumerate(goods)}, "max_value": 1e9}
    data = {
        "goods": dict.fromkeys(goods, 1),
        "groups": [{"name": "all", "goods": goods, "max": 9000}],
        "agents": {"A": agent},
    }
    result = evenhand.allocate(data, method="third-aps", give_all=True, time_limit=0)
    assert result.agents["A"].value == sum(sorted(agent["values"].values())[1000:])


def test_round_robin_with_many_different_decimal_entitlements():
    chance = random.Random(0)
    agents = {f"a{n}": {"values": {"a": 1}, "entitlement": chance.random()} for n in range(2000)}
    result = evenhand.allocate({"goods": {"a": BILLION}, "agents": agents}, method="round-robin")
    assert not result.unallocated
    # Nobody's last pick came after somebody else's next one.
    held = [(result.bundles[name]["a"], own["entitlement"]) for name, own in agents.items()]
    assert max((n - 1) / weight for n, weight in held) <= min(n / weight for n, weight in held)


def test_swapping_one_good_under_a_cap_needs_no_integer_program(monkeypatch):
    monkeypatch.delattr("evenhand.model.agent.Program")
    goods = [f"g{number}" for number in range(40)]
    needs = [{"value": 1 + number, "goods": [good]} for number, good in enumerate(goods)]
    data = {"goods": dict.fromkeys(goods, 1), "max_goods": 12, "agents": {"A": {"needs": needs}}}
    worst, best = (dict.fromkeys(range(first, first + 12), 1) for first in (0, 28))
    assert list(use_leftovers(evenhand.load(data), Allocation.of([worst]))) == [best]


def test_give_all_does_not_offer_every_good_of_a_full_group_to_everyone():
    goods = [f"g{number}" for number in range(20_000)]
    data = {
        "goods": dict.fromkeys(goods, 1),
        "groups": [{"name": "all", "goods": goods, "max": 1}],
        "agents": {f"a{number}": {"values": {}} for number in range(3000)},
    }
    assert len(evenhand.allocate(data, give_all=True).unallocated) == 17_000


def test_verify_quotes_a_proof_that_holds_an_enormous_number():
    data = {"goods": {"a": 1}, "agents": {"A": {"values": {"a": 1}}}}
    result = evenhand.allocate(data).to_dict()
    result["agents"]["A"]["proof"] = {"kind": 10**5000}
    with pytest.raises(evenhand.VerificationError, match="no known kind"):
        evenhand.verify(data, result)


def test_an_anchor_keeps_small_gains_beside_a_large_value():
    agents = {"A": {"values": {"gold": 1e17, "sand": 1}}}
    instance = evenhand.load({"goods": {"gold": 1, "sand": BILLION}, "agents": agents})
    assert anchor_bound(instance.agent(0), instance.copies, {0: 1}) == 1e17 + BILLION


@pytest.mark.parametrize("seed", range(150))
def test_gains_are_differences_of_values(seed):
    instance, chance = evenhand.load(random_instance(seed)), random.Random(seed)
    for agent in map(instance.agent, range(len(instance.agents))):
        bundle = {g: n for g, k in enumerate(instance.copies) if (n := chance.randint(0, int(k)))}
        goods = [good for good in agent.usable if bundle.get(good, 0) < instance.copies[good]]
        if agent.is_submodular:
            gains = [agent.value(changed(bundle, good, 1)) - agent.value(bundle) for good in goods]
            assert agent.gains(bundle, goods).tolist() == pytest.approx(gains)
