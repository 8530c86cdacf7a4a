"""A panic in the middle of a write stops the server, so the half-changed set is seen by no one."""

import re
import signal

import pytest
import redis

from harness import PANIC_MODULE, follow, wait_for_sync
from harness.sets import LARGE, add_members
from harness.workload import state

# The server's crash report reads all over the stack and the heap.
pytestmark = [pytest.mark.one_protocol, pytest.mark.not_under_valgrind]


@pytest.mark.parametrize(
    "persistence",
    [{"appendonly": "yes", "appendfsync": "always"}, {"save": (3600, 1)}],
    ids=["AOF", "RDB"],
)
def test_a_panic_aborts_and_the_half_done_write_is_not_served_or_saved(start_server, persistence):
    options = persistence | {"crash-memcheck-enabled": "no"}
    primary = start_server(options, tcp=True, module=PANIC_MODULE)
    replica = start_server(module=PANIC_MODULE)
    follow(replica, primary)
    add_members(primary.admin, "key", LARGE)
    primary.wait_for_children()
    primary.admin("SAVE")
    wait_for_sync(replica, primary)
    before = state(primary)

    with pytest.raises(redis.ConnectionError):
        primary.client().pipeline([("EXZPANIC", "key"), ("EXZCARD", "key"), ("SAVE",)])

    assert primary.wait_for_exit() == -signal.SIGABRT
    assert re.search(r"panicked at \S+\.rs:\d+", primary.log)
    assert state(replica) == before
    primary.start()
    assert state(primary) == before
