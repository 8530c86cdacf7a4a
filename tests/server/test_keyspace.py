"""The server's generic commands and expiry, on keys of our type."""

import pytest

from harness import payload, wait_until
from harness.observers import Events
from harness.samples import BOARDS, GOOD_CALLS, PLAIN_KEYS, TYPICAL_CALLS, each_call, fill
from harness.sets import LARGE, add_members, assert_sound, both_encodings, rows

STORES = [call for call in TYPICAL_CALLS if call.command.kind == "store"]
HOUR_MS = 3_600_000


def digest_of(db, key):
    return db("DEBUG", "DIGEST-VALUE", key)[0]


def test_type_and_scan_by_type(db):
    fill(db)
    assert db("TYPE", "a") == "tairzset_"
    cursor, keys = db("SCAN", 0, "COUNT", 1000, "TYPE", "tairzset_")
    assert (cursor, sorted(keys)) == ("0", sorted(PLAIN_KEYS + BOARDS))


def test_native_commands_refuse_our_keys(db):
    fill(db)
    for command in ["ZADD a 1 x", "ZRANGE a 0 -1", "ZUNIONSTORE out 1 a", "GET a"]:
        assert db.error(*command.split()).startswith("WRONGTYPE")


@both_encodings
def test_a_copy_is_equal_and_independent(db, size):
    add_members(db, "source", size)
    original = rows(db, "source")
    assert db("COPY", "source", "copy") == 1
    assert digest_of(db, "copy") == digest_of(db, "source")
    dense = (0, size, "TIES", "DENSE")
    assert db("EXZPAGE", "copy", *dense) == db("EXZPAGE", "source", *dense)

    db("EXZPOPMIN", "copy", 3)
    assert rows(db, "source") == original
    db("DEL", "source")
    assert rows(db, "copy") == original[6:]
    assert_sound(db, "copy")


def test_copy_replaces_only_when_asked_and_reaches_other_databases(db):
    fill(db)
    original = rows(db, "a")
    assert db("COPY", "a", "b") == 0
    assert db("COPY", "a", "b", "REPLACE") == 1
    assert rows(db, "b") == original
    assert db("COPY", "a", "a", "DB", 1) == 1
    db("SELECT", 1)
    assert rows(db, "a") == original


@both_encodings
def test_dump_and_restore(db, size):
    add_members(db, "source", size)
    db("RESTORE", "restored", HOUR_MS, db("DUMP", "source"))
    assert rows(db, "restored") == rows(db, "source")
    assert db("PTTL", "restored") > 0
    assert_sound(db, "restored")


def test_a_dump_has_the_documented_layout(client):
    client("EXZADD", "key", "1#0.5", "low", "2#-inf", "\0\xff", "2#-inf", "77")
    entries = [(b"77", (2, float("-inf"))), (b"\0\xff", (2, float("-inf"))), (b"low", (1, 0.5))]
    assert payload.parse(client("DUMP", "key")) == payload.Payload("tairzset_", 0, 2, entries)


@both_encodings
def test_rename_move_and_swapdb(db, size):
    add_members(db, "first", size)
    original = rows(db, "first")
    db("EXZADD", "second", 1, "replaced")
    db("RENAME", "first", "second")
    assert rows(db, "second") == original
    assert db("MOVE", "second", 1) == 1
    assert db("DBSIZE") == 0
    db("SWAPDB", 0, 1)
    assert rows(db, "second") == original
    assert_sound(db, "second")


def test_the_digest_tells_different_sets_apart(db):
    sets = [
        "1#2 x 3#4 y",
        "1#2 y 3#4 x",
        "2#1 x 3#4 y",
        "1#2 x 3#4.0000000000000009 y",
        "1#2 x 3#4 z",
        "1#2 x",
        "1#2#0 x",
        "1#2 xx",
        "12 x",
        "1 2x",
    ]
    db.pipeline(("EXZADD", text, *text.split()) for text in sets)
    assert len({digest_of(db, key) for key in sets}) == len(sets)


