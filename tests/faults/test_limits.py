"""The stated limits, and integers at the edges of their types."""

import pytest

from harness import ReplyError
from harness.observers import block
from harness.samples import GOOD_CALLS, KEYS, each_call, fill
from harness.sets import LARGE, add_members

MAX, MIN = 2**63 - 1, -(2**63)
EXTREMES = [2**31, -(2**31), 2**32, MAX - 1, MAX, MAX + 1, MIN + 1, MIN, MIN - 1, 2**64 - 1, 10**40]


def score_of(dimensions):
    return "#".join("1" * dimensions)


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("EXZADD new {score} m", 1),
        ("EXZINCRBY new {score} m", score_of(256)),
        ("EXZUPDATE new m DIMS {count} SET 0 1", "1" + "#0" * 255),
        ("EXZJOIN new {count} {inputs}", 1),
        ("EXZCOUNT widest {score} +inf", 1),
        ("EXZRANKBYSCORE widest {score}", 0),
    ],
    ids=lambda value: str(value)[:14],
)
def test_256_dimensions_and_no_more(db, command, reply):
    def words(count):
        return command.format(count=count, score=score_of(count), inputs="narrow " * count).split()

    db("EXZADD", "widest", score_of(256), "m")
    db("EXZADD", "narrow", 1, "m")
    for count in (257, 100_000):
        assert "256" in db.error(*words(count))
        assert db("EXISTS", "new") == 0
    assert db(*words(256)) == reply


@pytest.mark.parametrize("count", [-1_000_001, -(2**32), MIN + 1, MIN])
def test_too_many_random_repeats(db, count):
    fill(db)
    assert db.error("EXZRANDMEMBER", "a", count).startswith("ERR value is out of range")
    assert db.error("EXZRANDMEMBER", "a", count, "WITHSCORES").startswith("ERR value is out of")


@pytest.mark.not_under_valgrind
def test_a_million_random_repeats(db):
    fill(db)
    assert db("EVAL", "return #redis.call('EXZRANDMEMBER', KEYS[1], -1000000)", 1, "a") == 10**6


def test_a_random_reply_over_a_gibibyte(db):
    db("EXZADD", "key", 1, "x" * 2**20)
    assert "1 GiB" in db.error("EXZRANDMEMBER", "key", -1025)


def test_a_pattern_of_many_stars_does_not_backtrack(db):
    # Backtracking would not end in the life of the universe.
    hit, miss = "a" * 5000 + "b", "a" * 5000
    db("EXZADD", "key", 1, hit, 2, miss)
    for stars in (30, 2000):
        cursor, found = 0, []
        while cursor != "0":
            cursor, page = db("EXZSCAN", "key", cursor, "MATCH", "a*" * stars + "b", "NOSCORES")
            found += page
        assert found == [hit]


def test_the_longest_pattern(db):
    db("EXZADD", "key", 1, "x" * 4096)
    assert db("EXZSCAN", "key", 0, "MATCH", "?" * 4096) == ["0", ["x" * 4096, "1"]]
    assert "4096" in db.error("EXZSCAN", "key", 0, "MATCH", "?" * 4097)


@each_call([call for call in GOOD_CALLS if set(call.words[1:]) - set(KEYS)])
def test_an_extreme_integer_in_any_position(server, db, call):
    """Gives a reply, or an error and no change. MULTI keeps the blocking pops from waiting."""
    fill(db)
    db.pipeline(("EXZADD", "b", f"{number}#0", number) for number in range(130))  # Now large.
    db.pipeline(("COPY", key, f"saved:{key}") for key in KEYS)
    restore = [("DEL", *call.keys), *(("COPY", f"saved:{key}", key) for key in set(call.keys))]
    digest = ("DEBUG", "DIGEST-VALUE", *call.keys)
    before = db(*digest)
    for position, word in enumerate(call.words[1:], start=1):
        if word in KEYS or word.isalpha():
            continue
        for extreme in EXTREMES:
            words = call.words
            words[position] = extreme
            replies = db.pipeline([("MULTI",), words, digest, *restore, ("EXEC",)])
            reply, after, *_ = replies[-1]
            if isinstance(reply, ReplyError):
                assert str(reply).startswith("ERR"), words
            if isinstance(reply, ReplyError) or not call.command.writes:
                assert after == before, words


@pytest.mark.parametrize("size", [5, LARGE])
def test_extreme_counts_and_offsets_mean_what_they_say(db, size):
    add_members(db, "key", size)
    members = db("EXZRANGE", "key", 0, -1)
    page = db("EXZPAGE", "key", 0, size)
    assert len(members) == len(page) == size
    for command, expected in [
        (f"EXZRANGE key {MIN} {MAX}", members),
        (f"EXZREVRANGE key {MIN} {MAX}", members[::-1]),
        (f"EXZRANGE key {MAX} {MAX}", []),
        (f"EXZRANGE key {MIN} {MIN}", []),
        (f"EXZRANGE key {2**32} {2**32 + 1}", []),
        (f"EXZRANGEBYSCORE key -inf +inf LIMIT 1 {MAX}", members[1:]),
        (f"EXZRANGEBYSCORE key -inf +inf LIMIT 1 {MIN}", members[1:]),
        (f"EXZREVRANGEBYSCORE key +inf -inf LIMIT {MAX} {MAX}", []),
        (f"EXZRANGEBYSCORE key -inf +inf LIMIT {MIN} {MAX}", []),
        (f"EXZPAGE key 1 {MAX}", page[1:]),
        (f"EXZPAGE key {MAX} {MAX} REV TIES DENSE", []),
        (f"EXZAROUND key {members[2]} {MAX} {MAX}", page),
        (f"EXZINTERCARD 1 key LIMIT {2**32 + 1}", size),
        (f"EXZRANGESTORE copy key {MIN} {MAX}", size),
        (f"EXZREMRANGEBYRANK copy {MIN} {MAX}", size),
    ]:
        assert db(*command.split()) == expected, command
    assert sorted(db("EXZRANDMEMBER", "key", 2**62 - 1)) == sorted(members)
    cursor, scanned = db("EXZSCAN", "key", 0, "COUNT", MAX, "NOSCORES")
    assert (cursor, sorted(scanned)) == ("0", sorted(members))
    assert db.error("EXZSCORE", "key", members[0], "DIM", 2**32).startswith("ERR dimension")
    assert db.error("EXZAMONG", "key", 2**32 + 1, members[0]).startswith("ERR")
    assert db("EXZPOPMIN", "key", MAX)[::2] == members


@pytest.mark.parametrize("timeout", [MAX, MAX // 1000, 1e300, "inf", "nan", MIN, "-inf"])
def test_a_timeout_out_of_range(db, timeout):
    assert db.error("EXBZPOPMIN", "key", timeout).startswith("ERR timeout")
    assert db.error("EXBZMPOP", timeout, 1, "key", "MIN").startswith("ERR timeout")


@pytest.mark.parametrize("timeout", [2**31, 2**32 / 1000, 10**15])
def test_a_long_timeout_does_not_wrap_around(server, db, timeout):
    waiter = block(server, "EXBZPOPMIN", "key", timeout)
    assert db("EXBZPOPMIN", "other", 0.01) is None  # The server has looked at its timeouts.
    db("EXZADD", "key", 1, "m")
    assert waiter.read() == ["key", "m", "1"]
