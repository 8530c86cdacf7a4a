"""Writes whose replies a proxy loses."""

import contextlib

import pytest
import redis
from redis.asyncio.retry import Retry as AsyncRetry
from redis.backoff import NoBackoff
from redis.retry import Retry

from harness import Cluster, key_slot
from harness.proxy import Proxy
from leaderboard.support import NAME, AsyncioBoards, race

pytestmark = pytest.mark.one_protocol


class Network:
    """A proxy before each node, and an opener of boards that goes through them and retries."""

    def __init__(self, stack, target, connect):
        nodes = getattr(target, "nodes", [target])
        self._proxies = {node.port: stack.enter_context(Proxy(node)) for node in nodes}
        retry = AsyncRetry if isinstance(connect(target), AsyncioBoards) else Retry
        settings = {"retry": retry(NoBackoff(), 5)}
        if isinstance(target, Cluster):
            self.boards = connect(target, address_remap=self._remap, **settings)
        else:
            self.boards = connect(self._proxies[target.port], **settings)

    def _remap(self, address):
        proxy = self._proxies.get(address[1])
        return (proxy.host, proxy.port) if proxy else address

    @contextlib.contextmanager
    def losing(self, count=1, *, word=b"EXZUPDATE", then=None):
        """Loses that many replies, which must all come from one node."""
        proxies = self._proxies.values()

        def stop_losing():
            for proxy in proxies:
                proxy.lose_replies(word, 0)

        def instead():
            stop_losing()
            then()

        before = sum(proxy.lost for proxy in proxies)
        for proxy in proxies:
            proxy.lose_replies(word, count, then=then and instead)
        yield
        stop_losing()
        assert sum(proxy.lost for proxy in proxies) == before + count


@pytest.fixture
def lossy(connect):
    with contextlib.ExitStack() as stack:
        yield lambda target: Network(stack, target, connect)


def test_a_lost_reply_repeats_a_set_but_not_an_increment(target, lossy):
    network = lossy(target)
    board = network.boards(shards=4)
    board.submit("ann", **race(1))
    with network.losing():
        assert board.set("ann", points=10) == race(10)
    with network.losing(), pytest.raises(redis.ConnectionError):
        board.increment("ann", points=5)
    assert board.get("ann").scores == race(15)


@pytest.mark.parametrize("shards", [None, 4])
def test_every_increment_with_a_token_counts_exactly_once(target, lossy, shards):
    network = lossy(target)
    board = network.boards.create(shards=shards)
    for match in range(1, 7):
        with network.losing(match % 3):
            assert board.increment("ann", {"points": 10}, once=match) == race(10 * match)
    with network.losing(2):
        assert board.update("ann", increment={"points": 1}, once="bonus") == race(61)
    with network.losing():
        board.increment_many([("ann", {"points": 1}, {"once": f"lap{n}"}) for n in range(9)])
    with network.losing(), pytest.raises(redis.ConnectionError):
        board.increment_many([("ann", {"points": 10})] * 3)
    assert board.get("ann").scores == race(100)


@pytest.mark.parametrize("word", [b"EXZCREATE", b"EXZUPDATE", b"\r\nNX\r\n"])
def test_the_write_that_makes_a_season_counts_once_whichever_reply_is_lost(server, lossy, word):
    network = lossy(server)
    season = network.boards.seasons(every="month", history=1, shards=2).current()
    with network.losing(word=word):
        assert season.increment("ann", {"points": 1}, once="match") == race(1)
    season.verify()


def test_a_load_is_repeated(target, lossy):
    network = lossy(target)
    board = network.boards.create(shards=None)
    with network.losing(word=b"EXZADD"):
        assert board.submit_many(dict.fromkeys(range(100), race(1))) == 100
    assert board.size() == 100


@pytest.mark.parametrize("kill", [False, True], ids=["planned", "crash"])
def test_a_token_holds_across_a_failover(start_cluster, lossy, kill):
    cluster = start_cluster(replicas=True)
    network = lossy(cluster)
    board = network.boards.create(shards=None)
    assert board.increment("ann", {"points": 1}, once="first") == race(1)
    primary = cluster.owner(key_slot(NAME))
    with network.losing(then=lambda: cluster.fail_over(primary, kill=kill)):
        assert board.increment("ann", {"points": 10}, once="second") == race(11)
    assert cluster.owner(key_slot(NAME)) is not primary
    for token, points in (("first", 11), ("second", 11), ("third", 111)):
        assert board.increment("ann", {"points": 100}, once=token) == race(points)
