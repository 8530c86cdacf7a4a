"""A write that changes something tells everyone who should know. Any other call tells no one."""

import re

import pytest

from harness import ReplyError, Server, follow, wait_for_sync
from harness.observers import AppendedCommands, Events, Tracking, Watches, block
from harness.samples import CALLS, KEYS, PLAIN_KEYS, TYPICAL_CALLS, each_call, fill

READS = [call for call in TYPICAL_CALLS if not call.command.writes]
WRITES = [call for call in TYPICAL_CALLS if call.command.writes]


@pytest.fixture(scope="module")
def pair():
    # Pings would move the replication offset.
    no_pings = {"repl-ping-replica-period": 3600, "repl-timeout": 7200}
    aof = {"appendonly": "yes", "appendfsync": "always"}
    with Server(no_pings | aof, tcp=True) as primary, Server(no_pings) as replica:
        follow(replica, primary)
        yield primary, replica


@pytest.fixture
def server(pair):
    primary, _ = pair
    primary.reset()
    fill(primary.admin)
    return primary


@pytest.fixture
def replica(pair, server):
    wait_for_sync(pair[1], server)
    return pair[1]


def counters(server):
    return (
        server.admin.info("replication")["master_repl_offset"],
        server.admin.info("persistence")["rdb_changes_since_last_save"],
    )


@each_call(CALLS)
def test_effects(server, replica, db, call):
    events, watches = Events(server), Watches(server, call.keys)
    tracking, aof = Tracking(server, ["EXISTS", *KEYS]), AppendedCommands(server)
    digest, (offset, unsaved) = server.digest(), counters(server)

    reply = db.reply(*call.words)

    assert isinstance(reply, ReplyError) == bool(call.error), reply
    assert str(reply).startswith(call.error)
    changed = bool(call.events) or call.unseen
    assert (server.digest() != digest) == changed
    assert events.take() == call.events
    assert watches.tripped() == call.changed_keys
    assert tracking.invalidated() == call.changed_keys
    assert re.fullmatch(call.replication_pattern if changed else "", "\n".join(aof.commands()))
    new_offset, new_unsaved = counters(server)
    assert (new_offset > offset, new_unsaved > unsaved) == (changed, changed)
    wait_for_sync(replica, server)
    assert replica.digest() == server.digest()


@pytest.mark.parametrize(
    ("command", "pop"),
    [
        ("EXBZPOPMIN none out 0", "EXZPOPMIN"),
        ("EXBZPOPMAX none out 0", "EXZPOPMAX"),
        ("EXBZMPOP 0 2 none out MAX", "EXZPOPMAX"),
    ],
)
@pytest.mark.parametrize("added", ["1 x", "1 x 2 y"], ids=["emptied", "not emptied"])
def test_effects_of_a_pop_that_had_to_wait(server, replica, db, command, pop, added):
    waiter = block(server, *command.split())
    events, aof = Events(server), AppendedCommands(server)

    db("EXZADD", "out", *added.split())

    assert waiter.read()[0] == "out"
    deletion = [("del", "out")] if added == "1 x" else []
    assert events.take() == [("exzadd", "out"), (pop.lower(), "out"), *deletion]
    assert aof.commands() == [f"EXZADD out {added}", f"{pop} out 1"]
    assert db("EXZCARD", "out") == (0 if deletion else 1)
    wait_for_sync(replica, server)
    assert replica.digest() == server.digest()


def test_effects_of_a_move_that_had_to_wait(server, replica, db):
    waiter = block(server, "EXBZMOVE", "out", "a", "MAX", 0)
    events, aof, watches = Events(server), AppendedCommands(server), Watches(server, ["a"])

    db("EXZADD", "out", "5#5", "x")

    assert waiter.read() == [["x", "5#5"]]
    assert events.take() == [("exzadd", "out"), ("exzrem", "out"), ("del", "out"), ("exzadd", "a")]
    assert aof.commands() == ["EXZADD out 5#5 x", "EXZMOVE out a MAX COUNT 1"]
    assert watches.tripped() == {"a"}
    wait_for_sync(replica, server)
    assert replica.digest() == server.digest()


def test_a_move_leaves_alone_a_destination_that_has_the_same_score(server, db):
    db("EXZADD", "b", "1#1", "ann")
    events, watches = Events(server), Watches(server, ["a", "b"])
    assert db("EXZMOVE", "a", "b", "MIN") == [["ann", "1#1"]]
    assert (events.take(), watches.tripped()) == ([("exzrem", "a")], {"a"})


@each_call(WRITES)
def test_events_are_in_class_z(server, db, call):
    events = Events(server, "z")
    db(*call.words)
    assert events.take() == call.events


def test_del_is_in_the_generic_class(server, db):
    events = Events(server, "g$lshxet")
    db("EXZREM", "solo", "eve")
    assert events.take() == [("del", "solo")]


@each_call(READS)
def test_a_read_starts_tracking_its_keys(server, db, call):
    tracking = Tracking(server, call.words)
    for key in PLAIN_KEYS:
        db("EXZADD", key, "0#0", "new")
    assert tracking.invalidated() == set(call.keys)


@each_call(TYPICAL_CALLS)
def test_a_replica_serves_reads_and_refuses_writes(replica, db, call):
    with replica.client(text=True) as client:
        if call.command.writes:
            assert client.error(*call.words).startswith("READONLY")
        else:
            assert client(*call.words) == db(*call.words)
