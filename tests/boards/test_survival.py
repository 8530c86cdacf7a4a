"""Boards and all their parts stay whole however the server copies them."""

import pytest

from boards.specimens import add_specimens
from harness import follow, key_slot, wait_for_sync, wait_until
from harness.samples import FAR_MS, LONG_WINDOW, SECOND_STEP
from harness.sets import assert_sound
from harness.workload import contents, state

pytestmark = pytest.mark.one_protocol


@pytest.mark.parametrize("file", ["rdb", "aof", "rewritten aof", "aof with a preamble"])
def test_a_restart(start_server, file):
    preamble = "yes" if "preamble" in file else "no"
    server = start_server(
        {} if file == "rdb" else {"appendonly": "yes", "aof-use-rdb-preamble": preamble}
    )
    keys = add_specimens(server.admin)
    before = state(server)
    if " " in file:
        server.admin("BGREWRITEAOF")
        server.wait_for_children()
    server.restart(save=file == "rdb")
    assert state(server) == before
    for key in keys:
        assert_sound(server.admin, key)


@pytest.mark.parametrize("way", ["DUMP", "COPY"])
def test_a_copy_outlives_its_original(server, db, way):
    keys = add_specimens(db)
    before = state(server)
    for key in keys:
        if way == "COPY":
            db("COPY", key, "copy")
        else:
            db("RESTORE", "copy", 0, db("DUMP", key))
        db("EXZREMRANGEBYRANK", key, 0, -1)
        db("RENAME", "copy", key)
    assert state(server) == before


def test_a_replica_gets_them_by_a_full_sync_and_by_commands(start_server):
    primary, replica = start_server(tcp=True), start_server()
    add_specimens(primary.admin, "synced:")
    follow(replica, primary)
    add_specimens(primary.admin, "streamed:")
    wait_for_sync(replica, primary)
    assert state(replica) == state(primary)


@pytest.mark.parametrize(
    "is_atomic", [False, pytest.param(True, marks=pytest.mark.needs("atomic_slot_migration"))]
)
def test_a_slot_moves_away_and_back(cluster, is_atomic):
    slot = key_slot("{boards}")
    home = cluster.owner(slot)
    add_specimens(home.admin, "{boards}")
    before = state(home)
    for target in (next(node for node in cluster.primaries if node is not home), home):
        if is_atomic:
            cluster.migrate_slots(slot, slot, target)
        else:
            cluster.move_slot(slot, target)
        assert state(target) == before


@pytest.mark.needs("active_defrag")
def test_defragmentation(start_server):
    eager = {"ignore-bytes": 1, "threshold-lower": 0, "cycle-min": 50, "cycle-max": 50}
    server = start_server({"hz": 100} | {f"active-defrag-{name}": n for name, n in eager.items()})
    db = server.admin
    keys = add_specimens(db)
    db.pipeline(("COPY", key, f"{number}:{key}") for number in range(200) for key in keys)
    db("DEL", *(f"{number}:{key}" for number in range(200) if number % 10 for key in keys))
    before, accounted = state(server), db.info("exzset")["exzset_used_memory"]

    db("CONFIG", "SET", "activedefrag", "yes")
    wait_until(lambda: db.info("exzset")["exzset_defrag_moves"] > 100, "our memory has moved")

    assert state(server) == before
    assert db.info("exzset")["exzset_used_memory"] == accounted
    db("FLUSHALL", "SYNC")
    assert db.info("exzset")["exzset_used_memory"] == 0


def test_the_digest_tells_apart_keys_whose_rows_are_equal(server, db):
    window, add = f"EXZCREATE key {LONG_WINDOW} DIM x INT", "EXZADD key 1 m"
    definitions = ["x", "y", "x INT", "x LOWER", "x INT LOWER"]
    empty = [f"EXZCREATE key DIM {words}" for words in [*definitions, "a DIM bc", "ab DIM c"]]
    scripts = [
        *empty,
        *(f"{create}, {add}" for create in empty[: len(definitions)]),
        *(f"EXZCREATE key WINDOW {w} STEP {s} DIM x INT" for w, s in [(4, 2), (4, 1), (6, 2)]),
        *(f"{window}, EXZUPDATE key m AT {at} INCR x 1" for at in (0, SECOND_STEP)),
        *(f"EXZADD key PXAT {time} 1 m" for time in (FAR_MS, FAR_MS + 1)),
        add,
        *(f"{add}, EXZUPDATE key m {words}" for words in ("DATA a", "DATA b", "GROUPS 1 a")),
        *(f"{add}, EXZUPDATE key m GROUPS {words}" for words in ("2 a bc", "2 ab c")),
        *(f"EXZCREATE key DIM x DIM y {words}" for words in ("INT LOWER", "STAMP")),
        *(
            f"{empty[0]}, EXZTOKENS key {time} ADD {words}"
            for time in (FAR_MS, FAR_MS + 1)
            for words in ("a bc", "ab c")
        ),
    ]
    digests = set()
    for script in scripts:
        db.pipeline([("DEL", "key"), *map(str.split, script.split(", "))])
        assert contents(server).keys() == {"key"}
        digests.add(server.digest())
    assert len(digests) == len(scripts)
