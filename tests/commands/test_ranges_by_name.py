"""Ranges by name on keys whose scores differ."""

import random

import pytest

from commands.boards import at_every_size, fill, in_order, names


def random_range(rng, members):
    """Two bounds as text, and a test of whether a name lies between them."""
    ends = [rng.choice(members) + rng.choice(["", "", "x"]) for _ in range(2)]
    low, high = sorted(ends, reverse=rng.random() < 0.1)
    lower, is_above = rng.choice(
        [("-", lambda _: True), (f"[{low}", low.__le__), (f"({low}", low.__lt__)]
    )
    upper, is_below = rng.choice(
        [("+", lambda _: True), (f"[{high}", high.__ge__), (f"({high}", high.__gt__)]
    )
    return lower, upper, lambda name: is_above(name) and is_below(name)


def test_four_members_with_rising_scores(db):
    db("EXZADD", "z", 1, "a", 2, "b", 3, "c", 4, "d")
    assert db("EXZRANGEBYLEX", "z", "[b", "[c") == ["b", "c"]
    assert db("EXZREMRANGEBYLEX", "z", "[c", "+") == 2
    assert db("EXZRANGE", "z", 0, -1) == ["a", "b"]


def test_the_last_ten_of_a_thousand(db):
    members = list(fill(db, "z", {f"m{number:04}": (number,) for number in range(1000)}))
    assert db("EXZREMRANGEBYLEX", "z", "[m0990", "+") == 10
    assert db("EXZRANGE", "z", 0, -1) == members[:990]


@at_every_size
@pytest.mark.parametrize("tied", [1, 7])
def test_they_are_exact_wherever_the_names_ascend(db, size, tied):
    rng, members = random.Random(size), names(size)
    fill(db, "k", {member: (at // tied - 3, 0.5) for at, member in enumerate(members)})
    for _ in range(20):
        lower, upper, is_inside = random_range(rng, members)
        inside = list(filter(is_inside, members))
        assert db("EXZLEXCOUNT", "k", lower, upper) == len(inside)
        assert db("EXZRANGEBYLEX", "k", lower, upper) == inside
        assert db("EXZREVRANGEBYLEX", "k", upper, lower, "LIMIT", 1, 3) == inside[::-1][1:4]
        assert db("EXZRANGESTORE", "part", "k", lower, upper, "BYLEX") == len(inside)
        db("COPY", "k", "rest", "REPLACE")
        assert db("EXZREMRANGEBYLEX", "rest", lower, upper) == len(inside)
        assert db("EXZRANGE", "rest", 0, -1) == [name for name in members if not is_inside(name)]


@at_every_size
def test_in_any_order_a_removal_stays_within_its_bounds_whatever_the_keys_history(db, size):
    rng, members, removed = random.Random(size), names(size), 0
    board = fill(db, "k", {member: (rng.randrange(size // 3),) for member in members})
    fill(db, "twin", {member: board[member] for member in in_order(board)})
    for _ in range(20):
        lower, upper, is_inside = random_range(rng, members)
        outcomes = []
        for key in ("k", "twin"):
            db("COPY", key, "rest", "REPLACE")
            outcomes.append(
                (db("EXZREMRANGEBYLEX", "rest", lower, upper), db("EXZRANGE", "rest", 0, -1))
            )
        assert outcomes[0] == outcomes[1]
        count, rest = outcomes[0]
        gone = set(members) - set(rest)
        assert len(gone) == count
        assert all(map(is_inside, gone)), (lower, upper)
        removed += count
    assert removed > 0
