"""Writing results, and what the server then holds."""

import contextlib
import math
import uuid
from decimal import Decimal

import pytest
import redis

from exzset import AsyncLeaderboard, Dimension, Entry, Placement
from harness import wait_until
from leaderboard.support import (
    MARKER,
    NAME,
    RACE,
    STAMPED,
    AsyncioBoards,
    members,
    members_in_shard,
    race,
)


def test_submit_keeps_the_better_result(board):
    assert board.submit("ann", points=500, seconds=61) is True
    assert board.submit("ann", points=500, seconds=61) is False
    assert board.submit("ann", points=500, seconds=62) is False
    assert board.submit("ann", points=499, seconds=1) is False
    assert board.get("ann") == Entry(rank=1, member="ann", scores={"points": 500, "seconds": 61})
    assert board.submit("ann", points=500, seconds=60) is True
    assert board.get("ann").scores == race(500, 60)


def test_overwrite_takes_a_worse_result(board):
    board.submit("ann", points=500, seconds=61)
    assert board.overwrite("ann", points=3, seconds=99) == race(3, 99)
    assert board.get("ann").scores == race(3, 99)


def test_single_dimensions_change_and_the_others_stay(board):
    assert board.increment("ann", seconds=5) == race(0, 5)
    assert board.increment("ann", points=7, seconds=-1.5) == race(7, 3.5)
    assert board.set("ann", seconds=20) == race(7, 20)
    assert board.update("ann", increment={"points": 1}, set={"seconds": 9}) == race(8, 9)
    assert board.set("bob", points=2) == race(2, 0)


def test_one_shard_is_the_key_itself_with_lower_is_better_negated(open_board, db):
    open_board().submit("ann", points=500, seconds=61)
    assert db("KEYS", "*") == [NAME]
    assert db("EXZSCORE", NAME, "ann") == "500#-61"


def test_a_member_lives_in_the_shard_of_its_cluster_slot(open_board, db):
    # CLUSTER KEYSLOT gives 12739 for the first and 12182 for "foo".
    results = {"123456789": race(1), "foo": race(2), "x{foo}y": race(3)}
    open_board(shards=10).submit_many(results)
    assert sorted(db("KEYS", "*")) == [MARKER, f"{NAME}_2", f"{NAME}_9"]
    assert db("EXZRANGE", f"{NAME}_9", 0, -1) == ["123456789"]
    assert db("EXZRANGE", f"{NAME}_2", 0, -1) == ["foo", "x{foo}y"]


@pytest.mark.parametrize(
    "value", [0, -0.0, 0.1, -7, 2**53, -(2**53), 2**60, 1e300, 5e-324, math.inf, -math.inf]
)
def test_numbers_come_back_exactly(open_board, value):
    board = open_board()
    board.submit("ann", points=value, seconds=value)
    assert board.get("ann").scores == race(value, value)


def test_whole_numbers_are_ints_and_zero_has_no_sign(board):
    assert repr(board.overwrite("ann", points=2.0, seconds=0.0)) == "{'points': 2, 'seconds': 0}"


def test_dimensions_may_be_named_like_parameters(open_board):
    board = open_board([Dimension("member"), Dimension("self"), Dimension("gold medals")])
    scores = {"member": 1, "self": 2, "gold medals": 3}
    assert board.overwrite("ann", **scores) == scores


def test_256_dimensions(open_board, shards):
    board = open_board([Dimension(f"d{i}") for i in range(256)], shards=shards)
    scores = {f"d{i}": i for i in range(256)}
    board.submit("ann", **scores)
    board.submit("bob", **scores | {"d255": 0})
    assert board.top(1) == [Entry(1, "ann", scores)]


def test_submit_many_keeps_the_best_or_overwrites(board):
    results = [("ann", race(5)), ("bob", race(2)), ("ann", race(9)), ("ann", race(1))]
    assert board.submit_many(iter(results), batch_size=3) == 4
    assert board.top() == [Entry(1, "ann", race(9)), Entry(2, "bob", race(2))]
    assert board.submit_many(results, overwrite=True) == 4
    assert board.top() == [Entry(1, "bob", race(2)), Entry(2, "ann", race(1))]
    assert board.submit_many({}) == 0


def test_ints_and_uuids_are_stored_as_their_text(board):
    player = uuid.UUID(int=5)
    board.submit(-7, **race(2))
    board.submit_many({player: race(1)})
    assert members(board.top()) == ["-7", "00000000-0000-0000-0000-000000000005"]
    assert board.get(-7) == board.get("-7")
    assert board.remove(player, str(player), -7) == 2


def test_decimals_keep_their_digits(board):
    assert board.overwrite("ann", points=Decimal("19.99"), seconds=Decimal(2**60)) == race(
        19.99, 2**60
    )
    assert board.count(worst={"points": Decimal("19.990")}) == 1


def test_submit_many_draws_on_an_async_iterable_one_batch_at_a_time(server, client):
    async def results():
        for index in range(25):
            assert client("EXZCARD", NAME) == index // 10 * 10
            yield index, race(index)

    with contextlib.closing(AsyncioBoards(server)) as boards:
        board = AsyncLeaderboard(boards.client, NAME, RACE)
        assert boards.run(board.submit_many(results(), batch_size=10)) == 25
    assert client("EXZCARD", NAME) == 25


