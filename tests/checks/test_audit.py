import itertools
import math
import random
from fractions import Fraction

import pytest

from evenhand import InputError, allocate, load
from evenhand.api.audit import audit, audit_within
from evenhand.checks.audit import dominance, envy, fair_shares, pareto, trades
from evenhand.clock import Clock

import reference
from support import SquareRoot, random_instance

HIGH = 1 + 1e-10


def dealt(data, seed, feasible=True):
    """A random allocation. Most copies go to someone, often to whoever gains most."""
    chance = random.Random(seed)
    bundles = {name: {} for name in data["agents"]}
    care = chance.choice([0, 0.8, 1])
    for good, copies in data["goods"].items():
        for _ in range(copies if feasible else chance.randint(0, 2 * copies + 1)):
            grown = {name: {**own, good: own.get(good, 0) + 1} for name, own in bundles.items()}
            takers = [n for n in grown if not feasible or reference.allowed(data, n, grown[n])]
            chance.shuffle(takers)
            if feasible and chance.random() < care:
                takers.sort(
                    key=lambda n: (
                        (reference.value(data, n, bundles[n]) + 1)
                        / (reference.value(data, n, grown[n]) + 1)
                    )
                )
            if takers and chance.random() < 0.95:
                bundles[takers[0]] = grown[takers[0]]
    return bundles


def valuer(data, name):
    def value(bundle):
        within = {good: min(n, data["goods"][good]) for good, n in bundle.items()}
        return reference.value(data, name, {good: n for good, n in within.items() if n})

    return value


def envious(data, bundles):
    """Per form, the agents for whom it fails, from the definitions."""
    fails = {form: set() for form in ("envy_free", "ef1", "efx", "efx0")}
    for name, other in itertools.permutations(bundles, 2):
        value, theirs = valuer(data, name), bundles[other]
        scale = reference.entitlement(data, other) / reference.entitlement(data, name)
        bar = value(bundles[name]) * scale * HIGH
        still = {good for good in theirs if value({**theirs, good: theirs[good] - 1}) > bar}
        broken = {
            "envy_free": value(theirs) > bar,
            "ef1": theirs and still == set(theirs),
            "efx": any(value({good: 1}) for good in still),
            "efx0": still,
        }
        for form in fails:
            fails[form] |= {name} if broken[form] else set()
    return fails


def assert_envy(data, bundles, report):
    for form, agents in envious(data, bundles).items():
        finding = report.properties[form]
        assert (finding.holds, set(finding.agents)) == (not agents, agents)
        if agents:
            name, other = finding.witness["agent"], finding.witness["envies"]
            value, left = valuer(data, name), dict(bundles[other])
            if form != "envy_free":
                left[finding.witness["without"]] -= 1
            assert finding.witness["other_value"] == pytest.approx(value(left))
            own = value(bundles[name]) / reference.entitlement(data, name)
            assert own < value(left) / reference.entitlement(data, other)


def is_dominated(data, bundles):
    now = [reference.value(data, name, bundles[name]) for name in data["agents"]]
    return any(
        all(new * HIGH >= old for new, old in zip(profile, now, strict=True))
        and any(new > old * HIGH for new, old in zip(profile, now, strict=True))
        for profile in reference.value_profiles(data)
    )


def assert_pareto(data, bundles, finding):
    assert finding.holds == (not is_dominated(data, bundles))
    if not finding.holds:
        better = bundles | {name: own["bundle"] for name, own in finding.witness["changes"].items()}
        assert reference.feasible(data, better)
        gains = [
            reference.value(data, name, better[name]) - reference.value(data, name, bundles[name])
            for name in bundles
        ]
        assert min(gains) > -1e-12
        assert max(gains) > 1e-9


