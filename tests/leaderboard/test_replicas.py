"""Clients that read from replicas, and clusters with a primary down."""

import contextlib

import pytest
from redis.cluster import LoadBalancingStrategy

from harness import Cluster, key_slot, wait_for_sync
from leaderboard.support import members, members_in_shard, race

pytestmark = pytest.mark.one_protocol

FROM_REPLICAS = {"load_balancing_strategy": LoadBalancingStrategy.ROUND_ROBIN_REPLICAS}
ONE_PER_SHARD = [members_in_shard(shard, 4, 1)[0] for shard in range(4)]


@pytest.fixture(scope="module")
def replicated():
    with Cluster(replicas=True) as cluster:
        yield cluster


@pytest.fixture
def name(request):
    return request.node.name


@contextlib.contextmanager
def replication_held_up(cluster):
    """The replicas go on answering, from what they have now."""
    for primary, replica in cluster.replica_of.items():
        wait_for_sync(replica, primary)
        replica.admin("CLIENT", "PAUSE", 3_600_000, "WRITE")
    replicas = list(cluster.replica_of.values())
    digests = [replica.digest() for replica in replicas]
    try:
        yield
        assert [replica.digest() for replica in replicas] == digests, "a replica has moved on"
    finally:
        for replica in replicas:
            replica.admin("CLIENT", "UNPAUSE")


def shard_lifetimes(cluster, name):
    keys = [f"{name}_{shard}" for shard in range(4)]
    return [cluster.owner(key_slot(key)).admin("TTL", key) for key in keys]


@pytest.mark.parametrize(
    "settings",
    [FROM_REPLICAS, {"library": "valkey", "read_from_replicas": True}],
    ids=["redis", "valkey"],
)
def test_no_write_goes_by_a_lagging_replica(replicated, connect, name, settings):
    boards = connect(replicated, **settings)
    kept, dated, renewed = (boards(name=f"{name}:{n}", shards=4) for n in range(3))
    for board in (kept, dated, renewed):
        board.submit(ONE_PER_SHARD[0], **race(1))
    kept.expire(1000)
    with replication_held_up(replicated):
        kept.persist()
        dated.expire(1000)
        for board in (kept, dated):
            board.submit(ONE_PER_SHARD[1], **race(1))
            board.increment(ONE_PER_SHARD[2], points=1)
            board.submit_many({ONE_PER_SHARD[3]: race(1)})
        assert kept.ttl() is None
        assert shard_lifetimes(replicated, kept.name) == [-1] * 4
        assert all(500 < left <= 1000 for left in shard_lifetimes(replicated, dated.name))

        renewed.delete()
        assert boards(name=renewed.name, shards=8).submit("ann", **race(1))
        boards.create(name=name, shards=4)
        assert boards.open(name).shards == 4


def test_a_primary_that_has_become_a_replica_decides_no_write(replicated, connect, name):
    board = connect(replicated, **FROM_REPLICAS)(name=name, shards=4)
    board.submit(ONE_PER_SHARD[0], **race(1))
    board.expire(1000)
    replicated.fail_over(replicated.owner(key_slot(f"{name}:exzset-shards")))
    with replication_held_up(replicated):
        connect(replicated)(name=name, shards=4).persist()
        board.submit_many(dict.fromkeys(ONE_PER_SHARD, race(2)))
        assert shard_lifetimes(replicated, name) == [-1] * 4


def test_a_new_board_needs_only_its_own_primary(start_cluster, connect_both):
    cluster = start_cluster()
    home = cluster.owner(key_slot("wins_7"))
    boards = [opener(name="wins_7") for opener in connect_both(cluster)]
    for board in boards:
        board.verify()
    down = cluster.owner(key_slot("wins_7:exzset-shards"))
    assert down is not home
    down.kill()
    for board in boards:
        assert board.top() == []
        assert board.submit("ann", **race(1))
        assert members(board.top()) == ["ann"]
        assert home.admin("DEL", "wins_7") == 1