def test_submit_ranked_tells_the_move(any_board, shards):
    board = any_board(shards=shards)
    board.submit_many({f"p{points}": race(points) for points in range(10, 100, 10)})
    assert board.submit_ranked("ann", **race(25)) == Placement(True, 8, None, race(25))
    assert board.submit_ranked("ann", **race(85)) == Placement(True, 2, 8, race(85))
    assert board.submit_ranked("ann", **race(5)) == Placement(False, 2, 2, race(85))


def test_remove_counts_the_members_that_were_there(board):
    board.submit_many({"ann": race(1), "bob": race(2), "cy": race(3)})
    assert board.remove("ann", "cy", "ann", "nobody") == 2
    assert board.remove() == 0
    assert members(board) == ["bob"]


def test_a_key_of_another_type_is_left_alone(open_board, db):
    db("SET", NAME, "text")
    board = open_board()
    for call in (board.top, board.delete, lambda: board.submit("ann", **race(1))):
        with pytest.raises(redis.ResponseError, match="WRONGTYPE"):
            call()
    assert db("GET", NAME) == "text"


class TestStamp:
    @pytest.fixture
    def board(self, open_board, shards):
        return open_board(STAMPED, shards=shards)

    @pytest.fixture
    def tick(self, client):
        """Waits for the server's next millisecond and returns it."""

        def now():
            seconds, microseconds = map(int, client("TIME"))
            return seconds * 1000 + microseconds // 1000

        def tick():
            start = now()
            wait_until(lambda: now() > start)
            return start + 1

        return tick

    def test_is_the_time_of_the_server(self, board, tick):
        earliest = tick()
        board.submit("ann", points=1)
        assert earliest <= board.get("ann").scores["reached"] < tick()

    def test_whoever_got_there_first_leads(self, board, tick):
        # By name alone the order would be the reverse.
        board.submit("ann", points=10)
        board.increment("cy", points=4)
        tick()
        board.submit_many({"bob": {"points": 10}})
        tick()
        board.increment("cy", points=6)
        tick()
        board.set("dee", points=10)
        assert members(board) == ["ann", "bob", "cy", "dee"]

    def test_stays_when_nothing_is_gained(self, board, tick):
        first = board.increment("ann", points=0)
        assert first["reached"] > 0
        tick()
        assert board.submit("ann", points=0) is False
        board.submit_many({"ann": {"points": 0}})
        assert board.increment("ann", points=0) == first

    def test_moves_with_a_better_result_and_with_overwrite(self, board, tick):
        board.submit("ann", points=1)
        earliest = tick()
        board.submit("ann", points=2)
        assert board.get("ann").scores["reached"] >= earliest
        earliest = tick()
        assert board.overwrite("ann", points=2)["reached"] >= earliest

    def test_can_be_given_so_that_boards_can_be_copied(self, board):
        scores = {"points": 1, "reached": 1234}
        board.submit_many({"ann": scores, "bob": {"points": 1}})
        assert board.top(1) == [Entry(1, "ann", scores)]
        assert board.set("bob", reached=7) == {"points": 1, "reached": 7}

    def test_may_be_the_only_dimension(self, open_board, shards, tick):
        board = open_board([Dimension("finished", stamped=True)], shards=shards)
        board.submit("ann")
        tick()
        board.submit("bob")
        board.submit("ann")
        assert members(board) == ["ann", "bob"]


class TestLifetime:
    def test_delete_leaves_no_key(self, board, db):
        board.submit_many({f"p{i}": race(i) for i in range(20)})
        assert board.delete() is True
        assert db("KEYS", "*") == []
        assert board.delete() is False

    def test_expiry_leaves_no_key(self, board, db):
        board.submit_many({f"p{i}": race(i) for i in range(20)})
        assert board.expire(0.05) is True
        wait_until(lambda: db("KEYS", "*") == [])
        board.submit("ann", **race(1))
        assert {db("PTTL", key) for key in db("KEYS", "*")} == {-1}

    def test_ttl_and_persist(self, board, db):
        assert board.expire(1000) is False
        assert db("KEYS", "*") == []
        board.submit("ann", **race(1))
        assert board.ttl() is None
        board.expire(1000)
        assert 500 < board.ttl() <= 1000
        assert board.persist() is True
        assert {db("PTTL", key) for key in db("KEYS", "*")} == {-1}
        assert board.persist() is False

    def test_an_emptied_sharded_board_still_has_a_lifetime(self, open_board):
        board = open_board(shards=4)
        board.submit("ann", **race(1))
        board.remove("ann")
        assert board.expire(1000) is True
        assert 500 < board.ttl() <= 1000

    def test_shards_created_by_a_failed_load_expire_with_the_board(self, open_board, db):
        first, second, third = (members_in_shard(i, 4, 1)[0] for i in range(3))
        board = open_board(shards=4)
        board.submit(first, **race(1))
        board.expire(1000)
        db("SET", f"{NAME}_2", "not a shard")
        with pytest.raises(redis.ResponseError, match="WRONGTYPE"):
            board.submit_many({second: race(1), third: race(1)})
        assert 500 < db("TTL", f"{NAME}_1") <= 1000

    def test_shards_created_later_expire_with_the_board(self, open_board, db):
        first, second, third, fourth = (members_in_shard(i, 4, 1)[0] for i in range(4))
        board, other = open_board(shards=4), open_board(shards=4)
        board.submit(first, **race(1))
        other.expire(1000)
        board.submit(second, **race(1))
        board.increment(third, points=1)
        board.submit_many({fourth: race(1)})
        board.remove(first)
        board.submit(first, **race(1))
        keys = db("KEYS", "*")
        assert len(keys) == 5
        assert all(500 < db("TTL", key) <= 1000 for key in keys)
