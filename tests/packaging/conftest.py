import os
import subprocess

import pytest
import tomllib

from harness import ROOT, as_dict


@pytest.fixture
def crate_version():
    return tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]["version"]


@pytest.fixture
def environment():
    """The variables given to an outer make must not reach an inner one."""
    outer = {"MAKEFLAGS", "PREFIX", "DESTDIR", "ARGS"}
    return {name: value for name, value in os.environ.items() if name not in outer}


@pytest.fixture
def run(environment):
    """Runs a program that must succeed, and gives its output."""

    def run(*command, cwd=ROOT):
        done = subprocess.run(
            command, cwd=cwd, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def check_library(start_server, crate_version):
    """Checks that a library loads, has the crate's version and serves commands."""
    major, minor, patch = map(int, crate_version.split("."))

    def check(library):
        db = start_server(module=library).client(text=True)
        versions = {module["name"]: module["ver"] for module in map(as_dict, db("MODULE", "LIST"))}
        assert versions["exzset"] == major * 10_000 + minor * 100 + patch
        assert db("EXZADD", "medals", "39#41#33", "USA", "38#32#18", "CHN") == 2
        assert db("EXZREVRANGE", "medals", 0, 0, "WITHSCORES") == ["USA", "39#41#33"]

    return check
