"""Runs the programs that set-up depends on, and says in one line what is missing."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = ROOT / ".cache"

HOW_TO_GET = {
    "cargo": "install Rust from https://rustup.rs",
    "cargo-clippy": "run `rustup component add clippy`",
    "cargo-fmt": "run `rustup component add rustfmt`",
    "cc": "install a C compiler (Debian: `apt install build-essential`)",
    "git": "install it (Debian: `apt install git`)",
    "nm": "install binutils (Debian: `apt install binutils`)",
    "qemu-aarch64": "install it (Debian: `apt install qemu-user`)",
    "valgrind": "install it (Debian: `apt install valgrind`)",
}


def require(*programs: str) -> None:
    for program in programs:
        if shutil.which(program) is None:
            sys.exit(f"{program} is missing: {HOW_TO_GET[program]}")


def announce(message: str) -> None:
    """Progress goes to stderr, because the Makefile reads results from stdout."""
    print(message, file=sys.stderr, flush=True)


def run(command: Sequence[str | Path], failure: str) -> str:
    """Returns the command's output, or exits with `failure` and the command's last words."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"{failure} ({error})")
    if done.returncode != 0:
        complaints = (done.stderr or done.stdout).strip().splitlines()
        sys.exit(f"{failure} ({complaints[-1] if complaints else f'exit {done.returncode}'})")
    return done.stdout


if __name__ == "__main__":
    require(*sys.argv[1:])
