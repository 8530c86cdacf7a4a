"""Runs a command with what bindgen needs: `python -m scripts.libclang cargo build`.

The crate redis-module generates its bindings with libclang. A wheel serves if the system has none.
"""

from __future__ import annotations

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from scripts.tools import require, run
from scripts.wheels import WheelBinary

WHEEL = WheelBinary(
    "libclang", "18.1.1", "libclang.so", "install libclang (Debian: `apt install libclang-dev`)"
)
SYSTEM_FOLDERS = ["lib/llvm-*/lib", "lib/*-linux-gnu", "lib64", "lib", "local/lib"]
# Not libclang-cpp.so, which is another library.
LIBRARY_NAMES = ["libclang.so*", "libclang-[0-9]*.so*"]


def find_libclang() -> Path:
    for folder in SYSTEM_FOLDERS:
        for name in LIBRARY_NAMES:
            for library in sorted(Path("/usr").glob(f"{folder}/{name}"), reverse=True):
                if library.exists():
                    return library
    return WHEEL.fetch()


def run_with_bindgen(command: Sequence[str]) -> None:
    """Replaces this process."""
    require("cargo", "cc")
    if "LIBCLANG_PATH" not in os.environ:
        os.environ["LIBCLANG_PATH"] = str(find_libclang().parent)
    # A bare libclang comes without stddef.h and its kin; the C compiler's will do.
    headers = run(["cc", "-print-file-name=include"], "cc does not work").strip()
    arguments = shlex.join(["-idirafter", headers])
    os.environ.setdefault("BINDGEN_EXTRA_CLANG_ARGS", arguments)
    os.execvp(command[0], list(command))


if __name__ == "__main__":
    run_with_bindgen(sys.argv[1:])
