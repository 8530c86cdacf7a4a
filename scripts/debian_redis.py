"""Unpacks Redis 7.0, which no wheel holds, from the system's apt sources without root."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from scripts.tools import CACHE, announce, run

FOLDER = CACHE / "bin/debian-redis-7.0"
FAILURE = (
    "Redis 7.0 is missing and apt could not fetch it: put its redis-server on PATH, "
    "or leave it out with `make test-all SKIP=redis-7.0%`"
)
LAUNCHER = """#!/bin/sh
here=$(dirname "$0")
LD_LIBRARY_PATH=$(printf '%s:' "$here"/usr/lib/*-linux-gnu)$here/usr/lib \\
    exec "$here/usr/bin/redis-server" "$@"
"""


def fetch() -> Path:
    launcher = FOLDER / "redis-server"
    if launcher.exists():
        return launcher
    announce("Fetching Redis 7.0 with apt")
    FOLDER.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=FOLDER) as scratch:
        for package in _download(Path(scratch)):
            run(["dpkg-deb", "--extract", package, FOLDER], FAILURE)
    # Debian ships one binary, which chooses its job by the name it is called by.
    shutil.copy(FOLDER / "usr/bin/redis-check-rdb", FOLDER / "usr/bin/redis-server")
    launcher.write_text(LAUNCHER)
    launcher.chmod(0o755)
    return launcher


def _download(scratch: Path) -> list[Path]:
    """The package and the libraries that the system lacks, through package lists of our own."""
    for folder in ("lists", "archives"):
        (scratch / folder / "partial").mkdir(parents=True)
    apt = ["apt-get", "--yes", "-o", "Debug::NoLocking=true"]
    apt += ["-o", f"Dir::State::Lists={scratch / 'lists'}", "-o", f"Dir::Cache={scratch}"]
    run([*apt, "update"], FAILURE)
    download = ["install", "--download-only", "--reinstall", "--no-install-recommends"]
    run([*apt, *download, "redis-tools=5:7.0.*"], FAILURE)
    return sorted((scratch / "archives").glob("*.deb"))
