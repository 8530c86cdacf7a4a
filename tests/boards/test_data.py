"""Data and groups come with a write, go with their member, and leave nothing behind."""

import pytest

from harness import wait_until
from harness.samples import FAR_MS, LONG_WINDOW, SECOND_STEP
from harness.sets import used_memory

ANN = ("DATA", "Ann", "GROUPS", 2, "pc", "FR")
KEPT, NONE = ["Ann", ["FR", "pc"]], [None, []]


def details(db, key="key", member="ann"):
    rows = db("EXZAMONG", key, 1, member, "WITHGROUPS", "WITHDATA")
    return rows[0][3:] if rows else None


@pytest.fixture
def ann(db):
    db("EXZADD", "key", 5, "bob")
    assert db("EXZUPDATE", "key", "ann", *ANN, "SET", 0, 1) == "1"


def test_each_is_replaced_or_dropped_alone_and_other_writes_keep_them(db, ann):
    db("EXZADD", "key", "PXAT", FAR_MS, 2, "ann")
    db("EXZINCRBY", "key", 1, "ann")
    db("EXZPERSIST", "key", "MEMBERS", 1, "ann")
    assert details(db) == KEPT
    for words, expected in [
        (("DATA", "\0\xff"), ["\0\xff", ["FR", "pc"]]),
        (("GROUPS", 2, "DE", "DE"), ["\0\xff", ["DE"]]),
        (("DATA", ""), [None, ["DE"]]),
        (("GROUPS", 0), NONE),
    ]:
        assert db("EXZUPDATE", "key", "ann", *words) == "3"
        assert details(db) == expected
    db("EXZADD", "twin", 5, "bob", 3, "ann")
    assert db("DUMP", "key") == db("DUMP", "twin")


def test_each_kind_of_row_has_what_was_asked_for(db, ann):
    assert db("EXZPAGE", "key", 0, 2, "WITHDATA") == [[0, "ann", "1", "Ann"], [1, "bob", "5", None]]
    assert db("EXZAROUND", "key", "bob", 1, 0, "WITHGROUPS") == [
        [0, "ann", "1", ["FR", "pc"]],
        [1, "bob", "5", []],
    ]


def test_they_are_written_only_if_the_conditions_pass(db, ann):
    other = ("DATA", "other", "GROUPS", 1, "DE")
    for words in ("GT SET 0 1", "NX SET 0 9", "NX", "GT"):
        assert db("EXZUPDATE", "key", "ann", *other, *words.split()) is None
    assert details(db) == KEPT
    assert db("EXZUPDATE", "key", "ann", *other, "GT", "SET", 0, 2) == "2"
    assert details(db) == ["other", ["DE"]]


def test_without_changes_no_member_is_added_and_no_key_is_made(db, ann):
    assert db("EXZUPDATE", "key", "cy", *ANN, "WITHRANK") == [0, None, None, None]
    assert db("EXZUPDATE", "none", "cy", *ANN, "DIMS", 1) is None
    assert db("EXZUPDATE", "key", "ann", *ANN, "WITHRANK", "REV") == [1, "1", 1, 1]
    assert (db("EXZCARD", "key"), db("EXISTS", "none")) == (2, 0)


@pytest.mark.parametrize(
    "removal",
    [
        "EXZREM key ann",
        "EXZPOPMIN key",
        "EXBZPOPMIN key 0",
        "EXZREMRANGEBYRANK key 0 0",
        "EXZREMRANGEBYSCORE key 0 1",
        "EXZREMRANGEBYLEX key - [ann",
        "EXZADD key MAXLEN 1 5 bob",
        "EXZMOVE key other MIN",
        "EXZEXPIRE key 0 MEMBERS 1 ann",
        "EXZPEXPIRE key 1 MEMBERS 1 ann",
    ],
)
def test_they_go_when_the_member_goes(db, ann, removal):
    db(*removal.split())
    wait_until(lambda: db("EXZCARD", "key") == 1)
    assert db("EXZGROUPS", "key") == []
    db("EXZADD", "twin", 5, "bob")
    assert db("DUMP", "key") == db("DUMP", "twin")
    db("EXZADD", "key", 1, "ann")
    assert details(db) == NONE


