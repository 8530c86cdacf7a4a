"""A woken client is subject to pauses and to its user's present rights."""

import signal

import pytest

from harness import IO_THREADS, Server, as_dict, follow, wait_for_sync, wait_until
from harness.observers import block, blocked_clients
from harness.pops import BLOCKING_COMMANDS
from harness.sets import rows
from timed.clock import now

pytestmark = pytest.mark.one_protocol

HOUR_MS = 3_600_000
each_blocking_command = pytest.mark.parametrize(
    "pop", BLOCKING_COMMANDS, ids=lambda command: command.name
)


@pytest.fixture(scope="module")
def shared_server():
    with Server({"appendonly": "yes"} | IO_THREADS) as server:
        yield server


@pytest.fixture
def db(server):
    wait_until(lambda: blocked_clients(server) == 0, "earlier tests' clients are gone")
    yield server.client(text=True)
    server.admin("CLIENT", "UNPAUSE")
    server.admin("ACL", "DELUSER", "worker")


def add_and_pause(db, *pairs, pause=(HOUR_MS, "WRITE")):
    db.pipeline([("MULTI",), ("EXZADD", "key", *pairs), ("CLIENT", "PAUSE", *pause), ("EXEC",)])


@each_blocking_command
@pytest.mark.parametrize("mode", ["WRITE", "ALL"])
def test_the_waiter_is_served_once_a_pause_runs_out(server, db, pop, mode):
    waiter = block(server, *pop.command("key", "other"))
    start = now(db)
    add_and_pause(db, 1, "job", pause=(20, mode))
    assert waiter.read() == pop.reply("key", "job", "1")
    assert now(db) >= start + 20
    digest = server.digest()
    db("DEBUG", "LOADAOF")
    assert (db("EXISTS", "key"), server.digest()) == (0, digest)


@each_blocking_command
def test_waiters_keep_their_order_ahead_of_one_that_came_in_the_pause(server, db, pop):
    waiters = [block(server, *pop.command("key", "other")) for _ in range(3)]
    add_and_pause(db, 1, "m1", 2, "m2", 3, "m3", 4, "m4")
    waiters.append(block(server, *pop.command("key", "other")))
    assert db("EXZCARD", "key") == 4
    db("CLIENT", "UNPAUSE")
    for waiter, score in zip(waiters, "1234" if pop.end == "MIN" else "4321", strict=True):
        assert waiter.read() == pop.reply("key", f"m{score}", score)


def test_one_that_came_in_the_pause_falls_back_on_its_next_key(server, db):
    db("EXZADD", "other", 2, "spare")
    first = block(server, "EXBZPOPMIN", "key", 0)
    add_and_pause(db, 1, "job")
    second = block(server, "EXBZPOPMIN", "key", "other", 0)
    db("CLIENT", "UNPAUSE")
    assert [first.read(), second.read()] == [["key", "job", "1"], ["other", "spare", "2"]]


@each_blocking_command
def test_a_waiter_that_times_out_in_the_pause_leaves_the_job(server, db, pop):
    waiter = server.client(text=True)
    waiter_id = waiter("CLIENT", "ID")
    block(server, *pop.command("key", "other"), client=waiter)
    add_and_pause(db, 1, "job")
    db("CLIENT", "UNBLOCK", waiter_id, "TIMEOUT")
    assert waiter.read() is None
    db("CLIENT", "UNPAUSE")
    assert waiter(*pop.command("key", "other")) == pop.reply("key", "job", "1")


def test_waiters_in_several_databases_are_served(server, db):
    waiters = [server.client(text=True) for _ in range(3)]
    transaction = [("MULTI",)]
    for number, waiter in enumerate(waiters):
        waiter("SELECT", number)
        block(server, "EXBZPOPMIN", "key", 0, client=waiter)
        transaction += [("SELECT", number), ("EXZADD", "key", number, "job")]
    db.pipeline([*transaction, ("CLIENT", "PAUSE", 20, "WRITE"), ("EXEC",)])
    assert [waiter.read() for waiter in waiters] == [["key", "job", score] for score in "012"]


