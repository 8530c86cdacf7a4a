"""Alibaba's Python client works unchanged."""

import subprocess
from pathlib import Path

import pytest

from commands.boards import contents
from harness import ROOT

PYTHON = ROOT / ".cache/tair-venv/bin/python"


@pytest.mark.one_protocol
def test_all_twenty_commands_of_the_client(server, db):
    assert PYTHON.exists(), f"{PYTHON} is missing: `make test` creates it"
    session = [PYTHON, "-I", Path(__file__).with_name("tair_session.py"), server.socket_path]
    done = subprocess.run(session, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert contents(db, "lex") == ["a", "1.5", "b", "1.5", "c", "1.5"]
