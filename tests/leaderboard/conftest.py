import contextlib

import pytest

from leaderboard.support import AsyncioBoards, BlockingBoards, Wire


@pytest.fixture(params=[BlockingBoards, AsyncioBoards], ids=["blocking", "asyncio"])
def connect(request):
    """Takes a server or a cluster and redis-py's arguments, and gives an opener of boards."""
    with contextlib.ExitStack() as stack:
        yield lambda target, **arguments: stack.enter_context(
            contextlib.closing(request.param(target, **arguments))
        )


@pytest.fixture
def connect_both():
    """Like `connect`, but gives both openers at once, for a cluster that is slow to set up."""
    with contextlib.ExitStack() as stack:
        yield lambda target, **arguments: [
            stack.enter_context(contextlib.closing(kind(target, **arguments)))
            for kind in (BlockingBoards, AsyncioBoards)
        ]


@pytest.fixture(params=["server", "cluster"])
def target(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def open_board(server, connect):
    return connect(server)


@pytest.fixture(params=["constructor", "create"])
def any_board(request, open_board):
    """Like `open_board`, once for each layout."""
    return open_board if request.param == "constructor" else open_board.create


@pytest.fixture(params=[1, 4], ids=["one-key", "sharded"])
def shards(request):
    return request.param


@pytest.fixture
def board(open_board, shards):
    return open_board(shards=shards)


@pytest.fixture
def wire(server):
    wire = Wire(server)
    yield wire
    wire.client.close()
