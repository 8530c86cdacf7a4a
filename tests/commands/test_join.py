"""EXZJOIN lays the scores of its inputs side by side."""

import random

from commands.boards import at_every_size, contents, fill, names, with_scores


def test_three_native_sets_become_a_medal_table(db):
    db("ZADD", "gold", 39, "USA", 38, "CHN")
    db("ZADD", "silver", 41, "USA", 32, "CHN", 1, "SMR")
    db("ZADD", "bronze", 33, "USA", 18, "CHN", 2, "SMR")
    assert db("EXZJOIN", "medals", 3, "gold", "silver", "bronze") == 3
    assert contents(db, "medals") == ["SMR", "0#1#2", "CHN", "38#32#18", "USA", "39#41#33"]


@at_every_size
def test_native_missing_and_wide_inputs_mix(db, size):
    rng = random.Random(size)
    native = {member: (rng.uniform(-5, 5),) for member in rng.sample(names(size), size // 2)}
    db.pipeline(("ZADD", "native", score, member) for member, (score,) in native.items())
    wide = {m: (rng.randrange(3), rng.random()) for m in rng.sample(names(size), size // 2)}
    fill(db, "wide", wide)
    expected = {
        member: (*wide.get(member, (0, 0)), 0, *native.get(member, (0,)) * 2)
        for member in native | wide
    }
    assert db("EXZJOIN", "out", 4, "wide", "missing", "native", "native") == len(expected)
    assert contents(db, "out") == with_scores(expected)


def test_one_input_converts_a_native_set_in_place(db):
    db("ZADD", "k", "-inf", "", "-0", "a\0\xff", 0.1, "123", "inf", "z")
    assert db("EXZJOIN", "k", 1, "k") == 4
    assert db("TYPE", "k") == "tairzset_"
    expected = ["", "-inf", "a\0\xff", "0", "123", "0.10000000000000001", "z", "inf"]
    assert contents(db, "k") == expected


def test_a_join_can_be_256_wide(db):
    fill(db, "half", {"m": tuple(range(128))})
    assert db("EXZJOIN", "out", 2, "half", "half") == 1
    assert contents(db, "out") == with_scores({"m": tuple(range(128)) * 2})
