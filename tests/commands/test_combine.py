"""Unions, intersections and differences of keys with several dimensions."""

import functools
import math
import random

import pytest

from commands.boards import at_every_size, contents, fill, names, with_scores

INF = float("inf")
VALUES = [-INF, -2, 0, 0.1, 0.2, 0.3, 1, 1e16, 1e308, INF]
STORES = [
    ("EXZUNIONSTORE", "out", 1, "a"),
    ("EXZINTERSTORE", "out", 1, "a"),
    ("EXZDIFFSTORE", "out", 1, "a"),
    ("EXZRANGESTORE", "out", "a", 0, -1),
    ("EXZJOIN", "out", 1, "a"),
]
every_store = pytest.mark.parametrize("store", STORES, ids=lambda store: store[0])


def without_nan(values):
    return tuple(0 if math.isnan(value) else value for value in values)


def add(left, right):
    return without_nan(a + b for a, b in zip(left, right, strict=True))


AGGREGATES = {"SUM": add, "MIN": min, "MAX": max, "COUNT": add}


def combined(members, boards, weights, aggregate):
    smallest_first = sorted(zip(boards, weights, strict=True), key=lambda pair: len(pair[0]))

    def term(score):
        return (1,) if aggregate == "COUNT" else score

    def score(member):
        weighted = [
            without_nan(float(value) * weight for value in term(board[member]))
            for board, weight in smallest_first
            if member in board
        ]
        return functools.reduce(AGGREGATES[aggregate], weighted)

    return {member: score(member) for member in members}


def random_inputs(db, rng, size):
    boards = {"missing": {}}
    for key, share in [("a", 0.9), ("b", 0.6), ("c", 0.6), ("d", 0.3)]:
        members = rng.sample(names(size), int(size * share))
        boards[key] = fill(db, key, {m: tuple(rng.choices(VALUES, k=3)) for m in members})
    return boards


@pytest.mark.parametrize(("size", "rounds"), [(10, 40), (300, 15), (3000, 2)])
@pytest.mark.parametrize("aggregate", AGGREGATES)
@pytest.mark.parametrize(
    ("command", "select"), [("EXZUNION", set.union), ("EXZINTER", set.intersection)]
)
def test_weighted_inputs_are_folded(db, command, select, aggregate, size, rounds):
    rng = random.Random(f"{command}{aggregate}{size}")
    boards = random_inputs(db, rng, size)
    for _ in range(rounds):
        keys = rng.choices(list(boards), [1, 4, 4, 4, 4], k=rng.randint(1, 4))
        inputs = [boards[key] for key in keys]
        weights = rng.choices([1, 1, -1, 0, 0.1, 3, INF], k=len(keys))
        expected = combined(select(*map(set, inputs)), inputs, weights, aggregate)
        arguments = [len(keys), *keys, "WEIGHTS", *weights, "AGGREGATE", aggregate]
        assert db(command, *arguments, "WITHSCORES") == with_scores(expected), arguments
        assert db(command + "STORE", "out", *arguments) == len(expected)
        assert contents(db, "out") == with_scores(expected), arguments


@at_every_size
def test_differences_and_intersection_counts(db, size):
    boards = random_inputs(db, random.Random(size), size)
    for keys in (line.split() for line in ["a", "a b", "d a", "a d c", "b b", "c missing d"]):
        first, *others = (boards[key] for key in keys)
        alone = {m: score for m, score in first.items() if not any(m in other for other in others)}
        assert db("EXZDIFF", len(keys), *keys, "WITHSCORES") == with_scores(alone)
        assert db("EXZDIFFSTORE", "out", len(keys), *keys) == len(alone)
        assert contents(db, "out") == with_scores(alone)
        shared = len(set(first).intersection(*others))
        assert db("EXZINTERCARD", len(keys), *keys) == shared
        assert db("EXZINTERCARD", len(keys), *keys, "LIMIT", 0) == shared
        assert db("EXZINTERCARD", len(keys), *keys, "LIMIT", 3) == min(shared, 3)


def test_count_takes_inputs_of_any_dimensions(db):
    db("EXZADD", "three", "1#2#3", "a", "4#5#6", "b", "7#8#9", "c")
    db("ZADD", "one", "inf", "b", 0, "c")
    db("SADD", "set", "c", "d")
    inputs = [4, "three", "one", "set", "three", "WEIGHTS", 1, 10, 100, 0.5, "AGGREGATE", "COUNT"]
    expected = ["a", "1.5", "b", "11.5", "d", "100", "c", "111.5"]
    assert db("EXZUNION", *inputs, "WITHSCORES") == expected
    assert db("EXZINTER", *inputs, "WITHSCORES") == ["c", "111.5"]


@pytest.mark.parametrize("command", ["EXZUNION", "EXZINTER"])
def test_a_repeated_input_keeps_its_weights_and_its_turns(db, command):
    db("EXZADD", "a", 1, "m")
    db("EXZADD", "b", 1, "m")

    def total(keys, *weights):
        return db(command, 3, *keys, "WEIGHTS", *weights, "WITHSCORES")[1]

    assert total("aba", 1e16, 1, -1e16) == total("aaa", 1e16, 1, -1e16) == "0"
    assert total("aab", 1e16, -1e16, 1) == total("aaa", 1e16, -1e16, 1) == "1"


def test_min_and_max_pick_a_whole_score(db):
    db("EXZADD", "a", "1#9", "m")
    db("EXZADD", "b", "2#0", "m")
    assert db("EXZUNION", 2, "a", "b", "AGGREGATE", "MIN", "WITHSCORES") == ["m", "1#9"]
    assert db("EXZUNION", 2, "a", "b", "AGGREGATE", "MAX", "WITHSCORES") == ["m", "2#0"]


@pytest.mark.parametrize("command", ["EXZUNION", "EXZINTER"])
def test_sums_run_from_the_smallest_input_and_then_in_argument_order(db, command):
    def total(*keys):
        reply = db(command, 3, *keys, "WITHSCORES")
        return reply[reply.index("m") + 1]

    for key, score in [("up", "1e16"), ("down", "-1e16"), ("one", 1)]:
        db("EXZADD", key, score, "m")
    assert total("up", "down", "one") == "1"
    assert total("one", "up", "down") == "0"  # 1e16 + 1 rounds to 1e16.
    db("EXZADD", "one", 5, "other")
    assert total("one", "up", "down") == "1"


@every_store
@pytest.mark.parametrize(
    "old", [("SET", "out", "x"), ("ZADD", "out", 1, "x"), ("EXZADD", "out", "1#2#3", "x")]
)
def test_a_store_replaces_any_destination_and_drops_its_ttl(db, store, old):
    db("EXZADD", "a", "1#2", "m")
    db(*old)
    db("EXPIRE", "out", 10_000)
    assert db(*store) == 1
    assert contents(db, "out") == ["m", "1#2"]
    assert db("TTL", "out") == -1


@every_store
def test_an_empty_result_deletes_the_destination(db, store):
    db("SET", "out", "x")
    assert db(*store) == 0
    assert db("EXISTS", "out") == 0


@every_store
@at_every_size
def test_a_store_may_read_its_destination_and_shares_nothing_with_its_input(db, store, size):
    board = fill(db, "a", {member: (n % 5, n) for n, member in enumerate(names(size))})
    assert db(store[0], "a", *store[2:]) == size
    assert db(*store) == size
    db("EXZPOPMIN", "a", size // 2)
    assert contents(db, "out") == with_scores(board)
