"""Unpacks Debian packages from the system's apt sources into the cache, without root."""

from __future__ import annotations

import platform
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from scripts.tools import announce, run

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


def unpack(
    folder: Path, packages: Sequence[str], failure: str, architecture: str = "", suite: str = ""
) -> None:
    """Also unpacks what they need and the system lacks: all, for another architecture or suite."""
    announce(f"Fetching {', '.join(packages)} with apt")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        apt = _private_apt(scratch, architecture, suite and _source_of(suite, failure))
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


def _source_of(suite: str, failure: str) -> str:
    """A line of `sources.list` for another release of Debian, on the system's own mirror."""
    fields = "--format=$(RELEASE) $(REPO_URI)"
    targets = run(["apt-get", "indextargets", "--no-release-info", fields], failure)
    own_suite = platform.freedesktop_os_release().get("VERSION_CODENAME")
    for release, mirror in map(str.split, targets.splitlines()):
        if release == own_suite and mirror.rstrip("/").endswith("debian"):
            return f"deb [signed-by={KEYRING}] {mirror} {suite} main\n"
    sys.exit(f"{failure} (apt has no mirror of Debian)")


def _private_apt(scratch: Path, architecture: str, source: str) -> list[str]:
    for folder in ("lists", "archives"):
        (scratch / folder / "partial").mkdir(parents=True)
    settings = ["Debug::NoLocking=true", f"Dir::State::Lists={scratch}/lists"]
    settings.append(f"Dir::Cache={scratch}")
    if architecture or source:
        (scratch / "status").touch()
        settings.append(f"Dir::State::Status={scratch}/status")
    if source:
        (scratch / "sources.list").write_text(source)
        settings += [f"Dir::Etc::SourceList={scratch}/sources.list", "Dir::Etc::SourceParts=-"]
    if architecture:
        settings += [f"APT::Architecture={architecture}", f"APT::Architectures={architecture}"]
    return ["apt-get", "--yes", *(f"--option={setting}" for setting in settings)]
