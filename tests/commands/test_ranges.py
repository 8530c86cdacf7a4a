"""Ranges of several dimensions, where a bound may name only the first few."""

import random

import pytest

from commands.boards import at_every_size, contents, fill, in_order, names, score_text, with_scores

INF = float("inf")
VALUES = [-INF, -1, 0, 0.5, 1, 300, INF]


def random_board(db, rng, size):
    return fill(db, "k", {member: tuple(rng.choices(VALUES, k=3)) for member in names(size)})


def random_prefix(rng):
    return tuple(rng.choices([*VALUES, 0.7], k=rng.randint(1, 3)))


def random_range(rng, board):
    """Two bounds as text, and the members between them."""
    low, high = sorted([random_prefix(rng), random_prefix(rng)], reverse=rng.random() < 0.1)
    low_mark, high_mark = rng.choices(["", "("], k=2)

    def inside(score):
        start, end = score[: len(low)], score[: len(high)]
        return (start > low if low_mark else start >= low) and (
            end < high if high_mark else end <= high
        )

    members = in_order({member: score for member, score in board.items() if inside(score)})
    return low_mark + score_text(low), high_mark + score_text(high), members


def test_a_short_bound_compares_only_the_dimensions_it_has(db):
    db("EXZADD", "k", "4#inf", "a", "5#-inf", "b", "5#inf", "c", "6#-inf", "d")
    assert db("EXZRANGEBYSCORE", "k", "-inf", "+inf") == ["a", "b", "c", "d"]
    assert db("EXZRANGEBYSCORE", "k", 5, 5) == ["b", "c"]
    assert db("EXZRANGEBYSCORE", "k", "(5", "+inf") == ["d"]
    assert db("EXZRANGEBYSCORE", "k", "-inf", "(5") == ["a"]
    assert db("EXZRANGEBYSCORE", "k", "5#0", 5) == ["c"]
    assert db("EXZRANKBYSCORE", "k", 5) == 1
    assert db("EXZREVRANKBYSCORE", "k", 5) == 3


@at_every_size
def test_every_command_with_score_bounds_selects_the_same_members(db, size):
    rng = random.Random(size)
    board = random_board(db, rng, size)
    for _ in range(30):
        low, high, members = random_range(rng, board)
        offset, count = rng.randrange(size // 4), rng.randrange(size // 4)
        limit, window = ["LIMIT", offset, count], slice(offset, offset + count)
        assert db("EXZCOUNT", "k", low, high) == len(members)
        assert db("EXZRANGEBYSCORE", "k", low, high, *limit) == members[window]
        assert db("EXZREVRANGEBYSCORE", "k", high, low, *limit) == members[::-1][window]
        assert db("EXZRANGE", "k", low, high, "BYSCORE") == members
        db("EXZRANGESTORE", "part", "k", high, low, "BYSCORE", "REV", *limit)
        assert contents(db, "part") == with_scores(board, members[::-1][window][::-1])
        db("COPY", "k", "rest", "REPLACE")
        assert db("EXZREMRANGEBYSCORE", "rest", low, high) == len(members)
        assert set(db("EXZRANGE", "rest", 0, -1)) == set(board) - set(members)


@at_every_size
def test_rank_by_score_splits_the_key_at_a_prefix(db, size):
    rng = random.Random(size)
    board = random_board(db, rng, size)
    for prefix in (random_prefix(rng) for _ in range(50)):
        below = sum(score[: len(prefix)] < prefix for score in board.values())
        assert db("EXZRANKBYSCORE", "k", score_text(prefix)) == below
        assert db("EXZREVRANKBYSCORE", "k", score_text(prefix)) == size - below


@at_every_size
def test_rank_by_score_with_a_member_counts_those_strictly_before_the_pair(db, size):
    rng = random.Random(size)
    board = random_board(db, rng, size)
    entries = [(score, member) for member, score in board.items()]
    held = rng.sample(entries, 10)
    elsewhere = [(tuple(rng.choices(VALUES, k=3)), member) for _, member in held]
    absent = [(score, name) for score, member in held for name in ("", member + "x", "\xff")]
    for pair in held + elsewhere + absent:
        arguments = ["k", score_text(pair[0]), "MEMBER", pair[1]]
        assert db("EXZRANKBYSCORE", *arguments) == sum(entry < pair for entry in entries)
        assert db("EXZREVRANKBYSCORE", *arguments) == sum(entry > pair for entry in entries)


@pytest.mark.parametrize("command", ["EXZRANKBYSCORE", "EXZREVRANKBYSCORE"])
def test_rank_by_score_of_a_missing_key_is_nil(db, command):
    assert db(command, "missing", "1#2") is None
    assert db(command, "missing", "1#2", "MEMBER", "m") is None


@at_every_size
def test_limit_takes_all_for_a_negative_count_and_none_for_a_negative_offset(db, size):
    members = list(fill(db, "k", dict.fromkeys(names(size), (1, 2))))
    for command in [("EXZRANGEBYSCORE", "k", "-inf", "+inf"), ("EXZRANGEBYLEX", "k", "-", "+")]:
        assert db(*command, "LIMIT", size - 3, -5) == members[-3:]
        assert db(*command, "LIMIT", -1, 5) == []
        assert db(*command, "LIMIT", size, 5) == []
        assert db(*command, "LIMIT", 0, 0) == []


@at_every_size
def test_a_lex_range_over_mixed_scores_does_not_depend_on_the_keys_history(db, size):
    rng = random.Random(size)
    board = random_board(db, rng, size)
    fill(db, "twin", {member: board[member] for member in in_order(board)})
    db("COPY", "k", "copy")
    sizes = []
    for _ in range(20):
        bounds = ["[" + member for member in sorted(rng.sample(list(board), 2))]
        selected = db("EXZRANGEBYLEX", "k", *bounds)
        for key in ("k", "twin", "copy"):
            assert db("EXZRANGEBYLEX", key, *bounds) == selected
            assert db("EXZLEXCOUNT", key, *bounds) == len(selected)
        sizes.append(len(selected))
    assert any(sizes)


def test_a_limit_of_minus_one_is_ignored_in_a_range_by_rank_as_in_redis(db):
    db("EXZADD", "k", 1, "a", 2, "b")
    assert db("EXZRANGE", "k", 0, -1, "LIMIT", 1, -1) == ["a", "b"]
    assert "LIMIT is only supported" in db.error("EXZRANGE", "k", 0, -1, "LIMIT", 0, 1)
