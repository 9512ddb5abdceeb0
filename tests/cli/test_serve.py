import socket
import sys

import pytest


@pytest.mark.parametrize("missing", ["flask", "waitress"])
def test_without_the_extra_it_says_what_to_install(command, monkeypatch, missing):
    monkeypatch.setitem(sys.modules, missing, None)
    run = command("serve")
    assert run.status == 2
    assert 'pip install ".[web]"' in run.err


def test_a_port_in_use_is_refused(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = command("serve", "--port", port)
    assert run.status == 2
    assert f"cannot listen on {port}" in run.err


def test_an_impossible_port_is_refused(command):
    run = command("serve", "--port", 70000)
    assert run.status == 2
    assert "70000" in run.err
