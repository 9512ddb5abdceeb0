"""One copy each, and serving the most, against SciPy's assignment solver."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import evenhand
from evenhand.clock import Clock
from evenhand.model.problem import Problem
from evenhand.optimiser.flow.matching import best_matching, most_served
from evenhand.optimiser.start import first_allocation


def market(seed, max_goods=1):
    chance = np.random.default_rng(seed)
    agents, goods = chance.integers(1, 150), chance.integers(1, 40)
    table = chance.integers(1, chance.choice([2, 3, 6, 1000]), (agents, goods))
    table *= chance.random((agents, goods)) < 2 / np.arange(2, goods + 2)
    copies = chance.integers(0, 2 + 3 * agents // goods, goods)
    weights = chance.integers(1, chance.choice([2, 2, 4, 50]), agents)
    data = {
        "goods": {f"g{j}": count for j, count in enumerate(copies.tolist())},
        "max_goods": max_goods,
        "agents": {
            f"a{i}": {"values": {f"g{j}": v for j, v in enumerate(row)}, "entitlement": weight}
            for i, (row, weight) in enumerate(zip(table.tolist(), weights.tolist(), strict=True))
        },
    }
    table = table * (copies > 0)
    seats = np.repeat(table / table.max(axis=1, keepdims=True).clip(1), copies, axis=1)
    return evenhand.load(data).in_units, seats, weights


def standing(values, weights):
    served = values > 0
    return served.sum(), weights[served].sum(), weights[served] @ np.log(values[served])


def best_values(seats, weights, first=0):
    tiers = 1e5 * weights[:, None] + 1e7 * np.reshape(first, (-1, 1))
    gains = (tiers + weights[:, None] * np.log(seats.clip(1e-9))) * (seats > 0)
    agents, taken = linear_sum_assignment(gains, maximize=True)
    return np.bincount(agents, seats[agents, taken], len(seats))


def values_of(instance, cells):
    runs = instance.runs
    assert (np.bincount(runs.good[cells], None, len(instance.goods)) <= instance.copies).all()
    assert len(set(runs.agent[cells])) == len(cells)
    return np.bincount(runs.agent[cells], runs.worth[cells], len(instance.agents))


@pytest.mark.parametrize("seed", range(60))
def test_one_copy_each_is_exact(seed):
    instance, seats, weights = market(seed)
    values = values_of(instance, best_matching(Problem.of(instance), Clock()))
    best = standing(best_values(seats, weights), weights)
    assert standing(values, weights) == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_bounds_that_can_be_met_are_met_at_the_least_cost(seed):
    instance, seats, weights = market(seed)
    chance = np.random.default_rng(seed)
    shuffled = seats * chance.random(seats.shape)
    agents, taken = linear_sum_assignment(shuffled, maximize=True)
    bounds = np.bincount(agents, seats[agents, taken], len(seats)) * chance.choice(
        [0, 0.999], len(seats)
    )
    values = values_of(instance, best_matching(Problem.of(instance).with_shares(bounds), Clock()))
    assert (values >= bounds).all()
    best = best_values(seats * (seats >= bounds[:, None]), weights, bounds > 0)
    assert standing(values, weights) == pytest.approx(standing(best, weights), abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_larger_bundles_serve_the_most_agents_and_the_most_entitlement(seed):
    instance, seats, weights = market(seed, max_goods=3)
    best = standing(best_values(seats, weights), weights)
    assert len(most_served(instance, np.zeros(0, int), Clock())[0]) == best[0]
    bundles = first_allocation(Problem.of(instance), Clock()).allocation
    assert not instance.rulebook.breaches(bundles)
    assert standing(instance.values(bundles), weights)[:2] == best[:2]


@pytest.mark.parametrize("max_goods", [1, 3])
def test_without_time_the_goods_are_still_given_out(max_goods):
    instance, seats, weights = market(3, max_goods)
    bundles = first_allocation(Problem.of(instance), Clock(0)).allocation
    assert not instance.rulebook.breaches(bundles)
    assert 2 * sum(map(bool, bundles)) >= np.count_nonzero(best_values(seats, weights)) > 0


@pytest.mark.parametrize("seed", range(6))
def test_auto_is_exact_with_one_good_each_and_everyone_at_their_share(seed):
    chance, agents, goods = np.random.default_rng(seed), 40, 15
    taste = chance.random(goods) ** chance.choice([0.05, 1, 4], (agents, 1))
    taste *= chance.lognormal(0, 0.01, (agents, goods))
    table, weights = np.ceil(1000 * taste), chance.choice([1, 1, 1 + 5 * (seed % 2)], agents)
    data = {
        "goods": {f"g{j}": 3 for j in range(goods)},
        "max_goods": 1,
        "agents": {
            f"a{i}": {"values": {f"g{j}": v for j, v in enumerate(row)}, "entitlement": weight}
            for i, (row, weight) in enumerate(zip(table.tolist(), weights.tolist(), strict=True))
        },
    }
    result = evenhand.allocate(data)
    seats = np.repeat(table / table.max(axis=1, keepdims=True), 3, axis=1)
    ranked = np.pad(-np.sort(-seats), ((0, 0), (0, weights.sum())))
    shares = ranked[np.arange(agents), -(-weights.sum() // weights) - 1]
    best = best_values(seats * (seats >= shares[:, None]), weights, shares > 0)
    values = np.array([own.value for own in result.agents.values()]) / table.max(axis=1)
    assert result.worst_ratio >= 1
    assert standing(values, weights) == pytest.approx(standing(best, weights))