@pytest.mark.parametrize("feasible", [True, False])
def test_every_property_matches_its_definition(feasible):
    for seed in range(100):
        data = random_instance(seed)
        bundles = dealt(data, seed, feasible)
        report = audit(data, bundles)
        found = report.properties
        assert found["feasible"].holds == reference.feasible(data, bundles)
        assert_envy(data, bundles, report)
        values = {name: valuer(data, name)(bundles[name]) for name in bundles}
        assert {name: own.value for name, own in report.agents.items()} == pytest.approx(values)
        parts = {name: reference.entitlement(data, name) for name in bundles}
        due = {name: parts[name] * reference.value(data, name, data["goods"]) for name in bundles}
        short = {name for name in bundles if values[name] * HIGH < due[name]}
        assert (found["proportional"].holds, set(found["proportional"].agents)) == (
            not short,
            short,
        )
        nash = math.prod(values[name] ** float(parts[name]) for name in bundles)
        welfare = report.welfare.utilitarian, report.welfare.egalitarian, report.welfare.nash
        assert welfare == pytest.approx((sum(values.values()), min(values.values()), nash))
        if found["feasible"].holds:
            assert_pareto(data, bundles, found["pareto_optimal"])
        else:
            assert found["pareto_optimal"].holds is None
            assert any(found["feasible"].witness.values())


def test_stages_and_batches_do_not_change_who_is_envious(monkeypatch):
    monkeypatch.setattr(envy, "FIRST_STAGE", 1)
    monkeypatch.setattr(envy, "BATCH", 7)
    for seed in range(20):
        data = random_instance(seed)
        data["goods"] = {good: 4 * copies for good, copies in data["goods"].items()}
        people = [*data["agents"].values()] * 3
        data["agents"] = {f"a{i}": agent for i, agent in enumerate(people)}
        chance = random.Random(seed)
        stocked = [good for good, copies in data["goods"].items() if copies]
        bundles = {
            name: {good: chance.choice([1, 1, 2]) for good in stocked if chance.random() < 0.5}
            for name in data["agents"]
        }
        held = envy.Holdings(loaded := load(data), [indexed(loaded, b) for b in bundles.values()])
        found = envy.envy(held, Clock())
        assert {form: set(found[form].agents) for form in found} == envious(data, bundles)


def indexed(instance, bundle):
    return {instance.good_index[good]: count for good, count in bundle.items()}


@pytest.mark.parametrize("share", ["aps", "mms"])
@pytest.mark.parametrize("few", [fair_shares.FEW_AGENTS, 0], ids=["all shares", "only suspects"])
def test_only_those_truly_below_their_share_are_said_to_be(share, few, monkeypatch):
    monkeypatch.setattr(fair_shares, "FEW_AGENTS", few)
    for seed in range(25):
        data = random_instance(seed, weighted=False if share == "mms" else None)
        bundles = dealt(data, seed)
        report = audit(data, bundles, share=share)
        shares = {name: getattr(reference, share)(data, name) for name in bundles}
        for name, own in report.agents.items():
            assert own.share_lower / HIGH <= shares[name] <= own.share_upper * HIGH
            assert not few or own.share_lower == own.share_upper
        below = {name for name, own in report.agents.items() if own.value * HIGH < shares[name]}
        finding = report.properties["full_share"]
        assert (finding.holds, set(finding.agents)) == (not below, below)
        if below:
            assert_share_witness(data, finding.witness)


def assert_share_witness(data, witness):
    name = witness["agent"]
    even = 1 / len(data["agents"])
    lottery = witness.get("lottery") or [
        {"bundle": b, "weight": even} for b in witness["partition"]
    ]
    assert sum(entry["weight"] for entry in lottery) == pytest.approx(1)
    assert all(reference.value(data, name, e["bundle"]) > witness["value"] for e in lottery)
    for good, copies in data["goods"].items():
        used = sum(entry["weight"] * entry["bundle"].get(good, 0) for entry in lottery)
        assert used <= reference.entitlement(data, name) * copies + 1e-9


@pytest.mark.parametrize("step", [dominance.LARGEST_STEP, 1], ids=["whole units", "no unit"])
def test_the_integer_program_alone_decides_pareto_optimality(step, monkeypatch):
    monkeypatch.setattr(dominance, "LARGEST_STEP", step)
    monkeypatch.setattr(pareto, "by_trades", lambda *_: None)
    for seed in range(100, 170):
        data = random_instance(seed)
        bundles = dealt(data, seed)
        assert_pareto(data, bundles, audit(data, bundles).properties["pareto_optimal"])


def test_swaps_alone_decide_pareto_optimality_with_one_good_each(monkeypatch):
    monkeypatch.setattr(pareto, "LARGEST_PROGRAM", -1)
    monkeypatch.setattr(trades, "BATCH", 3)
    for seed in range(80):
        data = random_instance(seed)
        data["agents"] = {name: {**own, "max_goods": 1} for name, own in data["agents"].items()}
        bundles = dealt(data, seed)
        assert_pareto(data, bundles, audit(data, bundles).properties["pareto_optimal"])


