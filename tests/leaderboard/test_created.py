"""Boards whose definition the server holds: `create` and `open`."""

import contextlib
import math
from datetime import timedelta
from decimal import Decimal

import pytest
import redis

from exzset import (
    BoardMissingError,
    Dimension,
    DimensionMismatchError,
    Entry,
    Leaderboard,
    LeaderboardError,
    ShardMismatchError,
)
from harness import as_dict, wait_until
from leaderboard.support import (
    MARKER,
    NAME,
    RACE,
    STAMPED,
    commands_run,
    lifetimes,
    members,
    race,
    write_like_java,
)

VIEWS = [Dimension("views", integer=True)]
HOURLY = {"dimensions": VIEWS, "window": 86400, "step": 3600}


def test_all_shards_are_there_at_once_and_hold_true_values(open_board, db):
    board = open_board.create(shards=2)
    assert sorted(db("KEYS", "*")) == [MARKER, f"{MARKER}:0/2", f"{MARKER}:1/2"]
    board.submit("foo", **race(500, 61))
    assert db("EXZSCORE", f"{MARKER}:0/2", "foo") == "500#61"
    assert as_dict(db("EXZINFO", f"{MARKER}:1/2"))["dimensions"] == [
        ["points", "double", "higher"],
        ["seconds", "double", "lower"],
    ]


def test_open_needs_only_the_name(target, connect, shards):
    dimensions = [Dimension("é", integer=True), *RACE, Dimension("at", stamped=True)]
    connect(target).create(dimensions, shards=shards).submit("ann", é=1, **race(2, 3))
    board = connect(target).open(ties="shared")
    assert (board.dimensions, board.shards, board.ties) == (tuple(dimensions), shards, "shared")
    board.submit("bob", é=1, **race(2, 3))
    assert members(board) == ["ann", "bob"]


def test_create_may_be_repeated_and_mends_a_missing_shard(open_board, client):
    open_board.create(shards=2, board_ttl=1000).submit("foo", **race(1))
    client("DEL", f"{MARKER}:1/2")
    with pytest.raises(BoardMissingError, match="1/2"):
        open_board.open()
    assert members(open_board.create(shards=2)) == ["foo"]
    assert [500 < left <= 1000 for left in lifetimes(client)] == [True] * 3


def test_create_may_be_repeated_with_flags_that_are_not_bools(open_board):
    for _ in range(2):
        open_board.create([Dimension("laps", lower_is_better=None, stamped=None, integer="yes")])
    assert open_board.open().dimensions == (Dimension("laps", integer=True),)


@pytest.mark.parametrize(
    ("other", "error", "message"),
    [
        ({"shards": 2}, ShardMismatchError, "has shards=1, not 2"),
        ({"dimensions": [Dimension("hits", integer=True)]}, DimensionMismatchError, "views.*hits"),
        ({"window": 7200}, LeaderboardError, "has window=86400, not 7200"),
        ({"step": 1800}, LeaderboardError, "has step=3600, not 1800"),
    ],
)
def test_another_definition_is_refused(server, open_board, other, error, message):
    open_board.create(**HOURLY)
    digest = server.digest()
    with pytest.raises(error, match=message):
        open_board.create(**HOURLY | other)
    assert server.digest() == digest


def test_a_rival_between_any_two_rounds_of_create(server, wire, client):
    def create(connection, shards):
        with contextlib.suppress(ShardMismatchError):
            winners.append(Leaderboard.create(connection, NAME, RACE, shards=shards).shards)

    rival, seen = server.redis(), set()
    for moment in range(7):
        client("FLUSHALL")
        wire.reset()
        winners = []
        wire.before_round = lambda moment=moment: wire.rounds == moment and create(rival, 8)
        create(wire.client, 4)
        assert winners == [client("DBSIZE") - 1]
        seen.update(winners)
    assert seen == {4, 8}
    assert wire.rounds == moment, "the moments do not cover every round"


def test_a_name_belongs_to_one_layout(server, open_board, shards):
    open_board(name="plain", shards=shards).submit("ann", **race(1))
    open_board.create(name="created", shards=shards)
    digest = server.digest()
    for call, message in (
        (lambda: open_board.create(name="plain", shards=shards), "already holds|constructor"),
        (lambda: open_board.open("plain"), "use the constructor"),
        (lambda: open_board(name="created", shards=shards).submit("ann", **race(1)), "use open"),
        (lambda: open_board.open("neither"), "there is no board 'neither'"),
    ):
        with pytest.raises(LeaderboardError, match=message):
            call()
    assert server.digest() == digest


def test_create_does_not_hide_a_java_board(open_board, client):
    write_like_java(client, {f"p{number}": race(number) for number in range(30)}, 10)
    with pytest.raises(LeaderboardError, match="a shard of a plain board: use the constructor"):
        open_board.create(shards=10)
    assert open_board(shards=10).size() == 30


