"""A board that is opened with the wrong shards or dimensions."""

import itertools
import random

import pytest

from exzset import DimensionMismatchError, Leaderboard, ShardMismatchError
from leaderboard.support import (
    MARKER,
    NAME,
    RACE,
    expected_entries,
    members_in_shard,
    race,
    random_results,
    shard_of,
    write_like_java,
)

COUNTS = [1, 2, 3, 4, 8, 10, 64]
RESULTS = random_results(random.Random(1), 200)


@pytest.fixture
def opened(server):
    client = server.redis()
    return lambda shards, name=NAME: Leaderboard(client, name, RACE, shards=shards)


def assert_refused(board, server, error=ShardMismatchError, match="was opened with shards="):
    digest = server.digest()
    for call in (
        lambda: board.submit("ann", **{d.name: 1 for d in board.dimensions}),
        lambda: board.submit_many({"ann": {d.name: 1 for d in board.dimensions}}),
        lambda: board.increment("ann", points=1),
        lambda: board.get("ann"),
        lambda: board.remove("p0"),
        lambda: board.remove_range(worst={"points": 0}),
        lambda: board.trim(0),
        lambda: board.expire(1000),
        lambda: list(board),
        board.top,
        board.size,
        board.delete,
        board.verify,
    ):
        with pytest.raises(error, match=match):
            call()
    assert server.digest() == digest


@pytest.mark.parametrize("size", [1, 200])
@pytest.mark.parametrize("actual", [*COUNTS, 1000])
def test_our_board_opens_only_with_its_own_count(server, opened, actual, size):
    results = dict(itertools.islice(RESULTS.items(), size))
    opened(actual).submit_many(results)
    for wrong in set(COUNTS) - {actual}:
        assert_refused(opened(wrong), server, match=f"opened with shards={wrong}.*shards={actual}$")
    assert list(opened(actual)) == expected_entries(results)


@pytest.mark.parametrize("actual", [*COUNTS[1:], 300])
def test_a_java_board_opens_only_with_its_own_count(server, client, opened, actual):
    write_like_java(client, RESULTS, actual)
    for wrong in set(COUNTS) - {actual}:
        assert_refused(opened(wrong), server)
    assert list(opened(actual)) == expected_entries(RESULTS)
    assert client("EXISTS", MARKER) == 0


def test_the_error_suggests_the_count_of_a_java_board(client, opened):
    write_like_java(client, RESULTS, 10)
    for wrong in (1, 5, 8, 20):
        with pytest.raises(ShardMismatchError, match="they fit shards=10"):
            opened(wrong).verify()


def test_a_java_board_of_one_shard_is_not_taken_for_an_empty_board(server, client, opened):
    write_like_java(client, RESULTS, 1)
    assert_refused(opened(1), server, match="'season-7_0' looks like one of its shards")
    assert opened(1, name=f"{NAME}_0").size() == len(RESULTS)


def test_a_sparse_java_board_is_refused_unless_its_member_is_in_place(client, opened):
    for actual, tried, member in itertools.product([2, 8, 10, 128], COUNTS, ["ann", "bob", "cy"]):
        client("FLUSHALL")
        write_like_java(client, {member: race(1)}, actual)
        if tried > 1 and shard_of(member, tried) == shard_of(member, actual):
            assert opened(tried).get(member).rank == 1
        else:
            with pytest.raises(ShardMismatchError):
                opened(tried).verify()


def test_a_shard_added_to_a_java_board_expires_with_it(client, opened):
    (first,), (second,) = members_in_shard(0, 4, 1), members_in_shard(1, 4, 1)
    write_like_java(client, {first: race(1)}, 4)
    client("EXPIRE", f"{NAME}_0", 1000)
    opened(4).submit(second, **race(2))
    assert [500 < client("TTL", key) <= 1000 for key in client("KEYS", "*")] == [True] * 3


@pytest.mark.parametrize(("winner", "loser"), [(4, 8), (8, 4), (1, 4), (4, 1)])
def test_of_two_that_opened_an_empty_board_the_first_writer_wins(server, opened, winner, loser):
    boards = opened(winner), opened(loser)
    assert [board.size() for board in boards] == [0, 0]
    boards[0].submit("zed", **race(1))
    assert_refused(boards[1], server)


def test_a_rival_between_any_two_rounds_of_the_first_write(wire, client, opened):
    def outcome(board, member):
        try:
            return board.submit(member, **race(1))
        except ShardMismatchError:
            return False

    winners = set()
    for moment in range(12):
        client("FLUSHALL")
        wire.reset()
        rival = []
        wire.before_round = lambda moment=moment, rival=rival: (
            wire.rounds == moment and rival.append(outcome(opened(8), "bob"))
        )
        won = outcome(wire.board(shards=4), "ann")
        assert True not in rival if won else rival == [True]
        assert opened(4 if won else 8).size() == 1
        winners.add(won)
    assert winners == {True, False}


def test_a_deleted_board_can_come_back_with_another_count(server, opened):
    stale, old = opened(4), opened(4)
    stale.submit_many(RESULTS)
    old.delete()
    opened(8).submit(members_in_shard(7, 8, 1)[0], **race(1))
    assert_refused(old, server)
    assert_refused(stale, server)


def test_an_emptied_board_keeps_its_count_until_it_is_deleted(server, opened):
    opened(4).submit("ann", **race(1))
    opened(4).remove("ann")
    assert_refused(opened(8), server)
    opened(4).delete()
    assert opened(8).submit("ann", **race(1))


def test_unrelated_keys_with_numbers_are_not_shards(client, opened):
    client("SET", f"{NAME}_5", "text")
    opened(1, name=f"{NAME}_20").submit_many(RESULTS)
    for shards in (1, 4):
        assert opened(shards).submit("ann", **race(1))
        assert opened(shards).delete()
    assert client("DBSIZE") == 2


@pytest.mark.parametrize("marked", [True, False])
def test_other_dimensions(server, client, opened, shards, marked):
    opened(shards).submit("zed", **race(1))
    if not marked:
        client("DEL", MARKER)
    board = Leaderboard(server.redis(), NAME, RACE[:1], shards=shards)
    assert_refused(board, server, DimensionMismatchError, r"2.* opened with 1")


def test_a_key_that_comes_back_with_other_dimensions(client, open_board):
    board = open_board()
    board.submit("ann", **race(1))
    board.verify()
    client("DEL", NAME)
    client("EXZADD", NAME, "1#2#3", "ann")
    for call in (
        board.top,
        lambda: board.increment("ann", points=1),
        lambda: board.submit_many({"ann": race(5)}),
    ):
        with pytest.raises(DimensionMismatchError, match="3 dimensions"):
            call()
    assert client("EXZSCORE", NAME, "ann") == b"1#2#3"


@pytest.mark.parametrize("unrelated", [1, 200])
@pytest.mark.parametrize("wrong", [1, 4])
def test_an_unrelated_key_does_not_hide_a_wrong_count(server, client, opened, wrong, unrelated):
    write_like_java(client, RESULTS, 8)
    opened(1, name=f"{NAME}_20").submit_many(dict(list(RESULTS.items())[:unrelated]))
    assert_refused(opened(wrong), server)
