import inspect

import pytest
from readers.saving import read, refusal

from evenhand import InputError, load
from evenhand.readers.assumptions import Assumptions
from evenhand.readers.files.source import Upload
from evenhand.readers.load import understand
from evenhand.readers.options import OPTIONS, Options

GRID = "name,x,y,z\nAnn,5,0,1\nBo,,4,3\n"
REVIEWS = Assumptions({"copies": 3, "fill": "all", "max_copies": 1, "even_loads": True})
ONE_EACH = Assumptions({"min_goods": 1, "max_goods": 1})


def under(assumed, text=GRID, **options):
    seen = understand(Upload("bids.csv", text.encode()), assumed, **options)
    assert seen.error is None
    return seen.instance


def sizes(instance):
    return list(zip(instance.rules.min_goods.tolist(), instance.max_goods.tolist(), strict=True))


def test_load_takes_every_option():
    assert set(OPTIONS) <= set(inspect.signature(load).parameters)


@pytest.mark.parametrize(
    "given",
    [
        {"copies": 3, "max_credits": 7.5, "min_credits": 2.0, "fill": "all", "negative": 0},
        {"roles": {"a=b": "max_goods", "C": "name"}, "ignore": ["x, y", "z"], "values": "C:H"},
        {"scale": {"yes, please": 2, "no": "forbidden"}, "even_loads": False, "ranks": True},
    ],
)
def test_options_survive_as_text(given):
    again = {name: OPTIONS[name].parsed(OPTIONS[name].written(given[name])) for name in given}
    assert Options.checked(**again) == Options.checked(**given)


@pytest.mark.parametrize("name", ["copies", "max_credits", "even_loads"])
def test_text_that_does_not_fit_names_its_option(name):
    with pytest.raises(InputError, match=f'{OPTIONS[name].flag}: "some" is not'):
        OPTIONS[name].parsed("some")


def test_answers_rank_is_ranks():
    table = "name,x,y\nAnn,1,2\nBo,2,1\n"
    assert read(table, answers="rank").digest == read(table, ranks=True).digest
    assert "contradicts" in str(refusal(table, ranks=True, answers="worth"))


def test_even_loads_leave_room_for_a_limit():
    assert sizes(read(GRID, even_loads=True)) == [(1, 2), (1, 2)]
    limited = "name,max_goods,x,y,z\nAnn,1,5,0,1\nBo,,,4,3\n"
    assert sizes(read(limited, copies=2, even_loads=True)) == [(1, 1), (5, 5)]


def test_only_asked_forbids_what_has_no_value_and_no_rule():
    agents = read(GRID, only_asked=True, pairs=[["Bo", "x", "required"]]).to_dict()["agents"]
    assert agents["Ann"]["forbidden"] == ["y"]
    assert "forbidden" not in agents["Bo"]


def test_defaults_give_what_the_same_options_would():
    stated = read(GRID, **REVIEWS.defaults)
    assert under(REVIEWS).digest == stated.digest
    assert understand(stated.to_dict(), REVIEWS).instance.digest == stated.digest
    assert under(ONE_EACH).digest == read(GRID, **ONE_EACH.defaults).digest


def test_defaults_yield_to_options_and_to_the_table():
    assert under(REVIEWS, fill=2).copies.tolist() == [2, 2, 2]
    assert under(REVIEWS, GRID + "copies,1,,2\n").copies.tolist() == [1, 3, 2]
    assert sizes(under(REVIEWS, max_goods=7)) == [(0, 7), (0, 7)]
    assert not under(REVIEWS, even_loads=False).rules.min_goods.any()
    assert sizes(under(ONE_EACH, min_goods=2)) == [(2, 2), (2, 2)]
    assert sizes(under(ONE_EACH, "name,max_goods,x\nAnn,0,5\nBo,2,4\n")) == [(0, 0), (1, 2)]