def test_numbered_boards_do_not_stand_in_the_way_of_create(open_board):
    open_board(name=f"{NAME}_0").submit_many(dict.fromkeys(range(50), race(1)))
    open_board(name=f"{NAME}_5").submit("ann", **race(1))
    assert open_board.create().size() == 0


def test_a_key_made_with_exzcreate_opens_by_its_name(open_board, db):
    db("EXZCREATE", NAME, "DIM", "points", "INT", "DIM", "seconds", "LOWER")
    with pytest.raises(LeaderboardError, match="use open"):
        open_board().submit("ann", **race(1, 2))
    board = open_board.open()
    board.submit_many({"ann": race(1, 2), "bob": race(1, 3)})
    assert db("EXZREVRANGE", NAME, 0, -1, "WITHSCORES") == ["ann", "1#2", "bob", "1#3"]
    assert board.delete() is True
    assert db("DBSIZE") == 0


def test_a_write_never_creates_a_shard(open_board, db, shards):
    board = open_board.create(shards=shards)
    assert board.delete() is False
    for call in (
        lambda: board.submit("ann", **race(1)),
        lambda: board.submit_ranked("ann", **race(1)),
        lambda: board.increment("ann", points=1),
        lambda: board.submit_many({"ann": race(1), "bob": race(2)}),
        board.verify,
    ):
        with pytest.raises(BoardMissingError, match=r"create\(\)"):
            call()
    assert board.top() == []
    assert board.expire(10) is False
    assert db("DBSIZE") == 0


@pytest.mark.parametrize("successor", [{"shards": 8}, {"shards": 4, "dimensions": VIEWS}])
def test_an_object_that_outlives_its_board_spares_the_next(server, open_board, successor):
    stale = open_board.create(shards=4)
    stale.delete()
    open_board.create(**successor)
    digest = server.digest()
    for call in (lambda: stale.submit("ann", **race(1)), lambda: stale.expire(9), stale.delete):
        with pytest.raises(LeaderboardError):
            call()
    assert server.digest() == digest


def test_no_call_checks_anything(server, open_board):
    board = open_board.create(shards=4)
    assert commands_run(server, lambda: board.submit("ann", **race(1))) == 1
    assert commands_run(server, board.top) == 4


def test_integers_are_exact_to_64_bits(open_board, shards):
    board = open_board.create(
        [*VIEWS, Dimension("n", integer=True, lower_is_better=True)], shards=shards
    )
    results = {f"p{n}": {"views": 2**63 - 1 - n, "n": -(2**63) + n} for n in range(9)}
    board.submit_many(results)
    entries = [Entry(n, *result) for n, result in enumerate(results.items(), 1)]
    assert list(board.entries(batch_size=2)) == board.among(results) == entries
    assert board.count(worst={"views": 2**63 - 3}) == 3
    assert board.increment("p1", views=Decimal(1), n=2.0) == {"views": 2**63 - 1, "n": -(2**63) + 3}
    with pytest.raises(redis.ResponseError):
        board.increment("p0", views=1)
    assert board.get("p0") == entries[0]


def test_an_infinite_bound_is_a_true_value(open_board):
    board = open_board.create([Dimension("seconds", lower_is_better=True, integer=True)])
    board.submit_many({n: {"seconds": n} for n in range(5)})
    assert board.count(worst={"seconds": math.inf}, best={"seconds": 3}) == 2
    assert board.count(worst={"seconds": 3}, best={"seconds": -math.inf}) == 4


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ({"views": 1.5}, "whole number"),
        ({"views": Decimal("1.5")}, "whole number"),
        ({"views": 2**63}, "64-bit"),
        ({"views": 1e17}, "may have been rounded"),
        ({"views": math.inf}, "must be finite"),
        ({"points": -math.inf}, "must be finite"),
    ],
)
def test_a_value_that_does_not_fit_is_not_sent(wire, scores, message):
    board = Leaderboard.create(wire.client, NAME, VIEWS + RACE)
    wire.reset()
    with pytest.raises(ValueError, match=message):
        board.set("ann", **scores)
    assert wire.rounds == 0


@pytest.mark.parametrize("integer", [False, True])
def test_stamps_never_tie(open_board, shards, integer):
    dimensions = [STAMPED[0], Dimension("reached", stamped=True, integer=integer)]
    board = open_board.create(dimensions, shards=shards, ties="shared")
    board.submit_many({number: {"points": 1} for number in range(200)})
    entries = board.top(200)
    assert [(e.rank, e.member) for e in entries] == [(n + 1, str(n)) for n in range(200)]
    assert board.submit(0, points=1) is False
    assert board.increment(0, points=0) == entries[0].scores


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dimensions": [Dimension("7")]}, "not an integer"),
        ({"dimensions": [Dimension("é" * 33)]}, "at most 64 bytes"),
        ({"shards": 2, "keep": 5}, "keep needs one shard"),
        ({"shards": 2, "ties": "dense"}, "dense ties need one shard"),
        ({"board_ttl": -1}, "board_ttl must be above 0"),
        (HOURLY | {"step": None}, "go together"),
        (HOURLY | {"step": 7000}, "whole steps"),
        (HOURLY | {"step": 1}, "2 to 1000"),
        (HOURLY | {"step": 0.5}, "whole seconds"),
        (HOURLY | {"dimensions": RACE}, "'points' needs integer=True"),
        (HOURLY | {"member_ttl": 5}, "does not go with a window"),
    ],
)
def test_a_bad_definition_is_not_sent(wire, options, message):
    with pytest.raises(ValueError, match=message):
        Leaderboard.create(wire.client, NAME, **{"dimensions": RACE} | options)
    assert wire.rounds == 0


