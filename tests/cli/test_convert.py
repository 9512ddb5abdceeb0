import json
import re

from evenhand import load

from support import CASES, real_data

FORM = CASES / "tables" / "form.csv"


def test_json_goes_to_standard_output_and_notes_to_standard_error(command):
    done = command("convert", FORM)
    assert (done.status, json.loads(done.out)) == (0, load(FORM.with_suffix(".json")).to_dict())
    assert "form export" in done.err and re.search("Column A +Timestamp +Left out", done.err)


def test_converting_twice_changes_nothing(command, tmp_path):
    assert command("convert", FORM, "-o", tmp_path / "form.json").out == ""
    again = command("convert", tmp_path / "form.json")
    assert (again.out, again.err) == ((tmp_path / "form.json").read_text(), "")


def test_the_wpi_pair_is_the_wpi_instance(command):
    pair = real_data("raw/student_preference.csv"), "--goods", real_data("raw/project_capacity.csv")
    expected = command("convert", real_data("wpi-2017.json")).out
    assert command("convert", *pair, "--max-goods", 1).out == expected != ""
