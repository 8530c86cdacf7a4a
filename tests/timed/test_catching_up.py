"""A write that depends on members that it does not name acts as if the timer had caught up."""

import pytest

from harness import ReplyError, atomically, follow, wait_for_sync, wait_until
from harness.observers import AppendedCommands, block
from timed.clock import paused_after
from timed.keys import counter, rows

pytestmark = pytest.mark.one_protocol

# Every third member lives, and the others are overdue.
LIVE_PAIRS = [(number, f"m{number:03}") for number in range(1, 200, 3)]
LIVE = [word for pair in LIVE_PAIRS for word in pair]
DEAD = [word for n in range(200) if n % 3 != 1 for word in (n, f"m{n:03}")]
BACKLOG = [("EXZADD", "k", *LIVE), ("EXZADD", "k", "PXAT", 1, *DEAD)]
WRITES = [
    "EXZADD k MAXLEN 100 0.5 new",
    "EXZADD k MAXLEN 10 500 new 501 m000 502 m001",
    "EXZADD k NX MAXLEN 67 500 new 500 new",
    "EXZADD k INCR MAXLEN 68 1 new",
    "EXZUPDATE k new MAXLEN 68 SET 0 -7",
    "EXZUPDATE k absent XX MAXLEN 66 SET 0 7",
    "EXZPOPMIN k",
    "EXZPOPMAX k 40",
    "EXZPOPMAX k 500",
    "EXZMPOP 2 none k MIN COUNT 3",
    "EXBZPOPMIN none k 0",
    "EXBZMPOP 0 1 k MAX COUNT 3",
    "EXZMOVE k out MIN COUNT 5",
    "EXZMOVE k out BYSCORE 2 150 COUNT 40",
    "EXBZMOVE k out MAX 0 COUNT 2",
    "EXZREMRANGEBYRANK k 3 40",
    "EXZREMRANGEBYRANK k -40 -3",
    "EXZREMRANGEBYRANK k 0 -11",
    "EXZREMRANGEBYRANK k -60 30",
    "EXZREMRANGEBYSCORE k 2 (150",
    "EXZREMRANGEBYLEX k [m002 [m150",
    "EXZRANGESTORE out k 0 9 REV",
    "EXZRANGESTORE out k -9 -2 REV",
    "EXZRANGESTORE out k 150 2 BYSCORE REV LIMIT 35 5",
    "EXZRANGESTORE out k - + BYLEX LIMIT 3 5",
    "EXZUNIONSTORE out 2 other k",
    "EXZINTERSTORE out 2 other k",
    "EXZDIFFSTORE out 2 other k",
    "EXZJOIN out 2 k other",
]
OTHER = ("EXZADD", "other", 1, "m000", 2, "m001", 3, "m002")


def outcome(db, setup, write):
    """The reply, and the keys once all has caught up. No timer gets into a transaction."""
    settle = [("EXZUNIONSTORE", "scratch", 1, key) for key in ("k", "out")]
    reads = [("EXZRANGE", key, 0, -1, "WITHSCORES") for key in ("k", "out")]
    replies = atomically(db, ("FLUSHDB",), OTHER, *setup, write.split(), *settle, *reads)
    assert not any(isinstance(reply, ReplyError) for reply in replies), replies
    return replies[-5], replies[-2:]


@pytest.mark.parametrize("write", WRITES)
def test_overdue_members_make_no_difference(db, write):
    assert outcome(db, BACKLOG, write) == outcome(db, BACKLOG[:1], write)


@pytest.mark.parametrize("least", [1, -50], ids=["gains", "losses too"])
def test_steps_that_have_left_make_no_difference(start_server, least):
    primary = start_server(tcp=True)
    db, hour = primary.client(text=True), 3600
    window = ("EXZCREATE", "k", "WINDOW", 3 * hour, "STEP", hour, "DIM", "n", "INT")
    recent = [("EXZUPDATE", "k", name, "INCR", 0, n) for n, name in LIVE_PAIRS]
    # Only a server that follows another takes increments from before the window.
    follower = start_server({"replicaof": (primary.host, 0), "replica-read-only": "no"}).client()
    amounts = [least + number * 37 % 300 for number in range(200)]
    old = [("EXZUPDATE", "k", f"m{n:03}", "AT", 0, "INCR", 0, by) for n, by in enumerate(amounts)]
    lagging = follower.pipeline([window, *recent, *old, ("DUMP", "k")])[-1]
    exact = follower.pipeline([("DEL", "k"), window, *recent, ("DUMP", "k")])[-1]
    board = [("DEL", "other"), ("EXZCREATE", "other", *window[-3:]), OTHER]
    for write in WRITES[3:]:
        behind, right = ([*board, ("RESTORE", "k", 0, dump)] for dump in (lagging, exact))
        write = write.replace("SET 0", "INCR 0")
        assert outcome(db, behind, write) == outcome(db, right, write), write


