import json

import pandas as pd
import pytest

import evenhand
from evenhand.readers.allocation import read_allocation
from evenhand.readers.files.source import Upload
from evenhand.reports.result_tables import result_csv, result_xlsx

VALUES = {"values": {"rice": 2, "=oil": 3, "7": 1}}
INSTANCE = evenhand.load(
    {"goods": {"rice": 5, "=oil": 1, "7": 1}, "agents": dict.fromkeys(["Ann", "Bo", "-Cy"], VALUES)}
)
EXPECTED = {"Ann": {"rice": 2, "7": 1}, "Bo": {"=oil": 1}, "-Cy": {}}


def read(source, instance=INSTANCE):
    if isinstance(source, str):
        source = Upload("given.json" if source[0] in "{[" else "given.csv", source.encode())
    bundles, notes = read_allocation(instance, source)
    return dict(zip(instance.agents, map(instance.named, bundles), strict=True)), notes


@pytest.mark.parametrize(
    "source",
    [
        EXPECTED,
        json.dumps(EXPECTED),
        {"Ann": ["rice", 7, "rice"], "Bo": {"=oil"}, "-Cy": ()},
        {"Ann": {"rice": 2.0, "7": 1}, "Bo": {"=oil": 1, "rice": 0}, "-Cy": []},
        "agent,good\nAnn,rice\nAnn,rice\nAnn,7\n\nBo,'=oil\n-Cy,\n",
        "Good,Quantity,Agent\nrice,2,Ann\n7,1,Ann\n=oil,, Bo \n,0,-Cy\n",
        pd.DataFrame(
            {
                "agent": ["Ann", "Ann", "Bo", "-Cy"],
                "good": ["rice", "7", "=oil", None],
                "copies": [2, 1, 1, None],
            }
        ),
    ],
)
def test_each_shape_reads_alike_and_needs_no_note(source):
    assert read(source) == (EXPECTED, [])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Ann,rice,2\nAnn,7,1\nBo,=oil,1\n-Cy,,\n", "copies from column 3"),
        (
            "Food,Pantry\nrice,Ann\nrice,Ann\n7,Ann\n=oil,Bo\n,-Cy\n",
            "participants are read from column 2",
        ),
        ("agent,good,why\nAnn,rice,a\nAnn,rice,b\nAnn,7,\nBo,=oil,\n-Cy,,\n", '"why", is ignored'),
        ("agent,good,copies\nAnn,rice,2\nAnn,7,1\nBo,=oil,1\n", 'does not mention "-Cy"'),
    ],
)
def test_reading_choices_are_stated(text, note):
    bundles, notes = read(text)
    assert bundles == EXPECTED
    assert any(note in line for line in notes)


def test_whatever_allocate_writes_reads_back():
    result = evenhand.allocate(INSTANCE)
    for source in (
        result,
        result.to_dict(),
        json.dumps(result.to_dict()),
        pd.DataFrame(result.to_records()),
        Upload("result.csv", result_csv(INSTANCE, result)),
        Upload("result.xlsx", result_xlsx(INSTANCE, result)),
    ):
        assert read(source) == (result.bundles, [])


def test_a_result_for_another_instance_is_noted():
    result = evenhand.allocate({**INSTANCE.to_dict(), "max_goods": 1})
    assert "another instance" in read(result)[1][0]


def test_agents_may_have_the_names_of_a_results_fields():
    instance = evenhand.load({"goods": {"x": 2}, "agents": {"agents": {"values": {"x": 1}}}})
    assert read({"agents": {"x": 2}}, instance) == ({"agents": {"x": 2}}, [])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"Anne": []}, 'Did you mean "Ann"'),
        ({"Ann": ["ryce"]}, 'agent "Ann": "ryce" is not a good'),
        ({"Ann": [["rice"]]}, "is not a good"),
        ({"Ann": "rice"}, "is not a list"),
        ({"Ann": {"rice": -1}}, "negative"),
        ({"Ann": {"rice": 0.5}}, "not a whole number"),
        ({"Ann": {"rice": True}}, "not a number"),
        ({"Ann": {"rice": 10**30}}, "past the limit"),
        ('{"Ann": [], "Ann": ["rice"]}', "given twice"),
        ("[1]", "is not an object"),
        (INSTANCE.to_dict(), "evenhand-instance/1"),
        ({"goods": {}, "agents": {"Ann": VALUES}}, "Give the instance first"),
        ("Ann\nBo\n", "Give both columns"),
        ("Anne,rice\n", 'row 1: "Anne" is not a participant'),
        ("agent,good\nAnn,rice\n,rice\n", "row 3"),
        ("agent,good,copies\nAnn,rice,1.000\n", "not a number of copies"),
        ("agent,good,copies\nAnn,,2\n", "row 2"),
        ("agent,good,sacks\nAnn,rice,2\n", "column 3: holds numbers"),
        ("agent,first,second\nAnn,rice,=oil\n", "holds goods too"),
        ("agent,good,copies\nAnn,rice,1000000000\nAnn,rice,1\n", "past the limit"),
    ],
)
def test_faults_are_named(source, message):
    with pytest.raises(evenhand.InputError, match=message):
        read(source)