@pytest.mark.parametrize("aborted", [False, True], ids=["completed", "aborted"])
def test_a_failover_neither_loses_the_job_nor_gives_it_twice(start_server, aborted):
    primary, replica = start_server(tcp=True), start_server(tcp=True)
    follow(replica, primary)
    db, waiter = primary.admin, block(primary, "EXBZPOPMIN", "key", 0)
    replica.send_signal(signal.SIGSTOP)  # The failover pauses writes until the replica answers.
    db.pipeline([("MULTI",), ("EXZADD", "key", 1, "job"), ("FAILOVER",), ("EXEC",)])
    assert rows(db, "key") == ["job", "1"]
    if aborted:
        db("FAILOVER", "ABORT")
    replica.send_signal(signal.SIGCONT)
    if aborted:
        assert waiter.read() == ["key", "job", "1"]
        wait_for_sync(replica, primary)
    else:
        assert str(waiter.read()).startswith("UNBLOCKED")
        wait_until(lambda: replica.admin("ROLE")[0] == "master", "the replica is promoted")
    assert rows(replica.admin, "key") == rows(db, "key") == ([] if aborted else ["job", "1"])


def waiting_worker(server, db, pop):
    db("ACL", "SETUSER", "worker", "on", "nopass", "~*", "+@all")
    worker = server.client(text=True)
    worker("AUTH", "worker", "any")
    return block(server, *pop.command("key", "other"), client=worker)


@pytest.mark.needs("waiter_acl_check")
@each_blocking_command
@pytest.mark.parametrize(
    ("rules", "denied"),
    [
        ("resetkeys ~other", "key"),
        ("resetkeys ~key", "other"),
        ("resetkeys %R~key ~other", "key"),
        ("-{name}", "{name}"),
    ],
)
def test_a_waiter_that_lost_a_right_gets_noperm_and_the_job_stays(server, db, pop, rules, denied):
    name = pop.name.lower()
    worker, behind = waiting_worker(server, db, pop), block(server, "EXBZPOPMIN", "key", 0)
    db("ACL", "SETUSER", "worker", *rules.format(name=name).split())
    db("ACL", "LOG", "RESET")
    db("EXZADD", "key", 1, "job")
    assert str(worker.read()).startswith("NOPERM")
    assert behind.read() == ["key", "job", "1"]
    (entry,) = map(as_dict, db("ACL", "LOG"))
    assert (entry["username"], entry["object"]) == ("worker", denied.format(name=name))


@pytest.mark.needs("waiter_acl_check")
@each_blocking_command
def test_rights_are_checked_after_the_pause(server, db, pop):
    worker = waiting_worker(server, db, pop)
    add_and_pause(db, 1, "job")
    db("ACL", "SETUSER", "worker", "resetkeys")
    db("CLIENT", "UNPAUSE")
    assert str(worker.read()).startswith("NOPERM")
    assert rows(db, "key") == ["job", "1"]


@each_blocking_command
def test_a_waiter_with_just_enough_rights_is_served(server, db, pop):
    worker = waiting_worker(server, db, pop)
    db("ACL", "SETUSER", "worker", "resetkeys", "~key", "~other", "-@all", f"+{pop.name}")
    db("EXZADD", "key", 1, "job")
    assert worker.read() == pop.reply("key", "job", "1")


def test_the_order_holds_when_the_timer_sees_the_end_of_the_pause_first(server, db):
    first = block(server, "EXBZPOPMIN", "key", 0)
    add_and_pause(db, 1, "m1", 2, "m2")
    second = block(server, "EXBZPOPMIN", "key", 0)
    # The sleep lets the timer fall due before the server turns to either client.
    db.pipeline([("CLIENT", "UNPAUSE"), ("DEBUG", "SLEEP", 0.02)])
    assert [first.read(), second.read()] == [["key", "m1", "1"], ["key", "m2", "2"]]
