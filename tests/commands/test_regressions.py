"""Mistakes that other block-based sorted sets have made."""

import random

import pytest

from commands.boards import at_every_size, contents, fill, names, pairs, scan, with_scores

MEGABYTE = 1 << 20


def test_an_exclusive_bound_passes_all_blocks_of_equal_scores(db):
    fill(db, "k", dict.fromkeys(names(5000), (5, 5)))
    for low, high in [("(5#5", "+inf"), ("-inf", "(5#5"), ("(5#5", "5#5"), ("5#5", "(5#5")]:
        assert db("EXZCOUNT", "k", low, high) == 0
        assert db("EXZREMRANGEBYSCORE", "k", low, high) == 0
    assert db("EXZCOUNT", "k", "5#5", "5#5") == 5000


def test_lex_counts_are_right_at_every_member(db):
    members = list(fill(db, "k", dict.fromkeys(names(3000), (1, 1))))
    below = db.pipeline(("EXZLEXCOUNT", "k", "-", f"({member}") for member in members)
    above = db.pipeline(("EXZLEXCOUNT", "k", f"({member}", "+") for member in members)
    assert below == above[::-1] == list(range(3000))


@pytest.mark.parametrize("width", [1, 31, 63, 64, 65, 129, 700])
@pytest.mark.parametrize("brackets", ["[[", "[(", "([", "(("])
def test_lex_removal_across_blocks_removes_what_is_counted(db, width, brackets):
    members = list(fill(db, "k", dict.fromkeys(names(3000), (1, 1))))
    for start in range(0, 1000, 47):
        if start + width >= len(members):
            break
        bounds = [brackets[0] + members[start], brackets[1] + members[start + width]]
        doomed = slice(start + (brackets[0] == "("), start + width + (brackets[1] == "["))
        assert db("EXZLEXCOUNT", "k", *bounds) == len(members[doomed])
        assert db("EXZREMRANGEBYLEX", "k", *bounds) == len(members[doomed])
        del members[doomed]
    assert db("EXZRANGE", "k", 0, -1) == members
    ranks = db.pipeline(("EXZRANK", "k", member) for member in members[::7])
    assert ranks == list(range(0, len(members), 7))


@pytest.mark.parametrize("others", [0, 500])
def test_the_empty_member_is_not_the_lowest_bound(db, others):
    fill(db, "k", dict.fromkeys(["", "a", "b", *names(others)], (0,)))
    assert db("EXZLEXCOUNT", "k", "-", "[a") == 2
    assert db("EXZLEXCOUNT", "k", "-", "-") == 0
    assert db("EXZLEXCOUNT", "k", "+", "+") == 0
    assert db("EXZLEXCOUNT", "k", "-", "(") == 0
    assert db("EXZRANGEBYLEX", "k", "[", "[") == [""]
    assert db("EXZRANGEBYLEX", "k", "(", "[b") == ["a", "b"]


@at_every_size
def test_negative_zero_ties_with_zero(db, size):
    members, spellings = names(size), ["0#0", "-0#0", "0#-0", "-0.0#-0"]
    db.pipeline(("EXZADD", "k", spellings[n % 4], member) for n, member in enumerate(members))
    assert pairs(contents(db, "k")) == [(member, "0#0") for member in members]
    assert db("EXZCOUNT", "k", "-0#-0", "-0#-0") == size
    assert db("EXZCOUNT", "k", "(-0#-0", "+inf") == 0
    assert db("EXZRANK", "k", members[-1], "TIES", "DENSE") == 0
    assert db("EXZADD", "k", "CH", "-0#-0", members[0]) == 0


@pytest.mark.parametrize("command", ["EXZUNION", "EXZINTER"])
@pytest.mark.parametrize("score", ["-inf#1#1", "1#-inf#1", "1#1#-inf", "inf#-inf#-1"])
def test_infinity_under_weight_zero_is_zero(db, command, score):
    db("EXZADD", "a", score, "m")
    db("EXZADD", "b", "1#2#3", "m")
    assert db(command, 1, "a", "WEIGHTS", 0, "WITHSCORES") == ["m", "0#0#0"]
    assert db(command, 2, "a", "b", "WEIGHTS", 0, 1, "WITHSCORES") == ["m", "1#2#3"]
    assert db(command, 2, "b", "a", "WEIGHTS", 1, 0, "WITHSCORES") == ["m", "1#2#3"]


@at_every_size
def test_a_store_reads_the_old_value_of_its_destination(db, size):
    members = names(size)
    fill(db, "a", {member: (n, 1) for n, member in enumerate(members)})
    fill(db, "b", dict.fromkeys(members[::2], (0, 10)))
    assert db("EXZINTERSTORE", "a", 2, "a", "b") == size // 2
    assert contents(db, "a") == with_scores({members[n]: (n, 11) for n in range(0, size, 2)})


@at_every_size
def test_any_bytes_survive_replies_and_a_reload(db, size):
    key = "\0key\xff\0"
    awkward = ["", "\0", "\0\0", "a\0", "a\0b", "a", "\xff", "\xff\xff", "\xff\0", "\r\n", "%s%n"]
    board = fill(db, key, dict.fromkeys([*awkward, *names(size, "\xff\0")], (1, 2)))
    for _ in range(2):
        assert db("KEYS", "*") == [key]
        assert contents(db, key) == with_scores(board)
        assert set(scan(db, key, "NOSCORES", "COUNT", 500)) == set(board)
        assert db("EXZMSCORE", key, *awkward) == ["1#2"] * len(awkward)
        db("DEBUG", "RELOAD")
    assert db("EXBZPOPMIN", key, 1) == [key, "", "1#2"]


@pytest.mark.parametrize("others", [0, 500])
def test_members_of_several_megabytes_survive_replies_and_a_reload(client, others):
    stem = random.Random(1).randbytes(3 * MEGABYTE)
    huge = [stem, stem + b"\0", stem + b"\xff" * MEGABYTE]
    fill(client, "k", dict.fromkeys(names(others), (1,)) | dict.fromkeys(reversed(huge), (2,)))
    for _ in range(2):
        # Positions, because a failed comparison would print megabytes.
        assert [huge.index(member) for member in client("EXZRANGE", "k", -3, -1)] == [0, 1, 2]
        assert [client("EXZREVRANK", "k", member) for member in huge] == [2, 1, 0]
        client("DEBUG", "RELOAD")
    assert client("EXZREM", "k", *huge) == 3
    assert client("EXZCARD", "k") == others
