"""Bad input is refused before anything is sent, and a wrong server is named."""

import math
from decimal import Decimal
from fractions import Fraction

import pytest
import redis.asyncio

from exzset import AsyncLeaderboard, Dimension, Entry, Leaderboard, ModuleMissingError
from harness import Cluster, Server
from leaderboard.support import NAME, RACE, STAMPED, race

BAD_CALLS = [
    (lambda b: b.submit("a", points=1, seconds=1, laps=1), ValueError, "unknown dimension 'laps'"),
    (lambda b: b.submit("a", points=1), ValueError, "missing dimension 'seconds'"),
    (lambda b: b.overwrite("a", seconds=1), ValueError, "missing dimension 'points'"),
    (lambda b: b.submit("a", **race(math.nan)), ValueError, "'points' must not be NaN"),
    (lambda b: b.submit("a", **race(2**53 + 1)), ValueError, "a double cannot hold exactly"),
    (lambda b: b.set("a", seconds=-(2**53) - 1), ValueError, "a double cannot hold exactly"),
    (lambda b: b.set("a", points=Fraction(1, 3)), ValueError, "a double cannot hold exactly"),
    (lambda b: b.set("a", points=10**400), ValueError, "too large for a double"),
    (lambda b: b.set("a", points=True), TypeError, "not bool"),
    (lambda b: b.set("a", points="1"), TypeError, "not str"),
    (lambda b: b.set("a", points=None), TypeError, "not NoneType"),
    (lambda b: b.set("a", points=Decimal(1) / 3), ValueError, "a double cannot hold exactly"),
    (lambda b: b.set("a", points=Decimal(2**53 + 1)), ValueError, "a double cannot hold exactly"),
    (lambda b: b.set("a", points=Decimal("1e999")), ValueError, "a double cannot hold exactly"),
    (lambda b: b.set("a", points=Decimal("sNaN")), ValueError, "must not be NaN"),
    (lambda b: b.count(best={"points": Decimal("sNaN")}), ValueError, "must not be NaN"),
    (lambda b: b.increment("a"), ValueError, "at least one dimension"),
    (lambda b: b.increment("a", points=math.inf), ValueError, "must be finite"),
    (lambda b: b.update("a", increment=race(1), set={"points": 1}), ValueError, "both"),
    (lambda b: b.submit(7.0, **race(1)), TypeError, "member must be str or bytes, not float"),
    (lambda b: b.submit(True, **race(1)), TypeError, "member must be str or bytes, not bool"),
    (lambda b: b.submit_ranked("a", points=1), ValueError, "missing dimension 'seconds'"),
    (lambda b: b.after("ann"), TypeError, "must be an Entry, not str"),
    (lambda b: b.after(Entry(1, "a", {"points": 1})), ValueError, "missing dimension 'seconds'"),
    (lambda b: b.after(Entry(1, "a", race(1)), size=0), ValueError, "size must be at least 1"),
    (lambda b: b.among(7), TypeError, "not one member"),
    (lambda b: b.get(None), TypeError, "member must be str or bytes"),
    (lambda b: b.remove("a", ["b"]), TypeError, "member must be str or bytes, not list"),
    (lambda b: b.among("ann"), TypeError, "not one member"),
    (lambda b: b.submit_many({"a": race(1), "b": {}}, batch_size=1), ValueError, "missing"),
    (lambda b: b.submit_many([("a", (1, 2))]), TypeError, "map names to numbers"),
    (lambda b: b.submit_many({}, batch_size=0), ValueError, "batch_size must be at least 1"),
    (lambda b: list(b.entries(batch_size=0)), ValueError, "batch_size must be at least 1"),
    (lambda b: b.page(0), ValueError, "page number must be at least 1"),
    (lambda b: b.page(1, size=0), ValueError, "size must be at least 1"),
    (lambda b: b.page(1.5), TypeError, "must be an int"),
    (lambda b: b.page_count(0), ValueError, "size must be at least 1"),
    (lambda b: b.top(-1), ValueError, "count must be at least 0"),
    (lambda b: b.around("a", before=-1), ValueError, "before must be at least 0"),
    (lambda b: b.trim(-1), ValueError, "keep must be at least 0"),
    (lambda b: b.trim(False), TypeError, "not bool"),
    (lambda b: b.count(worst={"seconds": 1}), ValueError, "missing dimension 'points'"),
    (lambda b: b.count(worst=race(1, 5), best=race(1, 6)), ValueError, "is better than best"),
    (lambda b: b.remove_range(best={}), ValueError, "at least one dimension"),
    (lambda b: b.remove_range(), ValueError, "needs worst or best"),
    (lambda b: b.expire(0), ValueError, "above 0"),
    (lambda b: b.expire(math.inf), ValueError, "at most"),
]


