"""A write with ONCE counts once for as long as its token is remembered."""

import pytest

from harness import follow, key_slot, wait_for_sync, wait_until
from harness.observers import Events, Watches
from harness.samples import LONG_WINDOW
from harness.sets import used_memory
from timed.clock import let_the_timer_try, now, paused_after, wait_past

DAY = 86_400
POINTS = ("DIM", "points", "INT")


def once(member="ann", token="match", *options, key="key", seconds=DAY):
    return ("EXZUPDATE", key, member, *options, "ONCE", token, seconds, "INCR", "points", 10)


@pytest.mark.parametrize("window", ["", LONG_WINDOW])
def test_a_repeat_is_held_back_for_that_token_and_that_member(db, window):
    db("EXZCREATE", "key", *window.split(), *POINTS)
    assert db.pipeline([once(), once(), once("bob"), once("bob")]) == ["10", None, "10", None]
    assert db(*once("ann", "match", "WITHRANK", "DATA", "late")) == [0, "10", 0, 0]
    assert db("EXZPAGE", "key", 0, 1, "WITHDATA") == [[0, "ann", "10", None]]
    others = [once("ann", "Match"), once("ann", "match\0"), once("nn", "matcha")]
    assert db.pipeline(others) == ["20", "30", "10"]


def test_it_is_remembered_only_if_the_conditions_passed(db):
    db("EXZCREATE", "key", *POINTS)
    assert db.pipeline([once("ann", "match", "XX"), once(), once()]) == [None, "10", None]
    unchanged = ("EXZUPDATE", "key", "ann", "ONCE", "idle", DAY, "MAX", "points", 1)
    assert db.pipeline([unchanged, unchanged]) == ["10", None]
    assert db.error("EXZUPDATE", "key", "ann", "ONCE", "t", DAY, "INCR", "points", 2**63 - 1)
    assert db(*once("ann", "t")) == "20"


@pytest.mark.parametrize(
    "removal", ["EXZREM key ann", "EXZADD key MAXLEN 1 99 bob", "EXZMOVE key other MIN"]
)
def test_it_outlives_its_member(db, removal):
    db("EXZCREATE", "key", *POINTS)
    db(*once())
    db(*removal.split())
    assert db(*once()) is db("EXZSCORE", "key", "ann") is None


def test_a_newcomer_that_was_trimmed_at_once_has_used_its_token(db):
    db("EXZCREATE", "key", *POINTS)
    db("EXZADD", "key", 99, "bob")
    assert db.pipeline([once("ann", "match", "MAXLEN", 1), once()]) == [None, None]


@pytest.mark.parametrize("store", ["EXZRANGESTORE key key 0 -1", "EXZUNIONSTORE key 1 key"])
def test_a_stored_result_has_none(db, store):
    db("EXZCREATE", "key", *POINTS)
    assert db.pipeline([once(), store.split(), once()]) == ["10", 1, "20"]


@pytest.mark.parametrize(
    ("command", "error"),
    [
        (once(key="plain"), "ERR ONCE needs a board"),
        (once("ann", "t", "DIMS", 1, key="none"), "ERR ONCE needs a board"),
        (once(token=""), "ERR invalid token"),
        (once(token="\n" * 129), "ERR invalid token: '\\n"),
        (once(seconds=0), "ERR invalid expire time"),
        (once(seconds=30 * DAY + 1), "ERR invalid expire time"),
        (once(seconds="soon"), "ERR value is not an integer"),
        (once("ann", "t", "ONCE", "u", 1), "ERR syntax error"),
        (once()[:-3], "ERR syntax error"),
    ],
    ids=lambda value: str(value)[:60],
)
def test_bad_input_changes_nothing(server, db, command, error):
    db("EXZCREATE", "key", *POINTS)
    db("EXZADD", "plain", 1, "ann")
    digest = server.digest()
    assert db.error(*command).startswith(error)
    assert server.digest() == digest
    assert db(*once(token="t" * 128, seconds=30 * DAY)) == "10"
    assert db(*once("ann", "t", "XX", key="none")) is None


@pytest.mark.one_protocol
def test_it_ends_on_time_though_it_is_repeated(db):
    db("EXZCREATE", "key", *POINTS)
    start = now(db)
    db(*once(seconds=1))
    # A repeat that prolonged it would do so for a day.
    wait_until(lambda: db(*once()) == "20")
    assert now(db) >= start + 1000


@pytest.mark.needs("frozen_clock")
def test_one_that_the_timer_has_not_dropped_yet_no_longer_counts(db):
    db("EXZCREATE", "key", *POINTS)
    with paused_after(db, ("EXZTOKENS", "key", 1, "ADD", "match", "ann"), once(), once()) as done:
        assert done == [1, "10", None]


@pytest.mark.one_protocol
def test_the_timer_gives_the_memory_back_unseen_and_on_replicas_too(start_server):
    primary, replica = start_server(tcp=True), start_server()
    db = primary.admin
    follow(replica, primary)
    db("EXZCREATE", "key", *POINTS)
    db("EXZADD", "key", 1, "ann")
    small, digest, due = used_memory(db), primary.digest(), now(db) + 300
    tokens = [("EXZTOKENS", "key", due, "ADD", number, "ann") for number in range(5000)]
    with paused_after(db, *tokens):
        events, watches = Events(primary), Watches(primary, ["key"])
        let_the_timer_try(db, due)
        wait_for_sync(replica, primary)
        assert replica.digest() == primary.digest() != digest
    for server in (primary, replica):
        wait_until(lambda server=server: used_memory(server.admin) == small)
        assert server.digest() == digest
    assert (events.take(), watches.tripped()) == ([], set())


@pytest.mark.one_protocol
def test_tokens_and_deadlines_fall_due_in_one_key(db):
    db("EXZCREATE", "key", *POINTS)
    db("COPY", "key", "new")
    due = now(db) + 30
    for number in range(3):
        db("EXZTOKENS", "key", due + 20 * number, "ADD", number, "ann")
        db("EXZADD", "key", "PXAT", due + 30 * number, 1, number)
    wait_past(db, due)
    wait_until(lambda: db("DUMP", "key") == db("DUMP", "new"))


@pytest.mark.one_protocol
@pytest.mark.parametrize("preamble", ["yes", "no"])
def test_it_survives_restarts_and_copies(start_server, preamble):
    server = start_server({"appendonly": "yes", "aof-use-rdb-preamble": preamble})
    server.admin.pipeline([("EXZCREATE", "key", *POINTS), once("gone"), ("EXZREM", "key", "gone")])
    server.admin("BGREWRITEAOF")
    server.wait_for_children()
    server.admin(*once())
    server.restart()
    db = server.admin
    db("COPY", "key", "copy")
    db("RESTORE", "restored", 0, db("DUMP", "key"))
    for key in ("key", "copy", "restored"):
        assert db.pipeline([once(key=key), once("gone", key=key)]) == [None, None]


@pytest.mark.one_protocol
def test_it_survives_a_failover_and_a_slot_that_moves(start_cluster):
    cluster, slot = start_cluster(replicas=True), key_slot("key")
    client = cluster.client(text=True)
    client("key", "EXZCREATE", "key", *POINTS)
    assert client("key", *once()) == "10"
    cluster.fail_over(cluster.owner(slot))
    assert client("key", *once()) is None
    cluster.move_slot(slot)
    assert (client("key", *once()), client("key", *once(token="next"))) == (None, "20")
