"""The short cuts for many rows give what the calls for one row give."""

import itertools
import math
import pickle
import random
from dataclasses import FrozenInstanceError
from decimal import Decimal

import pytest

from exzset import BoardMissingError, Dimension, DimensionMismatchError, Entry, Leaderboard
from leaderboard.support import (
    NAME,
    RACE,
    commands_run,
    expected_entries,
    race,
    random_results,
)

RESULTS = random_results(random.Random(23), 400)
DOUBLES = [0, -0.0, 7, -7.0, 0.1, -1e-7, 1e15, 2**53, -(2**53), 2.0**53 + 2, 1e22, 1.5e300]


@pytest.mark.parametrize("value", [*DOUBLES, Decimal("19.99")], ids=repr)
def test_a_value_comes_back_in_its_simplest_type(any_board, value):
    board = any_board()
    board.submit_many({number: race(value, value) for number in range(40)} | {"a": race(0.5, 1)})
    whole = abs(value) <= 2**53 and value == int(value)
    expected = repr(race(*[int(value) if whole else float(value)] * 2))
    assert {repr(entry.scores) for entry in board.top(99) if entry.member != "a"} == {expected}
    assert repr(board.overwrite("b", **race(value, value))) == expected


@pytest.mark.parametrize("place", [0, 50, 99])
@pytest.mark.parametrize(
    ("scores", "message"),
    [
        (race(math.nan), "NaN"),
        (race(math.inf), "finite"),
        (race(True), "not bool"),
        (race(2**53 + 1), "cannot hold"),
        (race(10**400), "too large"),
        ({"points": 1, "laps": 2}, "unknown dimension 'laps'"),
        ({"points": 1}, "missing dimension"),
    ],
)
def test_one_bad_result_among_good_ones_changes_nothing(server, scores, message, place):
    board = Leaderboard.create(server.redis(), NAME, RACE, shards=None)
    results = {number: race(number + 0.5) for number in range(100)} | {place: scores}
    with pytest.raises((ValueError, TypeError), match=message):
        board.submit_many(results, batch_size=60)
    assert board.size() == 0


def test_an_entry_that_was_read_is_like_one_that_was_built(board):
    board.submit("ann", **race(1))
    (entry,) = board.top()
    assert pickle.loads(pickle.dumps(entry)) == entry == Entry(1, "ann", race(1))
    with pytest.raises(FrozenInstanceError):
        entry.rank = 2


def test_a_created_board_loads_with_a_few_commands_a_shard(server, open_board, shards):
    board = open_board.create(shards=shards)
    assert commands_run(server, lambda: board.submit_many(RESULTS)) == 5 * shards
    board.submit_many(dict.fromkeys(RESULTS, race(-1)))
    assert list(board) == expected_entries(RESULTS)


@pytest.mark.parametrize("meddling", ["write", "delete", "replace"])
def test_meddling_between_any_two_rounds_of_a_load(server, wire, client, meddling):
    other = server.redis()

    def meddle():
        rival = Leaderboard.open(other, NAME)
        rival.submit("p0", **race(-1)) if meddling == "write" else rival.delete()
        if meddling == "replace":
            Leaderboard.create(other, NAME, [Dimension("a"), Dimension("b")], shards=None)

    for moment in range(2):
        client("FLUSHALL")
        wire.before_round = lambda: None
        board = Leaderboard.create(wire.client, NAME, RACE, shards=None)
        wire.reset()
        wire.before_round = lambda moment=moment: wire.rounds == moment and meddle()
        if meddling == "write":
            board.submit_many(RESULTS)
            assert list(board) == expected_entries(RESULTS)
        else:
            with pytest.raises((BoardMissingError, DimensionMismatchError)):
                board.submit_many(RESULTS)
            assert (client("DBSIZE"), client("EXZCARD", NAME)) == (meddling == "replace", 0)


def test_increment_many_adds_in_order(target, connect, shards):
    boards = connect(target)
    for board in (boards(shards=shards, board_ttl=1000), boards.create(name="b", shards=shards)):
        amounts = itertools.chain(RESULTS.items(), RESULTS.items(), [("p0", {"seconds": 0})])
        assert board.increment_many(amounts, batch_size=300) == 801
        doubled = {m: race(2 * s["points"], 2 * s["seconds"]) for m, s in RESULTS.items()}
        assert list(board) == expected_entries(doubled)
    assert 500 < boards(shards=shards).ttl() <= 1000


def test_a_board_is_copied_by_its_entries(open_board, shards):
    old, new = open_board(shards=shards), open_board.create(name="new", shards=None)
    old.submit_many(RESULTS)
    assert new.submit_many(old, batch_size=150) == len(RESULTS)
    assert list(new) == expected_entries(RESULTS)


def test_find_opens_every_kind_by_its_name(open_board, shards):
    open_board(shards=shards).submit("ann", **race(5, 3))
    created = open_board.create(name="created", shards=shards)
    plain, found = open_board.find(), open_board.find("created")
    assert plain.top() == [Entry(1, "ann", {"score1": 5, "score2": -3})]
    assert plain.keys == ((NAME,) if shards == 1 else tuple(f"{NAME}_{n}" for n in range(4)))
    assert (plain.plain, found.plain, found.keys) == (True, False, created.keys)
    with pytest.raises(BoardMissingError):
        open_board.find("nothing")


def test_an_entry_that_release_0_2_pickled_loads():
    pickled = b"cexzset._model\nEntry\n)\x81(I1\nVann\n(dVpoints\nI5\nslb."
    assert pickle.loads(pickled) == Entry(1, "ann", {"points": 5})
