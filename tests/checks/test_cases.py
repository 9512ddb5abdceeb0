"""Proofs by cases, where goods may close: against enumeration, in both checkers."""

import copy
import json
import math
import random

import pytest
from forgery import result_for

import evenhand
from evenhand import checker

import rule_cases


def closing(seed):
    """A few invented pupils, and workshops that run with two or three of them or not at all."""
    chance = random.Random(seed)
    goods = {f"w{j}": chance.randint(2, 3) for j in range(3)}
    agents = {
        f"p{i}": {"values": {good: chance.randint(1, 9) for good in chance.sample(list(goods), 2)}}
        for i in range(chance.randint(3, 4))
    }
    quota = {"name": "size", "each": True, "min": chance.choice([2, 2, 3]), "or_none": True}
    limits = {"max_goods": chance.choice([1, 1, 2]), "max_copies": 1}
    return {"goods": goods, "agents": agents, "quotas": [quota], **limits}


def accepted(data, result):
    """Whether `verify` accepts the result. The second checker must say the same."""
    result = json.loads(json.dumps(result))
    status, lines = checker.check(evenhand.load(data).to_dict(), result)
    try:
        evenhand.verify(data, result)
    except evenhand.VerificationError:
        assert status == 1, lines
        return False
    assert status == 0, lines
    return True


@pytest.mark.parametrize("seed", range(40))
def test_cases_are_sound_and_with_one_good_each_exact(seed):
    data = closing(seed)
    units = {name: rule_cases.unit(data, name) for name in data["agents"]}
    lawful = []
    for bundles, short, values in rule_cases.allocations(data):
        logs = [math.log(value / units[name]) for name, value in values.items() if value]
        if logs and not short:
            lawful.append((len(logs), sum(logs), bundles))
    best = max(lawful, key=lambda scored: scored[:2], default=None)
    for served, welfare, bundles in [best, random.Random(seed).choice(lawful)] if best else []:
        result = result_for(data, bundles, welfare=True)
        highest = max(score for count, score, _ in lawful if count == served)
        proven, true = result["welfare"]["efficiency"], math.exp((welfare - highest) / served)
        assert accepted(data, result)
        assert proven <= true + 1e-9 and result["welfare"]["served_bound"] >= best[0]
        if data["max_goods"] == 1:
            assert proven >= true - 1e-3 and result["welfare"]["served_bound"] == best[0]


SCHOOL = {
    "goods": {"Chess": 3, "Choir": 3},
    "max_goods": 1,
    "quotas": [
        {"name": "size", "each": True, "min": 2, "or_none": True},
        {"name": "cap", "each": True, "max": 3},
    ],
    "agents": {
        "A": {"values": {"Chess": 4, "Choir": 1}},
        "B": {"values": {"Chess": 4, "Choir": 1}},
        "C": {"values": {"Chess": 1, "Choir": 4}},
    },
}


def forged(change):
    result = evenhand.allocate(SCHOOL).to_dict()
    assert result["welfare"]["efficiency"] == 1 and accepted(SCHOOL, result)
    proof = result["welfare"]["proof"]
    assert proof["efficiency"]["split"] == ["size", "Choir"]
    proof["efficiency"] = change(copy.deepcopy(proof["efficiency"]))
    return result


@pytest.mark.parametrize(
    "change",
    [
        lambda split: split["closed"],
        lambda split: split["open"],
        lambda split: {"split": split["split"], "closed": split["closed"]},
        lambda split: split | {"open": {}},
        lambda split: split | {"closed": split["open"], "open": split["closed"]},
        lambda split: split | {"split": ["size", "Chess"]},
        lambda split: split | {"split": ["cap", "Choir"]},
        lambda split: split | {"split": ["size"]},
        lambda split: split | {"split": "size"},
        lambda split: split | {"split": ["size", ["Choir"]]},
        lambda split: split | {"goods": {}},
    ],
)
def test_both_checkers_reject_cases_that_do_not_cover_every_allocation(change):
    assert not accepted(SCHOOL, forged(change))
