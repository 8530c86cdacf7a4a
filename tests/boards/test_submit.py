"""The options that any key takes: MAXLEN, WITHRANK, TICK and AFTER."""

import pytest

from harness import follow, wait_for_sync
from harness.observers import Watches
from harness.samples import FAR_MS
from harness.sets import add_members, both_encodings


@pytest.fixture(params=["plain", "board"])
def podium(request, db):
    if request.param == "board":
        db("EXZCREATE", "key", "DIM", "points", "INT")
    db("EXZADD", "key", 10, "cy", 20, "bob", 30, "ann")
    return db


@pytest.mark.parametrize(
    ("command", "reply", "remaining"),
    [
        ("EXZADD key MAXLEN 3 25 dee 5 eve", 1, "bob dee ann"),
        ("EXZADD key CH MAXLEN 2 11 cy 21 bob", 1, "bob ann"),
        ("EXZADD key NX MAXLEN 1 99 cy", 0, "ann"),
        ("EXZADD key MAXLEN 3 99 dee 1 dee", 0, "cy bob ann"),
        ("EXZADD key INCR MAXLEN 2 1 cy", None, "bob ann"),
        ("EXZADD key INCR MAXLEN 2 11 cy", "21", "cy ann"),
        ("EXZUPDATE key dee MAXLEN 3 SET 0 10", "10", "dee bob ann"),
        ("EXZUPDATE key bea MAXLEN 3 SET 0 10", None, "cy bob ann"),
        ("EXZUPDATE key dee WITHRANK SET 0 25", [1, "25", 2, None], "cy bob dee ann"),
        ("EXZUPDATE key cy WITHRANK REV SET 0 99", [1, "99", 0, 2], "bob ann cy"),
        ("EXZUPDATE key cy WITHRANK SET 0 10", [1, "10", 0, 0], "cy bob ann"),
        ("EXZUPDATE key cy WITHRANK TIES SHARED SET 0 20", [1, "20", 0, 0], "bob cy ann"),
        ("EXZUPDATE key bob GT MAXLEN 2 WITHRANK SET 0 1", [0, "20", 0, 1], "bob ann"),
        ("EXZUPDATE key ann MAXLEN 2 WITHRANK SET 0 1", [0, None, None, 2], "cy bob"),
        ("EXZUPDATE key dee XX WITHRANK SET 0 1", [0, None, None, None], "cy bob ann"),
    ],
)
def test_caps_and_ranks(podium, command, reply, remaining):
    assert podium(*command.split()) == reply
    assert podium("EXZRANGE", "key", 0, -1) == remaining.split()


def test_a_member_that_misses_the_cap_is_no_write(server, podium):
    watches, digest = Watches(server, ["key"]), server.digest()
    podium("EXZADD", "key", "MAXLEN", 3, "PXAT", FAR_MS, 1, "dee", 2, "eve")
    podium("EXZUPDATE", "key", "dee", "MAXLEN", 3, "PXAT", FAR_MS, "SET", 0, 1)
    assert (watches.tripped(), server.digest()) == (set(), digest)


def microseconds(db):
    seconds, rest = map(int, db("TIME"))
    return seconds * 10**6 + rest


def test_ticks_are_unix_microseconds_and_ascend_across_keys(db):
    db("EXZCREATE", "board", "DIM", "at", "INT", "LOWER", "DIM", "negated")
    stamp = ("DIMS", 2, "SET", 0, "TICK", "SET", 1, "-TICK")
    start = microseconds(db)
    scores = db.pipeline(("EXZUPDATE", key, "m", *stamp) for key in ["board", "plain"] * 500)
    ticks = [int(score.split("#")[0]) for score in scores]
    assert scores == [f"{tick}#-{tick}" for tick in ticks]
    assert ticks == sorted(set(ticks))
    # Each tick may have had to step one past the clock.
    assert start <= ticks[0] < ticks[-1] <= microseconds(db) + len(ticks)


def test_the_first_to_submit_leads_also_on_a_replica_and_in_the_aof(start_server):
    primary, replica = start_server({"appendonly": "yes"}, tcp=True), start_server()
    follow(replica, primary)
    db, names = primary.admin, [f"m{number:03}" for number in range(200)]
    db("EXZCREATE", "key", "DIM", "points", "INT", "DIM", "at", "INT", "LOWER")
    scores = db.pipeline(("EXZUPDATE", "key", m, "SET", 0, 1, "SET", "at", "TICK") for m in names)
    wait_for_sync(replica, primary)
    primary.restart()
    for server in (primary, replica):
        assert server.admin("EXZREVRANGE", "key", 0, -1) == names
        assert server.admin("EXZMSCORE", "key", *names) == scores


@both_encodings
@pytest.mark.parametrize("order", [(), ("REV",)], ids=["ascending", "descending"])
def test_paging_by_the_last_row_misses_nobody_while_earlier_rows_go(db, size, order):
    add_members(db, "key", size)
    expected, seen, cursor = db("EXZRANGE", "key", 0, -1, *order), [], ()
    while page := db("EXZPAGE", "key", 0, size // 7 + 1, *cursor, *order):
        seen += [member for _, member, _ in page]
        _, member, score = page[-1]
        cursor = ("AFTER", score, member)
        db("EXZREM", "key", page[0][1], member)
    assert seen == expected
