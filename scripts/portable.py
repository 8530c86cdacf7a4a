"""Builds a library that needs only an old glibc: `python -m scripts.portable x86_64 | aarch64`."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from scripts import debian, libclang
from scripts.tools import CACHE, ROOT, require, run

GLIBC = "2.17"
ZIG = CACHE / "dist-venv/bin"


def rustc_has(target: str) -> bool:
    folder = run(["rustc", "--print", "target-libdir", "--target", target], "rustc does not work")
    return Path(folder.strip()).is_dir()


def debian_rustc(target: str) -> Path:
    """For a toolchain that cannot add targets: a standard library fits only its own compiler."""
    launcher = CACHE / "bin/debian-rustc/rustc"
    if not launcher.exists():
        failure = f"Rust for {target} is missing: run `rustup target add {target}`"
        architecture = "arm64" if target.startswith("aarch64") else "amd64"
        debian.unpack(launcher.parent, ["libstd-rust-web-dev"], failure, architecture)
        debian.unpack(launcher.parent, ["rustc-web"], failure)
        command = 'exec "$here/usr/bin/rustc" --sysroot "$here/usr" "$@"'
        debian.write_launcher(launcher, f"LD_LIBRARY_PATH=$libraries {command}")
    return launcher


def build(processor: str) -> None:
    require("cargo")
    target = f"{processor}-unknown-linux-gnu"
    if not rustc_has(target):
        os.environ["RUSTC"] = str(debian_rustc(target))
    os.environ["PATH"] = f"{ZIG}{os.pathsep}{os.environ['PATH']}"
    # Zig names headers below the current folder by relative paths, which bindgen would not find.
    os.chdir(ROOT / "src")
    # The two may have different compilers, which cannot share a folder.
    options = [f"--target={target}.{GLIBC}", f"--target-dir={ROOT}/target/dist-{processor}"]
    libclang.run_with_bindgen(["cargo", "zigbuild", "--locked", "--release", *options])


if __name__ == "__main__":
    build(*sys.argv[1:])
