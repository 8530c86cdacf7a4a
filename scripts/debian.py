"""Unpacks Debian packages from the system's apt sources into the cache, without root."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from scripts.tools import announce, run


def unpack(folder: Path, packages: Sequence[str], failure: str, architecture: str = "") -> None:
    """Also unpacks what they need and the system lacks, which for another architecture is all."""
    announce(f"Fetching {', '.join(packages)} with apt")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        apt = _private_apt(scratch, architecture)
        run([*apt, "update"], failure)
        download = ["install", "--download-only", "--reinstall", "--no-install-recommends"]
        run([*apt, *download, *packages], failure)
        for package in sorted((scratch / "archives").glob("*.deb")):
            run(["dpkg-deb", "--extract", package, folder], failure)


def unpack_redis(folder: Path, failure: str, architecture: str = "") -> None:
    """Leaves Redis 7.0, which no wheel holds, at `usr/bin/redis-server`."""
    unpack(folder, ["redis-tools=5:7.0.*"], failure, architecture)
    # Debian ships one binary, which chooses its job by the name it is called by.
    shutil.copy(folder / "usr/bin/redis-check-rdb", folder / "usr/bin/redis-server")


def write_launcher(path: Path, command: str) -> None:
    """A shell script, in which `$here` is its folder and `$libraries` those unpacked there."""
    libraries = """$(printf '%s:' "$here"/usr/lib/*-linux-gnu)$here/usr/lib"""
    path.write_text(f'#!/bin/sh\nhere=$(dirname "$0")\nlibraries={libraries}\n{command}\n')
    path.chmod(0o755)


def _private_apt(scratch: Path, architecture: str) -> list[str]:
    for folder in ("lists", "archives"):
        (scratch / folder / "partial").mkdir(parents=True)
    settings = ["Debug::NoLocking=true", f"Dir::State::Lists={scratch}/lists"]
    settings.append(f"Dir::Cache={scratch}")
    if architecture:
        (scratch / "status").touch()
        settings.append(f"Dir::State::Status={scratch}/status")
        settings += [f"APT::Architecture={architecture}", f"APT::Architectures={architecture}"]
    return ["apt-get", "--yes", *(f"--option={setting}" for setting in settings)]
