"""Making a board, converting a key, and the way back."""

import pytest

from harness import as_dict, payload
from harness.samples import FAR_MS, LONG_WINDOW, RACE, SECOND_STEP
from harness.sets import add_members, assert_sound, both_encodings, rows


def create(db, key, definition):
    return db("EXZCREATE", key, *definition.split())


def info(db, key):
    return as_dict(db("EXZINFO", key))


def test_creating_again_keeps_the_members(db):
    assert create(db, "key", RACE) == 1
    db("EXZADD", "key", "1#2", "ann")
    assert create(db, "key", "dim points int dim seconds lower") == 0
    assert rows(db, "key") == ["ann", "1#2"]


def test_info_of_a_plain_key_a_window_and_no_key(db):
    db("EXZADD", "plain", "PXAT", FAR_MS, 1, "ann")
    create(db, "window", "WINDOW 86400 STEP 3600 DIM views LOWER INT")
    fields = ["members", "expiring", "window", "step", "dimensions"]
    for key, values in {
        "plain": [1, 1, 0, 0, [[None, "double", "higher"]]],
        "window": [0, 0, 86400, 3600, [["views", "int", "lower"]]],
    }.items():
        assert list(info(db, key).items()) == list(zip(fields, values, strict=True))
    assert db("EXZINFO", "none") is None


def test_names_are_any_bytes_and_their_case_counts(db):
    names = ["x", "X", "DIM", "INT", "1.5", "-", "\0\xff #", "n" * 64]
    names += [f"d{number}" for number in range(256 - len(names))]
    db("EXZCREATE", "key", *(word for name in names for word in ("DIM", name)))
    db("EXZUPDATE", "key", "m", *(w for at, name in enumerate(names) for w in ("SET", name, at)))
    db("DEBUG", "RELOAD")
    assert [name for name, _, _ in info(db, "key")["dimensions"]] == names
    assert db("EXZSCORE", "key", "m") == "#".join(map(str, range(256)))


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("7.0#0.1", "7#0.1"),
        ("1e3#61.20", "1000#61.2"),
        ("-0#-0", "0#0"),
        ("0x10#1e2", "16#100"),
        ("9007199254740991.0#0.30000000000000004", "9007199254740991#0.30000000000000004"),
        (f"{-(2**63)}#-1.5", f"{-(2**63)}#-1.5"),
    ],
)
def test_values_are_written_in_their_shortest_form(db, given, written):
    create(db, "key", RACE)
    db("EXZADD", "key", given, "m")
    assert db("EXZSCORE", "key", "m") == written


def test_bounds_are_places_in_the_order(db):
    create(db, "key", "DIM seconds LOWER")
    db("EXZADD", "key", 59, "fast", 60, "even", 61, "slow")
    assert db("EXZRANGEBYSCORE", "key", 60, "+inf") == ["even", "fast"]
    assert db("EXZRANGEBYSCORE", "key", "-inf", "(60") == ["slow"]
    assert db("EXZCOUNT", "key", 59, 61) == 0


@both_encodings
def test_converting_sorts_anew_and_joining_leads_back(db, size):
    add_members(db, "key", size)
    plain, dumped = rows(db, "key"), db("DUMP", "key")
    db("EXZPEXPIREAT", "key", FAR_MS, "MEMBERS", 1, "member:3")
    db("EXPIRE", "key", 3600)

    assert create(db, "key", "CONVERT DIM a INT LOWER DIM b INT DIM c LOWER") == 1

    assert_sound(db, "key")
    assert rows(db, "key") != plain
    assert as_dict(rows(db, "key")) == as_dict(plain)
    assert db("EXZPEXPIRETIME", "key", "MEMBERS", 2, "member:3", "member:4") == [FAR_MS, -1]
    assert db("TTL", "key") > 0
    assert db("EXZJOIN", "key", 1, "key") == size
    assert db("DUMP", "key") == dumped


def test_the_way_back_takes_large_integers_that_a_double_holds(db):
    create(db, "key", "DIM id INT LOWER")
    db("EXZADD", "key", 2**53 + 2, "a", -(2**63), "b")
    db("EXZJOIN", "plain", 1, "key")
    entries = payload.parse(db("DUMP", "plain").encode("latin-1")).entries
    assert entries == [(b"a", (2**53 + 2,)), (b"b", (-(2**63),))]


def test_converting_to_a_window_counts_the_scores_in_one_step(db):
    db("EXZADD", "key", 5, "ann", 7, "bob")
    create(db, "key", f"CONVERT AT 0 {LONG_WINDOW} DIM views INT")
    assert db("EXZINCRBY", "key", 1, "ann") == "6"
    assert db("EXZSLIDE", "key", SECOND_STEP, "ann", "bob") == 2
    assert rows(db, "key") == ["ann", "1"]


@pytest.mark.parametrize(
    "store",
    ["EXZUNIONSTORE out 2 none key", "EXZRANGESTORE out key 0 -1", "EXZMOVE key out MIN"],
)
def test_what_is_taken_from_a_window_has_its_dimensions_and_no_window(db, store):
    create(db, "key", f"{LONG_WINDOW} DIM misses INT LOWER")
    db("EXZINCRBY", "key", 3, "ann")
    db(*store.split())
    assert create(db, "out", "DIM misses INT LOWER") == 0
    assert rows(db, "out") == ["ann", "3"]


def test_a_plain_set_fits_a_board_and_a_count_fits_anything(db):
    create(db, "key", RACE)
    db("EXZADD", "key", f"{2**63 - 1}#2", "ann", "1#1", "bob")
    db("SADD", "set", "ann")
    db("ZADD", "native", 9, "bob")
    filtered = db("EXZINTER", 2, "set", "key", "WEIGHTS", 0, 1, "WITHSCORES")
    assert filtered == ["ann", f"{2**63 - 1}#2"]
    counted = db("EXZUNION", 2, "key", "native", "AGGREGATE", "COUNT", "WITHSCORES")
    assert counted == ["ann", "1", "bob", "2"]
