import io
import json
import sys

import pytest

from support import CASES, real_data

GRID = CASES / "tables" / "grid.csv"


@pytest.fixture
def pipe(monkeypatch):
    return lambda content: monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))


@pytest.mark.parametrize("path", [GRID, GRID.with_suffix(".json")])
def test_standard_input(command, pipe, path):
    pipe(path.read_bytes())
    assert command("convert", "-").out == command("convert", GRID).out != ""


def test_every_option_reaches_the_reader(command, pipe, tmp_path):
    (tmp_path / "goods.csv").write_text("good;copies\nЮля;1.000\nb;\n", "cp1251")
    pipe("x;Ann;Zed\nid;7;8\nЮля;top;1\nb;2,0;1\nc;1;1\n".encode("cp1251"))
    done = command(
        *("convert", "-", "--goods", tmp_path / "goods.csv", "--copies", 3, "--max-goods", 4),
        *("--max-copies", 2, "--scale", "top=1", "--ranks", "--layout", "grid", "--transpose"),
        *("--agent-column", "id", "--ignore", "c", "--ignore", "8", "--ignore", "x"),
        *("--decimal", "comma", "--encoding", "cp1251"),
    )
    assert json.loads(done.out) == {
        "format": "evenhand-instance/1",
        "goods": {"b": 3, "Юля": 1000},
        "max_goods": 4,
        "max_copies": 2,
        "agents": {"7": {"values": {"b": 1, "Юля": 2}}},
    }


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([GRID.with_name("grd.csv")], 'no such file. Check the name. Did you mean "grid.csv"'),
        ([GRID.parent], "is a folder"),
        ([GRID / "x"], "cannot be read"),
        ([GRID, "--goods", "absent.csv"], "absent.csv: there is no such file"),
        (["-", "--goods", "-"], "standard input is already FILE"),
        ([GRID, "--sheet", "x"], "--sheet: does not apply"),
    ],
)
def test_bad_files_end_with_status_2(command, arguments, expected):
    done = command("convert", *arguments)
    assert (done.status, done.out) == (2, "")
    assert expected in done.err


def test_a_repeated_json_key_is_refused(command, pipe):
    pipe(b'{"goods": {"a": 1, "a": 2}, "agents": {}}')
    assert 'the key "a" is given twice' in command("convert", "-").err


def test_no_output_replaces_the_goods(command, saved):
    goods = saved({"rice": 40, "beans": 12, "fridge": 1})
    assert "is an input" in command("convert", GRID, "--goods", goods, "-o", goods).err


@pytest.mark.parametrize(
    "line",
    [
        "00009-00000001.soc --copies 20 --max-goods 1",
        "00037-00000003.csv --scale yes=2,maybe=1,conflict=forbidden --max-goods 1",
        "00038-00000001.soi",
        "00038-00000001.toc",
        "00039-00000001.cat",
        "ariel_5783_input.json",
        "student_preference.csv --goods project_capacity.csv --max-goods 1",
    ],
)
def test_real_files_are_allocated_and_verified_as_they_are(command, line, tmp_path, monkeypatch):
    monkeypatch.chdir(real_data("raw"))
    file, *options = line.split()
    assert command("allocate", file, *options, "-o", tmp_path / "result.json").status == 0
    assert command("verify", file, tmp_path / "result.json", *options).status == 0
