"""Cross-builds for aarch64, and emulates a server: `python -m scripts.arm server | cargo ARGS`."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from scripts import debian, libclang
from scripts.tools import CACHE, require, run

TARGET = "aarch64-unknown-linux-gnu"
C_COMPILER = "aarch64-linux-gnu-gcc"
EMULATOR = "qemu-aarch64"
SYSROOT = "/usr/aarch64-linux-gnu"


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


def rustc_has_the_target() -> bool:
    folder = run(["rustc", "--print", "target-libdir", "--target", TARGET], "rustc does not work")
    return Path(folder.strip()).is_dir()


def debian_rustc() -> Path:
    """For a toolchain that cannot add targets: a standard library fits only its own compiler."""
    launcher = CACHE / "bin/debian-rustc/rustc"
    if not launcher.exists():
        failure = f"Rust for aarch64 is missing: run `rustup target add {TARGET}`"
        debian.unpack(launcher.parent, ["libstd-rust-web-dev"], failure, "arm64")
        debian.unpack(launcher.parent, ["rustc-web"], failure)
        command = 'exec "$here/usr/bin/rustc" --sysroot "$here/usr" "$@"'
        debian.write_launcher(launcher, f"LD_LIBRARY_PATH=$libraries {command}")
    return launcher


def cargo(*arguments: str) -> None:
    require("cargo", C_COMPILER)
    if not rustc_has_the_target():
        os.environ["RUSTC"] = str(debian_rustc())
    suffix = TARGET.replace("-", "_")
    os.environ[f"CARGO_TARGET_{suffix.upper()}_LINKER"] = C_COMPILER
    os.environ["CARGO_BUILD_TARGET"] = TARGET
    libclang.run_with_bindgen(["cargo", *arguments], C_COMPILER, [f"--sysroot={SYSROOT}"])


if __name__ == "__main__":
    if sys.argv[1] == "server":
        print(server())
    else:
        cargo(*sys.argv[2:])