def test_a_window_takes_increments_and_removals(open_board, shards):
    open_board.create(VIEWS, shards=shards, window=timedelta(days=1), step=3600)
    board = open_board.open()
    assert (board.window, board.step) == (86400, 3600)
    for member in ("ann", "bob", "ann", "cy", "dee"):
        board.increment(member, views=2)
    assert board.trim(2) == 2
    assert board.top() == [Entry(1, "ann", {"views": 4}), Entry(2, "dee", {"views": 2})]
    for call in (
        lambda: board.submit("ann", views=9),
        lambda: board.submit_many({1: {"views": 9}}),
    ):
        with pytest.raises(ValueError, match="only increments and removals"):
            call()


@pytest.mark.one_protocol
def test_a_window_forgets(server):
    board = Leaderboard.create(server.redis(), NAME, VIEWS, shards=2, window=2, step=1)
    assert board.increment("ann", views=1) == {"views": 1}
    wait_until(lambda: "ann" not in board)
    assert board.increment("ann", views=1) == {"views": 1}


def test_without_shards_the_board_is_the_key_of_its_name(open_board, db):
    board = open_board.create(shards=None, board_ttl=1000)
    board.submit("ann", **race(1, 2))
    db("EXZADD", NAME, "2#3", "bob")
    assert db("KEYS", "*") == [NAME]
    assert members(open_board.create(shards=None)) == members(open_board.open()) == ["bob", "ann"]
    assert 500 < board.ttl() <= 1000
    assert board.verify() is None
    assert board.delete() is True
    with pytest.raises(BoardMissingError):
        board.submit("ann", **race(1))


def test_a_name_has_either_shards_or_none(server, open_board):
    open_board.create(name="bare", shards=None)
    open_board.create(name="marked")
    open_board(name="plain").submit("ann", **race(1))
    digest = server.digest()
    for options, error, message in (
        ({"name": "bare", "shards": 1}, LeaderboardError, "already holds a board"),
        ({"name": "bare", "dimensions": VIEWS}, DimensionMismatchError, "points.*views"),
        ({"name": "marked"}, ShardMismatchError, "has shards=1, not None"),
        ({"name": "plain"}, LeaderboardError, "use the constructor"),
        ({"dimensions": STAMPED[1:]}, ValueError, "the only dimension"),
    ):
        with pytest.raises(error, match=message):
            open_board.create(**{"shards": None} | options)
    assert server.digest() == digest


@pytest.mark.parametrize("board_ttl", [None, 1000])
def test_of_two_rivals_without_shards_one_wins(server, wire, client, board_ttl):
    def create(connection, dimensions):
        with contextlib.suppress(DimensionMismatchError):
            Leaderboard.create(connection, NAME, dimensions, shards=None, board_ttl=board_ttl)
            winners.append(tuple(dimensions))

    rival = server.redis()
    for moment in range(5):
        client("FLUSHALL")
        wire.reset()
        winners = []
        wire.before_round = lambda moment=moment: wire.rounds == moment and create(rival, VIEWS)
        create(wire.client, RACE)
        assert winners == [Leaderboard.open(rival, NAME).dimensions]


def test_verify_reports_a_stray_key_with_the_name_of_the_board(open_board, db, shards):
    board = open_board.create(shards=shards)
    db("EXZADD", NAME, "1#2", "ann")
    with pytest.raises(LeaderboardError, match=r"'season-7' is a stray one.*shards=None"):
        board.verify()
    assert open_board.open().size() == open_board.create(shards=shards).size() == 0


@pytest.mark.parametrize("integer", [False, True])
def test_without_shards_the_server_stamps_the_writes_of_any_client(open_board, db, integer):
    dimensions = [STAMPED[0], Dimension("reached", stamped=True, integer=integer)]
    board = open_board.create(dimensions, shards=None)
    assert as_dict(db("EXZINFO", NAME))["dimensions"][1][:2] == ["reached", "stamp"]
    board.submit("ann", points=5)
    db("EXZUPDATE", NAME, "bob", "SET", "points", 5)
    board.submit_many({"cy": {"points": 5}, "first": {"points": 5, "reached": 1}})
    assert board.submit("ann", points=5) is False
    assert board.increment("ann", points=0) == board.update("ann", data="x")
    assert members(board) == ["first", "ann", "bob", "cy"]
    assert list(open_board.create(dimensions, shards=None)) == list(open_board.open())
    assert open_board.open().dimensions == tuple(STAMPED)
