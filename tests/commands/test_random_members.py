"""EXZRANDMEMBER."""

import math
import random
from collections import Counter

import pytest

from commands.boards import at_every_size, fill, names, pairs, remove, with_scores


def assert_uniform(draws, members):
    """The server's generator has no seed; a fair one fails this less than once in 10^12 runs."""
    counts, expected = Counter(draws), len(draws) / len(members)
    assert set(counts) == set(members)
    chi_square = sum((count - expected) ** 2 / expected for count in counts.values())
    freedom, log_odds = len(members) - 1, 30
    assert chi_square < freedom + 2 * math.sqrt(freedom * log_odds) + 2 * log_odds


@pytest.fixture(params=[20, 200], ids=["small", "large"])
def members(request, db):
    """Thinned at one end only, so that a draw of a block and then a member would be unfair."""
    size = request.param
    crowd = names(size * 3)
    fill(db, "k", {member: (n, 0) for n, member in enumerate(crowd)})
    kept = crowd[: size // 2] + random.Random(1).sample(crowd[size // 2 :], size // 2)
    remove(db, "k", set(crowd) - set(kept))
    return kept


def test_single_draws_are_uniform(db, members):
    assert_uniform(db.pipeline([("EXZRANDMEMBER", "k")] * (50 * len(members))), members)


def test_draws_with_repeats_are_uniform(db, members):
    draws = db("EXZRANDMEMBER", "k", -50_000)
    assert len(draws) == 50_000
    assert_uniform(draws, members)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_distinct_draws_are_uniform(db, members, share):
    replies = db.pipeline([("EXZRANDMEMBER", "k", int(len(members) * share))] * int(100 / share))
    assert_uniform([member for reply in replies for member in reply], members)


@at_every_size
def test_a_positive_count_gives_that_many_distinct_members_or_all(db, size):
    board = fill(db, "k", {member: (n, 0.5) for n, member in enumerate(names(size))})
    for count in [0, 1, size // 2, size - 1, size, size + 1, 10**12]:
        drawn = pairs(db("EXZRANDMEMBER", "k", count, "WITHSCORES"))
        assert len(drawn) == len(set(drawn)) == min(count, size)
        assert set(drawn) <= set(pairs(with_scores(board)))
