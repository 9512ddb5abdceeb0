"""The invented files of tests/cases/field, whose README has the right results."""

import json
from functools import partial

import pytest
from readers.following import as_options, cmd, followed, posix, suggestion

from evenhand import InputError, load
from evenhand.readers.load import understand

from support import CASES, real_data

FIELD = CASES / "field"
TABLES = sorted(
    p.name for p in FIELD.iterdir() if p.suffix in (".csv", ".xlsx") and ".goods" not in p.name
)
RANKED = {"Chess": 3, "Choir": 2, "Drama": 1}


def case(line):
    name, *arguments = posix(line)
    goods = (FIELD / name).with_suffix(".goods.csv")
    return load(FIELD / name, goods=goods if goods.exists() else None, **as_options(arguments))


def data(line):
    return case(line).to_dict()


def refused(line):
    with pytest.raises(InputError) as caught:
        case(line)
    (problem,) = caught.value.problems
    return problem


def test_minimums_of_goods():
    workshops = data("workshops.csv --min-goods 1 --max-goods 1")
    assert (workshops["min_goods"], workshops["max_goods"], len(workshops["agents"])) == (1, 1, 90)
    assert (workshops["goods"]["Robotics"], sum(workshops["goods"].values())) == (12, 98)
    assert workshops["quotas"] == [{"name": "minimum of 6", "each": True, "min": 6}]
    quotas = data("minimum-group-size.csv --max-goods 1")["quotas"]
    assert [(q["goods"], q["min"]) for q in quotas] == [(["Maps", "Tides"], 1), (["Bees"], 2)]


def test_a_minimum_load_and_a_cap_across_goods():
    loads = case("minimum-load.csv")
    assert (loads.to_dict()["min_goods"], len(loads.goods), loads.warnings) == (2, 4, ())
    cap = {"name": "Supervisor 1", "goods": ["Maps", "Tides"], "max": 1}
    assert cap in data("supervisor-cap.csv --max-goods 1")["quotas"]


@pytest.mark.parametrize(
    ("line", "name", "agent"),
    [
        (
            "numbered-labels.csv --ranks",
            "Alfa North",
            {"values": {"Algebra": 3, "Botany": 1, "Civics": 2}},
        ),
        ("form-numbered-first-choice.csv --ranks", "Alfa", {"values": RANKED}),
        ("forms-ranking.xlsx", "Alfa", {"values": RANKED}),
        ("forms-ranking.xlsx --ranks", "Alfa", {"values": RANKED}),
        (
            "checkbox-one-cell.csv --layout list",
            "Alfa",
            {"values": {"Sat morning": 1, "Sun morning": 1}},
        ),
        (
            "ranking-one-cell-partial.csv --layout list --ranks",
            "Bravo",
            {"values": {"P2": 3, "P1": 2}},
        ),
        (
            "surveymonkey-two-headers.csv --header-rows 2 --values C:E --ranks",
            "9001",
            {"values": RANKED},
        ),
        (
            'doodle-export.csv --header-rows 3 --scale "ok=2,(ok)=1"',
            "Alfa",
            {"values": {"Mon 1 9:00 AM – 12:00 PM": 2, "Tue 2 9:00 AM – 12:00 PM": 1}},
        ),
        ("moodle-ratings-export.csv", "u1", {"values": RANKED}),
        ("qualtrics-preview.csv", "R_1abc", {"values": {"Chess": 9, "Choir": 2, "Drama": 1}}),
        ("qualtrics-dash.csv", "Alfa", {"values": {"Chess": 9, "Choir": 2, "Drama": 1}}),
        (
            "choices-per-slot.csv",
            "Alfa",
            {"values": {"Chess": 2, "Choir": 1, "Drama": 2, "Judo": 1}},
        ),
        (
            "hotcrp-conflict.csv",
            "r1@example.org",
            {"values": {"1": 20, "2": 3}, "forbidden": ["3"]},
        ),
        ("hotcrp-conflict.csv", "r2@example.org", {"values": {"2": 10}, "forbidden": ["1"]}),
        (
            "scores-without-header.csv --layout openreview",
            "reviewer1",
            {"values": {"paper1": 0.5, "paper2": 0.9, "paper3": 0.3}},
        ),
        (
            "negative-affinity.csv --negative avoid",
            "Alfa",
            {"values": {"P1": 0.9, "P3": 0.4}, "avoid": ["P2"]},
        ),
        (
            "negative-affinity.csv --negative avoid",
            "Bravo",
            {"values": {"P2": 0.7, "P3": 0.1}, "avoid": ["P1"]},
        ),
    ],
)
def test_what_a_participant_is_taken_to_want(line, name, agent):
    assert data(line)["agents"][name] == agent


@pytest.mark.parametrize(
    ("line", "agents", "goods"),
    [
        ("form-numbered-first-choice.csv --ranks", 3, 3),
        ("forms-ranking.xlsx", 3, 3),
        ("checkbox-one-cell.csv --layout list", 3, 3),
        ("ranking-one-cell-partial.csv --layout list --ranks", 3, 3),
        ("surveymonkey-two-headers.csv --header-rows 2 --values C:E --ranks", 3, 3),
        ('doodle-export.csv --header-rows 3 --scale "ok=2,(ok)=1"', 3, 4),
        ("moodle-ratings-export.csv", 3, 3),
        ("qualtrics-preview.csv", 3, 3),
        ("qualtrics-dash.csv", 3, 3),
        ("scores-without-header.csv --layout openreview", 2, 3),
    ],
)
def test_nothing_else_becomes_a_participant_or_a_good(line, agents, goods):
    instance = case(line)
    assert (len(instance.agents), len(instance.goods)) == (agents, goods)


