"""What the EXZSET_* environment variables choose: the server, the module and the protocol."""

import functools
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def _path(variable, default):
    return Path(os.environ.get(variable) or ROOT / default).resolve()


MODULE = _path("EXZSET_MODULE", "target/release/libexzset.so")
PANIC_MODULE = _path("EXZSET_PANIC_MODULE", "target/panic-probe/release/libexzset.so")
RESP = int(os.environ.get("EXZSET_RESP") or 2)
VALGRIND = os.environ.get("EXZSET_VALGRIND") == "1"


@dataclass(frozen=True)
class ServerBinary:
    path: Path
    flavour: str  # "redis" or "valkey"
    version: tuple[int, ...]
    allocator: str

    def __str__(self):
        return f"{self.flavour} {'.'.join(map(str, self.version))} ({self.allocator})"


@functools.cache
def server_binary():
    chosen = os.environ.get("EXZSET_SERVER")
    names = [chosen] if chosen else ["redis-server", "valkey-server"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        raise FileNotFoundError(f"cannot run {' or '.join(names)}: set EXZSET_SERVER to a server")
    banner = subprocess.run([path, "--version"], capture_output=True, text=True, check=True).stdout
    found = re.search(r"v=([\d.]+) .*malloc=([a-z]+)", banner)
    if found is None:
        raise ValueError(f"{path} is not a Redis or Valkey server: it says {banner!r}")
    return ServerBinary(
        path=Path(path).absolute(),
        flavour="redis" if banner.startswith("Redis") else "valkey",
        version=tuple(map(int, found[1].split("."))),
        allocator=found[2],
    )
