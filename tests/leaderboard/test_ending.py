"""The keys of a board end together, and the next board of that name takes over none of them."""

import contextlib
import itertools

import pytest

from exzset import BoardMissingError, Leaderboard
from harness import Cluster, key_slot, wait_until
from leaderboard.clocks import ends, set_back, settable_clocks
from leaderboard.support import MARKER, NAME, RACE, lifetimes, members, race

EVERYONE = dict.fromkeys(map(str, range(200)), race(1))


@pytest.mark.parametrize("layout", ["constructor", "create"])
def test_all_keys_end_at_one_instant(target, connect, layout):
    boards = connect(target)
    board = (boards.create if layout == "create" else boards)(shards=16, board_ttl=1000)
    for member in range(20):
        board.submit(member, **race(1))
    board.submit_many(EVERYONE)
    first = ends(target)
    assert (len(first), len(set(first.values()))) == (17, 1)
    assert board.expire(2000) is True
    (second,) = set(ends(target).values())
    assert second >= first[MARKER] + 1_000_000


def test_a_mended_shard_ends_with_the_others(server, open_board, client):
    open_board.create(shards=4, board_ttl=1000).submit_many(EVERYONE)
    before = ends(server)
    for lost in (f"{MARKER}:1/4", MARKER):
        client("DEL", lost)
        assert open_board.create(shards=4, board_ttl=5000).size() > 100
        assert ends(server) == before


@pytest.mark.one_protocol
@pytest.mark.parametrize("shards", [8, 128])
def test_create_right_after_the_end_gives_a_whole_and_empty_board(server, shards):
    client = server.redis()
    for _ in range(3):
        board = Leaderboard.create(client, NAME, RACE, shards=shards, board_ttl=0.1)
        with contextlib.suppress(BoardMissingError):
            for member in itertools.count():
                board.increment(member, points=1)
        assert_starts_anew(Leaderboard.create(client, NAME, RACE, shards=shards, board_ttl=1000))
        assert [left > 500 for left in lifetimes(server.client())] == [True] * (shards + 1)
        board.delete()


def assert_starts_anew(board):
    board.verify()
    assert board.size() == 0
    board.submit_many(EVERYONE)
    assert board.size() == len(EVERYONE)


def outlive_the_marker(open_board, client):
    """As the shards of release 0.2 did, though by less."""
    open_board.create(shards=2, board_ttl=50).submit_many(EVERYONE)
    client("DEL", MARKER)


@pytest.mark.parametrize("board_ttl", [None, 1000])
def test_shards_that_outlive_their_marker_are_not_adopted(open_board, client, board_ttl):
    outlive_the_marker(open_board, client)
    assert_starts_anew(open_board.create(shards=2, board_ttl=board_ttl))
    assert [left > 500 if board_ttl else left == -1 for left in lifetimes(client)] == [True] * 3


@pytest.mark.parametrize("board_ttl", [None, 1000])
def test_a_rival_between_any_two_rounds_of_starting_anew_loses_no_write(
    server, wire, client, board_ttl
):
    class Rival:
        def create(self, **options):
            return Leaderboard.create(connection, NAME, RACE, **options)

    def start_anew():
        Rival().create(shards=2, board_ttl=board_ttl).submit_many({"ann": race(1), "foo": race(2)})
        rivals.append(ends(server))

    connection, rivals = server.redis(), []
    for moment in itertools.count():
        client("FLUSHALL")
        outlive_the_marker(Rival(), client)
        wire.reset()
        wire.before_round = lambda moment=moment: wire.rounds == moment and start_anew()
        board = Leaderboard.create(wire.client, NAME, RACE, shards=2, board_ttl=board_ttl)
        wire.before_round = lambda: None
        if len(rivals) == moment:
            break
        assert members(board) == ["foo", "ann"], moment
        assert ends(server) == rivals[-1]
    assert moment > 10


@pytest.fixture(scope="module")
def settable_cluster(tmp_path_factory):
    with settable_clocks(tmp_path_factory.mktemp("clocks")):
        cluster = Cluster({"cluster-node-timeout": 3_600_000})
    with cluster:
        yield cluster


@pytest.fixture(params=["the marker's node", "another node"])
def ahead(request, settable_cluster):
    """The node whose clock is ten minutes ahead of the others."""
    cluster = settable_cluster
    home = cluster.owner(key_slot(MARKER))
    others = [node for node in cluster.primaries if node is not home]
    ahead = home if request.param == "the marker's node" else others[0]
    for node in cluster.primaries:
        set_back(node, 0 if node is ahead else 600)
    yield ahead
    cluster.reset()


def end_on_one_node(board, cluster, node):
    board.submit_many(EVERYONE)
    assert all(each.admin("DBSIZE") for each in cluster.primaries)
    board.expire(0.05)
    wait_until(lambda: not node.admin("KEYS", "*"), "the board has ended on one node")
    assert ends(cluster)


@pytest.mark.one_protocol
@pytest.mark.not_under_valgrind
def test_a_board_that_has_ended_on_one_node_is_not_adopted(settable_cluster, connect, ahead):
    boards = connect(settable_cluster)
    end_on_one_node(boards.create(shards=16), settable_cluster, ahead)
    assert_starts_anew(boards.create(shards=16, board_ttl=100))
    found = ends(settable_cluster)
    assert (len(found), len(set(found.values()))) == (17, 1)

    end_on_one_node(boards.open(), settable_cluster, ahead)
    assert boards.create(shards=16).ttl() is None


@pytest.mark.one_protocol
@pytest.mark.not_under_valgrind
def test_nor_is_a_plain_one(settable_cluster, connect, ahead):
    board = connect(settable_cluster)(shards=16, board_ttl=100)
    end_on_one_node(board, settable_cluster, ahead)
    board.submit_many({f"new{number}": race(1) for number in range(200)})
    assert (board.size(), "7" in board) == (200, False)
    assert len(set(ends(settable_cluster).values())) == 1


@pytest.mark.one_protocol
@pytest.mark.not_under_valgrind
def test_nor_does_it_come_back_in_part(settable_cluster, connect, ahead):
    board = connect(settable_cluster).create(shards=16)
    end_on_one_node(board, settable_cluster, ahead)
    assert board.persist() is False
    assert ends(settable_cluster) == {}


@pytest.mark.one_protocol
@pytest.mark.not_under_valgrind
def test_a_whole_board_is_not_over_whatever_a_clock_says(settable_cluster, connect, ahead):
    board = connect(settable_cluster).create(shards=16)
    board.submit_many(EVERYONE)
    for node in settable_cluster.primaries:
        for key in node.admin("KEYS", "*"):
            node.admin("EXPIRE", key, 100)  # As release 0.2 did.
    assert (board.persist(), board.size()) == (True, len(EVERYONE))
