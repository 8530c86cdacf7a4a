"""Boards whose names look like each other's shards."""

import random

import pytest

from exzset import LeaderboardError, ShardMismatchError
from leaderboard.support import (
    NAME,
    expected_entries,
    members,
    race,
    random_results,
    shard_of,
    write_like_java,
)

RESULTS = random_results(random.Random(17), 200)


@pytest.mark.parametrize("size", [1, 200])
def test_a_shard_opens_as_a_board_only_for_reading(target, connect, size):
    boards, results = connect(target), dict(list(RESULTS.items())[:size])
    level = boards(name="level", shards=4)
    level.submit_many(results)
    for number in range(4):
        board = boards(name=f"level_{number}")
        own = {member: each for member, each in results.items() if shard_of(member, 4) == number}
        for call, *arguments in (
            (board.delete,),
            (board.submit_many, {"ann": race(1)}),
            (board.remove, "p0"),
            (board.trim, 0),
            (board.expire, 9),
            (board.verify,),
        ):
            assert (board.size(), list(board)) == (len(own), expected_entries(own))
            with pytest.raises(ShardMismatchError, match="a shard of the board 'level'"):
                call(*arguments)
        with pytest.raises(LeaderboardError, match=r"a shard of the board|use the constructor"):
            boards.create(name=board.name, shards=None)
    assert boards(name="level_4").submit("ann", **race(1))
    assert level.top(999) == expected_entries(results)


def test_a_shard_of_a_java_board_opens_as_a_board_only_for_reading(open_board, client):
    write_like_java(client, RESULTS, 4)
    assert sum(open_board(name=f"{NAME}_{number}").size() for number in range(4)) == len(RESULTS)
    for number in range(4):
        with pytest.raises(ShardMismatchError, match="a shard of the board"):
            open_board(name=f"{NAME}_{number}").delete()


def test_a_board_with_keys_of_its_own_may_be_named_like_a_shard(open_board):
    level = open_board(name="level", shards=4)
    level.submit_many(RESULTS)
    for board in (open_board(name="level_1", shards=4), open_board.create(name="level_2")):
        assert board.submit("ann", **race(1))
        assert members(board.top()) == ["ann"]
        assert board.delete()
    assert level.size() == len(RESULTS)


@pytest.mark.parametrize("day", [0, 1, 5, 20])
def test_a_small_numbered_board_does_not_block_the_name_before_it(open_board, client, day):
    for member in ("ann", "bob", "cy"):
        for shards in (1, 4) if day >= 4 else (1,):
            client("FLUSHALL")
            daily = open_board(name=f"wins_2026_12_{day}")
            daily.submit(member, **race(1))
            monthly = open_board(name="wins_2026_12", shards=shards)
            assert monthly.top() == []
            assert monthly.submit("dee", **race(1))
            assert monthly.delete()
            assert members(daily.top()) == [member]


@pytest.mark.parametrize("day", [5, 20, 31])
def test_verify_takes_no_small_numbered_board_for_a_shard(open_board, shards, day):
    for member in ("ann", "bob", "cy"):
        open_board(name=f"wins_2026_12_{day}").submit(member, **race(1))
        assert open_board(name="wins_2026_12", shards=shards).verify() is None


def test_verify_finds_two_members_of_a_java_board_with_any_count(open_board, client):
    write_like_java(client, {"ann": race(1), "bob": race(2)}, 97)
    with pytest.raises(ShardMismatchError, match="looks like one of its shards"):
        open_board().verify()


def test_a_series_of_full_boards_is_not_one_board(open_board):
    for number in range(3):
        assert open_board(name=f"level_{number}").submit_many(RESULTS)
    assert open_board(name="level").submit("ann", **race(1))
    assert open_board(name="level_1").delete()


def test_members_with_one_hash_tag_do_not_look_like_a_shard(open_board):
    for number in (1, 2):
        open_board(name=f"level_{number}").submit_many({f"{{a}}{n}": race(n) for n in range(50)})
        assert open_board(name=f"level_{number}").size() == 50
