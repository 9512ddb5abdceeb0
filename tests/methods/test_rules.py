"""The methods under rules, against enumeration."""

import copy
import math
import random

import pytest

import evenhand

import rule_cases
from rule_cases import KNOWN_RULES, allocations, ranking, with_rules
from support import SquareRoot, real_data


def scored(data, result, every, **options):
    """The result's score, and the best one."""
    score = ranking(data, **options)
    own = [allocation for allocation in every if allocation[0] == result.bundles]
    assert own, "a ceiling is broken"
    return score(*own[0]), max(score(*allocation) for allocation in every)


def bounds_of(result):
    return {name: outcome.share_bound for name, outcome in result.agents.items()}


@pytest.mark.parametrize("case", KNOWN_RULES, ids=[case["name"] for case in KNOWN_RULES])
def test_known_cases(case):
    data, best = case["instance"], case["best"]
    for method in ("auto", "nash"):
        if best is None:
            with pytest.raises(evenhand.ClashError):
                evenhand.allocate(data, method=method)
            continue
        result = evenhand.allocate(data, method=method)
        evenhand.verify(data, result)
        avoid = {name: agent.get("avoid", ()) for name, agent in data["agents"].items()}
        avoided = sum(result.bundles[name].get(g, 0) for name in avoid for g in avoid[name])
        assert (result.shortfalls, avoided) == ([], best["avoided"])
    if best:
        values = [outcome.value for outcome in result.agents.values() if outcome.value]
        assert result.optimal and len(values) == best["served"]
        if len(values) == len(avoid):
            assert math.prod(values) ** (1 / len(values)) == pytest.approx(best["nash"], rel=1e-6)


@pytest.mark.parametrize("seed", range(150))
def test_the_objective_matches_enumeration(seed):
    data = with_rules(seed)
    every = allocations(data)
    clash = min(short for _, short, _ in every) > 0
    if clash:
        with pytest.raises(evenhand.ClashError, match="The least change that would do"):
            evenhand.allocate(data)
    for method in ("nash", "auto"):
        result = evenhand.allocate(data, method=method, best_effort=clash, seed=seed)
        evenhand.verify(data, result)
        bounds = bounds_of(result) if method == "auto" else None
        own, best = scored(data, result, every, bounds=bounds)
        assert own == pytest.approx(best, abs=2e-6)
        assert bool(result.shortfalls) == clash


@pytest.mark.parametrize("seed", range(150, 190))
def test_optimal_has_the_highest_worst_ratio_within_the_rules(seed):
    data = with_rules(seed)
    result = evenhand.allocate(data, method="optimal", best_effort=True)
    evenhand.verify(data, result)
    score, bounds = ranking(data), bounds_of(result)

    def worst(allocation):
        ratios = (allocation[2][name] / bound for name, bound in bounds.items() if bound)
        return *score(*allocation)[:2], min(ratios, default=0)

    every = allocations(data)
    own = next(allocation for allocation in every if allocation[0] == result.bundles)
    assert worst(own) == pytest.approx(max(map(worst, every)))


@pytest.mark.parametrize("seed", range(200, 260))
def test_keep_changes_the_fewest_bundles(seed):
    data, chance = with_rules(seed), random.Random(seed)
    earlier = copy.deepcopy(chance.choice(allocations(data))[0])
    earlier["someone who left"] = {"g0": 1}
    if len(data["agents"]) > 1:
        del earlier["a0"]
    if seed % 3 == 0:
        earlier[list(data["agents"])[-1]]["cancelled"] = 1
    result = evenhand.allocate(data, method="nash", keep=earlier, best_effort=True)
    evenhand.verify(data, result)
    own, best = scored(data, result, allocations(data), keep=earlier)
    assert own == pytest.approx(best, abs=2e-6)
    assert result.guarantee is None
    assert result.changed == {
        name: had for name, had in earlier.items() if result.bundles.get(name, had) != had
    }


@pytest.mark.parametrize("seed", range(300, 380))
def test_worthless_copies(seed):
    data, give_all = with_rules(seed), seed % 4 > 0
    if seed % 2:
        data = {key: data[key] for key in ("goods", "agents", "max_goods") if key in data}
    result = evenhand.allocate(data, method="nash", best_effort=True, give_all=give_all)
    every, score = allocations(data), ranking(data)
    own, best = scored(data, result, every)
    assert own == pytest.approx(best, abs=2e-6)

    def copies(bundles):
        return sum(sum(bundle.values()) for bundle in bundles.values())

    if give_all:
        assert copies(result.bundles) == max(copies(a[0]) for a in every if score(*a) >= own)
    else:
        for bundles, *rest in every:
            within = all(
                n <= result.bundles[who].get(g, 0)
                for who, b in bundles.items()
                for g, n in b.items()
            )
            assert not within or bundles == result.bundles or score(bundles, *rest) < own


@pytest.mark.parametrize("seed", range(400, 460))
def test_unbid_pairs_are_found_by_their_prices(seed, monkeypatch):
    monkeypatch.setattr("evenhand.optimiser.program.pairs.FEW_PAIRS", 0)
    data = with_rules(seed)
    result = evenhand.allocate(data, method="nash", best_effort=True)
    own, best = scored(data, result, allocations(data))
    assert own[:2] == best[:2] or not result.optimal
    if best[0]:
        with pytest.raises(evenhand.ClashError):
            evenhand.allocate(data)
    else:
        assert not evenhand.allocate(data).shortfalls
    if result.optimal:
        assert own == pytest.approx(best, abs=2e-6)


