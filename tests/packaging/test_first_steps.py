"""What a new user runs first."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys

import pytest
import redis

from harness import MODULE, ROOT, server_binary, wait_until
from harness.server import free_port

pytestmark = pytest.mark.one_protocol
THIS_BUILD = [f"EXZSET_MODULE={os.path.relpath(MODULE, ROOT)}", f"SERVER={server_binary().path}"]


def answers(client):
    with contextlib.suppress(redis.ConnectionError):
        return client.ping()


@contextlib.contextmanager
def make_run(environment, folder):
    port = free_port()
    command = ["make", "run", *THIS_BUILD, f"PORT={port}", f"DATA_DIR={folder}"]
    with (
        subprocess.Popen(command, cwd=ROOT, env=environment, start_new_session=True) as make,
        redis.Redis("127.0.0.1", port) as client,
    ):
        try:
            wait_until(lambda: answers(client))
            yield client
        finally:
            os.killpg(make.pid, signal.SIGINT)


def test_make_run_serves_on_loopback_and_keeps_its_data(environment, tmp_path):
    with make_run(environment, tmp_path) as client:
        assert client.config_get("bind") == {"bind": "127.0.0.1"}
        assert client.execute_command("EXZADD", "medals", "39#41#33", "USA") == 1
    with make_run(environment, tmp_path) as client:
        assert client.execute_command("EXZSCORE", "medals", "USA") == b"39#41#33"


def test_make_demo_shows_a_board(run):
    shown = run("make", "demo", *THIS_BUILD)
    assert "Imported 18 rows" in shown
    assert re.search(r"4 +Côte Cormorants +1310 +633.7 +Mistral +West", shown)
    assert re.search(r"regatta in South: 5 members\n.*\n.*\n +1 +Delta Drifters", shown)
    assert re.search(r"1400 to 1480 +2 +█", shown)


def test_the_picture_is_current_and_fetches_nothing(run, tmp_path):
    run("make", "picture", f"PICTURE={tmp_path}/show.svg", *THIS_BUILD)
    svg = (tmp_path / "show.svg").read_text()
    assert svg == (ROOT / "docs/show.svg").read_text()
    assert re.findall(r"https?://[^\"]*|url\([^#]|@import", svg) == ["http://www.w3.org/2000/svg"]


def test_a_missing_tool_gets_one_line_on_how_to_get_it(environment, tmp_path):
    command = [shutil.which("make"), "test-rust", f"PYTHON={sys.executable}"]
    bare = environment | {"PATH": str(tmp_path)}
    done = subprocess.run(command, cwd=ROOT, env=bare, capture_output=True, text=True, check=False)
    assert done.returncode != 0
    assert "cargo is missing: install Rust from https://rustup.rs" in done.stderr.splitlines()
