"""A caching client hears of every key that a read with `numkeys` depends on."""

import pytest

from harness.observers import Tracking
from harness.samples import TYPICAL_CALLS, each_call, fill

COUNTED_READS = [c for c in TYPICAL_CALLS if c.command.numkeys_at and not c.command.writes]
# Redis 6.2 tracks the keys that a script declares, and later servers those that it reads.
IN_SCRIPT = ("EVAL", "return redis.call(unpack(ARGV))", 2, "a", "b")


def invalidated_by_writes(server, read):
    fill(server.admin)
    tracking = Tracking(server, read)
    for key in ("a", "b", "solo"):
        server.admin("EXZADD", key, "0#0", "new")
    return tracking.invalidated()


@each_call(COUNTED_READS)
@pytest.mark.parametrize("prefix", [(), IN_SCRIPT], ids=["alone", "script"])
def test_all_keys_are_tracked(server, call, prefix):
    assert invalidated_by_writes(server, (*prefix, *call.words)) == set(call.keys)


def test_also_without_the_commands_that_the_module_would_ask(start_server):
    server = start_server({"rename-command": ("EXISTS", "A", "--rename-command", "TOUCH", "B")})
    assert invalidated_by_writes(server, ("EXZUNION", 2, "a", "b")) == {"a", "b"}


def test_a_client_that_does_not_track_costs_no_further_command(db):
    fill(db)
    db("CONFIG", "RESETSTAT")
    db("EXZUNION", 2, "a", "b")
    assert "cmdstat_exists" not in db.info("commandstats")
