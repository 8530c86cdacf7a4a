"""Expiry that a write brings with it, for the board or for its member, and capped boards."""

import asyncio
import itertools

import pytest
import redis.asyncio.connection
import redis.connection

from exzset import Leaderboard, Placement
from harness import key_slot, wait_until
from leaderboard.support import (
    MARKER,
    NAME,
    RACE,
    STAMPED,
    lifetimes,
    members,
    members_in_shard,
    race,
)

FIRST, SECOND, THIRD = (members_in_shard(shard, 4, 1)[0] for shard in range(3))
WRITES = {
    "submit": lambda board: board.submit(SECOND, **race(1)),
    "increment": lambda board: board.increment(SECOND, points=1),
    "submit_many": lambda board: board.submit_many({SECOND: race(1), THIRD: race(1)}),
}


@pytest.fixture
def interrupted(monkeypatch):
    """Runs a call, cancelled in place of its write number `moment`. Returns whether it was."""
    countdown = []

    blocking = redis.connection.AbstractConnection
    awaited = redis.asyncio.connection.AbstractConnection
    send, send_awaited = blocking.send_packed_command, awaited.send_packed_command

    # redis-py closes a connection that is interrupted while it sends.
    def tapped(connection, *args, **kwargs):
        if countdown and countdown.pop() == 0:
            connection.disconnect()
            raise asyncio.CancelledError
        send(connection, *args, **kwargs)

    async def tapped_awaited(connection, *args, **kwargs):
        if countdown and countdown.pop() == 0:
            await connection.disconnect(nowait=True)
            raise asyncio.CancelledError
        await send_awaited(connection, *args, **kwargs)

    monkeypatch.setattr(blocking, "send_packed_command", tapped)
    monkeypatch.setattr(awaited, "send_packed_command", tapped_awaited)

    def interrupted(moment, call, *arguments):
        countdown[:] = range(moment + 1)
        try:
            call(*arguments)
        except asyncio.CancelledError:
            return True
        finally:
            countdown.clear()
        return False

    return interrupted


def assert_all_expire(client):
    assert all(500 < left <= 1000 for left in lifetimes(client))


@pytest.mark.parametrize("write", WRITES)
def test_a_cancelled_write_leaves_no_shard_without_expiry(open_board, client, interrupted, write):
    for moment in itertools.count():
        client("FLUSHALL")
        board = open_board(shards=4)
        board.submit(FIRST, **race(1))
        board.expire(1000)
        cancelled = interrupted(moment, WRITES[write], board)
        assert_all_expire(client)
        if not cancelled:
            break
    assert moment > 1
    assert board.get(SECOND)


@pytest.mark.parametrize("write", WRITES)
def test_board_ttl_comes_with_the_first_write(any_board, client, shards, interrupted, write):
    def first_write():
        WRITES[write](any_board(shards=shards, board_ttl=1000))

    for moment in itertools.count():
        client("FLUSHALL")
        cancelled = interrupted(moment, first_write)
        assert_all_expire(client)
        if not cancelled:
            break
    assert moment > 1
    assert any_board(shards=shards).get(SECOND)


def test_board_ttl_leaves_the_expiry_of_an_existing_board(any_board, shards):
    board = any_board(shards=shards, board_ttl=1000)
    board.submit(FIRST, **race(1))
    board.expire(100)
    for write in WRITES.values():
        write(any_board(shards=shards, board_ttl=1000))
    assert 50 < board.ttl() <= 100
    board.persist()
    board.submit_many(dict.fromkeys(range(20), race(1)))
    assert board.ttl() is None


def test_board_ttl_comes_again_after_the_board_has_expired(open_board, client, shards):
    board = open_board(shards=shards, board_ttl=1000)
    for write in WRITES.values():
        write(board)
        assert 500 < board.ttl() <= 1000
        board.expire(0.001)
        wait_until(lambda: not client("KEYS", "*"))


def test_ttl_does_not_hide_a_shard_without_expiry(open_board, client):
    board = open_board(shards=4)
    board.submit_many({FIRST: race(1), SECOND: race(1)})
    board.expire(1000)
    client("PERSIST", f"{NAME}_1")
    assert board.ttl() is None


@pytest.mark.parametrize("write", WRITES)
@pytest.mark.parametrize(
    ("before", "after"), [(1000, None), (None, 1000), (1000, 9000), (9000, 1000)]
)
def test_a_new_expiry_between_any_two_rounds_of_a_write_to_a_new_shard(
    server, wire, client, write, before, after
):
    other, changes = Leaderboard(server.redis(), NAME, RACE, shards=4), []

    def change():
        changes.append(other.expire(after) if after else other.persist())

    for moment in itertools.count():
        client("FLUSHALL")
        board = wire.board(shards=4, board_ttl=before)
        board.submit(FIRST, **race(1))
        wire.reset()
        wire.before_round = lambda moment=moment: wire.rounds == moment and change()
        WRITES[write](board)
        wire.before_round = lambda: None
        if len(changes) == moment:
            break
        found = lifetimes(client)
        assert len(found) == (4 if write == "submit_many" else 3)
        assert all(after / 2 < left <= after if after else left == -1 for left in found), moment
    assert moment >= 3


@pytest.mark.one_protocol
def test_transactions_follow_slots_that_move(cluster, connect):
    board = connect(cluster)(shards=4, board_ttl=1000)
    board.submit(FIRST, **race(1))
    cluster.move_slot(key_slot(f"{NAME}_1"))
    with cluster.moving_slot(key_slot(f"{NAME}_2")):
        assert [board.increment(member, points=1) for member in (SECOND, THIRD)] == [race(1)] * 2
        board.submit_many(dict.fromkeys(range(40), race(1)))
        for key in (MARKER, *(f"{NAME}_{shard}" for shard in range(4))):
            assert 500 < cluster.client()(key, "TTL", key) <= 1000
        assert board.trim(10) == 33
    assert members(board) == sorted([FIRST, SECOND, THIRD, *map(str, range(40))], reverse=True)[:10]


def test_member_ttl_dates_the_members_that_a_write_stores(any_board, shards):
    any_board(shards=shards).submit_many({"stays": race(1), "held back": race(9)})
    board = any_board(shards=shards, member_ttl=0.01)
    assert board.submit("ann", **race(1)) is True
    assert board.submit("held back", **race(1)) is False
    assert board.increment("bob", points=1) == race(1)
    board.submit_many({"cy": race(1)})
    wait_until(lambda: board.size() <= 2)
    assert members(board) == ["held back", "stays"]


def test_member_ttl_is_in_seconds(open_board, client):
    open_board(STAMPED, member_ttl=1000).submit_many({"ann": {"points": 1}})
    (left,) = client("EXZTTL", NAME, "MEMBERS", 1, "ann")
    assert 500 < left <= 1000


def test_keep_caps_the_board_on_every_write(any_board):
    board = any_board(keep=2)
    board.submit_many({"ann": race(5), "bob": race(4), "cy": race(3)})
    assert members(board) == ["ann", "bob"]
    assert board.submit("dee", **race(4, 1)) is False
    assert board.increment("dee", points=1) == {}
    assert board.submit_ranked("dee", **race(1)) == Placement(False, None, None, {})
    assert board.increment("eve", points=9) == race(9)
    assert members(board) == ["eve", "ann"]
