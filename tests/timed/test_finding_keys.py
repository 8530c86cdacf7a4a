"""The timer finds every key, though no client touches it, and rests when it must."""

import pytest

from harness import atomically, follow, wait_for_sync, wait_until
from timed.clock import let_the_timer_try, now, paused_after
from timed.keys import both_kinds, counter, fading, overdue, rows, wait_for_members

pytestmark = pytest.mark.one_protocol

IN_TWO_DATABASES = [("SELECT", 9), *both_kinds("far"), ("SELECT", 0), *both_kinds("near")]


def test_after_the_servers_own_commands(start_server):
    server = start_server()
    db = server.client(text=True)
    journeys = [
        lambda key: [("RENAME", key, f"{key}:new")],
        lambda key: [("RENAMENX", key, f"{key}:new"), ("SET", key, "another type")],
        lambda key: [("MOVE", key, 15), ("EXZCREATE", key, "DIM", "stranger")],
        lambda key: [("COPY", key, f"{key}:new"), ("DEL", key)],
        lambda key: [("COPY", key, key, "DB", 3), ("UNLINK", key)],
        lambda key: [("MOVE", key, 4), ("SELECT", 4), ("RENAME", key, f"{key}:"), ("SELECT", 0)],
        lambda key: [("MOVE", key, 5), ("SWAPDB", 5, 6), ("SWAPDB", 6, 7)],
    ]
    for number, journey in enumerate(journeys):
        for write in (overdue, fading):
            key = f"{write.__name__}:{number}"
            replies = atomically(db, *write(key), *journey(key))
            assert not any(isinstance(reply, Exception) for reply in replies), replies
    for write in (overdue, fading):
        payload = atomically(db, *write("dumped"), ("DUMP", "dumped"), ("DEL", "dumped"))[-2]
        db.pipeline([("SELECT", 8), ("RESTORE", write.__name__, 0, payload), ("SELECT", 0)])
    wait_for_members(server, len(journeys) + 1)
    assert counter(server, "expired_members") == len(journeys) + 1


def test_after_the_modules_own_commands(server, db):
    def due_soon(key):
        return [("EXZADD", key, 1, "stays"), ("EXZADD", key, "PX", 1000, 2, "goes")]

    atomically(
        db,
        *due_soon("source"),
        ("EXZADD", "old", 1, "stays too"),
        ("EXZMOVE", "source", "new", "MAX"),
        ("EXZMOVE", "new", "old", "MAX"),
        *due_soon("converted"),
        ("EXZCREATE", "converted", "CONVERT", "DIM", "n", "INT"),
    )
    wait_for_members(server, 3)
    assert db("EXZCARD", "old") == 1


def test_keys_of_one_name_that_swap_databases(server, db):
    distant = ("EXZADD", "k", "EX", 10**6, 2, "goes")
    atomically(db, *overdue("k"), ("SELECT", 1), distant, ("SELECT", 0), ("SWAPDB", 0, 1))
    wait_for_members(server, 2)
    assert rows(db, "k") == {"goes": "2"}


@pytest.mark.parametrize("flush", ["FLUSHALL SYNC", "FLUSHALL ASYNC", "FLUSHDB ASYNC"])
def test_after_a_flush(server, db, flush):
    keys = [*overdue("again"), *overdue("freed")]
    atomically(db, *keys, flush.split(), *overdue("again"), ("EXZADD", "freed", 2, "goes"))
    wait_for_members(server, 2)
    assert (rows(db, "again"), rows(db, "freed")) == ({"stays": "1"}, {"goes": "2"})


@pytest.mark.parametrize("source", ["rdb", "appended", "rewritten", "preamble"])
def test_after_a_restart(start_server, source):
    preamble = "yes" if source == "preamble" else "no"
    options = {"appendonly": "yes", "appendfsync": "always", "aof-use-rdb-preamble": preamble}
    # A slow load gives a timer that does not wait for its end the chance to do harm.
    server = start_server({"key-load-delay": 10_000} | ({} if source == "rdb" else options))
    server.wait_for_children()
    server.admin.pipeline([("MULTI",), *IN_TWO_DATABASES, ("CLIENT", "PAUSE", 10**6, "WRITE")])
    server.admin("EXEC")
    if source != "appended":
        server.admin("SAVE" if source == "rdb" else "BGREWRITEAOF")
        server.wait_for_children()
    server.kill()
    server.start()
    wait_for_members(server, 2)
    assert counter(server, "expired_members") == 2


def test_nothing_expires_while_the_aof_loads(start_server):
    server = start_server({"appendonly": "yes", "appendfsync": "always"})
    server.wait_for_children()
    db = server.client(text=True)

    def save_a_member_in_time():
        db("EXZADD", "k", "PX", 200, 1, "saved")
        # The server serves its event loop once in so many commands that it loads.
        db.pipeline(("SET", "filler", number) for number in range(1100))
        return db("EXZPERSIST", "k", "MEMBERS", 1, "saved") == [1]

    wait_until(save_a_member_in_time)
    let_the_timer_try(db, now(db) + 50)
    server.options["key-load-delay"] = 20
    server.restart()
    assert rows(server.admin, "k") == {"saved": "1"}
    assert counter(server, "expired_members") == 0


@pytest.mark.parametrize(
    ("diskless_sync", "diskless_load"),
    [("no", "disabled"), ("yes", "on-empty-db"), ("yes", "swapdb")],
)
def test_a_replica_waits_after_a_full_sync_and_takes_over_once_promoted(
    start_server, diskless_sync, diskless_load
):
    primary = start_server({"repl-diskless-sync": diskless_sync}, tcp=True)
    replica = start_server({"repl-diskless-load": diskless_load})
    if diskless_load != "on-empty-db":
        replica.admin("EXZADD", "near:deadline", "EX", 10**6, 1, "stale")
    with paused_after(primary.admin, *IN_TWO_DATABASES):
        due = now(primary.admin) // 1000 * 1000 + 2000
        follow(replica, primary)
        let_the_timer_try(replica.admin, due if diskless_load == "swapdb" else 0)
        wait_for_members(replica, 6)
        assert replica.digest() == primary.digest()
        assert counter(replica, "timer_lag_ms") == 0
        replica.admin("REPLICAOF", "NO", "ONE")
        wait_for_members(replica, 2)
        assert counter(primary, "members") == 6


def test_after_a_failover_the_old_primary_follows(start_server):
    old, new = start_server(tcp=True), start_server(tcp=True)
    follow(new, old)
    with paused_after(old.admin, *IN_TWO_DATABASES):
        wait_for_sync(new, old)
        old.admin("REPLICAOF", new.host, new.port)
    let_the_timer_try(old.admin)
    assert counter(old, "members") == counter(new, "members") == 6
    new.admin("REPLICAOF", "NO", "ONE")
    wait_for_members(new, 2)
    wait_for_sync(old, new)
    assert old.digest() == new.digest()
    assert (counter(old, "expired_members"), counter(new, "expired_members")) == (0, 2)
