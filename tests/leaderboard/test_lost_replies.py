"""Writes whose replies a proxy loses."""

import contextlib

import pytest
import redis
from redis.asyncio.retry import Retry as AsyncRetry
from redis.backoff import NoBackoff
from redis.retry import Retry

from harness import Cluster
from harness.proxy import Proxy
from leaderboard.support import AsyncioBoards, race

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
    def losing(self, count=1, *, then=None):
        """Loses that many replies to writes, which must all go to one node."""
        proxies = self._proxies.values()
        before = sum(proxy.lost for proxy in proxies)
        for proxy in proxies:
            proxy.lose_replies(b"EXZUPDATE", count, then=then and (lambda: (mend(), then())))

        def mend():
            for proxy in proxies:
                proxy.lose_replies(b"", 0)

        yield
        mend()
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
