"""The blocking commands: who is woken, by what, and what is left behind."""

import pytest

from harness import payload, wait_until
from harness.observers import block, blocked_clients
from harness.pops import POPS
from harness.sets import rows


@pytest.fixture(params=POPS, ids=lambda pop: pop.name)
def pop(request, server):
    wait_until(lambda: blocked_clients(server) == 0, "earlier tests' clients are gone")
    return request.param


def assert_nobody_waits(server, db):
    assert blocked_clients(server) == 0
    db("EXZADD", "key", "1#2", "kept")
    assert rows(db, "key") == ["kept", "1#2"]


def test_first_come_first_served(server, db, pop):
    waiters = [block(server, *pop.command("key")) for _ in range(4)]
    db("EXZADD", "key", 1, "m1", 2, "m2", 3, "m3")
    for waiter, score in zip(waiters, "123" if pop.end == "MIN" else "321", strict=False):
        assert waiter.read() == pop.reply("key", f"m{score}", score)
    assert db("EXISTS", "key") == 0
    wait_until(lambda: blocked_clients(server) == 1, "only the last one waits")
    db("EXZADD", "key", "4#4", "m4")
    assert waiters[3].read() == pop.reply("key", "m4", "4#4")


def test_the_three_commands_share_one_queue(server, db):
    first = block(server, "EXBZMPOP", 0, 1, "key", "MAX", "COUNT", 2)
    second = block(server, "EXBZPOPMIN", "key", 0)
    third = block(server, "EXBZMPOP", 0, 1, "key", "MIN", "COUNT", 9)
    db("EXZADD", "key", 1, "a", 2, "b", 3, "c", 4, "d", 5, "e")
    assert first.read() == ["key", [["e", "5"], ["d", "4"]]]
    assert second.read() == ["key", "a", "1"]
    assert third.read() == ["key", [["b", "2"], ["c", "3"]]]


CREATIONS = {
    "EXZADD": ["EXZADD key 1#2 m"],
    "EXZINCRBY": ["EXZINCRBY key 1#2 m"],
    "EXZUPDATE": ["EXZUPDATE key m DIMS 2 SET 0 1 SET 1 2"],
    "EXZUNIONSTORE": ["EXZUNIONSTORE key 1 source"],
    "EXZINTERSTORE": ["EXZINTERSTORE key 1 source"],
    "EXZDIFFSTORE": ["EXZDIFFSTORE key 1 source"],
    "EXZRANGESTORE": ["EXZRANGESTORE key source 0 -1"],
    "EXZJOIN": ["EXZJOIN key 1 source"],
    "a STORE over another type": ["SET key x", "EXZUNIONSTORE key 1 source"],
    "RENAME": ["RENAME source key"],
    "RENAME over another type": ["SET key x", "RENAME source key"],
    "COPY": ["COPY source key"],
    "RESTORE": [("RESTORE", "key", 0, payload.build([(b"m", (1, 2))]))],
    "MOVE": ["SELECT 1", "EXZADD key 1#2 m", "MOVE key 0"],
    "SWAPDB": ["SELECT 1", "EXZADD key 1#2 m", "SWAPDB 0 1"],
    "MULTI": ["MULTI", "EXZADD key 0#0 m", "EXZINCRBY key 1#2 m", "EXEC"],
    "EVAL": [("EVAL", "return redis.call('EXZADD', KEYS[1], '1#2', 'm')", 1, "key")],
}


@pytest.mark.parametrize("creation", CREATIONS.values(), ids=list(CREATIONS))
def test_any_command_that_creates_the_key_wakes_the_waiter(server, db, pop, creation):
    db("EXZADD", "source", "1#2", "m")
    waiter = block(server, *pop.command("other", "key"))
    for command in creation:
        db(*(command.split() if isinstance(command, str) else command))
    assert waiter.read() == pop.reply("key", "m", "1#2")
    assert waiter("EXISTS", "key") == 0


@pytest.mark.parametrize(
    "command", ["SET key x", "RPUSH key x", "ZADD key 1 x", "XADD key * f v", "HSET key f v"]
)
def test_the_waiter_goes_on_waiting_while_the_key_holds_another_type(server, db, pop, command):
    waiter = block(server, *pop.command("key"))
    db(*command.split())
    assert blocked_clients(server) == 1
    assert db("DEL", "key") == 1
    db("EXZADD", "key", 1, "m")
    assert waiter.read() == pop.reply("key", "m", "1")


def test_another_type_at_an_earlier_key_does_not_stop_the_pop(server, db, pop):
    waiter = block(server, *pop.command("other", "key"))
    db("RPUSH", "other", "x")
    db("EXZADD", "key", 1, "m")
    assert waiter.read() == pop.reply("key", "m", "1")


def test_native_and_module_waiters_on_one_key_each_get_their_own_type(server, db, pop):
    native = block(server, "BZPOPMIN", "key", 0)
    ours = block(server, *pop.command("key"))
    db("EXZADD", "key", 1, "ours")
    assert ours.read() == pop.reply("key", "ours", "1")
    db("ZADD", "key", 1, "native")
    assert native.read()[1] == "native"