@pytest.mark.parametrize("gain", [1, 1e-4, 1e-8, 1e-12, 0])
def test_a_tiny_gain_from_trading_two_for_one_is_not_lost_in_tolerances(gain):
    values = {"A": {"x": 1, "y": 1, "z": 2 + gain}, "B": {"x": 1, "y": 1, "z": 2}}
    finding = audit(values, {"A": ["x", "y"], "B": ["z"]}).properties["pareto_optimal"]
    assert finding.holds == (gain == 0)


def test_decimals_that_add_up_are_ties():
    values = {"x": 0.1, "y": 0.2, "z": 0.3}
    report = audit({"A": values, "B": values}, {"A": ["z"], "B": ["x", "y"]})
    assert all(finding.holds for finding in report.properties.values())


def test_a_huge_value_does_not_hide_a_small_one():
    values = {"gem": 1e30, "cup": 2, "pin": 1}
    report = audit({"A": values, "B": values}, {"A": ["pin"], "B": ["gem", "cup"]})
    assert report.properties["ef1"].witness["other_value"] == 2
    lopsided = audit({"A": values, "B": {"pin": 1}}, {"A": list(values)})
    assert lopsided.properties["pareto_optimal"].holds is not False


def test_huge_stocks_are_judged_to_the_copy():
    agents = {"A": {"values": {"rice": 3}}, "B": {"values": {"rice": 5}}}
    data = {"goods": {"rice": 10**9}, "agents": agents}
    report = audit(data, {"A": {"rice": 5 * 10**8 - 1}, "B": {"rice": 5 * 10**8}})
    answers = {name: finding.holds for name, finding in report.properties.items()}
    assert {name for name in answers if answers[name]} == {"feasible", "ef1", "efx", "efx0"}
    assert None not in answers.values()


def test_at_the_time_limit_open_questions_are_undecided_and_nobody_is_accused():
    values = {"x": 5, "y": 4, "z": 4}
    data, bundles = {"A": values, "B": values}, {"A": ["x"], "B": ["y", "z"]}
    assert audit(data, bundles).properties["full_share"].holds
    late = audit(data, bundles, time_limit=0)
    assert late.stopped == "time-limit"
    assert late.agents["A"].ratio < 1
    for name in ("full_share", "ef1", "pareto_optimal"):
        assert late.properties[name].holds is None
        assert "time limit" in late.properties[name].reason
    clock = Clock(reporter=lambda *_: clock.interrupt())
    assert audit_within(clock, load(data), bundles).stopped == "interrupted"


def test_a_function_with_too_many_bundles_is_never_called_optimal_without_proof(monkeypatch):
    monkeypatch.setattr(dominance, "LISTED_BUNDLES", 2)
    agents = {"A": SquareRoot({"x": 1, "y": 1, "z": 3}), "B": {"values": {"x": 2, "y": 2, "z": 3}}}
    data = {"goods": dict.fromkeys("xyz", 1), "agents": agents}
    report = audit(data, {"A": ["x", "y"], "B": ["z"]})
    assert report.properties["pareto_optimal"].holds is None
    assert report.assumes


def test_mms_needs_equal_entitlements():
    agents = {"A": {"values": {"x": 1}, "entitlement": Fraction(2)}, "B": {"values": {"x": 1}}}
    with pytest.raises(InputError, match="equal entitlements"):
        audit({"goods": {"x": 1}, "agents": agents}, {}, share="mms")


def test_the_search_for_an_improvement_ends_by_a_count(monkeypatch):
    chance = random.Random(0)
    common = {f"item {j}": chance.randint(100, 999) for j in range(30)}
    values = {
        f"heir {i}": {g: w + chance.randint(0, 9) for g, w in common.items()} for i in range(6)
    }
    given = allocate(values)
    monkeypatch.setattr(pareto, "by_trades", lambda *_: None)
    monkeypatch.setattr(dominance, "_most_steps", lambda _: 0)
    report = audit(values, given, time_limit=None)
    finding = report.properties["pareto_optimal"]
    assert (report.stopped, finding.holds) == ("done", None)
    assert "limited size" in finding.reason
