"""Worked examples of the reads. test_against_sorted_list.py covers them in breadth."""

import pytest
import redis.asyncio

from exzset import AsyncLeaderboard, Entry
from leaderboard.support import NAME, RACE, commands_run, members, race

RESULTS = {
    "ann": race(500, 61),
    "bob": race(500, 61),
    "cy": race(500, 70),
    "dee": race(900, 99),
    "eve": race(100, 5),
}


@pytest.fixture
def filled(board):
    board.submit_many(RESULTS)
    return board


@pytest.mark.parametrize(
    ("shards", "ties", "ranks"),
    [
        (1, "ordinal", [1, 2, 3, 4, 5]),
        (1, "shared", [1, 2, 2, 4, 5]),
        (1, "dense", [1, 2, 2, 3, 4]),
        (8, "ordinal", [1, 2, 3, 4, 5]),
        (8, "shared", [1, 2, 2, 4, 5]),
    ],
)
def test_ties(open_board, shards, ties, ranks):
    board = open_board(shards=shards, ties=ties)
    board.submit_many(RESULTS)
    order = ["dee", "bob", "ann", "cy", "eve"]
    entries = [Entry(rank, name, RESULTS[name]) for rank, name in zip(ranks, order, strict=True)]
    assert board.top() == list(board) == [board.get(name) for name in order] == entries
    assert board.page(2, size=2) == entries[2:4]
    assert board.around("cy", before=1, after=9) == entries[2:]
    assert board.among(["eve", "nobody", "ann", "eve"]) == [entries[2], entries[4]]


def test_the_default_order_is_that_of_exzrevrange(open_board, db):
    board = open_board()
    board.submit_many(RESULTS)
    assert members(board.top()) == db("EXZREVRANGE", NAME, 0, -1)


def test_an_empty_board_has_nothing_and_reading_creates_nothing(board, db):
    assert board.top() == board.page(9) == board.around("ann") == board.among(["ann"]) == []
    assert board.among([]) == list(board) == []
    assert board.get("ann") is board.percentile("ann") is board.ttl() is None
    assert board.size() == board.page_count() == board.count() == board.trim(3) == 0
    assert db("KEYS", "*") == []


def test_sizes_at_the_extremes(filled):
    assert filled.top(0) == filled.page(10**30, size=10**30) == filled.page(4, size=2) == []
    assert len(filled.top(10**30)) == len(filled.around("cy", 10**30, 10**30)) == 5
    assert members(filled.around("cy", before=0, after=0)) == ["cy"]
    assert [filled.page_count(size) for size in (1, 2, 5, 6)] == [5, 3, 1, 1]
    assert filled.trim(10**30) == 0


def test_percentile_is_the_same_for_tied_members(filled):
    assert [filled.percentile(name) for name in RESULTS] == [80, 80, 40, 100, 20]


def test_score_ranges(filled):
    assert filled.count() == 5
    assert filled.count(worst={"points": 500}) == 4
    assert filled.count(worst={"points": 500}, include_worst=False) == 1
    assert filled.count(worst={"points": 500}, best={"points": 500}) == 3
    assert filled.count(worst=race(500, 65), best={"points": 500}) == 2
    assert filled.count(best=race(500, 61), include_best=False) == 2
    assert filled.remove_range(worst=race(500, 70), best=race(500, 62)) == 1
    assert members(filled) == ["dee", "bob", "ann", "eve"]


def test_trim_cuts_through_a_tie(filled):
    assert filled.trim(2) == 3
    assert members(filled) == ["dee", "bob"]
    assert filled.trim(0) == 2
    assert filled.size() == 0


def test_membership_is_one_lookup(server, filled):
    assert filled.contains("ann") is True
    assert filled.contains("nobody") is False
    assert commands_run(server, lambda: filled.contains("eve")) == 1


def test_the_in_operator(wire, shards):
    board = wire.board(shards=shards)
    assert "ann" not in board
    board.submit_many(RESULTS)
    assert Entry(1, "dee", RESULTS["dee"]) in board
    assert Entry(2, "dee", RESULTS["dee"]) not in board
    wire.reset()
    assert "ann" in board
    assert wire.commands == 1


def test_the_in_operator_points_asyncio_to_contains(server):
    client = redis.asyncio.Redis(unix_socket_path=str(server.socket_path))
    with pytest.raises(TypeError, match=r"await board\.contains"):
        assert "ann" in AsyncLeaderboard(client, NAME, RACE)


@pytest.mark.parametrize("ties", ["ordinal", "shared"])
def test_after_goes_on_from_the_place_of_an_entry_that_has_left(any_board, shards, ties):
    board = any_board(shards=shards, ties=ties)
    board.submit_many(RESULTS)
    _, bob = board.top(2)
    rank = {"ordinal": 3, "shared": 2}[ties]
    assert [(e.rank, e.member) for e in board.after(bob, size=2)] == [(rank, "ann"), (4, "cy")]
    board.remove("bob")
    assert [(e.rank, e.member) for e in board.after(bob)] == [(2, "ann"), (3, "cy"), (4, "eve")]
    assert board.after(board.get("eve")) == []