def test_a_key_that_comes_and_goes_in_a_transaction_wakes_nobody(server, db, pop):
    waiter = block(server, *pop.command("key"))
    db.pipeline([("MULTI",), ("EXZADD", "key", 1, "gone"), ("DEL", "key"), ("EXEC",)])
    db("EXZADD", "key", 2, "m")
    assert waiter.read() == pop.reply("key", "m", "2")


def test_a_waiter_on_several_keys_pops_once(server, db, pop):
    waiter = block(server, *pop.command("key", "key", "other"))
    db.pipeline([("MULTI",), ("EXZADD", "key", 1, "m"), ("EXZADD", "other", 1, "m"), ("EXEC",)])
    assert waiter.read() == pop.reply("key", "m", "1")
    assert waiter("EXZCARD", "other") == 1


def test_a_waiter_pops_from_its_own_database(server, db, pop):
    waiter = server.client(text=True)
    waiter("SELECT", 1)
    block(server, *pop.command("key"), client=waiter)
    db("EXZADD", "key", 0, "zero")
    db.pipeline([("SELECT", 1), ("EXZADD", "key", 1, "one"), ("SELECT", 0)])
    assert waiter.read() == pop.reply("key", "one", "1")
    assert rows(db, "key") == ["zero", "0"]


def test_commands_sent_behind_a_blocked_one_run_after_it(server, db, pop):
    waiter = block(server, *pop.command("key"))
    waiter.send("EXZADD", "key", 2, "later")
    db("EXZADD", "key", 1, "m")
    assert [waiter.read(), waiter.read()] == [pop.reply("key", "m", "1"), 1]


@pytest.mark.parametrize("timeout", [0.02, 0.0001, 1e-300])
def test_a_timeout_gives_nil(server, db, pop, timeout):
    assert db(*pop.command("key", timeout=timeout)) is None
    assert_nobody_waits(server, db)


def test_a_disconnect_leaves_no_waiter(server, db, pop):
    block(server, *pop.command("key")).close()
    wait_until(lambda: blocked_clients(server) == 0, "the server has seen the disconnect")
    assert_nobody_waits(server, db)


@pytest.mark.parametrize("mode", ["TIMEOUT", "ERROR"])
def test_client_unblock(server, db, pop, mode):
    waiter = server.client(text=True)
    waiter_id = waiter("CLIENT", "ID")
    block(server, *pop.command("key"), client=waiter)
    assert db("CLIENT", "UNBLOCK", waiter_id, mode) == 1
    reply = waiter.read()
    assert reply is None if mode == "TIMEOUT" else str(reply).startswith("UNBLOCKED")
    assert waiter("PING") == "PONG"
    assert_nobody_waits(server, db)


def test_a_transaction_or_a_script_gets_nil_at_once(server, db, pop):
    assert db.pipeline([("MULTI",), pop.command("key"), ("EXEC",)])[-1] == [None]
    assert db("EVAL", "return redis.call(unpack(ARGV))", 1, "key", *pop.command("key")) is None
    assert_nobody_waits(server, db)


def test_waiting_moves_pass_a_member_along_a_chain(server, db):
    last = block(server, "EXBZPOPMIN", "third", 0)
    movers = [
        block(server, "EXBZMOVE", "second", "third", "MIN", 0),
        block(server, "EXBZMOVE", "first", "second", "MAX", 0, "COUNT", 2),
    ]
    db("EXZADD", "first", 1, "a", 2, "b", 3, "c")
    assert [mover.read() for mover in movers] == [[["b", "2"]], [["c", "3"], ["b", "2"]]]
    assert last.read() == ["third", "b", "2"]
    assert [rows(db, key) for key in ("first", "second", "third")] == [["a", "1"], ["c", "3"], []]


@pytest.mark.parametrize(
    ("spoil", "error"), [("SET out x", "WRONGTYPE"), ("EXZADD out 1#2 x", "ERR score is not")]
)
def test_a_woken_move_that_cannot_deliver_leaves_the_member_to_the_next(server, db, spoil, error):
    mover = block(server, "EXBZMOVE", "key", "out", "MIN", 0)
    behind = block(server, "EXBZPOPMIN", "key", 0)
    db(*spoil.split())
    db("EXZADD", "key", 1, "m")
    assert str(mover.read()).startswith(error)
    assert behind.read() == ["key", "m", "1"]


def test_a_move_waits_through_another_type_and_not_for_its_destination(server, db):
    mover = block(server, "EXBZMOVE", "key", "out", "MIN", 0)
    db.pipeline([("RPUSH", "key", "x"), ("DEL", "key"), ("EXZADD", "out", 2, "old")])
    db("EXZADD", "key", 1, "m")
    assert mover.read() == [["m", "1"]]
    assert rows(db, "out") == ["m", "1", "old", "2"]


def test_a_primary_that_turns_replica_releases_its_waiters(start_server):
    server, primary = start_server(), start_server(tcp=True)
    waiter = block(server, "EXBZPOPMIN", "key", 0)
    server.admin("REPLICAOF", primary.host, primary.port)
    assert str(waiter.read()).startswith("UNBLOCKED")
