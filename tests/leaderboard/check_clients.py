"""Runs test_internals.py with each release of the client libraries. See `make check-clients`."""

import os
import subprocess
import sys

import pytest

from harness import ROOT

LINES = (ROOT / "requirements/clients.txt").read_text().splitlines()
RELEASES = [line for line in LINES if not line.startswith("#")]


def python(*arguments, **variables):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("release", RELEASES)
def test_release(release):
    library, version = release.split("==")
    site = ROOT / f".cache/clients/{library}-{version}"
    if not site.exists():
        python("-m", "pip", "install", "--no-deps", "--target", site, release)
    variables = {"PYTHONPATH": str(site), "EXZSET_LIBRARY": library, "EXZSET_RESP": "2"}
    assert python("-c", f"import {library}; print({library}.__file__)", **variables).startswith(
        str(site)
    )
    python("-m", "pytest", "-q", "--tb=short", "tests/leaderboard/test_internals.py", **variables)


def test_hiredis():
    variables = {"PYTHONPATH": str(ROOT / ".cache/hiredis"), "EXZSET_RESP": "2"}
    python("-c", "import redis.utils; assert redis.utils.HIREDIS_AVAILABLE", **variables)
    files = [f"tests/leaderboard/test_{name}.py" for name in ("internals", "clients")]
    python("-m", "pytest", "-q", "--tb=short", *files, **variables)
