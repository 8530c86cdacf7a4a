"""What the server under test offers. The mark `needs("name")` selects tests by it."""

import functools
import subprocess

from harness.environment import server_binary
from harness.server import Server

# Valkey forked from Redis 7.2 and counts on from there, so one scale serves both.
FIRST_VERSION = {
    "acl_read_write_patterns": (7, 0),
    "async_loading": (7, 0),
    "command_docs": (7, 0),
    "frozen_clock": (7, 2),
    "key_specs": (7, 0),
    "module_settings": (7, 0),
    "waiter_acl_check": (7, 0),
    "module_acl_categories": (7, 2),
    "new_key_event": (7, 0),
    "routing_on_io_threads": (8, 0),
}


@functools.cache
def supports(feature):
    is_valkey = server_binary().flavour == "valkey"
    if feature in FIRST_VERSION:
        return server_binary().version >= FIRST_VERSION[feature]
    if feature == "atomic_slot_migration":
        return server_binary().version >= ((9, 0) if is_valkey else (8, 4))
    if feature == "routing_by_key_specs":
        return not is_valkey and server_binary().version >= (8, 4)
    if feature == "durable_io_threads":
        # Redis 8.10 can answer even a SET from an I/O thread before the AOF has it.
        return is_valkey or server_binary().version < (8, 4)
    if feature in ("debug_assertions", "import_mode"):
        return is_valkey and server_binary().version >= (8, 1)
    if feature == "io_threads_at_run_time":
        return is_valkey and server_binary().version >= (9, 1)
    if feature == "memory_usage_with_ttl":
        return is_valkey or server_binary().version < (8, 3) or server_binary().allocator != "libc"
    if feature == "tls":
        return _has_tls()
    if feature == "active_defrag":
        # `make test-all` counts on its Redis 8.2 for this, so there a refusal must fail the tests.
        if "falkordb-bin" in str(server_binary().path):
            return True
        return server_binary().allocator == "jemalloc" and _accepts_active_defrag()
    raise KeyError(f"unknown server feature {feature!r}")


def _has_tls():
    # A server that has it gets as far as missing its certificate.
    command = [server_binary().path, "--port", "0", "--tls-replication", "yes", "--save", ""]
    return b"Failed to configure TLS" in subprocess.run(command, capture_output=True).stdout


def _accepts_active_defrag():
    # Only the jemalloc bundled with the server can defragment, and the banner does not tell.
    with Server(module=None) as server:
        return server.admin.reply("CONFIG", "SET", "activedefrag", "yes") == "OK"