def test_an_emptied_board_is_as_small_as_a_new_one(db):
    wait_until(lambda: used_memory(db) == 0, "earlier keys are freed")
    db("EXZCREATE", "key", "DIM", "x")
    new = used_memory(db)
    db.pipeline(
        ("EXZUPDATE", "key", n, "DATA", "x" * n, "GROUPS", 2, "all", n // 2, "SET", "x", n)
        for n in range(1000)
    )
    assert db("MEMORY", "USAGE", "key") > 500_000
    db("EXZPOPMIN", "key", 1000)
    assert used_memory(db) == new


def test_in_a_window_groups_follow_the_slide(db):
    db("EXZCREATE", "key", *LONG_WINDOW.split(), "DIM", "views", "INT")
    db("EXZUPDATE", "key", "ann", "AT", 0, *ANN, "INCR", "views", 7)
    db("EXZUPDATE", "key", "ann", "AT", SECOND_STEP, "INCR", "views", 2)
    db("EXZUPDATE", "key", "bob", "AT", 0, "INCR", "views", 3)
    assert db("EXZUPDATE", "key", "bob", "GROUPS", 1, "FR") == "3"
    assert db("EXZSLIDE", "key", SECOND_STEP, "ann", "bob") == 2
    assert db("EXZPAGE", "key", 0, 9, "IN", "FR", "WITHDATA") == [[0, "ann", "2", "Ann"]]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("COPY key to REPLACE", KEPT),
        ("EXZMOVE key to MIN", KEPT),
        ("EXBZMOVE key to MIN 0", KEPT),
        ("EXZMOVEMEMBER key to MEMBERS 1 ann", KEPT),
        ("EXZRANGESTORE to key 0 0", KEPT),
        ("EXZMOVEMEMBER bare to MEMBERS 1 ann", NONE),
        ("EXZUNIONSTORE to 1 key", NONE),
        ("EXZINTERSTORE to 2 key to", NONE),
        ("EXZDIFFSTORE to 1 key", NONE),
        ("EXZJOIN to 1 key", NONE),
    ],
)
def test_they_go_with_their_member_but_not_through_the_algebra(db, ann, command, expected):
    db("EXZUPDATE", "to", "ann", "DIMS", 1, "DATA", "old", "GROUPS", 1, "old", "SET", 0, 1)
    db("EXZADD", "bare", 1, "ann")
    db(*command.split())
    assert details(db, "to") == expected
    assert db("EXZGROUPS", "to") == [[group, 1] for group in expected[1]]


def test_a_range_store_leaves_the_deadline_behind(db, ann):
    db("EXZPEXPIREAT", "key", FAR_MS, "MEMBERS", 1, "ann")
    db("EXZRANGESTORE", "key", "key", 0, -1)
    assert (details(db), db("EXZTTL", "key", "MEMBERS", 1, "ann")) == (KEPT, [-1])


@pytest.mark.parametrize("window", ["", LONG_WINDOW])
def test_converting_sorts_the_groups_anew(db, ann, window):
    db("EXZUPDATE", "key", "bob", "GROUPS", 1, "FR")
    db("EXZCREATE", "key", "CONVERT", *window.split(), "DIM", "x", "INT", "LOWER")
    assert db("EXZRANGE", "key", 0, -1, "IN", "FR", "WITHSCORES") == ["bob", "5", "ann", "1"]
    assert details(db) == KEPT


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (("DATA", "x" * 65_537), "ERR data is too long"),
        (("GROUPS", 17, *range(17)), "ERR too many groups"),
        (("GROUPS", 2**62, "a"), "ERR too many groups"),
        (("GROUPS", -1), "ERR value is not an integer"),
        (("GROUPS", 2, "a", ""), "ERR invalid group: ''"),
        (("GROUPS", 1, "\r\n" * 129), "ERR invalid group: '\\r\\n"),
        (("GROUPS", 5, "a"), "ERR syntax error"),
        (("DATA", "a", "DATA", "b"), "ERR syntax error"),
        (("DATA", "a", "SET", 1, 1), "ERR dimension 1"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_changes_nothing(server, db, ann, words, error):
    digest = server.digest()
    assert db.error("EXZUPDATE", "key", "ann", *words, "INCR", 0, 1).startswith(error)
    assert server.digest() == digest


def test_the_limits_themselves_are_taken(db, ann):
    data, groups = "x" * 65_536, [chr(n) * 256 for n in range(16)]
    db("EXZUPDATE", "key", "ann", "DATA", data, "GROUPS", 16, *groups)
    assert details(db) == [data, groups]
