"""The stages of a `Problem` rank allocations as the independent enumeration does."""

import random

import numpy as np
import pytest

import evenhand
from evenhand.model.bundles import Allocation
from evenhand.model.problem import Problem, beats

import rule_cases


@pytest.mark.parametrize("seed", range(40))
def test_the_stages_rank_as_the_objective_says(seed):
    data, chance = rule_cases.with_rules(seed), random.Random(seed)
    every, instance = rule_cases.allocations(data), evenhand.load(data)
    keep = chance.choice(every)[0] if seed % 2 else None
    bounds = {name: chance.choice([0, 3, 7]) for name in instance.agents}
    kept = keep and {i: instance.indexed(keep[name]) for i, name in enumerate(instance.agents)}
    problem = Problem.of(instance, kept).with_shares(np.array([*bounds.values()]) / instance.units)
    ranking = rule_cases.ranking(data, bounds, keep)

    def score(bundles):
        allocation = Allocation.of([instance.indexed(bundles[name]) for name in instance.agents])
        return problem.score(allocation, problem.instance.values(allocation))

    for _ in range(12):
        one, other = chance.choice(every), chance.choice(every)
        assert beats(score(one[0]), score(other[0])) == (ranking(*one) > ranking(*other))


def test_an_allocation_is_a_sequence_of_bundles():
    allocation = Allocation.of([{2: 1, 0: 3}, {}, {1: 0}])
    assert list(allocation) == [allocation[0], {}, {}] == [{0: 3, 2: 1}, {}, {}]
    moved = allocation.plus(np.array([0, 1, 1]), np.array([2, 2, 2]), np.array([-1, 1, 1]))
    assert list(moved) == [{0: 3}, {2: 2}, {}]
    assert list(moved.replaced({0: {}, 2: {1: 1}})) == [{}, {2: 2}, {1: 1}]