def test_a_preview_is_left_out_with_a_note():
    assert any("preview" in note for note in case("qualtrics-preview.csv").notes)


def test_nobody_is_in_two_places_at_once():
    assert data("choices-per-slot.csv")["groups"] == [
        {"name": "Afternoon", "goods": ["Drama", "Judo"], "max": 1},
        {"name": "Morning", "goods": ["Chess", "Choir"], "max": 1},
    ]


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ("tied-ranks.csv", ["look like ranks", "--ranks"]),
        ("numbered-labels.csv --ranks", ["not applicable", "=forbidden"]),
        (
            "side-sheets.xlsx --sheet Preferences --ranks",
            ['"Eligibility"', "not applied", "--pairs"],
        ),
        (
            "team-takes-several-seats.csv --copies 4 --max-goods 1",
            ['"Size" is not applied', "one seat"],
        ),
        ("one-project-each.csv --copies 2", ["several", "--max-goods 1"]),
        ("stock-row.csv", ['"Pallets"', "stock"]),
        ("chores.csv --transpose", ["higher number means more wanted", "--ranks --fill all"]),
    ],
)
def test_warnings(line, parts):
    instance = case(line)
    assert any(all(part in warning for part in parts) for warning in instance.warnings)
    assert set(instance.warnings) <= set(instance.notes)


def test_moodle_s_ratings_are_not_called_ranks():
    assert case("moodle-ratings-export.csv").warnings == ()


def test_a_sheet_of_eligibility_is_applied_as_its_warning_says():
    book = FIELD / "side-sheets.xlsx"
    fixes = [warning.fix for warning in load(book, ranks=True).warnings]
    applied = load(book, ranks=True, **fixes[0], **fixes[1])
    assert applied.to_dict()["agents"]["Alfa"]["forbidden"] == ["Tides"]
    assert (applied.to_dict()["goods"], applied.warnings) == ({"Maps": 2, "Tides": 3}, ())


def test_what_a_workbook_hides_is_refused():
    assert '"40%"' in refused("percent-cells.xlsx").message
    assert refused("uncalculated-formula.xlsx").cell == (1, 1)


def test_a_refusal_says_its_remedy_once():
    assert refused("negative-affinity.csv").message.count("--negative") == 1
    assert "--scale" not in refused("numbered-labels.csv").message


ADVICE = {
    "checkbox-one-cell.csv": "--layout list",
    "chores.csv": "--transpose",
    "doodle-export.csv": '--header-rows 3 --scale "ok=2,(ok)=1"',
    "form-numbered-first-choice.csv": "--ranks",
    "long-header.csv": '--ignore "B"',
    "negative-affinity.csv": "--negative avoid",
    "no-means-no.csv": "--scale yes=1,no=forbidden",
    "numbered-labels.csv": "--ranks",
    "ranking-one-cell-partial.csv": "--layout list --ranks",
    "scores-without-header.csv": "--layout openreview",
    "surveymonkey-two-headers.csv": (
        '--header-rows 2 --ignore "Have you been before?" --ignore "Year group" --ranks'
    ),
}


@pytest.mark.parametrize("split", [posix, cmd])
@pytest.mark.parametrize("name", TABLES)
def test_following_the_printed_advice_ends_in_the_right_options(name, split):
    instance, line = followed(partial(understand, FIELD / name), split=split)
    assert line == ADVICE.get(name, "")
    assert (instance is None) == (name in ("percent-cells.xlsx", "uncalculated-formula.xlsx"))


@pytest.mark.parametrize(
    "name", sorted(set(TABLES) - {"percent-cells.xlsx", "uncalculated-formula.xlsx"})
)
def test_following_a_warning_settles_it_and_equals_its_fix(name, monkeypatch):
    monkeypatch.chdir(FIELD)
    instance, line = followed(partial(understand, name))
    given = as_options(posix(line))
    assert any(note.startswith("For example, the best for") for note in instance.notes)
    for warning in filter(lambda warning: warning.fix, instance.warnings):
        pasted = f"{line} {suggestion(warning)}"
        assert posix(pasted) == cmd(pasted)
        again = load(name, **as_options(posix(pasted)))
        assert warning not in again.warnings
        assert again.digest == load(name, **{**given, **warning.fix}).digest
        only_confirms = "detail" in warning.fix.get("roles", {}).values()
        assert (again.digest == instance.digest) == only_confirms


@pytest.mark.parametrize(("name", "line"), ADVICE.items())
def test_the_command_takes_the_advice_too(command, name, line):
    done = command("convert", FIELD / name, *cmd(line))
    assert json.loads(done.out) == data(f"{name} {line}")


def test_warnings_stand_apart_and_come_last(command):
    *notes, last = command("convert", FIELD / "tied-ranks.csv").err.splitlines()
    assert last.startswith("Warning: The values look like ranks")
    assert not any("look like ranks" in note for note in notes)


def test_real_bids_take_three_reviews_and_loads(command, tmp_path):
    bids, result = real_data("raw/00039-00000001.cat"), tmp_path / "result.json"
    rules = "--fill", 3, "--min-goods", 5, "--max-goods", 6
    assert command("allocate", bids, *rules, "-o", result).status == 0
    assert command("verify", bids, result, *rules).status == 0
    loads = [sum(a["bundle"].values()) for a in json.loads(result.read_text())["agents"].values()]
    assert (sum(loads), min(loads), max(loads)) == (3 * 54, 5, 6)