@pytest.mark.parametrize(
    ("write", "expired"),
    [
        ("EXZADD k MAXLEN 201 500 new", 0),
        ("EXZADD k MAXLEN 198 500 new", 3),
        ("EXZPOPMAX k", 0),
        ("EXZPOPMIN k 2", 3),
        ("EXZREMRANGEBYSCORE k 10 13", 2),
        ("EXZRANGESTORE out k 0 1 REV", 2),
    ],
)
def test_it_does_no_more_than_its_result_needs(db, write, expired):
    expiring = atomically(db, *BACKLOG, write.split(), ("EXZTTL", "k", "MEMBERS", 133, *DEAD[1::2]))
    assert expiring[-1].count(-2) == expired


def test_a_key_whose_members_are_all_overdue_is_passed_over(db):
    dead, live = ("EXZADD", "a", "PXAT", 1, 9, "dead"), ("EXZADD", "b", 1, "live")
    replies = atomically(db, dead, live, ("EXZMPOP", 2, "a", "b", "MAX"), ("EXISTS", "a"))
    assert replies[2:] == [["b", [["live", "1"]]], 0]


def test_a_waiter_is_not_woken_for_an_overdue_member(server, db):
    waiter = block(server, "EXBZPOPMAX", "k", 0)
    db("EXZADD", "k", "PXAT", 1, 9, "dead")
    db("EXZADD", "k", 1, "live")
    assert waiter.read() == ["k", "live", "1"]


def test_a_conversion_does_not_stumble_on_an_overdue_member(db):
    writes = [("EXZADD", "k", 1, "live"), ("EXZADD", "k", "PXAT", 1, 0.5, "dead")]
    assert atomically(db, *writes, ("EXZCREATE", "k", "CONVERT", "DIM", "n", "INT"))[-1] == 1
    assert rows(db, "k") == {"live": "1"}


def test_a_large_backlog_is_passed_on_before_the_write(start_server):
    primary = start_server({"appendonly": "yes", "appendfsync": "always"}, tcp=True)
    primary.wait_for_children()
    follow(replica := start_server(), primary)
    db, appended = primary.client(text=True), AppendedCommands(primary)
    backlog = [word for number in range(10_000) for word in (100 + number, number)]
    writes = [("EXZADD", "z", 1, "live"), ("EXZADD", "z", "PXAT", 1, *backlog)]
    with paused_after(db, *writes, ("EXZUPDATE", "z", "new", "MAXLEN", 1000, "SET", 0, 7)):
        *removals, write = appended.commands()[2:]
        assert {command.split()[0] for command in removals} == {"EXZREM"}
        assert sum(len(command.split()) - 2 for command in removals) == 9002
        assert write == "EXZADD z 7 new"
        wait_for_sync(replica, primary)
        assert replica.digest() == primary.digest()
    wait_until(lambda: counter(primary, "members") == 2, "the timer has done the rest")
    assert rows(db, "z") == {"live": "1", "new": "7"}


def test_the_timer_takes_the_largest_sums_of_a_step_first(start_server):
    server = start_server({"appendonly": "yes", "appendfsync": "always"})
    server.wait_for_children()
    db, appended = server.client(text=True), AppendedCommands(server)
    pairs = [word for number in range(1, 500) for word in (number, number)]
    window = ("CONVERT", "WINDOW", 2, "STEP", 1, "DIM", "n", "INT")
    atomically(db, ("EXZADD", "k", *pairs), ("EXZCREATE", "k", *window))
    wait_until(lambda: db("EXZCARD", "k") == 0, "the step has left")
    slid = [int(word) for command in appended.commands()[2:] for word in command.split()[3:]]
    assert slid == list(range(499, 0, -1))


@pytest.mark.parametrize(("most", "left"), [(2, ["low", "high"]), (1, ["high"])])
@pytest.mark.parametrize(
    "write",
    [
        "EXZADD key MAXLEN {} PXAT 1 9 late 8 later",
        "EXZADD key INCR MAXLEN {} EXAT 1 9 late",
        "EXZUPDATE key late MAXLEN {} PXAT 1 DATA x SET 0 9",
    ],
)
def test_a_cap_first_takes_what_its_own_write_made_overdue(start_server, write, most, left):
    server = start_server({"appendonly": "yes"})
    server.admin("EXZADD", "key", 1, "low", 2, "high")
    assert atomically(server.admin, write.format(most).split(), ("EXZCARD", "key"))[1] == most
    server.restart()
    assert server.admin("EXZRANGE", "key", 0, -1) == left
