"""Invented instances that are awkward for a solver: exact credits, endless work, and memory."""

import json

import pytest

import evenhand
from evenhand import checker
from evenhand.methods import run

from support import CASES

FAULTS = CASES / "faults"


def changes(name):
    """The sentence on the least change, and the changes as data."""
    with pytest.raises(evenhand.ClashError) as raised:
        evenhand.allocate(FAULTS / name)
    return str(raised.value.problems[1]), raised.value.problems[1].fix["changes"]


@pytest.mark.parametrize("method", ["auto", "nash", "optimal"])
def test_three_thirds_of_ten_credits_are_not_ten(method):
    result = evenhand.allocate(FAULTS / "thirds-of-credits.json", method=method)
    assert result.bundles == {"A": {"x": 4}, "B": {}}


@pytest.mark.parametrize("size", [0.333333, 3.333333, 33.333333, 333.333333])
@pytest.mark.parametrize("method", ["auto", "nash"])
def test_the_last_millionth_of_a_credit_counts(size, method):
    def got(**limit):
        agents = {"A": {"values": {"x": 1}, **limit}, "B": {"values": {"x": 1}}}
        data = {"goods": {"x": 6}, "credits": {"x": size}, "agents": agents}
        return evenhand.allocate(data, method=method).bundles["A"]["x"]

    three = round(3 * size, 6)
    assert got(min_credits=three) == got(max_credits=three) == 3
    assert got(min_credits=round(three + 1e-6, 6)) == 4
    assert got(max_credits=round(three - 1e-6, 6)) == 2


def test_a_clash_shows_credits_exactly():
    sentence, _ = changes("ten-to-ten.json")
    assert "The least change" in sentence and "from 10 to 9.999999" in sentence


def test_a_repair_that_could_go_on_copy_by_copy_ends_by_itself():
    with pytest.raises(evenhand.ClashError, match=r"10,000,000\.5 credits"):
        evenhand.allocate(FAULTS / "endless-repair.json", time_limit=None)


def test_values_that_made_the_solver_hang_get_an_answer(command):
    options = "--fill", "all", "--method", "optimal", "--time-limit", "2", "--json"
    done = command("allocate", FAULTS / "solver-hangs.csv", *options)
    assert done.status == 0 and not json.loads(done.out)["unallocated"]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("least-change-quota.json", {"rule": "quota", "name": "size", "from": 2, "to": 3}),
        ("least-change-copies.json", {"rule": "max_copies", "agent": "A", "from": 1, "to": 2}),
    ],
)
def test_the_least_change_may_raise_any_maximum(name, change):
    sentence, offered = changes(name)
    assert sentence.startswith("The least change") and offered == [change | {"side": "max"}]


def test_both_checkers_accept_a_price_on_less_than_a_credit():
    instance = evenhand.load(FAULTS / "checkers-disagree.json")
    result = json.loads(json.dumps(evenhand.allocate(instance, best_effort=True).to_dict()))
    assert not evenhand.verify(instance, result).rules_met
    assert checker.check(instance.to_dict(), result)[0] == 0


def test_more_minimums_than_fit_into_memory_are_refused(command, saved):
    data = {
        "goods": {"x": 10**6, "y": 10**6},
        "groups": [{"name": f"g{n}", "goods": ["x", "y"], "min": 1} for n in range(5000)],
        "agents": {f"a{n}": {"values": {"x": 1}} for n in range(10_000)},
    }
    done = command("allocate", saved(data))
    assert done.status == 2 and "50,000,000 minimums" in done.err


def test_running_out_of_memory_is_a_refusal(monkeypatch):
    def exhausted(task):
        raise MemoryError

    monkeypatch.setitem(run.METHODS, "auto", exhausted)
    with pytest.raises(evenhand.InputError, match="does not fit into the memory"):
        evenhand.allocate({"A": {"x": 1}})
