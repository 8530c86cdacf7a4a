"""Ranks with ties and the commands that reply with rows, by example."""

import pytest

from commands.boards import fill, names

SCORES = {"a": "1#1", "b": "2#1", "c": "2#1", "d": "2#2", "e": "3#0", "f": "3#0"}


def rows(members, *ranks):
    return [[rank, member, SCORES[member]] for member, rank in zip(members, ranks, strict=True)]


@pytest.fixture(autouse=True)
def board(db):
    db.pipeline(("EXZADD", "k", score, member) for member, score in SCORES.items())


@pytest.mark.parametrize(
    ("options", "ascending", "descending"),
    [
        ([], [0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 4, 5]),
        (["TIES", "ORDINAL"], [0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 4, 5]),
        (["TIES", "SHARED"], [0, 1, 1, 3, 4, 4], [0, 0, 2, 3, 3, 5]),
        (["ties", "dense"], [0, 1, 1, 2, 3, 3], [0, 0, 1, 2, 2, 3]),
    ],
)
def test_equal_whole_scores_rank_by_the_rule(db, options, ascending, descending):
    assert [db("EXZRANK", "k", member, *options) for member in "abcdef"] == ascending
    assert [db("EXZREVRANK", "k", member, *options) for member in "fedcba"] == descending
    assert db("EXZPAGE", "k", 0, 6, *options) == rows("abcdef", *ascending)
    assert db("EXZPAGE", "k", 0, 6, *options, "REV") == rows("fedcba", *descending)


def test_ties_and_withscore_go_together_in_either_order(db):
    assert db("EXZRANK", "k", "c", "TIES", "SHARED", "WITHSCORE") == [1, "2#1"]
    assert db("EXZREVRANK", "k", "b", "WITHSCORE", "TIES", "DENSE") == [2, "2#1"]
    assert db("EXZRANK", "k", "absent", "TIES", "DENSE", "WITHSCORE") is None


def test_a_page_that_starts_inside_a_tie_has_the_ranks_of_the_whole_key(db):
    assert db("EXZPAGE", "k", 2, 2, "TIES", "SHARED") == rows("cd", 1, 3)
    assert db("EXZPAGE", "k", 4, 10, "REV", "TIES", "DENSE") == rows("ba", 2, 3)


def test_around_is_cut_at_the_ends(db):
    assert db("EXZAROUND", "k", "b", 3, 1) == rows("abc", 0, 1, 2)
    assert db("EXZAROUND", "k", "b", 1, 3, "REV") == rows("cba", 3, 4, 5)
    assert db("EXZAROUND", "k", "f", 0, 0, "TIES", "SHARED") == rows("f", 4)


def test_among_sorts_and_leaves_out_strangers_and_repeats(db):
    assert db("EXZAMONG", "k", 5, "f", "stranger", "a", "f", "c") == rows("acf", 0, 2, 5)
    assert db("EXZAMONG", "k", 2, "b", "e", "REV", "TIES", "SHARED") == rows("eb", 0, 3)


def test_among_takes_members_named_like_options(db):
    db("EXZADD", "k", "9#9", "REV")
    assert db("EXZAMONG", "k", 2, "a", "REV") == [[0, "a", "1#1"], [6, "REV", "9#9"]]


@pytest.mark.parametrize(
    "command",
    [
        "EXZPAGE k 6 1",
        "EXZPAGE k 0 0",
        "EXZPAGE missing 0 1",
        "EXZAROUND k stranger 1 1",
        "EXZAROUND missing a 1 1",
        "EXZAMONG k 1 stranger",
        "EXZAMONG missing 1 a",
    ],
)
def test_nothing_is_an_empty_array(db, command):
    assert db(*command.split()) == []


def test_a_tie_across_many_blocks_is_one_dense_rank(db):
    crowd = list(fill(db, "k", dict.fromkeys(names(20_000), (2, 1.5))))
    for member in crowd[::1999]:
        assert db("EXZRANK", "k", member, "TIES", "SHARED") == 3
        assert db("EXZREVRANK", "k", member, "TIES", "DENSE") == 2
    assert db("EXZAROUND", "k", "d", 1, 0, "TIES", "DENSE") == [
        [2, crowd[-1], "2#1.5"],
        [3, "d", "2#2"],
    ]
    assert db("EXZRANK", "k", "d", "TIES", "SHARED") == 20_003
