"""A STAMP is set by the board, whichever client writes."""

import pytest

from harness import as_dict
from harness.samples import LONG_WINDOW

DEFINITION = ("DIM", "points", "INT", "DIM", "seconds", "LOWER", "DIM", "at", "STAMP")


@pytest.fixture(autouse=True)
def board(db):
    db("EXZCREATE", "key", *DEFINITION)


def stamp(db, member="ann"):
    return int(db("EXZSCORE", "key", member, "DIM", "at"))


def test_whoever_got_there_first_leads(db):
    db.pipeline(("EXZUPDATE", "key", member, "INCR", "points", 10) for member in "bca")
    assert db("EXZREVRANGE", "key", 0, -1) == list("bca")
    assert stamp(db, "a") // 10**6 == pytest.approx(int(db("TIME")[0]), abs=3600)


@pytest.mark.parametrize(
    ("words", "is_renewed"),
    [
        ("INCR points 1", True),
        ("SET points 5 MIN seconds -1", True),
        ("GT SET points 6", True),
        ("INCR points 0", False),
        ("SET points 5 SET seconds -0", False),
        ("MAX points 4", False),
        ("GT SET points 5", False),
        ("LT SET points 5", False),
        ("DATA Ann", False),
        ("DATA Ann SET points 5", False),
        ("SET points 6 INCR at 0", False),
    ],
)
def test_it_is_renewed_only_when_another_dimension_changes(db, words, is_renewed):
    db("EXZUPDATE", "key", "ann", "SET", "points", 5)
    first = stamp(db)
    db("EXZUPDATE", "key", "ann", *words.split())
    assert stamp(db) > first if is_renewed else stamp(db) == first


def test_a_new_member_is_stamped_even_at_zero_and_with_the_commands_own_tick(db):
    db("EXZUPDATE", "key", "ann", "INCR", "points", 0)
    assert stamp(db) > 0
    points, _, at = db("EXZUPDATE", "key", "bob", "SET", "points", "TICK").split("#")
    assert points == at


def test_other_commands_treat_it_as_an_int_lower(db):
    db("EXZADD", "key", "1#0#7", "ann")
    assert db("EXZINCRBY", "key", "1#0#2", "ann") == "2#0#9"
    db("EXZCREATE", "other", *DEFINITION[:-1], "INT", "LOWER")
    assert db("EXZUNION", 2, "key", "other", "WITHSCORES") == ["ann", "2#0#9"]
    assert db("EXZMOVE", "key", "other", "MAX") == [["ann", "2#0#9"]]


def test_it_is_part_of_the_definition(db):
    assert as_dict(db("EXZINFO", "key"))["dimensions"][2] == ["at", "stamp", "lower"]
    assert db("EXZCREATE", "key", *DEFINITION, "INT", "LOWER") == 0
    error = db.error("EXZCREATE", "key", *DEFINITION[:-1], "INT", "LOWER")
    assert "'at' STAMP there, and 'at' INT LOWER here" in error
    db("EXZRANGESTORE", "stored", "key", 0, -1)
    assert db("EXZINFO", "stored") == db("EXZINFO", "key")


@pytest.mark.parametrize(
    "words",
    [
        "DIM at STAMP",
        "DIM x DIM at STAMP DIM y",
        "DIM x DIM at STAMP DIM again STAMP",
        f"{LONG_WINDOW} DIM x INT DIM at STAMP",
    ],
)
def test_it_is_last_not_alone_and_not_in_a_window(db, words):
    error = db.error("EXZCREATE", "new", *words.split())
    assert error.startswith("ERR invalid definition")
    assert "'at'" in error
    assert not db("EXISTS", "new")