@pytest.mark.parametrize("method", ["half-mms", "third-aps", "round-robin"])
def test_other_methods_refuse_a_rule_by_name(method):
    data = {"goods": {"x": 2}, "agents": {"A": {"values": {"x": 1}}}}
    with pytest.raises(evenhand.InputError, match='the quota "size"'):
        evenhand.allocate({**data, "quotas": [{"name": "size", "max": 1}]}, method=method)
    with pytest.raises(evenhand.InputError, match="--keep"):
        evenhand.allocate(data, method=method, keep={"A": ["x"]})
    assert evenhand.allocate({**data, "quotas": [{"max": 2}]}, method=method).bundles["A"]


def test_running_out_of_time_is_no_clash():
    agents = {f"a{i}": {"values": {f"g{i % 7}": 2}} for i in range(300)}
    data = {"goods": {f"g{j}": 5 for j in range(60)}, "min_goods": 1, "agents": agents}
    with pytest.raises(evenhand.InputError, match="Time ran out") as raised:
        evenhand.allocate(data, time_limit=0)
    assert not isinstance(raised.value, evenhand.ClashError)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("aamas-2021-committee", 5.369467), ("sdu-2016", 6.566275), ("glasgow-2014", 4.738819)],
)
def test_real_instances(name, optimum):
    instance = evenhand.load(real_data(f"{name}.json"))
    result = evenhand.allocate(instance, time_limit=None)
    evenhand.verify(instance, result)
    logs = [math.log(outcome.value) for outcome in result.agents.values()]
    assert math.exp(sum(logs) / len(logs)) >= 0.995 * optimum
    assert rule_cases.quota_shortfall(instance.to_dict(), result.bundles) == 0


def lawful(data, **options):
    result = evenhand.allocate(data, time_limit=None, **options)
    assert evenhand.verify(data, result).rules_met
    return result


@pytest.mark.parametrize("give_all", [False, True])
def test_a_billion_copies(give_all):
    agents = {
        "A": {"values": {"rice": [[9, 10**8], [2, 10**8]], "oil": 1}, "max_goods": 6 * 10**8},
        "B": {"values": {"rice": 1e-30}, "min_goods": 7 * 10**8},
        "C": {"values": {}, "required": {"oil": 12345}},
    }
    quotas = [
        {"goods": ["salt"], "min": 10**6, "or_none": True},
        {"goods": ["rice"], "max": 5 * 10**8},
    ]
    data = {
        "goods": dict.fromkeys(("rice", "oil", "salt"), 10**9),
        "agents": agents,
        "quotas": quotas,
    }
    result = lawful(data, give_all=give_all)
    assert result.agents["A"].value > 10**9 and result.agents["B"].value > 0
    assert (result.unallocated == {"rice": 5 * 10**8}) == give_all


def committee(reviewers, kind):
    """Too large to enumerate: two reviews a paper, and loads of 1 to 3."""
    chance, papers = random.Random(reviewers), [f"p{j}" for j in range(reviewers)]

    def valuation():
        bids = {paper: chance.randint(1, 5) for paper in chance.sample(papers[5:], 14)}
        return {
            "values": {"values": bids},
            "needs": {
                "needs": [
                    {"value": n, "goods": [p, papers[-1]]}
                    for p, n in bids.items()
                    if p != papers[-1]
                ]
            },
            "roles": {"roles": [bids, dict(list(bids.items())[:5])]},
            "function": {"values": SquareRoot(dict.fromkeys(papers, 0) | bids)},
        }[kind]

    return {
        "goods": dict.fromkeys(papers, 2),
        "agents": {f"r{i}": valuation() for i in range(reviewers)},
        "quotas": [{"each": True, "min": 2}],
        "min_goods": 1,
        "max_goods": 3,
        "max_copies": 1,
    }


@pytest.mark.parametrize("kind", ["values", "needs", "roles", "function"])
def test_every_class_keeps_the_rules_and_a_withdrawal_changes_few(kind):
    data = committee(50, kind)
    first = lawful(data)
    assert all(outcome.value for outcome in first.agents.values())
    del data["agents"]["r7"]
    assert len(lawful(data, keep=first).changed) <= len(first.bundles["r7"])


@pytest.mark.parametrize("seed", range(600, 640))
def test_one_good_each_is_exact_without_branching(seed, monkeypatch):
    monkeypatch.setattr("evenhand.optimiser.program.pairs.FEW_PAIRS", 0)
    monkeypatch.setattr("evenhand.optimiser.program.solving.SMALL_CELLS", -1)
    monkeypatch.setattr("evenhand.optimiser.program.solving.SINGLE_CELLS", -1)
    data = with_rules(seed)
    data = {key: own for key, own in data.items() if "credits" not in key} | {"max_goods": 1}
    data["quotas"] = [{"each": True, "min": 1}] if seed % 2 else [{"max": 2}]
    for agent in data["agents"].values():
        agent.pop("max_goods", None), agent.pop("min_credits", None)
    result = evenhand.allocate(data, best_effort=True)
    own, best = scored(data, result, allocations(data), bounds=bounds_of(result))
    assert own == pytest.approx(best, abs=2e-6)


def test_without_time_the_kept_bundles_stay():
    data = committee(30, "values")
    first = lawful(data)
    again = evenhand.allocate(data, keep=first, time_limit=0)
    assert (again.bundles, again.changed) == (first.bundles, {})
