import json
from types import SimpleNamespace

import pytest
from hypothesis import settings

from evenhand.cli.app import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def command(capfd):
    """Runs `evenhand ARGUMENTS` in this process, and gives its status, out and err."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err)

    return run


@pytest.fixture
def saved(tmp_path):
    """Saves data as a JSON file, and gives its path."""

    def save(data, name="instance.json"):
        (tmp_path / name).write_text(json.dumps(data))
        return tmp_path / name

    return save
