"""Servers whose clocks a test sets."""

import contextlib
import os
import subprocess
import time
from unittest import mock

from harness import ROOT, wait_until


@contextlib.contextmanager
def settable_clocks(folder):
    """The servers that start in this block obey `set_clock`."""
    library = folder / "clock.so"
    source = ROOT / "tests/timed/shifted_clock.c"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    # The name is relative, so each server has its own file.
    with mock.patch.dict(os.environ, LD_PRELOAD=str(library), CLOCK_SHIFT_FILE="shift"):
        yield


def set_back(server, seconds):
    """Has the server's clock be so many seconds behind the machine's."""
    with (server.directory / "shift").open("ab") as file:
        file.truncate(seconds)
    wait_until(
        lambda: abs(time.time() - seconds - int(server.admin("TIME")[0])) < 1.5, "the clock is set"
    )


def set_clock(target, moment):
    """Has a server or a cluster go on from within a second after this time, in the past."""
    seconds = int(time.time() - moment.timestamp())
    for server in getattr(target, "nodes", [target]):
        set_back(server, seconds)


def ends(target):
    """The Unix milliseconds at which each key expires, on Redis 6.2 too."""

    def end(server, key):
        def read():
            before, (seconds, micros), after = server.admin.pipeline(
                [("PTTL", key), ("TIME",), ("PTTL", key)]
            )
            if before < 0:
                return before
            return before == after and int(seconds) * 1000 + int(micros) // 1000 + before

        if server.version >= (7, 0):
            return server.admin("PEXPIRETIME", key)
        return wait_until(read)

    servers = getattr(target, "primaries", [target])
    return {key: end(server, key) for server in servers for key in server.admin("KEYS", "*")}
