"""EXZMOVE, EXBZMOVE and EXZMOVEMEMBER, against two dicts."""

import random

import pytest

from commands.boards import at_every_size, contents, fill, in_order, names, score_text, with_scores


def random_move(rng, keys, source, destination, members):
    """A command, and the members that it must move."""
    lowest, count = in_order(source), rng.choice([0, 1, 2, len(members) // 5, len(members) * 2])
    end, ordered = rng.choice([("MIN", lowest), ("MAX", lowest[::-1])])
    low, high = sorted(rng.sample(range(6), 2))
    between = [member for member in lowest if low < source[member][0] <= high]
    named = rng.choices(members, k=rng.randint(1, len(members) // 2))
    held = [member for member in dict.fromkeys(named) if member in source]
    listed = ["MEMBERS", len(named), *named]
    return rng.choice(
        [
            (["EXZMOVE", *keys, end], ordered[:1]),
            (["EXZMOVE", *keys, end, "COUNT", count], ordered[:count]),
            (["EXBZMOVE", *keys, end, 0.001], ordered[:1]),
            (["EXBZMOVE", *keys, end, 0.001, "COUNT", count], ordered[:count]),
            (["EXZMOVE", *keys, "BYSCORE", f"({low}", high], between),
            (["EXZMOVE", *keys, "BYSCORE", f"({low}", high, "COUNT", count], between[:count]),
            (["EXZMOVEMEMBER", *keys, *listed], held),
            (["EXZMOVEMEMBER", *keys, "NX", *listed], [m for m in held if m not in destination]),
            (["EXZMOVEMEMBER", *keys, *listed, "XX"], [m for m in held if m in destination]),
        ]
    )


@pytest.mark.parametrize(("size", "rounds"), [(10, 200), (300, 100), (3000, 20)])
def test_random_moves(db, size, rounds):
    rng, members, boards = random.Random(size), names(size), {"a": {}, "b": {}}
    for number in range(rounds):
        keys = rng.sample(list(boards), 2)
        source, destination = (boards[key] for key in keys)
        if number % 4 == 0:
            some = rng.sample(members, size // 2)
            source |= fill(db, keys[0], {m: (rng.randrange(6), rng.randrange(3)) for m in some})
        command, moved = random_move(rng, keys, source, destination, members)
        assert db(*command) == ([[m, score_text(source[m])] for m in moved] or None), command[:6]
        destination |= {member: source.pop(member) for member in moved}
        for key, board in boards.items():
            assert contents(db, key) == with_scores(board)
            assert db("EXISTS", key) == bool(board)


@at_every_size
def test_both_keys_keep_their_ttl_and_a_new_one_has_none(db, size):
    for key, seconds in ("a", 10_000), ("b", 100_000):
        fill(db, key, dict.fromkeys(names(size, key), (1, 2)))
        db("EXPIRE", key, seconds)
    db("EXZMOVE", "a", "b", "MIN", "COUNT", size - 2)
    db("EXZMOVE", "a", "new", "MIN")
    assert 0 < db("TTL", "a") <= 10_000 < db("TTL", "b")
    assert db("TTL", "new") == -1


def test_members_may_be_named_like_options(db):
    db("EXZADD", "a", 1, "NX", 2, "XX", 3, "MEMBERS")
    moved = db("EXZMOVEMEMBER", "a", "b", "MEMBERS", 2, "XX", "MEMBERS", "NX")
    assert moved == [["XX", "2"], ["MEMBERS", "3"]]


def test_nothing_moves_within_one_key(db):
    db("EXZADD", "a", 1, "m")
    assert db("EXZMOVEMEMBER", "a", "a", "MEMBERS", 1, "m") is None
    assert db("EXBZMOVE", "a", "a", "MIN", 0) is None
    assert contents(db, "a") == ["m", "1"]