def test_the_digest_ignores_how_a_set_came_about(db):
    add_members(db, "shrunk", LARGE)
    db("EXZREMRANGEBYRANK", "shrunk", 100, -1)  # Still in the large encoding.
    db("EXZADD", "fresh", *reversed(rows(db, "shrunk")))
    assert digest_of(db, "fresh") == digest_of(db, "shrunk")


@each_call([call for call in TYPICAL_CALLS if call.command.kind in ("grow", "move", "shrink")])
def test_a_write_keeps_the_ttl(db, call):
    fill(db)
    key = call.keys[0] if call.unseen else call.events[0][1]
    db("PEXPIRE", key, HOUR_MS)
    db(*call.words)
    assert db("PTTL", key) > 0


def test_the_ttl_survives_changes_of_encoding(db):
    add_members(db, "key", 1)
    db("PEXPIRE", "key", HOUR_MS)
    add_members(db, "key", LARGE)
    db("EXZREMRANGEBYRANK", "key", 1, -1)
    assert db("PTTL", "key") > 0


@each_call(STORES)
@pytest.mark.parametrize("old", ["a", "native", "text"])
def test_a_store_keeps_the_count_of_accesses(server, db, call, old):
    server.configure({"maxmemory-policy": "allkeys-lfu", "lfu-decay-time": 0})
    fill(db)
    db("RESTORE", "out", 0, db("DUMP", old), "FREQ", 100)
    db(*call.words)
    assert db("OBJECT", "FREQ", "out") in (100, 101)


@pytest.mark.needs("new_key_event")
@each_call(STORES)
def test_a_store_announces_a_new_key_only_if_there_was_none(server, db, call):
    fill(db)
    events = Events(server, "n")
    db(*call.words)
    assert events.take() == [("new", "out")]
    db(*call.words)
    assert events.take() == []


@each_call(STORES)
def test_a_store_drops_the_ttl(db, call):
    fill(db)
    db("EXZADD", "out", 1, "old")
    db("PEXPIRE", "out", HOUR_MS)
    db(*call.words)
    assert db("PTTL", "out") == -1


@both_encodings
def test_a_key_expires_by_itself(server, db, size):
    add_members(db, "key", size)
    events = Events(server, "x")
    db("PEXPIRE", "key", 20)
    wait_until(lambda: db("DBSIZE") == 0, "the key has expired")
    assert events.take() == [("expired", "key")]
    wait_until(lambda: db.info("exzset")["exzset_used_memory"] == 0, "its memory is free")


@pytest.fixture
def no_active_expiry(db):
    db("DEBUG", "SET-ACTIVE-EXPIRE", 0)
    yield
    db("DEBUG", "SET-ACTIVE-EXPIRE", 1)


@each_call([call for call in GOOD_CALLS if "a" in call.keys and "EXZUPDATE" not in call.words])
def test_an_expired_key_that_is_still_stored_counts_as_missing(server, db, no_active_expiry, call):
    # A blocking command must not wait for ever for the missing key.
    words = ["0.001" if call.command.blocks and word == "0" else word for word in call.words]

    def outcome_after(*removal):
        db("FLUSHALL")
        fill(db)
        db.pipeline(removal)
        return db(*words), db("EXISTS", "a"), server.digest()

    expired = outcome_after(("PEXPIRE", "a", 1), ("DEBUG", "SLEEP", 0.003))
    assert expired == outcome_after(("DEL", "a"))


@each_call([call for call in TYPICAL_CALLS if "a" in call.keys])
def test_use_of_a_key_counts_for_eviction(db, call):
    fill(db)
    db("RESTORE", "a", 0, db("DUMP", "a"), "REPLACE", "IDLETIME", 100_000)
    assert db("OBJECT", "IDLETIME", "a") > 50_000
    db(*call.words)
    assert db("OBJECT", "IDLETIME", "a") < 50_000
