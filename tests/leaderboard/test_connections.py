"""Clients with one connection, connections that the server closes, and users with few rights."""

import random

import pytest
import redis

from harness import Server
from leaderboard.support import expected_entries, lifetimes, members_in_shard, race, random_results

LIBRARIES = ["redis", "valkey"]


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_single_connection_stays_in_its_database(server, connect, client, shards, library):
    boards = connect(server, library=library, single_connection_client=True)
    boards.run(boards.client.select(3))
    board = boards(shards=shards)
    board.overwrite("ann", **race(10))
    assert board.increment("ann", points=1) == race(11)
    board.expire(1000)
    results = random_results(random.Random(15), 50, spread=2)
    board.submit_many(results)
    assert board.trim(20) == 31
    assert board.top(99) == expected_entries(results | {"ann": race(11)})[:20]
    assert list(client.info("keyspace")) == ["db3"]


@pytest.fixture(scope="module")
def tcp_server():
    with Server(tcp=True) as server:
        yield server


@pytest.mark.one_protocol
@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("protocol", [2, 3])
@pytest.mark.parametrize("kind", ["pool", "single", "cluster"])
def test_an_increment_survives_a_connection_closed_while_idle(
    request, connect, kind, protocol, library
):
    target = request.getfixturevalue("cluster" if kind == "cluster" else "tcp_server")
    single = {"single_connection_client": True} if kind == "single" else {}
    board = connect(target, library=library, protocol=protocol, **single)()
    board.overwrite("ann", **race(1))
    board.verify()
    nodes = getattr(target, "nodes", [target])
    assert sum(node.admin("CLIENT", "KILL", "TYPE", "normal") for node in nodes) > 0
    assert board.increment("ann", points=1) == race(2)


@pytest.fixture
def restricted(server, connect):
    """Connects as a user with these ACL rules."""

    def restricted(*rules):
        server.admin("ACL", "SETUSER", "player", "on", ">secret", "+@all", *rules)
        return connect(server, username="player", password="secret")

    yield restricted
    server.admin("ACL", "DELUSER", "player")


def test_no_call_needs_lua_or_keys_beyond_the_name(restricted, shards):
    board = restricted("~level_1*", "-@scripting")(name="level_1", shards=shards)
    results = random_results(random.Random(16), 100, spread=2)
    board.submit_many(results)
    assert board.trim(30) == 70
    assert list(board.entries(batch_size=4)) == expected_entries(results)[:30]
    assert board.delete()


@pytest.mark.parametrize("ties", ["ordinal", "shared"])
def test_among_needs_no_more_rights_than_it_did_in_0_1(restricted, ties):
    board = restricted("~*", "-exzpositions")(shards=4, ties=ties)
    board.submit_many(random_results(random.Random(3), 60, spread=2))
    friends = board.top(60)[::5]
    assert board.among(entry.member for entry in friends) == friends


def test_trim_splits_a_tie_for_a_user_with_either_transactions_or_scripts(restricted):
    results = dict.fromkeys(map(str, range(100)), race(1))
    board = restricted("~*", "-@transaction")(shards=4)
    board.submit_many(results)
    assert board.trim(30) == 70
    assert board.top(99) == expected_entries(results)[:30]
    with pytest.raises(redis.exceptions.NoPermissionError, match="eval"):
        restricted("~*", "-@transaction", "-@scripting")(shards=4).trim(10)


def test_trim_without_scripts_leaves_a_tie_that_it_cannot_split_safely(restricted, wire):
    writer = restricted("~*", "-@scripting")(shards=2)
    writer.submit_many(dict.fromkeys(range(20), race(1)) | {"last": race(0)})
    leaders = [members_in_shard(shard, 2, 1)[0] for shard in range(2)]
    wire.client.auth("secret", "player")
    wire.before_round = lambda: [writer.increment(leader, points=2) for leader in leaders]
    assert wire.board(shards=2).trim(10) == 1
    assert writer.size() == 22


def test_a_user_without_transactions_can_add_shards_that_expire(restricted, client):
    board = restricted("~*", "-@transaction")(shards=4)
    board.submit("ann", **race(1))
    board.expire(1000)
    assert [board.increment(number, points=1) for number in range(20)] == [race(1)] * 20
    assert [500 < left <= 1000 for left in lifetimes(client)] == [True] * 5


@pytest.mark.parametrize("right", ["-time", "-@transaction"])
def test_a_board_expires_for_a_user_without_a_right_that_helps(restricted, client, right):
    boards = restricted("~*", right)
    for board in (boards.create(shards=2, board_ttl=99), boards(name="b", shards=2, board_ttl=99)):
        board.submit_many(dict.fromkeys(range(400), race(1)))
        assert 0 < board.ttl() <= 99
        assert (board.expire(1000), board.size()) == (True, 400)
    assert [500 < left <= 1000 for left in lifetimes(client)] == [True] * 6


def test_a_created_board_needs_no_more_commands_than_it_did_in_0_2(restricted, client):
    commands = "exzcreate exzinfo exzupdate exzpage exzcard get set pttl pexpire multi exec hello"
    boards = restricted("~*", "-@all", *(f"+{command}" for command in commands.split()))
    board = boards.create(shards=2, board_ttl=99)
    assert (board.submit_many(dict.fromkeys(range(400), race(1))), board.size()) == (400, 400)
    assert board.expire(1000)
    assert [500 < left <= 1000 for left in lifetimes(client)] == [True] * 3
