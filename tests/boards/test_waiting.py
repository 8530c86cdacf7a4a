"""An empty board exists, and yet blocking commands wait for its first member."""

import pytest

from harness.observers import block, blocked_clients
from harness.pops import BLOCKING_COMMANDS
from harness.samples import LONG_WINDOW, RACE

each_blocking_command = pytest.mark.parametrize("pop", BLOCKING_COMMANDS, ids=lambda pop: pop.name)


@pytest.fixture(autouse=True)
def boards(db):
    for key in ("key", "full"):
        db("EXZCREATE", key, *RACE.split())
    db("EXZADD", "full", "1#0.1", "ann")


@each_blocking_command
@pytest.mark.parametrize(
    "write",
    [
        "EXZADD key 1#0.1 ann",
        "EXZINCRBY key 1#0.1 ann",
        "EXZUPDATE key ann SET points 1 SET seconds 0.1",
        "EXZMOVE full key MIN",
        "EXZUNIONSTORE key 2 key full",
        "EXZRANGESTORE key full 0 -1",
        "RENAME full key",
        "COPY full key REPLACE",
    ],
)
def test_the_first_member_wakes_a_client_and_the_board_stays(server, db, pop, write):
    waiter = block(server, *pop.command("key", "other"))
    db(*write.split())
    assert waiter.read() == pop.reply("key", "ann", "1#0.1")
    assert (db("EXZCARD", "key"), db("EXZCREATE", "key", *RACE.split())) == (0, 0)


@each_blocking_command
def test_clients_wait_through_all_that_brings_no_member_and_keep_their_order(server, db, pop):
    waiters = [block(server, *pop.command("new", "other")) for _ in range(2)]
    db("EXZCREATE", "new", *RACE.split())
    db("EXZADD", "new", "XX", "1#1", "ann")
    db("EXZDIFFSTORE", "new", 2, "full", "full")
    db("RENAME", "key", "new")
    for served, waiter in enumerate(waiters):
        assert blocked_clients(server) == len(waiters) - served
        db("EXZADD", "new", "1#1", f"m{served}")
        assert waiter.read() == pop.reply("new", f"m{served}", "1#1")


@each_blocking_command
def test_an_increment_wakes_a_client_of_an_empty_window(server, db, pop):
    db("EXZCREATE", "window", *LONG_WINDOW.split(), "DIM", "views", "INT")
    for _ in range(2):  # The second time shows that the history went with the member.
        waiter = block(server, *pop.command("window", "other"))
        db("EXZINCRBY", "window", 3, "ann")
        assert waiter.read() == pop.reply("window", "ann", "3")


def test_a_move_into_an_empty_board_wakes_the_next_client(server, db):
    db("EXZCREATE", "first", *RACE.split())
    last = block(server, "EXBZPOPMAX", "key", 0)
    mover = block(server, "EXBZMOVE", "first", "key", "MIN", 0)
    db("EXZADD", "first", "1#1", "ann")
    assert (mover.read(), last.read()) == ([["ann", "1#1"]], ["key", "ann", "1#1"])


def test_a_woken_move_carries_data_and_groups(server, db):
    mover = block(server, "EXBZMOVE", "key", "full", "MIN", 0)
    db("EXZUPDATE", "key", "bob", "DATA", "Bob", "GROUPS", 1, "DE", "SET", "points", 2)
    assert mover.read() == [["bob", "2#0"]]
    assert db("EXZPAGE", "full", 0, 5, "IN", "DE", "WITHDATA") == [[0, "bob", "2#0", "Bob"]]
    assert db("EXZGROUPS", "key") == []


def test_a_woken_move_that_does_not_fit_leaves_the_member(server, db):
    mover = block(server, "EXBZMOVE", "key", "other", "MIN", 0)
    db("EXZCREATE", "other", "DIM", "points", "INT", "DIM", "seconds")
    db("EXZADD", "key", "1#1", "ann")
    assert "'seconds'" in str(mover.read())
    assert (db("EXZCARD", "key"), db("EXZCARD", "other")) == (1, 0)
