"""`verify` on results that are written here, so that no method has a say in them."""

import pytest
from forgery import result_for

import evenhand
from evenhand.checks.rule_wording import predicate, subject

GOODS = {"x": 3, "y": 2, "z": 1}
VALUES = {"x": 3, "y": 2}


def instance(own=None, **top):
    agents = {"a": {"values": VALUES, **(own or {})}, "b": {"values": VALUES}}
    return {"goods": GOODS, "agents": agents, **top}


def quota(**fields):
    return instance(quotas=[{"name": "q", **fields}])


def group(**fields):
    return instance(groups=[{"name": "g", "goods": ["y", "z"], **fields}])


BUNDLES = {"a": {"x": 2}, "b": {"y": 2}}
MINIMUMS = [
    (
        instance({"min_goods": 3}),
        '"a" holds 2 goods, but min_goods is 3',
    ),
    (
        instance({"required": ["z"]}),
        '"a" does not hold "z", which is required',
    ),
    (
        instance({"required": {"x": 3}}),
        '"a" holds 2 copies of "x", but 3 are required',
    ),
    (
        instance({"min_credits": 3.5}, credits={"x": 1.5}),
        '"a" holds 3 credits, but min_credits is 3.5',
    ),
    (
        group(min=1),
        '"a" holds 0 from the group "g", whose min is 1',
    ),
    (
        quota(min=5, max=6),
        'the quota "q" counts 4 copies, but its min is 5',
    ),
    (
        quota(each=True, min=1),
        'the quota "q" counts 0 copies of "z", but its min is 1',
    ),
    (
        quota(each=True, goods=["x", "z"], min=3, or_none=True),
        'the quota "q" counts 2 copies of "x", but its min is 3 or none',
    ),
]
CEILINGS = [
    (
        instance({"max_goods": 1}),
        '"a" holds 2 goods, but max_goods is 1',
    ),
    (
        instance({"max_copies": 1}),
        '"a" holds 2 copies of "x", but max_copies is 1',
    ),
    (
        instance({"forbidden": ["x"]}),
        '"a" holds "x", which is forbidden to them',
    ),
    (
        instance({"max_credits": 2}, credits={"x": 1.5}),
        '"a" holds 3 credits, but max_credits is 2',
    ),
    (
        group(max=1),
        '"b" holds 2 from the group "g", whose max is 1',
    ),
    (
        quota(agents=["a"], max=1),
        'the quota "q" counts 2 copies, but its max is 1',
    ),
]


def rejection(data, result):
    with pytest.raises(evenhand.VerificationError) as caught:
        evenhand.verify(data, result)
    return str(caught.value)


@pytest.mark.parametrize(("data", "breach"), MINIMUMS + CEILINGS)
def test_rejects_and_words_a_breach_of_each_kind(data, breach):
    loaded = evenhand.load(data)
    (found,) = loaded.rulebook.breaches([loaded.indexed(own) for own in BUNDLES.values()])
    assert f"{subject(found.rule)} {predicate(found)}" == breach
    result = result_for(data, BUNDLES)
    del result["shortfalls"]
    assert breach.split('" ', 1)[1] in rejection(data, result)


@pytest.mark.parametrize("data", [case[0] for case in MINIMUMS])
def test_a_listed_shortfall_verifies_but_the_rules_are_not_called_met(data):
    result = result_for(data, BUNDLES)
    verification = evenhand.verify(data, result)
    assert not verification.rules_met and len(verification.shortfalls) == 1
    assert not str(verification).startswith("Verified")
    assert not any("keep every rule" in sentence for sentence in verification.checked)
    twice = result | {"shortfalls": result["shortfalls"] * 2}
    assert "do not have" in rejection(data, twice)
    result["shortfalls"][0]["has"] += 0.5
    assert "do not have" in rejection(data, result)


def test_a_ceiling_is_never_excused():
    data = instance({"max_goods": 1})
    listed = [{"rule": "min_goods", "agent": "a", "min": 0, "has": 2}]
    assert "max_goods is 1" in rejection(data, result_for(data, BUNDLES) | {"shortfalls": listed})


def test_no_ratio_may_be_promised_where_a_rule_can_bind():
    data = instance({"min_goods": 1})
    result = result_for(data, BUNDLES) | {"method": "auto"}
    assert evenhand.verify(data, result).rules_met
    assert "min_goods comes first" in rejection(data, result | {"guarantee": 0.5})


def test_checks_of_changed_what_can_be_checked_and_says_so():
    data = instance()
    result = result_for(data, BUNDLES)
    verification = evenhand.verify(data, result | {"changed": {"a": {"gone": 1}}})
    assert any("earlier allocation" in sentence for sentence in verification.trusted)
    for changed, message in [
        ({"a": {"x": 2}}, "the same as before"),
        ({"c": {}}, "not a participant"),
        ({"a": {"x": -1}}, "not a bundle"),
        (["a"], "not a map"),
    ]:
        assert message in rejection(data, result | {"changed": changed})


def test_out_of_time_is_neither_verified_nor_false():
    data = instance()
    with pytest.raises(TimeoutError, match="neither verified nor"):
        evenhand.verify(data, result_for(data, BUNDLES), time_limit=0)