@pytest.mark.parametrize(("call", "error", "message"), BAD_CALLS)
def test_bad_call(wire, shards, call, error, message):
    with pytest.raises(error, match=message):
        call(wire.board(shards=shards))
    assert wire.rounds == 0


def test_a_stamp_cannot_be_incremented(wire):
    with pytest.raises(ValueError, match="'reached' cannot be incremented"):
        wire.board(STAMPED).increment("ann", reached=1)
    assert wire.rounds == 0


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"shards": 2, "ties": "dense"}, ValueError, "dense ties need one shard"),
        ({"ties": "olympic"}, ValueError, "'ordinal', 'shared' or 'dense', not 'olympic'"),
        ({"shards": 0}, ValueError, "shards must be at least 1"),
        ({"shards": 16385}, ValueError, "shards must be at most 16384"),
        ({"shards": "8"}, TypeError, "shards must be an int"),
        ({"name": ""}, ValueError, "name must not be empty"),
        ({"name": 7}, TypeError, "name must be str or bytes"),
        ({"dimensions": []}, ValueError, "1 to 256 dimensions, not 0"),
        ({"dimensions": [Dimension(str(i)) for i in range(257)]}, ValueError, "not 257"),
        ({"dimensions": ["points"]}, TypeError, "Dimension objects"),
        ({"dimensions": RACE * 2}, ValueError, "'points' is named twice"),
        ({"dimensions": STAMPED[::-1]}, ValueError, "'reached' must be the last"),
        (
            {"dimensions": [Dimension("n", integer=True)]},
            ValueError,
            "needs a board made by create",
        ),
        ({"name": "a:exzset-shards:0/1"}, ValueError, "reserved for a shard"),
        ({"keep": 0}, ValueError, "keep must be at least 1"),
        ({"keep": 5, "shards": 2}, ValueError, "keep needs one shard"),
        ({"member_ttl": 0}, ValueError, "member_ttl must be above 0"),
        ({"board_ttl": "1"}, TypeError, "board_ttl must be an int"),
    ],
)
def test_bad_board(open_board, options, error, message):
    with pytest.raises(error, match=message):
        open_board(**options)


def test_bad_dimension():
    with pytest.raises(ValueError, match="must not be empty"):
        Dimension("")
    with pytest.raises(TypeError, match="must be a str"):
        Dimension(b"points")


def test_a_client_of_the_other_kind(server):
    with pytest.raises(TypeError, match="Leaderboard is for blocking clients"):
        AsyncLeaderboard(server.redis(), NAME, RACE)
    with pytest.raises(TypeError, match="AsyncLeaderboard is for asyncio"):
        Leaderboard(redis.asyncio.Redis(unix_socket_path=str(server.socket_path)), NAME, RACE)


def test_a_pipeline_is_not_a_client(target, connect):
    boards = connect(target)
    with pytest.raises(TypeError, match="Pipeline"):
        boards.board_class(boards.client.pipeline(), NAME, RACE)


@pytest.fixture(
    scope="module", params=[Server, pytest.param(Cluster, marks=pytest.mark.one_protocol)]
)
def without_module(request):
    with request.param(module=None) as target:
        yield target


def test_a_server_without_the_module(without_module, connect, shards):
    boards = connect(without_module)
    board = boards(shards=shards)
    for call in (
        lambda: boards.create(shards=shards),
        boards.open,
        lambda: board.submit("ann", **race(1)),
        lambda: board.increment("ann", points=1),
        lambda: board.submit_many({"ann": race(1)}),
        lambda: board.get("ann"),
        lambda: list(board),
        board.ttl,
        board.verify,
    ):
        with pytest.raises(ModuleMissingError, match="--loadmodule"):
            call()
    for node in getattr(without_module, "nodes", [without_module]):
        assert node.admin("DBSIZE") == 0
