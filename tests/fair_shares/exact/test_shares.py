import random
import subprocess
import sys

import pytest

import evenhand
from evenhand.clock import Clock
from evenhand.fair_shares.exact import workers
from evenhand.fair_shares.exact.bin_covering import mms_at_most
from evenhand.fair_shares.exact.price_proofs import price_bound
from evenhand.fair_shares.exact.shares import exact_shares
from evenhand.model.reordering import reordered

import reference
from share_cases import alike, estate, food_bank
from support import KNOWN, random_instance


def shuffled(instance, seed):
    goods = random.Random(seed).sample(range(len(instance.goods)), len(instance.goods))
    return reordered(instance, range(len(instance.agents)), goods)


@pytest.mark.parametrize(
    "data",
    [
        KNOWN[1]["instance"],
        estate(0, 4, 14, floats=True),
        estate(1, 20, 100),
        food_bank(0, 7, 5, 10**9, limits=True),
        *(random_instance(seed, "mixed", weighted=False) for seed in range(10)),
    ],
)
def test_proofs_hold_however_goods_are_numbered(data):
    instance = evenhand.load(data)
    mixed = shuffled(instance, 0)
    own = exact_shares(mixed, [0], Clock(), mms=True, effort=2)[0]
    prices = {instance.good_index[mixed.goods[g]]: price for g, price in own.aps.prices.items()}
    agent = instance.agent(0)
    assert price_bound(agent, instance.copies, prices) == own.aps.upper
    if own.mms.upper < own.aps.upper:
        assert mms_at_most(agent, instance.copies, len(instance.agents), own.mms.upper)


@pytest.mark.parametrize("effort", [0, 0.0004, 0.001, 0.002, 0.004])
@pytest.mark.parametrize("seed", range(20))
def test_any_effort_gives_an_honest_interval(seed, effort):
    data = random_instance(seed, weighted=False)
    clock = Clock()
    own = exact_shares(evenhand.load(data), [0], clock, mms=True, effort=effort)[0]
    assert own.mms.lower - 1e-9 <= reference.mms(data, "a0") <= own.mms.upper + 1e-9
    assert own.aps.lower - 1e-9 <= reference.aps(data, "a0") <= own.aps.upper + 1e-9
    assert len(own.mms.partition) == len(data["agents"])
    assert clock.stopped == "done"


def test_a_hard_agent_is_given_up_by_count():
    instance = evenhand.load(estate(0, 10, 80, floats=True))
    first, second = (exact_shares(instance, [0], Clock(), mms=True, effort=0.1)[0] for _ in "12")
    assert 0 < first.aps.lower < first.aps.upper
    assert first == second


def test_work_stops_at_the_goal():
    instance = evenhand.load(KNOWN[1]["instance"])
    own = exact_shares(instance, [0], Clock(), mms=False, goals={0: 100})[0]
    assert own.aps.lower < 97 == own.aps.upper
    assert own.aps.prices
    own = exact_shares(instance, [0], Clock(), mms=True, goals={0: 96})[0]
    assert own.mms.upper == 96


def test_agents_alike_up_to_the_names_of_goods_are_solved_once(monkeypatch):
    asked, search = [], workers.search_intervals
    monkeypatch.setattr(
        workers, "search_intervals", lambda *given: asked.append(given) or search(*given)
    )
    data = alike([7, 5, 4, 4, 3, 1], 3)
    data["agents"]["a2"] = alike([0.1, 0.3, 0.4, 0.4, 0.5, 0.7], 1)["agents"]["a0"]
    found = exact_shares(evenhand.load(data), range(3), Clock(), mms=True)
    assert [own.mms.upper for own in found.values()] == [8, 8, 0.8]
    assert len(asked) == 1


def test_small_cases_do_without_scipy():
    script = f"""
import sys, evenhand
from evenhand.api.shares import shares
shares({KNOWN[1]["instance"]!r}), shares({random_instance(3, "needs")!r})
assert "scipy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
