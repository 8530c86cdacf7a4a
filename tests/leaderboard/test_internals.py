"""The calls that lean on undocumented parts of a client library.

`make check-clients` runs this file with each release, which EXZSET_LIBRARY then names.
"""

import asyncio
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from exzset import AsyncLeaderboard, Entry
from harness import Cluster, Server, key_slot, wait_until
from harness.cluster import NODE_OPTIONS
from leaderboard.support import MARKER, NAME, RACE, members_in_shard, race

pytestmark = pytest.mark.one_protocol

(ANN,), (BOB,) = members_in_shard(0, 2, 1), members_in_shard(1, 2, 1)


@pytest.fixture(params=os.environ.get("EXZSET_LIBRARY", "redis valkey").split())
def library(request):
    return request.param


@pytest.fixture(scope="module")
def growing():
    """A cluster, and a node that has joined it but has no slot."""
    with Cluster() as cluster, Server(NODE_OPTIONS, tcp=True) as newcomer:
        for node in cluster.nodes:
            newcomer.admin("CLUSTER", "MEET", node.host, node.port)
        name = newcomer.admin("CLUSTER", "MYID")
        wait_until(lambda: all(name in node.admin("CLUSTER", "NODES") for node in cluster.nodes))
        wait_until(lambda: "cluster_state:ok" in newcomer.admin("CLUSTER", "INFO"))
        yield cluster, newcomer


@pytest.fixture
def move_to_newcomer(growing):
    """Moves a key there, and leaves its slot half moved."""
    cluster, newcomer = growing
    slots = []

    def move(key):
        slots.append(slot := key_slot(key))
        source = cluster.owner(slot)
        newcomer.admin("CLUSTER", "SETSLOT", slot, "IMPORTING", source.admin("CLUSTER", "MYID"))
        source.admin("CLUSTER", "SETSLOT", slot, "MIGRATING", newcomer.admin("CLUSTER", "MYID"))
        assert source.admin("MIGRATE", newcomer.host, newcomer.port, key, 0, 60_000) == "OK"

    yield move
    for node in (*cluster.nodes, newcomer):
        node.reset()
        for slot in slots:
            node.admin("CLUSTER", "SETSLOT", slot, "STABLE")


def test_calls_follow_an_ask_to_a_node_that_has_just_joined(
    growing, move_to_newcomer, connect, library
):
    calls = [
        (lambda b: b.increment(ANN, points=1), race(2)),
        (lambda b: b.submit(ANN, **race(3)), True),
        (lambda b: b.top(), [Entry(1, ANN, race(3)), Entry(2, BOB, race(1))]),
        (lambda b: b.submit_many({ANN: race(4), BOB: race(5)}), 2),
        (lambda b: b.get(ANN), Entry(2, ANN, race(4))),
        (lambda b: b.expire(1000), True),
        (lambda b: b.verify(), None),
    ]
    # Each call is the first of a client that has never heard of the node.
    boards = [connect(growing[0], library=library).create(shards=2) for _ in calls]
    boards[0].submit_many({ANN: race(1), BOB: race(1)})
    move_to_newcomer(f"{MARKER}:0/2")
    move_to_newcomer(MARKER)
    for board, (call, expected) in zip(boards, calls, strict=True):
        assert call(board) == expected
        assert board.size() == 2


def test_a_connection_goes_back_to_its_node_and_is_checked(growing, connect, library):
    cluster, _ = growing
    boards = connect(cluster, library=library, decode_responses=True)
    board = boards.create(name="pooled", shards=None)
    home = cluster.owner(key_slot("pooled"))
    board.increment(b"\xff", points=1)
    opened = home.admin.info("stats")["total_connections_received"]
    for _ in range(8):
        board.increment(b"\xff", points=1)
    assert home.admin.info("stats")["total_connections_received"] == opened
    assert home.admin("CLIENT", "KILL", "TYPE", "normal") > 0
    assert board.increment(b"\xff", points=1) == race(10)
    assert board.top()[0].member_bytes == b"\xff"
    board.delete()


def test_callers_take_turns_on_a_single_connection(start_server, connect, library):
    server = start_server(tcp=True)  # redis-py 7.2.0 itself fails on a Unix socket.
    boards = connect(server, library=library, single_connection_client=True)
    if boards.board_class is AsyncLeaderboard:

        async def race_tasks():
            board = await AsyncLeaderboard.create(boards.client, NAME, RACE, shards=None)
            return await asyncio.gather(*(board.increment("ann", points=1) for _ in range(200)))

        totals = boards.run(race_tasks())
    else:
        board = boards.create(shards=None)
        # Without a lock, the client is not for threads itself.
        with ThreadPoolExecutor(
            4 if hasattr(boards.client, "single_connection_lock") else 1
        ) as pool:
            totals = list(pool.map(lambda _: board.increment("ann", points=1), range(200)))
    assert sorted(total["points"] for total in totals) == list(range(1, 201))
