"""The local search on instances too large to enumerate."""

import families
import numpy as np
import pytest

import evenhand
from evenhand.clock import Clock
from evenhand.optimiser.relaxation.fractional import Relaxation
from evenhand.optimiser.search import cycles, exchanges
from evenhand.optimiser.search.exchanges import Holdings

import reference
from support import random_instance


def exchanged(bundle, take, give, step):
    bundle = dict(bundle)
    for good, by in ((take, step), (give, -step)):
        if good:
            bundle[good] = bundle.get(good, 0) + by
    return {good: count for good, count in bundle.items() if count}


@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("seed", range(60))
def test_exchanges_keep_the_limits_and_know_their_values(seed, step, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(exchanges, "PAIRS_PER_AGENT", 1)
        monkeypatch.setattr(exchanges, "PAIRS_IN_ALL", 1)
    data = random_instance(seed)
    instance = evenhand.load(data)
    agents = [instance.agent(index) for index in range(len(instance.agents))]
    bundles = [agent.best_part({g: n - g % 2 for g, n in agent.usable.items()}) for agent in agents]
    values, found = Holdings(
        instance, instance.held(bundles), np.ones(len(agents), bool)
    ).exchanges(step)
    assert values == pytest.approx(instance.values(bundles))
    goods = [*(instance.goods[good] for good in instance.runs.cells.good), None]
    for index, take, give, value in zip(
        found.agent, found.take, found.give, found.value, strict=True
    ):
        name = instance.agents[index]
        after = exchanged(instance.named(bundles[index]), goods[take], goods[give], step)
        assert reference.allowed(data, name, after)
        assert value == pytest.approx(reference.value(data, name, after))


def test_a_large_instance_tightens_only_the_bounds_that_fall_short():
    # Copies worth 3 and 2 leave the even split loose: 5.5 each, where 5 is the true share.
    agents = {f"a{i}": {"values": {"x": [3, 3], "y": [2, 2]}} for i in range(30)}
    data = {"goods": {"x": 35, "y": 30}, "agents": agents}
    result = evenhand.allocate(data)
    assert evenhand.verify(data, result).worst_ratio == 1
    assert {outcome.proof["kind"] for outcome in result.agents.values()} == {"prices", "split"}


def test_goods_move_in_bulk_to_an_agent_whom_nash_welfare_leaves_short():
    million = 10**6
    agents = {f"a{i}": {"values": {"x": 1 + i % 2, "y": 1}} for i in range(29)}
    agents["steep"] = {"values": {"x": [[10**7, 1], [1, 30 * million]]}}
    data = {"goods": {"x": 30 * million, "y": 30 * million}, "agents": agents}
    result = evenhand.allocate(data)
    assert result.stopped == "done"
    assert evenhand.verify(data, result).worst_ratio >= 1


@pytest.mark.parametrize("kind", ["splc", "capped", "budget", "overlapping"])
@pytest.mark.parametrize("seed", range(8))
def test_the_relaxations_bound_is_above_every_allocation(seed, kind):
    data = random_instance(seed, kind)
    weights = [float(reference.entitlement(data, name)) for name in data["agents"]]
    serving = [values for values in reference.value_profiles(data) if all(values)]
    if serving:
        relaxation = Relaxation(evenhand.load(data))
        relaxation.solve(Clock())
        assert (np.log(serving) @ weights).max() <= relaxation.bound() + 1e-9
        assert relaxation.welfare(relaxation.amounts) <= relaxation.bound() + 1e-9


def test_a_search_in_blocks_loses_little(monkeypatch):
    data = families.bidding(1500, 40)
    monkeypatch.setattr("evenhand.optimiser.program.solving.SIMPLEX_TERMS", 0)
    whole = evenhand.allocate(data).welfare["efficiency"]
    monkeypatch.setattr(cycles, "BLOCK", 600)
    in_blocks = evenhand.verify(data, evenhand.allocate(data)).welfare["efficiency"]
    assert whole - 0.003 < in_blocks != whole
