"""Boards in the Java client's default order: ascending, with true values."""

import random

import pytest

from exzset import Dimension, Entry, Placement
from leaderboard.support import NAME, RACE, STAMPED, members, race, random_results, shard_of

RESULTS = random_results(random.Random(18), 300, spread=8)


def ascending(ties):
    rows = sorted((scores["points"], scores["seconds"], name) for name, scores in RESULTS.items())
    scores = [row[:2] for row in rows]
    return [
        Entry(place if ties == "ordinal" else scores.index(row[:2]) + 1, row[2], race(*row[:2]))
        for place, row in enumerate(rows, 1)
    ]


@pytest.mark.parametrize("ties", ["ordinal", "shared"])
def test_a_java_board_reads_in_its_own_order(open_board, client, shards, ties):
    for member, scores in RESULTS.items():
        key = NAME if shards == 1 else f"{NAME}_{shard_of(member, shards)}"
        client("EXZADD", key, "{points}#{seconds}".format(**scores), member)
    board, entries = open_board(shards=shards, ties=ties, lowest_first=True), ascending(ties)
    assert list(board.entries(batch_size=30)) == board.among(RESULTS) == entries
    assert board.page(15, size=10) == board.after(entries[139], size=10) == entries[140:150]
    assert board.get(entries[77].member) == entries[77]
    assert board.around(entries[77].member, 3, 2) == entries[74:80]
    assert board.percentile(entries[0].member) == 100
    best_two = sum(scores["points"] < 2 for scores in RESULTS.values())
    assert board.count(worst={"points": 2}, include_worst=False) == best_two
    assert board.trim(100) == 200
    assert board.top(300) == entries[:100]
    assert board.remove_range(best={"points": 2}) == 100 - best_two


@pytest.mark.parametrize("dimensions", [RACE, [Dimension("points"), Dimension("seconds")]])
def test_no_value_is_negated_and_the_lower_result_stays(open_board, db, dimensions):
    board = open_board(dimensions, lowest_first=True)
    board.submit("ann", **race(5, 61))
    assert board.submit("ann", **race(6, 1)) is False
    board.submit_many({"ann": race(7), "bob": race(4, 9)})
    board.increment("ann", seconds=1)
    assert db("EXZRANGE", NAME, 0, -1, "WITHSCORES") == ["bob", "4#9", "ann", "5#62"]
    assert all(dimension.lower_is_better for dimension in board.dimensions)


def test_ranks_of_a_submit(open_board, shards):
    board = open_board(shards=shards, lowest_first=True)
    board.submit_many({number: race(number) for number in range(1, 10)})
    assert board.submit_ranked(8, **race(2, 1)) == Placement(True, 3, 8, race(2, 1))


def test_the_earlier_stamp_leads(open_board, client):
    board = open_board(STAMPED, lowest_first=True)
    board.submit("zed", points=1, reached=1234)
    board.submit("ann", points=1)
    assert board.increment("zed", points=0)["reached"] == 1234
    assert members(board) == ["zed", "ann"]
    assert int(client("EXZSCORE", NAME, "ann", "DIM", 1)) > 1234


@pytest.mark.parametrize("board_ttl", [None, 1000])
def test_keep_keeps_the_lowest(open_board, client, board_ttl):
    board = open_board(lowest_first=True, keep=2, board_ttl=board_ttl)
    board.submit_many({"ann": race(1), "bob": race(2), "cy": race(3)})
    assert members(board) == ["ann", "bob"]
    assert board.submit("dee", **race(3)) is False
    assert board.increment("dee", points=3) == {}
    assert board.submit_ranked("dee", **race(3)) == Placement(False, None, None, {})
    assert board.submit_ranked("eve", **race(0)) == Placement(True, 1, None, race(0))
    assert members(board) == ["eve", "ann"]
    assert (client("TTL", NAME) > 500) == bool(board_ttl)
