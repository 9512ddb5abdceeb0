"""The relaxation and the exchanges under minimums, credits and quotas."""

import random

import numpy as np
import pytest
from scipy.optimize import linprog

import evenhand
from evenhand.clock import Clock
from evenhand.model.bundles import Allocation, changed
from evenhand.model.problem import Problem, beats
from evenhand.optimiser.relaxation.fractional import Relaxation
from evenhand.optimiser.relaxation.rounding import rounded
from evenhand.optimiser.search.cycles import improve_by_cycles

from support import random_instance


def with_rules(seed):
    chance, data = random.Random(seed), random_instance(seed)
    goods, names = list(data["goods"]), list(data["agents"])
    data["goods"] = {good: copies + chance.randint(1, 3) for good, copies in data["goods"].items()}

    def some(items):
        return chance.sample(items, chance.randint(1, len(items)))

    data["quotas"] = []
    for _ in range(chance.randint(1, 4)):
        least = chance.randint(0, 2)
        quota = {"goods": some(goods), "agents": some(names), "each": chance.random() < 0.5}
        quota |= {"min": least, "max": least + chance.randint(1, 2)}
        data["quotas"].append(quota | {"or_none": least > 0 and chance.random() < 0.3})
    data["credits"] = {good: chance.randint(1, 3) for good in goods}
    data.setdefault("groups", []).append({"name": "floor", "goods": some(goods), "min": 1})
    for agent in data["agents"].values():
        free = [good for good in goods if good not in agent.get("forbidden", ())]
        extras = {"min_goods": 1, "min_credits": 3, "max_credits": chance.randint(3, 8)}
        extras |= {"required": free[:1], "avoid": free[-1:]}
        agent |= {key: own for key, own in extras.items() if chance.random() < 0.3}
    return data


def everything(data):
    instance = evenhand.load(data).in_units
    agents, goods = np.indices((len(instance.agents), len(instance.goods))).reshape(2, -1)
    return instance.widened(agents, goods)


def missing(instance, bundles):
    """By row, how much is missing; None if a ceiling is passed."""
    breaches = instance.rulebook.breaches(bundles)
    short = {breach.rule.key: breach.rule.min - breach.total for breach in breaches}
    return short if all(breach.is_shortfall for breach in breaches) else None


def avoided(instance, bundles):
    return sum(bundles[i].get(good, 0) for i, own in instance.rules.avoid.items() for good in own)


def improve(instance, bundles):
    return list(improve_by_cycles(Problem.of(instance), Allocation.of(bundles), None, Clock()))


def random_start(seed):
    """A problem with some kept bundles and shares, and bundles within its maximums."""
    instance, chance = evenhand.load(with_rules(seed)), random.Random(seed)
    start = [{} for _ in instance.agents]
    for _ in range(15):
        more, index = list(start), chance.randrange(len(start))
        more[index] = changed(start[index], chance.randrange(len(instance.goods)), 1)
        start = more if missing(instance, more) is not None else start
    kept = {index: bundle for index, bundle in enumerate(start) if chance.random() < 0.2}
    bounds = np.array([chance.choice([0, 0, 1.5]) for _ in start], float)
    return Problem.of(instance, kept).with_shares(bounds), start, kept


@pytest.mark.parametrize("seed", range(150))
def test_the_search_breaks_nothing_and_loses_nothing(seed):
    problem, start, kept = random_start(seed)
    instance = problem.instance
    found = improve_by_cycles(problem, Allocation.of(start), None, Clock())
    before, after = missing(instance, start), missing(instance, found)
    assert all(short <= before.get(key, 0) for key, short in after.items())
    assert avoided(instance, found) <= avoided(instance, start)
    assert all(found[index] == bundle for index, bundle in kept.items())
    old, new = (problem.score(Allocation.of(b), instance.values(b)) for b in (start, found))
    assert not beats(old, new, 1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_the_relaxation_stays_finite_and_rounds_within_the_ceilings(seed):
    relaxation = Relaxation(instance := everything(with_rules(seed)))
    relaxation.solve(Clock())
    assert np.isfinite([*relaxation.prices().amounts, *relaxation.amounts]).all()
    runs, copies = instance.runs, rounded(relaxation, Clock())
    found = Allocation.of_pairs(runs.agent_count, runs.agent, runs.good, copies)
    assert missing(instance, found) is not None


@pytest.mark.parametrize("seed", range(5))
def test_nested_quotas_are_searched_to_the_optimum(seed):
    table = np.random.default_rng(seed).integers(1, 10, (24, 6))
    seniors = [f"a{i}" for i in range(8)]
    data = {
        "goods": {f"g{j}": 5 for j in range(6)},
        "max_goods": 1,
        "min_goods": 1,
        "quotas": [
            {"each": True, "min": 3},
            {"each": True, "agents": seniors, "min": 1, "max": 2},
            {"goods": ["g0", "g1"], "max": 8},
        ],
        "agents": {
            f"a{i}": {"values": {f"g{j}": v for j, v in enumerate(row)}}
            for i, row in enumerate(table.tolist())
        },
    }
    each, senior = np.tile(np.eye(6), 24), np.repeat(np.arange(24) < 8, 6)
    best = linprog(
        -np.log(table).ravel(),
        np.vstack([each, -each, each * senior, -each * senior, each[0] + each[1]]),
        [*np.repeat([5, -3, 2, -1], 6), 8],
        np.repeat(np.eye(24), 6, axis=1),
        np.ones(24),
    )
    instance = evenhand.load(data)
    found = improve(instance, [{i % 6: 1} for i in range(24)])
    assert not instance.rulebook.breaches(found)
    assert np.log(instance.values(found)).sum() == pytest.approx(-best.fun)
    relaxation = Relaxation(instance)
    relaxation.solve(Clock())
    assert -best.fun / 24 <= relaxation.bound() < -best.fun / 24 + 0.02


def test_seats_go_to_the_larger_claims():
    agents = {f"a{i}": {"values": {"x": 0.5}, "entitlement": 1 + i // 100 * 2} for i in range(200)}
    instance = evenhand.load({"goods": {"x": 100}, "max_goods": 1, "agents": agents}).in_units
    found = improve(instance, [{0: 1}] * 100 + [{}] * 100)
    assert found == [{}] * 100 + [{0: 1}] * 100
