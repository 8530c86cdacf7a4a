"""Prints the path of an emulated server for aarch64: `python -m scripts.arm`."""

from __future__ import annotations

from pathlib import Path

from scripts import debian
from scripts.tools import CACHE, require

EMULATOR = "qemu-aarch64"


def server() -> Path:
    require(EMULATOR)
    launcher = CACHE / "bin/debian-redis-7.0-arm64/redis-server"
    if not launcher.exists():
        failure = "apt could not fetch Redis 7.0 for arm64, which Debian 12 has"
        debian.unpack_redis(launcher.parent, failure, "arm64")
        # The emulator fails Redis's test for a bug of old ARM kernels.
        command = '"$here/usr/bin/redis-server" "$@" --ignore-warnings ARM64-COW-BUG'
        debian.write_launcher(launcher, f'exec {EMULATOR} -L "$here" {command}')
    return launcher


if __name__ == "__main__":
    print(server())
