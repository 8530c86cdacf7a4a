"""A replica ends up with the primary's data, however it was synchronised."""

import pytest

from harness import IO_THREADS, follow, supports, wait_for_sync, wait_until
from harness.samples import COMMANDS
from harness.sets import add_members
from harness.workload import Workload, Writer, state

pytestmark = pytest.mark.one_protocol


def test_the_workload_changes_data_with_every_write_command(server, db):
    def changes():
        return db.info("persistence")["rdb_changes_since_last_save"]

    effective, sizes = set(), set()
    for command in Workload(seed=3).take(2500):
        before = changes()
        db.reply(*command)
        if changes() > before and command[0] in COMMANDS:
            effective.add(command[0])
        sizes.add(db("EXZCARD", "3d:0"))
    assert effective == {name for name, command in COMMANDS.items() if command.writes}
    assert min(sizes) == 0
    assert max(sizes) > 200


@pytest.mark.parametrize(
    ("diskless_sync", "diskless_load"),
    [("no", "disabled"), ("yes", "disabled"), ("yes", "swapdb")],
    ids=["through files", "diskless primary", "diskless on both sides"],
)
def test_full_sync_under_writes(start_server, diskless_sync, diskless_load):
    primary = start_server({"repl-diskless-sync": diskless_sync}, tcp=True)
    replica = start_server(
        {"repl-diskless-load": diskless_load}, module_args=["score-format", "shortest"]
    )
    add_members(replica.admin, "stale", 500)
    db, workload = primary.client(), Workload(seed=3)
    workload.run(db, 600)

    with Writer(db, workload) as writer:
        follow(replica, primary)
        writer.wait_for_more(600)
    wait_for_sync(replica, primary)

    assert replica.digest() == primary.digest()
    assert primary.admin.info("stats")["sync_full"] == 1
    assert ("target: replicas sockets" in primary.log) == (diskless_sync == "yes")
    # What the server logs if a module has not declared that it can load from a socket.
    assert "Skipping diskless-load" not in replica.log


def test_partial_sync(start_server):
    primary = start_server({"repl-backlog-size": "64mb"} | IO_THREADS, tcp=True)
    replica = start_server(IO_THREADS)
    db, workload = primary.client(), Workload(seed=4)
    follow(replica, primary)
    workload.run(db, 600)
    wait_for_sync(replica, primary)

    # One transaction, so that all of its writes happen while the link is down.
    cut = [("MULTI",), ("CLIENT", "KILL", "TYPE", "replica"), *workload.take(600), ("EXEC",)]
    assert db.pipeline(cut)[-1][0] == 1
    wait_for_sync(replica, primary)

    stats = primary.admin.info("stats")
    assert (stats["sync_full"], stats["sync_partial_ok"]) == (1, 1)
    assert state(replica) == state(primary)


def test_a_diskless_load_that_is_cut_short_keeps_the_old_data(start_server):
    slow = {"repl-diskless-sync": "yes", "rdb-key-save-delay": 1_000_000, "rdbcompression": "no"}
    primary = start_server(slow, tcp=True)
    replica = start_server({"repl-diskless-load": "swapdb", "hz": 1})
    # Each key is larger than the sender's buffer, so the stream stalls in the middle of one.
    add_members(primary.admin, 0, 3000)
    primary.admin.pipeline(("COPY", 0, copy) for copy in range(1, 100))
    add_members(replica.admin, "old", 500)
    old = state(replica)

    replica.admin("REPLICAOF", primary.host, primary.port)
    wait_until(lambda: "Loading RDB" in replica.log, "the load has begun")
    primary.kill()

    wait_until(lambda: "Failed trying to load" in replica.log, "the load has failed")
    loading = "async_loading" if supports("async_loading") else "loading"
    wait_until(lambda: not replica.admin.info("persistence")[loading], "the old data is back")
    assert state(replica) == old
    wait_until(lambda: replica.admin.info("exzset")["exzset_keys"] == 1, "the rest is freed")


def test_now_is_the_same_on_the_replica_and_after_an_aof_restart(start_server):
    primary = start_server({"appendonly": "yes"}, tcp=True)
    replica = start_server()
    follow(replica, primary)
    db = primary.client(text=True)

    def milliseconds():
        seconds, microseconds = map(int, db("TIME"))
        return seconds * 1000 + microseconds // 1000

    update = ("DIMS", 2, "SET", 0, "NOW", "SET", 1, "-NOW")
    script = "return redis.call('EXZUPDATE', KEYS[1], 'script', unpack(ARGV))"
    start = milliseconds()
    # The pause makes sure that a clock read again would show another time.
    replica.admin.send("DEBUG", "SLEEP", 0.05)
    scores = [
        db("EXZUPDATE", "key", "plain", *update),
        db.pipeline([("MULTI",), ("EXZUPDATE", "key", "multi", *update), ("EXEC",)])[-1][0],
        db("EVAL", script, 1, "key", *update),
    ]
    assert replica.admin.read() == "OK"
    for score in scores:
        stamp, negated = map(int, score.split("#"))
        assert start <= stamp == -negated <= milliseconds()

    read = ("EXZMSCORE", "key", "plain", "multi", "script")
    wait_for_sync(replica, primary)
    assert replica.admin(*read) == scores
    primary.restart()
    assert primary.admin(*read) == scores
