"""EXZSCAN returns every member that stays, in steps of bounded size."""

import random

import pytest

from commands.boards import (
    at_every_size,
    fill,
    names,
    pairs,
    remove,
    scan,
    scan_pages,
    with_scores,
)

MOST_CALLS = 20_000


def scan_while(db, disturb):
    seen = set()
    for call, page in enumerate(scan_pages(db, "k", "COUNT", 20, "NOSCORES")):
        assert call < MOST_CALLS, "the scan does not end"
        seen.update(page)
        disturb(call)
    return seen


@at_every_size
def test_a_scan_at_rest_returns_each_member_with_its_score(db, size):
    board = fill(db, "k", {member: (n % 7, n / 4) for n, member in enumerate(names(size))})
    assert set(pairs(scan(db, "k"))) == set(pairs(with_scores(board)))
    assert set(scan(db, "k", "NOSCORES")) == set(board)
    ending_in_7 = {member for member in board if member.endswith("7")}
    assert set(scan(db, "k", "match", "*7", "noscores", "count", 3)) == ending_in_7


def test_a_small_key_comes_whole(db):
    fill(db, "k", dict.fromkeys(names(128), (1,)))
    cursor, page = db("EXZSCAN", "k", 0, "COUNT", 1, "NOSCORES")
    assert (cursor, sorted(page)) == ("0", names(128))


@pytest.mark.parametrize("count", [10, 300])
def test_a_call_does_work_in_proportion_to_count(db, count):
    size = 20_000
    fill(db, "k", dict.fromkeys(names(size), (1,)))
    pages = list(scan_pages(db, "k", "COUNT", count, "NOSCORES"))
    assert max(map(len, pages)) <= 2 * count + 64
    assert len(pages) <= 2 * size / count
    fruitless = list(scan_pages(db, "k", "COUNT", count, "MATCH", "nobody"))
    assert len(fruitless) >= size / (20 * count)


@pytest.mark.parametrize("size", [150, 2000])
def test_no_member_is_missed_while_the_key_grows(db, size):
    staying = fill(db, "k", dict.fromkeys(names(size), (1, 1)))

    def grow(call):
        if call < 40:
            fill(db, "k", dict.fromkeys(names(500, f"new{call}:"), (call, 0)))

    assert scan_while(db, grow) >= set(staying)


@pytest.mark.parametrize("kept", [30, 500], ids=["to a small key", "to a large key"])
@pytest.mark.parametrize("quiet_calls", [0, 300])
def test_no_member_is_missed_while_the_key_shrinks(db, kept, quiet_calls):
    staying = fill(db, "k", dict.fromkeys(names(kept), (1, 1)))
    leaving = list(fill(db, "k", dict.fromkeys(names(20_000, "old"), (2, 2))))

    def shrink(call):
        if call >= quiet_calls:
            remove(db, "k", leaving[-1000:])
            del leaving[-1000:]

    assert scan_while(db, shrink) >= set(staying)
    assert db("EXZCARD", "k") == kept


@pytest.mark.parametrize("seed", range(3))
def test_no_member_is_missed_while_the_key_swells_drains_and_is_rescored(db, seed):
    rng = random.Random(seed)
    staying = list(fill(db, "k", dict.fromkeys(names(1000), (0, 0))))

    def churn(call):
        fill(db, "k", {member: (0, rng.random()) for member in rng.sample(staying, 30)})
        if call % 10 == 0:
            fill(db, "k", dict.fromkeys(names(rng.randrange(6000), "guest"), (1, 0)))
        elif call % 10 == 5:
            db("EXZREMRANGEBYSCORE", "k", 1, 1)

    assert scan_while(db, churn) >= set(staying)


def test_a_scan_ends_when_its_key_is_deleted(db):
    fill(db, "k", dict.fromkeys(names(1000), (1,)))
    cursor, _ = db("EXZSCAN", "k", 0)
    assert cursor != "0"
    db("DEL", "k")
    assert db("EXZSCAN", "k", cursor) == ["0", []]
