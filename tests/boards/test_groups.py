"""A group reads exactly as a key would that held only its members."""

import random

import pytest

from harness import ReplyError
from harness.samples import FAR_MS, LONG_WINDOW, SECOND_STEP
from harness.sets import assert_sound
from timed.clock import paused_after

GROUPS = ["all", "FR", "\0\xff\r\n", "g" * 256]
DEFINITIONS = {
    "plain": None,
    "board": "DIM a INT DIM b LOWER",
    "window": f"{LONG_WINDOW} DIM a INT DIM b INT LOWER",
}


def random_write(generator, kind, size):
    member, number = f"m{generator.randrange(size)}", generator.randint(-3, 9)
    groups = ["all", *generator.sample(GROUPS, generator.randrange(3))][generator.random() < 0.1 :]
    joining = ("GROUPS", len(groups), *groups)
    at = ("AT", generator.choice([0, SECOND_STEP])) if kind == "window" else ()
    rare = [
        ("EXZREM", "key", member),
        ("EXZPOPMAX", "key"),
        ("EXZMOVE", "key", "other", "MIN"),
        ("EXZREMRANGEBYRANK", "key", 3, 4),
        ("EXZUPDATE", "key", member, "DIMS", 2, "MAXLEN", size * 3 // 4, "INCR", 0, 1),
    ]
    if kind == "window":
        rare += [("EXZSLIDE", "key", SECOND_STEP, member)] * 3
    else:
        rare += [("EXZMOVE", "other", "key", "MAX"), ("EXZADD", "key", f"{number}#1", member)]
    usual = [
        ("EXZUPDATE", "key", member, "DIMS", 2, *at, *joining, "INCR", number % 2, number),
        ("EXZUPDATE", "key", member, *joining),
        ("EXZINCRBY", "key", f"{number}#0", member),
    ]
    return generator.choice(rare if generator.random() < 0.15 else usual)


def random_reads(generator, size):
    member, other = (f"m{generator.randrange(size)}" for _ in range(2))
    score = f"{generator.randint(-3, 12)}#{generator.randint(0, 3)}"
    rev, ties = generator.choice([(), ("REV",)]), ("TIES", generator.choice(["SHARED", "DENSE"]))
    return [
        ("EXZRANK", member, "WITHSCORE", *ties),
        ("EXZREVRANK", member),
        ("EXZRANKBYSCORE", score),
        ("EXZREVRANKBYSCORE", score, "MEMBER", member),
        ("EXZPOSITIONS", 2, score, member, "0#0", other, *rev),
        ("EXZCOUNT", "(0", score),
        ("EXZPAGE", 2, 200, *rev, *ties, "WITHGROUPS"),
        ("EXZPAGE", 1, 5, generator.choice(["AFTER", "BEFORE"]), score, member, *rev),
        ("EXZAROUND", member, 2, 3, *rev, *ties),
        ("EXZAMONG", 2, member, other, *rev, *ties),
        ("EXZRANGE", 1, -2, *rev, "WITHSCORES"),
        ("EXZRANGE", "-inf", score, "BYSCORE", "LIMIT", 1, 9),
        ("EXZRANGE", f"[{member}", "+", "BYLEX"),
    ]


@pytest.mark.parametrize("size", [12, 400])
@pytest.mark.parametrize("kind", DEFINITIONS)
def test_every_read_agrees_with_a_key_of_those_members(db, kind, size):
    generator = random.Random(f"{kind}{size}")
    if DEFINITIONS[kind]:
        db("EXZCREATE", "key", *DEFINITIONS[kind].split())
    for _ in range(3):
        db.pipeline(random_write(generator, kind, size) for _ in range(3 * size))
        assert_sound(db, "key")
        rows = db("EXZPAGE", "key", 0, size, "WITHGROUPS")
        for group, _ in db("EXZGROUPS", "key"):
            db("COPY", "key", "twin", "REPLACE")
            db("EXZREM", "twin", "", *(row[1] for row in rows if group not in row[3]))
            reads = random_reads(generator, size)
            within = db.pipeline((name, "key", *rest, "IN", group) for name, *rest in reads)
            assert within == db.pipeline((name, "twin", *rest) for name, *rest in reads)
            db("EXZRANGESTORE", "stored", "key", 0, -1, "IN", group)
            whole = (0, size, "WITHGROUPS")
            assert db("EXZPAGE", "stored", *whole) == db("EXZPAGE", "twin", *whole)
    assert db("EXZGROUPS", "key")


@pytest.mark.parametrize("has_groups", [False, True])
def test_a_group_without_members_reads_as_an_empty_board(db, has_groups):
    for key in ("key", "empty"):
        db("EXZCREATE", key, *DEFINITIONS["board"].split())
    db("EXZUPDATE", "key", "m0", "GROUPS", *((1, "FR") if has_groups else (0,)), "SET", "a", 1)
    reads = [*random_reads(random.Random(1), 1), ("EXZRANKBYSCORE", "1#2#3")]
    for name, *rest in reads:
        replies = db.reply(name, "key", *rest, "IN", "DE"), db.reply(name, "empty", *rest)
        assert str(replies[0]) == str(replies[1])
    assert isinstance(replies[0], ReplyError)
    assert db("EXZRANGESTORE", "stored", "key", 0, -1, "IN", "DE") == 0
    assert db("EXZINFO", "stored") == db("EXZINFO", "empty")


def test_in_stands_anywhere_among_the_options_and_only_once(db):
    db("EXZADD", "key", 1, "ann", 2, "bob", 3, "cy")
    db.pipeline(("EXZUPDATE", "key", member, "GROUPS", 1, "IN") for member in ("ann", "cy"))
    for options in ("IN IN REV WITHDATA", "WITHDATA REV in IN", "REV IN IN TIES DENSE WITHDATA"):
        for words in (f"{options} AFTER 3 cy", f"AFTER 3 cy {options}"):
            assert db("EXZPAGE", "key", 0, 5, *words.split()) == [[1, "ann", "1", None]]
    assert db("EXZRANKBYSCORE", "key", 3, "IN", "IN", "MEMBER", "cy") == 1
    for read in ("EXZPAGE key 0 1", "EXZRANK key ann", "EXZCOUNT key 0 1", "EXZRANGE key 0 1"):
        assert db.error(*read.split(), "IN", "a", "IN", "b").startswith("ERR syntax error")
        assert db.error(*read.split(), "IN").startswith("ERR syntax error")
        assert db.error(*read.split(), "IN", "").startswith("ERR invalid group")
    assert db.error("EXZPOSITIONS", "key", 1, 1, "a", "WITHDATA").startswith("ERR syntax error")


def test_the_list_of_groups_is_in_byte_order_and_can_be_paged(db):
    names = sorted(["\0", "\xff", "a", "a\0", *map(str, range(300))])
    db.pipeline(
        ("EXZUPDATE", "key", f"{name}:{n}", "DIMS", 1, "GROUPS", 1, name, "SET", 0, n)
        for name in reversed(names)
        for n in range(len(name))
    )
    listed = [[name, len(name)] for name in names]
    assert db("EXZGROUPS", "key") == db("EXZGROUPS", "key", "AFTER", "") == listed
    assert db("EXZGROUPS", "key", "COUNT", 3, "AFTER", names[9]) == listed[10:13]
    assert db("EXZGROUPS", "key", "AFTER", "b") == listed[-1:]
    assert db("EXZGROUPS", "key", "COUNT", 0) == db("EXZGROUPS", "none") == []


@pytest.mark.parametrize("selection", ["0 0 REV", "0 -1", "- + BYLEX", "0 9 BYSCORE"])
def test_a_range_store_catches_up_within_its_group(db, selection):
    writes = [
        ("EXZUPDATE", "key", member, "DIMS", 1, "PXAT", time, "GROUPS", 1, group, "SET", 0, score)
        for score, (member, group, time) in enumerate(
            [("ann", "FR", FAR_MS), ("old", "FR", 1), ("bob", "DE", FAR_MS), ("cy", "DE", 1)]
        )
    ]
    store = ("EXZRANGESTORE", "best", "key", *selection.split(), "IN", "FR")
    with paused_after(db, *writes, store):
        assert db("EXZRANGE", "best", 0, -1) == ["ann"]
        assert db("EXZRANGE", "key", 0, -1) == ["ann", "bob", "cy"]
