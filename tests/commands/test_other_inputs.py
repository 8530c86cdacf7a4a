"""Plain sets and native sorted sets as inputs. The differential test covers one dimension."""

import random

import pytest

from commands.boards import batches, contents, fill, names, with_scores
from harness import payload

# By their size and kind these make an intset, a listpack where there is one, and hash tables.
SETS = {
    "integers": [str(number) for number in range(-100, 300)],
    "few": ["", "\0\xff", "7", "007", *names(20)],
    "many": names(3000),
    "many integers": [str(number) for number in range(3000)],
}


def fill_set(db, key, members):
    db.pipeline(("SADD", key, *batch) for batch in batches(members))


def calls(db, command):
    stats = db.info("commandstats").get(f"cmdstat_{command}", "calls=0")
    return int(stats.split(",")[0].removeprefix("calls="))


@pytest.mark.parametrize("size", [4, 3500], ids=["smaller board", "larger board"])
@pytest.mark.parametrize("members", SETS.values(), ids=list(SETS))
def test_a_set_scores_one_in_every_dimension(db, members, size):
    rng = random.Random(size)
    chosen = rng.sample(members, min(size, len(members)) // 2) + names(size, "x")
    board = fill(db, "board", {member: (rng.randrange(9), rng.random()) for member in chosen})
    fill_set(db, "set", members)
    ones = dict.fromkeys(members, (1, 1))
    both = {member: score for member, score in board.items() if member in ones}
    summed = {member: (first + 1, second + 1) for member, (first, second) in both.items()}

    def result(command, *arguments):
        return db(command, 2, *arguments, "WITHSCORES")

    def without_both(scores):
        return with_scores({member: scores[member] for member in scores.keys() - both.keys()})

    assert result("EXZINTER", "board", "set", "WEIGHTS", 1, 0) == with_scores(both)
    assert result("EXZINTER", "set", "board") == with_scores(summed)
    assert result("EXZUNION", "set", "board") == with_scores(board | ones | summed)
    assert result("EXZDIFF", "board", "set") == without_both(board)
    assert result("EXZDIFF", "set", "board") == without_both(ones)
    assert db("EXZINTERCARD", 2, "set", "board") == len(both)
    assert db("EXZINTERCARD", 2, "set", "board", "LIMIT", 1) == 1


def test_a_set_has_one_dimension_among_sets_and_in_a_join(db):
    db("SADD", "france", "ann", "bob")
    db("SADD", "friends", "bob")
    db("EXZADD", "board", "5#6", "bob", "7#8", "cy")
    assert db("EXZUNION", 3, "france", "friends", "none", "WITHSCORES") == ["ann", "1", "bob", "2"]
    assert db("EXZJOIN", "france", 3, "france", "board", "friends") == 3
    assert contents(db, "france") == ["cy", "0#7#8#0", "ann", "1#0#0#0", "bob", "1#5#6#1"]


@pytest.mark.parametrize(
    ("command", "reply", "lookups"),
    [
        ("EXZINTER 2 large small", ["m000001"], 1),
        ("EXZINTERCARD 3 large small large", 1, 1),
        ("EXZINTERCARD 2 board large LIMIT 5", 5, 1),
        ("EXZDIFF 2 small large", ["other"], 1),
        ("EXZDIFF 4 small large large large", ["other"], 1),
        # Here the answer is plain before any member is looked up.
        ("EXZDIFF 3 board large board", [], 0),
        ("EXZDIFFSTORE out 3 board large board", 0, 0),
        ("EXZDIFF 2 large large", [], 0),
        ("EXZDIFF 2 missing large", [], 0),
        ("EXZINTER 3 board large missing", [], 0),
        ("EXZINTERCARD 2 large large", 4000, 0),
    ],
)
def test_a_large_set_is_asked_only_what_the_result_needs(db, command, reply, lookups):
    fill_set(db, "large", names(4000))
    fill(db, "board", dict.fromkeys(names(2000), (1, 2)))
    fill(db, "small", {"m000001": (1, 2), "other": (3, 4)})
    before = calls(db, "smismember")
    assert db(*command.split()) == reply
    assert calls(db, "smismember") - before == lookups


def test_a_set_is_read_without_the_right_to_its_commands_and_over_maxmemory(server, db):
    fill_set(db, "set", names(500))
    db("EXZADD", "board", "1#2", "m000001", "3#4", "other")
    db("ACL", "SETUSER", "reader", "on", "nopass", "~*", "+exzinter")
    reader = server.client(text=True)
    reader("AUTH", "reader", "any")
    server.configure({"maxmemory-policy": "noeviction", "maxmemory": 1})
    before = calls(db, "smismember")
    assert reader("EXZINTER", 2, "board", "set") == ["m000001"]
    assert calls(db, "smismember") == before + 1
    db("ACL", "DELUSER", "reader")


def test_a_set_is_read_where_smismember_is_renamed(start_server):
    db = start_server({"rename-command": ("SMISMEMBER", "HIDDEN")}).admin
    fill_set(db, "set", names(1000)[100:])
    fill(db, "board", dict.fromkeys(names(400), (1, 2)))
    assert db("EXZINTER", 2, "board", "set") == names(400)[100:]
    assert db("EXZDIFF", 2, "board", "set") == names(100)


def test_a_corrupt_set_that_holds_a_member_twice_is_refused(start_server):
    db = start_server({"sanitize-dump-payload": "no"}).admin
    intset = bytes([2, 0, 0, 0, 2, 0, 0, 0, 7, 0, 7, 0])  # The width, the length, 7 and 7.
    restored = db.reply("RESTORE", "set", 0, payload.seal(bytes([11, len(intset)]) + intset))
    assert str(restored) in ("OK", "ERR Bad data format")
    for command in [("EXZUNION", 1, "set"), ("EXZINTER", 1, "set"), ("EXZDIFF", 1, "set")]:
        # A server that checks every payload has no such key.
        reply = db.reply(*command)
        assert "holds a member twice" in str(reply) if restored == "OK" else reply == []
